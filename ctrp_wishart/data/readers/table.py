"""A file's table of cells, whatever held it, with what was noticed while reading it."""

import csv
import lzma
import zipfile
import zlib
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import pandas as pd
import pyarrow as pa

from ctrp_wishart.errors import InputError

DAMAGE: tuple[type[Exception], ...] = (
    OSError,
    EOFError,
    UnicodeError,
    csv.Error,
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
    pa.ArrowException,
)
"""What the libraries raise on a file that is cut short or corrupt."""


def _row_number(row: int) -> str:
    return f"row {row}"


@dataclass
class Table:
    """A header, and a way to load only the columns that are needed."""

    name: str
    header: list[str]
    load: Callable[[list[int]], list[pd.Series]]
    """Columns by position, indexed by their row in the file. No two rows share an index."""
    title: str = ""
    """The text above the header, which may state a unit."""
    place: Callable[[int], str] = _row_number
    """Where the row with this index stands, for a message."""
    set_aside: dict[str, int] = field(default_factory=dict)
    """The rows below the header that ``load`` leaves out, by a reason such as "of comments"."""
    decimal: str | None = None
    """The decimal mark, if the user gave one."""
    has_decimal_commas: bool = False
    doubtful_point: str = ""
    """The place of a number such as 35.240, which beside decimal commas may mean 35240."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    checksums: dict[str, str] = field(default_factory=dict)

    def columns(self, names: Iterable[str]) -> pd.DataFrame:
        """The cells under these headers, each of which must stand only once."""
        names = list(dict.fromkeys(names))
        loaded = self.at(self.positions(names))
        return pd.DataFrame(dict(zip(names, loaded, strict=True)), copy=False)

    def positions(self, names: list[str]) -> list[int]:
        """Where these headers stand, each of which must stand only once."""
        counts = Counter(self.header)
        for name in names:
            if counts[name] > 1:
                raise self.error(f"two columns are named {name!r}. Rename one.")
        positions = {name: position for position, name in enumerate(self.header)}
        return [positions[name] for name in names]

    def at(self, positions: list[int]) -> list[pd.Series]:
        """The columns at these positions, each named by its header."""
        try:
            loaded = self.load(positions)
        except DAMAGE as error:
            raise unreadable(self.name, error) from error
        return [
            column.rename(self.header[at]) for at, column in zip(positions, loaded, strict=True)
        ]

    def keep_rows(self, keep: pd.Series, reason: str) -> None:
        """From here on, load only the rows where ``keep`` is true. ``reason`` is the others'."""
        self.set_aside[reason] = self.set_aside.get(reason, 0) + int((~keep).sum())
        load_all = self.load

        def load_kept(positions: list[int]) -> list[pd.Series]:
            return [column[keep] for column in load_all(positions)]

        self.load = load_kept

    def error(self, message: str) -> InputError:
        """An error that names this table's file."""
        return InputError(f"{self.name}: {message}")


def unreadable(name: str, error: Exception) -> InputError:
    """The message for a file on which a library gave up."""
    remedy = "Name its --encoding" if isinstance(error, UnicodeError) else "Export it again"
    return InputError(f"{name} cannot be read ({str(error)[:100]}). {remedy}.")
