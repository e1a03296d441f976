"""The columns that a layout did not use, which may yet say what a measurement is."""

from collections.abc import Callable

import pandas as pd

from ctrp_wishart.data.readers.cells import key, texts
from ctrp_wishart.data.readers.measurements import Measurements
from ctrp_wishart.data.readers.table import Table
from ctrp_wishart.errors import some_of


class Context:
    """Loads a table's other columns when they are asked for, with a cell for each measurement."""

    def __init__(self, table: Table, measured: Measurements) -> None:
        self._table = table
        self._rows = measured.rows.index
        taken = {key(name) for name in measured.columns}
        self._positions: dict[str, int] = {}
        for position, name in enumerate(table.header):
            if key(name) not in taken:
                is_distinct = name and name not in self._positions
                self._positions[name if is_distinct else f"column {position + 1}"] = position
        self._loaded: dict[str, pd.Series] = {}
        self._used: set[str] = set()

    @property
    def names(self) -> list[str]:
        """The other columns' headers."""
        return list(self._positions)

    def columns(self, wanted: Callable[[str], object] = bool) -> dict[str, pd.Series]:
        """The columns whose headers pass the test, by default all, as ``texts`` gives them."""
        names = [name for name in self._positions if wanted(name)]
        missing = [name for name in names if name not in self._loaded]
        if missing:
            loaded = self._table.at([self._positions[name] for name in missing])
            for name, cells in zip(missing, loaded, strict=True):
                column = texts(cells).rename(name)
                is_aligned = column.index.equals(self._rows)
                self._loaded[name] = column if is_aligned else column.loc[self._rows]
        return {name: self._loaded[name] for name in names}

    def column(self, name: str) -> pd.Series:
        """One column, which from here on counts as used."""
        self.mark_used(name)
        return self.columns(lambda other: other == name)[name]

    def mark_used(self, name: str) -> None:
        """Leave a column out of the list of those that had no effect."""
        self._used.add(name)

    def note_unused(self) -> None:
        """Say in the table's notes which columns had no effect on the values."""
        unused = [repr(name) for name in self._positions if name not in self._used]
        if unused:
            self._table.notes.append(
                f"{self._table.name}: columns not used: {some_of(unused, 20)}."
            )
