"""Whether the rows that are about to be averaged are replicates."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from ctrp_wishart.common.types import BoolArray, FloatArray, IntArray
from ctrp_wishart.data.readers.cells import key, words
from ctrp_wishart.data.readers.checks.groups import codes_of, crossed, group_means
from ctrp_wishart.data.readers.checks.marks import where_flag
from ctrp_wishart.data.readers.columns import usually_named
from ctrp_wishart.data.readers.table import Table
from ctrp_wishart.errors import some_of

HEADER_LABEL = "the headers"
"""Stands for the words by which a wide table's columns of one dose differ."""
REPLICATE_LABEL = "the replicate columns"
"""Stands for the headers of a long table's several columns of responses."""

_OF_ORIGIN = ("study", "source", "batch", "dataset", "site", "lab", "researchproject", "assay")
_OF_CONDITIONS = {
    "time", "timepoint", "duration", "hours", "hour", "hrs", "incubation", "exposure", "readout",
    "endpoint", "assay", "medium", "media", "serum", "oxygen", "condition", "genotype", "study",
    "source", "dataset", "lab", "stimulation", "channel",
}  # fmt: skip
_OF_REPLICATES = {
    "rep", "replicate", "repeat", "plate", "barcode", "well", "position", "row", "col", "column",
    "run", "batch", "experiment", "expid", "exp", "scan", "date", "passage", "sheet", "drugset",
    "tube", "file", "notebook", "stamp",
}  # fmt: skip
_DURATION = re.compile(r"(?i)\d+(\.\d+)?[ _]?(h|hrs?|hours?|d|days?|min)")
_CLOCK_OR_DATE = re.compile(r"\d:\d\d|\d{4}-\d\d|\d/\d+/\d")

_MOST_MEASUREMENTS = 200_000
_MOST_LEVELS_TESTED = 8
_FEWEST_CELLS = 4
_SIGNIFICANT = 1e-4
# The least difference in viability that tells conditions apart. Replicates differ a little by
# plate or day, single curves differ more, and a rare level may be picked for its response.
_CLEAR_DIFFERENCE = 0.04
_CLEAR_FOR_SOME_DRUGS = 0.08
_CLEAR_FOR_REPLICATES = 0.15
_CLEAR_FOR_SINGLE_CURVES = 0.15
_CLEAR_FOR_RARE_LEVELS = 0.2
_RARE_SHARE = 0.3


@dataclass(frozen=True)
class Wording:
    """How the warnings speak of what is pooled. ``{}`` stands for a difference in viability."""

    cell: str
    harm: str
    differs: str
    amount: str


OF_CURVES = Wording(
    "drug, sample and dose",
    "inflate the covariances",
    "viability differs by {:.2f}",
    "by {:.2f} in viability",
)
OF_SUMMARIES = Wording("drug and sample", "blur the profiles", "they differ clearly", "clearly")


def names_an_origin(name: str) -> bool:
    """Whether a header says which study or batch a row is from."""
    return key(name).removesuffix("id") in _OF_ORIGIN


def has_repeats(names: pd.DataFrame, doses: FloatArray) -> bool:
    """Whether any drug, sample and dose stands twice. ``names`` has drug_id and sample."""
    # Replicates mostly show in one sample already, which spares a large screen its sorting.
    samples = names["sample"].cat.codes.to_numpy()
    first = np.flatnonzero(samples == samples[:1])
    return _any_twice(names.take(first), doses[first]) or _any_twice(names, doses)


def _any_twice(names: pd.DataFrame, doses: FloatArray) -> bool:
    dose_codes, distinct = pd.factorize(doses, use_na_sentinel=False)
    # In place, since a large screen has millions.
    cells = codes_of(names["drug_id"])
    cells *= len(names["sample"].cat.categories) + 1
    cells += names["sample"].cat.codes.to_numpy()
    cells *= len(distinct)
    cells += dose_codes
    cells.sort()
    return bool((cells[1:] == cells[:-1]).any())


def check_pooling(
    table: Table, rows: pd.DataFrame, columns: dict[str, pd.Series], wording: Wording = OF_CURVES
) -> bool:
    """Warn of each column whose values should not be pooled.

    ``rows`` are the measurements that are used, and ``columns`` have a cell for each. Returns
    whether any column tells apart the rows of a drug, sample and dose.
    """
    varying = {name: column.cat.codes.to_numpy() for name, column in columns.items()}
    varying = {name: codes for name, codes in varying.items() if codes.min() < codes.max()}
    if not varying:
        return False
    repeats = _Repeats(rows)
    is_labelled = False
    for name, codes in varying.items():
        levels = codes[repeats.chosen].astype(np.int64) + 1
        if not repeats.splits(levels):
            if names_an_origin(name) and columns[name].nunique() > 1:
                _warn(table, columns[name], f", and their differences {wording.harm}")
            continue
        is_labelled = True
        if name in usually_named(table, "sample") and _divides_samples(
            codes_of(columns[name]), rows
        ):
            table.warnings.append(
                f"The screen pools several values of {name!r} as one sample. If those are the "
                "samples, name the column with --sample-column; "
                f"else {where_flag(name, 'VALUE')} keeps one."
            )
        elif _names_conditions(columns[name]):
            _warn(table, columns[name], " as if they were replicates")
        elif difference := repeats.difference(levels, _names_replicates(columns[name])):
            how = f" as if they were replicates, though {wording.differs.format(difference)}"
            _warn(table, columns[name], how)
    return is_labelled


def check_unlabelled_repeats(
    table: Table, rows: pd.DataFrame, wording: Wording = OF_CURVES
) -> None:
    """Warn where the first rows of each drug, sample and dose differ from the later ones."""
    if difference := _Repeats(rows).difference_by_order():
        table.warnings.append(
            f"Rows of one {wording.cell} are pooled, though the first differ from the later "
            f"{wording.amount.format(difference)}, and no column says why. If they are "
            "different experiments, add such a column and keep one with --where."
        )


