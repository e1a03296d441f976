"""What a workbook's XML says of its cells besides their values, which calamine leaves out."""

import re
from dataclasses import dataclass, field
from xml.etree import ElementTree
from zipfile import ZipFile

Cell = tuple[int, int]
"""A row and a column, both counted from 0."""
Merge = tuple[Cell, Cell]
"""The first and the last cell of a merged range."""

_LETTERS = 26
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_RELATION_ID = "}id"
_ANY_MARK = re.compile(rb"""[<:]f[ >/]|t=["']e["']|hidden=["'][1t]""")


@dataclass
class Marks:
    """One sheet's cells and rows that need a word."""

    bare_formulas: list[Cell] = field(default_factory=list)
    """Formulas whose values were never stored."""
    errors: list[Cell] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)
    merges: list[Merge] = field(default_factory=list)


def cell_name(cell: Cell) -> str:
    """A cell as a spreadsheet names it, such as "AB12"."""
    row, column = cell
    letters = ""
    while column >= 0:
        column, letter = divmod(column, _LETTERS)
        letters = chr(ord("A") + letter) + letters
        column -= 1
    return f"{letters}{row + 1}"


def excel_marks(archive: ZipFile) -> dict[str, Marks]:
    """The marks of each sheet of an .xlsx or .xlsm file."""
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    relations = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {relation.get("Id"): relation.get("Target", "") for relation in relations}
    awaits_calculation = book.find("{*}calcPr[@fullCalcOnLoad='1']") is not None
    marks = {}
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        relation = next(value for key, value in sheet.items() if key.endswith(_RELATION_ID))
        member = "xl/" + targets.get(relation, "").removeprefix("/").removeprefix("xl/")
        xml = archive.read(member) if member in archive.namelist() else b""
        marks[sheet.attrib["name"]] = _excel_sheet_marks(xml, awaits_calculation)
    return marks


def _excel_sheet_marks(xml: bytes, awaits_calculation: bool) -> Marks:
    marks = Marks()
    if not _ANY_MARK.search(xml):  # Spares most sheets the slow walk below.
        return marks
    stored_values: dict[Cell, str] = {}
    row = -1
    for line in ElementTree.fromstring(xml).iterfind("{*}sheetData/{*}row"):
        row = int(line.get("r", row + 2)) - 1
        if line.get("hidden") in ("1", "true"):
            marks.hidden_rows.append(range(row, row + 1))
        column = -1
        for cell in line:
            column = _column_of(cell.attrib["r"]) if "r" in cell.attrib else column + 1
            if cell.get("t") == "e":
                marks.errors.append((row, column))
            if cell.find("{*}f") is None:
                continue
            value = cell.findtext("{*}v")
            is_empty_text = value == "" and cell.get("t") == "str"
            if value or is_empty_text:
                stored_values[row, column] = value or ""
            elif cell.find("{*}is") is None:
                marks.bare_formulas.append((row, column))
    # Some libraries store 0 for every formula, and leave the calculation to Excel.
    if awaits_calculation and set(stored_values.values()) == {"0"}:
        marks.bare_formulas.extend(stored_values)
    return marks


def _column_of(reference: str) -> int:
    number = 0
    for letter in reference.rstrip("0123456789"):
        number = number * _LETTERS + ord(letter) - ord("A") + 1
    return number - 1


def open_document_marks(archive: ZipFile) -> dict[str, Marks]:
    """The marks of each sheet of an .ods file."""
    content = ElementTree.fromstring(archive.read("content.xml"))
    marks = {}
    for sheet in content.iter(f"{_TABLE}table"):
        own = Marks()
        first_row = 0
        for line in sheet.iter(f"{_TABLE}table-row"):
            rows = range(first_row, first_row + _count(line, "rows-repeated"))
            if line.get(f"{_TABLE}visibility") in ("collapse", "filter"):
                own.hidden_rows.append(rows)
            _mark_open_document_cells(own, line, rows)
            first_row = rows.stop
        marks[sheet.get(f"{_TABLE}name", "")] = own
    return marks


def _mark_open_document_cells(marks: Marks, line: ElementTree.Element, rows: range) -> None:
    column = 0
    for cell in line:
        first = (rows.start, column)
        last_row = rows.start + _count(cell, "rows-spanned") - 1
        last_column = column + _count(cell, "columns-spanned") - 1
        if (last_row, last_column) != first:
            marks.merges.append((first, (last_row, last_column)))
        has_value = f"{_OFFICE}value-type" in cell.attrib or len(cell) > 0
        if cell.get(f"{_CALC}value-type") == "error":
            marks.errors.append(first)
        elif f"{_TABLE}formula" in cell.attrib and not has_value:
            marks.bare_formulas.append(first)
        column += _count(cell, "columns-repeated")


def _count(element: ElementTree.Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))
