"""Each drug's responses as a table of samples by doses."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ctrp_wishart.data.containers import Screen
from ctrp_wishart.errors import InputError

# Rounding to two figures moves a concentration by up to 5%.
SAME_DOSE = np.log(1.06)
MAX_DOSES = 200
MAX_CELLS = 500_000_000


@dataclass(frozen=True)
class Curves:
    """One drug's mean responses, NaN where not measured."""

    doses: np.ndarray
    samples: np.ndarray
    """Positions in the screen's sorted samples."""
    values: np.ndarray
    n_rows: int

    def main_range(self) -> tuple[np.ndarray, bool]:
        """The usual doses of the commonest range, and whether a tenth of curves end elsewhere."""
        measured = np.isfinite(self.values)
        top = measured.shape[1] - measured[:, ::-1].argmax(axis=1)
        usual = top == np.bincount(top).argmax()
        return self.doses[measured[usual].mean(axis=0) >= 0.5], bool(usual.mean() < 0.9)

    def at(self, doses: np.ndarray) -> np.ndarray | None:
        gaps = np.abs(np.log(doses[:, None] / self.doses))
        return self.values[:, gaps.argmin(axis=1)] if gaps.min(axis=1).max() <= SAME_DOSE else None

    def interpolated(self, doses: np.ndarray) -> np.ndarray:
        """Linear in log dose, and NaN beyond each curve's own ends."""
        result = np.full((len(self.values), len(doses)), np.nan)
        wanted = np.log(doses)
        patterns, members = np.unique(np.isfinite(self.values), axis=0, return_inverse=True)
        for index, measured in enumerate(patterns):
            known, rows = np.log(self.doses[measured]), members == index
            weights = np.array([np.interp(wanted, known, unit) for unit in np.eye(len(known))])
            weights[:, (wanted < known[0] - SAME_DOSE) | (wanted > known[-1] + SAME_DOSE)] = np.nan
            result[rows] = self.values[rows][:, measured] @ weights
        return result

    def areas(self) -> np.ndarray:
        """Each curve's mean height over log dose, across the main range."""
        doses = self.main_range()[0]
        if len(doses) < 2:
            return np.nanmean(self.values, axis=1)
        return np.trapezoid(self.interpolated(doses), np.log(doses)) / np.log(doses[-1] / doses[0])


def drug_curves(screen: Screen) -> tuple[dict[str, Curves], pd.Index]:
    """The curves of every drug that has responses, and the screen's sorted samples."""
    rows = screen.responses
    drug, sample = (rows[name].astype("category").cat for name in ("drug_id", "sample"))
    samples = sample.categories.sort_values().rename("sample")
    sample_positions = samples.get_indexer(sample.categories)
    drug_codes, sample_codes = drug.codes.to_numpy(), sample.codes.to_numpy()
    doses, responses = rows["dose"].to_numpy(float), rows["response"].to_numpy(float)
    if not ((doses > 0).all() and np.isfinite(responses).all()):
        raise InputError("A screen needs doses above zero and finite responses. Use read_screen.")
    order = np.argsort(drug_codes, kind="stable")
    starts = np.searchsorted(drug_codes[order], np.arange(1, len(drug.categories)))
    curves, n_cells = {}, 0
    for drug_id, own in zip(drug.categories, np.split(order, starts), strict=True):
        if not len(own):
            continue
        dose_codes, distinct = pd.factorize(doses[own], sort=True)
        merged, groups = merge_doses(distinct, np.bincount(dose_codes))
        own_codes, own_samples = pd.factorize(sample_positions[sample_codes[own]], sort=True)
        size = len(own_samples) * len(merged)
        check_cells(n_cells := n_cells + size)
        cells = own_codes * len(merged) + groups[dose_codes]
        with np.errstate(invalid="ignore"):
            means = np.bincount(cells, responses[own], size) / np.bincount(cells, minlength=size)
        curves[drug_id] = Curves(merged, own_samples, means.reshape(-1, len(merged)), len(own))
    return curves, samples


def merge_doses(rising: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Join doses that differ only by rounding: each group's commonest, and each dose's group."""
    groups = np.empty(len(rising), dtype=int)
    merged: list[float] = []
    start = 0
    while start < len(rising):
        end = int(np.searchsorted(rising, rising[start] * np.exp(SAME_DOSE), side="right"))
        groups[start:end] = len(merged)
        merged.append(rising[start + counts[start:end].argmax()])
        start = end
    return np.array(merged), groups


def check_cells(n_cells: int) -> None:
    if n_cells > MAX_CELLS:
        raise InputError(
            f"Drugs × samples × doses exceeds the limit of {MAX_CELLS:,}. "
            "Check the sample column, or analyse a part with --where."
        )
