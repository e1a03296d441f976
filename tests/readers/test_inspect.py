"""What a person is shown of a reading: by ``inspect``, by ``run`` and in the report."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import cli

import ctrp_wishart as cw
from ctrp_wishart.data.dose_overview import median_by_dose

CASES = Path(__file__).parent / "cases"
PLAIN = pd.read_csv(CASES / "expected.csv")


def test_inspect_shows_the_median_at_each_dose_and_the_count_of_rows():
    shown = cli("inspect", CASES / "raw_plates.csv").stdout
    for dose, median in PLAIN.groupby("dose")["viability"].median().items():
        assert re.search(rf" {dose:g} µM +{median:.2f} +of +32 ", shown)
    assert "160 rows read = 128 used + 32 set aside (32 of controls)" in shown
    assert shown.endswith("No doubts about how the file is read.\n")


def test_inspect_ends_with_each_doubt_and_its_flag_settles_it():
    path = CASES / "pool_time_points.csv"
    assert "--where time=VALUE" in cli("inspect", path).stdout.splitlines()[-1]
    assert "No doubts" in cli("inspect", path, "--where", "time=24").stdout


def test_doubts_are_shown_even_where_no_drug_has_a_covariance(tmp_path):
    few = PLAIN[PLAIN["sample"] == "ZQ-11"].assign(dose=PLAIN["dose"] * 1e7)
    few.to_csv(tmp_path / "few.csv", index=False)
    outcome = cli("inspect", tmp_path / "few.csv")
    assert outcome.exit_code == 0 and "--dose-unit" in outcome.stdout.splitlines()[-1]
    assert "No dose-shape clusters can be made" in outcome.stdout


def test_many_doses_are_shown_in_bins():
    doses = np.geomspace(0.001, 100, 90)
    table = pd.DataFrame({"drug": "a", "sample": "x", "dose": doses, "viability": 1 / (1 + doses)})
    medians = median_by_dose(cw.read_screen(table))
    assert len(medians) == 11 and medians["count"].sum() == 90
    assert (
        medians["median"].between(1 / (1 + medians["highest"]), 1 / (1 + medians["lowest"])).all()
    )


def test_a_doubt_is_printed_by_a_quiet_run_and_stands_above_the_reports_findings(tmp_path):
    options = ["--k", "2", "--methods", "em", "--resamples", "2", "--quiet"]
    outcome = cli("run", CASES / "pool_time_points.csv", "-o", tmp_path / "out", *options)
    assert "--where time=VALUE" in outcome.stderr
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert page.index("--where time=VALUE") < page.index("By the doses at which")


@pytest.mark.parametrize(("flag", "highest"), [("0,2", 2), ("1.5", 1.5)])
def test_clip_is_named_with_the_worst_drug_and_settles_the_doubt(tmp_path, flag, highest):
    wild = PLAIN.copy()
    wild.loc[wild["drug"] == "cedrastat", "viability"] += [77] + [0] * 31
    wild.loc[0, "viability"] = 4
    wild.to_csv(path := tmp_path / "wild.csv", index=False)
    assert re.search("cedrastat, alvatinib. --clip", cli("inspect", path).stdout)
    shown = cli("inspect", path, "--clip", flag).stdout
    assert (
        f"2 viabilities were clipped to lie from 0 to {highest}" in shown and "No doubts" in shown
    )
    assert cw.read_screen(path, clip=(0, highest)).responses["response"].max() == highest


def test_flags_name_the_plate_and_the_controls(tmp_path):
    raw = pd.read_csv(CASES / "raw_plates.csv").rename(columns={"Plate": "tray"})
    raw.replace({"Compound": {"DMSO": "ref"}}).to_csv(path := tmp_path / "raw.csv", index=False)
    assert "--controls" in cli("inspect", path).stderr
    shown = cli("inspect", path, "--controls", "ref", "--plate-column", "tray").stdout
    assert "the controls of the same 'tray'" in shown and "No doubts" in shown
