"""From the user's choices and a preset to checked settings."""

from collections.abc import Iterable

from ctrp_wishart.common.checks import check_choice, check_count
from ctrp_wishart.errors import InputError
from ctrp_wishart.models.methods import is_bayesian
from ctrp_wishart.models.validation import check_n_components
from ctrp_wishart.records.settings import FAMILIES, GATES, METHODS, PRESETS, STRUCTURES, Settings

_DRUGS_PER_CLUSTER = 6
_HIGHEST_K = 11
_PAPER_HIGHEST_BAYESIAN_K = 8
_FEWEST_DRAWS = 50


def make_settings(
    n_drugs: int,
    *,
    k: int | Iterable[int] | None,
    methods: Iterable[str] | None,
    preset: str,
    structure: str | None,
    gate: str,
    seed: int,
    n_chains: int,
    n_draws: int,
    n_warmup: int,
    n_resamples: int,
    family: str = "wishart",
) -> Settings:
    """Check the arguments of ``analyze``, and fill in those that are None from the preset."""
    preset = check_choice("preset", preset, PRESETS)
    if not structure:
        structure = "tanimoto" if preset == "paper" else "fingerprint"
    methods = _checked_methods(methods)
    if k is None:
        ks = {method: _default_ks(method, preset, n_drugs) for method in methods}
    else:
        given_ks = _checked_ks(k, n_drugs)
        ks = {method: list(given_ks) for method in methods}
    return Settings(
        preset=preset,
        ks=ks,
        seed=check_count(seed, "seed", minimum=0),
        structure=check_choice("structure", structure, STRUCTURES),
        gate=check_choice("gate", gate, GATES),
        n_chains=check_count(n_chains, "n_chains"),
        n_draws=check_count(n_draws, "n_draws", minimum=_FEWEST_DRAWS),
        n_warmup=check_count(n_warmup, "n_warmup", minimum=0),
        n_resamples=check_count(n_resamples, "n_resamples"),
        family=check_choice("family", family, FAMILIES),
    )


def repeating_call(settings: Settings, *, k_was_given: bool) -> str:
    """The call of ``analyze`` that repeats a run with these settings."""
    arguments = dict(vars(settings))
    del arguments["ks"]
    methods = list(settings.ks)
    arguments["methods"] = methods
    # Given values of K hold for every method. The preset's may differ by method.
    arguments["k"] = settings.ks[methods[0]] if k_was_given else None
    listed = ", ".join(f"{name}={value!r}" for name, value in arguments.items())
    return f"cw.analyze(data, {listed})"


def highest_default_k(n_drugs: int) -> int:
    """The most clusters that are worth trying unasked."""
    return min(_HIGHEST_K, n_drugs // _DRUGS_PER_CLUSTER)


def _checked_methods(methods: Iterable[str] | None) -> list[str]:
    """The methods asked for, each once and in the order of ``METHODS``."""
    if methods is None:
        return list(METHODS)
    asked = [methods] if isinstance(methods, str) else list(methods)
    if not asked:
        raise InputError(f"No method is given. Choose from {', '.join(METHODS)}.")
    for method in asked:
        check_choice("method", method, METHODS)
    return [method for method in METHODS if method in asked]


def _checked_ks(k: int | Iterable[int], n_drugs: int) -> list[int]:
    asked = list(k) if isinstance(k, Iterable) else [k]
    if not asked:
        raise InputError("k is empty. Give a number of clusters, or several such as range(2, 12).")
    return sorted({check_n_components(each, n_drugs) for each in asked})


def _default_ks(method: str, preset: str, n_drugs: int) -> list[int]:
    highest = highest_default_k(n_drugs)
    if preset == "paper" and is_bayesian(method):
        highest = min(highest, _PAPER_HIGHEST_BAYESIAN_K)
    if highest <= 2:
        # With so few drugs, the question is whether there are two clusters or one.
        return [1, 2]
    return list(range(2, highest + 1))
