"""Doses in the forms that labs write."""

import numpy as np
import pytest
from lab_screen import (
    SCREEN,
    assert_doubted,
    assert_right,
    assert_settled,
    assert_values,
    made_up,
    read,
    with_column,
    with_wells,
)

DOSE = SCREEN["dose"]
NUMBERS = {
    "uM": DOSE, "nM": DOSE * 1e3, "pM": DOSE * 1e6, "mM": DOSE / 1e3, "M": DOSE / 1e6,
    "log10-M": np.log10(DOSE / 1e6), "log10-uM": np.log10(DOSE), "log10-nM": np.log10(DOSE * 1e3),
    "minus-log10-M": -np.log10(DOSE / 1e6), "ln-uM": np.log(DOSE), "log2-uM": np.log2(DOSE),
}  # fmt: skip
HEADERS = {
    "uM": [
        "Conc. (µM)", "CONC_UM", "dose.uM", "Concentration [μmol/L]", "conc (micromolar)",
        "[Drug] (uM)", "Dose (nmol/mL)", "uM", "Conc..µM.", "Drug conc in 0.1% DMSO (uM)", "c (µM)",
        "Konzentration (µM)", "Concentration (10^-6 M)", "Concentration (ÂµM)",
    ],
    "nM": [
        "Dose, nM", "conc_nm", "ConcNM", "concnM", "Final conc. nmol/l", "nanomolar",
        "Dose (nmol L-1)", "Amount (nM)", "[Compound] nM", "drug_nM", "Concentration (nmol·L⁻¹)",
        "Cmpd Conc [nM]", "Dose (x10-9 M)", "dose_nanoM", "Treatment (nM)", "concentration_in_nM",
    ],
    "pM": ["Dose (pM)", "conc pmol/L"],
    "mM": ["Conc (mM)", "dose_mmol_per_l"],
    "M": ["Conc (M)", "Concentration mol/L", "dose_molar", "Molarity", "conc", "Conc (mol dm-3)"],
    "log10-M": [
        "log[M]", "Log10 Conc (M)", "logConc", "log(dose)", "LOG_CONCENTRATION", "conc",
        "log [Inhibitor], M", "lconc",
    ],
    "log10-uM": ["log10(conc uM)", "log10_dose", "logdose_uM"],
    "log10-nM": ["Log Dose (nM)"],
    "minus-log10-M": ["-log10(M)", "pConc", "neg_log_conc", "-log conc (M)"],
    "ln-uM": ["ln(conc µM)", "LN_DOSE_UM"],
    "log2-uM": ["log2 conc (uM)", "dose_log2"],
}  # fmt: skip


@pytest.mark.parametrize(
    ("unit", "header"), [(unit, name) for unit in HEADERS for name in HEADERS[unit]]
)
def test_the_header_states_the_unit(unit, header):
    assert_right(with_column(SCREEN, "dose", header, NUMBERS[unit]))


@pytest.mark.parametrize(
    "header",
    [
        "Unit",
        "units",
        "ConcUnit",
        "dose_unit",
        "UOM",
        "Conc. Units",
        "pert_dose_unit",
        "Einheit",
        "scale",
    ],
)
def test_a_column_states_the_unit(header):
    assert_right(SCREEN.assign(dose=NUMBERS["nM"], **{header: "nM"}))


def test_each_row_keeps_its_own_unit():
    is_low = DOSE < 1
    units = np.where(is_low, "nmol/L", "µM")
    assert_right(SCREEN.assign(dose=DOSE.mask(is_low, DOSE * 1e3), unit=units))


@pytest.mark.parametrize(
    "others",
    [
        {"unit": "%"},
        {"time unit": "h"},
        {"units": "RLU"},
        {"wavelength unit": "nm"},
        {"stock unit": "mM"},
        {"IC50 unit": "nM"},
    ],
)
def test_the_unit_of_something_else_is_not_the_doses(others):
    assert_right(SCREEN.assign(**others))


@pytest.mark.parametrize(
    "others",
    [
        {"Stock conc (mM)": 10},
        {"DMSO conc (%)": 0.1},
        {"Max conc (nM)": 10000},
        {"Glucose concentration (mM)": 25},
        {"IC50 (nM)": 30},
    ],
)
def test_another_concentration_is_not_the_dose(others):
    assert_right(SCREEN.assign(**others))


@pytest.mark.parametrize(
    ("cell", "unit"),
    [
        ("{:g} nM", "nM"),
        ("{:g}nM", "nM"),
        ("{:g} µmol/L", "uM"),
        ("{:.1e} M", "M"),
        ("{:g}_uM", "uM"),
        ("{:g} um", "uM"),
    ],
)
def test_the_cell_states_the_unit(cell, unit):
    assert_right(SCREEN.assign(dose=NUMBERS[unit].map(cell.format)))


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("dose", "nM"),
        ("dose", "mM"),
        ("dose", "minus-log10-M"),
        ("dose", "log10-nM"),
        ("conc (mM)", "nM"),
        ("dose", "ln-uM"),
    ],
)
def test_an_open_unit_is_a_doubt_that_the_flag_settles(header, unit):
    assert_settled(with_column(SCREEN, "dose", header, NUMBERS[unit]), dose_unit=unit)


@pytest.mark.parametrize(
    "doses", [(0.5, 1.0, 2.0, 4.0, 8.0), (5.0, 10.0, 15.0, 20.0), (0.2, 0.4, 0.6, 0.8)]
)
def test_a_narrow_series_in_micromolar_is_no_doubt(doses):
    screen = made_up(doses=doses, ic50=10)
    assert_right(screen, screen)


def test_a_column_of_dilution_steps_yields_to_the_concentration():
    assert_right(SCREEN.assign(dose=DOSE.rank(method="dense"), **{"conc (nM)": NUMBERS["nM"]}))
    table = SCREEN.assign(dose=DOSE.rank(method="dense"), concentration=DOSE)
    assert_settled(table, dose_column="concentration")


def test_numbers_of_dilutions_are_doubted():
    assert_doubted(SCREEN.assign(dose=DOSE.rank(method="dense")), "dilutions")


@pytest.mark.parametrize(
    "unit", ["µg/mL", "ng/ml", "mg/L", "IU/mL", "% v/v", "Gy", "mg/kg", "ug ml-1", "µg·mL⁻¹"]
)
def test_a_unit_that_is_not_molar_is_refused(unit):
    assert_settled(SCREEN.rename(columns={"dose": f"Conc ({unit})"}), dose_unit="uM")


def test_an_antibody_among_small_molecules_is_set_aside():
    is_antibody = SCREEN["drug"] == "erlotinib"
    screen = read(SCREEN.assign(unit=np.where(is_antibody, "ug/ml", "uM")))
    assert_values(screen, SCREEN[~is_antibody])
    assert "ug/ml" in screen.source.warnings[0]


def test_the_control_of_logged_doses_may_be_minus_infinity():
    table = with_wells(SCREEN.assign(dose=NUMBERS["log10-M"]), dose=-np.inf)
    assert_right(table.rename(columns={"dose": "log10 conc (M)"}))


def test_a_cell_may_be_a_power_of_ten():
    assert_right(SCREEN.assign(dose=NUMBERS["log10-M"].map("10^{:g} M".format)))
