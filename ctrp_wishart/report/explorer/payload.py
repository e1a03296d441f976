"""What the page's scripts are given.

A key that is absent stands for something unknown. Named tuples become short arrays in JSON, which
the scripts unpack in order. A ``position`` counts through ``drugs``, and on through ``references``.
"""

from typing import NamedTuple, TypedDict

from ctrp_wishart.report.molecules import Sketch


class Packed(TypedDict):
    """Numbers at a byte each, spaced evenly from ``low`` to ``high``."""

    low: float
    high: float
    base64: str


class Target(NamedTuple):
    """A likely target, and the positions of the drugs that speak for it."""

    name: str
    probability: float
    evidence: list[int]


class Neighbour(NamedTuple):
    """A similar drug. Only a match in a reference has a q-value."""

    position: int
    score: float | None
    q_value: float | None


class SensitiveSample(NamedTuple):
    """A sample that responds strongly to a drug."""

    sample: str
    lineage: str | None
    value: float | None
    z: float | None


class SensitiveLineage(NamedTuple):
    """A lineage whose samples respond more than the others."""

    lineage: str
    n: int
    effect: float | None
    q_value: float | None


class Curve(NamedTuple):
    """One sample's response at each dose."""

    sample: str
    responses: list[float | None]


class Curves(TypedDict):
    """A drug's responses against dose: the bulk of the samples, and a few single ones."""

    doses: list[float | None]
    low: list[float | None]
    median: list[float | None]
    high: list[float | None]
    examples: list[Curve]


class Card(TypedDict, total=False):
    """One drug's row of the table, its point on the map, and the card that they open."""

    id: str
    name: str
    synonyms: str
    moa: str
    targets: str
    molecule: Sketch
    values: Packed
    curves: Curves
    place: tuple[float, float]
    likely_targets: list[Target]
    likely_mechanism: str
    neighbours: list[Neighbour]
    family: int
    family_stability: float
    cluster: int
    cluster_probability: float
    stability: float
    why_no_cluster: str
    sensitive_samples: list[SensitiveSample]
    sensitive_lineages: list[SensitiveLineage]


class Sample(NamedTuple):
    """What the pointer shows of a point in a scatter."""

    name: str
    lineage: str | None


class Group(TypedDict):
    """The drugs whose card holds ``value`` share a colour and a line of the legend."""

    value: int | str
    label: str
    colour: str


class Colouring(TypedDict):
    """One way to colour the map, by a ``field`` of the cards."""

    field: str
    title: str
    groups: list[Group]
    others: str
    """The legend's words for a value without a group."""
    missing: str
    """The same for no value."""


class Explorer(TypedDict):
    """Everything that the scripts read."""

    drugs: list[Card]
    references: list[Card]
    """In a comparison, the reference's drugs that some card names."""
    samples: list[Sample]
    """In the order of each card's ``values``."""
    response: str
    reference_response: str
    dose_axis: str
    family_targets: dict[int, str]
    colourings: list[Colouring]
    cluster_note: str
    significant: float
