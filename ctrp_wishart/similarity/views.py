"""Three views of how alike two drugs are. No annotation is used."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.spatial.distance import pdist, squareform

from ctrp_wishart.data.containers import DrugCovariances
from ctrp_wishart.data.structures import structure_similarity
from ctrp_wishart.evaluation.baselines import auc_correlation
from ctrp_wishart.similarity.selectivity import selectivity_profiles

VIEWS = ("dose_shape", "selectivity", "structure")
# Dose shape says little about mechanism, so it only decides between near ties.
_WEIGHTS = {"dose_shape": 0.02, "selectivity": 1.0, "structure": 0.7}
_STRUCTURE_KNEE = 3.0
_N_LENDERS = 10


@dataclass(frozen=True)
class Similarity:
    views: dict[str, np.ndarray]
    """(n, n) scores by name, higher for more alike; always has "combined"."""
    shared_samples: np.ndarray | None


def drug_similarity(data: DrugCovariances) -> Similarity:
    views, shared = {"dose_shape": _dose_shape(data.matrices)}, None
    if data.auc is not None:
        measured = data.auc.notna().to_numpy(float)
        shared = (measured.T @ measured).astype(int)
        views["auc_correlation"] = auc_correlation(data.auc)
        views["selectivity"] = _selectivity(selectivity_profiles(data), shared)
    structure = structure_similarity(data.drugs.get("smiles", []))
    if np.isfinite(np.diag(structure)).sum() > 2:
        if "selectivity" in views:
            views["without_structure"] = _combine(views)
        views["structure"] = structure
    return Similarity(views | {"combined": _combine(views)}, shared)


def neighbour_table(similarity: Similarity, drugs: pd.DataFrame, n: int) -> pd.DataFrame:
    order = ranking(similarity.views["combined"])[:, :n]
    rows, ranks = np.indices(order.shape).reshape(2, -1)
    pairs = rows, order.ravel()
    scores = {"score": similarity.views["combined"]}
    parts = scores | {view: similarity.views.get(view) for view in VIEWS}
    parts["shared_samples"] = similarity.shared_samples
    ids = {"drug_id": drugs.index[rows], "neighbour_id": drugs.index[pairs[1]], "rank": ranks + 1}
    return pd.DataFrame(ids | {k: np.nan if v is None else v[pairs] for k, v in parts.items()})


def ranking(scores: np.ndarray) -> np.ndarray:
    """For each drug the others, nearest first."""
    distances = np.nan_to_num(-scores, nan=1e300)
    np.fill_diagonal(distances, np.inf)
    return np.argsort(distances, axis=1, kind="stable")[:, :-1]


def _dose_shape(matrices: np.ndarray) -> np.ndarray:
    values, vectors = np.linalg.eigh(matrices)
    logarithms = vectors * np.log(np.maximum(values, 1e-300))[:, None] @ vectors.transpose(0, 2, 1)
    distances = pdist(logarithms.reshape(len(matrices), -1))
    return np.exp(-squareform(distances) / (np.median(distances) or 1))


def _selectivity(profiles: np.ndarray, shared: np.ndarray) -> np.ndarray:
    """Correlation, shrunk for few shared samples, with its broadest patterns damped."""
    measured, filled = np.isfinite(profiles).astype(float), np.nan_to_num(profiles)
    squares = (filled**2).T @ measured
    correlation = filled.T @ filled / np.maximum(np.sqrt(squares * squares.T), 1e-12)
    correlation *= shared / (shared + 0.1 * np.median(np.diag(shared)) + 1e-9)
    # The largest eigenvalue that pure noise would give (Marchenko and Pastur).
    knee = (1 + np.sqrt(len(shared) / max(np.median(np.diag(shared)), 1))) ** 2
    return _damped(correlation, knee)


def _damped(scores: np.ndarray, knee: float) -> np.ndarray:
    """Each eigenvalue w becomes w / (w + knee), so that what many drugs share counts for less."""
    values, vectors = np.linalg.eigh(np.where(np.eye(len(scores)), 1, scores))
    values = np.maximum(values, 0)
    return _unit_diagonal(vectors * (values / (values + knee)) @ vectors.T)


def _unit_diagonal(kernel: np.ndarray) -> np.ndarray:
    return kernel / np.sqrt(np.outer(np.diag(kernel), np.diag(kernel)))


def _combine(views: dict[str, np.ndarray]) -> np.ndarray:
    """A weighted mean, in which a view's median stands in for an unknown score."""
    parts = {
        view: np.nan_to_num(views[view], nan=np.nanmedian(views[view]))
        for view in VIEWS
        if view in views
    }
    if "structure" in parts:
        parts["structure"] = _damped(parts["structure"], _STRUCTURE_KNEE)
    mean = np.average(list(parts.values()), axis=0, weights=[_WEIGHTS[view] for view in parts])
    return _blended_with_neighbours(mean) if {"structure", "selectivity"} <= set(parts) else mean


def _blended_with_neighbours(kernel: np.ndarray) -> np.ndarray:
    """One step of diffusion, which links a drug to those that act like its chemical relatives.

    A neighbour lends by how far its score exceeds that of the first drug outside the nearest.
    """
    others = np.where(np.eye(len(kernel)), -np.inf, kernel)
    threshold = np.sort(others, axis=1)[:, max(len(kernel) - _N_LENDERS - 1, 1), None]
    blend = np.eye(len(kernel)) + np.maximum(others - threshold, 0)
    return _unit_diagonal(blend @ kernel @ blend.T)
