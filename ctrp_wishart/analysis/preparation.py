"""What a helper process does before an analysis has work for it."""

from collections.abc import Collection
from importlib import import_module

from ctrp_wishart.records.settings import BAYESIAN_METHODS


def prepare_for_analysis(methods: Collection[str]) -> None:
    """Compile the longest loops of these methods, and import the stages of an analysis."""
    # Importing this module must take no time, so that the helper can be started first of all.
    from ctrp_wishart.models.precompile import precompile_em, precompile_sampler

    if any(method in BAYESIAN_METHODS for method in methods):
        precompile_sampler()  # Meanwhile the analysis compiles and runs EM.
    else:
        precompile_em()
    import_module("ctrp_wishart.analysis.pipeline")
