"""Profiles: making them from a screen's curves, and making a caller's own consistent."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.data.areas import curves_at_steps, with_short_curves
from ctrp_wishart.data.containers import Profiles, Screen, leave_out
from ctrp_wishart.data.curves import Curves, drug_curves
from ctrp_wishart.errors import InputError, some_of

# Curves belong to the values if, for the typical drug, their mean height correlates this well.
_LEAST_AGREEMENT = 0.5


def profiles_of_screen(screen: Screen) -> Profiles:
    """The area under each curve, for every drug that has responses, on a shared grid or not."""
    curves, samples, reasons = usable_curves(screen)
    return profiles_of_curves(screen, curves, areas_of(screen, curves, samples), reasons)


def usable_curves(screen: Screen) -> tuple[dict[str, Curves], pd.Index, dict[str, str]]:
    """The curves by drug id, the screen's sorted samples, and why each other drug is out."""
    all_curves, samples = drug_curves(screen)
    unmeasured = screen.drugs.index.difference(list(all_curves))
    readers_reasons = dict(zip(screen.excluded["drug_id"], screen.excluded["reason"], strict=True))
    reasons = dict.fromkeys(unmeasured, "no responses") | readers_reasons
    curves = {drug: all_curves[drug] for drug in screen.drugs.index if drug not in reasons}
    if not curves:
        raise InputError(f"{screen.source.name}: no drug has responses. Check the file.")
    return curves, samples, reasons


def areas_of(screen: Screen, curves: dict[str, Curves], samples: pd.Index) -> pd.DataFrame:
    """The AUC as samples × drugs: the source's own, or else that of each whole curve."""
    drug_ids = pd.Index(list(curves), name="drug_id")
    if screen.auc is not None:
        return screen.auc.reindex(index=samples, columns=drug_ids)
    areas = np.full((len(samples), len(curves)), np.nan)
    for column, own in enumerate(curves.values()):
        areas[own.samples, column] = own.areas()
    return pd.DataFrame(areas, samples, drug_ids)


def profiles_of_curves(
    screen: Screen, curves: dict[str, Curves], areas: pd.DataFrame, reasons: dict[str, str]
) -> Profiles:
    """The profiles, from what ``usable_curves`` and ``areas_of`` gave."""
    if screen.auc is None:
        values, notes = with_short_curves(areas, curves)
    else:
        values, notes = areas, ["AUC is the source's own."]
    notes.append("Lower is more sensitive, since the area is that under a curve of viability.")
    without_area = values.columns[values.isna().all()]
    reasons = reasons | dict.fromkeys(without_area, "none of its curves has an AUC")
    values = values.drop(columns=without_area)
    responses, doses = curves_at_steps([curves[drug] for drug in values.columns], values)
    return Profiles(
        values=values,
        drugs=screen.drugs.loc[values.columns],
        source=replace(screen.source, response="AUC", notes=(*screen.source.notes, *notes)),
        samples=None if screen.samples is None else screen.samples.reindex(values.index),
        excluded=leave_out(screen.drugs, reasons),
        curves=responses,
        doses=doses,
    )


def aligned(profiles: Profiles) -> Profiles:
    """Profiles whose other fields follow ``values``, as after a caller has cut or edited those.

    Samples and drug ids become text. A drug that ``drugs`` lacks is named after its id. Curves
    that no longer belong to the values are dropped.
    """
    if not isinstance(profiles, Profiles):
        raise InputError(
            f"Profiles are needed, not a {type(profiles).__name__}. Make them with read_profiles."
        )
    values = _checked_values(profiles)
    known_drugs = _with_text_index(profiles.drugs, "drug_id")
    _refuse_repeats(profiles, known_drugs.index, "drugs")
    drugs = known_drugs.reindex(values.columns)
    ids = values.columns.to_series()
    drugs["name"] = drugs["name"].fillna(ids).astype(str) if "name" in drugs else ids

    samples = profiles.samples
    if samples is not None:
        samples = _with_text_index(samples, "sample")
        samples = samples[~samples.index.duplicated()].reindex(values.index)
    curves, doses = _curves_of(profiles, values, known_drugs.index)
    return replace(
        profiles, values=values, drugs=drugs, samples=samples, curves=curves, doses=doses
    )


