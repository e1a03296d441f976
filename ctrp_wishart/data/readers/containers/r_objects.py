"""The objects in an .rds or .RData file.

rdata parses the file. Its own conversion is not used, because it loses repeated names and the
names that ``by()`` and ``tapply()`` give.
"""

import itertools
import re
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from rdata.parser import RObject, RObjectType, parse_data

from ctrp_wishart.common.types import FloatArray
from ctrp_wishart.data.readers.containers.other_kinds import first_bytes
from ctrp_wishart.data.readers.containers.packing import unpacked_bytes
from ctrp_wishart.errors import InputError

_R_SIGNATURE = re.compile(rb"RD[XAB][23]\r?\n|[XB]\n[\0\2\3]|A\r?\n[23]\r?\n\d{6}")
_WORKSPACE_SIGNATURE = b"RD"
_NUMBERS = (RObjectType.INT, RObjectType.REAL)
_VECTORS = (*_NUMBERS, RObjectType.LGL, RObjectType.STR)
_MISSING_INTEGER64 = np.iinfo(np.int64).min


@dataclass(frozen=True)
class RValue:
    """One R object."""

    parsed: RObject

    @property
    def is_list(self) -> bool:
        """Whether this is a list other than a data frame."""
        return self.parsed.info.type is RObjectType.VEC and not self.is_data_frame

    @property
    def is_data_frame(self) -> bool:
        """Whether this is a data frame, a tibble or a data.table."""
        return self.parsed.info.type is RObjectType.VEC and "data.frame" in self.texts_of("class")

    @property
    def is_s4(self) -> bool:
        """Whether this is an object with slots, such as a PharmacoSet."""
        return self.parsed.info.type is RObjectType.S4

    @property
    def is_vector(self) -> bool:
        """Whether this holds numbers, text or truth values, in any shape."""
        return self.parsed.info.type in _VECTORS

    @property
    def is_text(self) -> bool:
        """Whether this is a character vector."""
        return self.parsed.info.type is RObjectType.STR

    @property
    def is_numeric(self) -> bool:
        """Whether this holds numbers, and not the codes of a factor."""
        return self.parsed.info.type in _NUMBERS and self.attribute("levels") is None

    @property
    def shape(self) -> tuple[int, ...]:
        """The ``dim`` attribute; empty if there is none."""
        dim = self.attribute("dim")
        return () if dim is None else tuple(int(length) for length in dim.parsed.value)

    def attribute(self, name: str) -> "RValue | None":
        """An attribute, if the object has it."""
        return _pairs(self.parsed.attributes).get(name)

    def texts_of(self, attribute: str) -> list[str]:
        """An attribute as text; empty if the object lacks it."""
        value = self.attribute(attribute)
        return [] if value is None else value.texts()

    def texts(self) -> list[str]:
        """A vector's elements as text, with "" for NA."""
        if not self.is_vector:
            return []
        return ["" if pd.isna(value) else str(value) for value in self.column()]

    def dimension_names(self) -> list[list[str]]:
        """The names along each dimension; empty for a dimension without any."""
        names = self.attribute("dimnames")
        if names is None:
            return [[] for _ in self.shape]
        return [along.texts() for _, along in names.entries()]

    def entries(self) -> list[tuple[str, "RValue"]]:
        """A list's or data frame's parts with their names, or else with their numbers."""
        names = self.texts_of("names")
        if not names and self.shape:
            # In R, the first dimension varies fastest.
            combinations = itertools.product(*reversed(self.dimension_names()))
            names = [":".join(reversed(combination)) for combination in combinations]
        named = itertools.zip_longest(names, self.parsed.value)
        return [(name or str(number), _value(part)) for number, (name, part) in enumerate(named, 1)]

    def column(self) -> pd.Series:
        """A vector's elements, with factors as their labels."""
        values = self.parsed.value
        if self.is_text:
            return pd.Series([_text(string) for string in values], dtype=object)
        classes = self.texts_of("class")
        if "integer64" in classes:
            whole = pd.Series(np.asarray(values, dtype=float).view(np.int64), dtype=object)
            return whole.mask(whole == _MISSING_INTEGER64)
        numbers = pd.Series(self.array().ravel(order="F"))
        if "factor" in classes:
            return numbers.map(dict(enumerate(self.texts_of("levels"), 1)))
        if "Date" in classes:
            return pd.to_datetime(numbers, unit="D")
        if self.parsed.info.type is RObjectType.LGL:
            return numbers.map({0: "FALSE", 1: "TRUE"})
        return numbers

    def array(self) -> FloatArray:
        """Numbers in their shape, with NaN for NA."""
        values = np.ma.filled(np.ma.asarray(self.parsed.value).astype(float), np.nan)
        # R's NA is a signalling NaN, on which NumPy's arithmetic would warn.
        quiet = np.where(np.isnan(values), np.nan, values)
        return quiet.reshape(self.shape or -1, order="F")


def is_r_file(path: Path) -> bool:
    """Whether a file was written by R's ``save()`` or ``saveRDS()``."""
    return bool(_R_SIGNATURE.match(first_bytes(path)))


def read_r_objects(path: Path) -> dict[str, RValue]:
    """The objects by name. The one object of an .rds file has the name ""."""
    content = unpacked_bytes(path)
    try:
        with warnings.catch_warnings(action="ignore"):
            root = parse_data(content).object
    except Exception as error:  # The parser raises errors of many kinds.
        if b"PharmacoSet" in content:
            raise _s4_error(path.name, "PharmacoSet") from error
        raise InputError(
            f"{path.name} is an R file that is damaged, or holds objects that only R can read. "
            "Save the data frame or the matrices alone, with saveRDS()."
        ) from error
    return _pairs(root) if content.startswith(_WORKSPACE_SIGNATURE) else {"": _value(root)}


def refuse_s4(name: str, objects: dict[str, RValue]) -> None:
    """Stop if one of the objects of the file ``name`` is an S4 object."""
    for value in objects.values():
        if value.is_s4:
            raise _s4_error(name, ", ".join(value.texts_of("class")))


def _s4_error(name: str, r_class: str) -> InputError:
    return InputError(
        f"{name} holds an S4 object of class {r_class}, which only R can read. Save its "
        "measurements as a data frame of drug, sample, dose and response, with saveRDS()."
    )


def _value(parsed: RObject) -> RValue:
    return RValue(parsed.referenced_object or parsed)


def _pairs(node: RObject | None) -> dict[str, RValue]:
    """R keeps attributes and a workspace's objects as linked lists."""
    pairs = {}
    while node is not None and node.info.type is RObjectType.LIST:
        value, rest = node.value
        if node.tag is not None:
            symbol = _value(node.tag).parsed
            pairs[_text(symbol.value) or ""] = _value(value)
        node = rest
    return pairs


def _text(string: RObject) -> str | None:
    raw: bytes | None = string.value
    if raw is None:
        return None
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        return raw.decode("latin-1")
