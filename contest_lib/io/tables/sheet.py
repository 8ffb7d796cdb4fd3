"""A file's cells before any layout is assumed. Short rows are not padded."""

import itertools
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from contest_lib.data.arrays import Bools, Ints, offsets_of
from contest_lib.io import source as sources
from contest_lib.io.tables.cells import Cells, NumberCells, TextCells
from contest_lib.io.tables.dates import CLOCK
from contest_lib.io.tables.grid import ROUGH_NUMBER, UNIT_OF_MEASURE
from contest_lib.io.tables.labels import sort_by_group
from contest_lib.io.tables.values import DATE, MISSING
from contest_lib.messages import listed, warn

_ROWS_SNIFFED, _COLUMNS_SNIFFED = 30, 24
_DIGITS = r"[-+−]?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d+)?"
NUMBER = re.compile(r"[-+−]?[.,]?\d[\d.,'’\u00a0\u202f ]*(?:[eE][-+]?\d+)?")
# Several numbers in one cell. Without brackets, they must not be one with grouped thousands.
_IN_BRACKETS = r"(?:array\(|c\(|[\[({])[\s\[]*(?:[-+.\d\])}]|np\.|nan)"
_NOT_ONE_NUMBER = r"(?=.*(?:[;|]|\..*\.|, |[ ,]\d+[ ,]\d\d?\b| \d{4}|,\d+,\d{4}))"
LIST = re.compile(rf"{_IN_BRACKETS}|{_NOT_ONE_NUMBER}{_DIGITS}(?:[\s,;|]+{_DIGITS})+$")


@dataclass(frozen=True, eq=False)
class Sheet:
    source: str
    # All rows end to end. Text has no surrounding spaces.
    cells: Cells
    # For each row: its number of cells, and its line in the file.
    widths: Ints
    lines: Ints
    decimal: str | None = None
    header: list[str] = field(default_factory=list)
    # The last comment above the data, where NumPy writes a header.
    comment: list[str] = field(default_factory=list)

    @classmethod
    def of_rows(cls, source: str, rows: Sequence[Sequence[str]], lines: Sequence[int]) -> "Sheet":
        widths = np.fromiter(map(len, rows), np.int64, len(rows))
        cells = TextCells.of(itertools.chain.from_iterable(rows))
        return cls(source, cells, widths, np.array(lines, np.int64))

    @classmethod
    def of_array(cls, source: str, array: NDArray[Any], as_column: bool) -> "Sheet":
        """A vector is one row, or with `as_column` one column."""
        if array.ndim > 2 or array.dtype.kind not in "biuf":
            raise ValueError(
                f"{source} holds {array.dtype} values of shape {array.shape}, and `layout` is for "
                "a matrix of numbers. Save one matrix, such as one unit's trials by bins. "
                + sources.PLAIN_TABLE
            )
        sources.check_size(source, array.size, 3 * sources.MAX_ROWS, "cells")
        matrix = array.reshape(-1, 1) if as_column and array.ndim < 2 else np.atleast_2d(array)
        n_rows, width = matrix.shape
        cells = NumberCells(np.array(matrix, np.float64).ravel())
        return cls(source, cells, np.full(n_rows, width), np.arange(1, n_rows + 1))

    def __len__(self) -> int:
        return len(self.widths)

    @property
    def is_text(self) -> bool:
        return isinstance(self.cells, TextCells)

    @property
    def width(self) -> int:
        return int(self.widths.max(initial=0))

    @cached_property
    def offsets(self) -> Ints:
        return offsets_of(self.widths)

    @cached_property
    def row_of(self) -> Ints:
        """Each cell's row."""
        return np.repeat(np.arange(len(self), dtype=np.int64), self.widths)

    @cached_property
    def column_of(self) -> Ints:
        """Each cell's column."""
        starts = np.repeat(self.offsets[:-1], self.widths)
        return np.arange(len(self.cells), dtype=np.int64) - starts

    def row(self, at: int, limit: int | None = None) -> list[str]:
        """A row as text, without its last empty cells."""
        cells = self.cells[self.offsets[at] : self.offsets[at + 1]][:limit].text().tolist()
        while cells and not cells[-1]:
            cells.pop()
        return list(cells)

    def column(self, at: int) -> NDArray[Any]:
        """A column as text, with "" in the rows that are too short."""
        cells, reaches = np.full(len(self), "", object), self.widths > at
        cells[reaches] = self.cells[self.offsets[:-1][reaches] + at].text()
        return cells

    def rows(self, kept: Bools) -> "Sheet":
        if kept.all():
            return self
        cells = self.cells[np.repeat(kept, self.widths)]
        return replace(self, cells=cells, widths=self.widths[kept], lines=self.lines[kept])

    def head(self, n_rows: int) -> "Sheet":
        cells = self.cells[: self.offsets[min(n_rows, len(self))]]
        return replace(self, cells=cells, widths=self.widths[:n_rows], lines=self.lines[:n_rows])

    def below(self, at: int) -> "Sheet":
        """The rows from this one on."""
        cells = self.cells[self.offsets[at] :]
        return replace(self, cells=cells, widths=self.widths[at:], lines=self.lines[at:])

    def with_first_row_as_header(self) -> "Sheet":
        return replace(self.below(1), header=self.row(0))

    def blank_rows(self) -> Bools:
        blank: Bools = self.widths == 0
        rows = np.flatnonzero(~blank)
        # Only a row that begins with an empty cell can be blank.
        if self.cells[self.offsets[rows]].is_empty().any():
            blank[rows] = np.logical_and.reduceat(self.cells.is_empty(), self.offsets[rows])
        return blank

    def filled_columns(self) -> Bools:
        """Which columns have some cell that is not empty."""
        filled = np.zeros(self.width, bool)
        for part in (self.head(1), self):
            if not filled.all():
                filled[part.column_of[~part.cells.is_empty()]] = True
        return filled

    def by_column(self, columns: list[int]) -> tuple[Cells, Ints, Ints]:
        """Some columns end to end: their cells, with each one's row and place in `columns`."""
        if len(self) and self.widths.min() == self.width > max(columns, default=0):
            places = (np.array(columns, np.int64)[:, None] + self.offsets[:-1]).ravel()
            rows = np.tile(np.arange(len(self)), len(columns))
            return self.cells[places], rows, np.repeat(np.arange(len(columns)), len(self))
        rank = np.full(max(self.width, *columns, 0) + 1, -1)
        rank[columns] = np.arange(len(columns))
        owner = rank[self.column_of]
        places = np.flatnonzero(owner >= 0)
        places = places[sort_by_group(owner[places], len(columns))[0]]
        return self.cells[places], self.row_of[places], owner[places]


