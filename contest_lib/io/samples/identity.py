"""Work out which trial each aligned event belongs to, and which units share their trials.

A trial's number does not identify it. Numbers start again in each block or condition, and a table
may pool units from several recordings that each number their trials from 1. A unit has no row in a
trial in which it was silent, so it takes its trials from all the units of its own recording.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from contest_lib.data.arrays import Ints
from contest_lib.io.ledger import Ledger
from contest_lib.io.options import ReadOptions
from contest_lib.io.samples.roles import Roles
from contest_lib.io.samples.selection import choose
from contest_lib.io.samples.trial_table import (
    TrialTable,
    combined,
    is_constant,
    one_row_of_each,
    varies,
)
from contest_lib.io.samples.trials import MAX_TRIALS, Label
from contest_lib.io.tables.labels import UNIT_NAMES, factorize, factorize_columns, label_order
from contest_lib.io.tables.recording import Recording
from contest_lib.io.tables.table import Table
from contest_lib.messages import collect, inform, listed, warn

_SUFFIX = r"(?:[_ .]?(?:id|no|number|name))?"
RECORDING_NAMES = re.compile(
    rf"(?i)(?:session|recording|subject|animal|mouse|rat|monkey|day|experiment){_SUFFIX}"
)
_BLOCK_NAMES = re.compile(
    r"(?i)(?:block|cond(?:ition)?|session|run|subject|animal|stim(?:ulus)?|contrast|replicate|"
    rf"group|day|recording){_SUFFIX}"
)
# The indices of a MATLAB cell array. A filter on one of them pools the cells that it keeps.
_CELL_INDICES = ("row", "column")
_MAX_BLOCK_VALUES = 20
# A column labels whole trials if a unit's trials have two of its values this rarely, relative to
# how often they would if its values were independent of the trial.
_MAX_MIXED_RATIO = 0.1
# A column that no option names counts only if this many such trials were expected.
_MIN_EXPECTED_MIXED = 5
# A unit with this many events in nine of its trials out of ten is not silent in the others.
_MIN_EVENTS_IF_NEVER_SILENT = 5


@dataclass(frozen=True, eq=False)
class TrialIdentity:
    """The trials of a table of aligned events.

    `table.source` has the chosen rows, and those of the units that `where` left out. `codes` and
    `groups` have a value for each of its rows, and `chosen` holds the positions of the chosen ones.
    """

    table: TrialTable
    chosen: Ints
    # Each row's index into `labels`, which are sorted. A label is a block, if any, and a number.
    codes: Ints
    labels: list[Label]
    # A unit has all the trials of the groups in which it has a row. None means a single group.
    groups: Ints | None
    # Whether some units take their trials from each other.
    is_shared: bool


def with_other_units(whole: Recording, roles: Roles, options: ReadOptions) -> tuple[Table, Ints]:
    """Return the rows that `where` keeps in any unit, and the positions of the chosen ones."""
    events = roles.events
    each = events.find_all(options.each_columns)
    of_units = {
        name: values
        for name, values in options.where.items()
        if UNIT_NAMES.fullmatch(column := events.find(name) or "")
        and column not in events.find_all([options.by or ""])
        and (column in each or events.cells[column].nunique() == 1)
    }
    if of_units:
        others = {name: values for name, values in options.where.items() if name not in of_units}
        relaxed, ledger = options.model_copy(update={"where": others}), Ledger(events.source)
        # These rows are not tested, so their faults must not warn or stop the reading.
        with collect(), suppress(ValueError):
            every = choose(replace(whole, ledger=ledger), ledger, relaxed)[0].events
            every = every.rows(~every.empty(roles.trial)) if roles.trial else every
            chosen = np.flatnonzero(every.matches_all(of_units))
            if len(chosen) == len(events) and every.columns == events.columns:
                return every, chosen
    return events, np.arange(len(events))


class TrialFinder:
    """Identify the trials of `events`, of which the rows `chosen` are those of `roles`.

    `whole` is the file before any filter.
    """

    def __init__(
        self, whole: Recording, roles: Roles, events: Table, chosen: Ints, options: ReadOptions
    ) -> None:
        assert roles.trial is not None
        self._whole, self._roles, self._options = whole, roles, options
        self._events, self._cells, self._chosen = events, events.cells, chosen
        self._trial = roles.trial
        self._codes, self._labels = _trial_codes(events, [roles.trial])
        self._by = events.find_all([options.by or ""])
        each = events.find_all(options.each_columns)
        self._unit_columns = self._find_unit_columns(each)
        # These columns of `each`, such as a stimulus, choose among a unit's trials.
        self._kinds = [column for column in each if column not in self._unit_columns]
        self._splits = [*self._by, *self._kinds]
        used = [*roles.used, *self._unit_columns, *self._splits]
        self._others = [
            column
            for column in events.columns
            if column not in used and varies(self._cells[column])
        ]
        self._blocks: list[str] = []

    def identify(self) -> TrialIdentity:
        """Return the trials, and say how they were told apart."""
        self._blocks = list(self._restarting_columns())
        if self._blocks:
            self._codes, self._labels = _trial_codes(self._events, [*self._blocks, self._trial])
            self._warn_of_restarts()
        self._warn_of_mixed_trials()
        columns = self._recording_columns() if self._unit_columns else []
        recordings = self._codes_of(columns)
        groups = self._codes_of([*columns, *self._kinds]) if columns or self._kinds else None
        keys = (
            self._codes,
            *([] if groups is None else [groups]),
            *map(self._codes_of, [self._by]),
        )
        is_shared = bool(self._unit_columns) and not set(self._unit_columns) <= set(columns)
        table = TrialTable(self._events, recordings, keys)
        return TrialIdentity(table, self._chosen, self._codes, self._labels, groups, is_shared)

    def _codes_of(self, columns: list[str]) -> Ints:
        return factorize_columns(self._cells, columns)[0]

    @cached_property
    def _units(self) -> Ints:
        return self._codes_of(self._unit_columns)

    def _find_unit_columns(self, each: list[str]) -> list[str]:
        """Return the columns that name the units, among those of `each` and of `where`."""
        filtered = self._events.find_all(self._options.where)
        relaxed = filtered if len(self._chosen) < len(self._events) else []
        own = self._roles.events.cells
        named = [
            column
            for column in dict.fromkeys([*each, *relaxed])
            if UNIT_NAMES.fullmatch(column) and (column in each or not varies(own[column]))
        ]
        return named or [
            column
            for column in each
            if not _BLOCK_NAMES.fullmatch(column)
            and not RECORDING_NAMES.fullmatch(column)
            and not is_constant(self._cells[column], self._codes)
        ]

    def _restarting_columns(self) -> Iterator[str]:
        """Yield the unused columns, such as a block, under which the trials' numbers recur.

        A column that describes single events, such as an amplitude or an epoch, is not one of them.
        """
        if not self._others:
            return
        samples = self._codes_of([*self._unit_columns, *self._splits])
        trials, n_rows = combined(self._codes, samples), len(self._events)
        for column in self._others:
            if is_constant(self._cells[column], trials):
                continue
            values = combined(factorize(self._cells[column])[0])
            n_pairs = combined(trials, values).max() + 1
            if UNIT_NAMES.fullmatch(column):
                # If `trials` leaves no room for each unit to have its own, the units share them.
                room = max(self._options.trials, default=MAX_TRIALS) * len(pd.unique(samples))
                restarts = room >= n_pairs
            elif self._whole.lists_trials and column not in _CELL_INDICES:
                restarts = True
            else:
                is_text = not self._events.holds_values(column)
                has_few = values.max() < _MAX_BLOCK_VALUES and (is_text or n_pairs < n_rows)
                restarts = bool(_BLOCK_NAMES.fullmatch(column)) or (
                    (has_few or n_pairs <= n_rows / 2) and self._overlap_in_time(trials, values)
                )
            if restarts:
                yield column

    def _overlap_in_time(self, trials: Ints, values: Ints) -> bool:
        """Return whether a trial's values overlap in time. Epochs and bursts follow each other."""
        times = self._roles.times_of(self._events, self._options)
        if len(times) < len(trials):
            trials, values = trials[self._chosen], values[self._chosen]
        frame = pd.DataFrame({"trial": trials, "value": values, "time": times})
        spans = frame.groupby(["trial", "value"])["time"].agg(["min", "max"]).sort_values("min")
        return bool((spans["min"] < spans.groupby(level="trial")["max"].shift()).any())

    def _warn_of_restarts(self) -> None:
        own = self._roles.events.cells
        if blocks := [column for column in self._blocks if varies(own[column])]:
            warn(
                f"{self._events.source}: the trials' numbers recur under each {listed(blocks)}, so "
                "trials are told apart by both. To keep one value, give `where`; to compare "
                "them, `by`."
                + " If the units were recorded together, give the number of trials with `trials`."
                * all(map(UNIT_NAMES.fullmatch, blocks))
            )

    def _warn_of_mixed_trials(self) -> None:
        """Warn if `by` labels whole trials, except for a few that have two of its values."""
        if not self._by or self._whole.lists_trials:
            return
        rows, column = self._chosen, self._by[0]
        values = self._codes_of(self._by)[rows]
        if is_constant(values, self._codes[rows]):
            return
        units = self._codes_of([*self._unit_columns, *self._kinds])[rows]
        mixed, expected = _mixed_trials(units, self._codes[rows], values)
        if 0 < len(mixed) <= _MAX_MIXED_RATIO * expected:
            warn(
                f"{self._events.source}: trial {self._trial_of(rows[mixed[0]])} has events under "
                f"two values of {column!r}, though most trials have one. Such a trial counts in "
                "both samples. Correct the table if that is a mistake."
            )

    def _trial_of(self, row: int) -> str:
        return self._labels[int(self._codes[row])][-1]

    def _recording_columns(self) -> list[str]:
        """Return the columns that tell the recordings apart, or else those that name the units."""
        cells, source = self._cells, self._events.source
        varying = [*self._others, *(one for one in self._splits if varies(cells[one]))]
        of_units = [column for column in varying if is_constant(cells[column], self._units)]
        columns = [column for column in varying if self._names_a_recording(column, of_units)]
        if doubt := self._reason_not_shared(columns, of_units):
            # The coarsest column keeps the most silent trials. One with a value for each unit, such
            # as a depth, would only look like an explanation.
            n_units = len(pd.unique(self._units))
            sizes = {column: cells[column].nunique() for column in of_units}
            for column in sorted(sizes, key=sizes.__getitem__):
                if sizes[column] < n_units and not self._reason_not_shared(
                    [*columns, column], of_units
                ):
                    columns.append(column)
                    break
            else:
                if not self._whole.lists_trials:
                    warn(
                        f"{source}: {doubt}, so the units do not share their trials. Each unit has "
                        "only the trials in which it has a row. To count its silent trials too, "
                        "add a column 'session' that names its recording, or give `trials`."
                    )
                return [*columns, *self._unit_columns]
        if columns and not self._whole.lists_trials:
            inform(
                f"{source}: {listed(columns)} tells the recordings apart, so each unit has only "
                "the trials of its own."
            )
        return columns

    def _names_a_recording(self, column: str, of_units: list[str]) -> bool:
        """Return whether a column sorts the trials into recordings, by its name or its values."""
        cells = self._cells[column]
        if column in self._blocks:
            return bool(RECORDING_NAMES.fullmatch(column) or UNIT_NAMES.fullmatch(column))
        if RECORDING_NAMES.fullmatch(column):
            samples = self._codes_of([*self._unit_columns, *self._splits])
            return column in of_units or is_constant(cells, combined(self._codes, samples))
        # If neither a unit nor a trial has two of its values, it separates both. A single trial or
        # a single unit under each value would do that by chance.
        n_values = cells.nunique() if column in of_units else np.inf
        return n_values < min(len(pd.unique(self._units)), len(self._labels) / 2) and is_constant(
            cells, self._codes
        )

    def _reason_not_shared(self, recording: list[str], of_units: list[str]) -> str | None:
        """Return the evidence that the units of one recording have different trials, if any."""
        events, options = self._events, self._options
        design = [*self._by, *events.find_all(options.design_columns)]
        asked = [*design, *self._kinds]
        agrees = False
        for column in dict.fromkeys([*asked, *self._others]):
            is_label = column in asked or _BLOCK_NAMES.fullmatch(column)
            if column in [*recording, *self._blocks] or (
                column in of_units and column not in design
            ):
                continue
            trials = combined(self._codes_of(recording), self._codes) if recording else self._codes
            if is_constant(self._cells[column], trials):
                agrees |= varies(self._cells[column])
            elif is_label or not events.holds_values(column):
                least = 0 if column in asked else _MIN_EXPECTED_MIXED
                if reason := self._disagreement(events, column, recording, least):
                    return reason
        for column, rows in self._before_each_filter():
            if reason := self._disagreement(rows, column, recording, 0):
                return reason
            agrees |= is_constant(rows.cells[column], self._numbers(rows, recording))
        return None if agrees else self._gaps_of_busiest_unit(recording)

    def _before_each_filter(self) -> Iterator[tuple[str, Table]]:
        """Yield each filtered column that varies within a unit, with the rows before its filter."""
        whole = self._whole.events
        where = {
            column: values
            for name, values in self._options.where.items()
            if (column := whole.find(name)) and column not in self._unit_columns
        }
        for column in where:
            if column not in self._roles.used:
                others = {name: values for name, values in where.items() if name != column}
                with collect():
                    rows = whole.rows(whole.matches_all(others))
                units = factorize_columns(rows.cells, self._unit_columns)[0]
                if not is_constant(rows.cells[column], units):
                    yield column, rows

    def _numbers(self, rows: Table, recording: list[str]) -> Ints:
        """Return a code for each row's recording, block and trial number."""
        numbers = _trial_codes(rows, [*self._blocks, self._trial])[0]
        return combined(factorize_columns(rows.cells, recording)[0], numbers)

    def _disagreement(
        self, rows: Table, column: str, recording: list[str], min_expected: float
    ) -> str | None:
        """Describe a trial that has one label in each unit, but different labels between them."""
        rows = rows.rows(~rows.missing(column))
        units = factorize_columns(rows.cells, self._unit_columns)[0]
        values, names = factorize(rows.cells[column])
        mixed, expected = _mixed_trials(units, self._numbers(rows, []), values)
        if len(mixed) > _MAX_MIXED_RATIO * expected or expected < min_expected:
            return None
        trials = self._numbers(rows, recording)
        kept = np.flatnonzero(~np.isin(trials, trials[mixed]))
        first = kept[one_row_of_each(trials[kept])[trials[kept]]]
        if not len(differing := np.flatnonzero(values[first] != values[kept])):
            return None
        one, other = first[differing[0]], kept[differing[0]]
        return (
            f"trial {rows.cells[self._trial].iloc[one]} has {column!r} equal to "
            f"{listed([names[values[one]]])} in one unit and {listed([names[values[other]]])} in "
            "another"
        )

    def _gaps_of_busiest_unit(self, recording: list[str]) -> str | None:
        """Describe the trials that the busiest unit lacks, if silence cannot explain them."""
        if self._whole.lists_trials or not len(self._units):
            return None
        rows = np.flatnonzero(self._units == np.bincount(self._units).argmax())
        counts = np.bincount(self._codes[rows], minlength=len(self._labels))
        if counts.all():
            return None
        if recording or self._kinds:
            groups = self._codes_of([*recording, *self._kinds])
            counts = counts[np.unique(self._codes[np.isin(groups, np.unique(groups[rows]))])]
        # A run of first or last trials is left out later, for that unit alone.
        counts = np.trim_zeros(counts)
        n_missing, least = int((counts == 0).sum()), np.quantile(counts[counts > 0], 0.1)
        if n_missing < max(5, len(counts) / 10) or least < _MIN_EVENTS_IF_NEVER_SILENT:
            return None
        return (
            f"the busiest unit has no row in {n_missing:,} of {len(counts):,} trials, and "
            f"{least:.0f} events or more in nearly all the others"
        )


