"""The statistics of compare and panel, on made-up screens."""

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import fractional_matrix_power
from sklearn.linear_model import Ridge

import ctrp_wishart as cw
from ctrp_wishart.similarity.comparison import FEWEST_SHARED_SAMPLES, search_reference
from ctrp_wishart.similarity.comparison.library import build_library
from ctrp_wishart.similarity.comparison.scoring import _damping
from ctrp_wishart.similarity.panels import choose_samples

N_SAMPLES = 200
N_FAMILIES = 12
FAMILY_SIZE = 5
SAMPLES = pd.Index([f"line{i:03}" for i in range(N_SAMPLES)])
PATTERNS = np.random.default_rng(1).standard_gamma(2, (N_SAMPLES, N_FAMILIES)) / np.sqrt(2)
GENERAL = np.random.default_rng(2).normal(size=(N_SAMPLES, 1))


def measure(families, seed, noise=0.8):
    """One column per entry of ``families``, named "<family>-<position>"."""
    errors = np.random.default_rng(seed).normal(size=(N_SAMPLES, len(families)))
    names = [f"{family}-{i}" for i, family in enumerate(families)]
    return pd.DataFrame(noise * errors - PATTERNS[:, families] - GENERAL, SAMPLES, names)


def as_profiles(values):
    targets = ["T" + name.split("-")[0] for name in values.columns]
    drugs = pd.DataFrame({"name": values.columns, "targets": targets}, index=values.columns)
    return cw.Profiles(values, drugs)


def firsts(table):
    return table[table["rank"] == 1].set_index("drug_id")


def share_with_discovery(values, reference, rate):
    return (firsts(search_reference(values, reference).matches)["q_value"] <= rate).mean()


@pytest.fixture(scope="module")
def reference():
    values = measure(np.repeat(np.arange(N_FAMILIES), FAMILY_SIZE), seed=3)
    return as_profiles(values.mask(np.random.default_rng(4).random(values.shape) < 0.1))


def test_a_compound_finds_its_family_and_its_target(reference):
    found = search_reference(measure([7], seed=5), reference)
    family = set(reference.drugs.index[reference.drugs["targets"] == "T7"])
    best = found.matches.head(FAMILY_SIZE)
    assert set(best["reference_id"]) == family
    assert (best["q_value"] < 0.01).all()
    assert list(best["shared_samples"]) == list(reference.values[best["reference_id"]].count())
    assert found.matches["q_value"].is_monotonic_increasing
    assert found.targets["probability"].is_monotonic_decreasing
    first = found.targets.iloc[0]
    assert (first["target"], set(first["evidence"].split(";"))) == ("T7", family)
    assert first["probability"] > 0.8


def test_a_reference_drug_finds_itself(reference):
    best = firsts(search_reference(reference.values, reference).matches)
    assert list(best["reference_id"]) == list(reference.values.columns)


@pytest.mark.parametrize("unit", [1e-12, 1e9])
def test_a_result_depends_only_on_the_pattern_of_its_own_values(reference, unit):
    values = measure([0, 1, 2], seed=6)
    values.iloc[:150, 0] = np.nan
    values.iloc[120:, 1] = np.nan
    together = search_reference(values, reference)

    alone = (values[["1-1"]].iloc[::-1] + 3).set_axis(["x"], axis="columns") * unit
    found = search_reference(alone, as_profiles(reference.values.iloc[::-1, ::-1]))
    for table, expected in [(found.matches, together.matches), (found.targets, together.targets)]:
        expected = expected[expected["drug_id"] == "1-1"].reset_index(drop=True)
        pd.testing.assert_frame_equal(table, expected.assign(drug_id="x"))


NULL_PROFILES = {
    "skewed": lambda rng, shape: -rng.lognormal(sigma=1.5, size=shape),
    "heavy": lambda rng, shape: rng.standard_cauchy(shape),
    "tied": lambda rng, shape: np.minimum(rng.normal(size=shape), -1.2),
}


@pytest.mark.parametrize("n_samples", [FEWEST_SHARED_SAMPLES, 100])
@pytest.mark.parametrize("kind", NULL_PROFILES)
def test_chance_gives_no_more_discoveries_than_the_rate(kind, n_samples):
    rng = np.random.default_rng(7)
    draw = NULL_PROFILES[kind]
    reference = as_profiles(pd.DataFrame(draw(rng, (N_SAMPLES, 40)), SAMPLES).add_suffix("-"))
    unannotated = cw.Profiles(reference.values, reference.drugs[["name"]])
    values = pd.DataFrame(draw(rng, (n_samples, 300)), SAMPLES[:n_samples]).add_prefix("q")
    # Three standard errors above the rate.
    assert share_with_discovery(values, unannotated, rate=0.1) <= 0.15


