"""Tables with a column per concentration."""

import numpy as np
import pandas as pd
import pytest
from lab_screen import DOSES, SCREEN, assert_doubted, assert_right, assert_settled, made_up


def wide(header, screen=SCREEN):
    """``header`` gives the name of a dose's column."""
    table = screen.pivot(index=["drug", "sample"], columns="dose", values="viability")
    return table.rename(columns=header)


@pytest.mark.parametrize(
    ("pattern", "factor"),
    [
        ("{:g}", 1), ("{:g} µM", 1), ("{:g}nM", 1e3), ("X{:g}", 1), ("X{:g}.nM", 1e3),
        ("{:.0e} M", 1e-6), ("conc_{:g}_uM", 1), ("Viability at {:g} nM", 1e3),
        ("{:g} nmol/L", 1e3), ("{:g} (µM)", 1), ("{:,g} nM", 1e3), ("{:.1E}", 1e-6),
        ("nM_{:g}", 1e3), ("dose_{:g}", 1), ("viability_{:g}uM_72h", 1), ("Conc (nM) {:g}", 1e3),
    ],
)  # fmt: skip
def test_headers_state_the_doses(pattern, factor):
    assert_right(wide(lambda dose: pattern.format(dose * factor)).reset_index())


@pytest.mark.parametrize("mark", [",", "p", "_"])
def test_a_header_may_have_another_decimal_mark(mark):
    assert_right(wide(lambda dose: f"{dose:g}uM".replace(".", mark)).reset_index())


def test_headers_may_be_log_molar():
    assert_right(wide(lambda dose: f"{np.log10(dose) - 6:g}").reset_index())


def test_numbered_doses_are_refused():
    assert_doubted(wide(lambda dose: f"D{DOSES.index(dose) + 1}").reset_index(), "concentration")


def test_bare_nanomolar_headers_are_a_doubt():
    assert_settled(wide(lambda dose: f"{dose * 1e3:g}").reset_index(), dose_unit="nM")


@pytest.mark.parametrize("control", ["DMSO", "0 uM", "Untreated", "0.1% DMSO", "Vehicle (0 µM)"])
def test_a_raw_row_is_divided_by_its_control(control):
    table = wide("{:g} uM".format).assign(**{control: 1.0})
    assert_right(table.mul(np.linspace(2e4, 6e4, len(table)), axis=0).reset_index())


def test_a_column_of_blanks_is_subtracted():
    table = wide("{:g} uM".format).assign(DMSO=1.0, Blank=0.0)
    assert_right((table * 5e4 + 3000).reset_index())


@pytest.mark.parametrize(
    "suffixes", [("", ""), ("_rep1", "_rep2"), (" A", " B"), ("", ".1"), (" (1)", " (2)")]
)
def test_columns_of_one_dose_are_replicates(suffixes):
    again = SCREEN.assign(viability=SCREEN["viability"] + 0.01)
    halves = [
        wide(f"{{:g}} uM{suffix}".format, half)
        for suffix, half in zip(suffixes, (SCREEN, again), strict=True)
    ]
    assert_right(pd.concat(halves, axis=1).reset_index(), pd.concat([SCREEN, again]))


def test_error_bars_and_summaries_are_no_doses():
    spreads = wide("{:g} uM SD".format) * 0.05
    table = pd.concat([wide("{:g} uM mean".format), spreads], axis=1)
    assert_right(table.assign(**{"IC50 (uM)": 0.3, "AUC": 0.6, "IC50 nM": 300}).reset_index())


def test_two_times_in_the_headers_are_doubted():
    halves = [wide("{:g} uM 24h".format, made_up(ic50=5)), wide("{:g} uM 72h".format)]
    assert_doubted(pd.concat(halves, axis=1).reset_index(), "24h")


def test_a_dose_that_cannot_be_read_is_named():
    assert_doubted(wide("{:g} uM".format).rename(columns={"0.1 uM": "mid"}).reset_index(), "mid")
