"""A user's list of cell lines: one a line, or a column of a table."""

from pathlib import Path

from ctrp_wishart.common.types import FilePath
from ctrp_wishart.data.readers.cells import key
from ctrp_wishart.data.readers.column_names import USUAL_NAMES
from ctrp_wishart.data.readers.containers.encodings import scan_text
from ctrp_wishart.data.readers.containers.header import HEAD_ROWS, filled
from ctrp_wishart.data.readers.containers.lines import open_lines, split
from ctrp_wishart.data.readers.containers.other_kinds import file_with_content, refuse_other_kinds
from ctrp_wishart.data.readers.containers.sheets import read_sheets, workbook_bytes
from ctrp_wishart.data.readers.table import DAMAGE, unreadable
from ctrp_wishart.errors import InputError

_HEADERS = [key(name) for name in (*USUAL_NAMES["sample"], "name", "names", "lines", "id")]


def read_sample_list(source: FilePath) -> list[str]:
    """The distinct names in a text file or a workbook's first visible sheet, in their order."""
    path = file_with_content(source)
    try:
        rows = [row for row in _rows(path) if filled(row) and not row[0].startswith("#")]
    except DAMAGE as error:
        raise unreadable(path.name, error) from error
    names = _under_header(rows)
    if names is None:
        if len(rows) > 1 and any(len(filled(row)) > 1 for row in rows):
            raise InputError(
                f"{path.name} has several columns, and none is headed like cell lines. "
                "Name that column 'cell line', or list one line a row."
            )
        names = [cell for row in rows for cell in row]
    if not filled(names):
        raise InputError(f"{path.name} lists no cell line. Give one name or id a row.")
    return list(dict.fromkeys(filled(names)))


def _rows(path: Path) -> list[list[str]]:
    workbook = workbook_bytes(path)
    if workbook is not None:
        visible = [sheet for sheet in read_sheets(path.name, workbook) if not sheet.is_hidden]
        return next((sheet.rows for sheet in visible if sheet.rows), [])
    refuse_other_kinds(path)
    with open_lines(scan_text(path, None)) as file:
        lines = file.readlines()
    delimiter = max("\t;,", key="".join(lines[:HEAD_ROWS]).count)
    return [split(line, delimiter) for line in lines]


def _under_header(rows: list[list[str]]) -> list[str] | None:
    """The cells below the most usual header of cell lines, if there is one."""
    for index, row in enumerate(rows[:HEAD_ROWS]):
        keys = [key(cell) for cell in row]
        for header in _HEADERS:
            if header in keys:
                position = keys.index(header)
                return [below[position] for below in rows[index + 1 :] if position < len(below)]
    return None
