"""Search a reference for each compound in turn."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ctrp_wishart.common.types import FloatArray, IntArray
from ctrp_wishart.data.containers import Profiles
from ctrp_wishart.similarity.comparison.calibration import Calibration
from ctrp_wishart.similarity.comparison.discoveries import q_values
from ctrp_wishart.similarity.comparison.library import build_library
from ctrp_wishart.similarity.comparison.profiles import sensitivity
from ctrp_wishart.similarity.comparison.scoring import FEWEST_SHARED_SAMPLES, Scorer
from ctrp_wishart.similarity.comparison.votes import hold_poll, read_annotations

_MATCH_COLUMNS = {
    "drug_id": str,
    "rank": int,
    "reference_id": str,
    "reference_name": str,
    "score": float,
    "shared_samples": int,
    "q_value": float,
}
_TARGET_COLUMNS = {
    "drug_id": str,
    "rank": int,
    "target": str,
    "probability": float,
    "evidence": str,
}
_MATCHES_KEPT = 500
_LARGEST_Q_ALWAYS_KEPT = 0.25
_MOST_EVIDENCE = 5


@dataclass(frozen=True, eq=False)
class Search:
    """What a reference says of some compounds."""

    matches: pd.DataFrame
    """drug_id, rank, reference_id, reference_name, score, shared_samples, q_value."""
    targets: pd.DataFrame
    """drug_id, rank, target, probability, evidence (reference ids joined by ";")."""
    excluded: dict[str, str]
    """Why a compound was not searched, by its drug_id."""


def search_reference(values: pd.DataFrame, reference: Profiles) -> Search:
    """Rank the reference's drugs and targets for each compound.

    ``values`` is samples × drug_id, lower being more sensitive. Its samples are spelt as in the
    reference, each once; any of the reference's may be absent. A compound keeps its best 500
    matches, and any further one with a q-value of 0.25 or less.
    """
    searcher = _Searcher(reference)
    numbers = values.reindex(searcher.library.samples).to_numpy(dtype=float)
    is_shared = np.isfinite(numbers) & searcher.library.measured.any(axis=1, keepdims=True)

    matches: dict[int, pd.DataFrame] = {}
    targets: dict[int, pd.DataFrame] = {}
    reasons: dict[int, str] = {}
    # In this order, compounds with the same gaps follow each other and share their preparation.
    for column in np.lexsort([*is_shared, is_shared.sum(axis=0)]):
        rows = np.flatnonzero(is_shared[:, column])
        found = searcher.search(values.columns[column], numbers[rows, column], rows)
        if isinstance(found, str):
            reasons[column] = found
        else:
            matches[column], targets[column] = found

    excluded = {values.columns[column]: reasons[column] for column in sorted(reasons)}
    return Search(_joined(matches, _MATCH_COLUMNS), _joined(targets, _TARGET_COLUMNS), excluded)


class _Searcher:
    """Holds what depends on the reference alone."""

    def __init__(self, reference: Profiles) -> None:
        self.library = build_library(reference.values)
        drugs = reference.drugs.loc[self.library.drug_ids]
        self._ids = self.library.drug_ids.to_numpy()
        self._names = drugs["name"].to_numpy()
        self._annotations = read_annotations(drugs)
        self._drugs_by_target = self._annotations.members.T.tolil().rows
        self._calibration = Calibration(self.library, self._annotations)
        self._scorer: Scorer | None = None

    def search(
        self, drug_id: str, values: FloatArray, rows: IntArray
    ) -> tuple[pd.DataFrame, pd.DataFrame] | str:
        """One compound's matches and targets, or the reason why it has none."""
        if len(rows) < FEWEST_SHARED_SAMPLES:
            return f"too few shared samples: {len(rows)}, where {FEWEST_SHARED_SAMPLES} are needed"
        sensitive = sensitivity(values[:, np.newaxis])
        if not sensitive.any():
            return "constant: the same value in every shared sample"

        if self._scorer is None or not np.array_equal(self._scorer.rows, rows):
            self._scorer = Scorer(self.library, rows)
        scorer = self._scorer
        if not scorer.comparable.any():
            return (
                f"too few shared samples: no reference drug was measured on "
                f"{FEWEST_SHARED_SAMPLES} of its samples and varies among them"
            )
        if not scorer.selectivity(sensitive).any():
            return "constant beyond the samples' general sensitivity"

        scores = scorer.scores(sensitive)[0]
        matches = self._matches(drug_id, scorer, sensitive, scores)
        return matches, self._targets(drug_id, scores, len(rows))

    def _matches(
        self, drug_id: str, scorer: Scorer, profile: FloatArray, scores: FloatArray
    ) -> pd.DataFrame:
        best_first = np.argsort(-scores, kind="stable")[: scorer.comparable.sum()]
        rates = q_values(scorer, profile, scores[best_first])
        n_kept = max(_MATCHES_KEPT, int(np.sum(rates <= _LARGEST_Q_ALWAYS_KEPT)))
        kept = best_first[:n_kept]
        return pd.DataFrame(
            {
                "drug_id": drug_id,
                "rank": np.arange(1, len(kept) + 1),
                "reference_id": self._ids[kept],
                "reference_name": self._names[kept],
                "score": scores[kept],
                "shared_samples": scorer.shared_samples[kept],
                "q_value": rates[:n_kept],
            }
        )

    def _targets(self, drug_id: str, scores: FloatArray, n_samples: int) -> pd.DataFrame:
        if not self._annotations.targets:
            return pd.DataFrame()
        poll = hold_poll(scores[np.newaxis], self._annotations, n_samples)
        probabilities = self._calibration.probabilities(poll, n_samples)

        rows: list[tuple[str, int, str, float, str]] = []
        for target, probability in zip(poll.targets[0], probabilities[0], strict=True):
            voters = [drug for drug in self._drugs_by_target[target] if scores[drug] > 0]
            voters.sort(key=lambda drug: -scores[drug])
            if voters:
                evidence = ";".join(self._ids[voters[:_MOST_EVIDENCE]])
                name = self._annotations.targets[target]
                rows.append((drug_id, len(rows) + 1, name, probability, evidence))
        return pd.DataFrame(rows, columns=list(_TARGET_COLUMNS))


def _joined(tables: dict[int, pd.DataFrame], columns: dict[str, type]) -> pd.DataFrame:
    """The compounds' tables in the order of their columns; just the header if all are empty."""
    filled = [tables[column] for column in sorted(tables) if len(tables[column])]
    if not filled:
        return pd.DataFrame(columns=list(columns)).astype(columns)
    return pd.concat(filled, ignore_index=True)
