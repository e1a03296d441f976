"""Refusing, before it starts, a run that cannot fit in memory."""

from pathlib import Path

from ctrp_wishart.data.containers import Profiles
from ctrp_wishart.errors import InputError

# How many arrays of floats are held at once. Both err low, so that a run that fits is not refused.
_DRUGS_BY_DRUGS_ARRAYS = 14
_SAMPLES_BY_DRUGS_ARRAYS = 4
_BYTES_PER_FLOAT = 8
_GIGABYTE = 1e9

_MACHINE_MEMORY = Path("/proc/meminfo")
# A container's limit, in versions 2 and 1 of Linux's control groups.
_CONTAINER_LIMITS = (
    Path("/sys/fs/cgroup/memory.max"),
    Path("/sys/fs/cgroup/memory/memory.limit_in_bytes"),
)


def check_memory(profiles: Profiles | None) -> None:
    """Raise an ``InputError`` if relating these drugs needs more memory than there is."""
    available = _available_bytes()
    if profiles is None or available is None:
        return
    n_samples, n_drugs = profiles.values.shape
    n_floats = n_drugs * (_DRUGS_BY_DRUGS_ARRAYS * n_drugs + _SAMPLES_BY_DRUGS_ARRAYS * n_samples)
    needed = n_floats * _BYTES_PER_FLOAT
    if needed > available:
        raise InputError(
            f"{profiles.source.name}: {n_drugs:,} drugs and {n_samples:,} samples need about "
            f"{needed / _GIGABYTE:.1f} GB of memory, and {available / _GIGABYTE:.1f} GB are "
            "available. Give fewer drugs or more memory, or search for a few drugs with compare."
        )


def _available_bytes() -> int | None:
    """The lower of the free memory and a container's limit. None where neither is told."""
    limits = []
    for line in _text_of(_MACHINE_MEMORY).splitlines():
        if line.startswith("MemAvailable:"):
            _, kibibytes, _ = line.split()
            limits.append(int(kibibytes) * 1024)
    for path in _CONTAINER_LIMITS:
        limit = _text_of(path).strip()
        if limit.isdigit():  # It is "max" where there is none.
            limits.append(int(limit))
    return min(limits, default=None)


def _text_of(path: Path) -> str:
    try:
        return path.read_text(encoding="ascii")
    except OSError:
        return ""
