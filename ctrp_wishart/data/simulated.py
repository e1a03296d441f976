"""A made-up screen with planted classes, in the layout of the CTRP archive."""

import zipfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit

from ctrp_wishart.common.types import FloatArray, IntArray
from ctrp_wishart.data import ctrp_archive as layout


class _PlantedClass(NamedTuple):
    """The logistic curve and the chemistry that the drugs of a class share."""

    moa: str
    half_effect_dose: float
    """In µM."""
    steepness: float
    depth: float
    """The share of cells that a very high dose kills."""
    scaffold: str


_CLASSES = (
    _PlantedClass("Planted: potent", 0.01, 1.0, 0.8, "c1ccc2ncncc2c1"),
    _PlantedClass("Planted: intermediate", 0.25, 1.6, 0.9, "c1ccc(cc1)C(=O)NO"),
    _PlantedClass("Planted: high dose only", 6.0, 2.0, 0.9, "C1CCN(CC1)S(=O)(=O)C"),
    _PlantedClass("Planted: gradual", 0.3, 0.4, 0.5, "c1cc2ccccc2o1"),
)
_TARGETS_PER_CLASS = 2
_STATUSES = ("FDA", "clinical", "probe", "GE-active")
_SIDE_CHAINS = ("C", "CC", "CO", "CN", "C(F)", "C(=O)", "C(Cl)")
_SIDE_CHAINS_PER_DRUG = 3

# CTRP's usual series: two-fold dilutions, written with two figures.
_TOP_DOSE = 66.4
_N_DOSES = 16
_DOSES = np.array([float(f"{_TOP_DOSE / 2**step:.2g}") for step in reversed(range(_N_DOSES))])
_OFF_GRID_FACTOR = 1.5

# Standard deviations of the log half-effect dose: between lines, by who shares the shift ...
_CLASS_SPREAD = 0.6
_TARGET_SPREAD = 0.5
_GENERAL_SPREAD = 0.5
_DRUG_SPREAD = 1.0
# ... and between the drugs of a class.
_POTENCY_SPREAD = 0.2

_NOISE = 0.05
_MISSING_SHARE = 0.005


def write_simulated_archive(
    path: Path, *, n_drugs: int = 80, n_lines: int = 150, seed: int = 0
) -> Path:
    """Write the zip at ``path``, and return that path. One seed always gives the same bytes.

    It has the quirks of the real archive: its last drug is a combination, the one before has
    other doses, its first cell line is screened twice, and a few points are missing.
    """
    rng = np.random.default_rng(seed)
    drugs = _draw_drugs(n_drugs, rng)
    line_of_experiment = np.append(np.arange(n_lines), 0)
    log_half_doses = _draw_log_half_doses(drugs, n_lines, rng)
    true_viability = _viability(drugs, log_half_doses[:, line_of_experiment])
    points = _measure(drugs, true_viability, rng)
    members = {
        layout.POINTS: points,
        layout.CURVES: _areas(points),
        layout.COMPOUNDS: _compounds(drugs, rng),
        layout.EXPERIMENTS: _experiments(line_of_experiment),
        layout.LINES: _lines(n_lines),
        layout.PLANTED_CLASSES: drugs[["master_cpd_id", "moa"]],
    }
    with zipfile.ZipFile(path, "w") as archive:
        for name, table in members.items():
            undated = zipfile.ZipInfo(name)
            archive.writestr(undated, _as_ctrp_text(table), zipfile.ZIP_DEFLATED, compresslevel=1)
    return path


def _draw_drugs(n_drugs: int, rng: np.random.Generator) -> pd.DataFrame:
    """One row per drug: the fields of its class, its id, and the numbers of class and target."""
    classes = np.arange(n_drugs) % len(_CLASSES)
    drugs = pd.DataFrame([_CLASSES[number] for number in classes])
    drugs["master_cpd_id"] = np.arange(1, n_drugs + 1)
    drugs["class"] = classes
    drugs["target"] = _TARGETS_PER_CLASS * classes + rng.integers(_TARGETS_PER_CLASS, size=n_drugs)
    return drugs


