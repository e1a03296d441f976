"""The ways in which the map can be coloured."""

from collections import Counter
from collections.abc import Mapping, Sequence

from ctrp_wishart.report.explorer.payload import Card, Colouring, Group
from ctrp_wishart.report.figures.colours import colour

# Strong enough for a small point, and none is grey, which marks the drugs outside the legend.
_COLOURS = [
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#AA4499",
    "#E69F00",
    "#332288",
    "#56B4E9",
    "#882255",
    "#999933",
    "#EE6677",
    "#117733",
    "#8C510A",
]


def colourings(cards: Sequence[Card], family_targets: Mapping[int, str]) -> list[Colouring]:
    """Those of family, mechanism and dose-shape cluster that some drug has."""
    every = [_by_family(cards, family_targets), _by_mechanism(cards), _by_cluster(cards)]
    return [colouring for colouring in every if colouring["groups"]]


def _by_family(cards: Sequence[Card], family_targets: Mapping[int, str]) -> Colouring:
    largest_first = sorted({card["family"] for card in cards if "family" in card})
    # Colours are few, and go first to the families that a target explains.
    with_target = [family for family in largest_first if family in family_targets]
    without_target = [family for family in largest_first if family not in family_targets]
    groups = []
    for family, shade in zip(with_target + without_target, _COLOURS, strict=False):
        target = family_targets.get(family)
        label = f"Family {family}: {target}" if target else f"Family {family}"
        groups.append(Group(value=family, label=label, colour=shade))
    return Colouring(
        field="family", title="Family", groups=groups, others="Another family", missing="No family"
    )


def _by_mechanism(cards: Sequence[Card]) -> Colouring:
    counts = Counter(card["moa"] for card in cards if "moa" in card)
    groups = [
        Group(value=moa, label=moa, colour=shade)
        for (moa, _), shade in zip(counts.most_common(), _COLOURS, strict=False)
    ]
    return Colouring(
        field="moa", title="Mechanism", groups=groups, others="Rarer class", missing="Not annotated"
    )


def _by_cluster(cards: Sequence[Card]) -> Colouring:
    clusters = sorted({card["cluster"] for card in cards if "cluster" in card})
    groups = [
        Group(value=cluster, label=f"Cluster {cluster}", colour=colour(cluster - 1))
        for cluster in clusters
    ]
    return Colouring(
        field="cluster", title="Dose-shape cluster", groups=groups, others="", missing="No cluster"
    )
