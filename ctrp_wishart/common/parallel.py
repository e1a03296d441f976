"""The one path for parallel work: local threads or processes, or a Dask cluster."""

import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from numbers import Integral
from typing import Literal, TypeVar

import joblib
from threadpoolctl import ThreadpoolController

from ctrp_wishart.common.progress import progress_bar
from ctrp_wishart.errors import InputError

Result = TypeVar("Result")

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
    """
    if n_jobs is not None and (not isinstance(n_jobs, Integral) or n_jobs == 0):
        raise InputError(f"n_jobs is {n_jobs!r}. Give a number of jobs, or -1 for every core.")
    runs = (*_enclosing_runs.get(), uuid.uuid4().hex)
    calls = [joblib.delayed(_run_task)(runs, index, task) for index, task in enumerate(tasks)]
    results: dict[int, Result] = {}
    pool = joblib.Parallel(
        n_jobs or 1, prefer=prefer, return_as="generator_unordered", batch_size=1
    )
    with one_blas_thread(), progress_bar(description or "", len(calls), bool(description)) as step:
        try:
            for index, result in pool(calls):
                results[index] = result
                if on_result:
                    on_result(index, result)
                step(1)
        except BaseException:
            _cancelled_runs.add(runs[-1])
            raise
    return [results[index] for index in range(len(calls))]


def runs_locally() -> bool:
    """Whether tasks share this process, and so can report their progress directly."""
    return bool(getattr(joblib.parallel.get_active_backend(prefer="threads")[0], "uses_threads", 0))


def stop_if_cancelled() -> None:
    """End a task whose run was interrupted. Threads get no Ctrl-C, so long tasks call this."""
    if not _cancelled_runs.isdisjoint(_enclosing_runs.get()):
        raise KeyboardInterrupt


@contextmanager
def dask_cluster(address: str | None) -> Iterator[None]:
    """Send the parallel work of this block to the Dask scheduler at ``address``, if any."""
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
        client = Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address}. Start one with `dask scheduler` "
            "and give the address that it prints."
        ) from error
    with client, joblib.parallel_config(backend="dask"):
        yield


def _run_task(runs: tuple[str, ...], index: int, task: Callable[[], Result]) -> tuple[int, Result]:
    token = _enclosing_runs.set(runs)
    try:
        stop_if_cancelled()
        return index, task()
    finally:
        _enclosing_runs.reset(token)


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Threaded BLAS sums in another order, and crawls on small matrices when cores are busy."""
    with _thread_pools().limit(limits=1, user_api="blas"):
        yield


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()
