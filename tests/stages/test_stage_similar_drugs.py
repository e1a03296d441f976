from dataclasses import replace

import pandas as pd

import ctrp_wishart as cw
from ctrp_wishart.analysis.stages.similar_drugs import find_similar_drugs


def nearest_share_their_group(similar, truth):
    first = similar.nearest.query("rank == 1")
    return truth[first["drug_id"]].tolist() == truth[first["neighbour_id"]].tolist()


def keeping(data, rows):
    return replace(data, drugs=data.drugs.iloc[rows], matrices=data.matrices[rows])


def test_the_released_tables_name_only_drugs_with_a_covariance(planted, truth):
    profiles = cw.Profiles(planted.auc, planted.drugs)
    data = keeping(planted, slice(3, None))
    similar = find_similar_drugs(data, profiles, 0, 2, [1, 2, 5])
    pd.testing.assert_frame_equal(similar.related.targets, cw.relate(profiles).targets)
    assert nearest_share_their_group(similar, truth)
    assert set(similar.nearest["neighbour_id"]) == set(data.drugs.index)
    assert similar.nearest["dose_shape"].notna().all()
    assert {"dose_shape", "combined"} <= set(similar.scoreboard["view"])
    for k in (1, 2, 5):
        labels = similar.clusterings["similarity", k]
        assert labels.index.equals(data.drugs.index)
        assert set(labels) == set(range(k))


def test_no_drug_needs_a_covariance(planted):
    profiles = cw.Profiles(planted.auc, planted.drugs)
    similar = find_similar_drugs(keeping(planted, slice(0)), profiles, 0, 2, [2])
    assert similar.nearest.empty
    assert similar.clusterings == {}
    assert len(similar.related.families) == len(planted.drugs)


def test_matrices_alone_give_neighbours_but_no_mechanisms(bare, truth):
    similar = find_similar_drugs(bare, None, 0, 2, [2])
    assert nearest_share_their_group(similar, truth)
    assert set(similar.skipped) == {"mechanisms", "scoreboard"}
