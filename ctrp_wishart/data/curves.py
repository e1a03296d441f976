"""Each drug's responses as a table of samples by doses."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ctrp_wishart.common.types import FloatArray, IntArray
from ctrp_wishart.data.containers import Screen
from ctrp_wishart.errors import InputError

# Doses this close in log are one dose: rounding to two figures moves a concentration by up to 5%.
SAME_DOSE = np.log(1.06)
MAX_DOSES = 200
MAX_CELLS = 500_000_000
# A dose belongs to the main range if at least this share of that range's curves have it.
_USUAL_DOSE_SHARE = 0.5
# A drug has several ranges if less than this share of its curves end at the commonest top dose.
_SINGLE_RANGE_SHARE = 0.9


class DoseRange(NamedTuple):
    """The doses at which most of a drug's curves were measured."""

    doses: FloatArray
    is_mixed: bool
    """Whether more than a tenth of the curves end at another dose."""


@dataclass(frozen=True)
class Curves:
    """One drug's mean responses."""

    doses: FloatArray
    """In µM, rising."""
    samples: IntArray
    """Positions in the screen's sorted samples."""
    values: FloatArray
    """Samples × doses, NaN where not measured."""
    n_rows: int
    """The number of measurements, before replicates were averaged."""

    def main_range(self) -> DoseRange:
        """The usual doses of the curves that end at the commonest top dose."""
        measured = np.isfinite(self.values)
        n_unmeasured_above = measured[:, ::-1].argmax(axis=1)
        ends = len(self.doses) - n_unmeasured_above
        in_main_range = ends == np.bincount(ends).argmax()
        is_usual = measured[in_main_range].mean(axis=0) >= _USUAL_DOSE_SHARE
        is_mixed = bool(in_main_range.mean() < _SINGLE_RANGE_SHARE)
        return DoseRange(self.doses[is_usual], is_mixed)

    def at(self, doses: FloatArray) -> FloatArray | None:
        """The responses at these doses, up to rounding; None if one of them was not tested."""
        gaps = np.abs(np.log(doses[:, None] / self.doses))
        if gaps.min(axis=1).max() > SAME_DOSE:
            return None
        nearest: IntArray = gaps.argmin(axis=1)
        return self.values[:, nearest]

    def interpolated(self, doses: FloatArray) -> FloatArray:
        """The responses at these doses: linear in log dose, and NaN beyond each curve's ends."""
        result = np.full((len(self.values), len(doses)), np.nan)
        wanted = np.log(doses)
        # Curves that were measured at the same doses share their weights.
        patterns, pattern_of = np.unique(np.isfinite(self.values), axis=0, return_inverse=True)
        for index, measured in enumerate(patterns):
            rows = pattern_of == index
            weights = _interpolation_weights(np.log(self.doses[measured]), wanted)
            result[rows] = self.values[rows][:, measured] @ weights
        return result

    def areas(self) -> FloatArray:
        """Each curve's mean height over log dose, across the main range."""
        doses = self.main_range().doses
        if len(doses) < 2:
            means: FloatArray = np.nanmean(self.values, axis=1)
            return means
        width = np.log(doses[-1] / doses[0])
        heights: FloatArray = np.trapezoid(self.interpolated(doses), np.log(doses)) / width
        return heights


def drug_curves(screen: Screen) -> tuple[dict[str, Curves], pd.Index]:
    """The curves of every drug that has responses, by id, and the screen's sorted samples."""
    doses = screen.responses["dose"].to_numpy(float)
    responses = screen.responses["response"].to_numpy(float)
    if not ((doses > 0).all() and np.isfinite(responses).all()):
        raise InputError("A screen needs doses above zero and finite responses. Use read_screen.")

    sample_column = screen.responses["sample"].astype("category").cat
    samples = sample_column.categories.sort_values().rename("sample")
    sample_codes = sample_column.codes.to_numpy()
    position_of_code = samples.get_indexer(sample_column.categories)

    curves = {}
    n_cells = 0
    for drug_id, rows in _rows_by_drug(screen.responses["drug_id"]).items():
        positions = position_of_code[sample_codes[rows]]
        curves[drug_id] = _mean_curves(positions, doses[rows], responses[rows], n_cells)
        n_cells += curves[drug_id].values.size
    return curves, samples


def merge_doses(rising: FloatArray, counts: IntArray) -> tuple[FloatArray, IntArray]:
    """Join doses that differ only by rounding: each group's commonest, and each dose's group.

    ``rising`` are distinct doses, and ``counts`` say how often each occurs. A group reaches
    ``SAME_DOSE`` above its lowest dose, so a dense series does not chain into one.
    """
    groups = np.empty(len(rising), dtype=int)
    merged: list[float] = []
    start = 0
    while start < len(rising):
        highest = rising[start] * np.exp(SAME_DOSE)
        end = int(np.searchsorted(rising, highest, side="right"))
        commonest = start + counts[start:end].argmax()
        groups[start:end] = len(merged)
        merged.append(rising[commonest])
        start = end
    return np.array(merged), groups


def check_cells(n_cells: int) -> None:
    """Refuse a table of drugs × samples × doses that would not fit in memory."""
    if n_cells > MAX_CELLS:
        raise InputError(
            f"Drugs × samples × doses exceeds the limit of {MAX_CELLS:,}. "
            "Check the sample column, or analyse a part with --where."
        )


def _rows_by_drug(drug_ids: pd.Series) -> dict[str, IntArray]:
    """The positions of each drug's rows. One sort serves all drugs."""
    column = drug_ids.astype("category").cat
    codes = column.codes.to_numpy()
    order = np.argsort(codes, kind="stable")
    starts = np.searchsorted(codes[order], np.arange(1, len(column.categories)))
    blocks = zip(column.categories, np.split(order, starts), strict=True)
    return {drug_id: rows for drug_id, rows in blocks if len(rows)}


def _mean_curves(
    samples: IntArray, doses: FloatArray, responses: FloatArray, n_cells_before: int
) -> Curves:
    """Average one drug's measurements, after earlier drugs took ``n_cells_before`` cells."""
    dose_codes, distinct_doses = pd.factorize(doses, sort=True)
    merged_doses, dose_groups = merge_doses(distinct_doses, np.bincount(dose_codes))
    sample_codes, distinct_samples = pd.factorize(samples, sort=True)
    n_doses = len(merged_doses)
    n_cells = len(distinct_samples) * n_doses
    check_cells(n_cells_before + n_cells)

    cells = sample_codes * n_doses + dose_groups[dose_codes]
    sums = np.bincount(cells, weights=responses, minlength=n_cells)
    counts = np.bincount(cells, minlength=n_cells)
    with np.errstate(invalid="ignore"):  # An unmeasured cell is 0 / 0, which is NaN.
        means = sums / counts
    return Curves(merged_doses, distinct_samples, means.reshape(-1, n_doses), len(responses))


def _interpolation_weights(known: FloatArray, wanted: FloatArray) -> FloatArray:
    """Known × wanted log doses: how much each measured response adds to each wanted one."""
    weights = np.array([np.interp(wanted, known, unit) for unit in np.eye(len(known))])
    below = wanted < known[0] - SAME_DOSE
    above = wanted > known[-1] + SAME_DOSE
    weights[:, below | above] = np.nan
    return weights
