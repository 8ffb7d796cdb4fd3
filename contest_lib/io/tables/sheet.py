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
from contest_lib.io.tables.grid import APPROXIMATE_NUMBER, UNIT_OF_MEASURE
from contest_lib.io.tables.labels import sort_by_group
from contest_lib.io.tables.values import DATE, MISSING
from contest_lib.messages import listed, warn

_ROWS_SNIFFED, _COLUMNS_SNIFFED = 30, 24
_DIGITS = r"[-+−]?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d+)?"
NUMBER = re.compile(r"[-+−]?[.,]?\d[\d.,'’\u00a0\u202f ]*(?:[eE][-+]?\d+)?")
# `LIST` matches several numbers in one cell. If they have no brackets, they must not read as one
# number with grouped thousands.
_IN_BRACKETS = r"(?:array\(|c\(|[\[({])[\s\[]*(?:[-+.\d\])}]|np\.|nan)"
_NOT_ONE_NUMBER = r"(?=.*(?:[;|]|\..*\.|, |[ ,]\d+[ ,]\d\d?\b| \d{4}|,\d+,\d{4}))"
LIST = re.compile(rf"{_IN_BRACKETS}|{_NOT_ONE_NUMBER}{_DIGITS}(?:[\s,;|]+{_DIGITS})+$")


@dataclass(frozen=True, eq=False)
class Sheet:
    """The rows of a file as they were written, each with its own number of cells."""

    source: str
    # The cells of all the rows, end to end. Text has no surrounding spaces.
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
        """Return a sheet of these rows of text. `lines` has each row's line in the file."""
        widths = np.fromiter(map(len, rows), np.int64, len(rows))
        cells = TextCells.of(itertools.chain.from_iterable(rows))
        return cls(source, cells, widths, np.array(lines, np.int64))

    @classmethod
    def of_array(cls, source: str, array: NDArray[Any], as_column: bool) -> "Sheet":
        """Return a matrix as a sheet. A vector is a row, or with `as_column` a column."""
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
        """Return whether the cells are text, and not the numbers of a binary format."""
        return isinstance(self.cells, TextCells)

    @property
    def width(self) -> int:
        """Return the number of cells in the longest row."""
        return int(self.widths.max(initial=0))

    @cached_property
    def offsets(self) -> Ints:
        """Return where each row begins among the cells, and then where the last one ends."""
        return offsets_of(self.widths)

    @cached_property
    def row_of(self) -> Ints:
        """Return the row of each cell."""
        return np.repeat(np.arange(len(self), dtype=np.int64), self.widths)

    @cached_property
    def column_of(self) -> Ints:
        """Return the column of each cell."""
        starts = np.repeat(self.offsets[:-1], self.widths)
        return np.arange(len(self.cells), dtype=np.int64) - starts

    def row(self, at: int, limit: int | None = None) -> list[str]:
        """Return up to `limit` cells of a row as text, without the empty ones at its end."""
        cells = self.cells[self.offsets[at] : self.offsets[at + 1]][:limit].text().tolist()
        while cells and not cells[-1]:
            cells.pop()
        return list(cells)

    def column(self, at: int) -> NDArray[Any]:
        """Return a column as text, with "" in the rows that are too short."""
        cells, reaches = np.full(len(self), "", object), self.widths > at
        cells[reaches] = self.cells[self.offsets[:-1][reaches] + at].text()
        return cells

    def rows(self, kept: Bools) -> "Sheet":
        """Return the sheet with only the rows that the mask keeps."""
        if kept.all():
            return self
        cells = self.cells[np.repeat(kept, self.widths)]
        return replace(self, cells=cells, widths=self.widths[kept], lines=self.lines[kept])

    def head(self, n_rows: int) -> "Sheet":
        """Return the sheet with only its first rows."""
        cells = self.cells[: self.offsets[min(n_rows, len(self))]]
        return replace(self, cells=cells, widths=self.widths[:n_rows], lines=self.lines[:n_rows])

    def below(self, at: int) -> "Sheet":
        """Return the sheet from row `at` on."""
        cells = self.cells[self.offsets[at] :]
        return replace(self, cells=cells, widths=self.widths[at:], lines=self.lines[at:])

    def with_first_row_as_header(self) -> "Sheet":
        """Return the sheet with its first row moved into the header."""
        return replace(self.below(1), header=self.row(0))

    def blank_rows(self) -> Bools:
        """Return a mask of the rows in which every cell is empty."""
        blank: Bools = self.widths == 0
        rows = np.flatnonzero(~blank)
        # Only a row that begins with an empty cell can be blank.
        if self.cells[self.offsets[rows]].is_empty().any():
            blank[rows] = np.logical_and.reduceat(self.cells.is_empty(), self.offsets[rows])
        return blank

    def filled_columns(self) -> Bools:
        """Return a mask of the columns in which some cell is not empty."""
        filled = np.zeros(self.width, bool)
        for part in (self.head(1), self):
            if not filled.all():
                filled[part.column_of[~part.cells.is_empty()]] = True
        return filled

    def by_column(self, columns: list[int]) -> tuple[Cells, Ints, Ints]:
        """Return the cells of some columns end to end, each one's row, and its column's rank."""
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
    """Return whether a cell is a number, a date or a list of numbers. A name such as 12a is not."""
    if NUMBER.fullmatch(cell) or CLOCK.fullmatch(cell) or APPROXIMATE_NUMBER.fullmatch(cell):
        return True
    return bool(DATE.match(cell) or LIST.match(cell[:200].rstrip(" ,;|-+eE")))


def is_word(cell: str) -> bool:
    """Return whether a cell is text that is neither a value nor a marker of a missing one."""
    return cell.casefold() not in MISSING and not is_value(cell)


def split_header(sheet: Sheet) -> tuple[Sheet, list[list[str]]]:
    """Return the sheet's data, under its header of words if it has one, and the titles above."""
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
    """Warn that these rows above the data were skipped, if there are any."""
    if titles:
        warn(f"{source}: skipped {listed(' '.join(row).strip() for row in titles)} above the data.")


def sheet_of_frame(source: str, frame: pd.DataFrame) -> Sheet:
    """Return a typed table as a sheet of text, with the columns' names as its header."""
    columns = [_as_text(frame[name].to_numpy()) for name in frame.columns]
    cells = TextCells.of(np.column_stack(columns).ravel())
    widths, lines = np.full(len(frame), frame.shape[1]), frame.index.to_numpy()
    return Sheet(source, cells, widths, lines, ".", list(map(str, frame.columns)))


def _as_text(values: NDArray[Any]) -> NDArray[Any]:
    """Return a column of any type as text, with dates in ISO form."""
    if values.dtype.kind == "O":
        return values
    if values.dtype.kind == "M":
        return np.asarray(np.datetime_as_string(values), object)
    return NumberCells(values).text()
