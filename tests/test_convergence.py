"""A fit that reports convergence has converged: against enumeration, and between seeds."""

from itertools import combinations, product

import numpy as np
import pytest
from arviz_stats.base import array_stats
from scipy import special, stats
from sklearn.metrics import adjusted_rand_score

import ctrp_wishart as cw
from ctrp_wishart.models.gates import Gate
from ctrp_wishart.models.mcmc.convergence import judge_chains
from ctrp_wishart.models.mcmc.diagnostics import ess, mixing
from ctrp_wishart.models.mcmc.state import Draws
from ctrp_wishart.models.priors import posterior_target
from ctrp_wishart.models.wishart import natural_parameters

pytestmark = pytest.mark.filterwarnings("ignore::ctrp_wishart.FitWarning")

SCALES = np.array([np.eye(2), 8 * np.eye(2), 30 * np.eye(2)])


def exact_coclustering(matrices, n_components):
    """Under the default prior: every labelling is listed, and each ν integrated on a grid."""
    n, p, _ = matrices.shape
    mean_dof = 5 * p + 10
    scale = matrices.mean(axis=0) / mean_dof
    scale_dof = p + 2
    x = np.linspace(-5, 8, 400)
    dof = p - 1 + np.exp(x)
    log_prior = stats.gamma.logpdf(dof, 2, scale=mean_dof / 2) + x

    subsets = np.array(list(product([0, 1], repeat=n)))
    sizes = subsets.sum(axis=1)
    posterior_dof = scale_dof + np.outer(sizes, dof)
    log_dets = np.linalg.slogdet(scale + np.tensordot(subsets, matrices, 1))[1]
    log_joint = np.outer(subsets @ np.linalg.slogdet(matrices)[1], (dof - p - 1) / 2)
    log_joint -= np.outer(sizes, special.multigammaln(dof / 2, p))
    log_joint += special.multigammaln(posterior_dof / 2, p) - posterior_dof / 2 * log_dets[:, None]
    log_masses = special.logsumexp(log_joint + log_prior, axis=1) + special.gammaln(1 + sizes)

    labellings = np.indices([n_components] * n).reshape(n, -1).T
    members = [(labellings == k).astype(float) for k in range(n_components)]
    rows = [np.ravel_multi_index(member.T.astype(int), [2] * n) for member in members]
    probabilities = special.softmax(log_masses[rows].sum(axis=0))
    return sum((member.T * probabilities) @ member for member in members)


@pytest.mark.parametrize("n_draws", [200, 201])
def test_the_diagnostics_are_those_of_arviz(n_draws):
    walks = np.random.default_rng(0).normal(size=(3, n_draws)).cumsum(axis=1)
    noise = np.random.default_rng(1).normal(size=(3, n_draws)) * [[1], [1], [3]]
    for draws in (walks, walks.round(), noise):
        assert mixing(draws).r_hat == pytest.approx(array_stats.rhat(draws), rel=1e-3)
        assert ess(draws) == pytest.approx(array_stats.ess(draws, method="bulk"))
        assert mixing(draws).bulk_ess == ess(draws)


def verdict_on(shifted=None, n_independent=4):
    """Four chains of independent draws, in the last of which one quantity may be shifted."""
    rng = np.random.default_rng(0)
    values = {name: rng.normal(size=(4000, 2)) / 10 for name in ("dof", "scale", "weight")}
    if shifted:
        values[shifted][3000:, 0] += 0.2
    dof = 10 + values["dof"]
    draws = Draws(
        dof=dof,
        natural=natural_parameters(dof, np.exp(values["scale"])[..., None, None] * np.eye(2)),
        coefficients=special.log_softmax(values["weight"], axis=1)[..., None],
        sizes=np.full((4000, 2), 5.0),
        log_likelihood=rng.normal(size=4000),
        labels=np.empty((4000, 0), dtype=np.int16),
    )
    gate = Gate.from_covariates(None, len(SCALES))
    target = posterior_target(cw.Prior(), SCALES, gate, 2, experts=False, fixed_dof=False)
    return judge_chains(target, draws, 4, n_independent)


@pytest.mark.parametrize("shifted", ["dof", "scale", "weight"])
def test_one_chain_that_differs_in_one_quantity_is_seen(shifted):
    assert verdict_on().passes
    assert not verdict_on(shifted).passes
    assert not verdict_on(shifted, n_independent=3).passes


def test_copied_chains_add_no_effective_draws():
    assert verdict_on(n_independent=1).min_ess < 1200 < 3000 < verdict_on().min_ess


