"""Which measurements still take part, and why each of the others does not."""

import numpy as np
import pandas as pd

from ctrp_wishart.common.types import BoolArray
from ctrp_wishart.data.containers import RowCounts
from ctrp_wishart.data.readers.table import Table

_KEPT = -1


class Ledger:
    """Gives every measurement that is set aside one reason: the first that applies to it."""

    def __init__(self, table: Table, rows: pd.Index) -> None:
        """``rows`` has each measurement's row in the table."""
        self._table = table
        self._rows = rows
        self._reasons: list[str] = []
        self._reason_codes = np.full(len(rows), _KEPT, dtype=np.int16)
        self.kept: BoolArray = np.ones(len(rows), dtype=bool)

    def set_aside(self, chosen: BoolArray, reason: str) -> int:
        """Take out the chosen measurements, and return how many of them were still in."""
        leaving = chosen & self.kept
        count = int(np.count_nonzero(leaving))
        if count:
            self._reason_codes[leaving] = len(self._reasons)
            self._reasons.append(reason)
            self.kept = self.kept & ~leaving
        return count

    def commonest_reason(self, among: BoolArray | None = None) -> str:
        """Why most of these measurements, none of which is kept, were set aside."""
        codes = self._reason_codes if among is None else self._reason_codes[among]
        return self._reasons[int(np.bincount(codes).argmax())]

    def close(self) -> RowCounts:
        """Count the table's rows, and say in its notes what became of them."""
        codes = self._reason_codes
        if not self._rows.is_unique:
            by_reason = self._count(codes)
            for reason, count in by_reason.items():
                self._table.notes.append(f"{count:,} values {reason} were set aside.")
            # _KEPT is the lowest code, so a row is used if any of its values is.
            codes = pd.Series(codes, self._rows).groupby(level=0).min().to_numpy()
        set_aside = {reason: n for reason, n in self._table.set_aside.items() if n}
        for reason, count in self._count(codes).items():
            set_aside[reason] = set_aside.get(reason, 0) + count
        used = int(np.count_nonzero(codes == _KEPT))
        counts = RowCounts(used + sum(set_aside.values()), used, set_aside)
        self._table.notes.append(str(counts))
        return counts

    def _count(self, codes: np.ndarray) -> dict[str, int]:
        counts: dict[str, int] = {}
        for code, count in enumerate(np.bincount(codes[codes != _KEPT])):
            if count:
                counts[self._reasons[code]] = counts.get(self._reasons[code], 0) + int(count)
        return counts
