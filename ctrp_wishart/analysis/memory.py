"""Refusing, before it starts, a run that cannot fit in memory.

Every estimate errs low, so as not to refuse a run that fits.
"""

from pathlib import Path

import pandas as pd
import psutil

from ctrp_wishart.data.containers import DrugCovariances, Profiles
from ctrp_wishart.errors import InputError
from ctrp_wishart.records.settings import BAYESIAN_METHODS, Settings

# How many arrays of drugs × drugs are held at once: always, and for each kind of data.
_BASIC_ARRAYS = 3
_ARRAYS_FOR_PROFILES = 3
_ARRAYS_FOR_STRUCTURES = 4
_SAMPLES_BY_DRUGS_ARRAYS = 4
_BYTES_PER_FLOAT = 8
_GIGABYTE = 1e9

# A container's limit, in versions 2 and 1 of Linux's control groups.
_CONTAINER_LIMITS = (
    Path("/sys/fs/cgroup/memory.max"),
    Path("/sys/fs/cgroup/memory/memory.limit_in_bytes"),
)


def check_memory_to_relate(data: Profiles | DrugCovariances) -> None:
    """Raise an ``InputError`` if comparing each two drugs needs more memory than there is."""
    n_drugs = len(data.drugs)
    n_arrays = _BASIC_ARRAYS + _ARRAYS_FOR_STRUCTURES * _has_structures(data.drugs)
    n_floats = n_arrays * n_drugs**2
    what = f"{data.source.name}: {n_drugs:,} drugs"
    remedy = "Give fewer drugs, or more memory."
    if isinstance(data, Profiles):
        n_floats += _ARRAYS_FOR_PROFILES * n_drugs**2 + _SAMPLES_BY_DRUGS_ARRAYS * data.values.size
        what += f" and {len(data.values):,} samples"
        remedy = "Give fewer drugs or more memory, or search for a few drugs with compare."
    _refuse_too_many(n_floats, what, remedy)


def check_memory_to_sample(data: DrugCovariances, settings: Settings) -> None:
    """Raise an ``InputError`` if one sampler's draws of Σ, at all its K, cannot be held."""
    n_doses = len(data.doses)
    n_components = max(sum(settings.ks.get(method, [])) for method in BAYESIAN_METHODS)
    n_draws = settings.n_chains * settings.n_draws
    _refuse_too_many(
        n_draws * n_components * n_doses**2,
        f"{data.source.name}: {n_draws:,} draws for each K, over {n_doses} doses,",
        "Give fewer values of --k, fewer --draws or fewer doses, or use --methods em,em-moe.",
    )


def _has_structures(drugs: pd.DataFrame) -> bool:
    return "smiles" in drugs and bool(drugs["smiles"].notna().any())


def _refuse_too_many(n_floats: int, what: str, remedy: str) -> None:
    needed = n_floats * _BYTES_PER_FLOAT
    available = min([_machine_bytes(), *_limits_in_bytes()])
    if needed > available:
        raise InputError(
            f"{what} need about {needed / _GIGABYTE:.1f} GB of memory, and "
            f"{available / _GIGABYTE:.1f} GB are available. {remedy}"
        )


def _machine_bytes() -> int:
    """What is free on Linux. macOS and Windows free the rest by moving other programs to disk."""
    memory = psutil.virtual_memory()
    return int(memory.available if psutil.LINUX else memory.total)


def _limits_in_bytes() -> list[int]:
    """What a container or ``ulimit -v`` allows."""
    if not psutil.LINUX:
        return []
    address_space, _ = psutil.Process().rlimit(psutil.RLIMIT_AS)
    limits = [] if address_space == psutil.RLIM_INFINITY else [address_space]
    for path in _CONTAINER_LIMITS:
        limit = _text_of(path).strip()
        if limit.isdigit():  # It is "max" where there is none.
            limits.append(int(limit))
    return limits


def _text_of(path: Path) -> str:
    try:
        return path.read_text(encoding="ascii")
    except OSError:
        return ""
