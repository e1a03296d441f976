"""The direction and scale of normalised responses."""

import numpy as np
import pytest
from lab_screen import (
    KINDS,
    SCREEN,
    assert_doubted,
    assert_right,
    assert_settled,
    assert_values,
    read,
    with_column,
    with_wells,
)

WRITE = {
    "fraction": lambda viability: viability,
    "percent": lambda viability: 100 * viability,
    "inhibition": lambda viability: 1 - viability,
    "percent-inhibition": lambda viability: 100 - 100 * viability,
    "change": lambda viability: viability - 1,
    "activity": lambda viability: 100 * viability - 100,
    "log2-fold-change": np.log2,
    "log10-fold-change": np.log10,
    "ln-fold-change": np.log,
}
HEADERS = {
    "fraction": [
        "Surviving fraction", "rel_viab", "GRvalue", "Fold of control", "Normalized RLU", "T/C",
        "Ratio to DMSO", "FC", "norm_OD", "fraction unaffected",
    ],
    "percent": [
        "% of control", "Viability (%)", "%DMSO", "PoC", "pct_ctrl", "% live cells",
        "Mean viability", "Cell growth [%]", "% Control", "Viability 72h (%)",
        "Viability (% of time-matched control)", "viability_percent_of_max",
        "Viability (mean, n=3)", "Proliferation (%)", "% non-apoptotic cells",
    ],
    "inhibition": ["Fraction dead", "Fraction affected", "lethal_fraction", "Fa"],
    "percent-inhibition": [
        "%Inh", "PERCENT_INHIBITION", "Cytotoxicity (%)", "% cell death", "Growth inhibition (%)",
        "% killing", "Viability reduction (%)", "% Annexin V positive", "pctinhibition",
    ],
    "log2-fold-change": ["LFC", "log2FC", "logFC", "log2(viability)", "log2 ratio"],
    "log10-fold-change": ["log10 survival"],
    "ln-fold-change": ["ln(viability)"],
}  # fmt: skip


def written(screen, header, scale):
    return with_column(screen, "viability", header, WRITE[scale](screen["viability"]))


@pytest.mark.parametrize(
    ("scale", "header"), [(scale, name) for scale in HEADERS for name in HEADERS[scale]]
)
def test_the_header_states_the_scale(scale, header):
    assert_right(written(SCREEN, header, scale))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("header", "scale"),
    [
        ("viability", "fraction"),
        ("viability", "percent"),
        ("% inhibition", "percent-inhibition"),
        ("inhibition", "percent-inhibition"),
        ("inhibition", "inhibition"),
        ("lfc", "log2-fold-change"),
    ],
)
def test_a_stated_scale_holds_for_any_kind_of_screen(kind, header, scale):
    assert_right(written(KINDS[kind], header, scale), KINDS[kind])


@pytest.mark.parametrize("kind", ["usual", "noisy", "weak", "inactive", "potent", "tiny"])
@pytest.mark.parametrize("scale", list(WRITE)[2:])
def test_an_unstated_scale_is_a_doubt_that_the_flag_settles(kind, scale):
    assert_settled(written(KINDS[kind], "response", scale), KINDS[kind], response_unit=scale)


@pytest.mark.parametrize("kind", ["usual", "noisy", "weak", "potent", "tiny"])
@pytest.mark.parametrize(
    ("header", "scale"),
    [("viability", "percent-inhibition"), ("inhibition", "percent"), ("value", "activity")],
)
def test_the_curves_overrule_the_header(kind, header, scale):
    table = written(KINDS[kind], header, scale)
    assert_settled(table, KINDS[kind], response_unit=scale)
    if kind in ("usual", "noisy"):
        assert_values(read(table), KINDS[kind])


@pytest.mark.parametrize("header", ["response", "% effect", "Activity (%)"])
def test_single_doses_do_not_show_their_direction(header):
    screen = KINDS["single dose"].assign(viability=lambda table: table["viability"] ** 0.1)
    assert_settled(
        written(screen, header, "percent-inhibition"), screen, response_unit="percent-inhibition"
    )


def test_controls_at_zero_show_inhibition_at_a_single_dose():
    screen = KINDS["single dose"]
    assert_settled(
        written(with_wells(screen), "response", "percent-inhibition"),
        screen,
        response_unit="percent-inhibition",
    )


@pytest.mark.parametrize("role", ["drug", "sample"])
def test_a_part_on_another_scale_is_doubted(role):
    is_odd = SCREEN[role] == SCREEN[role].iloc[0]
    viability = SCREEN["viability"]
    assert_doubted(SCREEN.assign(viability=viability.where(is_odd, 100 * viability)), "scale")
    assert_doubted(SCREEN.assign(viability=viability.mask(is_odd, 100 * viability)), "scale")


def test_the_one_column_that_behaves_like_a_response_is_taken():
    table = SCREEN.rename(columns={"viability": "Messwert"}).assign(row=range(len(SCREEN)))
    assert_values(read(table))
    assert_settled(table, response_column="Messwert")


def test_two_days_of_viability_are_a_doubt():
    table = SCREEN.rename(columns={"viability": "viability day 3"})
    table["viability day 6"] = SCREEN["viability"] ** 2
    assert_settled(table, response_column="viability day 3")


def test_an_error_bar_or_a_raw_signal_is_no_rival():
    assert_right(SCREEN.assign(viability_sd=0.03, luminescence=SCREEN["viability"] * 5e4, n=3))


def test_wild_values_are_named_and_clipped():
    table = SCREEN.assign(viability=SCREEN["viability"].mask(SCREEN.index == 1, 77))
    assert_doubted(table, "erlotinib.*--clip")
    assert_right(table, table.assign(viability=table["viability"].clip(0, 2)), clip=(0, 2))
