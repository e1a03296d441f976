import numpy as np
import pytest
from scipy.stats import lognorm, multivariate_normal, wishart

from ctrp_wishart.evaluation.cloud import (
    GaussianCloud,
    carrying_maps,
    leave_one_out_score,
    log_coordinates,
    log_jacobians,
)
from ctrp_wishart.models.wishart import unpack

MATRICES = wishart(6, np.diag([1.0, 3.0, 0.2])).rvs(30, random_state=0)


def test_coordinates_keep_the_norm_of_the_logarithm():
    norms = np.linalg.norm(log_coordinates(MATRICES), axis=1)
    assert norms == pytest.approx(np.linalg.norm(np.log(np.linalg.eigvalsh(MATRICES)), axis=1))


@pytest.mark.parametrize("matrix", [MATRICES[0], MATRICES[1], np.diag([2.0, 2.0, 5.0])])
def test_the_jacobian_against_finite_differences(matrix):
    step = 1e-6
    nudges = unpack(step * np.eye(6))
    slopes = (log_coordinates(matrix + nudges) - log_coordinates(matrix - nudges)) / (2 * step)
    expected = np.linalg.slogdet(slopes).logabsdet
    assert log_jacobians(matrix[None]) == pytest.approx([expected], abs=1e-5)


def test_one_dose_is_log_normal():
    values = np.random.default_rng(0).lognormal(1, 0.5, 200)
    densities = GaussianCloud.fit(values[:, None, None]).log_density(values[:, None, None])
    expected = lognorm(np.log(values).std(), scale=np.exp(np.log(values).mean())).logpdf(values)
    assert densities == pytest.approx(expected, abs=0.03)


def test_leaving_one_out_equals_refits():
    points = log_coordinates(MATRICES)
    share = 0.3
    expected = 0
    for left_out, point in enumerate(points):
        others = np.delete(points, left_out, axis=0)
        covariance = (1 - share) * np.cov(others.T, bias=True) + share * 0.7 * np.eye(6)
        expected += multivariate_normal(others.mean(axis=0), covariance).logpdf(point)
    centred = points - points.mean(axis=0)
    rotated = centred @ np.linalg.eigh(centred.T @ centred).eigenvectors
    constant = -points.size * np.log(2 * np.pi) / 2
    assert leave_one_out_score(rotated, share, 0.7) + constant == pytest.approx(expected)


def test_fewer_drugs_than_coordinates_still_predict():
    truth = GaussianCloud(np.zeros(36), np.eye(36), np.linspace(0.05, 0.2, 36))
    rng = np.random.default_rng(0)
    fitted = GaussianCloud.fit(truth.draw(20, rng))
    fresh = truth.draw(500, rng)
    assert 0 < np.mean(truth.log_density(fresh) - fitted.log_density(fresh)) < 4


def test_draws_have_the_clouds_moments():
    cloud = GaussianCloud.fit(MATRICES)
    points = log_coordinates(cloud.draw(20_000, np.random.default_rng(0)))
    assert points.mean(axis=0) == pytest.approx(cloud.mean, abs=0.03)
    assert (points @ cloud.axes).var(axis=0) == pytest.approx(cloud.variances, rel=0.05)


def test_a_map_carries_each_matrix_to_its_target():
    targets = MATRICES[::-1]
    maps = carrying_maps(MATRICES, targets)
    np.testing.assert_allclose(maps @ MATRICES @ maps.transpose(0, 2, 1), targets)
