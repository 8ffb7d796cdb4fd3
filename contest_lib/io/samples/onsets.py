"""Trials cut from a recording around stimulus onsets, where the recording covers them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from contest_lib.data import intervals
from contest_lib.data.arrays import Bools, Floats, Ints, offsets_of
from contest_lib.io import source
from contest_lib.io.ledger import EMPTY, FILTERED, UNOBSERVED, Ledger, RowAccount
from contest_lib.io.options import ReadOptions
from contest_lib.io.samples.pairing import (
    onset_times,
    recordings,
    refuse_events_as_onsets,
    sessions,
)
from contest_lib.io.samples.roles import Roles
from contest_lib.io.samples.trial_table import TrialRows, TrialTable
from contest_lib.io.samples.trials import MAX_TRIALS, UNPAIRED, Trials
from contest_lib.io.tables.labels import sort_by_group
from contest_lib.io.tables.recording import (
    START,
    STOP,
    Intervals,
    Recording,
    complement,
    union,
)
from contest_lib.io.tables.table import Table
from contest_lib.messages import counted, inform, warn

_STARTS, _STOPS = (START, "trial_start", "start"), (STOP, "trial_end", "end_time", "stop", "end")
# Onsets and spans are sums of rounded numbers. A misfit below this share of a trial is rounding.
_ROUNDING = 1e-6
# No event where this many are expected means that nothing was recorded.
_EXPECTED = 10
# The least ratio of two units of time: minutes to seconds is 60.
_OTHER_UNIT = 50
_IN_NO_TRIAL = "in no trial"
_OF_ANOTHER_RECORDING = "of a recording that has none of the chosen units"


class CutTrials:
    """`clock` has events of any unit. `table` has the chosen rows of the recording's trials."""

    def __init__(
        self,
        recording: Recording,
        table: Table,
        roles: Roles,
        clock: Floats,
        accounts: tuple[RowAccount, RowAccount],
        options: ReadOptions,
    ) -> None:
        self._recording, self._options, self._source = recording, options, table.source
        self._times, (self._events, self._onsets) = roles.times, accounts
        self.column, self._zeros = onset_times(table, recording, options)
        if "M" in (clock.dtype.kind, self._zeros.dtype.kind):
            raise ValueError("Trials are cut from numbers, not dates. Give the times in seconds.")
        source.check_size(table.source, len(table), MAX_TRIALS, "trials")
        refuse_events_as_onsets(recording, table, roles, self.column, options)
        self._sessions = sessions(roles, table, self.column, options)
        self._recordings = recordings(recording.events, roles, table, self.column, options)
        of_onset = self._recordings[1] if self._recordings else np.zeros(len(table), np.int64)
        self._table = TrialTable(table, of_onset)
        self._onsets.leave_out(np.arange(len(table)), FILTERED)
        self._onsets.leave_out(np.isnan(self._zeros), EMPTY)
        self._clock = np.sort(clock[~np.isnan(clock)])
        self._cut, self._lost = np.zeros((2, len(table)), bool)
        # From each onset to the next of its sample.
        self._spacing = np.full(len(table), np.inf)

    def usual_span(self) -> tuple[float, float]:
        """A span in round numbers, in which nearly no trial overlaps the next."""
        zeros, rate = np.unique(self._zeros[~np.isnan(self._zeros)]), self._options.sampling_rate
        if rate and len(self._clock) and zeros[-1] > _OTHER_UNIT * self._clock[-1]:
            zeros = zeros / rate
        spacing = (
            np.quantile(np.diff(zeros), 0.05) if len(zeros) > 1 and not self._sessions else 1.5
        )
        decade = 10.0 ** np.floor(np.log10(spacing / 1.5))
        end = (
            max(step for step in (1, 2, 5) if step == 1 or step * decade <= spacing / 1.5) * decade
        )
        return float(f"{-end / 2:.3g}"), float(f"{end:.3g}")

    def set_span(self, span: Sequence[float] | None) -> None:
        """Settle the time to cut around each onset, and check it against the recording."""
        if span is None:
            raise ValueError(
                "Trials need the span to cut around each onset, as in `around=(-0.5, 1)`."
            )
        recording, clock, options = self._recording, self._clock, self._options
        assert recording.trials is not None
        self.span = self._start, self._end = span[0], span[1]
        self._slack = _ROUNDING * (self._end - self._start)
        scale = self._scale(clock, options) if options.onsets else 1.0
        self._zeros = self._zeros / scale
        self._refuse_other_unit(clock)
        is_own = bool(recording.onset or recording.usual_onset)
        self._gaps = self._between_trials(recording.trials, clock, scale, is_own)
        self._beyond, self._n_expected = self._beyond_the_events(clock)

    def recorded(self, events: Ints, rows: Ints) -> Ints:
        """Return those of the onsets `rows` whose recording has one of a unit's `events`."""
        if self._recordings is None:
            return rows
        of_event, of_onset = self._recordings
        is_recorded = np.isin(of_onset[rows], np.unique(of_event[events]))
        self._onsets.leave_out(rows[~is_recorded], _OF_ANOTHER_RECORDING)
        return rows[is_recorded]

    def sample(self, events: Ints, rows: Ints, unobserved: Intervals) -> Trials:
        """For each of the onsets `rows`, those of the `events` in the span, counted from it."""
        if not len(rows):
            raise ValueError(f"{self._source} has no onset among the chosen rows.")
        events = events[~np.isnan(self._times[events])]
        self._events.leave_out(events, _IN_NO_TRIAL)
        lost = self._touches(self._zeros[rows], union(unobserved, self._gaps))
        kept = ~np.isnan(self._zeros[rows]) & ~lost
        self._cut[rows[kept]] = self._lost[rows[lost]] = True
        self._onsets.use(rows[kept])
        self._onsets.leave_out(rows[lost], UNOBSERVED)
        parts = [(events, np.flatnonzero(kept))]
        if self._sessions:
            of_event, of_onset = self._sessions
            n_sessions = int(max(of_event.max(), of_onset.max())) + 1
            split = (
                _split(events, of_event[events], n_sessions),
                _split(parts[0][1], of_onset[rows[kept]], n_sessions),
            )
            parts = list(zip(*split, strict=True))
        trials: list[Any] = [None] * len(rows)
        for own, places in parts:
            for place, lags in zip(places.tolist(), self._lags(own, rows[places]), strict=True):
                trials[place] = lags

        def withdraw(index: int) -> None:
            row, codes = rows[index], self._sessions
            lags = self._times[events] - self._zeros[row]
            inside = (lags >= self._start - self._slack) & (lags < self._end + self._slack)
            inside &= codes[0][events] == codes[1][row] if codes else True
            self._events.withdraw(events[inside], UNPAIRED)
            self._onsets.withdraw(rows[index : index + 1], UNPAIRED)

        return Trials(trials, TrialRows(self._table, rows), withdraw=withdraw)

    def _lags(self, events: Ints, rows: Ints) -> list[Floats]:
        times, zeros = self._times[events], self._zeros[rows]
        if (times[1:] < times[:-1]).any():
            order = np.argsort(times)
            events, times = events[order], times[order]
        ends = [zeros + self._start - self._slack, zeros + self._end + self._slack]
        first, stop = np.searchsorted(times, ends)
        edges = offsets_of(stop - first)
        source.check_size("The trials' span", edges[-1], source.MAX_ROWS, "events")
        index = np.arange(edges[-1]) + np.repeat(first - edges[:-1], stop - first)
        self._events.use(events[index])
        order = np.argsort(zeros)
        self._spacing[rows[order][:-1]] = np.diff(zeros[order])
        lags = np.clip(times[index] - np.repeat(zeros, stop - first), self._start, self._end)
        return [lags[a:b] for a, b in zip(edges.tolist(), edges[1:].tolist(), strict=False)]

    def report(self, events: Ledger, baseline: Sequence[float] | None) -> Ledger:
        """Say what was cut and what is in doubt, and return the onsets' ledger."""
        n_events = events.used + events.left_out.get(_IN_NO_TRIAL, 0)
        inform(
            f"Cut {counted(self._cut.sum(), 'trial')} around the onsets in {self._source}. They "
            f"hold {events.used:,} of the recording's {counted(n_events, 'event')}."
        )
        if self._lost.any():
            some = " for the units that missed them" * bool((self._lost & self._cut).any())
            why = " Nothing was recorded between the trials." * bool(len(self._gaps[0]))
            warn(
                f"{self._source}: left out {counted(self._lost.sum(), 'trial')}{some}, as not "
                f"observed throughout the domain.{why}"
            )
        if (n_beyond := (self._beyond & self._cut).sum()) * self._n_expected >= _EXPECTED:
            warn(
                f"{self._source}: {counted(n_beyond, 'trial')} before the first event or after "
                "the last. If the recording did not cover them, remove their onsets."
            )
        self._warn_of_overlap(baseline)
        return self._onsets.total()

    def _warn_of_overlap(self, baseline: Sequence[float] | None) -> None:
        spacing = self._spacing
        if baseline and (n_reached := int((spacing < -baseline[0] - self._slack).sum())):
            warn(
                f"The baseline of {counted(n_reached, 'trial')} overlaps earlier onsets, such as "
                f"pulses {spacing.min():.6g} before, so it holds their responses. For trains of "
                "pulses, give only each train's first onset. Otherwise shorten the baseline."
            )
        elif overlapping := int((spacing < self._end - self._start - self._slack).sum()):
            what = "the baseline and the domain together" if baseline else "the domain"
            warn(
                f"The next trial overlaps {counted(overlapping, 'trial')}, so events count twice "
                f"and the guarantee may fail. Shorten {what} to {spacing.min():.6g} or less."
            )

    def _touches(self, zeros: Floats, stretches: Intervals) -> Bools:
        """Whether each trial's span meets the stretches by more than rounding."""
        known = ~np.isnan(zeros)
        met = np.zeros(len(zeros), bool)
        if len(stretches[0]):
            spans = zeros[known] + self._start, zeros[known] + self._end
            met[known] = intervals.overlap(*spans, stretches) > self._slack
        return met

    def _scale(self, clock: Floats, options: ReadOptions) -> float:
        """What the onsets must be divided by. They are refused if they are on another clock."""
        zeros = self._zeros[~np.isnan(self._zeros)]
        if len(clock) < _EXPECTED or self._fits(clock, zeros):
            return 1.0
        if (rate := options.sampling_rate) and self._fits(clock, zeros / rate):
            warn(f"{self._source}: took the onsets for sample numbers too.")
            return rate
        raise ValueError(
            f"Almost no event falls in any trial: the events run from {clock[0]:.9g} to "
            f"{clock[-1]:.9g}, and the onsets from {zeros.min():.9g} to {zeros.max():.9g}. Put "
            "both on one clock. If the events are samples or milliseconds, give `sampling_rate`, "
            "which serves for onsets in the same unit too. Convert other onsets to seconds."
        )

    def _refuse_other_unit(self, clock: Floats) -> None:
        """Trials that each outlast the whole recording were given in a smaller unit."""
        zeros, span = self._zeros[~np.isnan(self._zeros)], self._end - self._start
        if len(clock) >= _EXPECTED and span > np.ptp(np.append(clock, zeros)) and np.ptp(zeros):
            raise ValueError(
                f"Each trial would run from {self._start:.9g} to {self._end:.9g}, which is longer "
                f"than the recording, from {clock[0]:.9g} to {clock[-1]:.9g}. Give the domain in "
                "the events' unit, such as seconds."
            )

    def _fits(self, clock: Floats, zeros: Floats) -> bool:
        start, end = zeros + self._start, zeros + self._end
        if start.min() > clock[-1] or end.max() < clock[0]:
            return False
        events_reach, trials_reach = np.abs(clock[[0, -1]]).max(), np.abs([start, end]).max()
        if events_reach > _OTHER_UNIT * trials_reach:
            return _count(clock, union((start, end))) > len(clock) / 20
        return bool(trials_reach < _OTHER_UNIT * events_reach or np.mean(start < clock[-1]) > 0.5)

    def _between_trials(self, every: Table, clock: Floats, scale: float, own: bool) -> Intervals:
        """The time before or after the trials, if the domain reaches it and nothing is there."""
        gaps: list[Intervals] = []
        stop, start = every.first_of(_STOPS), every.first_of(_STARTS)
        if not (stop and every.holds_values(stop)) or (start and not every.holds_values(start)):
            return union()
        if start is None and len(every) != len(self._zeros):
            return union()
        ends = every.numbers(stop, every.missing(stop)) / scale
        begins = every.numbers(start, every.missing(start)) / scale if start else self._zeros
        whole = begins < ends
        if not whole.any():
            return union()
        run = union((begins[whole], ends[whole]))
        rate = _count(clock, run) / (run[1] - run[0]).sum()
        zeros = self._zeros[~np.isnan(self._zeros)]
        reached = 0
        for low, high in ((self._start, min(self._end, 0)), (max(self._start, 0), self._end)):
            trial, left, right = intervals.intersect(zeros + low, zeros + high, complement(*run))
            wide = right - left > self._slack
            beyond = union((left[wide] + self._slack / 2, right[wide] - self._slack / 2))
            if _count(clock, beyond) == 0 and rate * (beyond[1] - beyond[0]).sum() >= _EXPECTED:
                gaps.append(union((left[wide], right[wide])))
            else:
                reached = max(reached, len(set(trial[wide])))
        if reached and own:
            warn(
                f"The domain reaches past the start or stop of {counted(reached, 'trial')}. "
                "That time is taken as recorded: narrow the domain if it was not."
            )
        return union(*gaps)

    def _beyond_the_events(self, clock: Floats) -> tuple[Bools, float]:
        """The trials before the first event or after the last, and the events expected in one."""
        if len(clock) < _EXPECTED or clock[0] == clock[-1]:
            return np.zeros(len(self._zeros), bool), 0.0
        beyond = (self._zeros + self._start > clock[-1]) | (self._zeros + self._end < clock[0])
        return beyond, (self._end - self._start) * len(clock) / (clock[-1] - clock[0])


def _split(rows: Ints, codes: Ints, n_groups: int) -> list[Ints]:
    order, offsets = sort_by_group(codes, n_groups)
    return np.split(rows[order], offsets[1:-1])


def _count(times: Floats, stretches: Intervals) -> int:
    """How many of the sorted times lie in the stretches."""
    return int((np.searchsorted(times, stretches[1]) - np.searchsorted(times, stretches[0])).sum())
