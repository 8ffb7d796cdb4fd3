"""A table of any format, with the line that each row came from."""

import itertools
import operator
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any
from unicodedata import normalize

import numpy as np
import pandas as pd

from contest_lib.data.arrays import Bools, Floats, Ints
from contest_lib.io.options import Calendar, ReadOptions
from contest_lib.io.tables.dates import are_zoned_midnights, parse_times, without_zones
from contest_lib.io.tables.labels import as_number, normalised
from contest_lib.io.tables.values import (
    MISSING,
    Times,
    looks_like_value,
    parse_numbers,
    refuse_first,
)
from contest_lib.messages import counted, listed, warn

_CELLS_SAMPLED = 200
_COMPARISON = re.compile(r"([<>]=?|!=) *(.*)", re.DOTALL)
_OPERATORS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
# This joins the items of a cell that holds a set of labels.
TAG_SEPARATOR = ";"


@dataclass(frozen=True, eq=False)
class Table:
    """The cells of a file, indexed by line number, and how its numbers and dates are spelled.

    A text file's cells are numbers or text, with "" for an empty one. `source` names the file.
    """

    source: str
    cells: pd.DataFrame
    decimal: str | None = None
    date_format: str | None = None
    weeks: Calendar | None = None
    # Columns in which a cell is a set of labels. A filter keeps the rows that have its label.
    tag_columns: tuple[str, ...] = ()
    # Whether NaN and NaT stand for the format's own nulls, and not for faulty values.
    has_nulls: bool = False
    # Whether the periods are days of a local calendar, from which the time zone was removed.
    has_local_days: bool = False

    @classmethod
    def of(cls, source: str, cells: pd.DataFrame, options: ReadOptions) -> "Table":
        """Return a table whose numbers and dates are spelled as the options say."""
        return cls(source, cells, options.decimal, options.date_format, options.weeks)

    def __len__(self) -> int:
        return len(self.cells)

    @cached_property
    def columns(self) -> list[str]:
        """Return the names of the columns."""
        return self.cells.columns.tolist()

    def find(self, name: str) -> str | None:
        """Return the column of that name, or of that name in any case, or of that number from 1."""
        if name in self.cells.columns:
            return name
        if column := self._by_folded_name.get(name.casefold()):
            return column
        if name.isdecimal() and 1 <= int(name) <= len(self.columns):
            return self.columns[int(name) - 1]
        return None

    def find_all(self, names: Iterable[str]) -> list[str]:
        """Return those of the named columns that the table has, each once."""
        return list(dict.fromkeys(filter(None, map(self.find, names))))

    def first_of(self, names: Iterable[str]) -> str | None:
        """Return the column that has the earliest of these names, or None."""
        return next(filter(None, map(self.find, names)), None)

    def require(self, name: str) -> str:
        """Return the column that `find` gives, or raise a ValueError that lists the columns."""
        column = self.find(name)
        if column is None and not len(self) and self.columns == ["1"]:
            raise ValueError(f"{self.source} is empty, and so has no column {name!r}.")
        if column is None:
            raise ValueError(
                f"{self.source} has no column {name!r}. Its columns are {listed(self.columns)}."
                + _encoding_hint(name, self.columns)
                + " For several columns, repeat the option." * ("," in name)
            )
        return column

    def rows(self, chosen: Bools | Ints) -> "Table":
        """Return the table with only these rows, given as a mask or as positions."""
        return replace(self, cells=self.cells.iloc[chosen])

    def with_column(self, name: str, values: Any) -> "Table":
        """Return the table with a column added or replaced. `values` are in the rows' order."""
        cells = self.cells.copy(deep=False)
        values = values.array if isinstance(values, pd.Series) else values
        cells[name] = pd.Series(values, cells.index, getattr(values, "dtype", None), copy=False)
        return replace(self, cells=cells)

    def distinct(self, column: str) -> list[Any]:
        """Return a column's labels, in their own order if they have one, or else as they come."""
        labels = self.cells[column].unique()
        return list(labels.sort_values() if getattr(labels, "ordered", False) else labels)  # type: ignore[union-attr, unused-ignore]

    def require_labels(self, name: str, values: Sequence[str]) -> None:
        """Refuse a value that is neither a label of the column nor a comparison."""
        column = self.require(name)
        for value in values:
            if not self.spellings(column, value) and not is_comparison(value):
                raise ValueError(
                    f"{self.source} has no row where {column!r} is {value!r}. "
                    f"That column holds {listed(self.distinct(column))}."
                    + _encoding_hint(value, self.distinct(column))
                )

    def require_filled(self, column: str) -> None:
        """Refuse an empty cell in a column that sorts rows into groups."""
        cells = self.cells[column]
        empty = (cells == "") | cells.isna()
        if empty.any():
            fault = f"in column {column!r} leaves its row in no group"
            hint = f"Fill in the cell, or leave such rows out with `where={{{column!r}: '!='}}`."
            refuse_first(cells[empty], self.source, fault, hint)

    def select(self, name: str, values: Sequence[str]) -> Bools:
        """Return the mask of `matches`, and warn of rows that it may miss or keep by mistake."""
        column = self.require(name)
        if "!=" not in values and column not in self.tag_columns:
            self.warn_of_empty(column)
        chosen = self.matches(column, values)
        tests = [value for value in values if not self.spellings(column, value)]
        if len(self) and not chosen.any() and tests and all(map(is_comparison, tests)):
            raise ValueError(
                f"{self.source} has no row where {column!r} is {' and '.join(tests)}. "
                f"That column holds {listed(self.distinct(column))}."
            )
        if all(map(is_comparison, values)):
            if self.cells[column].dtype.kind == "O" and (self.cells[column][chosen] == "NA").any():
                warn(
                    f"{self.source}: kept the rows where {column!r} is 'NA'. If that stands for "
                    f"no value, leave them out with `where={{{column!r}: {[*values, '!=']!r}}}`."
                )
            return chosen
        asked = set(map(normalised, values))
        similar = [one for one in self.distinct(column) if normalised(one) in asked]
        kept = {label for value in values for label in self.spellings(column, value)}
        if missed := [one for one in similar if one not in kept]:
            both = {column: [*values, *map(str, missed)]}
            warn(
                f"{self.source}: left out the rows where {column!r} is {listed(missed)}. "
                f"If that is the same label, give `where={both!r}`."
            )
        return chosen

    def matches(self, column: str, values: Sequence[str]) -> Bools:
        """Return a mask of the rows that have any of the labels and pass every comparison.

        Each of `values` is a label, or a comparison such as ">=3".
        """
        chosen, labels, any_label = np.ones(len(self), bool), [], False
        for value in values:
            spellings = self.spellings(column, value)
            if not spellings and (comparison := _COMPARISON.fullmatch(value)):
                chosen &= self._compare(column, comparison[1], comparison[2])
            else:
                labels += spellings
                any_label = True
        return chosen & self.cells[column].isin(labels).to_numpy() if any_label else chosen

    def matches_all(self, where: Mapping[str, Sequence[str]]) -> Bools:
        """Return a mask of the rows that pass the filters on the columns that the table has."""
        chosen = np.ones(len(self), bool)
        for name, values in where.items():
            if column := self.find(name):
                chosen &= self.matches(column, values)
        return chosen

    def spellings(self, column: str, value: str) -> list[Any]:
        """Return the labels that mean this value: 2 and 2.0 are one, unless both occur."""
        if is_comparison(value) and self.cells[column].dtype.kind != "O":
            return []
        labels = self.distinct(column)
        if column in self.tag_columns:
            whole = value.replace(",", TAG_SEPARATOR)
            sets = [one for one in labels if one == whole or value in one.split(TAG_SEPARATOR)]
            if sets:
                return sets
        composed, number = normalize("NFC", value), as_number(value)
        # A workbook and a Parquet file hold a date as its midnight.
        forms = composed, f"{composed} 00:00:00"
        exact = [label for label in labels if normalize("NFC", str(label)) in forms]
        return exact or [label for label in labels if as_number(label) == number]

    def missing(self, column: str) -> Bools:
        """Return a mask of the cells that are empty, or that say so as NaN and NA do."""
        cells = self.cells[column]
        if cells.dtype.kind != "O":
            return cells.isna().to_numpy()
        blanks = [label for label in cells.unique() if str(label).casefold() in MISSING]
        return cells.isin(blanks).to_numpy()

    def times(self, column: str, absent: Bools) -> Times:
        """Return a column as numbers or dates, with NaN or NaT in the rows that are `absent`."""
        spelling = self.decimal, self.date_format, self.weeks
        return self.parse(column, absent, lambda cells: parse_times(cells, self.source, *spelling))

    def numbers(self, column: str, absent: Bools) -> Floats:
        """Return a column as numbers, with NaN in the rows that are `absent`."""
        return self.parse(column, absent, lambda one: parse_numbers(one, self.source, self.decimal))

    def parse(
        self, column: str, absent: Bools, parser: Callable[["pd.Series[Any]"], Times]
    ) -> Times:
        """Return a column as `parser` reads it, with NaN or NaT in the rows that are `absent`.

        The parser sees each label of a categorical column only once.
        """
        cells = self.cells[column][~absent] if absent.any() else self.cells[column]
        if isinstance(cells.dtype, pd.CategoricalDtype):
            codes = cells.cat.codes
            is_first = ~codes.duplicated().to_numpy()
            position = np.zeros(len(cells.cat.categories) + 1, np.intp)
            position[codes.to_numpy()[is_first]] = np.arange(is_first.sum())
            values = parser(cells[is_first].astype(object))[position[codes.to_numpy()]]
        else:
            values = parser(cells)
        if not absent.any():
            return values
        full = np.full(len(self), "NaT" if values.dtype.kind == "M" else np.nan, values.dtype)
        full[~absent] = values
        return full

    def empty(self, column: str) -> Bools:
        """Return a mask of the cells that hold nothing: empty text, or the format's nulls."""
        cells = self.cells[column]
        if cells.dtype.kind == "O":
            return (cells == "").to_numpy(bool)
        return cells.isna().to_numpy() if self.has_nulls else np.zeros(len(cells), bool)

    def warn_of_empty(self, column: str, *, or_na: bool = False) -> Bools:
        """Warn that the rows with an empty cell in this column are left out, and return their mask.

        With `or_na`, R's NA counts as empty too. Among labels it may be a name.
        """
        empty = self.empty(column)
        if or_na and self.cells[column].dtype.kind == "O":
            empty = empty | (self.cells[column] == "NA").to_numpy(bool)
        if empty.any():
            warn(
                f"{self.source}: left out {counted(empty.sum(), 'row')} with an empty cell in "
                f"column {column!r}, the first on line {self.cells.index[empty][0]}."
            )
        return empty

    def holds_values(self, column: str) -> bool:
        """Return whether most of the column's first cells are numbers or dates."""
        cells = self.cells[column]
        if cells.dtype.kind != "O":
            return cells.dtype.kind in "iufM"
        if isinstance(cells.dtype, pd.CategoricalDtype):
            cells = cells.iloc[: 100 * _CELLS_SAMPLED]
        head = list(itertools.islice((cell for cell in cells.array if cell != ""), _CELLS_SAMPLED))
        return sum(looks_like_value(str(cell)) for cell in head) > len(head) / 2

    @cached_property
    def _by_folded_name(self) -> dict[str, str]:
        """Return the first column that has each name in lower case."""
        return {str(column).casefold(): column for column in reversed(self.columns)}

    def _compare(self, column: str, sign: str, bound: str) -> Bools:
        """Return a mask of the rows whose cell compares with `bound` as `sign` says."""
        if sign == "!=" and not bound:
            return ~self.missing(column)
        if sign == "!=":
            is_other = ~self.cells[column].isin(self.spellings(column, bound)).to_numpy()
            return is_other if column in self.tag_columns else is_other & ~self.empty(column)
        absent = self.missing(column)
        if unknown := int((absent & (self.cells[column] != "")).sum()):
            warn(f"{self.source}: left out {counted(unknown, 'row')} with no {column!r}.")
        values: Times
        limit: Any = as_number(bound)
        if np.isfinite(limit):
            values = self.numbers(column, absent)
            if (stored := self.cells[column].dtype).kind == "f":
                # Widened from single precision, 3.1 would be less than 3.1.
                with np.errstate(over="ignore"):
                    limit = float(stored.type(limit))
        else:
            table, cells = self, self.cells[column]
            if are_zoned_midnights(cells) and not are_zoned_midnights(pd.Series([bound])):
                table = self.with_column(column, without_zones(cells))
            values = table.times(column, absent)
            limit = pd.to_datetime(bound, format="ISO8601", errors="coerce", utc=True).asm8
            if values.dtype.kind != "M" or np.isnat(limit):
                raise ValueError(
                    f"Cannot tell where {column!r} is {sign}{bound}. Compare numbers with a "
                    "number, and dates with a date such as 2020-03-04."
                )
        return np.asarray(_OPERATORS[sign](values, limit))


def is_comparison(value: str) -> bool:
    """Return whether a filter's value is a test such as ">=3", and not a label."""
    return bool(_COMPARISON.fullmatch(value))


def numbered_from_one(source: str, columns: Mapping[str, Any]) -> Table:
    """Return a table of arrays of one length, for a format that has no lines."""
    frame = pd.DataFrame(dict(columns), copy=False)
    frame.index = pd.RangeIndex(1, len(frame) + 1)
    return Table(source, frame)


def _encoding_hint(asked: str, found: Iterable[object]) -> str:
    """Return advice to give `encoding` if a name may be missing because it was garbled."""
    if asked.isascii() or all(str(one).isascii() for one in found):
        return ""
    return " If they are garbled, give `encoding`."
