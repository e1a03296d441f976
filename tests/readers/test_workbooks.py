"""Workbooks, and files of the kinds that are refused."""

import datetime
import gzip
import pickle
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import ctrp_wishart as cw
from ctrp_wishart.data.readers.containers.choosing import DRUG_TABLE_ROLES
from ctrp_wishart.data.readers.containers.opening import open_table
from ctrp_wishart.data.readers.containers.sheet_marks import cell_name

FIXTURES = Path(__file__).parent / "fixtures"
HEADER = ["drug", "sample", "dose (uM)", "viability"]
CURVE = [(0.1, 0.9), (1, 0.6), (10, 0.2)]


def rows_of(drug, sample="x"):
    return [[drug, sample, dose, value] for dose, value in CURVE]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def values(screen):
    return sorted(screen.responses[["drug_id", "sample", "dose", "response"]].to_numpy().tolist())


def said(messages):
    return " ".join(messages)


@pytest.fixture
def saved(tmp_path):
    def save(book, replacing=None):
        path = tmp_path / "book.xlsx"
        book.save(path)
        if replacing:
            with zipfile.ZipFile(path) as archive:
                members = {name: archive.read(name) for name in archive.namelist()}
            with zipfile.ZipFile(path, "w") as archive:
                for name, content in members.items():
                    archive.writestr(
                        name, content.replace(b"<v></v>", b"<v />").replace(*replacing)
                    )
        return path

    return save


@pytest.mark.parametrize("name", ["merged.xls", "merged.ods"])
def test_other_formats_with_merged_cells_and_whole_numbers(name):
    assert values(cw.read_screen(FIXTURES / name)) == rows_of("alpha", "697")


def test_filtered_rows_of_an_open_document_are_noted():
    assert "1 rows are hidden" in said(open_table(FIXTURES / "merged.ods").notes)


def test_a_merged_title_is_no_header(saved):
    book = workbook(data=[["Doses in nM"], [], HEADER, *rows_of("a")])
    book["data"].merge_cells("A1:D1")
    table = open_table(saved(book))
    assert (table.title, table.header) == ("Doses in nM", HEADER)
    assert table.place(table.at([0])[0].index[0]) == "sheet 'data', row 4"


def test_a_merged_footnote_fills_no_columns(saved):
    book = workbook(data=[HEADER, *rows_of("a"), ["Means of three wells"]])
    book["data"].merge_cells("A5:D5")
    assert values(cw.read_screen(saved(book))) == rows_of("a")


@pytest.mark.parametrize("labels", [["rep 1", "rep 2"] * 2, [1, 2, 1, 2], ["A", "B"] * 2, None])
@pytest.mark.parametrize("names_row", ["merged", "upper", "lower"])
def test_doses_merged_over_replicates(saved, labels, names_row):
    rows = [["drug", "sample", "100 nM", None, "1 uM", None]]
    if labels and names_row == "lower":
        rows = [[None, None, *rows[0][2:]], ["drug", "sample", *labels]]
    elif labels:
        rows.append([None, None, *labels])
    book = workbook(data=[*rows, ["a", "x", 1.0, 0.8, 0.5, 0.3], ["a", "y", 0.9, 0.7, 0.4, 0.2]])
    merges = ["C1:D1", "E1:F1"]
    if labels and names_row == "merged":
        merges += ["A1:A2", "B1:B2"]
    for merge in merges:
        book["data"].merge_cells(merge)
    responses = cw.read_screen(saved(book)).responses
    means = responses.groupby(["sample", "dose"], observed=True)["response"].mean()
    assert means.to_dict() == pytest.approx(
        {("x", 0.1): 0.9, ("x", 1): 0.4, ("y", 0.1): 0.8, ("y", 1): 0.3}
    )


def test_a_unit_merged_over_the_doses(saved):
    rows = [["drug", "sample", "Concentration (nM)"], [None, None, 100, 1000, 10000]]
    book = workbook(data=[*rows, ["a", "x", 0.9, 0.6, 0.2]])
    for merge in ["A1:A2", "B1:B2", "C1:E1"]:
        book["data"].merge_cells(merge)
    assert values(cw.read_screen(saved(book))) == rows_of("a")


