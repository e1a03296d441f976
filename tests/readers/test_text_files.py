"""Text files as labs write them: every row is read, counted or refused."""

import numpy as np
import pandas as pd
import pytest

from ctrp_wishart.data.readers.cells import numbers
from ctrp_wishart.data.readers.containers.opening import open_table
from ctrp_wishart.data.readers.table import Table
from ctrp_wishart.errors import InputError

HEADER = "drug,sample,dose,viability"
ROWS = ["a,x,1,0.9", "a,x,10,0.4", "#7,x,1,0.8", "#7,x,10,0.3"]
RESPONSES = [0.9, 0.4, 0.8, 0.3]


@pytest.fixture
def opened(tmp_path):
    def write_and_open(lines, end="\n"):
        path = tmp_path / "screen.txt"
        path.write_bytes((end.join(lines) + end).encode())
        return open_table(path)

    return write_and_open


def responses(table):
    return numbers(table, table.columns(["viability"])["viability"])


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "lines",
    [
        [HEADER + ",", *ROWS],
        [HEADER, *(row + "," for row in ROWS)],
        ["sep=;", *(row.replace(",", ";") for row in [HEADER, *ROWS])],
        [HEADER, *(f"{number},{row}" for number, row in enumerate(ROWS))],
        [
            HEADER.replace(",", " "),
            *(f'"{number}" {row.replace(",", " ")}' for number, row in enumerate(ROWS)),
        ],
        [HEADER + ",,,,", *(row + ",p,q,r,s" for row in ROWS)],
        [HEADER + ",note", ROWS[0] + ',5" dish', *ROWS[1:]],
        ['drug,sample,"dose', '(uM)",viability', *ROWS],
        ['A "title', "", HEADER, *ROWS, "", "Exported on Monday, by hand"],
    ],
)
def test_forms_give_the_same_rows(opened, lines, end):
    table = opened(lines, end)
    assert responses(table).tolist() == RESPONSES
    assert table.columns(["drug"])["drug"].tolist() == ["a", "a", "#7", "#7"]


def test_other_lines_are_counted_once_and_rows_keep_their_lines(opened):
    table = opened(
        [
            "Screen 3",
            HEADER + ",note",
            ROWS[0] + ',"two',
            'lines"',
            "# a remark,,,,",
            ROWS[1] + ",",
            "  ",
            HEADER + ",note",
            *(row + "," for row in ROWS[2:]),
            "End of export",
        ]
    )
    table.columns(["drug"])
    assert responses(table).index.tolist() == [3, 6, 9, 10]
    assert table.title == "Screen 3"
    assert table.set_aside == {
        "of comments": 1,
        "that are empty": 1,
        "that repeat the header": 1,
        "of a footer": 1,
    }


@pytest.mark.parametrize(
    ("notes", "line"),
    [
        (["", '"open', "", ""], 3),
        (['"open', "", 'shut"', ""], 2),
        (['"open', '"again', "", ""], 2),
        (["", "", "", '"open'], 5),
    ],
)
def test_an_open_quote_is_refused(opened, notes, line):
    rows = [f"a,x,{dose},0.5,{note}" for dose, note in enumerate(notes)]
    with pytest.raises(InputError, match=f"line {line}: a quote"):
        responses(opened([HEADER + ",note", *rows]))


@pytest.mark.parametrize("row", ["a,x,0.5", "#7,x,0.5", "a,x,1,0,5"])
def test_a_row_whose_numbers_may_have_shifted_is_refused(opened, row):
    with pytest.raises(InputError, match=r"line 6: \d cells"):
        responses(opened([HEADER, *ROWS, row]))


def test_a_second_row_joins_the_header(opened):
    assert opened([HEADER, ",,nM,%", *ROWS]).header[2:] == ["dose (nM)", "viability (%)"]
    wide = opened(["drug,sample,1 uM,,5 uM,", ",,1,2,1,2", "a,x,9,8,3,4", "b,x,9,7,2,1"])
    assert wide.header[2:] == ["1 uM rep 1", "1 uM rep 2", "5 uM rep 1", "5 uM rep 2"]


@pytest.mark.parametrize("delimiter", [",", "\t", " "])
def test_a_plate_grid_is_refused(opened, delimiter):
    rows = [["", *map(str, range(1, 13))], *([letter, *["512"] * 12] for letter in "ABCDEFGH")]
    with pytest.raises(InputError, match="plate map"):
        opened(["Plate 1", *(delimiter.join(row) for row in rows)])


@pytest.mark.parametrize("start", [b"", b"\0\x81"])
def test_binary_content_is_not_blamed_on_the_encoding(tmp_path, start):
    path = tmp_path / "screen.csv"
    path.write_bytes(start + np.random.default_rng(0).bytes(3000))
    with pytest.raises(InputError, match="not a text table"):
        open_table(path)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1,234,567", "12,345", "7"], [1234567, 12345, 7]),
        (["1.234.567", "12.345", "7,5"], [1234567, 12345, 7.5]),
        (["1 234 567", "1'234", "#SAT"], [1234567, 1234, np.nan]),
        (["0.123456", "", "1e-3"], [0.123456, np.nan, 0.001]),
    ],
)
def test_numbers(cells, expected):
    np.testing.assert_array_equal(numbers(Table("t", [], list), pd.Series(cells)), expected)


def test_a_lone_comma_before_three_digits_stays_in_doubt():
    with pytest.raises(InputError, match="--decimal"):
        numbers(Table("t", [], list), pd.Series(["12,345", "7"]))


def test_a_table_of_text_keeps_its_rows(opened):
    table = opened(["drug,moa", "# checked", "a,MEK", "", "b,EGFR", "c,"])
    assert table.columns(["drug"])["drug"].tolist() == ["a", "b", "c"]
    with pytest.raises(InputError, match="line 2: a quote"):
        opened(["drug,moa", 'a,"MEK', "b,EGFR", 'c,BRAF"', "d,MEK"]).columns(["drug"])
