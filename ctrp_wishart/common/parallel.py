"""The one path for parallel work: local threads or processes, or a Dask cluster."""

import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from functools import cache, partial
from typing import Literal, TypeVar

import joblib
from threadpoolctl import ThreadpoolController

from ctrp_wishart.common.cores import check_jobs
from ctrp_wishart.common.progress import progress_bar
from ctrp_wishart.errors import InputError

Result = TypeVar("Result")

_CONNECT_SECONDS = 10

# A run is one call of run_tasks. A task may start a run of its own, and must stop when any of
# the runs around it is cancelled.
_enclosing_runs: ContextVar[tuple[str, ...]] = ContextVar("enclosing_runs", default=())
_cancelled_runs: set[str] = set()


def run_tasks(
    tasks: Iterable[Callable[[], Result]],
    n_jobs: int | None = None,
    *,
    description: str | None = None,
    on_result: Callable[[int, Result], None] | None = None,
    prefer: Literal["threads", "processes"] = "threads",
) -> list[Result]:
    """Call every task and return the results in the tasks' order.

    A task carries its own seed and must pickle, so that the result does not depend on where it
    runs. ``on_result(index, result)`` runs in the calling thread as each task ends.
    ``description`` turns the progress bar on. ``n_jobs=None`` is one job and -1 is every core.
    ``prefer`` says what a local job is; inside ``dask_cluster`` the cluster's workers run them.
    """
    check_jobs(n_jobs)
    this_run = uuid.uuid4().hex
    runs = (*_enclosing_runs.get(), this_run)
    bound = [partial(_run_task, runs, index, task) for index, task in enumerate(tasks)]
    if prefer == "threads" and runs_locally():
        # A thread is to find the same helpers as its caller.
        bound = [partial(copy_context().run, task) for task in bound]
    calls = [joblib.delayed(task)() for task in bound]
    results: dict[int, Result] = {}
    pool = joblib.Parallel(
        n_jobs or 1, prefer=prefer, return_as="generator_unordered", batch_size=1
    )
    bar = progress_bar(description or "", total=len(calls), enabled=bool(description))
    with one_blas_thread(), bar as advance:
        try:
            for index, result in pool(calls):
                results[index] = result
                if on_result:
                    on_result(index, result)
                advance(1)
        except BaseException:
            _cancelled_runs.add(this_run)
            raise
    return [results[index] for index in range(len(calls))]


def runs_locally() -> bool:
    """Whether tasks share this process, and so can report their progress directly."""
    backend, _ = joblib.parallel.get_active_backend(prefer="threads")
    return bool(getattr(backend, "uses_threads", False))


def stop_if_cancelled() -> None:
    """End a task whose run was interrupted. Threads get no Ctrl-C, so long tasks call this."""
    if not _cancelled_runs.isdisjoint(_enclosing_runs.get()):
        raise KeyboardInterrupt


@contextmanager
def dask_cluster(address: str | None) -> Iterator[None]:
    """Send the parallel work of a ``with`` block to a Dask cluster.

    Every task carries its own seed, so the cluster does not change what is computed. The workers
    need the same version of this package, and the caller needs its ``dask`` extra.

    Parameters
    ----------
    address : str or None
        The address that ``dask scheduler`` prints, such as ``"tcp://127.0.0.1:8786"``. With None
        the work stays on this machine, so one script serves with and without a cluster.

    Yields
    ------
    None
        The connection lasts until the block ends.

    Raises
    ------
    InputError
        If Dask is not installed, or no scheduler answers within ten seconds.

    Examples
    --------
    >>> import ctrp_wishart as cw
    >>> address = None  # or the scheduler's address
    >>> matrices = [[[variance]] for variance in (0.8, 1.0, 1.1, 1.3, 0.9, 1.2)]
    >>> with cw.dask_cluster(address):
    ...     model = cw.WishartMixture(1, random_state=0).fit(matrices)
    >>> len(model.labels_)
    6
    """
    if address is None:
        yield
        return
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError(
            'A scheduler needs Dask. Install it from a clone with: pip install ".[dask]"'
        ) from error
    try:
        client = Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address}. Start one with `dask scheduler` "
            "and give the address that it prints."
        ) from error
    with client, joblib.parallel_config(backend="dask"):
        yield


def _run_task(runs: tuple[str, ...], index: int, task: Callable[[], Result]) -> tuple[int, Result]:
    """Call a task as a part of ``runs``. Tasks end in any order, so the index travels along."""
    token = _enclosing_runs.set(runs)
    try:
        stop_if_cancelled()
        return index, task()
    finally:
        _enclosing_runs.reset(token)


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Hold BLAS to one thread within the block.

    Threaded BLAS sums in another order, and crawls on small matrices when cores are busy.
    """
    with _thread_pools().limit(limits=1, user_api="blas"):
        yield


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()
