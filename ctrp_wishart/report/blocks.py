"""What a page is made of: sections, each a list of blocks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar, TypeAlias

import pandas as pd
from matplotlib.figure import Figure
from plotnine import ggplot

Drawing: TypeAlias = Figure | ggplot


@dataclass(frozen=True)
class Table:
    """A table under a title that opens and closes it. One without rows is not shown."""

    kind: ClassVar[str] = "table"

    title: str
    rows: pd.DataFrame
    """The columns' names are shown as they are."""
    folded: bool = False
    """Whether it starts closed."""


@dataclass(frozen=True)
class Plot:
    """A figure with its caption. It is drawn only when the page is written."""

    kind: ClassVar[str] = "plot"

    name: str
    """The stem of its files under figures/, unique on the page."""
    caption: str
    draw: Callable[[], Drawing]
    draw_narrow: Callable[[], Drawing] | None = None
    """Draws it for a phone. A figure made by ``panels`` needs none, as its panels stack."""


@dataclass(frozen=True)
class Widget:
    """A part that answers the reader, with markup and a script of its own."""

    kind: ClassVar[str] = "widget"

    template: str
    """A file under templates/, which sees this block as ``widget``."""
    data: object
    """For the script: anything that JSON can hold."""


Block: TypeAlias = str | Table | Plot | Widget
"""A string is a paragraph, and is never read as HTML."""


@dataclass(frozen=True)
class Section:
    """A heading that the menu links to, and what stands under it."""

    title: str
    guide: str
    """A few sentences on how to read the section."""
    blocks: Sequence[Block]

    @property
    def anchor(self) -> str:
        """The section's id in the page."""
        return self.title.lower().replace(" ", "-")
