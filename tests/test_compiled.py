"""The compiled loops: their arithmetic, and how they are compiled and cached."""

import subprocess
import sys
import textwrap

import numba
import numpy as np
import pytest
from scipy import special

import ctrp_wishart as cw
from ctrp_wishart.models import precompile
from ctrp_wishart.models.compiled import CompiledLoop
from ctrp_wishart.models.numerics import (
    cholesky_in_place,
    inverses_and_log_determinants,
    log_gamma,
    normalise_columns,
)

LOOPS = """
from ctrp_wishart.models.compiled import compiled

@compiled
def double(x):
    return 2 * x

@compiled
def quadruple(x):
    return double(double(x))
"""


def test_log_gamma_equals_scipys():
    for x in np.geomspace(1e-8, 1e9, 300):
        assert log_gamma(x) == pytest.approx(special.gammaln(x), rel=1e-12, abs=1e-12)


@pytest.mark.parametrize("scale", [1e-150, 1, 1e150])
def test_the_log_determinant_outlasts_the_range_of_floats(scale):
    matrix = scale * np.cov(np.random.default_rng(0).normal(size=(32, 100)))
    factor = np.tril(matrix)
    assert cholesky_in_place(factor) == pytest.approx(np.linalg.slogdet(matrix).logabsdet)
    np.testing.assert_allclose(factor, np.linalg.cholesky(matrix), atol=1e-12 * np.sqrt(scale))


def test_the_normaliser_of_many_even_components_does_not_underflow():
    scores = np.zeros((500, 1000))
    assert normalise_columns(scores) == pytest.approx(1000 * np.log(500))


def test_two_processes_that_start_together_compile_a_loop_once(tmp_path):
    (tmp_path / "loops.py").write_text(LOOPS)
    script = """
        from loops import double, quadruple
        from ctrp_wishart.models.compiled import awaits_caching
        assert awaits_caching(quadruple)
        print(flush=True)
        input()
        print(quadruple(1.5), sum(quadruple.for_python.stats.cache_misses.values()), double(1))
        assert not awaits_caching(quadruple)
    """
    command = [sys.executable, "-c", textwrap.dedent(script)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "cwd": tmp_path}
    with subprocess.Popen(command, **pipes) as first, subprocess.Popen(command, **pipes) as second:
        for process in (first, second):
            process.stdout.readline()
        for process in (first, second):
            print(file=process.stdin, flush=True)
        printed = sorted(process.stdout.read().strip() for process in (first, second))
    assert printed == ["6.0 0 2", "6.0 1 2"]
    assert first.returncode == second.returncode == 0


@pytest.mark.parametrize("p", [1, 2, 5, 32])
def test_inverses_and_log_determinants_equal_numpys(p):
    roots = np.random.default_rng(0).normal(size=(3, 4, p, p + 3))
    matrices = roots @ roots.swapaxes(-1, -2)
    inverses, log_determinants = inverses_and_log_determinants(matrices)
    np.testing.assert_allclose(inverses, np.linalg.inv(matrices), rtol=1e-8)
    np.testing.assert_allclose(log_determinants, np.linalg.slogdet(matrices).logabsdet)


def test_a_matrix_that_rounding_left_indefinite_is_still_inverted():
    matrices = np.array([np.eye(2), [[1, 1], [1, 1 - 1e-15]]])
    inverses, log_determinants = inverses_and_log_determinants(matrices)
    np.testing.assert_allclose(inverses, np.linalg.inv(matrices))
    assert np.isfinite(log_determinants).all()


def test_precompiling_gives_each_loop_the_types_that_a_fit_gives_it(monkeypatch):
    calls = set()
    call = CompiledLoop.__call__

    def record(loop, *arguments):
        calls.add((loop.__name__, tuple(map(numba.typeof, arguments))))
        return call(loop, *arguments)

    monkeypatch.setattr(CompiledLoop, "__call__", record)
    monkeypatch.setattr(precompile, "awaits_caching", lambda loop: True)
    precompile.precompile_em()
    precompile.precompile_sampler()
    precompiled = calls.copy()
    assert {"run_em", "collapsed_sweeps"} <= dict(precompiled).keys()

    matrices, _ = cw.simulate_mixture(30, [1], [9], [np.eye(3)], random_state=0)
    covariates = np.random.default_rng(0).normal(size=(30, 2))
    cw.WishartMoE(3, n_init=1, random_state=0).fit(matrices, covariates)
    cw.BayesianWishartMoE(3, n_draws=50, n_warmup=0, random_state=0).fit(matrices, covariates)
    assert dict(calls - precompiled).keys().isdisjoint(dict(precompiled))
