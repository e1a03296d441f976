"""Tables that are already in memory, as pandas or Arrow holds them."""

import pandas as pd
import pyarrow as pa
from pandas.api.types import is_integer_dtype

from ctrp_wishart.data.readers.table import Table


def from_users_frame(frame: pd.DataFrame) -> Table:
    """A DataFrame as a table. An index that is more than row numbers becomes columns."""
    only_row_numbers = frame.index.names == [None] and is_integer_dtype(frame.index)
    return from_frame("the table", frame.reset_index(drop=only_row_numbers, allow_duplicates=True))


def from_frame(name: str, frame: pd.DataFrame, first_row: int = 1) -> Table:
    """A table whose rows count from ``first_row`` in messages."""
    numbered = frame.set_axis(range(first_row, first_row + len(frame)))
    header = ["" if pd.isna(column) else str(column).strip() for column in numbered.columns]

    def load(positions: list[int]) -> list[pd.Series]:
        return [numbered.iloc[:, position] for position in positions]

    return Table(name, header, load)


def arrow_columns(cells: pa.Table, first_row: int) -> list[pd.Series]:
    """An Arrow table's columns, with rows that count from ``first_row``."""
    index = pd.RangeIndex(first_row, first_row + len(cells))
    return [column.to_pandas().set_axis(index) for column in cells.columns]
