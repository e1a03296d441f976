"""One screen, written in random combinations of the forms that labs use."""

import gzip
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
import pytest

import ctrp_wishart as cw

DOSES = [0.003, 0.03, 0.3, 3.0, 30.0]
DRUGS = ["007", "5-FU", "NA", "β-lapachone", "taxol"]
SAMPLES = ["697", "A549", "HL-60", "K-562", "MCF7", "PC-3"]

# A header, the number for a dose in µM, and the unit that a further column or each cell states.
DOSE_FORMS = [
    ("dose", lambda dose: dose, None),
    ("Conc (nM)", lambda dose: dose * 1e3, None),
    ("Small Mol Concentration (µM)", lambda dose: dose, None),
    ("drug_conc_mmol_per_L", lambda dose: dose / 1e3, None),
    ("Concentration", lambda dose: dose / 1e6, None),
    ("log10 dose [M]", lambda dose: np.log10(dose) - 6, None),
    ("Dose (-log10 M)", lambda dose: 6 - np.log10(dose), None),
    ("ln(conc uM)", np.log, None),
    ("conc", lambda dose: dose * 1e3, "column"),
    ("Dose", lambda dose: dose * 1e3, "cell"),
]
# A header, the value for a viability, and what a warning may then say.
RESPONSE_FORMS = [
    ("viability", lambda viability: viability, None),
    ("% of control", lambda viability: 100 * viability, None),
    ("Percent inhibition", lambda viability: 100 - 100 * viability, None),
    ("fraction dead", lambda viability: 1 - viability, None),
    ("GR value", lambda viability: viability, None),
    ("log2FC", np.log2, None),
    ("Fold change", lambda viability: viability, None),
    ("Response", lambda viability: 100 - 100 * viability, "percent-inhibition"),
    ("Activity", lambda viability: 100 * viability - 100, "activity"),
    ("xq", lambda viability: viability, "'xq' is taken"),
]


@dataclass
class Written:
    """A table on its way to a file, with what its reader should find."""

    table: pd.DataFrame
    expected: pd.DataFrame
    doubts: list = field(default_factory=list)
    """Words of which every warning must have one."""
    must_say: str = ""
    """Where the values cannot be right, what a warning or error has to name."""


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def true_screen(rng):
    n_replicates = pick(rng, [1, 1, 2, 3])
    levels = {"drug": DRUGS, "sample": SAMPLES, "replicate": range(n_replicates), "dose": DOSES}
    table = pd.MultiIndex.from_product(levels.values(), names=levels).to_frame(index=False)
    half = rng.lognormal(0, 1.2, len(DRUGS) * len(SAMPLES)).repeat(n_replicates * len(DOSES))
    viability = 0.1 + 0.9 / (1 + table["dose"] / half) + rng.normal(0, 0.02, len(table))
    return table.assign(viability=viability.round(3))


def append(written, rows):
    written.table = pd.concat([written.table, rows], ignore_index=True)


def add_no_replicates(rng, written):
    """Rows that must not be averaged with the others."""
    table = written.table
    others = table.sample(frac=0.5, random_state=rng).eval("viability = viability * 0.5")
    kind = pick(rng, [None, None, "failed", "combination", "condition"])
    if kind == "failed":
        name, good, bad = pick(
            rng, [("QC", "pass", "FAIL"), ("excluded", 0, 1), ("zz", "ok", "bad")]
        )
    elif kind == "combination":
        name, good, bad = pick(rng, [("Drug B", "none", "olaparib"), ("conc2", 0, 0.5)])
    elif kind == "condition":
        name, good, bad = pick(
            rng, [("hours", 24, 72), ("medium", "RPMI", "DMEM"), ("zz", "u", "v")]
        )
        written.must_say = name
    else:
        return
    written.table = table.assign(**{name: good})
    append(written, others.assign(**{name: bad}))


def make_raw(rng, written):
    """A signal with a level and a background for each plate, and controls in one of four ways."""
    table = written.table
    plates = table["sample"] + np.where(table["drug"].isin(DRUGS[:2]), "-a", "-b")
    has_plates = rng.random() < 0.6
    table["plate"] = plates if has_plates else table["sample"]
    size = pick(rng, [1.0, 400.0, 2e5])
    level = {plate: size * rng.uniform(0.5, 2.5) for plate in table["plate"].unique()}
    one_per_plate = table.drop_duplicates("plate")
    way = pick(rng, ["zero", "drug", "dose", "column"])
    background = 0.0
    if way == "column":
        table["DMSO signal"] = table["plate"].map(level)
    else:
        mark = {"zero": {"dose": 0.0}, "drug": {"drug": "Vehicle", "dose": np.nan}}
        controls = one_per_plate.assign(viability=1.0, **mark.get(way, {"dose": -1.0}))
        append(written, controls)
        if rng.random() < 0.5:
            background = 0.1
            append(written, one_per_plate.assign(viability=0.0, drug="blank", dose=np.nan))
    table = written.table
    table["viability"] = (table["viability"] + background) * table["plate"].map(level)
    if not has_plates:
        del table["plate"]
    return pick(rng, ["Luminescence", "OD570", "cell_count", "raw signal"])


