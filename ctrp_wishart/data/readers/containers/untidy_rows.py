"""Going through a text file row by row, where not every line is a plain row."""

import csv
import io
from array import array
from collections import Counter
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd

from ctrp_wishart.data.readers.containers.encodings import TextFile
from ctrp_wishart.data.readers.containers.header import filled, has_number
from ctrp_wishart.data.readers.containers.lines import open_lines, split, whole_row
from ctrp_wishart.data.readers.containers.text_head import Head, open_quote
from ctrp_wishart.errors import InputError

_FEWEST_WORDS_IN_A_SENTENCE = 3
_CELLS_OF_A_LABELLED_VALUE = 2


@dataclass(frozen=True)
class TidyRows:
    """The rows of data, all as wide as the header, and an account of the others."""

    content: bytes
    """In UTF-8, with the file's delimiter."""
    line_numbers: pd.Index
    set_aside: dict[str, int]
    notes: list[str]


@dataclass(frozen=True)
class _Remark:
    """A row that is a footer if no data follow it."""

    line: int
    cells: list[str]


def tidy_rows(file: TextFile, head: Head) -> TidyRows:
    """Set aside comments, empty lines, repeated headers and a footer. Refuse a broken row."""
    return _Walk(file, head).run()


class _Walk:
    def __init__(self, file: TextFile, head: Head) -> None:
        self._file = file
        self._head = head
        self._width = len(head.header)
        self._fewest_cells = head.fewest_cells
        self._header_rows = [filled(row) for row in head.header_rows]
        self._content = io.TextIOWrapper(io.BytesIO(), "utf-8", newline="")
        self._writer = csv.writer(self._content, delimiter=head.delimiter, lineterminator="\n")
        self._line_numbers = array("q")
        self._set_aside: Counter[str] = Counter()
        self._remarks: list[_Remark] = []
        self._follows_gap = False
        self._n_short = 0

    def run(self) -> TidyRows:
        delimiter = self._head.delimiter
        odd_starts = ("#", "\ufeff", " ", delimiter, *(row[0] for row in self._header_rows))
        number = self._head.lines_above_rows
        with open_lines(self._file) as text:
            lines = islice(text, number, None)
            for line in lines:
                number += 1
                is_plain = (
                    line.count(delimiter) == self._width - 1
                    and '"' not in line
                    and not line.startswith(odd_starts)
                    and not line.rstrip("\n").endswith(delimiter)
                )
                if is_plain and not self._remarks:
                    self._content.write(line)
                    self._line_numbers.append(number)
                    self._follows_gap = False
                elif self._is_comment(line):
                    self._set_aside["of comments"] += 1
                else:
                    row = whole_row(line, lines, delimiter, self._fewest_cells)
                    if row is None:
                        raise open_quote(self._file, number)
                    self._take(number, split(row, delimiter))
                    number += row.rstrip("\n").count("\n")
        return self._finish()

    def _is_comment(self, line: str) -> bool:
        """A drug's name may start with "#" too, but its row has numbers."""
        if not line.lstrip(' "').startswith("#"):
            return False
        cells = split(line, self._head.delimiter)
        if filled(cells) in self._header_rows:
            return False
        if len(filled(cells)) == 1 or not line.lstrip('"#').strip():
            return True
        is_spaced = cells[0].strip().startswith(("# ", "##")) or cells[0] == "#"
        if len(cells) == self._width:
            return is_spaced and not has_number(cells[1:])
        return is_spaced or not has_number(cells[1:])

    def _take(self, line: int, cells: list[str]) -> None:
        content = filled(cells)
        if not content:
            self._set_aside["that are empty"] += 1
            self._follows_gap = True
        elif content in self._header_rows:
            self._set_aside["that repeat the header"] += 1
            self._drop_repeated_title()
        elif sorted(content) == sorted(self._header_rows[0]):
            raise InputError(
                f"{self._file.path.name}, line {line}: the header comes again with its columns "
                "in another order. Give all parts of the file the same order."
            )
        elif self._may_be_footer(cells):
            self._remarks.append(_Remark(line, cells))
        else:
            for remark in self._remarks:
                self._keep(remark.line, remark.cells)
            self._remarks.clear()
            self._keep(line, cells)
            self._follows_gap = False

    def _drop_repeated_title(self) -> None:
        """Another title than the first may state another unit or time, and is not dropped."""
        text = " ".join(cell for remark in self._remarks for cell in filled(remark.cells))
        if self._remarks and text == self._head.title:
            self._set_aside["that repeat the header"] += len(self._remarks)
            self._remarks.clear()

    def _may_be_footer(self, cells: list[str]) -> bool:
        is_sentence = len(cells[0].split()) >= _FEWEST_WORDS_IN_A_SENTENCE
        is_short = len(cells) < self._fewest_cells
        if len(filled(cells)) == 1 and cells[0].strip():
            return is_short or is_sentence or self._follows_gap
        if not is_short:
            return False
        if self._follows_gap:
            return len(filled(cells)) <= _CELLS_OF_A_LABELLED_VALUE or not has_number(cells)
        return is_sentence and all(cell.startswith(" ") for cell in cells[1:])

    def _keep(self, line: int, cells: list[str]) -> None:
        if len(cells) < self._fewest_cells or filled(cells[self._width :]):
            text = self._head.delimiter.join(cells)
            raise InputError(
                f"{self._file.path.name}, line {line}: {len(cells)} cells under a "
                f"header of {self._width}. Mend or remove it: {text[:60]!r}"
            )
        if len(cells) < self._width:
            self._n_short += 1
        self._writer.writerow(cells[: self._width] + [""] * (self._width - len(cells)))
        self._line_numbers.append(line)

    def _finish(self) -> TidyRows:
        name = self._file.path.name
        if not self._line_numbers:
            for remark in self._remarks:
                self._keep(remark.line, remark.cells)
            self._remarks.clear()
        if not self._line_numbers:
            raise InputError(f"{name} has no rows below its header. Check the file.")
        notes = []
        if self._remarks:
            self._set_aside["of a footer"] = len(self._remarks)
            first = self._remarks[0]
            text = " ".join(filled(first.cells))
            notes.append(f"{name}: a footer starts in line {first.line}: {text[:60]!r}.")
        if self._n_short:
            notes.append(f"{name}: {self._n_short:,} rows end early; their last cells are empty.")
        self._content.seek(0)
        line_numbers = pd.Index(np.asarray(self._line_numbers))
        return TidyRows(self._content.buffer.read(), line_numbers, dict(self._set_aside), notes)