@pytest.mark.parametrize("stored", [b"<v />", b"<v>0</v>"])
def test_one_formula_without_a_value(saved, stored):
    book = workbook(data=[HEADER, *rows_of("a")])
    book["data"]["D3"] = "=6/10"
    with pytest.raises(cw.InputError, match=r"'data': the formula in D3 .* save it again"):
        cw.read_screen(saved(book, replacing=(b"<v />", stored)))


def test_a_formula_with_its_value(saved):
    book = workbook(data=[HEADER, *rows_of("a")])
    book["data"]["D3"] = "=6/10"
    assert values(cw.read_screen(saved(book, (b"<v />", b"<v>0.6</v>")))) == rows_of("a")


def test_errors_hidden_rows_and_dates_are_told(saved):
    book = workbook(data=[HEADER, *rows_of("a"), *rows_of("b", datetime.date(2024, 9, 2))])
    book["data"]["D2"] = "#DIV/0!"
    book["data"].row_dimensions[3].hidden = True
    screen = cw.read_screen(saved(book))
    assert len(screen.responses) == 5
    assert "1 cells hold an error such as #DIV/0! (D2)" in said(screen.source.notes)
    assert "1 rows are hidden" in said(screen.source.notes)
    assert "a date stands for a name in B5" in said(screen.source.warnings)


def test_a_hidden_sheet_is_read_only_when_named(saved):
    book = workbook(data=[HEADER, *rows_of("a")], old=[HEADER, *rows_of("b"), *rows_of("c")])
    book["old"].sheet_state = "hidden"
    screen = cw.read_screen(saved(book))
    assert values(screen) == rows_of("a")
    assert "hidden sheet 'old'" in said(screen.source.notes)
    assert values(cw.read_screen(saved(book), sheet="old")) == rows_of("b") + rows_of("c")


def test_sheets_with_one_header_are_one_table(saved):
    rows = [row[1:] for row in [HEADER, *rows_of("")]]
    reordered = [["A title"], ["VIABILITY", "Dose (uM)", "Sample"]]
    path = saved(workbook(a=rows, b=reordered + [row[::-1] for row in rows[1:]]))
    assert values(cw.read_screen(path, drug_column="sheet")) == rows_of("a") + rows_of("b")
    assert values(cw.read_screen(path, drug_column="sheet", where={"sheet": "b"})) == rows_of("b")
    table = open_table(path)
    index = table.at([0])[0].index
    assert index.is_unique
    assert table.place(index[-1]) == "sheet 'b', row 5"


def test_sheets_in_different_units_are_not_joined(saved):
    rows = [["drug", "sample", "dose", "viability"], *rows_of("a")]
    with pytest.raises(cw.InputError, match="different units"):
        cw.read_screen(saved(workbook(a=[["in nM"], *rows], b=[["in µM"], *rows])))


def test_the_screen_is_chosen_among_larger_sheets(saved):
    book = workbook(
        readme=[["topic", "text"]] + [["a topic", "some words"]] * 40,
        plate_map=[["well", *HEADER[:3]]] + [["A1", "a", "x", 1]] * 40,
        data=[[*HEADER, "plate"], *rows_of("a")],
        more=[HEADER, *rows_of("b")],
        drugs=[["drug", "moa"], ["a", "MEK"]],
    )
    screen = cw.read_screen(saved(book))
    assert values(screen) == rows_of("a")
    assert "'readme', 'plate_map', 'drugs' is not read" in said(screen.source.notes)
    assert "'more' looks like more of the screen" in said(screen.source.warnings)
    assert open_table(saved(book), roles=DRUG_TABLE_ROLES).header == ["drug", "moa"]


def test_a_compressed_workbook(saved, tmp_path):
    content = saved(workbook(data=[HEADER, *rows_of("a")])).read_bytes()
    (tmp_path / "book.gz").write_bytes(gzip.compress(content))
    assert values(cw.read_screen(tmp_path / "book.gz")) == rows_of("a")


