from sklearn.metrics import adjusted_rand_score

from ctrp_wishart.analysis.stages.baselines import BASELINE_METHODS, cluster_by_auc


def test_trees_are_also_cut_at_the_number_of_classes(planted, truth):
    baselines = cluster_by_auc(planted, [3])
    assert set(baselines.clusterings) == {(name, k) for name in BASELINE_METHODS for k in (2, 3)}
    for method in BASELINE_METHODS:
        assert adjusted_rand_score(truth, baselines.clusterings[method, 2]) == 1
    assert baselines.complete_block.shape == planted.auc.shape


def test_bare_matrices_have_no_baselines(bare):
    baselines = cluster_by_auc(bare, [2])
    assert baselines.clusterings == {}
    assert baselines.complete_block is None
    assert set(baselines.skipped) == {"auc_heatmap", "auc-correlation"}
