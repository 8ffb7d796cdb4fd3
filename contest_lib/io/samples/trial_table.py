"""The table of a file's trials, and the rows of it that belong to one sample."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from contest_lib.data.arrays import Floats, Ints
from contest_lib.io.tables.labels import factorize, normalised
from contest_lib.io.tables.table import Table
from contest_lib.messages import listed

# Stands for a trial that the file does not mention, such as a silent one that `trials` adds.
NO_ROW = -1


@dataclass(frozen=True, eq=False)
class TrialTable:
    """The trials of one file, each with its recording and its labels.

    `source` is the table of onsets or of events. `recordings` numbers the recording of each of its
    rows. Rows belong to one trial if they agree in every array of `keys`. Without keys, each row is
    a trial of its own.
    """

    source: Table
    recordings: Ints
    keys: tuple[Ints, ...] = ()

    @cached_property
    def trial_of_row(self) -> Ints:
        """Return the number of the trial to which each row of `source` belongs."""
        return combined(*self.keys) if self.keys else np.arange(len(self.source))

    @cached_property
    def table(self) -> Table:
        """Return a row for each trial, with every column that is constant within each trial."""
        cells, trials = self.source.cells, self.trial_of_row
        constant = [name for name in self.source.columns if is_constant(cells[name], trials)]
        return replace(self.source, cells=cells[constant]).rows(one_row_of_each(trials))

    def require(self, name: str) -> str:
        """Return the column of this name, and refuse one that does not describe whole trials."""
        column = self.source.find(name)
        if column is None:
            raise ValueError(
                f"The trials of {self.source.source} have no column {name!r}. "
                f"Their columns are {listed(self.table.columns)}."
            )
        if column not in self.table.columns:
            raise ValueError(
                f"{self.source.source}: column {column!r} has several values within one trial. "
                f"Choose a column that describes whole trials: {listed(self.table.columns)}."
            )
        return column


@dataclass(frozen=True, eq=False)
class TrialRows:
    """The rows of a `TrialTable` that describe one sample's trials, in the sample's order.

    `rows` holds one row of the table's `source` for each trial, or `NO_ROW`. Every array that is
    returned has one value for each trial of the sample.
    """

    trials: TrialTable
    rows: Ints

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def columns(self) -> list[str]:
        """Return the names of the columns that are constant within each trial."""
        return self.trials.table.columns

    @property
    def ids(self) -> Ints:
        """Return each trial's position in the table. Units that share a trial share its id."""
        return self._spread(self.trials.trial_of_row[self._known], NO_ROW)

    @property
    def recordings(self) -> Ints:
        """Return the number of each trial's recording, or `NO_ROW`."""
        return self._spread(self.trials.recordings[self._known], NO_ROW)

    def numbers(self, name: str) -> Floats:
        """Return a column as numbers, with NaN where a value is missing. Text is refused."""
        column, own = self.trials.require(name), self.trials.source.rows(self._known)
        return self._spread(own.numbers(column, own.missing(column)), np.nan)

    def labels(self, name: str) -> NDArray[Any]:
        """Return a column as text, with None where a value is missing. 2.0 is spelled as 2."""
        column, own = self.trials.require(name), self.trials.source.rows(self._known)
        texts = [str(value) for value in own.cells[column].to_numpy()]
        spelled = [
            text.removesuffix(".0") if normalised(text).isdecimal() else text for text in texts
        ]
        labels = np.array(spelled, object)
        labels[own.missing(column)] = None
        return self._spread(labels, None)

    def shared_with(self, other: "TrialRows") -> tuple[Ints, Ints]:
        """Return the positions, here and in `other`, of the trials that both samples have.

        Samples from different files or recordings share none. Trials with no row are left out.
        """
        ids = self.ids if self.trials is other.trials else self.rows[:0]
        own = np.flatnonzero((ids != NO_ROW) & np.isin(ids, other.ids))
        place_of = {trial: place for place, trial in enumerate(other.ids.tolist())}
        return own, np.array([place_of[trial] for trial in ids[own].tolist()], np.int64)

    def take(self, positions: Ints) -> "TrialRows":
        """Return the trials at these positions. The position `NO_ROW` gives a trial with no row."""
        return replace(self, rows=np.append(self.rows, NO_ROW)[positions])

    @property
    def _known(self) -> Ints:
        return np.compress(self.rows != NO_ROW, self.rows)

    def _spread(self, values: NDArray[Any], missing: Any) -> NDArray[Any]:
        """Return the values of the trials that have a row, with `missing` for the others."""
        every = np.full(len(self), missing, values.dtype)
        every[self.rows != NO_ROW] = values
        return every


def combined(first: Ints, *others: Ints) -> Ints:
    """Number the distinct combinations of several arrays of codes, from 0."""
    codes = first if others else pd.factorize(first)[0]
    for other in others:
        codes = pd.factorize(codes * (other.max(initial=0) + 1) + other)[0]
    return np.asarray(codes, np.int64)


def one_row_of_each(codes: Ints) -> Ints:
    """Return the first row that has each code, or `NO_ROW` for a code that no row has."""
    rows = np.full(codes.max(initial=-1) + 1, NO_ROW)
    rows[codes[::-1]] = np.arange(len(codes))[::-1]
    return rows


def is_constant(values: "pd.Series[Any] | Ints", groups: Ints) -> bool:
    """Return whether all the rows of each group have the same value. NaN equals NaN."""
    array = _comparable(values)
    of_group = np.zeros(groups.max(initial=-1) + 1, array.dtype)
    of_group[groups] = array
    return np.array_equal(of_group[groups], array)


def varies(values: "pd.Series[Any]") -> bool:
    """Return whether a column has more than one value. NaN equals NaN."""
    array = _comparable(values)
    return bool((array != array[:1]).any())


def _comparable(values: "pd.Series[Any] | Ints") -> NDArray[Any]:
    """Return numbers that are equal exactly where the values are, without hashing if possible."""
    column = pd.Series(values, copy=False)
    if isinstance(column.dtype, pd.CategoricalDtype):
        return np.asarray(column.cat.codes)
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "biuf" and not column.hasnans:
        return column.to_numpy()
    return factorize(column)[0]