def write_doses(rng, table):
    header, convert, place = pick(rng, DOSE_FORMS)
    doses = table["dose"]
    cells = convert(doses.where(doses > 0)).map("{:.12g}".format, na_action="ignore").astype(object)
    if place == "cell":
        cells = cells.map(lambda text: f"{text} nM", na_action="ignore")
    if place == "column":
        table[pick(rng, ["unit", "Conc. Units", "dose_uom"])] = "nM"
    zero = "-inf" if "ln" in header else "0"
    table["dose"] = cells.mask(doses == 0, zero).mask(doses == -1, "DMSO")
    return header


def write(rng):
    truth = true_screen(rng)
    written = Written(truth.copy(), truth)
    add_no_replicates(rng, written)
    if rng.random() < 0.35:
        response = make_raw(rng, written)
    else:
        if rng.random() < 0.3:
            append(written, written.table.head(10).assign(drug="DMSO", viability=1.0))
        response, convert, doubt = pick(rng, RESPONSE_FORMS)
        written.table["viability"] = convert(written.table["viability"])
        written.doubts += [doubt] if doubt else []
    names = {
        "drug": pick(rng, ["drug", "Compound Name", "Small Molecule Name", "inhibitor"]),
        "sample": pick(rng, ["sample", "Cell line", "cell.line", "Patient ID"]),
        "replicate": pick(rng, ["replicate", "Rep", "operator"]),
        "dose": write_doses(rng, written.table),
        "viability": response,
    }
    table = written.table.rename(columns=names).sample(frac=1, random_state=rng)
    written.table = table[rng.permutation(table.columns)]
    return written


def save(rng, table, path):
    container = pick(rng, ["text", "text", "text", "sheets", "parquet"])
    if container == "parquet":
        table.astype(dict.fromkeys(table.select_dtypes(exclude="number"), "string")).to_parquet(
            path, index=False
        )
    elif container == "sheets":
        with path.open("wb") as file, pd.ExcelWriter(file, engine="openpyxl") as book:
            table[::2].to_excel(book, sheet_name="one", index=False)
            table[1::2].to_excel(book, sheet_name="two", index=False)
    else:
        text = table.to_csv(
            index=False, sep=pick(rng, ",;\t"), lineterminator=pick(rng, ["\n", "\r\n"])
        )
        title = pick(rng, ["", "Screen of May\n\n"])
        content = (title + text).encode(pick(rng, ["utf-8", "utf-8-sig", "utf-16"]))
        path.write_bytes(pick(rng, [bytes, gzip.compress])(content))


def in_order(table):
    table = table.astype({"drug": str, "sample": str}).assign(dose=table["dose"].round(9))
    return table.sort_values(["drug", "sample", "dose", "viability"], ignore_index=True)


@pytest.mark.parametrize("seed", range(150))
def test_the_values_are_right_or_the_cause_is_named(seed, tmp_path):
    rng = np.random.default_rng(seed)
    written = write(rng)
    save(rng, written.table, tmp_path / "screen")
    screen = cw.read_screen(tmp_path / "screen")

    assert screen.row_counts.read == len(written.table)
    if written.must_say:
        assert any(f"--where {written.must_say}=" in text for text in screen.source.warnings)
        return
    for warning in screen.source.warnings:
        assert any(doubt in warning for doubt in written.doubts), warning
    found = screen.responses.set_axis(["drug", "sample", "dose", "viability"], axis=1)
    expected = in_order(written.expected.drop(columns="replicate"))
    pd.testing.assert_frame_equal(in_order(found), expected, atol=1e-6)
    assert screen.drugs.index.tolist() == sorted(DRUGS)


def test_one_drug_written_as_inhibition_is_named():
    table = true_screen(np.random.default_rng(0))
    table["viability"] = table["viability"].mask(table["drug"] == "taxol", 1 - table["viability"])
    [warning] = cw.read_screen(table).source.warnings
    assert "viability of taxol rises" in warning


@pytest.mark.parametrize("twin", ["TAXOL", "taxol.", "tax ol", "ｔａｘｏｌ"])
def test_two_spellings_of_a_name_are_named(twin):
    table = true_screen(np.random.default_rng(0))
    table.loc[table.index[-1], "drug"] = twin
    [warning] = cw.read_screen(table).source.warnings
    assert twin in warning and "stay apart" in warning
