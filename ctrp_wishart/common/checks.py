"""Checks of simple arguments."""

from collections.abc import Collection
from numbers import Integral

from ctrp_wishart.errors import InputError


def check_count(value: object, name: str, minimum: int = 1) -> int:
    """The value as a whole number of at least ``minimum``, or an InputError about ``name``."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < minimum:
        raise InputError(f"{name} is {value!r}. Give a whole number of at least {minimum}.")
    return int(value)


def check_choice(name: str, value: object, choices: Collection[str]) -> str:
    """The value if it is one of the choices, or an InputError. ``name`` is what they are."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{value!r} is no {name}. Choose from {', '.join(choices)}.")
    return value
