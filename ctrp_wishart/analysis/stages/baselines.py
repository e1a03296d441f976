"""Hierarchical clusterings of AUC, to hold the models against."""

from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import squareform
from sklearn.metrics.pairwise import euclidean_distances

from ctrp_wishart.analysis.keys import Clusterings
from ctrp_wishart.analysis.skipping import OptionalSteps
from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.data.annotations import all_classes
from ctrp_wishart.data.containers import DrugCovariances
from ctrp_wishart.evaluation.baselines import complete_auc_block, correlation_tree, cut
from ctrp_wishart.records.analysis import AucHeatmap

_COMPLETE_LINKAGE = "auc-complete"
_CORRELATION = "auc-correlation"
BASELINE_METHODS = (_COMPLETE_LINKAGE, _CORRELATION)


@dataclass(frozen=True, eq=False)
class Baselines:
    """The baselines' clusterings, and the heatmap behind the paper's one."""

    clusterings: Clusterings
    heatmap: AucHeatmap | None
    skipped: dict[str, str]

    @property
    def complete_block(self) -> pd.DataFrame | None:
        """The block of AUC without gaps, experiments × drug_id."""
        return None if self.heatmap is None else self.heatmap.block


def tree_cuts(drugs: pd.DataFrame, ks: Iterable[int]) -> list[int]:
    """Where to cut a tree of these drugs: at these K, and at the number of known classes."""
    n_classes = all_classes(drugs).nunique()
    return sorted({*ks, n_classes}) if n_classes else sorted(ks)


def cluster_by_auc(data: DrugCovariances, ks: Iterable[int]) -> Baselines:
    """Cut each baseline's tree at these K, and at the number of known mechanism classes."""
    cuts = tree_cuts(data.drugs, ks)
    steps = OptionalSteps()
    clusterings: Clusterings = {}

    heatmap = steps.attempt("auc_heatmap", _heatmap, data)
    if heatmap is not None:
        drug_ids = heatmap.block.columns
        clusterings.update(cut(_COMPLETE_LINKAGE, heatmap.drug_linkage, drug_ids, cuts))

    tree = steps.attempt(_CORRELATION, correlation_tree, data)
    if tree is not None:
        clusterings.update(cut(_CORRELATION, tree, data.drugs.index, cuts))
    return Baselines(clusterings, heatmap, steps.skipped)


def _heatmap(data: DrugCovariances) -> AucHeatmap:
    block = complete_auc_block(data)
    return AucHeatmap(
        block=block,
        drug_linkage=_complete_linkage(block.T),
        sample_linkage=_complete_linkage(block),
    )


def _complete_linkage(points: pd.DataFrame) -> FloatArray:
    # scikit-learn takes distances from one matrix product, several times as fast as scipy.
    distances = squareform(euclidean_distances(points.to_numpy()), checks=False)
    tree: FloatArray = linkage(distances, "complete")
    return tree