def _draw_log_half_doses(drugs: pd.DataFrame, n_lines: int, rng: np.random.Generator) -> FloatArray:
    """Drugs × lines: the log of the dose with half the full effect."""
    n_drugs = len(drugs)
    most_groups = n_drugs + _TARGETS_PER_CLASS * len(_CLASSES)

    def shifts(group_of_drug: IntArray, spread: float) -> FloatArray:
        """A shift for each line, which the drugs of one group share."""
        return spread * rng.normal(size=(most_groups, n_lines))[group_of_drug]

    resistance = (
        shifts(drugs["class"].to_numpy(), _CLASS_SPREAD)
        + shifts(drugs["target"].to_numpy(), _TARGET_SPREAD)
        + shifts(np.zeros(n_drugs, dtype=int), _GENERAL_SPREAD)
        + shifts(drugs["master_cpd_id"].to_numpy(), _DRUG_SPREAD)
    )
    of_class: FloatArray = np.log(drugs["half_effect_dose"].to_numpy())
    of_drug = of_class + rng.normal(0, _POTENCY_SPREAD, n_drugs)
    return of_drug[:, None] + resistance


def _viability(drugs: pd.DataFrame, log_half_doses: FloatArray) -> FloatArray:
    """Drugs × experiments × doses, without noise, from drugs × experiments."""
    steepness = drugs["steepness"].to_numpy()[:, None, None]
    depth = drugs["depth"].to_numpy()[:, None, None]
    effect = expit(steepness * (np.log(_DOSES) - log_half_doses[:, :, None]))
    viability: FloatArray = 1 - depth * effect
    return viability


def _measure(
    drugs: pd.DataFrame, true_viability: FloatArray, rng: np.random.Generator
) -> pd.DataFrame:
    """The table of points: one row per drug, experiment and dose, with noise and gaps."""
    measured = true_viability + rng.normal(0, _NOISE, true_viability.shape)
    drug, experiment, dose = (positions.ravel() for positions in np.indices(measured.shape))
    is_off_grid = drug == len(drugs) - 2
    points = pd.DataFrame(
        {
            "experiment_id": experiment + 1,
            "cpd_pv_errorbar": _NOISE,
            "cpd_pred_pv": true_viability.ravel(),
            "cpd_avg_pv": measured.ravel(),
            "cpd_conc_umol": _DOSES[dose] * np.where(is_off_grid, _OFF_GRID_FACTOR, 1),
            "master_cpd_id": drugs["master_cpd_id"].to_numpy()[drug],
        }
    )
    return points[rng.random(len(points)) > _MISSING_SHARE]


def _areas(points: pd.DataFrame) -> pd.DataFrame:
    """The AUC on CTRP's scale, where each step of dilution is one unit wide."""
    heights = points.groupby(["experiment_id", "master_cpd_id"])["cpd_avg_pv"].mean()
    areas = heights * (_N_DOSES - 1)
    return areas.reset_index(name="area_under_curve")


def _compounds(drugs: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    names = [f"SIM-{drug_id:03d}" for drug_id in drugs["master_cpd_id"]]
    names[-1] = "SIM-001:SIM-002 (1:1 mol/mol)"
    statuses = rng.choice(_STATUSES, len(drugs))
    smiles = []
    for scaffold in drugs["scaffold"]:
        side_chains = rng.choice(_SIDE_CHAINS, _SIDE_CHAINS_PER_DRUG)
        smiles.append("".join(side_chains) + scaffold)
    targets = [f"SIMTARGET{target + 1}" for target in drugs["target"]]
    return pd.DataFrame(
        {
            "master_cpd_id": drugs["master_cpd_id"],
            "cpd_name": names,
            "cpd_status": statuses,
            "gene_symbol_of_protein_target": targets,
            "cpd_smiles": smiles,
        }
    )


def _experiments(line_of_experiment: IntArray) -> pd.DataFrame:
    ids = np.arange(1, len(line_of_experiment) + 1)
    experiments = pd.DataFrame({"experiment_id": ids, "master_ccl_id": line_of_experiment})
    # CTRP lists an experiment once for each of its runs.
    second_run = experiments.head(1)
    return pd.concat([experiments, second_run])


def _lines(n_lines: int) -> pd.DataFrame:
    names = [f"SIMLINE{line}" for line in range(n_lines)]
    return pd.DataFrame({"master_ccl_id": range(n_lines), "ccl_name": names})


def _as_ctrp_text(table: pd.DataFrame) -> str:
    """Tabs, Windows line ends, and exponents of three digits, as in the real archive."""
    text = table.to_csv(sep="\t", index=False, lineterminator="\r\n", float_format="%.3e")
    return text.replace("e+0", "e+00").replace("e-0", "e-00")
