"""The choices that define an analysis. Light, since the command line imports it."""

from dataclasses import dataclass

METHODS = ("em", "em-moe", "bayes", "bayes-moe")
PRESETS = ("default", "paper")
STRUCTURES = ("fingerprint", "tanimoto", "none")
GATES = ("drug", "selectivity", "all")


@dataclass(frozen=True)
class Settings:
    """What an analysis ran with, after its preset was applied."""

    preset: str
    ks: dict[str, list[int]]
    """The values of K, by requested method."""
    seed: int
    structure: str
    """The definition of the structure covariate."""
    gate: str
    """The experts' covariates: drug (status, structure, the user's), selectivity, or all."""
    n_chains: int
    n_draws: int
    n_warmup: int
    n_resamples: int


METHOD_NAMES = {
    "em": "Mixture (EM)",
    "em-moe": "Experts (EM)",
    "bayes": "Mixture (Bayesian)",
    "bayes-moe": "Experts (Bayesian)",
    "auc-complete": "AUC, complete linkage",
    "auc-correlation": "AUC correlation",
}