def _mixed_trials(units: Ints, trials: Ints, values: Ints) -> tuple[Ints, float]:
    """Find the trials in which one unit has several values. Each argument has a code for each row.

    Return a row for each value beyond a trial's first, and the number of such rows that would be
    expected if a unit's trials under one value were independent of its trials under the others.
    """
    pairs = combined(units, trials)
    distinct = one_row_of_each(combined(pairs, values))
    mixed = distinct[pd.Series(pairs[distinct]).duplicated().to_numpy()]
    n_trials = max(len(pd.unique(trials)), 1)
    sizes = pd.Series(distinct).groupby([units[distinct], values[distinct]]).size()
    share_absent = (1 - sizes / n_trials).groupby(level=0).prod()
    return mixed, max(float(len(distinct) - n_trials * (1 - share_absent).sum()), 0.0)


def _trial_codes(events: Table, columns: list[str]) -> tuple[Ints, list[Label]]:
    """Return each row's index among the labels, and the labels, sorted whatever the rows' order."""
    codes, values = factorize_columns(events.cells, columns)
    # Trial 2 and trial 2.0 are the same.
    labels = [tuple(re.sub(r"^(\d+)[.,]0$", r"\1", str(one)) for one in own) for own in values]
    ordered = sorted(set(labels), key=lambda label: (label_order(label), label))
    rank = {label: at for at, label in enumerate(ordered)}
    return np.array([rank[label] for label in labels], np.int64)[codes], ordered
