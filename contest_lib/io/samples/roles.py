"""Decide which column of the events is the time, the trial, the chromosome and the count."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from contest_lib.data.arrays import Ints
from contest_lib.io.genomics.bed import refuse_grouped
from contest_lib.io.layouts import recognise
from contest_lib.io.options import CHROMOSOME_NAMES, PERIOD_NAMES, ReadOptions
from contest_lib.io.samples.bins import BinColumns, Bins, read_bins, read_raster
from contest_lib.io.tables.columns import (
    in_local_days,
    read_hours_of_day,
    read_times,
    refuse_binned,
    time_column,
)
from contest_lib.io.tables.dates import NO_DATES
from contest_lib.io.tables.labels import factorize, sort_by_group
from contest_lib.io.tables.periods import short_date_format
from contest_lib.io.tables.recording import TIME, TRIAL, Recording
from contest_lib.io.tables.table import Table, is_comparison
from contest_lib.io.tables.values import DATE, Times
from contest_lib.messages import collect, listed

_END_OF_START = {
    "start": "end",
    "chromstart": "chromend",
    "start_position": "end_position",
    "start_date": "end_date",
    "bin_start": "bin_end",
    "week_start": "week_end",
    "period_start": "period_end",
}
_POSITIONS = ("pos", "position", "bp", "base_pair_location", *_END_OF_START)
_PERIODS = ("date", "day", "week", "month", "year", "time", "bin", *_POSITIONS)


@dataclass(frozen=True)
class Roles:
    """A table of events with its times parsed, and the names of the columns that have a role."""

    events: Table
    # The column of times, and its value in each row: NaN or NaT where there is no event.
    time: str
    times: Times
    used: list[str | None]
    trial: str | None
    piece: str | None
    bins: Bins | None = None

    def sample(self, rows: Ints) -> Any:
        """Return rows that have no trials as an array or `Counts`, or one for each chromosome."""
        rows = rows[~np.isnan(self.times[rows])]
        if self.piece is None:
            return self.of(rows)
        return {name: self.of(part, name) for name, part in self._by_piece(rows).items()}

    def times_of(self, events: Table, options: ReadOptions) -> Times:
        """Return the times in a table with further rows, or just `times` if any is faulty."""
        if len(events) > len(self.times) and self.times.dtype.kind == "f":
            with collect(), suppress(ValueError):
                times = events.numbers(self.time, events.missing(self.time))
                return times / (options.sampling_rate or 1)
        return self.times

    def extents(self) -> dict[str, Times]:
        """Return, for each chromosome, the position of each event or the start of each bin."""
        reach = self.bins.start if self.bins else self.times
        return {name: reach[rows] for name, rows in self.pieces.items() if name is not None}

    def of(self, rows: Ints, piece: str | None = None) -> Any:
        """Return the times of these rows, or their `Counts`. Each row must have a time."""
        return self.bins.cells(rows, self._edges[piece]) if self.bins else self.times[rows]

    @cached_property
    def pieces(self) -> dict[str | None, Ints]:
        """Return the rows on each chromosome, or all the rows under None if there is no genome."""
        rows = np.arange(len(self.times))
        return {None: rows} if self.piece is None else dict(self._by_piece(rows).items())

    @cached_property
    def _edges(self) -> dict[str | None, Times]:
        assert self.bins is not None
        return {piece: self.bins.edges_of(rows) for piece, rows in self.pieces.items()}

    def _by_piece(self, rows: Ints) -> dict[str, Ints]:
        assert self.piece is not None
        codes, names = factorize(self.events.cells[self.piece].iloc[rows])
        order, edges = sort_by_group(codes, len(names))
        parts = zip(map(str, names), np.split(rows[order], edges[1:]), strict=False)
        return dict(sorted((name, part) for name, part in parts if len(part)))


def settle_roles(
    recording: Recording, options: ReadOptions, as_dates: bool, on_genome: bool
) -> Roles:
    """Find the columns of a recording's events, and parse its times and any counts.

    `as_dates` says that the domain was given as dates, and `on_genome` that the positions lie on
    chromosomes.
    """
    events, counts = recording.events, recording.counts
    piece = _chromosome_column(recording, options, on_genome)
    trial = events.require(options.trial_column) if options.trial_column else None
    if trial is None and recording.trials is None and not (options.continuous or piece):
        trial = events.find(TRIAL)
    if counts and recording.trials is not None:
        raise ValueError("Trials are cut from the times of events, and not from `counts`.")
    if not counts and (
        unused := [one for one in ("cumulative", "period_ends") if getattr(options, one)]
    ):
        raise ValueError(f"`{unused[0]}` is for counts. Name their column with `counts`.")
    if recording.time and events.find(options.column or "") in (None, recording.time):
        if options.column and recording.units is not None:
            events.require(options.column)
        time, end = recording.time, recording.end
        times, ends = events.cells[time].to_numpy(), events.cells[end].to_numpy() if end else None
    else:
        taken = [trial, piece, counts, events.first_of(CHROMOSOME_NAMES), *recording.labels]
        taken += events.find_all(options.design_columns)
        events, time, end, times, ends = _parse_times(recording, options, taken, piece, as_dates)
    edges = recording.edges
    # A Phy folder has been divided by the rate already.
    if (rate := options.sampling_rate) and recording.units is None:
        times, ends, edges = (None if one is None else one / rate for one in (times, ends, edges))  # type: ignore[assignment]
    used = [time, *time.split(","), end, trial, piece, counts]
    if not counts:
        middle = times if ends is None else (times + ends) / 2
        return Roles(events, time, middle, used, trial, piece)
    if edges is not None:
        bins = read_raster(events, counts, times, edges, options)
    else:
        groups = events.find_all([*filter(None, [trial]), *options.group_columns])
        others = [one for one in events.columns if one not in used + groups]
        columns = BinColumns(time, counts, piece, groups, others, bool(trial))
        bins = read_bins(events, columns, times, ends, options)
    return Roles(events, time, bins.start, used, trial, piece, bins)


def _parse_times(
    recording: Recording,
    options: ReadOptions,
    taken: list[str | None],
    piece: str | None,
    as_dates: bool,
) -> tuple[Table, str, str | None, Times, Times | None]:
    """Find and parse the times of a table, in a column that is not among `taken`.

    Return the table, the columns of the start and of any end, and the values of both.
    """
    events, counts, ledger = recording.events, recording.counts, recording.ledger
    events = in_local_days(events) if counts else events
    is_guessed = options.layout is None and not counts and not piece
    # A column that is compared, as in time>=5, may still be the one of times.
    selectors = events.find_all(options.selectors)
    for name, tests in options.where.items():
        is_time = PERIOD_NAMES.fullmatch(name) if counts else name.casefold() == TIME
        if is_time and all(map(is_comparison, tests)):
            selectors = [one for one in selectors if one != events.find(name)]
    if any(events.holds_values(one) for one in events.columns if one not in taken + selectors):
        taken = [*taken, *selectors]
    named = options.column if events.find(options.column or "") else recording.default_time
    if piece and counts and not options.column:
        named = "2" if piece == "1" else events.first_of(_END_OF_START)
    usual = _PERIODS if counts else _POSITIONS if piece else ()
    if counts and not any(one.casefold() in usual for one in events.columns if one not in taken):
        usual = tuple(one.casefold() for one in events.columns if PERIOD_NAMES.fullmatch(one))
    free = [one for one in events.columns[:50] if one not in taken and counts and len(events)]
    if len(dated := [one for one in free if DATE.match(str(events.cells[one].iloc[0]))]) == 1:
        # A date says more than the week's number beside it.
        usual = (
            usual if {"year", "time"} & {one.casefold() for one in free} else (dated[0].casefold(),)
        )
    hint = recognise.several_columns if is_guessed else None
    events, time = time_column(events, named or options.column, "`column`", taken, usual, hint)
    spelt = events
    if piece or options.sampling_rate:
        # Positions and sample numbers are never dates.
        spelt = replace(events, date_format=NO_DATES)
    elif counts and not events.date_format:
        spelt = replace(events, date_format=short_date_format(events.cells[time], events.source))
    if counts:
        events.require_filled(time)
    by_hour = options.hours_of_day and not counts
    times = read_hours_of_day(spelt, time) if by_hour else read_times(spelt, time, as_dates)
    if piece and counts:
        refuse_grouped(events.cells[time], times, events.source)
    has_end = counts or (piece and not options.column)
    end = events.find(_END_OF_START.get(time.casefold(), "")) if has_end else None
    if counts and (piece, time) == ("1", "2") and events.find("3") == "3":
        # A matrix with no header has the columns of BED.
        end = "3"
    ends = read_times(spelt, end, as_dates) if end else None
    if is_guessed:
        ledger.note_unexplained(recognise.zero_padding(events, time, times))
        ledger.note_unexplained(recognise.counts_as_times(events, time, times))
    if options.counts is None and not counts:
        used = [*taken, time, *time.split(","), end]
        if piece and ends is not None:
            others = [one for one in events.columns if one not in used and events.holds_values(one)]
            names = recognise.counts_hint(others)
            ledger.note_unexplained(
                recognise.tiles(events.source, events.cells[piece], times, ends, names)
            )
        ledger.note_unexplained(recognise.uncounted(events, times, used))
        ledger.check(len(events))
        refuse_binned(times, events.source, time)
    ledger.check(len(events))
    return events, time, end, times, ends


def _chromosome_column(recording: Recording, options: ReadOptions, on_genome: bool) -> str | None:
    """Return the column of chromosomes, and refuse to pool several of them on one axis."""
    events = recording.events
    column = recording.piece or events.first_of(CHROMOSOME_NAMES)
    if column is None and on_genome:
        if events.columns[0] != "1" or (
            events.find(options.column or "1") == "1" and not recording.counts
        ):
            raise ValueError(
                f"{events.source} has no column of chromosomes among {listed(events.columns)}. "
                "Name it 'chrom'."
            )
        column = "1"
    if column is None:
        return None
    if on_genome:
        events.require_filled(column)
        return column
    names = pd.unique(events.cells[column])
    if len(names) > 1 and column not in events.find_all(options.group_columns):
        raise ValueError(
            f"{events.source} has positions on {listed(names)}, which cannot share one axis. "
            f"Give their sizes with `genome`, or choose one with `where={{{column!r}: NAME}}`."
        )
    return None
