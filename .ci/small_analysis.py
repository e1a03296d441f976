"""Read a plain table and a workbook, analyse with SMILES, draw the reports, and compare."""

import tempfile
from pathlib import Path

import ctrp_wishart as cw
from ctrp_wishart.cli import main
from ctrp_wishart.data.simulated import write_simulated_archive

WORKBOOK = Path(__file__).parents[1] / "tests/readers/cases/unit_breeze.xlsx"


def command(*arguments: str | Path) -> None:
    main([str(argument) for argument in arguments], standalone_mode=False)


with tempfile.TemporaryDirectory() as temporary:
    folder = Path(temporary)
    table, drugs, auc = folder / "screen.csv", folder / "drugs.csv", folder / "auc.csv"
    screen = cw.load_ctrp(write_simulated_archive(folder / "archive.zip", n_drugs=30))
    rows = screen.responses[["drug_id", "sample", "dose", "response"]]
    rows.set_axis(["drug_id", "sample", "dose_uM", "viability"], axis=1).to_csv(table, index=False)
    screen.drugs[["name", "moa", "smiles"]].to_csv(drugs)
    means = rows.groupby(["drug_id", "sample"], observed=True)["response"].mean()
    means.rename("AUC").to_csv(auc)

    command("inspect", WORKBOOK)
    quick = ["--k", "2", "--methods", "em,em-moe", "--resamples", "2", "--jobs", "1"]
    command("run", table, "--drugs", drugs, "-o", folder / "run", *quick)
    command("similar", folder / "run", screen.drugs["name"].iloc[0])
    command("run", auc, "-o", folder / "summaries", "--resamples", "2", "--jobs", "1")
    command("compare", auc, "--reference", folder / "run", "-o", folder / "compare")
    for name in ["run", "summaries", "compare"]:
        assert (folder / name / "report.html").is_file(), name
