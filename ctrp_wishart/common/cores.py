"""How many jobs a request for ``n_jobs`` stands for."""

from numbers import Integral

from ctrp_wishart.errors import InputError


def check_jobs(n_jobs: int | None) -> None:
    """Raise an ``InputError`` unless this is None or a whole number other than 0."""
    if n_jobs is not None and (not isinstance(n_jobs, Integral) or n_jobs == 0):
        raise InputError(f"n_jobs is {n_jobs!r}. Give a number of jobs, or -1 for every core.")


def count_jobs(n_jobs: int | None) -> int:
    """None is one job, −1 is every core that this process may use, −2 all but one, and so on."""
    check_jobs(n_jobs)
    if n_jobs is None:
        return 1
    if n_jobs > 0:
        return int(n_jobs)
    from joblib import cpu_count  # It imports numpy, for which the command's --help must not wait.

    return max(int(cpu_count()) + 1 + int(n_jobs), 1)
