"""The keys of ``summary.json``. Saved folders depend on every name here."""

from typing import Literal, NotRequired, TypedDict


class SettingsEntry(TypedDict):
    """The fields of ``Settings``."""

    preset: str
    ks: dict[str, list[int]]
    seed: int
    structure: str
    gate: str
    n_chains: int
    n_draws: int
    n_warmup: int
    n_resamples: int
    family: NotRequired[str]


class FindingEntry(TypedDict):
    """The fields of a ``Finding``."""

    topic: Literal["analysed", "found", "trust"]
    text: str
    caution: bool
    lead: NotRequired[bool]


class SourceEntry(TypedDict):
    """The fields of a ``Source``, with lists for its tuples."""

    name: str
    format: str
    response: str
    notes: list[str]
    warnings: list[str]
    checksums: dict[str, str]
    citations: list[str]
    simulated: bool


class DataEntry(TypedDict):
    """The fields of ``DrugCovariances`` that are neither arrays nor tables."""

    align: str
    shrinkage: float | str
    steps: list[tuple[str, int]]


class ProfilesEntry(TypedDict):
    """The fields of ``Profiles`` that are neither arrays nor tables."""

    source: SourceEntry


class SimilarityEntry(TypedDict):
    """The fields of ``Related`` that are not tables."""

    skipped: dict[str, str]


class Contents(TypedDict):
    """What the summary says of the analysis. Format 1 lacks the keys that are not required."""

    simulated: bool
    seed: int
    settings: SettingsEntry
    command: str
    versions: dict[str, str]
    notes: list[str]
    skipped: dict[str, str]
    shown: dict[str, int]
    primary: str
    findings: list[FindingEntry]
    source: SourceEntry
    data: DataEntry
    models: dict[str, tuple[str, int]]
    """Each model's method and K, by file."""
    tables: dict[str, list[str]]
    """The kind of each column, by file."""
    profiles: NotRequired[ProfilesEntry | None]
    similarity: NotRequired[SimilarityEntry | None]
    groups_supported: NotRequired[bool | None]


class Listing(TypedDict):
    """What the ``summary.json`` of every kind of folder holds."""

    format: str
    format_version: int
    files: dict[str, str]
    """The SHA-256 of every file but the report's."""
    report_files: list[str]
    """The report and its figures. They can be drawn again, so they have no checksum."""


class Summary(Contents, Listing):
    """The whole of an analysis' ``summary.json``."""