def _checked_values(profiles: Profiles) -> pd.DataFrame:
    name = profiles.source.name
    if not isinstance(profiles.values, pd.DataFrame) or profiles.values.empty:
        raise InputError(f"{name}: values must be a DataFrame of one or more samples × drugs.")
    try:
        cells = profiles.values.astype(float).to_numpy()
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{name}: values hold text. Read such a table with read_profiles."
        ) from error
    samples = pd.Index(profiles.values.index.map(str), name="sample")
    drug_ids = pd.Index(profiles.values.columns.map(str), name="drug_id")
    _refuse_repeats(profiles, samples, "the rows of values")
    _refuse_repeats(profiles, drug_ids, "the columns of values")
    is_infinite = np.isinf(cells).any(axis=0)
    if is_infinite.any():
        raise InputError(
            f"{name}: {some_of(drug_ids[is_infinite])} has infinite values. Make them finite or "
            "NaN, or read the table with read_profiles."
        )
    return pd.DataFrame(cells, samples, drug_ids)


def _with_text_index(table: pd.DataFrame, name: str) -> pd.DataFrame:
    """The table under its column ``name`` if it has one, else under its own index."""
    if name in table:
        table = table.set_index(name)
    return table.set_axis(pd.Index(table.index.map(str), name=name))


def _refuse_repeats(profiles: Profiles, labels: pd.Index, place: str) -> None:
    if labels.has_duplicates:
        repeated = some_of(labels[labels.duplicated()].unique())
        raise InputError(
            f"{profiles.source.name}: {repeated} stands twice in {place}. Rename or drop one."
        )


def _curves_of(
    profiles: Profiles, values: pd.DataFrame, known_drugs: pd.Index
) -> tuple[FloatArray, FloatArray] | tuple[None, None]:
    """The curves and doses of the drugs in ``values``. Arrays have no labels, so data decide."""
    curves, doses = profiles.curves, profiles.doses
    if curves is None or doses is None:
        return None, None
    n_drugs, n_samples, n_steps = curves.shape
    if n_samples != len(values) or doses.shape != (n_drugs, n_steps):
        return None, None

    orders = []
    positions = known_drugs.get_indexer(values.columns)
    if n_drugs == len(known_drugs) and (positions >= 0).all():
        orders.append(positions)
    if n_drugs == len(values.columns):
        orders.append(np.arange(n_drugs))
    cells = values.to_numpy().T
    for order in orders:
        own = np.where(np.isnan(cells)[:, :, None], np.nan, curves[order])
        if _agree(own, cells):
            return own, doses[order]
    return None, None


def _agree(curves: FloatArray, cells: FloatArray) -> bool:
    """Whether the curves' heights rise with the values, which are drugs × samples here."""
    with np.errstate(invalid="ignore", divide="ignore"):
        heights = np.nansum(curves, axis=2) / np.isfinite(curves).sum(axis=2)
        is_known = np.isfinite(heights)
        heights, cells = (_centred(np.where(is_known, own, np.nan)) for own in (heights, cells))
        scale = np.sqrt((heights**2).sum(axis=1) * (cells**2).sum(axis=1))
        correlations = (heights * cells).sum(axis=1) / scale
    correlations = correlations[np.isfinite(correlations)]
    return not len(correlations) or bool(np.median(correlations) >= _LEAST_AGREEMENT)


def _centred(rows: FloatArray) -> FloatArray:
    """Each row less its mean, with zero for what is missing."""
    means = np.nansum(rows, axis=1) / np.isfinite(rows).sum(axis=1)
    centred: FloatArray = np.nan_to_num(rows - means[:, None])
    return centred
