"""The progress bar of drawing, which whoever asks for a report can turn on."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

from ctrp_wishart.common.progress import progress_bar

_wanted: ContextVar[bool] = ContextVar("drawing_progress", default=False)


@contextmanager
def drawing_progress(enabled: bool) -> Iterator[None]:
    """If ``enabled``, a report that is drawn within the block shows a bar on a terminal."""
    token = _wanted.set(enabled)
    try:
        yield
    finally:
        _wanted.reset(token)


def figures_bar(n_figures: int) -> AbstractContextManager[Callable[[float], None]]:
    """The bar that counts figures. A log file gets no line from it."""
    return progress_bar("Drawing figures", n_figures, None if _wanted.get() else False)
