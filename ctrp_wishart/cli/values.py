"""From the text of a flag to its value. click reports a ValueError as a usage error."""

import re
from pathlib import Path
from typing import NamedTuple

import click

PATH = click.Path(path_type=Path)
_NUMBER_OR_RANGE = re.compile(r"(?P<first>\d{1,4})(?:[-–](?P<last>\d{1,4}))?")


class Condition(NamedTuple):
    """A value that a column must have."""

    column: str
    value: str


def k_range(text: str) -> list[int]:
    """Every K of "5" or "2-11"."""
    match = _NUMBER_OR_RANGE.fullmatch(text.strip())
    if match:
        first = int(match["first"])
        last = int(match["last"] or first)
        if 1 <= first <= last:
            return list(range(first, last + 1))
    raise ValueError(f"{text!r} is not a number such as 5 or a rising range such as 2-11.")


def names(text: str) -> list[str]:
    """The names between commas."""
    return [name.strip() for name in text.split(",") if name.strip()]


def numbers(text: str) -> list[float]:
    """The numbers between commas."""
    return [float(number) for number in names(text)]


def bounds(text: str) -> list[float]:
    """The two numbers of "LOW,HIGH". A single number is the higher, above 0."""
    given = numbers(text.replace(":", ","))
    if len(given) not in (1, 2):
        raise ValueError(f"{text!r} is not of the form LOW,HIGH, such as 0,2.")
    return given if len(given) == 2 else [0.0, *given]


def share_or_auto(text: str) -> float | str:
    """A number, or the word "auto"."""
    return text if text == "auto" else float(text)


def condition(text: str) -> Condition:
    """The two sides of "COLUMN=VALUE"."""
    column, equals, value = text.partition("=")
    if not equals:
        raise ValueError(f"{text!r} is not of the form COLUMN=VALUE.")
    return Condition(column, value)
