"""The one place where a user's file or DataFrame becomes a table."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from ctrp_wishart.common.files import checksum
from ctrp_wishart.common.types import TableSource
from ctrp_wishart.data.readers.containers.choosing import SCREEN_ROLES
from ctrp_wishart.data.readers.containers.excel import from_workbook
from ctrp_wishart.data.readers.containers.frames import from_users_frame
from ctrp_wishart.data.readers.containers.matrix_files import is_numpy_file
from ctrp_wishart.data.readers.containers.other_kinds import (
    file_with_content,
    first_bytes,
    refuse_other_kinds,
)
from ctrp_wishart.data.readers.containers.packing import check_size, signature
from ctrp_wishart.data.readers.containers.parquet import from_feather, from_parquet
from ctrp_wishart.data.readers.containers.r_objects import is_r_file
from ctrp_wishart.data.readers.containers.r_tables import from_r, matrices_are_no_table
from ctrp_wishart.data.readers.containers.sheets import workbook_bytes
from ctrp_wishart.data.readers.containers.text import from_text
from ctrp_wishart.data.readers.table import DAMAGE, Table, unreadable
from ctrp_wishart.errors import InputError

_COLUMNAR_READERS = {b"PAR1": from_parquet, b"ARROW1": from_feather}


def open_table(
    source: TableSource,
    sheet: str | None = None,
    encoding: str | None = None,
    roles: Sequence[str] = SCREEN_ROLES,
) -> Table:
    """Open a table.

    ``sheet`` names a workbook's sheet or an R file's object. Without it, the one whose columns
    play most of the ``roles`` (keys of ``USUAL_NAMES``) is taken. ``encoding`` is for text.
    """
    if isinstance(source, pd.DataFrame):
        return from_users_frame(source)
    path = file_with_content(source)
    try:
        table = _open_file(path, sheet, encoding, roles)
    except DAMAGE as error:
        raise unreadable(path.name, error) from error
    table.checksums[path.name] = checksum(path)
    return table


def _open_file(path: Path, sheet: str | None, encoding: str | None, roles: Sequence[str]) -> Table:
    check_size(path.name, path.stat().st_size)
    workbook = workbook_bytes(path)
    if workbook is not None:
        return from_workbook(path.name, workbook, sheet, roles)
    if is_numpy_file(path):
        raise matrices_are_no_table(path.name)
    refuse_other_kinds(path)
    if is_r_file(path):
        return from_r(path, sheet, roles)
    for mark, read in _COLUMNAR_READERS.items():
        if signature(path).startswith(mark):
            return read(path)
        if first_bytes(path).startswith(mark):
            raise InputError(f"{path.name} is a compressed Parquet or Feather file. Unpack it.")
    return from_text(path, encoding)
