"""The figures of docs/similarity.md, by the protocol of benchmarks/relating.py."""

import runpy
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import ctrp_wishart as cw


@pytest.fixture(scope="module")
def benchmark():
    script = Path(__file__).parents[1] / "benchmarks/relating.py"
    return SimpleNamespace(**runpy.run_path(str(script)))


@pytest.fixture(scope="module")
def reference(shared):
    return cw.load_reference("ctrp", data_dir=shared / "data")


def test_targets_and_families_of_ctrp(benchmark, reference):
    figures = benchmark.relate_figures(reference)
    assert figures["scored"] == 258
    assert figures["within_five"] >= 0.75
    assert figures["calls"] >= 75
    assert figures["calls_right"] >= 0.82
    assert figures["family_f1"] >= 0.45
    assert figures["first"] >= 0.59  # What is measured. The aim is 0.61.


def test_families_of_gdsc2_by_name_and_by_id(benchmark, shared):
    by_id = benchmark.gdsc2_by_id(shared / "screens/gdsc2-fitted")
    by_name = benchmark.merged_by_name(by_id)
    assert (len(by_id.drugs), len(by_name.drugs)) == (295, 286)
    for profiles in (by_id, by_name):
        assert benchmark.relate_figures(profiles)["family_f1"] >= 0.42


def test_eleven_clusters_agree_with_the_papers_classes(benchmark, ctrp, reference):
    agreement = benchmark.class_agreement(ctrp, reference)
    assert agreement["relate"] >= 0.27  # What is measured. The aim is 0.30.
    assert agreement["Pearson"] == pytest.approx(0.19, abs=0.005)


def test_shuffled_targets_fall_to_chance(benchmark, reference):
    shuffled = np.random.default_rng(0).permutation(reference.drugs["targets"].to_numpy())
    drugs = reference.drugs.assign(targets=shuffled)
    related = cw.relate(replace(reference, drugs=drugs), n_resamples=1)
    assert benchmark.target_figures(related.targets, drugs)["first"] < 0.06
    assert related.targets["probability"].max() < 0.2
    assert (related.family_targets["q_value"] > 0.05).all()
