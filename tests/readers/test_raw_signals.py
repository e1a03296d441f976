"""Raw signals, their controls and their blanks."""

import numpy as np
import pandas as pd
import pytest
from lab_screen import (
    DRUGS,
    KINDS,
    SAMPLES,
    SCREEN,
    assert_doubted,
    assert_right,
    assert_settled,
    made_up,
    with_column,
    with_wells,
)

BRIGHTNESS = dict(zip(SAMPLES, [0.6, 1.4, 0.8, 1.0, 1.2, 1.7], strict=True))


def raw(table, header="luminescence", level=5e4, background=0.0):
    """Each sample has a brightness of its own."""
    signal = table["viability"] * table["sample"].map(BRIGHTNESS).fillna(1) * level + background
    return with_column(table, "viability", header, signal)


@pytest.mark.parametrize(
    ("drug", "dose"),
    [
        ("DMSO", 0), ("dmso", None), ("DMSO", 0.1), ("0.1% DMSO", None), ("DMSO", "0.1%"),
        ("Vehicle", "-"), ("Untreated", 0), ("neg ctrl", None), ("Control", None), ("CTRL_1", 0),
        ("DMSO (0.5% v/v)", None), ("medium only", None), ("cells only", None), (None, 0),
        ("erlotinib", "vehicle"), ("no drug", None), ("NT", None), ("NC", None),
        ("Cells + DMSO", None), ("DMSO-treated", None), ("non-treated", None), ("DMSO_0.125", None),
        ("High control", None), ("Kontrolle", 0), ("DMF", None), ("DMSO 100", None),
    ],
)  # fmt: skip
def test_controls_go_by_many_names(drug, dose):
    screen = assert_right(raw(with_wells(SCREEN, drug, dose)))
    assert sorted(screen.drugs.index) == sorted(DRUGS)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("header", "level"),
    [("RLU", 5e4), ("OD570", 1.0), ("cell count", 100), ("value", 600), ("value", 2e6)],
)
def test_any_kind_of_screen_is_normalised(kind, header, level):
    assert_right(raw(with_wells(KINDS[kind]), header, level), KINDS[kind])


@pytest.mark.parametrize(
    "header",
    [
        "A450",
        "Abs 490nm",
        "CellTiter-Glo",
        "Nuclei",
        "ATP",
        "Resazurin",
        "Live cells",
        "Viable cell count",
        "Raw viability",
        "Luminescence (relative light units)",
        "SRB",
    ],
)
def test_signals_go_by_many_names(header):
    assert_right(raw(with_wells(SCREEN), header))


@pytest.mark.parametrize(
    "name",
    [
        "Blank",
        "no cells",
        "Media only",
        "BLK",
        "background",
        "medium blank",
        "Blank (no cells)",
        "empty well",
    ],
)
def test_blanks_are_subtracted(name):
    table = with_wells(with_wells(SCREEN), name, None, viability=0)
    assert_right(raw(table, background=4000))


def test_odd_names_of_controls_and_blanks_are_given():
    table = raw(
        with_wells(with_wells(SCREEN, "Lösemittel", None), "leer", None, 0), background=4000
    )
    assert_settled(table, controls=["Lösemittel"], blanks=["leer"])


def test_undosed_wells_of_an_unknown_name_are_doubted():
    table = raw(with_wells(with_wells(SCREEN), "leer", None, 0), background=4000)
    assert_settled(table, blanks=["leer"])


def test_wells_without_cells_at_dose_zero_are_no_controls():
    table = raw(with_wells(with_wells(SCREEN), "leer", 0, 0), background=4000)
    assert_settled(table, blanks=["leer"])


def test_a_killing_control_at_dose_zero_is_doubted():
    assert_settled(raw(with_wells(with_wells(SCREEN), "Triton", 0, 0.01)), controls=["DMSO"])


