"""Read a background, the expected shape of the rate, and match it to the events' labels."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from contest_lib.data.arrays import Floats, Ints
from contest_lib.io.formats import read_recording
from contest_lib.io.genomics import bedgraph
from contest_lib.io.intervals import of_one_piece
from contest_lib.io.samples.reading import Reading
from contest_lib.io.source import Source
from contest_lib.io.tables.columns import in_local_days, read_times, time_column
from contest_lib.io.tables.labels import normalised, rows_by_label
from contest_lib.io.tables.periods import are_period_ends, periods_of
from contest_lib.io.tables.recording import UNIT, complement
from contest_lib.io.tables.table import Table
from contest_lib.io.tables.values import Times, refuse_first, shown_time, without_thousands_marks
from contest_lib.messages import inform, listed

_PERIOD_NAMES = ("start", "year", "date", "day", "week", "month", "quarter", "time", "week_ending")
_POPULATION_NAMES = ("population", "pop")
_VALUE_NAMES = ("value", *_POPULATION_NAMES, "expected", "exposure")
_BOUNDS = ["start", "end"]
_AGE_GROUP = re.compile(r"\d{1,3} ?(?:(?:[-–_]|to) ?\d{1,3}(?![-\d])|\+)")
# The column that holds the series' names, once a table with a column for each is stacked.
_SERIES = " series"

# A start and an end, as numbers or dates.
Stretch = tuple[Any, Any]


class Background:
    """The steps of a background file, for all the events or for each of their series.

    `steps` has the columns `start`, `end` and `value`, and on a genome `piece`. If the values are a
    population, it has the column `population` too.
    """

    def __init__(self, path: Path, reading: Reading, as_dates: bool, on_genome: bool) -> None:
        source, options, events = Source(path), reading.options, reading.roles.events
        self._reading, self._source = reading, source.name
        # The columns of the events that the background has too, such as the district or the age.
        self._labels: list[str] = []
        if on_genome or source.suffix in bedgraph.SUFFIXES:
            steps = bedgraph.read_steps(source, options.encoding)
            self.steps = steps if on_genome else of_one_piece(steps, source.name)
            return
        own = options.for_another_file().model_copy(update={"weeks": events.weeks})
        table = read_recording(source, own).events
        table, labels = _with_labels(
            in_local_days(table) if events.has_local_days else table, reading
        )
        steps = _steps(table, list(labels.values()), reading.roles.time.split(","), as_dates)
        is_known = steps.notna().all(axis=1).to_numpy()
        self.steps, self._labels = steps[is_known], list(labels)
        keys = table.cells[list(labels.values())][is_known].astype(object).map(normalised)
        self._rows_of = rows_by_label(keys, list(labels.values()))
        if labels:
            reading.roles.used.extend(labels)
            inform(f"{source.name}: matched the background by {listed(labels)}.")

    def of(self, value: str | None, domain: Any, exclude: Sequence[Stretch]) -> pd.DataFrame:
        """Return the background of one value of `each`, or of all the events for None.

        Where several strata are pooled, it is standardised indirectly: each stratum's population is
        weighted by that stratum's rate over all of `domain` outside `exclude`. The values are then
        divided by the crude rate, so that they stay on the scale of the population.
        """
        if not self._labels:
            return self.steps
        rows = self._reading.rows(value)
        cells = self._reading.roles.events.cells[self._labels].iloc[rows]
        strata: dict[tuple[str, ...], tuple[str, Ints]] = {}
        for labels, own in rows_by_label(cells, self._labels).items():
            key = tuple(map(normalised, labels))
            name, earlier = strata.get(key, (", ".join(labels), rows[:0]))
            strata[key] = name, np.append(earlier, rows[own])
        absent = [one for key, one in strata.items() if key not in self._rows_of]
        with_cases = [name for name, own in absent if self._cases(own).any()]
        if with_cases or len(absent) == len(strata):
            names = with_cases or [name for name, _ in absent]
            raise ValueError(
                f"{self._source} has no row for {listed(names)}. Add its population, or leave it "
                "out with `where`."
            )
        strata = {key: one for key, one in strata.items() if key in self._rows_of}
        populations = self._populations({key: name for key, (name, _) in strata.items()})
        steps = populations.index.to_frame(index=False)
        steps["value"] = total = populations.to_numpy().sum(axis=1)
        if "population" in self.steps:
            steps["population"] = total
        # Trials that are cut around onsets have another clock than the rows have.
        if len(strata) > 1 and not self._reading.cut:
            own_rows = [own for _, own in strata.values()]
            weights = self._relative_rates(populations, own_rows, domain, exclude)
            steps["value"] = populations.to_numpy() @ weights
            steps.attrs["strata"] = pooled = [one for one in cells if cells[one].nunique() > 1]
            inform(
                f"Standardised indirectly by {listed(pooled)}: the expected count is the sum over "
                "the strata of each one's population times its own overall rate."
            )
        return steps

    def _cases(self, rows: Ints) -> Floats:
        """Return the number of events that each of these rows of the events stands for."""
        roles = self._reading.roles
        if roles.bins:
            return np.nan_to_num(roles.bins.counts[rows])
        return (~np.isnan(roles.times[rows])).astype(np.float64)

    def _populations(self, names: dict[tuple[str, ...], str]) -> pd.DataFrame:
        """Return the values with a row for each (start, end), and a named column a stratum."""
        parts = [self.steps.iloc[self._rows_of[key]].set_index(_BOUNDS)["value"] for key in names]
        for name, part in zip(names.values(), parts, strict=True):
            if part.index.has_duplicates or (part < 0).any():
                raise ValueError(
                    f"{self._source} has a repeated period or a negative value for {name!r}. Give "
                    "one value from 0 up for each period."
                )
        table = pd.concat(parts, axis=1, keys=list(names.values())).sort_index()
        if table.isna().any(axis=None):
            period, stratum = np.argwhere(table.isna().to_numpy())[0]
            raise ValueError(
                f"{self._source} has no value for {table.columns[stratum]!r} in the period from "
                f"{shown_time(table.index[period][0])}. Give every series the same periods."
            )
        return table

    def _relative_rates(
        self,
        populations: pd.DataFrame,
        strata: list[Ints],
        domain: Stretch,
        exclude: Sequence[Stretch],
    ) -> Floats:
        """Return each stratum's rate over the crude rate. `strata` has the rows of each."""
        roles, persons = self._reading.roles, populations.to_numpy()
        start, end = (populations.index.get_level_values(side).to_numpy() for side in _BOUNDS)
        if (start.dtype.kind == "M") != (roles.times.dtype.kind == "M"):
            raise ValueError(f"Give {self._source} and the events both as dates, or as numbers.")
        start, end = _as_floats(start), _as_floats(end)
        observed = _observed_edges(domain, exclude, roles.times)
        person_time = (_length_before(end, observed) - _length_before(start, observed)) @ persons
        cases = np.zeros(len(strata))
        for at, rows in enumerate(strata):
            first = _as_floats(roles.times[rows])
            last = _as_floats(roles.bins.end[rows]) if roles.bins else first
            middle = (first + last) / 2
            # The edges of the observed stretches take turns: a start, and then its end.
            is_observed = (np.searchsorted(observed, middle, "right") % 2 == 1) | (
                middle == observed[-1]
            )
            own = self._cases(rows) * is_observed
            period = np.maximum(np.searchsorted(start, middle, "right") - 1, 0)
            cases[at] = own.sum()
            is_stray = (own > 0) & ((persons[period, at] == 0) | (person_time[at] == 0))
            if is_stray.any():
                raise ValueError(
                    f"{populations.columns[at]!r} has cases at "
                    f"{shown_time(roles.times[rows][is_stray][0])}, but no population there in "
                    f"{self._source}. Add its population, or leave it out with `where`."
                )
        if not cases.any():
            return np.ones(len(strata))
        rates = np.divide(cases, person_time, out=np.zeros(len(cases)), where=cases > 0)
        return np.asarray(rates * person_time.sum() / cases.sum())


