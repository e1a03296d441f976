"""How well relate finds targets and families, beside Pearson correlation.

python benchmarks/relating.py DATA_DIR [--gdsc2 FOLDER]

DATA_DIR is the data folder that holds CTRP. FOLDER holds GDSC2_fitted_dose_response.csv.gz, and
smiles.csv with the columns drug and smiles.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.cluster.hierarchy import fcluster
from scipy.spatial.distance import squareform
from sklearn.metrics import adjusted_mutual_info_score

import ctrp_wishart as cw
from ctrp_wishart.analysis.stages.similar_drugs import find_similar_drugs
from ctrp_wishart.common.thresholds import CONFIDENT
from ctrp_wishart.common.types import FloatArray, IntArray
from ctrp_wishart.data.annotations import target_members
from ctrp_wishart.evaluation.baselines import correlation_tree
from ctrp_wishart.evaluation.targets import predict_targets
from ctrp_wishart.similarity.correlation import correlation_view
from ctrp_wishart.similarity.families import drug_tree
from ctrp_wishart.similarity.kernels import as_kernel, sharpened

# Pearson correlation is given the best of these cuts, chosen with the labels.
PEARSON_CUTS = (0.3, 0.4, 0.5, 0.6, 0.7, 0.8)
PAPER_K = 11


def target_figures(targets: pd.DataFrame, drugs: pd.DataFrame) -> dict[str, float]:
    """Ranks are scored on drugs whose target another has, and calls on all annotated drugs."""
    members = target_members(drugs)
    scored = members.index[members.loc[:, members.sum() > 1].any(axis=1)]
    annotated = members.index[members.any(axis=1)]
    rows = members.index.get_indexer(pd.Index(targets["drug_id"]))
    columns = members.columns.get_indexer(pd.Index(targets["target"]))
    targets = targets.assign(right=members.to_numpy(bool)[rows, columns]).set_index("drug_id")

    first = targets[targets["rank"] == 1].loc[annotated]
    within_five = targets[targets["rank"] <= 5].groupby("drug_id")["right"].any()
    calls = first[first["probability"] >= CONFIDENT]
    return {
        "scored": len(scored),
        "first": first["right"][scored].mean(),
        "within_five": within_five[scored].mean(),
        "calls": len(calls),
        "calls_right": calls["right"].mean(),
    }


def family_f1(labels: IntArray | FloatArray, drugs: pd.DataFrame) -> float:
    """F1 over pairs of annotated drugs: one family, against a shared target. NaN is no family."""
    members = target_members(drugs).to_numpy()
    is_annotated = members.any(axis=1)
    members = members[is_annotated]
    labels = labels[is_annotated]
    share_a_target = squareform(members @ members.T > 0, checks=False)
    share_a_family = squareform(labels == labels[:, np.newaxis], checks=False)
    n_both = (share_a_target & share_a_family).sum()
    return float(2 * n_both / (share_a_target.sum() + share_a_family.sum()))


def relate_figures(profiles: cw.Profiles) -> dict[str, float]:
    related = cw.relate(profiles, n_resamples=1)
    labels = related.families["family"].to_numpy(float, na_value=np.nan)
    f1 = family_f1(labels, profiles.drugs)
    return {"family_f1": f1, **target_figures(related.targets, profiles.drugs)}


def pearson_figures(profiles: cw.Profiles) -> dict[str, float]:
    """The same tree, regression and calibration, on plain correlation."""
    scores = correlation_view(profiles.values)
    tree = drug_tree(scores)
    cuts = [fcluster(tree, 1 - cut, "distance") for cut in PEARSON_CUTS]
    f1 = max(family_f1(labels, profiles.drugs) for labels in cuts)
    targets = predict_targets(sharpened(as_kernel(scores)), scores, profiles.drugs)
    return {"family_f1": f1, **target_figures(targets, profiles.drugs)}


def class_agreement(paper: cw.DrugCovariances, profiles: cw.Profiles) -> dict[str, float]:
    """The AMI of the paper's classes with eleven clusters of its drugs."""
    similar = find_similar_drugs(paper, profiles, seed=0, n_resamples=1, ks=[PAPER_K])
    clusterings = {
        "relate": similar.clusterings["similarity", PAPER_K],
        "Pearson": fcluster(correlation_tree(paper), PAPER_K, "maxclust"),
    }
    classes = paper.drugs["moa"]
    return {name: adjusted_mutual_info_score(classes, own) for name, own in clusterings.items()}


def gdsc2_by_id(folder: Path) -> cw.Profiles:
    """GDSC2 as ``read_profiles`` gives it, with structures matched by name."""
    profiles = cw.read_profiles(folder / "GDSC2_fitted_dose_response.csv.gz")
    structures = pd.read_csv(folder / "smiles.csv")
    smiles = structures.groupby(structures["drug"].str.lower())["smiles"].first()
    drugs = profiles.drugs.assign(smiles=profiles.drugs["name"].str.lower().map(smiles))
    return cw.Profiles(profiles.values, drugs)


def merged_by_name(profiles: cw.Profiles) -> cw.Profiles:
    """One profile per name, so that no drug can find its own repeat."""
    names = profiles.drugs["name"]
    values = profiles.values.T.groupby(names).mean().T
    drugs = profiles.drugs.drop_duplicates("name").set_index("name", drop=False)
    return cw.Profiles(values, drugs.loc[values.columns].rename_axis("drug_id"))


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("data_dir", type=Path)
    parser.add_argument("--gdsc2", type=Path)
    arguments = parser.parse_args()

    ctrp = cw.load_reference("ctrp", data_dir=arguments.data_dir)
    screens = {"CTRP": ctrp}
    if arguments.gdsc2:
        by_id = gdsc2_by_id(arguments.gdsc2)
        screens["GDSC2 by name"] = merged_by_name(by_id)
        screens["GDSC2 by id"] = by_id
    rows = {}
    for name, profiles in screens.items():
        rows[name, "Pearson"] = pearson_figures(profiles)
        rows[name, "relate"] = relate_figures(profiles)
    print(pd.DataFrame(rows).T.round(3).to_string())

    paper = cw.load_ctrp_published(data_dir=arguments.data_dir)
    for name, ami in class_agreement(paper, ctrp).items():
        print(f"AMI of {name} on the paper's drugs at K = {PAPER_K}: {ami:.3f}")


if __name__ == "__main__":
    main()
