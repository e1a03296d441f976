"""The one place where a user's file or DataFrame becomes a table."""

from pathlib import Path

import pandas as pd

from ctrp_wishart.common.files import checksum
from ctrp_wishart.common.types import TableSource
from ctrp_wishart.data.readers.containers.excel import from_excel
from ctrp_wishart.data.readers.containers.frames import from_users_frame
from ctrp_wishart.data.readers.containers.packing import (
    ZIP_SIGNATURE,
    check_size,
    existing_file,
    signature,
    zip_members,
)
from ctrp_wishart.data.readers.containers.parquet import from_parquet
from ctrp_wishart.data.readers.containers.text import from_text
from ctrp_wishart.data.readers.table import DAMAGE, Table, unreadable
from ctrp_wishart.errors import InputError

_OLD_EXCEL_SIGNATURE = b"\xd0\xcf\x11\xe0"
_PARQUET_SIGNATURE = b"PAR1"


def open_table(source: TableSource, sheet: str | None = None, encoding: str | None = None) -> Table:
    """Open a table. ``sheet`` is for a workbook and ``encoding`` for text."""
    if isinstance(source, pd.DataFrame):
        return from_users_frame(source)
    path = existing_file(source)
    try:
        table = _open_file(path, sheet, encoding)
    except DAMAGE as error:
        raise unreadable(path.name, error) from error
    table.checksums[path.name] = checksum(path)
    return table


def _open_file(path: Path, sheet: str | None, encoding: str | None) -> Table:
    check_size(path.name, path.stat().st_size)
    start = signature(path)
    if start.startswith(ZIP_SIGNATURE) and "xl/workbook.xml" in zip_members(path):
        return from_excel(path, sheet)
    if start.startswith(_OLD_EXCEL_SIGNATURE):
        raise InputError(f"{path.name} is an old or locked Excel file. Save it as .xlsx or CSV.")
    if start.startswith(_PARQUET_SIGNATURE):
        return from_parquet(path)
    return from_text(path, encoding)
