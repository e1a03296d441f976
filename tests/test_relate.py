from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score

import ctrp_wishart as cw

N_GROUPS = 8
GROUP_SIZE = 5
N_GROUPED = N_GROUPS * GROUP_SIZE
N_LONERS = 10


@pytest.fixture(scope="module")
def profiles():
    """Groups that share a target, then drugs with a target each. Every fifth is unannotated."""
    rng = np.random.default_rng(0)
    groups = np.r_[np.repeat(np.arange(N_GROUPS), GROUP_SIZE), N_GROUPS + np.arange(N_LONERS)]
    effects = rng.normal(size=(300, N_GROUPS + N_LONERS))[:, groups]
    ids = [f"d{number}" for number in range(len(groups))]
    values = pd.DataFrame(effects + rng.normal(0, 0.7, effects.shape), columns=ids)
    drugs = pd.DataFrame({"name": ids, "targets": [f"T{group}" for group in groups]}, index=ids)
    drugs.loc[ids[::GROUP_SIZE], "targets"] = None
    return cw.Profiles(values, drugs)


@pytest.fixture(scope="module")
def related(profiles):
    return cw.relate(profiles)


def targets_with(profiles, annotations):
    changed = replace(profiles, drugs=profiles.drugs.assign(targets=annotations))
    return cw.relate(changed, n_resamples=1).targets


def test_families_are_the_planted_groups_and_loners_have_none(related):
    grouped, loners = related.families[:N_GROUPED], related.families[N_GROUPED:]
    assert adjusted_rand_score(grouped["family"], np.arange(N_GROUPED) // GROUP_SIZE) == 1
    assert (grouped["stability"] > 0.9).all()
    assert loners[["family", "stability"]].isna().all(axis=None)
    assert related.family_targets["target"].tolist() == [f"T{n}" for n in range(N_GROUPS)]
    assert (related.family_targets["q_value"] < 0.01).all()


def test_targets_are_found_with_their_evidence_and_loners_get_no_call(related):
    first = related.targets.query("rank == 1").reset_index()
    assert first["target"][:N_GROUPED].tolist() == [f"T{n // GROUP_SIZE}" for n in range(N_GROUPED)]
    assert first["probability"][:N_GROUPED].min() > 0.7
    assert first["probability"][N_GROUPED:].max() < 0.3
    assert set(first["evidence"][1].split(";")) == {"d2", "d3", "d4"}
    assert related.targets.groupby("drug_id")["probability"].is_monotonic_decreasing.all()


@pytest.mark.parametrize("drug", ["d0", "d1", "d41"])
@pytest.mark.parametrize("own", [None, "T5", "A;T0;T12", "Z"])
def test_a_drugs_own_targets_never_reach_its_rows(profiles, related, drug, own):
    annotations = profiles.drugs["targets"].copy()
    annotations[drug] = own
    after = targets_with(profiles, annotations).set_index("drug_id").loc[drug]
    before = related.targets.set_index("drug_id").loc[drug]
    pd.testing.assert_frame_equal(after, before, check_exact=True)


def test_shuffled_targets_give_no_confident_call(profiles):
    shuffled = np.random.default_rng(0).permutation(profiles.drugs["targets"].to_numpy())
    assert targets_with(profiles, shuffled)["probability"].max() < 0.3


@pytest.mark.parametrize("n_annotated", [1, 2, 3, 4])
def test_few_annotated_drugs_give_no_certainty(profiles, n_annotated):
    targets = targets_with(profiles, ["T0"] * n_annotated + [None] * (50 - n_annotated))
    probabilities = targets.set_index("drug_id")["probability"]
    assert probabilities.max() < 0.8
    assert probabilities["d5":].max() < 0.2


def test_neither_order_nor_seed_changes_the_targets(profiles, related):
    turned = cw.relate(replace(profiles, values=profiles.values.iloc[::-1, ::-1]), seed=1)
    before, after = (each.targets.set_index(["drug_id", "rank"]) for each in (related, turned))
    pd.testing.assert_frame_equal(after.loc[before.index], before)


def test_without_annotations_the_tables_keep_their_headers(profiles, related):
    bare = cw.relate(replace(profiles, drugs=profiles.drugs[["name"]]))
    pd.testing.assert_frame_equal(bare.families, related.families)
    pd.testing.assert_frame_equal(bare.targets, related.targets[:0], check_index_type=False)
    assert list(bare.family_targets) == list(related.family_targets)
    assert set(bare.skipped) == {"targets", "mechanisms", "scoreboard"}


@pytest.mark.parametrize("n_samples", [1, 2, 5, 300])
@pytest.mark.parametrize("n_drugs", [3, 4, 13])
def test_tiny_screens_give_finite_tables(profiles, n_samples, n_drugs):
    related = cw.relate(replace(profiles, values=profiles.values.iloc[:n_samples, :n_drugs]))
    assert len(related.neighbours) == n_drugs * (n_drugs - 1)
    assert related.neighbours["score"].between(-1.001, 1.001).all()
    assert related.targets["probability"].between(0, 1).all()


def test_bad_arguments_are_refused(profiles):
    with pytest.raises(cw.InputError, match="needs three"):
        cw.relate(replace(profiles, values=profiles.values.iloc[:, :2]))
    with pytest.raises(cw.InputError, match="n_resamples"):
        cw.relate(profiles, n_resamples=0)
    with pytest.raises(cw.InputError, match="read_profiles"):
        cw.relate(profiles.values)
