"""From a workbook's bytes to the text of its sheets."""

import datetime
import io
import re
import zipfile
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import ParseError

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from ctrp_wishart.data.readers.containers.other_kinds import (
    WORD,
    first_bytes,
    refuse_zipped_documents,
)
from ctrp_wishart.data.readers.containers.packing import (
    ZIP_SIGNATURE,
    check_size,
    signature,
    unpacked,
    zip_members,
)
from ctrp_wishart.data.readers.containers.sheet_marks import (
    Cell,
    Marks,
    excel_marks,
    open_document_marks,
)
from ctrp_wishart.data.readers.table import DAMAGE
from ctrp_wishart.errors import InputError

_OLD_OFFICE_SIGNATURE = b"\xd0\xcf\x11\xe0"
_EXCEL_MEMBER = "xl/workbook.xml"
_OPEN_DOCUMENT_MEMBER = "content.xml"
_WORKBOOK_MEMBERS = {_EXCEL_MEMBER, _OPEN_DOCUMENT_MEMBER, "xl/workbook.bin", "encrypted-package"}
_LARGEST_EXACT_WHOLE_NUMBER = 2**53
# In a locked .xls file, the record FILEPASS follows the record that begins the workbook.
_XLS_PASSWORD = re.compile(rb"(?s)\x09\x08\x10\x00\x00\x06\x05\x00.{12}(\x86\0\0\0)?\x2f\x00")
_OPEN_DOCUMENT_MANIFEST = "META-INF/manifest.xml"
_UNREADABLE: tuple[type[Exception], ...] = (CalamineError, ParseError, KeyError, *DAMAGE)


@dataclass(frozen=True)
class Sheet:
    """A sheet's cells as text, from A1 on."""

    name: str
    rows: list[list[str]]
    is_hidden: bool
    dates: list[Cell]
    marks: Marks
    has_known_marks: bool
    """False for the binary formats, whose error cells and hidden rows cannot be seen."""


def workbook_bytes(path: Path) -> bytes | None:
    """The workbook in a file, also under compression. None for any other kind of file."""
    if signature(path).startswith(ZIP_SIGNATURE):
        if not zipfile.is_zipfile(path):
            raise _damaged(path.name, "workbook or zip file")
        members = zip_members(path)
        if _WORKBOOK_MEMBERS.intersection(members):
            return path.read_bytes()
        refuse_zipped_documents(path.name, members)
        if any(member.startswith("xl/") for member in members):
            raise _damaged(path.name)
        if any(member.endswith(".npy") for member in members):
            return None
    if not first_bytes(path).startswith((ZIP_SIGNATURE, _OLD_OFFICE_SIGNATURE)):
        return None
    with unpacked(path) as file:
        return file.read()


def read_sheets(name: str, content: bytes) -> list[Sheet]:
    """Every worksheet, in the workbook's order."""
    try:
        with CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
            marks = _marks_by_sheet(name, content)
            sheets = []
            for about in book.sheets_metadata:
                if about.typ == SheetTypeEnum.WorkSheet:
                    is_hidden = about.visible != SheetVisibleEnum.Visible
                    cells = book.get_sheet_by_name(about.name)
                    sheets.append(_sheet(cells, is_hidden, marks.get(about.name)))
            return sheets
    except _UNREADABLE as error:
        raise _refusal(name, content) from error
    except BaseException as error:
        # calamine panics on some .xls files that are cut short. That class cannot be imported.
        if type(error).__name__ == "PanicException":
            raise _refusal(name, content) from error
        raise


def _marks_by_sheet(name: str, content: bytes) -> dict[str, Marks]:
    if not content.startswith(ZIP_SIGNATURE):
        return {}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_size(name, sum(entry.file_size for entry in archive.infolist()))
        if _EXCEL_MEMBER in archive.namelist():
            return excel_marks(archive)
        if _OPEN_DOCUMENT_MEMBER in archive.namelist():
            return open_document_marks(archive)
    return {}


def _sheet(cells: CalamineSheet, is_hidden: bool, known_marks: Marks | None) -> Sheet:
    values = cells.to_python(skip_empty_area=False)
    dates = [
        (row, column)
        for row, line in enumerate(values)
        for column, value in enumerate(line)
        if isinstance(value, datetime.date)
    ]
    rows = [[_as_text(value) for value in line] for line in values]
    marks = known_marks or Marks()
    marks.merges.extend(cells.merged_cell_ranges or [])
    for row, column in marks.errors:
        if row < len(rows) and column < len(rows[row]):
            rows[row][column] = ""
    return Sheet(cells.name, rows, is_hidden, dates, marks, known_marks is not None)


def _as_text(value: object) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < _LARGEST_EXACT_WHOLE_NUMBER:
        return str(int(value))  # The cell line 697 is not 697.0.
    return str(value).strip()


def _refusal(name: str, content: bytes) -> InputError:
    """Why a file could not be opened. calamine says only that it knows no such format."""
    is_encrypted = "EncryptedPackage".encode("utf-16-le") in content
    is_locked = is_encrypted or bool(_XLS_PASSWORD.search(content))
    if "WordDocument".encode("utf-16-le") in content:
        return InputError(f"{name} is {WORD}.")
    if content.startswith(ZIP_SIGNATURE) and zipfile.is_zipfile(io.BytesIO(content)):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            refuse_zipped_documents(name, archive.namelist())
            if _OPEN_DOCUMENT_MANIFEST in archive.namelist():
                is_locked = b"encryption-data" in archive.read(_OPEN_DOCUMENT_MANIFEST)
    if is_locked:
        return InputError(f"{name} is a workbook locked by a password. Save a copy without one.")
    return _damaged(name)


def _damaged(name: str, kind: str = "workbook") -> InputError:
    return InputError(f"{name} is a damaged {kind} and cannot be read. Save or download it again.")
