"""DepMap's table of cell lines."""

import pandas as pd

from ctrp_wishart.common.types import FilePath
from ctrp_wishart.data.cell_lines_directory import Directory
from ctrp_wishart.data.cell_lines_spelling import plain_name, read_samples
from ctrp_wishart.data.download import stored_file

DATA_SET = "cell-lines"
_COLUMNS = {
    "CellLineName": "name",
    "CCLEName": "ccle_name",
    "ModelID": "depmap_id",
    "SangerModelID": "sanger_id",
    "COSMICID": "cosmic_id",
    "RRID": "rrid",
    "OncotreeLineage": "lineage",
}
_READABLE_LINEAGES = {
    "bladder/urinary tract": "urinary tract",
    "cns/brain": "brain",
    "esophagus/stomach": "oesophagus and stomach",
    "ovary/fallopian tube": "ovary",
    "vulva/vagina": "vulva and vagina",
}


def read_depmap(data_dir: FilePath | None) -> pd.DataFrame | None:
    """The table as ``Profiles.samples``, by DepMap id; None if the data folder lacks it."""
    path = stored_file(DATA_SET, "Model.csv", data_dir)
    if path is None:
        return None
    models = pd.read_csv(path, dtype="string")
    lines = models[list(_COLUMNS)].rename(columns=_COLUMNS)
    lines["cosmic_id"] = lines["cosmic_id"].str.removesuffix(".0")
    lines["lineage"] = lines["lineage"].str.lower().replace(_READABLE_LINEAGES)

    # A variant that is listed under its parent's name leaves that name to the parent.
    short_names = models["StrippedCellLineName"]
    names = lines["name"].fillna(short_names)
    is_variant = names.duplicated(keep=False) & (names.map(plain_name) != short_names)
    lines["name"] = names.mask(is_variant, short_names)
    return lines.set_axis(list(lines["depmap_id"]))


def directory_of(lines: pd.DataFrame | None) -> Directory:
    """The directory of what ``read_depmap`` gave, with DepMap's ids as keys."""
    directory = Directory()
    if lines is not None:
        for sample in read_samples(lines.index, lines):
            directory.add(sample.label, sample)
    return directory