@pytest.mark.parametrize("order", [[0, 1, 2], [2, 0, 1]])
def test_components_with_the_same_fixed_dof_are_told_apart(order):
    dof = np.array([20, 20, 40])
    matrices, truth = cw.simulate_mixture(150, [0.3, 0.3, 0.4], dof, SCALES, random_state=0)
    model = cw.BayesianWishartMixture(3, dof=dof[order], random_state=0).fit(matrices)
    assert model.converged_
    assert model.dof_.tolist() == dof[order].tolist()
    assert adjusted_rand_score(truth, model.labels_) == 1
    variances = model.scales_[:, 0, 0]
    assert sorted(variances[model.dof_ == 20]) == pytest.approx([1, 8], rel=0.15)
    assert variances[model.dof_ == 40] == pytest.approx(30, rel=0.15)


def test_chains_stranded_at_a_poor_start_have_not_converged():
    variances = [[1, 1, 1, 1], [2, 2, 2, 2], [50, 50, 1, 1], [1, 1, 50, 50]]
    scales = np.array([np.diag(row) for row in variances])
    matrices, truth = cw.simulate_mixture(120, [0.25] * 4, 30, scales, random_state=0)
    model = cw.BayesianWishartMixture(3, init=truth.clip(0, 2), sampler="paper", random_state=0)
    model.fit(matrices)
    assert model.copied_chains_ == [1, 2, 3]
    assert not model.converged_
    assert any("stayed near init" in message for message in model.warnings_)
    assert cw.BayesianWishartMixture(3, random_state=0).fit(matrices).copied_chains_ == []


def read(shared, responses, drugs):
    screens = shared / "screens"
    return cw.dose_covariances(cw.read_screen(screens / responses, drugs=screens / drugs))


@pytest.fixture(scope="module")
def dietrich(shared):
    return read(shared, "dietrich2018/dietrich2018_long.csv", "dietrich2018/dietrich2018_drugs.csv")


@pytest.fixture(scope="module")
def beat_aml(shared):
    return read(shared, "beataml/beataml_long.csv.gz", "beataml/beataml_drugs.csv")


@pytest.mark.parametrize(
    ("subset_seeds", "fit_seeds"), [(range(100, 120), [0]), ([2], range(10))], ids=["many", "hard"]
)
def test_subsets_of_dietrich_match_enumeration(dietrich, subset_seeds, fit_seeds):
    converged = []
    for subset_seed in subset_seeds:
        matrices = dietrich.matrices[np.random.default_rng(subset_seed).permutation(44)[:11]]
        exact = exact_coclustering(matrices, 3)
        for seed in fit_seeds:
            model = cw.BayesianWishartMixture(3, random_state=seed).fit(matrices)
            converged.append(model.converged_)
            if model.converged_:
                assert np.abs(model.coclustering() - exact).max() < 0.1
    assert np.mean(converged) >= 0.9


@pytest.mark.filterwarnings("ignore::ctrp_wishart.DataWarning")
@pytest.mark.parametrize("k", range(2, 8))
@pytest.mark.parametrize("name", ["dietrich", "beat_aml"])
def test_default_fits_of_small_screens_converge(request, name, k):
    data = request.getfixturevalue(name)
    assert cw.BayesianWishartMixture(k, random_state=0).fit(data.matrices).converged_
    covariates = cw.drug_covariates(data.drugs)
    assert cw.BayesianWishartMoE(k, random_state=0).fit(data.matrices, covariates).converged_


@pytest.mark.parametrize("k", [9, 11])
def test_seeds_agree_on_ctrp(ctrp, k):
    """Few of these fits report convergence, so all are held to what a converged one must meet."""
    labels = [
        cw.BayesianWishartMixture(k, random_state=seed).fit_predict(ctrp.matrices)
        for seed in range(6)
    ]
    assert min(adjusted_rand_score(*pair) for pair in combinations(labels, 2)) >= 0.9


def test_longer_runs_do_not_depend_on_the_jobs(dietrich, monkeypatch):
    # One leg has 4,000 draws, so it cannot clear this bar.
    monkeypatch.setattr("ctrp_wishart.models.mcmc.convergence.LOWEST_ESS", 10_000)
    monkeypatch.setattr("ctrp_wishart.models.mcmc.sampling._MOST_EFFORT", 4)
    model = cw.BayesianWishartMixture(7, n_draws=1000, random_state=0)
    alone = model.fit(dietrich.matrices).posterior_
    assert model.thinning_ > 1
    assert alone["dof"].shape == (4, 1000, 7)
    shared_out = model.set_params(n_jobs=2).fit(dietrich.matrices).posterior_
    np.testing.assert_array_equal(alone["dof"], shared_out["dof"])
