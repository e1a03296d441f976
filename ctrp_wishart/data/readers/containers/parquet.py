"""Parquet and Feather files."""

from pathlib import Path

import pandas as pd
from pyarrow import ipc, parquet

from ctrp_wishart.data.readers.containers.frames import arrow_columns
from ctrp_wishart.data.readers.containers.packing import check_size
from ctrp_wishart.data.readers.table import Table


def from_parquet(path: Path) -> Table:
    """A Parquet file as a table."""
    schema = parquet.read_schema(path)
    check_size(path.name, n_rows=parquet.read_metadata(path).num_rows)

    def load(positions: list[int]) -> list[pd.Series]:
        names = [schema.names[position] for position in positions]
        cells = parquet.read_table(path, columns=names, read_dictionary=names)
        return arrow_columns(cells, first_row=1)

    return Table(path.name, [name.strip() for name in schema.names], load)


def from_feather(path: Path) -> Table:
    """A Feather (Arrow) file as a table."""
    with path.open("rb") as file:
        cells = ipc.open_file(file).read_all()
    check_size(path.name, n_rows=cells.num_rows)

    def load(positions: list[int]) -> list[pd.Series]:
        return arrow_columns(cells.select(positions), first_row=1)

    return Table(path.name, [name.strip() for name in cells.column_names], load)
