"""How inner loops are compiled.

Compiling is a long wait on a first run. So a loop is compiled only in the form that is needed, and
by one process at a time: the others wait for it, and read the result from the cache.
"""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cached_property, update_wrapper
from pathlib import Path
from typing import TypeVar, cast

import numba
from filelock import FileLock
from numba.core.dispatcher import Dispatcher
from numba.extending import typeof_impl

from ctrp_wishart.models.link_only import compiler_for_inner_loops

Function = TypeVar("Function", bound=Callable[..., object])

_OPTIONS = {
    "nogil": True,
    # Reordered sums let loops vectorise. Infinities and NaN keep their meaning.
    "fastmath": {"reassoc", "contract", "arcp", "nsz"},
    "error_model": "numpy",
    "no_cfunc_wrapper": True,  # Nothing is called by pointer.
}
_LONGEST_WAIT_SECONDS = 120


class CompiledLoop:
    """A function that runs as machine code without the GIL, called from Python or another loop."""

    def __init__(self, function: Callable[..., object]) -> None:
        update_wrapper(self, function)
        self.py_func = function

    def __call__(self, *arguments: object) -> object:
        if not self.for_python.overloads:
            with self._turn_to_compile():
                self.for_python.compile(tuple(map(numba.typeof, arguments)))
        return self.for_python(*arguments)

    @cached_property
    def for_python(self) -> Dispatcher:
        """The form that Python calls. It is cached beside the source or in the user's cache."""
        try:
            return numba.njit(cache=True, **_OPTIONS)(self.py_func)
        except RuntimeError:  # No cache folder is writable, so every process compiles anew.
            return numba.njit(**_OPTIONS)(self.py_func)

    @cached_property
    def for_loops(self) -> Dispatcher:
        """The form that other loops call, which does without the code to unpack Python objects."""
        compiler = compiler_for_inner_loops()
        return numba.njit(no_cpython_wrapper=True, pipeline_class=compiler, **_OPTIONS)(
            self.py_func
        )

    @contextmanager
    def _turn_to_compile(self) -> Iterator[None]:
        folder = self.for_python.stats.cache_path
        with ExitStack() as stack:
            if folder is not None:
                lock_file = Path(folder) / f"{self.py_func.__name__}.lock"
                # Without the lock, the work is merely done twice.
                with suppress(OSError, NotImplementedError):
                    stack.enter_context(FileLock(lock_file, timeout=_LONGEST_WAIT_SECONDS))
            yield


def compiled(function: Function) -> Function:
    """Make a function a ``CompiledLoop``. Its arguments are then given by position."""
    return cast(Function, CompiledLoop(function))


def awaits_caching(function: Callable[..., object]) -> bool:
    """Whether there is a cache for this compiled function, and it is not in there yet."""
    folder = cast(CompiledLoop, function).for_python.stats.cache_path
    return folder is not None and not any(Path(folder).glob(f"*.{function.__name__}-*.nbi"))


def _type_within_loops(loop: CompiledLoop, _context: object) -> object:
    return numba.typeof(loop.for_loops)


typeof_impl.register(CompiledLoop, _type_within_loops)