def _as_floats(times: Times) -> Floats:
    """Return numbers as they are, and dates in seconds since 1970."""
    if times.dtype.kind != "M":
        return np.asarray(times, np.float64)
    return np.asarray((times - np.datetime64(0, "s")) / np.timedelta64(1, "s"))


def _observed_edges(domain: Stretch, exclude: Sequence[Stretch], like: Times) -> Floats:
    """Return the start and end of each observed stretch in turn, as `_as_floats` gives times."""
    ends = _as_floats(np.array([domain, *exclude], like.dtype))
    (low, high), hidden = ends[0], ends[1:]
    start, end = complement(
        np.append(hidden[:, 0], [-np.inf, high]), np.append(hidden[:, 1], [low, np.inf])
    )
    if not (start < end).any():
        raise ValueError("No part of the domain was observed. Check `domain` and `exclude`.")
    return np.column_stack([start, end])[start < end].ravel()


def _length_before(times: Floats, edges: Floats) -> Floats:
    """Return the observed length before each time. `edges` are those of `_observed_edges`."""
    lengths = np.diff(edges) * (np.arange(len(edges) - 1) % 2 == 0)
    return np.asarray(np.interp(times, edges, np.append(0, np.cumsum(lengths))))


def _holds_labels(table: Table, column: str) -> bool:
    """Return whether a column holds words, or groups such as 0-4, and not numbers or dates."""
    head = table.cells[column].iloc[:1000].unique()
    return not table.holds_values(column) or any(_AGE_GROUP.match(str(one)) for one in head)


