"""What labs call their columns. Case, spacing and punctuation do not matter."""

# Each role's names are in order of preference.
USUAL_NAMES = {
    "drug": (
        "drug id", "compound id", "master cpd id", "improve drug id", "broad id", "drug",
        "drug name", "compound", "compound name", "cpd name", "cpd", "treatment", "agent",
        "inhibitor", "compound code or generic name",
    ),
    "name": ("name", "drug name", "drug", "compound name", "cpd name", "compound"),
    "sample": (
        "sample", "sample id", "sample name", "improve sample id", "cell line", "cell line name",
        "cell line id", "depmap id", "ccl name", "cosmic id", "screen name", "patient",
        "patient id", "cell", "cell id", "line", "model", "model id",
    ),
    "dose": (
        "dose", "conc", "concentration", "drug conc", "drug concentration", "cpd conc", "dosage",
    ),
    "response": (
        "viability", "cell viability", "relative viability", "response", "growth", "survival",
        "inhibition", "log2 fold change", "log fold change", "log2 fc", "log fc", "lfc",
        "cpd avg pv", "value",
    ),
    "moa": (
        "moa", "combined group", "mechanism", "mechanism of action", "target category",
        "drug class", "class", "target pathway", "pathway",
    ),
    "targets": (
        "targets", "target", "gene symbol of protein target", "main targets", "putative target",
    ),
    "smiles": ("smiles", "cpd smiles", "canonical smiles", "isomeric smiles"),
    "status": ("cpd status", "status", "highest phase", "phase", "clinical phase"),
}  # fmt: skip
