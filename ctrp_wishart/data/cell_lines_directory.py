"""A directory of cell lines, which tells which of them a sample is."""

from collections import defaultdict
from dataclasses import dataclass, replace

from ctrp_wishart.data.cell_lines_spelling import (
    ID_TITLES,
    TWIN_NAMES,
    Sample,
    plain_name,
    split_ccle_name,
)

UNKNOWN = "not in the reference"
_CONFLICT = "its ids belong to different lines"


@dataclass(frozen=True)
class Identity:
    """The key of a sample's line and how it was found, or None and why not."""

    line: str | None
    how: str
    by_id: bool = False


class Directory:
    """Cell lines under all their names and ids. Each has a key of the caller's choice."""

    def __init__(self) -> None:
        self._by_id: dict[tuple[str, str], set[str]] = defaultdict(set)
        self._by_name: dict[str, set[str]] = defaultdict(set)
        self._by_plain_name: dict[str, set[str]] = defaultdict(set)
        self._by_ccle_stem: dict[str, set[str]] = defaultdict(set)
        self._ids: dict[str, dict[str, str]] = defaultdict(dict)
        self._tissues: dict[str, set[str]] = defaultdict(set)
        self._titles: dict[str, str] = {}

    def add(self, line: str, sample: Sample) -> None:
        """Enter the sample's names and ids under the key ``line``."""
        self._titles.setdefault(line, sample.names[-1] if sample.names else sample.label)
        for kind, value in sample.ids.items():
            self._by_id[kind, value].add(line)
            self._ids[line].setdefault(kind, value)
        for name in sample.names:
            self._by_name[name].add(line)
            self._by_plain_name[plain_name(name)].add(line)
            parts = split_ccle_name(name)
            if parts is not None:
                stem, tissue = parts
                self._by_ccle_stem[plain_name(stem)].add(line)
                self._tissues[line].add(tissue)

    def title(self, line: str) -> str:
        """A name of the line, for messages."""
        return self._titles[line]

    def identify(self, sample: Sample) -> Identity:
        """Which line the sample is. Its ids count for more than its names."""
        if sample.has_two_ids:
            return Identity(None, _CONFLICT)
        kinds = [kind for kind, value in sample.ids.items() if (kind, value) in self._by_id]
        if not kinds:
            return self.identify_by_name(sample)

        lines = set.intersection(*(self._by_id[kind, sample.ids[kind]] for kind in kinds))
        if not lines:
            return Identity(None, _CONFLICT)
        how = ID_TITLES[kinds[0]]
        named = self._look_up_names(sample).line
        if len(lines) > 1 and named not in lines:
            return self._ambiguous(f"its {how}", lines)
        line = named if named is not None and named in lines else lines.pop()
        if named is not None and named != line:
            how += f", though the name is that of {self.title(named)}"
        return Identity(line, how, by_id=True)

    def identify_by_name(self, sample: Sample) -> Identity:
        """Which line the sample's names stand for, unless one of its ids speaks against it."""
        found = self._look_up_names(sample)
        if found.line is None:
            return found
        for kind, value in sample.ids.items():
            if self._ids[found.line].get(kind, value) != value:
                title = self.title(found.line)
                return Identity(None, f"named like {title}, but its {ID_TITLES[kind]} differs")
        return found

    def _look_up_names(self, sample: Sample) -> Identity:
        identities = [self._look_up(name) for name in sample.names]
        found = [identity for identity in identities if identity.line is not None]
        lines = {identity.line for identity in found if identity.line is not None}
        if len(lines) > 1:
            return self._ambiguous("its naming", lines)
        refusals = [identity for identity in identities if identity.how != UNKNOWN]
        return next(iter(found + refusals), Identity(None, UNKNOWN))

    def _look_up(self, name: str) -> Identity:
        parts = split_ccle_name(name)
        if name in self._by_name:
            return self._only(self._by_name[name], "name" if parts is None else "CCLE name")
        found = self._look_up_loosely(name)
        if parts is None or found.how != UNKNOWN:
            return found

        stem, tissue = parts
        found = self._look_up_loosely(stem)
        if found.line is None:
            return found
        known_tissues = self._tissues[found.line]
        if known_tissues and tissue not in known_tissues:
            return Identity(None, f"named like {self.title(found.line)}, but its tissue differs")
        return replace(found, how="CCLE name, without the tissue")

    def _look_up_loosely(self, name: str) -> Identity:
        plain = plain_name(name)
        lines = self._by_plain_name.get(plain) or self._by_ccle_stem.get(plain)
        if not plain or not lines:
            return Identity(None, UNKNOWN)
        if plain in TWIN_NAMES and len(lines) == 1:
            return Identity(None, "the spelling fits two lines that differ only in punctuation")
        return self._only(lines, "name, spelt differently")

    def _only(self, lines: set[str], how: str) -> Identity:
        if len(lines) > 1:
            return self._ambiguous("the spelling", lines)
        [line] = lines
        return Identity(line, how)

    def _ambiguous(self, subject: str, lines: set[str]) -> Identity:
        titles = sorted(self.title(line) for line in lines)
        return Identity(None, f"{subject} fits {len(titles)} lines: {', '.join(titles)}")
