"""Doses to µM, and responses to viability as a fraction."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from ctrp_wishart.data.readers.cells import key
from ctrp_wishart.data.readers.table import Table

_MICROMOLAR = {"M": 1e6, "mM": 1e3, "uM": 1.0, "nM": 1e-3, "pM": 1e-6}
_VIABILITY: dict[str, Callable[[pd.Series], pd.Series]] = {
    "fraction": lambda values: values,
    "percent": lambda values: values / 100,
    "inhibition": lambda values: 1 - values,
    "percent-inhibition": lambda values: 1 - values / 100,
    "log2-fold-change": lambda values: pd.Series(np.exp2(values)),
}


def stated_dose_unit(text: str) -> str | None:
    text = text.casefold().replace("μ", "u").replace("micro", "u").replace("nano", "n")
    text = re.sub(r"(?<=dose)|(?<=concentration)|(?<=conc)(?!entration)", " ", text)
    text = re.sub(r"(?<![a-z])([munp])[ _]m(?![a-z])", r"\1m", text)
    match = re.search(r"(?<![a-z])([munp]?)m(?:ol(?:ar|/?l)?)?(?![a-z])", text)
    return f"{match[1]}M" if match else None


def to_micromolar(table: Table, doses: pd.Series, header: str, unit: str | None) -> pd.Series:
    why = "as given"
    if unit is None:
        if re.search(r"(?i)g\s*[/_]\s*[mu]?l|log2|\bln\b", header):
            raise table.error(f"{header!r} is not a molar or log10 dose. Convert it to µM.")
        is_log = "log" in header.lower() or (doses < 0).mean() > 0.2
        # No screen's highest dose is below 1 nM, so such small numbers are molar.
        is_molar = doses.max() < (-3 + 1e-9 if is_log else 1.001e-3)
        stated = stated_dose_unit(header)
        unit = "log10-" * bool(is_log) + (stated or ("M" if is_molar else "uM"))
        why = "from the header" if stated else "assumed from the values; --dose-unit sets it"
    base = unit.replace("µ", "u").replace("μ", "u").removeprefix("log10-")
    if base not in _MICROMOLAR:
        raise table.error(
            f"--dose-unit is {unit!r}. Use M, mM, uM, nM, pM or log10-M and the like."
        )
    table.notes.append(f"Doses are in {unit} ({why}).")
    with np.errstate(over="ignore"):
        return (10.0**doses if unit.startswith("log10-") else doses) * _MICROMOLAR[base]


def to_viability(table: Table, values: pd.Series, header: str, unit: str | None) -> pd.Series:
    why = "as given"
    if unit is None:
        name, size = key(header), values[np.isfinite(values)].abs().quantile(0.9)
        percent = size > 5 or (size > 1.5 and bool(re.search(r"(?i)%|percent|pct", header)))
        if size > 1000:
            raise table.error(
                f"{header!r} reaches {size:.0f}, like a raw signal. Normalise it to the "
                "controls, or give --response-unit."
            )
        if re.search("foldchange|lfc|log2?fc", name):
            unit = "log2-fold-change"
        elif "inhibition" in name:
            unit = "percent-inhibition" if percent else "inhibition"
        else:
            unit = "percent" if percent else "fraction"
        why = "from the header and values; --response-unit sets it"
    if unit not in _VIABILITY:
        raise table.error(f"--response-unit is {unit!r}. Choose from {', '.join(_VIABILITY)}.")
    table.notes.append(f"Responses are read as {unit} ({why}).")
    with np.errstate(over="ignore"):
        return _VIABILITY[unit](values)
