"""A made-up screen with planted classes, in the layout of the CTRP archive."""

import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit

from ctrp_wishart.data import ctrp_archive as layout

# Each class's half-effect dose in µM, steepness, depth of killing and chemical scaffold.
_CLASSES = {
    "Planted: potent": (0.01, 1.0, 0.8, "c1ccc2ncncc2c1"),
    "Planted: intermediate": (0.25, 1.6, 0.9, "c1ccc(cc1)C(=O)NO"),
    "Planted: high dose only": (6.0, 2.0, 0.9, "C1CCN(CC1)S(=O)(=O)C"),
    "Planted: gradual": (0.3, 0.4, 0.5, "c1cc2ccccc2o1"),
}
_SIDE_CHAINS = ("C", "CC", "CO", "CN", "C(F)", "C(=O)", "C(Cl)")
_DOSES = np.array([float(f"{66.4 / 2**step:.2g}") for step in range(15, -1, -1)])


def write_simulated_archive(
    path: Path, *, n_drugs: int = 80, n_lines: int = 150, seed: int = 0
) -> Path:
    """Write the zip. Its last drug is a combination, and the one before has other doses."""
    rng = np.random.default_rng(seed)
    ids, classes = np.arange(1, n_drugs + 1), np.arange(n_drugs) % len(_CLASSES)
    half, steepness, depth, scaffolds = (
        np.array(c)[classes] for c in zip(*_CLASSES.values(), strict=True)
    )
    targets = 2 * classes + rng.integers(2, size=n_drugs)
    lines = np.append(np.arange(n_lines), 0)  # The first line is screened twice.
    sensitivity = sum(
        spread * rng.normal(size=(n_drugs + 8, n_lines))[group]
        for spread, group in [(0.6, classes), (0.5, targets), (0.5, 0 * ids), (1.0, ids)]
    )
    log_half = (np.log(half) + rng.normal(0, 0.2, n_drugs))[:, None] + np.array(sensitivity)
    effect = expit(steepness[:, None, None] * (np.log(_DOSES) - log_half[:, lines, None]))
    viability = 1 - depth[:, None, None] * effect + rng.normal(0, 0.05, effect.shape)

    drug, experiment, dose = np.indices(viability.shape).reshape(3, -1)
    points = pd.DataFrame(
        {
            "experiment_id": experiment + 1,
            "cpd_pv_errorbar": 0.05,
            "cpd_pred_pv": (1 - depth[:, None, None] * effect).ravel(),
            "cpd_avg_pv": viability.ravel(),
            "cpd_conc_umol": _DOSES[dose] * np.where(drug == n_drugs - 2, 1.5, 1),
            "master_cpd_id": ids[drug],
        }
    )[rng.random(len(drug)) > 0.005]
    areas = points.groupby(["experiment_id", "master_cpd_id"])["cpd_avg_pv"].mean() * 15
    names = [f"SIM-{drug_id:03d}" for drug_id in ids[:-1]] + ["SIM-001:SIM-002 (1:1 mol/mol)"]
    members = {
        layout.POINTS: points,
        layout.CURVES: areas.reset_index(name="area_under_curve"),
        layout.COMPOUNDS: {
            "master_cpd_id": ids,
            "cpd_name": names,
            "cpd_status": rng.choice(["FDA", "clinical", "probe", "GE-active"], n_drugs),
            "gene_symbol_of_protein_target": [f"SIMTARGET{target + 1}" for target in targets],
            "cpd_smiles": ["".join(rng.choice(_SIDE_CHAINS, 3)) + core for core in scaffolds],
        },
        layout.EXPERIMENTS: {
            "experiment_id": [*range(1, len(lines) + 1), 1],
            "master_ccl_id": [*lines, 0],
        },
        layout.LINES: {
            "master_ccl_id": range(n_lines),
            "ccl_name": [f"SIMLINE{line}" for line in range(n_lines)],
        },
        layout.PLANTED_CLASSES: {"master_cpd_id": ids, "moa": np.array(list(_CLASSES))[classes]},
    }
    with zipfile.ZipFile(path, "w") as archive:
        for name, table in members.items():
            text = pd.DataFrame(table).to_csv(
                sep="\t", index=False, lineterminator="\r\n", float_format="%.3e"
            )
            text = text.replace("e+0", "e+00").replace("e-0", "e-00")
            archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED, compresslevel=1)
    return path