def test_a_damaged_workbook(saved):
    book = workbook(data=[HEADER, *rows_of("a")])
    with pytest.raises(cw.InputError, match="damaged workbook"):
        cw.read_screen(saved(book, replacing=(b"</sheetData>", b"</row>")))
    path = saved(book)
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(cw.InputError, match="damaged workbook"):
        cw.read_screen(path)


@pytest.mark.parametrize("length", [100, 1000, 3700, 5000])
def test_an_old_workbook_that_is_cut_short(tmp_path, length):
    (tmp_path / "cut.xls").write_bytes((FIXTURES / "merged.xls").read_bytes()[:length])
    with pytest.raises(cw.InputError, match="damaged workbook"):
        cw.read_screen(tmp_path / "cut.xls")


def test_a_locked_open_document(tmp_path):
    with zipfile.ZipFile(tmp_path / "locked.ods", "w") as archive:
        archive.writestr("content.xml", bytes(range(256)))
        archive.writestr("META-INF/manifest.xml", "<manifest><encryption-data/></manifest>")
    with pytest.raises(cw.InputError, match="password"):
        cw.read_screen(tmp_path / "locked.ods")


def test_feather(tmp_path):
    pd.DataFrame(rows_of("a"), columns=HEADER).to_feather(tmp_path / "screen")
    assert values(cw.read_screen(tmp_path / "screen")) == rows_of("a")


OLD_OFFICE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600)
OTHER_KINDS = {
    "HDF5": b"\x89HDF\r\n\x1a\n" + bytes(50),
    "MATLAB 7.3": b"MATLAB 7.3 MAT-file".ljust(512) + b"\x89HDF\r\n\x1a\n",
    "GraphPad": b'<?xml version="1.0"?>\n<GraphPadPrismFile PrismXMLVersion="5.00">',
    "PDF": b"%PDF-1.7\n",
    "web page": b"\n<!-- saved -->\n<!DOCTYPE html>\n<html>a,b\n1,2",
    "JSON": b'[\n {"drug": "a", "dose": 1},\n {"drug": "a", "dose": 2}\n]',
    "pickle": pickle.dumps({"drug": "a"}),
    "SQLite": b"SQLite format 3\0",
    "Word": OLD_OFFICE + "WordDocument".encode("utf-16-le"),
    "password": OLD_OFFICE + "EncryptedPackage".encode("utf-16-le"),
    "is empty": b"",
}


@pytest.mark.parametrize("read", [cw.read_screen, cw.read_matrices])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("cause", OTHER_KINDS)
def test_refusals_name_the_kind(tmp_path, cause, pack, read):
    (tmp_path / "input").write_bytes(pack(OTHER_KINDS[cause]))
    is_office = OTHER_KINDS[cause].startswith(OLD_OFFICE)
    expected = "no NumPy or R file" if is_office and read is cw.read_matrices else cause
    with pytest.raises(cw.InputError, match=f"input.* {expected}"):
        read(tmp_path / "input")


@pytest.mark.parametrize(
    ("member", "cause"), [("word/document.xml", "Word"), ("document.json", "GraphPad")]
)
def test_zipped_documents(tmp_path, member, cause):
    with zipfile.ZipFile(tmp_path / "input", "w") as archive:
        archive.writestr(member, "text")
        archive.writestr("other", "text")
    with pytest.raises(cw.InputError, match=cause):
        cw.read_screen(tmp_path / "input")


def test_a_folder(tmp_path):
    with pytest.raises(cw.InputError, match="is a folder"):
        open_table(tmp_path)


@pytest.mark.parametrize("first", ["[Drug] (M)", "<LOD", "{id}", "RD", "X"])
def test_text_that_only_resembles_another_kind(tmp_path, first):
    (tmp_path / "a.csv").write_text(f"{first},b\n1,2\n3,4\n")
    assert open_table(tmp_path / "a.csv").header == [first, "b"]


def test_cell_names_agree_with_openpyxl():
    for column in [0, 25, 26, 701, 702, 16383]:
        assert cell_name((4, column)) == f"{openpyxl.utils.get_column_letter(column + 1)}5"
