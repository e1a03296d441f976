"""What a helper process does before an analysis has work for it."""

from collections.abc import Collection
from importlib import import_module


def prepare_for_analysis(methods: Collection[str]) -> None:
    """Compile the loops of these methods while the analysis is loading, and import its stages."""
    # Importing this module must take no time, so that the helper can be started first of all.
    from ctrp_wishart.models.precompile import precompile_em, precompile_sampler

    precompile_em()
    if any(method.startswith("bayes") for method in methods):
        precompile_sampler()
    import_module("ctrp_wishart.analysis.pipeline")
