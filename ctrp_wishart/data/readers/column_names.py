"""What labs call their columns. Case, spacing and punctuation do not matter."""

# Each role's names are in order of preference.
USUAL_NAMES = {
    "drug": (
        "drug id", "compound id", "master cpd id", "improve drug id", "broad id", "drug",
        "drug name", "compound", "compound name", "cpd name", "cpd", "treatment", "agent",
        "inhibitor", "compound code or generic name", "small molecule name", "small molecule",
        "small mol name", "treatment id", "treatment name", "agent name", "inhibitor name",
        "cpd id", "cmpd", "cmpd id", "cmpd name", "chem name", "chemical", "chemical name",
        "substance", "substance name", "molecule", "molecule name", "perturbagen", "perturbation",
        "pert iname", "pert name", "test article", "product name", "nsc", "drugs", "compounds",
        "drug 1", "drug a", "drug name 1", "drug 1 name", "compound 1", "compound a", "agent 1",
        "treatment 1", "drug row", "library name", "library id", "test compound",
    ),
    "name": (
        "name", "drug name", "drug", "compound name", "cpd name", "compound", "chem name",
        "small molecule name", "treatment name", "pert iname",
    ),
    "sample": (
        "sample", "sample id", "sample name", "improve sample id", "cell line", "cell line name",
        "cell line id", "depmap id", "ccl name", "cosmic id", "screen name", "patient",
        "patient id", "cell", "cell id", "line", "model", "model id", "cell name", "ccle name",
        "ccle cell line name", "stripped cell line name", "sanger model id", "model name", "rrid",
        "dbgap subject id", "subject id", "subject", "donor", "donor id", "organoid",
        "organoid id", "organoid line", "specimen", "specimen id", "cell iname", "cell type",
        "cell lines", "cells", "samples", "strain", "isolate", "clone", "pdx", "pdo", "lab id",
        "patient sample",
    ),
    "dose": (
        "dose", "conc", "concentration", "drug conc", "drug concentration", "cpd conc", "dosage",
        "concn", "doses", "compound conc", "compound concentration", "drug dose", "final conc",
        "final concentration", "well concentration", "small mol concentration", "pert dose",
    ),
    "response": (
        "viability", "cell viability", "relative viability", "response", "growth", "survival",
        "inhibition", "log2 fold change", "log fold change", "log2 fc", "log fc", "lfc",
        "cpd avg pv", "normalized viability", "normalised viability", "relative cell count",
        "mean relative cell count", "value",
    ),
    "moa": (
        "moa", "combined group", "mechanism", "mechanism of action", "target category",
        "drug class", "class", "target pathway", "pathway", "mode of action", "pathway name",
    ),
    "targets": (
        "targets", "target", "gene symbol of protein target", "main targets", "putative target",
        "target gene", "target genes", "gene target", "gene targets", "drug target",
        "drug targets", "primary target", "nominal target", "molecular target", "protein target",
    ),
    "smiles": (
        "smiles", "cpd smiles", "canonical smiles", "isomeric smiles", "can smiles", "iso smiles",
        "cx smiles", "smiles string", "smiles code", "drug smiles", "compound smiles",
    ),
    "status": (
        "cpd status", "status", "highest phase", "phase", "clinical phase", "approval status",
        "development status", "clinical status", "drug status", "testing status", "max phase",
    ),
    "plate": (
        "plate", "plate id", "plate barcode", "barcode", "plate name", "plate number", "plate no",
        "assay plate", "detection plate", "scan id",
    ),
}  # fmt: skip
