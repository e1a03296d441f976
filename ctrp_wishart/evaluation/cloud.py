"""One cloud without groups: a single Gaussian on the matrix logarithm of S."""

from dataclasses import dataclass

import numpy as np
from scipy.special import exprel

from ctrp_wishart.common.types import FloatArray

# The shares of the covariance that may be given over to a sphere.
_SHRINKAGES = np.geomspace(1e-5, 1, 41)
# Identical matrices have no spread, and would have no density.
_LEAST_VARIANCE = 1e-12


@dataclass(frozen=True, eq=False)
class GaussianCloud:
    """A Gaussian over the d = p(p + 1)/2 coordinates of log S."""

    mean: FloatArray
    """(d,)."""
    axes: FloatArray
    """(d, d): the covariance's eigenvectors, as columns."""
    variances: FloatArray
    """(d,): its eigenvalues."""

    @classmethod
    def fit(cls, matrices: FloatArray) -> "GaussianCloud":
        """Fit two or more matrices.

        Drugs are often few beside d, so the covariance is shrunk towards a sphere, by the share
        that best predicts each matrix from the others.
        """
        points = log_coordinates(matrices)
        mean = points.mean(axis=0)
        centred = points - mean
        scatter, axes = np.linalg.eigh(centred.T @ centred)
        scatter = scatter.clip(min=0)
        sphere = max(scatter.mean() / (len(points) - 1), _LEAST_VARIANCE)
        rotated = centred @ axes
        scores = [leave_one_out_score(rotated, share, sphere) for share in _SHRINKAGES]
        share = _SHRINKAGES[np.argmax(scores)]
        return cls(mean, axes, (1 - share) * scatter / len(points) + share * sphere)

    def log_density(self, matrices: FloatArray) -> FloatArray:
        """The (n,) log densities of S itself, which can be compared with a Wishart's."""
        rotated = (log_coordinates(matrices) - self.mean) @ self.axes
        by_axis = np.log(2 * np.pi * self.variances) + rotated**2 / self.variances
        densities: FloatArray = -by_axis.sum(axis=1) / 2 + log_jacobians(matrices)
        return densities

    def draw(self, n: int, rng: np.random.Generator) -> FloatArray:
        """Draw (n, p, p) matrices."""
        rotated = rng.standard_normal((n, len(self.mean))) * np.sqrt(self.variances)
        points = self.mean + rotated @ self.axes.T
        p = int(np.sqrt(2 * len(self.mean)))
        rows, columns = np.tril_indices(p)
        logarithms = np.empty((n, p, p))
        logarithms[:, rows, columns] = points / _entry_weights(p)
        logarithms[:, columns, rows] = points / _entry_weights(p)
        values, vectors = np.linalg.eigh(logarithms)
        return _compose(np.exp(values), vectors)


def log_coordinates(matrices: FloatArray) -> FloatArray:
    """The (n, d) lower triangles of log S, weighted so that their length is the matrix's norm."""
    p = matrices.shape[1]
    values, vectors = np.linalg.eigh(matrices)
    logarithms = _compose(np.log(values), vectors)
    rows, columns = np.tril_indices(p)
    return logarithms[:, rows, columns] * _entry_weights(p)


def log_jacobians(matrices: FloatArray) -> FloatArray:
    """log |det| of the map from the distinct entries of S to ``log_coordinates``.

    With eigenvalues λ it is −Σ log λ_i − Σ_{i<j} log((λ_i − λ_j) / (log λ_i − log λ_j)), plus the
    logs of the entries' weights.
    """
    p = matrices.shape[1]
    logs = np.log(np.linalg.eigvalsh(matrices))
    first, second = np.triu_indices(p, 1)
    # The ratio is λ_j · (e^δ − 1) / δ for δ = log λ_i − log λ_j, which holds at δ = 0 too.
    log_ratios = logs[:, second] + np.log(exprel(logs[:, first] - logs[:, second]))
    of_logarithm: FloatArray = -logs.sum(axis=1) - log_ratios.sum(axis=1)
    return of_logarithm + float(np.log(_entry_weights(p)).sum())


def leave_one_out_score(rotated: FloatArray, share: float, sphere: float) -> float:
    """The summed log density of each point under the fit to the others, up to a constant.

    ``rotated`` are centred points on their principal axes. ``share`` of the covariance is a sphere
    of variance ``sphere``. Leaving out x takes n/(n − 1) · xxᵀ from the scatter, so the
    determinant lemma and the Sherman-Morrison formula give every fit at once.
    """
    n = len(rotated)
    stretch = n / (n - 1)  # A point lies this much further from the others' mean.
    variances = (1 - share) * (rotated**2).sum(axis=0) / (n - 1) + share * sphere
    distances = (rotated**2 / variances).sum(axis=1)
    remaining = 1 - (1 - share) * stretch / (n - 1) * distances
    log_determinants = np.log(variances).sum() + np.log(remaining)
    return float(-(log_determinants + stretch**2 * distances / remaining).sum() / 2)


def carrying_maps(sources: FloatArray, targets: FloatArray) -> FloatArray:
    """For each pair of matrices, the A = target^½ · source^−½ for which A source Aᵀ = target."""
    source_values, source_vectors = np.linalg.eigh(sources)
    target_values, target_vectors = np.linalg.eigh(targets)
    whitening = _compose(1 / np.sqrt(source_values), source_vectors)
    return _compose(np.sqrt(target_values), target_vectors) @ whitening


def _entry_weights(p: int) -> FloatArray:
    """An entry off the diagonal stands for two."""
    rows, columns = np.tril_indices(p)
    return np.where(rows == columns, 1, np.sqrt(2))


def _compose(values: FloatArray, vectors: FloatArray) -> FloatArray:
    """The symmetric matrices with these eigenvalues and eigenvectors."""
    return (vectors * values[:, None, :]) @ vectors.transpose(0, 2, 1)
