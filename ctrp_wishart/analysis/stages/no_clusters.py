"""The results of data that allow no dose-shape clusters."""

from dataclasses import replace

import pandas as pd

from ctrp_wishart.analysis.stages.assignments import ASSIGNMENT_COLUMNS
from ctrp_wishart.analysis.stages.clusters import CLUSTER_COLUMNS, PARAMETER_COLUMNS
from ctrp_wishart.analysis.stages.criteria import SELECTION_COLUMNS
from ctrp_wishart.analysis.stages.inputs import Inputs
from ctrp_wishart.analysis.stages.similar_drugs import SimilarDrugs
from ctrp_wishart.records.settings import Settings
from ctrp_wishart.records.transforms import Transforms
from ctrp_wishart.results import Results

_FIELDS_THAT_NEED_CLUSTERS = (
    "clusters",
    "covariate_gain",
    "stability",
    "drug_stability",
    "groups_supported",
    "held_out",
    "spread_check",
    "agreement",
    "enrichment",
    "example_curves",
    "auc_heatmap",
    "paper_comparison",
    "matrix_comparison",
)


def results_without_clusters(
    inputs: Inputs, similar: SimilarDrugs, settings: Settings, reason: str
) -> Results:
    """What similarity found, with no model and with only the headers of the clusters' tables."""
    return Results(
        data=inputs.data,
        settings=replace(settings, ks={}),
        command="",
        versions={},
        findings=[],
        notes=inputs.notes,
        skipped=dict.fromkeys(_FIELDS_THAT_NEED_CLUSTERS, reason) | similar.skipped,
        models={},
        shown={},
        primary="",
        transforms=Transforms(),
        assignments=pd.DataFrame(columns=ASSIGNMENT_COLUMNS),
        selection=pd.DataFrame(columns=SELECTION_COLUMNS),
        clusters=pd.DataFrame(columns=CLUSTER_COLUMNS),
        parameters=pd.DataFrame(columns=PARAMETER_COLUMNS),
        covariates=None,
        covariate_gain=None,
        stability=None,
        drug_stability=None,
        agreement=None,
        enrichment=None,
        nearest=similar.nearest,
        mechanisms=similar.mechanisms,
        scoreboard=similar.scoreboard,
        example_curves=None,
        auc_heatmap=None,
        paper_comparison=None,
        matrix_comparison=None,
        profiles=inputs.profiles,
        similarity=similar.related,
        drug_map=similar.drug_map,
    )
