"""The coloured bands above the AUC heatmap, and the legends that explain them."""

from collections.abc import Sequence
from dataclasses import dataclass

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.typing import ColorType

from ctrp_wishart.records.analysis import AnalysisRecord
from ctrp_wishart.records.settings import METHOD_NAMES
from ctrp_wishart.report.figures.colours import (
    CLASS_COLOURS,
    cluster_colours,
    colour,
    merge_rare_classes,
)
from ctrp_wishart.report.words import wrapped

_ANNOTATIONS = {"moa": "Mechanism", "status": "Status"}
_UNKNOWN_COLOUR = "white"
_MOST_GREYS = 4


@dataclass(frozen=True)
class Track:
    """A band with one colour for each drug id."""

    title: str
    colours: dict[str, ColorType]


@dataclass(frozen=True)
class Legend:
    """A key with one colour for each label."""

    title: str
    colours: dict[str, ColorType]


def tracks_and_legends(record: AnalysisRecord) -> tuple[list[Track], list[Legend]]:
    """A track for each annotation and method. The methods share one legend, which comes last."""
    drugs = record.data.drugs
    tracks = []
    legends = []

    for column, title in _ANNOTATIONS.items():
        if column not in drugs or drugs[column].isna().all():
            continue
        classes = merge_rare_classes(drugs[column])
        _, names = pd.factorize(classes, sort=True)
        palette: Sequence[ColorType] = CLASS_COLOURS if column == "moa" else _ramp(len(names))
        by_class = dict(zip(names, palette, strict=False))
        by_drug = {drug: by_class.get(classes[drug], _UNKNOWN_COLOUR) for drug in drugs.index}
        by_label = {wrapped(name, width=36): shade for name, shade in by_class.items()}
        tracks.append(Track(title, by_drug))
        legends.append(Legend(title, by_label))

    for method, k in record.shown.items():
        by_component = cluster_colours(record, method)
        shades = [by_component[component] for component in record.models[method, k].labels_]
        tracks.append(Track(METHOD_NAMES[method], dict(zip(drugs.index, shades, strict=True))))

    components = range(record.shown[record.primary])
    by_label = {str(component + 1): colour(component) for component in components}
    legends.append(Legend(f"Cluster of\n{METHOD_NAMES[record.primary]}", by_label))
    return tracks, legends


def _ramp(n_shades: int) -> list[ColorType]:
    """Greys, unless there are too many to tell apart."""
    colour_map = mpl.colormaps["Greys" if n_shades <= _MOST_GREYS else "magma"]
    return [colour_map(float(place)) for place in np.linspace(0.9, 0.25, n_shades)]
