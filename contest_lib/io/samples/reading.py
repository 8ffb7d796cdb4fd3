"""Turn a file's labelled events into samples, and account for every row."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from contest_lib.data.arrays import Bools, Ints
from contest_lib.io.ledger import EMPTY, FILTERED, OUTSIDE, Ledger, RowAccount
from contest_lib.io.options import ReadOptions
from contest_lib.io.samples import groups
from contest_lib.io.samples.aligned import AlignedTrials
from contest_lib.io.samples.groups import Rows
from contest_lib.io.samples.identity import TrialFinder, with_other_units
from contest_lib.io.samples.onsets import CutTrials
from contest_lib.io.samples.opening import Paths, open_recording
from contest_lib.io.samples.repeats import without_repeats
from contest_lib.io.samples.roles import settle_roles
from contest_lib.io.samples.selection import choose
from contest_lib.io.samples.trial_table import varies
from contest_lib.io.source import plain_name
from contest_lib.io.tables.labels import UNIT_NAMES, as_number
from contest_lib.io.tables.recording import UNIT, Intervals, union
from contest_lib.io.tables.table import Table
from contest_lib.messages import counted, warn


class Reading:
    """One file, read once. Ask for its `samples`, and then `close` it for the ledgers.

    `around` is the domain: the span to cut around onsets, and a sign of whether times are dates.
    It includes any `baseline`. With `suggest_span` and no domain, trials are cut in a span that
    suits their spacing.
    """

    def __init__(
        self,
        paths: Paths,
        options: ReadOptions,
        around: Sequence[Any] | None,
        on_genome: bool = False,
        *,
        baseline: Sequence[Any] | None = None,
        suggest_span: bool = False,
    ) -> None:
        whole, onsets, options = open_recording(paths, options, on_genome)
        # A very long table was filtered while it was read, and so lacks the other units.
        is_whole = FILTERED not in whole.ledger.left_out
        chosen, sides = choose(whole, onsets, options)
        self.options, self._span = options, _span(around)
        as_dates = around is not None and not self._span and isinstance(around[0], str)
        roles = settle_roles(chosen, options, as_dates, on_genome)
        chosen, self.roles = without_repeats(chosen, roles, options)
        self.recording = chosen
        events = self.roles.events
        self.account = RowAccount(chosen.ledger, chosen.n_values)
        self._every = Rows.all_of(chosen)
        self.account.leave_out(self._every.events, FILTERED)
        self._aligned, self.cut = None, None
        # The other units show which trials were run, and when the recording was on.
        every, own = events, self._every.events
        needs_others = not chosen.lists_trials if roles.trial else chosen.trials is not None
        if needs_others and is_whole and options.where:
            every, own = with_other_units(whole, self.roles, options)
        if self.roles.trial:
            events.require_filled(self.roles.trial)
            identity = TrialFinder(whole, self.roles, every, own, options).identify()
            self._aligned = AlignedTrials(
                self.roles, identity, self.account, chosen.lists_trials, options
            )
        elif chosen.trials is not None:
            clock = max(self.roles.times_of(every, options), whole.other_times, key=len)
            accounts = self.account, RowAccount(onsets, np.ones(len(chosen.trials), bool))
            self.cut = CutTrials(whole, chosen.trials, self.roles, clock, accounts, options)
            span = self._span or (self.cut.usual_span() if suggest_span else None)
            self.cut.set_span(span, _span(baseline))
        used = [*self.roles.used, *events.find_all(options.selectors)]
        _warn_of_pooling(events, used, events.find_all(options.group_columns))
        names = options.each_columns
        self._parts = groups.combinations(chosen, sides, names) if names else {}
        name = plain_name(paths).stem if isinstance(paths, str | Path) else "units"
        self._conditions = {name: self._every}
        if options.by:
            self._conditions = groups.conditions(chosen, whole, sides, options)
        # The most trials that each sample has had in any unit.
        self._n_trials = np.zeros(len(self._conditions), np.int64)

    @property
    def values(self) -> list[str]:
        """Return the values of the column `each`, or the combinations of several such columns."""
        return list(self._parts)

    @property
    def conditions(self) -> list[str]:
        """Return the names of the samples."""
        return list(self._conditions)

    def samples(self, value: str | None = None) -> dict[str, Any]:
        """Return the samples by name. With `each`, return those of the unit `value`.

        A sample with trials is a `Trials`. A unit that this file lacks is silent in it.
        """
        samples = self._samples(value)
        if self.options.by and (self._aligned or self.cut):
            sizes = [len(sample.times) for sample in samples.values()]
            self._n_trials = np.maximum(self._n_trials, sizes)
        return samples

    def _samples(self, value: str | None) -> dict[str, Any]:
        parts, unit = self._rows(value), self._rows_of_unit(value).events
        if aligned := self._aligned:
            own = aligned.groups_of(unit)
            return {
                name: aligned.sample(name, rows.events, peers.events, own, self._span)
                for name, rows, peers in parts
            }
        if cut := self.cut:
            return {
                name: cut.sample(
                    rows.events, cut.recorded(unit, rows.trials), self._unobserved(rows)
                )
                for name, rows, _ in parts
            }
        for _, rows, _ in parts:
            self.account.use(rows.events)
        return {name: self.roles.sample(rows.events) for name, rows, _ in parts}

    def rows(self, value: str | None = None) -> Ints:
        """Return the rows of the events that make up the samples of the unit `value`."""
        return np.concatenate(
            [self._every.events[:0], *(one.events for _, one, _ in self._rows(value))]
        )

    def unobserved(self, value: str | None = None) -> list[tuple[Any, Any]]:
        """Return the intervals that a unit or series missed, unless trials left them out."""
        bins, recording = self.roles.bins, self.recording
        if self.cut or not (bins or recording.unobserved_by_unit or len(recording.unobserved[0])):
            return []
        parts = [rows for _, rows, _ in self._rows(value)]
        found = (bins.unknown(rows.events) if bins else self._unobserved(rows) for rows in parts)
        return list(dict.fromkeys(pair for ends in found for pair in zip(*ends, strict=True)))

    def discard(self, value: str, reason: str) -> None:
        """Record that one value of `each` was not tested. Rows that it shares stay used."""
        rows = self.rows(value)
        is_own = all(self.roles.events.find(name) for name in self.options.each_columns)
        (self.account.discard if is_own else self.account.leave_out)(rows, reason)

    def discard_outside(self, start: Any, end: Any, piece: str | None = None) -> None:
        """Record the rows that a test will crop from the domain, or from the chromosome `piece`."""
        if self.cut is None:
            rows, bins = self.roles.pieces[piece], self.roles.bins
            low, high = (bins.start, bins.end) if bins else (self.roles.times,) * 2
            # The last bin of a chromosome may pass its end.
            past = low[rows] > end if piece else high[rows] > end
            self.account.discard(rows[(low[rows] < start) | past], OUTSIDE)

    def close(self) -> list[Ledger]:
        """Report what was left out, and return the checked ledgers of the events and onsets."""
        self.account.discard(np.isnan(self.roles.times), EMPTY)
        if self.roles.bins:
            self.roles.bins.warn_of_pooling(self.roles.used)
            self.account.discard(
                np.isnan(self.roles.bins.counts), "in a period with no known count"
            )
        if self.options.by:
            groups.warn_of_single_trials(self.options.by, self.conditions, self._n_trials)
        ledgers = [self.account.total()]
        if self._aligned:
            self._aligned.report()
        if self.cut:
            ledgers.append(self.cut.report(ledgers[0]))
        return ledgers

    def _rows(self, value: str | None) -> list[tuple[str, Rows, Rows]]:
        """Return each sample's name, its rows in the unit `value`, and its rows in every unit."""
        if value is None:
            return [(name, rows, rows) for name, rows in self._conditions.items()]
        own = self._rows_of_unit(value)
        return [
            (name, Rows(own.events[has[own.events]], own.trials[ran[own.trials]]), rows)
            for (name, rows), (has, ran) in zip(self._conditions.items(), self._masks, strict=True)
        ]

    @cached_property
    def _masks(self) -> list[tuple[Bools, Bools]]:
        """Mark each sample's events and onsets, so that a unit costs only its own rows."""
        n_events, n_trials = len(self._every.events), len(self._every.trials)
        return [
            (_mask(rows.events, n_events), _mask(rows.trials, n_trials))
            for rows in self._conditions.values()
        ]

    def _rows_of_unit(self, value: str | None) -> Rows:
        """Return the rows that have this value of `each`, or all the rows for None."""
        if value is None:
            return self._every
        return self._parts.get(value) or replace(self._every, events=self._every.events[:0])

    def _unobserved(self, rows: Rows) -> Intervals:
        """Return the intervals in which the recording, or a unit among `rows`, was not observed."""
        by_unit = self.recording.unobserved_by_unit
        units = self.roles.events.cells[UNIT].iloc[rows.events].unique() if by_unit else ()
        own = (by_unit[str(unit)] for unit in units if str(unit) in by_unit)
        return union(self.recording.unobserved, *own)


def _mask(rows: Ints, size: int) -> Bools:
    mask = np.zeros(size, bool)
    mask[rows] = True
    return mask


def _span(around: Sequence[Any] | None) -> tuple[float, float] | None:
    """Return an interval as two finite, rising numbers, or None if it is anything else."""
    start, end = (np.nan, np.nan) if around is None else map(as_number, around)
    return (start, end) if -np.inf < start < end < np.inf else None


def _warn_of_pooling(events: Table, used: Sequence[str | None], splits: list[str]) -> None:
    """Warn if a sample mixes several units or conditions that no option mentions."""
    cells = events.cells
    for column in events.columns:
        is_label = UNIT_NAMES.fullmatch(column) or column.lower() == "condition"
        if is_label and column not in used and varies(cells[column]):
            n_values = cells[column].nunique()
            # A column that the samples are split by may have another name too.
            by_sample = cells.groupby(splits, observed=True)[column] if splits else None
            if n_values > 1 and (by_sample is None or by_sample.nunique().max() > 1):
                warn(
                    f"{events.source}: pooled the events of {counted(n_values, 'value')} of "
                    f"{column!r}. Choose one with `where={{{column!r}: VALUE}}`, or take them all "
                    f"with `each={column!r}`."
                )