@pytest.mark.parametrize(
    "header", ["plate", "Barcode", "Plate #", "Destination Plate Barcode", "Platte", "run"]
)
def test_each_plate_has_its_own_controls(header):
    table = SCREEN.assign(**{header: np.where(SCREEN["drug"].isin(DRUGS[:2]), "P1", "P2")})
    table = raw(with_wells(table, by=["sample", header]))
    table.loc[table[header] == "P2", "luminescence"] *= 1.3
    assert_right(table)


def test_a_column_of_roles_names_the_controls():
    table = with_wells(SCREEN.assign(well_type="sample"), None, None).fillna({"well_type": "NEG"})
    assert_right(raw(table))


@pytest.mark.parametrize(
    "header", ["DMSO mean", "control_signal", "cell_count__ctrl", "Untreated RLU"]
)
def test_a_column_holds_the_control(header):
    table = raw(SCREEN, "cell_count").assign(cell_count__time0=900)
    assert_right(table.assign(**{header: SCREEN["sample"].map(BRIGHTNESS) * 5e4}))


def test_a_column_of_solvent_is_no_control():
    assert_doubted(raw(SCREEN).assign(DMSO=0.1), "--controls")


@pytest.mark.parametrize(
    ("header", "level"), [("RLU", 5e4), ("OD570", 0.8), ("value", 300), ("count", 70)]
)
def test_a_signal_without_controls_is_doubted(header, level):
    assert_doubted(raw(SCREEN, header, level), "--controls")


def test_an_even_absorbance_without_controls_is_doubted():
    assert_doubted(
        with_column(SCREEN, "viability", "OD570", SCREEN["viability"] * 0.8), "--controls"
    )


def test_a_sample_without_controls_is_named():
    table = raw(with_wells(SCREEN))
    assert_doubted(table[(table["drug"] != "DMSO") | (table["sample"] != "PC9")], "PC9")


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("header", "level"), [("viability", 1), ("response", 100), ("value", 1)])
def test_normalised_data_with_noisy_controls_stay(kind, header, level):
    table = with_wells(KINDS[kind])
    is_control = table["drug"] == "DMSO"
    table.loc[is_control, "viability"] = np.random.default_rng(1).normal(1, 0.07, is_control.sum())
    assert_right(with_column(table, "viability", header, table["viability"] * level), KINDS[kind])


@pytest.mark.parametrize(
    "name",
    [
        "CTR-20",
        "BG45",
        "NT157",
        "PBS-1086",
        "Control peptide",
        "V-9302",
        "NC1",
        "ethanol",
        "POS-22",
    ],
)
def test_a_drug_may_have_a_name_like_a_controls(name):
    screen = made_up(drugs=[name, *DRUGS])
    assert_right(screen, screen)


@pytest.mark.parametrize("name", ["BG-1", "control 1", "BG1"])
def test_a_sample_may_have_a_name_like_a_controls(name):
    screen = made_up(samples=[name, *SAMPLES])
    assert_right(screen, screen)


def test_each_time_point_has_its_own_controls():
    early, late = (raw(with_wells(SCREEN), level=level) for level in (2e4, 5e4))
    table = pd.concat([early.assign(time=24), late.assign(time=72)])
    assert_settled(table, where={"time": 72})


def test_counts_on_the_day_of_dosing_are_no_controls():
    at_dosing = with_wells(SCREEN, viability=0.4).tail(len(SAMPLES))
    assert_right(raw(pd.concat([with_wells(SCREEN).assign(time=72), at_dosing.assign(time=0)])))
    table = raw(pd.concat([with_wells(SCREEN), at_dosing.assign(drug="T0")]))
    assert_settled(table, controls=["DMSO"])


@pytest.mark.parametrize(
    ("drug", "dose", "role"), [("erlotinib", 0, "blank"), ("bortezomib", 10, "pos ctrl")]
)
def test_a_wells_role_overrules_its_drug(drug, dose, role):
    table = with_wells(with_wells(SCREEN).assign(well_type="test"), drug, dose, viability=0)
    assert_right(raw(table.fillna({"well_type": role})))
