"""One small made-up screen, to be written in many forms, and what reading a form must give."""

import re
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import ctrp_wishart as cw

DRUGS = ("erlotinib", "paclitaxel", "navitoclax", "trametinib")
SAMPLES = ("A549", "MCF7", "HeLa", "K562", "PC9", "HT29")
DOSES = (0.001, 0.01, 0.1, 1.0, 10.0)


def made_up(drugs=DRUGS, samples=SAMPLES, doses=DOSES, noise=0.02, ic50=0.3, seed=0):
    """Hill curves of viability, with doses in µM and a half-way dose near ``ic50``."""
    rng = np.random.default_rng(seed)
    index = pd.MultiIndex.from_product([drugs, samples, doses], names=["drug", "sample", "dose"])
    table = index.to_frame(index=False)
    half_way = np.repeat(ic50 * rng.lognormal(0, 1, len(drugs) * len(samples)), len(doses))
    viability = 0.05 + 0.95 / (1 + table["dose"] / half_way) + rng.normal(0, noise, len(table))
    return table.assign(viability=viability.clip(0.01).round(4))


SCREEN = made_up()
KINDS = {
    "usual": SCREEN,
    "noisy": made_up(noise=0.15),
    "weak": made_up(ic50=200, noise=0.05),
    "inactive": made_up(ic50=1e6, noise=0.05),
    "potent": made_up(ic50=0.001),
    "tiny": made_up(DRUGS[:1], SAMPLES[:1]),
    "single dose": made_up(doses=[1.0], ic50=1),
}


def with_column(table, old, new, values):
    """The table with one column under another header, and with other values."""
    return table.assign(**{old: values}).rename(columns={old: new})


def with_wells(table, drug="DMSO", dose=0, viability=1.0, by=("sample",)):
    """The table with one more row for each group, such as each sample's control."""
    wells = table[list(by)].drop_duplicates().assign(drug=drug, dose=dose, viability=viability)
    return pd.concat([table, wells], ignore_index=True)


def read(table, **options):
    """Read a table, or the text of one, from a CSV file."""
    text = table if isinstance(table, str) else table.to_csv(index=False)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "screen.csv"
        path.write_text(text, encoding="utf-8")
        return cw.read_screen(path, **options)


def assert_values(screen, expected=SCREEN):
    """The screen has just these measurements, in any order."""
    columns = ["drug", "sample", "dose", "viability"]
    got = screen.responses[["drug_id", "sample", "dose", "response"]].set_axis(columns, axis=1)
    got = got.astype({"drug": str, "sample": str}).sort_values(columns)
    want = expected[columns].sort_values(columns)
    assert got[columns[:2]].to_numpy().tolist() == want[columns[:2]].to_numpy().tolist()
    np.testing.assert_allclose(got["dose"], want["dose"], rtol=1e-3)
    np.testing.assert_allclose(got["viability"], want["viability"], atol=1e-3)


def assert_right(table, expected=SCREEN, **options):
    """The table gives the expected values, and no warning."""
    screen = read(table, **options)
    assert screen.source.warnings == ()
    assert_values(screen, expected)
    return screen


def assert_doubted(table, says, **options):
    """Reading the table gives a warning or an error that matches ``says``."""
    try:
        said = " ".join(read(table, **options).source.warnings)
    except cw.InputError as error:
        said = str(error)
    assert re.search(says, said), said


def assert_settled(table, expected=SCREEN, **flags):
    """The table is doubted in words that name the first flag, and the flags settle it."""
    assert_doubted(table, "--" + next(iter(flags)).replace("_", "-"))
    assert_right(table, expected, **flags)
