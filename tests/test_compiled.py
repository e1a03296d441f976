"""The compiled loops: their arithmetic, and how they are compiled and cached."""

import subprocess
import sys
import textwrap

import numpy as np
import pytest
from scipy import special

from ctrp_wishart.models.numerics import cholesky_in_place, log_gamma, normalise_columns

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
        print(flush=True)
        input()
        print(quadruple(1.5), sum(quadruple.for_python.stats.cache_misses.values()), double(1))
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
