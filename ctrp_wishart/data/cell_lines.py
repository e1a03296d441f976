"""Which samples of two screens are the same cell line."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from ctrp_wishart.common.types import FilePath
from ctrp_wishart.data.cell_lines_depmap import DATA_SET, directory_of, read_depmap
from ctrp_wishart.data.cell_lines_directory import UNKNOWN, Directory
from ctrp_wishart.data.cell_lines_spelling import (
    TWIN_NAMES,
    Sample,
    numbered_differently,
    plain_name,
    read_samples,
)
from ctrp_wishart.data.containers import Profiles
from ctrp_wishart.data.download import try_to_fetch

# Sets a reference's own lines apart from DepMap's among a directory's keys.
_OWN_LINE = "reference:"
_NUMBERED = "a number that may be a patient's, not a cell line's name"
_NEEDS_TABLE = "another kind of id than the reference's; run `ctrp-wishart fetch cell-lines`"


@dataclass(frozen=True)
class _Match:
    """A sample's partner, or None. It is sure if an id or DepMap's table vouches for it."""

    partner: str | None
    how: str
    is_sure: bool = False


def match_samples(
    query: Profiles, reference: Profiles, data_dir: FilePath | None = None
) -> pd.DataFrame:
    """One row per sample of ``query``: sample, reference_sample (or missing), and how or why not.

    Several samples share a reference_sample only if they surely are one line. DepMap's table
    helps if the data folder holds it, and is downloaded only if the two screens have no kind of
    id in common.
    """
    samples = read_samples(query.values.index, query.samples)
    partners = read_samples(reference.values.index, reference.samples)
    needs_table = _use_different_ids(samples, partners)
    if needs_table:
        try_to_fetch(DATA_SET, data_dir=data_dir, progress=False)
    depmap = read_depmap(data_dir)
    has_depmap = depmap is not None
    directory = directory_of(depmap)

    # Patients' numbers may match each other, but not lines that have a number for a name.
    if not _mostly_numbers(samples) and _are_patients(partners, directory, has_depmap):
        partners = [partner for partner in partners if not partner.is_bare_number]
    partners_of_line = _enter_reference(partners, directory)
    are_patients = _are_patients(samples, directory, has_depmap)
    distrusts_numbers = are_patients and not _mostly_numbers(partners)

    matches = []
    for sample in samples:
        match = _match(sample, directory, partners_of_line)
        if match.how == UNKNOWN and needs_table and not has_depmap:
            match = _Match(None, _NEEDS_TABLE)
        elif distrusts_numbers and sample.is_bare_number:
            match = _Match(None, _NUMBERED)
        matches.append(match)
    matches = _without_doubtful_merges(samples, matches)

    label_of: dict[str | None, str] = {str(label): label for label in reference.values.index}
    columns = {
        "sample": list(query.values.index),
        "reference_sample": [label_of.get(match.partner) for match in matches],
        "how": [match.how for match in matches],
    }
    return pd.DataFrame(columns)


def describe_samples(names: Iterable[str], data_dir: FilePath | None = None) -> pd.DataFrame | None:
    """``Profiles.samples`` for these names or ids; None if the data folder lacks DepMap's table.

    The row of a name that fits no line, or several, is empty. Nothing is downloaded.
    """
    depmap = read_depmap(data_dir)
    if depmap is None:
        return None
    labels = pd.Index(list(names), name="sample")
    samples = read_samples(labels)
    directory = directory_of(depmap)
    distrusts_numbers = _are_patients(samples, directory, has_depmap=True)
    lines = []
    for sample in samples:
        is_patient = distrusts_numbers and sample.is_bare_number
        lines.append(None if is_patient else directory.identify(sample).line)
    return depmap.reindex(lines).set_axis(labels)


def _use_different_ids(samples: list[Sample], partners: list[Sample]) -> bool:
    """Whether most samples have only kinds of id, names among them, that the partners lack."""
    partner_kinds = set().union(*map(_kinds, partners))
    strangers = [sample for sample in samples if not _kinds(sample) & partner_kinds]
    return bool(partners) and len(strangers) > len(samples) / 2


def _kinds(sample: Sample) -> set[str]:
    return {*sample.ids, "name"} if sample.names else set(sample.ids)


def _mostly_numbers(samples: list[Sample]) -> bool:
    return sum(sample.is_bare_number for sample in samples) > len(samples) / 2


def _are_patients(samples: list[Sample], directory: Directory, has_depmap: bool) -> bool:
    """Whether most samples are bare numbers that stand for no known line."""
    numbers = [sample for sample in samples if sample.is_bare_number]
    unknown = [sample for sample in numbers if directory.identify(sample).line is None]
    if not has_depmap:
        # Only the table can tell that long numbers are not COSMIC's ids.
        unknown = [sample for sample in unknown if not sample.ids]
    return len(unknown) > len(samples) / 2


def _enter_reference(partners: list[Sample], directory: Directory) -> dict[str, list[str]]:
    """Add the reference's samples to the directory. Returns their labels by the line's key."""
    lines = [directory.identify(partner).line for partner in partners]
    partners_of_line = defaultdict(list)
    for partner, known_line in zip(partners, lines, strict=True):
        line = known_line or _OWN_LINE + partner.label
        directory.add(line, partner)
        partners_of_line[line].append(partner.label)
    return dict(partners_of_line)


def _match(sample: Sample, directory: Directory, partners_of_line: dict[str, list[str]]) -> _Match:
    found = directory.identify(sample)
    if found.by_id and found.line not in partners_of_line:
        # The reference may have the line under a name that DepMap's table lacks.
        named = directory.identify_by_name(sample)
        if named.line is not None and named.line.startswith(_OWN_LINE):
            found = named
    if found.line is None:
        return _Match(None, found.how)

    partners = partners_of_line.get(found.line, [])
    if not partners:
        return _Match(None, f"{UNKNOWN} ({directory.title(found.line)}, by {found.how})")
    in_depmap = not found.line.startswith(_OWN_LINE)
    is_twin = plain_name(sample.label) in TWIN_NAMES and sample.label != directory.title(found.line)
    is_sure = found.by_id or (in_depmap and not is_twin)
    if sample.label in partners:
        # Without the table, a long number need not be a COSMIC id.
        how = "the same number" if sample.is_bare_number and not in_depmap else found.how
        return _Match(sample.label, how, is_sure)
    if len(partners) > 1:
        return _Match(None, f"fits {len(partners)} samples of the reference: {', '.join(partners)}")
    [partner] = partners
    if not is_sure and numbered_differently(sample.label, partner):
        return _Match(None, f"named like {partner}, but its digits are grouped differently")
    return _Match(partner, found.how, is_sure)


def _without_doubtful_merges(samples: list[Sample], matches: list[_Match]) -> list[_Match]:
    """Where samples share a partner, keep the sure ones, or else the one that is spelt like it."""
    claims = Counter(match.partner for match in matches)
    surely_taken = {match.partner for match in matches if match.is_sure}
    kept = []
    for sample, match in zip(samples, matches, strict=True):
        is_alone = match.partner is None or claims[match.partner] == 1
        is_best = sample.label == match.partner and match.partner not in surely_taken
        if is_alone or match.is_sure or is_best:
            kept.append(match)
        else:
            how = f"another sample fits {match.partner} too, and they may be different lines"
            kept.append(_Match(None, how))
    return kept
