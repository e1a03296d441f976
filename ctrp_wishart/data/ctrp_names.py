"""What else CTRP's drugs and cell lines are called."""

from collections import Counter

import pandas as pd

from ctrp_wishart.common.types import FilePath
from ctrp_wishart.data.cell_lines import describe_samples
from ctrp_wishart.data.download import stored_file
from ctrp_wishart.data.lookup import plain_drug_name

_DRUG_NAMES = "treatmentMetadata_annotated_pubchem_unichem_chembl.tsv"
_NAME_COLUMNS = ["pubchem.Title", "GDSC.treatmentid", "CCLE.treatmentid", "gCSI.treatmentid"]
# Longer titles are systematic names, which nobody types.
_LONGEST_SYNONYM = 40
# The table gives these for Merck60 and Platin, but they are not sure to mean those compounds.
_DOUBTFUL_SYNONYMS = ("JQ12", "Platinum")

_LINES = "CTRPv2_meta_per_cell_line.txt"
# CTRP's KMH2 is the lymphoma line, not the thyroid line KMH-2.
_FULL_NAMES = {"KMH2": "KM-H2"}
_BLOOD = "haematopoietic_and_lymphoid_tissue"
# CTRP's sites and kinds of blood cancer, where DepMap has another word for them.
_LINEAGES = {
    "autonomic_ganglia": "peripheral nervous system",
    "central_nervous_system": "brain",
    "endometrium": "uterus",
    "haematopoietic_neoplasm": "myeloid",
    "large_intestine": "bowel",
    "lymphoid_neoplasm": "lymphoid",
    "oesophagus": "oesophagus and stomach",
    "salivary_gland": "head and neck",
    "stomach": "oesophagus and stomach",
    "upper_aerodigestive_tract": "head and neck",
}


def drug_synonyms(compounds: pd.DataFrame, data_dir: FilePath | None) -> pd.Series:
    """The other names of each of CTRP's ``compounds``, joined by ";", by master_cpd_id.

    A name that two compounds claim is a synonym of neither.
    """
    listed = _listed_names(data_dir)
    candidates = {}
    claims = Counter(plain_drug_name(name) for name in compounds["cpd_name"])
    for compound in compounds.to_dict("records"):
        name = compound["cpd_name"]
        others = [*listed.get(plain_drug_name(name), []), compound["broad_cpd_id"]]
        spellings = {plain_drug_name(other): other for other in others if pd.notna(other)}
        claims.update(spellings.keys() - {plain_drug_name(name)})
        spellings.pop(plain_drug_name(name), None)
        candidates[compound["master_cpd_id"]] = spellings

    synonyms = {}
    for drug_id, spellings in candidates.items():
        its_own = [other for plain, other in spellings.items() if claims[plain] == 1]
        synonyms[drug_id] = ";".join(its_own) or None
    return pd.Series(synonyms, dtype=compounds["cpd_name"].dtype)


def describe_ctrp_lines(names: pd.Index, data_dir: FilePath | None) -> pd.DataFrame:
    """``Profiles.samples`` for CTRP's cell lines, as far as the data folder knows them."""
    full_names = [_FULL_NAMES.get(name, name) for name in names]
    samples = describe_samples(full_names, data_dir)
    if samples is None:
        samples = pd.DataFrame(index=full_names, columns=["name", "lineage"], dtype="string")
    samples = samples.set_axis(names)
    samples["name"] = samples["name"].fillna(pd.Series(full_names, index=names))

    path = stored_file("ctrp-meta", _LINES, data_dir)
    if path is not None:
        lines = pd.read_csv(path, sep="\t", dtype=str, index_col="ccl_name")
        lines = lines[~lines.index.duplicated()]
        sites = lines["ccle_primary_site"]
        sites = sites.mask(sites == _BLOOD, lines["ccle_primary_hist"])
        lineages = sites.replace(_LINEAGES).str.replace("_", " ")
        samples["lineage"] = samples["lineage"].fillna(lineages)
    return samples


def _listed_names(data_dir: FilePath | None) -> dict[str, list[str]]:
    """The names in the BHK lab's table, by CTRP's name without case or punctuation."""
    path = stored_file("ctrp-meta", _DRUG_NAMES, data_dir)
    if path is None:
        return {}
    table = pd.read_csv(path, sep="\t", dtype=str, encoding="latin-1")
    pairs = table.melt("CTRP.treatmentid", _NAME_COLUMNS).dropna()
    listed: dict[str, list[str]] = {}
    for name, other in zip(pairs["CTRP.treatmentid"], pairs["value"].str.strip(), strict=True):
        if len(other) <= _LONGEST_SYNONYM and ";" not in other and other not in _DOUBTFUL_SYNONYMS:
            listed.setdefault(plain_drug_name(name), []).append(other)
    return listed