def test_general_sensitivity_alone_makes_no_match(reference):
    noise = np.random.default_rng(8).normal(size=(N_SAMPLES, 200))
    general = reference.values.mean(axis="columns").to_numpy()[:, np.newaxis]
    values = pd.DataFrame(general + noise, SAMPLES).add_prefix("q")
    assert values.corrwith(reference.values.iloc[:, 0]).mean() > 0.4
    assert share_with_discovery(values, reference, rate=0.1) <= 0.16


def test_probabilities_fall_with_the_samples_and_hold(reference):
    values = measure(np.tile(np.arange(N_FAMILIES), 8), seed=9, noise=1.3)
    means = []
    for n_samples in (25, 50, N_SAMPLES):
        calls = firsts(search_reference(values.head(n_samples), reference).targets)
        right = calls["target"] == "T" + calls.index.str.split("-").str[0]
        assert right.mean() >= calls["probability"].mean() - 0.1
        means.append(calls["probability"].mean())
    assert means[0] < means[1] < means[2]


def test_a_target_that_the_reference_lacks_gets_no_confident_call(reference):
    without = as_profiles(reference.values.loc[:, reference.drugs["targets"] != "T0"])
    found = search_reference(measure([0] * 20, seed=10), without)
    assert found.targets["probability"].max() < 0.5


def test_compounds_that_cannot_be_searched_get_a_reason(reference):
    values = measure([0, 1], seed=11).assign(flat=0.1)
    values.iloc[FEWEST_SHARED_SAMPLES - 1 :, 0] = np.nan
    found = search_reference(values, reference)
    assert list(found.excluded) == ["0-0", "flat"]
    assert "too few" in found.excluded["0-0"]
    assert "constant" in found.excluded["flat"]
    assert set(found.matches["drug_id"]) == {"1-1"}
    nothing = search_reference(values[["flat"]], reference)
    assert nothing.matches.empty
    assert list(nothing.matches) == list(found.matches)
    assert list(nothing.targets) == list(found.targets)


@pytest.mark.parametrize("n_drugs", [1, 2, 9])
@pytest.mark.parametrize("targets", [None, "T0"])
def test_a_tiny_reference_works(n_drugs, targets):
    values = measure(np.arange(n_drugs), seed=12).assign(flat=1.0, empty=np.nan)
    drugs = pd.DataFrame({"name": values.columns, "targets": None}, index=values.columns)
    drugs.loc["0-0", "targets"] = targets
    reference = cw.Profiles(values, drugs)
    found = search_reference(measure([0], seed=13), reference)
    assert len(found.matches) == n_drugs
    assert found.matches["reference_id"][0] == "0-0"
    assert list(found.targets["target"]) == ([targets] if targets else [])
    assert len(set(choose_samples(reference, 20, SAMPLES))) == 20


def test_what_others_foretell_is_a_ridge_regression(reference):
    library = build_library(reference.values)
    others = library.selectivity[:, 1:]
    ridge = Ridge(alpha=2, fit_intercept=False).fit(others, library.selectivity[:, 0])
    np.testing.assert_allclose(library.foretold[:, 0], ridge.predict(others), atol=1e-10)


def test_damping_is_an_inverse_square_root():
    patterns = np.random.default_rng(14).normal(size=(9, 4))
    expected = fractional_matrix_power(np.eye(9) + patterns @ patterns.T, -0.5)
    np.testing.assert_allclose(np.eye(9) - patterns @ _damping(patterns), expected, atol=1e-10)


def test_panels_are_nested_and_keep_to_the_candidates(reference):
    candidates = SAMPLES[::4]
    panel = choose_samples(reference, 30, candidates)
    assert choose_samples(reference, 10, candidates[::-1]) == panel[:10]
    assert sorted(choose_samples(reference, 999, candidates)) == list(candidates)


def test_a_panel_puts_off_thinly_measured_samples_and_twins(reference):
    first, second = choose_samples(reference, 2, SAMPLES)
    values = reference.values.copy()
    values.loc["twin"] = values.loc[second]
    values.loc[first, values.columns[FAMILY_SIZE:]] = np.nan
    panel = choose_samples(as_profiles(values), 12, values.index)
    assert first not in panel
    # A twin only repeats a measurement, so other samples come between the two.
    assert len({"twin", second} & set(panel[:3])) == 1