def _with_labels(table: Table, reading: Reading) -> tuple[Table, dict[str, str]]:
    """Return the background's table, and its column for each of the events' labels that it has."""
    events, used = reading.roles.events, reading.roles.used
    others = [one for one in events.columns if one not in used]
    chosen = events.find_all([*reading.options.selectors, UNIT])
    names = [one for one in others if one in chosen or _holds_labels(events, one)]
    shared = {
        name: own
        for name in others
        if not name.isdecimal() and (own := table.find(name))
        if own.casefold() not in (*_PERIOD_NAMES, "end", *_VALUE_NAMES)
    }
    labels = {name: own for name, own in shared.items() if name in names}
    # A column of numbers, such as the age in years, is a label if it parts the rows of a period.
    periods = [one for one in table.columns if one.casefold() in _PERIOD_NAMES] or table.columns[:1]
    for name in sorted(shared.keys() - labels.keys(), key=lambda one: len(events.distinct(one))):
        keys = [*periods, *labels.values()]
        n_repeats = table.cells.duplicated(keys).sum()
        if table.cells.duplicated([*keys, shared[name]]).sum() < n_repeats:
            labels[name] = shared[name]
    for name in [] if labels else names:
        asked = set(map(normalised, events.distinct(name)))
        # The series may stand under another heading, or have a column each.
        for column in table.columns:
            if _holds_labels(table, column) and asked <= {*map(normalised, table.distinct(column))}:
                return table, {name: column}
        if len(wide := [one for one in table.columns if normalised(one) in asked]) == len(asked):
            keys = [*periods, *table.find_all(["end"])]
            cells = table.cells.melt(keys, wide, _SERIES, " value", ignore_index=False)
            return replace(table, cells=cells.rename(columns={" value": "value"})), {name: _SERIES}
    return table, labels


def _steps(table: Table, labels: list[str], date_parts: list[str], as_dates: bool) -> pd.DataFrame:
    """Return a step for each row of the table, with NaN or NaT where a cell is empty.

    `date_parts` names the events' columns of times, which the background may have too.
    """
    if table.columns == ["1", "2", "3"] or (table.find("start") and table.find("end")):
        start, end = (table.require(one) for one in (_BOUNDS if table.find("start") else "12"))
        taken = [start, end]
        starts, ends = read_times(table, start, as_dates), read_times(table, end, as_dates)
    else:
        table, period = _period_column(table, labels, date_parts)
        taken = [period, *period.split(",")]
        starts, ends = _periods(table, period, labels, as_dates)
    value = _value_column(table, [*taken, *labels])
    is_population = value.casefold() in _POPULATION_NAMES
    if is_population and (cells := table.cells[value]).dtype.kind == "O":
        # People are whole, so 767,055 and 767.055 are both thousands, as they are in counts.
        text = cells.astype(str).astype(object)
        table = table.with_column(value, without_thousands_marks(text, table.source, table.decimal))
    values = table.numbers(value, table.warn_of_empty(value, or_na=True))
    steps = pd.DataFrame({"start": starts, "end": ends, "value": values})
    return steps.assign(population=values) if is_population else steps


def _period_column(table: Table, labels: list[str], date_parts: list[str]) -> tuple[Table, str]:
    """Return the table and its column of periods, which is the first unless its name says so."""
    free = [one for one in table.columns if one not in labels]
    if len(free) < 2:
        raise ValueError(
            f"{table.source} has one column. A background has start, end and value, or a period "
            "and its value."
        )
    known = [*_PERIOD_NAMES, *(one.casefold() for one in date_parts if not one.isdecimal())]
    named = [one for one in free if one.casefold() in known] or free[:1]
    taken = [one for one in free if one not in named] or free[-1:]
    return time_column(table, None, "the name 'start'", [*taken, *labels])


def _periods(table: Table, column: str, labels: list[str], as_dates: bool) -> tuple[Times, Times]:
    """Return the start and the end of each row's period. A series may have a period only once."""
    times = read_times(table, column, as_dates)
    known = ~np.isnan(times)
    keys = table.cells[labels].reset_index(drop=True).assign(**{" period": times})
    if (repeated := keys.duplicated().to_numpy() & known).any():
        hint = "Keep one, or label the series in a column that the events have too."
        refuse_first(table.cells[column][repeated], table.source, "has a row already", hint)
    are_ends = are_period_ends(column, None, table.source)
    edges, place = periods_of(times[known], table.source, are_ends)
    starts, ends = times.astype(edges.dtype), times.astype(edges.dtype)
    starts[known], ends[known] = edges[place], edges[place + 1]
    return starts, ends


def _value_column(table: Table, taken: list[str]) -> str:
    """Return the column of the background's values: one with a usual name, or the only one left."""
    others = [one for one in table.columns if one not in taken]
    numeric = others if len(others) == 1 else list(filter(table.holds_values, others))
    if not (named := table.first_of(_VALUE_NAMES)) and len(numeric) != 1:
        raise ValueError(
            f"{table.source} has the columns {listed(table.columns)}. "
            "Name the one that holds the background 'value'."
        )
    return named or numeric[0]
