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


@dataclass
class Table:
    """A header, and a way to load only the columns that are needed."""

    name: str
    header: list[str]
    load: Callable[[list[int]], list[pd.Series]]
    """Columns by position, indexed by their row in the file."""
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
        counts = Counter(self.header)
        for name in names:
            if counts[name] > 1:
                raise self.error(f"two columns are named {name!r}. Rename one.")
        positions = {name: position for position, name in enumerate(self.header)}
        try:
            loaded = self.load([positions[name] for name in names])
        except DAMAGE as error:
            raise unreadable(self.name, error) from error
        return pd.DataFrame(dict(zip(names, loaded, strict=True)), copy=False)

    def keep_rows(self, keep: pd.Series) -> None:
        """From here on, load only the rows where ``keep`` is true."""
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
