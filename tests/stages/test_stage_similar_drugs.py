from ctrp_wishart.analysis.stages.similar_drugs import find_similar_drugs


def nearest_share_their_group(similar, truth):
    first = similar.nearest.query("rank == 1")
    return truth[first["drug_id"]].tolist() == truth[first["neighbour_id"]].tolist()


def test_profiles_alone_are_enough(planted, truth):
    similar = find_similar_drugs(planted.auc, planted.drugs, seed=0)
    assert nearest_share_their_group(similar, truth)
    assert similar.nearest["dose_shape"].isna().all()
    assert "combined" in set(similar.scoreboard["view"])


def test_matrices_alone_give_neighbours_but_no_mechanisms(bare, truth):
    similar = find_similar_drugs(None, bare.drugs, seed=0, matrices=bare.matrices)
    assert nearest_share_their_group(similar, truth)
    assert set(similar.skipped) == {"mechanisms", "scoreboard"}
