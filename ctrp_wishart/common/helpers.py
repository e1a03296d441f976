"""Helper processes, for work that threads cannot share: drawing, compiling and short fits.

A helper takes seconds to import what it needs, so nothing ever waits for one to start: a task that
no helper has begun is run by whoever wants its result. The same happens if a helper fails. Tasks
must therefore be safe to run twice.

The pools of joblib and multiprocessing do not serve here. Their callers wait instead of working,
and their workers outlive a run that is killed.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from queue import SimpleQueue
from typing import Generic, TypeVar, cast

from ctrp_wishart.common.cores import count_jobs

Result = TypeVar("Result")

# Each takes some 400 MB, and a report has too few figures to keep more of them busy.
_MOST_HELPERS = 2
# As in an analysis itself: threaded BLAS would sum in another order, and fight for the cores.
_ONE_THREAD = dict.fromkeys(
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"], "1"
)

ALLOCATIONS_BETWEEN_SWEEPS = 100_000
"""Compiling and drawing make millions of small objects, which need not be swept so often."""

# A helper looks for modules where this process does, and ends when its input is closed.
_HELPER_PROGRAM = f"""
import gc, os, pickle, sys
gc.set_threshold({ALLOCATIONS_BETWEEN_SWEEPS})
answers = os.fdopen(os.dup(1), "wb")
os.dup2(2, 1)
sys.path[:] = pickle.load(sys.stdin.buffer)
while True:
    task = pickle.load(sys.stdin.buffer)
    pickle.dump(task(), answers)
    answers.flush()
"""


class _Helper:
    """A Python process that runs one task at a time. Any error ends it."""

    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _HELPER_PROGRAM],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | _ONE_THREAD,
        )
        self._send(sys.path)

    def run(self, task: Callable[[], Result]) -> Result:
        self._send(task)
        assert self._process.stdout is not None
        try:
            return cast(Result, pickle.load(self._process.stdout))
        except Exception:
            self.stop()  # What is left of this answer must never be taken for the next.
            raise

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()

    def close(self) -> None:
        with suppress(OSError), self._process:  # A task may be left half written.
            self.stop()

    def _send(self, message: object) -> None:
        assert self._process.stdin is not None
        self._process.stdin.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
        self._process.stdin.flush()


class _Crew:
    """The helpers, and for each a thread that hands it tasks."""

    def __init__(self, helpers: list[_Helper], threads: ThreadPoolExecutor) -> None:
        self._threads = threads
        self._idle: SimpleQueue[_Helper] = SimpleQueue()
        for helper in helpers:
            self._idle.put(helper)

    def offer(self, task: Callable[[], Result]) -> Future[Result]:
        return self._threads.submit(self._run, task)

    def _run(self, task: Callable[[], Result]) -> Result:
        helper = self._idle.get()
        try:
            return helper.run(task)
        finally:
            self._idle.put(helper)


_crew: ContextVar[_Crew | None] = ContextVar("crew", default=None)


@contextmanager
def helpers(n_jobs: int | None, prepare: Callable[[], None]) -> Iterator[None]:
    """Within the block, other processes take what is offered, so that ``n_jobs`` cores work.

    Each calls ``prepare`` first, to import what its tasks need. Inside another such block, the
    helpers of the outer one go on serving.
    """
    n_helpers = min(count_jobs(n_jobs) - 1, _MOST_HELPERS)
    if n_helpers == 0 or _crew.get() is not None:
        yield
        return
    with ExitStack() as stack:
        started = []
        with suppress(OSError):  # The system may refuse another process.
            for _ in range(n_helpers):
                started.append(_Helper())
                stack.callback(started[-1].close)
        if started:
            threads = ThreadPoolExecutor(len(started))
            stack.callback(threads.shutdown, cancel_futures=True)
            crew = _Crew(started, threads)
            for helper in started:
                stack.callback(helper.stop)  # This frees the thread that waits for its answer.
                crew.offer(prepare)
            stack.callback(_crew.reset, _crew.set(crew))
        yield


def has_helpers() -> bool:
    """Whether anyone may take what is offered here."""
    return _crew.get() is not None


class Offer(Generic[Result]):
    """A task that a helper begins as soon as one is free."""

    def __init__(self, task: Callable[[], Result]) -> None:
        self._task = task
        crew = _crew.get()
        self._future: Future[Result] = Future() if crew is None else crew.offer(task)

    def withdraw(self) -> bool:
        """Keep the task from the helpers. False if one has begun it."""
        return self._future.cancel()

    def result(self) -> Result:
        """The helper's result, or else that of running the task here."""
        if self.withdraw() or self._future.exception() is not None:
            return self._task()
        return self._future.result()


def share_out(
    tasks: Sequence[Callable[[], Result]], on_progress: Callable[[], None] | None = None
) -> list[Result]:
    """The results of the tasks, in order. This process and the helpers each take the next one.

    ``on_progress`` is called once for each task.
    """
    offers = [Offer(task) for task in tasks]
    own_results = {}
    for position, offer in enumerate(offers):
        if offer.withdraw():
            own_results[position] = offer.result()
        if on_progress:
            on_progress()
    return [
        own_results[position] if position in own_results else offer.result()
        for position, offer in enumerate(offers)
    ]