class _Repeats:
    """The measurements that share a drug, sample and dose (a cell) with another."""

    def __init__(self, rows: pd.DataFrame) -> None:
        drawn = _whole_curves(rows)
        rows = rows.take(drawn)
        drugs, samples = codes_of(rows["drug_id"]), codes_of(rows["sample"])
        doses = pd.factorize(np.log(rows["dose"].to_numpy()).round(6))[0]
        curves = crossed(drugs, samples)
        cells = crossed(curves, doses)
        is_repeated = np.bincount(cells)[cells] > 1
        self.chosen = drawn[is_repeated]
        self._cells = crossed(cells[is_repeated])
        self._values = rows["response"].to_numpy()[is_repeated].clip(-1, 2)
        self._doses = doses[is_repeated]
        self._drugs = drugs[is_repeated]
        self._samples = samples[is_repeated]
        self._curves = curves[is_repeated]

    def splits(self, levels: IntArray) -> bool:
        """Whether the rows of some cell differ in this column."""
        return len(levels) > 0 and crossed(self._cells, levels).max() > self._cells.max()

    def difference(self, levels: IntArray, are_replicates: bool) -> float:
        """The largest clear difference between a level and the rest of its cells, or 0."""
        commonest = pd.Series(levels).value_counts().index[:_MOST_LEVELS_TESTED]
        return max(self._difference_of(levels == level, are_replicates) for level in commonest)

    def difference_by_order(self) -> float:
        """The clear difference between each cell's first row and its others, or 0."""
        is_first = ~pd.Series(self._cells).duplicated().to_numpy()
        return self._difference_of(is_first, are_replicates=True)

    def _difference_of(self, own: BoolArray, are_replicates: bool) -> float:
        inside = group_means(self._values, own, self._cells)
        outside = group_means(self._values, ~own, self._cells)
        _, first_of_cell = np.unique(self._cells, return_index=True)
        compared = first_of_cell[np.isfinite((inside - outside)[first_of_cell])]
        differences = (inside - outside)[compared]

        bar = _CLEAR_FOR_REPLICATES if are_replicates else _CLEAR_DIFFERENCE
        if len(compared) < _RARE_SHARE * len(first_of_cell):
            bar = _CLEAR_FOR_RARE_LEVELS
        # A condition may shift every response, or only those of high doses or of some drugs.
        groupings = [(np.zeros_like(self._doses), bar), (self._doses, bar)]
        if not are_replicates:
            groupings.append((self._drugs, max(bar, _CLEAR_FOR_SOME_DRUGS)))
            groupings.append((self._samples, max(bar, _CLEAR_FOR_SOME_DRUGS)))
            groupings.append((self._curves, max(bar, _CLEAR_FOR_SINGLE_CURVES)))
        sizes = [(_systematic(differences, groups[compared]), bar) for groups, bar in groupings]
        return max((size for size, least in sizes if size >= least), default=0.0)


def _whole_curves(rows: pd.DataFrame) -> IntArray:
    """The positions of all measurements, or in a large screen of some curves of every drug."""
    step = 1 + len(rows) // _MOST_MEASUREMENTS
    drugs, samples = (rows[name].cat.codes.to_numpy() for name in ("drug_id", "sample"))
    curves = np.add(drugs, samples, dtype=np.int32)
    curves %= step
    return np.flatnonzero(curves == 0)


def _systematic(differences: FloatArray, groups: IntArray) -> float:
    """The root mean square of the groups' mean differences, less noise; 0 unless significant."""
    n = len(differences)
    n_groups = len(np.unique(groups))
    if n < _FEWEST_CELLS or n == n_groups:
        return 0.0
    means = group_means(differences, np.ones(n, dtype=bool), crossed(groups))
    noise = max(((differences - means) ** 2).sum() / (n - n_groups), 1e-12)
    explained = (means**2).sum()
    if fdtrc(n_groups, n - n_groups, explained / n_groups / noise) > _SIGNIFICANT:
        return 0.0
    return float(np.sqrt((explained - n_groups * noise) / n))


def _divides_samples(codes: IntArray, rows: pd.DataFrame) -> bool:
    """Whether a column has several values to a sample, and does not merely number the wells."""
    n_samples = len(rows["sample"].cat.categories)
    return bool(2 * n_samples <= codes.max() < len(rows) / 2)


def _names_conditions(column: pd.Series) -> bool:
    """Whether its name or its cells say that its values are different experiments."""
    cells = column.cat.categories[:100]
    if _names_replicates(column):
        return False
    is_named = _OF_CONDITIONS & set(words(str(column.name))) or names_an_origin(str(column.name))
    return bool(is_named or all(_DURATION.fullmatch(text) for text in cells))


def _names_replicates(column: pd.Series) -> bool:
    is_dated = any(_CLOCK_OR_DATE.search(text) for text in column.cat.categories[:100])
    name = str(column.name)
    return is_dated or key(name) == "assayid" or bool(_OF_REPLICATES & set(words(name)))


def _warn(table: Table, column: pd.Series, how: str) -> None:
    values = some_of(column.dropna().unique(), 4)
    if column.name == HEADER_LABEL:
        what, remedy = f"columns of one dose ({values})", "Keep one set of those columns"
    elif column.name == REPLICATE_LABEL:
        what, remedy = f"the columns {values}", "--response-column keeps one"
    else:
        what = f"several values of {column.name!r} ({values})"
        remedy = f"{where_flag(column.name, 'VALUE')} keeps one"
    table.warnings.append(f"The screen pools {what}{how}. {remedy}.")