def is_value(cell: str) -> bool:
    """Whether a cell is a number, a date or a list of numbers. A name such as 12a is not."""
    if NUMBER.fullmatch(cell) or CLOCK.fullmatch(cell) or ROUGH_NUMBER.fullmatch(cell):
        return True
    return bool(DATE.match(cell) or LIST.match(cell[:200].rstrip(" ,;|-+eE")))


def is_word(cell: str) -> bool:
    return cell.casefold() not in MISSING and not is_value(cell)


def split_header(sheet: Sheet) -> tuple[Sheet, list[list[str]]]:
    """The rows of data under a header of words if there is one, and the titles above them."""
    if not sheet.is_text:
        return sheet, []
    sample = [sheet.row(at, _COLUMNS_SNIFFED) for at in range(min(len(sheet), _ROWS_SNIFFED))]
    words = [{at for at, cell in enumerate(row) if is_word(cell)} for row in sample]
    values = [{at for at, cell in enumerate(row) if is_value(cell)} for row in sample]
    n_words = Counter(at for own, mixed in zip(words, values, strict=True) if mixed for at in own)
    n_values = Counter(at for own in values for at in own)
    with_values = {at for at, number in n_values.items() if number >= n_words[at]}
    is_above = [
        bool(own & with_values) or not mixed for own, mixed in zip(words, values, strict=True)
    ]
    n_above = is_above.index(False) if False in is_above else len(sample)
    named = [at for at in range(n_above) if words[at] & with_values]
    named = [at for at in named if not all(map(UNIT_OF_MEASURE.fullmatch, sample[at]))] or named
    if not named:
        stop = max((at + 1 for at in range(n_above) if words[at]), default=0)
        return sheet.below(stop), [row for row in sample[:stop] if row]
    at = max(reversed(named), key=lambda one: len(words[one]))
    titles, stop = [row for row in sample[:at] if row], at + 1
    if stop < n_above and sample[stop] and all(map(UNIT_OF_MEASURE.fullmatch, sample[stop])):
        titles, stop = [*titles, sample[stop]], stop + 1
    return replace(sheet.below(stop), header=sheet.row(at)), titles


def warn_of_titles(source: str, titles: list[list[str]]) -> None:
    if titles:
        warn(f"{source}: skipped {listed(' '.join(row).strip() for row in titles)} above the data.")


def sheet_of_frame(source: str, frame: pd.DataFrame) -> Sheet:
    columns = [_as_text(frame[name].to_numpy()) for name in frame.columns]
    cells = TextCells.of(np.column_stack(columns).ravel())
    widths, lines = np.full(len(frame), frame.shape[1]), frame.index.to_numpy()
    return Sheet(source, cells, widths, lines, ".", list(map(str, frame.columns)))


def _as_text(values: NDArray[Any]) -> NDArray[Any]:
    if values.dtype.kind == "O":
        return values
    if values.dtype.kind == "M":
        return np.asarray(np.datetime_as_string(values), object)
    return NumberCells(values).text()
