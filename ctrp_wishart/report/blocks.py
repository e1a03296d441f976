"""What a page is made of: sections, each a list of blocks."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar, TypeAlias

import pandas as pd
from matplotlib.figure import Figure
from plotnine import ggplot

Drawing: TypeAlias = Figure | ggplot


@dataclass(frozen=True)
class Link:
    """Text that leads to another place on the same page."""

    text: str
    fragment: str
    """What follows the # in the address, so that a link can never leave the page."""


@dataclass(frozen=True)
class Links:
    """Links in a row, as a block or as the cell of a table."""

    kind: ClassVar[str] = "links"

    links: Sequence[Link]


@dataclass(frozen=True)
class Table:
    """A table under a title that opens and closes it. One without rows is not shown."""

    kind: ClassVar[str] = "table"

    title: str
    rows: pd.DataFrame
    """The columns' names are shown as they are. A cell is a plain value or ``Links``."""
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


@dataclass(frozen=True)
class Group:
    """Blocks under a title that opens and closes them."""

    kind: ClassVar[str] = "group"

    title: str
    blocks: Sequence["Block"]
    folded: bool = False
    """Whether it starts closed."""


@dataclass(frozen=True)
class Column:
    """One of several things that are set side by side."""

    title: str
    colour: str
    """The colour that the figures give it."""
    blocks: Sequence["Block"]


@dataclass(frozen=True)
class Columns:
    """Columns whose blocks line up in rows, so each needs as many. A phone stacks them."""

    kind: ClassVar[str] = "columns"

    columns: Sequence[Column]


Block: TypeAlias = str | Links | Table | Plot | Widget | Group | Columns
"""A string is a paragraph, and is never read as HTML."""


@dataclass(frozen=True)
class Section:
    """A heading that the menu links to, and what stands under it."""

    title: str
    guide: str
    """A few sentences on how to read the section."""
    blocks: Sequence[Block]
    folded: bool = False
    """Whether it starts closed. A link into it opens it."""

    @property
    def anchor(self) -> str:
        """The section's id in the page."""
        return self.title.lower().replace(" ", "-")


def plots_in(blocks: Sequence[Block]) -> Iterator[Plot]:
    """Every plot among the blocks, however deep in groups and columns."""
    for block in blocks:
        if isinstance(block, Plot):
            yield block
        elif isinstance(block, Group):
            yield from plots_in(block.blocks)
        elif isinstance(block, Columns):
            for column in block.columns:
                yield from plots_in(column.blocks)
