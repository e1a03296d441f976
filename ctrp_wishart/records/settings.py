"""The choices that define an analysis. Free of numpy and pandas: the command line imports it."""

from dataclasses import dataclass

BAYESIAN_METHODS = ("bayes", "bayes-moe")
METHODS = ("em", "em-moe", *BAYESIAN_METHODS)
PRESETS = ("default", "paper")
STRUCTURES = ("fingerprint", "tanimoto", "none")
GATES = ("drug", "selectivity", "all")
FAMILIES = ("wishart", "inverse-wishart")

METHOD_NAMES = {
    "em": "Mixture (EM)",
    "em-moe": "Experts (EM)",
    "bayes": "Mixture (Bayesian)",
    "bayes-moe": "Experts (Bayesian)",
    "auc-complete": "AUC, complete linkage",
    "auc-correlation": "AUC correlation",
    "similarity": "Similarity",
}
"""What readers see for each method and baseline."""


@dataclass(frozen=True)
class Settings:
    """What an analysis ran with, after its preset was applied.

    Attributes
    ----------
    preset : {"default", "paper"}
        Whether the priors, the range of K and the choice of K were this package's or the paper's.
    ks : dict of str to list of int
        The numbers of clusters to try, by requested method.
    seed : int
        The seed of every random step.
    structure : {"fingerprint", "tanimoto", "none"}
        The structure covariate: the first principal component of the fingerprints, or of the
        Tanimoto distances, or none.
    gate : {"drug", "selectivity", "all"}
        The experts' covariates: the drug's own (status, structure and the user's), the principal
        components of its AUC, or both.
    n_chains : int
        The number of chains in each Bayesian fit.
    n_draws : int
        The draws kept from each chain.
    n_warmup : int
        The draws discarded at the start of each chain.
    n_resamples : int
        The number of resampled data sets behind each measure of stability.
    family : {"wishart", "inverse-wishart"}
        The distribution of each cluster's matrices.
    """

    preset: str
    ks: dict[str, list[int]]
    seed: int
    structure: str
    gate: str
    n_chains: int
    n_draws: int
    n_warmup: int
    n_resamples: int
    family: str = "wishart"
