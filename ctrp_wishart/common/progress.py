"""Progress on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn


@contextmanager
def progress_bar(
    description: str, total: float | None, enabled: bool | None = True
) -> Iterator[Callable[[float], None]]:
    """Yield a thread-safe function that advances the bar by an amount, out of ``total``.

    With ``enabled`` True, a terminal or notebook gets the bar and a log file gets one plain line.
    None leaves out that line, and False shows nothing anywhere.
    """
    console = Console(stderr=True)
    can_draw = console.is_terminal or console.is_jupyter
    if enabled is False or not can_draw:
        if enabled:
            print(description, file=sys.stderr, flush=True)
        yield lambda amount: None
        return
    # A description may hold a user's file name, whose brackets are not markup.
    label = TextColumn("{task.description}", markup=False)
    columns = [label, BarColumn(), TaskProgressColumn(), TimeElapsedColumn()]
    with Progress(*columns, console=console) as bar:
        task = bar.add_task(description, total=total)
        yield lambda amount: bar.advance(task, amount)
