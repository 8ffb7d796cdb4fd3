"""Cut trials out of a continuous recording around onsets, wherever the recording covers them."""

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
_ROUNDING_SHARE = 1e-6
# If a stretch has no event where this many are expected, nothing was recorded there.
_MIN_EXPECTED_EVENTS = 10
# Two units of time differ by at least this factor, as minutes and seconds do.
_MIN_UNIT_RATIO = 50
_IN_NO_TRIAL = "in no trial"
_OF_ANOTHER_RECORDING = "of a recording that has none of the chosen units"


class CutTrials:
    """Make samples of trials from events and onsets that are on one clock.

    `table` has the chosen rows of the recording's onsets. `clock` has the times of events of any
    unit, which show when the recording ran. `accounts` are those of the events and of the onsets.
    Call `set_span` before `sample`.
    """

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
        self._times, (self._event_account, self._onset_account) = roles.times, accounts
        self.column, self._onset_times = onset_times(table, recording, options)
        if "M" in (clock.dtype.kind, self._onset_times.dtype.kind):
            raise ValueError("Trials are cut from numbers, not dates. Give the times in seconds.")
        source.check_size(table.source, len(table), MAX_TRIALS, "trials")
        refuse_events_as_onsets(recording, table, roles, self.column, options)
        self._sessions = sessions(roles, table, self.column, options)
        self._recordings = recordings(recording.events, roles, table, self.column, options)
        of_onset = self._recordings[1] if self._recordings else np.zeros(len(table), np.int64)
        self._table = TrialTable(table, of_onset)
        self._onset_account.leave_out(np.arange(len(table)), FILTERED)
        self._onset_account.leave_out(np.isnan(self._onset_times), EMPTY)
        self._clock = np.sort(clock[~np.isnan(clock)])
        self._cut, self._lost = np.zeros((2, len(table)), bool)
        # The time from each onset to the next one of the same sample.
        self._spacing = np.full(len(table), np.inf)

    def usual_span(self) -> tuple[float, float]:
        """Suggest a span in round numbers, in which hardly any trial overlaps the next."""
        onsets, rate = (
            np.unique(self._onset_times[~np.isnan(self._onset_times)]),
            self._options.sampling_rate,
        )
        if rate and len(self._clock) and onsets[-1] > _MIN_UNIT_RATIO * self._clock[-1]:
            onsets = onsets / rate
        spacing = (
            np.quantile(np.diff(onsets), 0.05) if len(onsets) > 1 and not self._sessions else 1.5
        )
        decade = 10.0 ** np.floor(np.log10(spacing / 1.5))
        end = (
            max(step for step in (1, 2, 5) if step == 1 or step * decade <= spacing / 1.5) * decade
        )
        return float(f"{-end / 2:.3g}"), float(f"{end:.3g}")

    def set_span(self, span: Sequence[float] | None, baseline: Sequence[float] | None) -> None:
        """Set the time to cut around each onset, which includes any `baseline`, and check it."""
        if span is None:
            raise ValueError(
                "Trials need the span to cut around each onset, as in `around=(-0.5, 1)`."
            )
        recording, clock, options = self._recording, self._clock, self._options
        assert recording.trials is not None
        self.span = self._start, self._end = span[0], span[1]
        self._baseline = baseline
        self._span_name = "the baseline and the domain" if baseline else "the domain"
        self._tolerance = _ROUNDING_SHARE * (self._end - self._start)
        scale = self._scale(clock, options) if options.onsets else 1.0
        self._onset_times = self._onset_times / scale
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
        self._onset_account.leave_out(rows[~is_recorded], _OF_ANOTHER_RECORDING)
        return rows[is_recorded]

    def sample(self, events: Ints, rows: Ints, unobserved: Intervals) -> Trials:
        """Return a trial for each onset in `rows`, holding the `events` in its span.

        Times are counted from the onset. A trial that meets the intervals `unobserved` is None.
        """
        if not len(rows) and not self._recordings:
            raise ValueError(f"{self._source} has no onset among the chosen rows.")
        events = events[~np.isnan(self._times[events])]
        self._event_account.leave_out(events, _IN_NO_TRIAL)
        unobserved = union(unobserved, self._gaps)
        lost = self._touches(self._onset_times[rows], unobserved, self.span)
        if lost.any() and (lost | np.isnan(self._onset_times[rows])).all():
            self._refuse_unobserved_baseline(self._onset_times[rows[lost]], unobserved)
        kept = ~np.isnan(self._onset_times[rows]) & ~lost
        self._cut[rows[kept]] = self._lost[rows[lost]] = True
        self._onset_account.use(rows[kept])
        self._onset_account.leave_out(rows[lost], UNOBSERVED)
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
            lags = self._times[events] - self._onset_times[row]
            inside = (lags >= self._start - self._tolerance) & (lags < self._end + self._tolerance)
            inside &= codes[0][events] == codes[1][row] if codes else True
            self._event_account.withdraw(events[inside], UNPAIRED)
            self._onset_account.withdraw(rows[index : index + 1], UNPAIRED)

        keys = [self._onset_times[rows], *([self._sessions[1][rows]] if self._sessions else [])]
        described = TrialRows(self._table, rows)
        return Trials(trials, described, withdraw=withdraw, run_order=np.lexsort(keys).tolist())

    def _refuse_unobserved_baseline(self, onsets: Floats, unobserved: Intervals) -> None:
        """Refuse a baseline that these trials all lack, though some of them cover the domain."""
        if not self._baseline:
            return
        first, last = self._baseline
        is_before = first == self._start
        rest = (max(last, 0), self._end) if is_before else (self._start, first)
        onsets = onsets[~self._touches(onsets, unobserved, rest)]
        if not len(onsets):
            return
        advice = "Move or shorten the baseline."
        if is_before:
            latest_gap = np.searchsorted(unobserved[1], onsets + rest[0] + self._tolerance) - 1
            begins = round((unobserved[1][latest_gap] - onsets).max(), 6) + 0.0
            advice = f"The trials begin at {begins:g}, so start the baseline there or later."
        raise ValueError(
            f"No trial of {self._source} was observed throughout the baseline, from {first:g} to "
            f"{last:g} around {self.column!r}. {advice}"
        )

    def _lags(self, events: Ints, rows: Ints) -> list[Floats]:
        """Return, for each onset in `rows`, the times of the `events` in its span, less its own."""
        times, onsets = self._times[events], self._onset_times[rows]
        if (times[1:] < times[:-1]).any():
            order = np.argsort(times)
            events, times = events[order], times[order]
        ends = [onsets + self._start - self._tolerance, onsets + self._end + self._tolerance]
        first, stop = np.searchsorted(times, ends)
        edges = offsets_of(stop - first)
        source.check_size("The trials' span", edges[-1], source.MAX_ROWS, "events")
        index = np.arange(edges[-1]) + np.repeat(first - edges[:-1], stop - first)
        self._event_account.use(events[index])
        order = np.argsort(onsets)
        self._spacing[rows[order][:-1]] = np.diff(onsets[order])
        lags = np.clip(times[index] - np.repeat(onsets, stop - first), self._start, self._end)
        return [lags[a:b] for a, b in zip(edges.tolist(), edges[1:].tolist(), strict=False)]

    def report(self, events: Ledger) -> Ledger:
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
                f"observed throughout {self._span_name}.{why}"
            )
        if (
            n_beyond := (self._beyond & self._cut).sum()
        ) * self._n_expected >= _MIN_EXPECTED_EVENTS:
            warn(
                f"{self._source}: {counted(n_beyond, 'trial')} before the first event or after "
                "the last. If the recording did not cover them, remove their onsets."
            )
        self._warn_of_overlap()
        return self._onset_account.total()

    def _warn_of_overlap(self) -> None:
        """Warn if a trial's span reaches into that of another trial of its sample."""
        spacing, baseline = self._spacing, self._baseline
        if baseline and (n_reached := int((spacing < -baseline[0] - self._tolerance).sum())):
            warn(
                f"The baseline of {counted(n_reached, 'trial')} overlaps earlier onsets, such as "
                f"pulses {spacing.min():.6g} before, so it holds their responses. For trains of "
                "pulses, give only each train's first onset. Otherwise shorten the baseline."
            )
        elif overlapping := int((spacing < self._end - self._start - self._tolerance).sum()):
            what = "the baseline and the domain together" if baseline else "the domain"
            warn(
                f"The next trial overlaps {counted(overlapping, 'trial')}, so events count twice "
                f"and the guarantee may fail. Shorten {what} to {spacing.min():.6g} or less."
            )

    def _touches(self, onsets: Floats, stretches: Intervals, span: Sequence[float]) -> Bools:
        """Mark the onsets whose span overlaps the `stretches` by more than rounding."""
        known = ~np.isnan(onsets)
        met = np.zeros(len(onsets), bool)
        if len(stretches[0]):
            spans = onsets[known] + span[0], onsets[known] + span[1]
            met[known] = intervals.overlap(*spans, stretches) > self._tolerance
        return met

    def _scale(self, clock: Floats, options: ReadOptions) -> float:
        """Return the divisor that puts the onsets on the events' clock, or refuse them."""
        onsets = self._onset_times[~np.isnan(self._onset_times)]
        if len(clock) < _MIN_EXPECTED_EVENTS or self._fits(clock, onsets):
            return 1.0
        if (rate := options.sampling_rate) and self._fits(clock, onsets / rate):
            warn(f"{self._source}: took the onsets for sample numbers too.")
            return rate
        raise ValueError(
            f"Almost no event falls in any trial: the events run from {clock[0]:.9g} to "
            f"{clock[-1]:.9g}, and the onsets from {onsets.min():.9g} to {onsets.max():.9g}. Put "
            "both on one clock. If the events are samples or milliseconds, give `sampling_rate`, "
            "which serves for onsets in the same unit too. Convert other onsets to seconds."
        )

    def _refuse_other_unit(self, clock: Floats) -> None:
        """Refuse a span longer than the whole recording, which must be in another unit of time."""
        onsets, span = self._onset_times[~np.isnan(self._onset_times)], self._end - self._start
        if (
            len(clock) >= _MIN_EXPECTED_EVENTS
            and span > np.ptp(np.append(clock, onsets))
            and np.ptp(onsets)
        ):
            raise ValueError(
                f"Each trial would run from {self._start:.9g} to {self._end:.9g}, which is longer "
                f"than the recording, from {clock[0]:.9g} to {clock[-1]:.9g}. Give the domain in "
                "the events' unit, such as seconds."
            )

    def _fits(self, clock: Floats, onsets: Floats) -> bool:
        """Return whether the trials around these onsets could be on the events' clock."""
        start, end = onsets + self._start, onsets + self._end
        if start.min() > clock[-1] or end.max() < clock[0]:
            return False
        events_reach, trials_reach = np.abs(clock[[0, -1]]).max(), np.abs([start, end]).max()
        if events_reach > _MIN_UNIT_RATIO * trials_reach:
            return _count(clock, union((start, end))) > len(clock) / 20
        return bool(
            trials_reach < _MIN_UNIT_RATIO * events_reach or np.mean(start < clock[-1]) > 0.5
        )

    def _between_trials(self, every: Table, clock: Floats, scale: float, own: bool) -> Intervals:
        """Return the time outside the trials that the span reaches, if nothing was recorded there.

        `every` has all the trials, chosen or not. `own` says that they come with the recording, so
        that their limits deserve a warning even if events lie beyond them.
        """
        gaps: list[Intervals] = []
        stop, start = every.first_of(_STOPS), every.first_of(_STARTS)
        if not (stop and every.holds_values(stop)) or (start and not every.holds_values(start)):
            return union()
        if start is None and len(every) != len(self._onset_times):
            return union()
        ends = every.numbers(stop, every.missing(stop)) / scale
        begins = every.numbers(start, every.missing(start)) / scale if start else self._onset_times
        whole = begins < ends
        if not whole.any():
            return union()
        run = union((begins[whole], ends[whole]))
        rate = _count(clock, run) / (run[1] - run[0]).sum()
        onsets = self._onset_times[~np.isnan(self._onset_times)]
        reached = 0
        for low, high in ((self._start, min(self._end, 0)), (max(self._start, 0), self._end)):
            trial, left, right = intervals.intersect(onsets + low, onsets + high, complement(*run))
            wide = right - left > self._tolerance
            beyond = union((left[wide] + self._tolerance / 2, right[wide] - self._tolerance / 2))
            if (
                _count(clock, beyond) == 0
                and rate * (beyond[1] - beyond[0]).sum() >= _MIN_EXPECTED_EVENTS
            ):
                gaps.append(union((left[wide], right[wide])))
            else:
                reached = max(reached, len(set(trial[wide])))
        if reached and own:
            warn(
                f"The time that is tested reaches past the start or stop of "
                f"{counted(reached, 'trial')}. It is taken as recorded: narrow {self._span_name} "
                "if it was not."
            )
        return union(*gaps)

    def _beyond_the_events(self, clock: Floats) -> tuple[Bools, float]:
        """Mark the trials outside the events' range, and give the events expected in a trial."""
        if len(clock) < _MIN_EXPECTED_EVENTS or clock[0] == clock[-1]:
            return np.zeros(len(self._onset_times), bool), 0.0
        beyond = (self._onset_times + self._start > clock[-1]) | (
            self._onset_times + self._end < clock[0]
        )
        return beyond, (self._end - self._start) * len(clock) / (clock[-1] - clock[0])


def _split(rows: Ints, codes: Ints, n_groups: int) -> list[Ints]:
    """Return `rows` split into one array for each code below `n_groups`."""
    order, offsets = sort_by_group(codes, n_groups)
    return np.split(rows[order], offsets[1:-1])


def _count(times: Floats, stretches: Intervals) -> int:
    """Count the sorted times that lie in the stretches."""
    return int((np.searchsorted(times, stretches[1]) - np.searchsorted(times, stretches[0])).sum())
