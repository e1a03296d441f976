"""R's data frames. fixtures/make_r_files.R wrote the files."""

from pathlib import Path

import pytest

import ctrp_wishart as cw
from ctrp_wishart.data.readers.containers.matrix_files import holds_matrices

FIXTURES = Path(__file__).parent / "fixtures"
VIABILITIES = {
    ("alpha", "22"): [0.85, 0.4],
    ("alpha", "697"): [0.95, 0.5, 0.1],
    ("béta", "22"): [1, 0.7, 0.3],
    ("béta", "697"): [0.9, 0.6, 0.2],
}


@pytest.mark.parametrize(
    "name", ["frame.rds", "frame_ascii.rds", "tibble.rds", "data_table.rds", "workspace.RData"]
)
def test_a_data_frame_is_a_table(name):
    assert not holds_matrices(FIXTURES / name)
    responses = cw.read_screen(FIXTURES / name).responses.sort_values("dose")
    curves = responses.groupby(["drug_id", "sample"], observed=True)["response"]
    assert {curve: list(values) for curve, values in curves} == VIABILITIES


def test_a_drug_table_with_row_names():
    drugs = cw.read_screen(FIXTURES / "frame.rds", drugs=FIXTURES / "drugs.rds").drugs
    assert drugs["moa"].dropna().to_dict() == {"alpha": "MEK"}


def test_sheet_chooses_among_data_frames():
    path = FIXTURES / "two_screens.RData"
    with pytest.raises(cw.InputError, match=r"early, screen.*--sheet"):
        cw.read_screen(path)
    assert cw.read_screen(path, sheet="early").drugs.index.tolist() == ["béta"]


@pytest.mark.parametrize("read", [cw.read_screen, cw.read_matrices])
def test_an_s4_object_is_refused_by_its_class(read):
    with pytest.raises(cw.InputError, match="S4 object of class PharmacoSet"):
        read(FIXTURES / "s4.rds")


def test_each_reader_points_to_the_other():
    with pytest.raises(cw.InputError, match="read_screen"):
        cw.read_matrices(FIXTURES / "frame.rds")
    with pytest.raises(cw.InputError, match="read_matrices"):
        cw.read_screen(FIXTURES / "by.rds")


def test_a_file_that_is_cut_short(tmp_path):
    (tmp_path / "cut.rds").write_bytes((FIXTURES / "frame.rds").read_bytes()[:-40])
    with pytest.raises(cw.InputError, match=r"cut\.rds cannot be read"):
        cw.read_screen(tmp_path / "cut.rds")
