"""Find the column that holds the onsets, and the events that belong with each onset."""

import numpy as np
import pandas as pd

from contest_lib.data.arrays import Floats, Ints
from contest_lib.io.layouts.recognise import zero_padding
from contest_lib.io.options import ReadOptions
from contest_lib.io.samples.identity import RECORDING_NAMES
from contest_lib.io.samples.roles import Roles
from contest_lib.io.samples.trial_table import is_constant
from contest_lib.io.tables.columns import time_column
from contest_lib.io.tables.labels import (
    UNIT_NAMES,
    as_number,
    factorize,
    factorize_columns,
    label_order,
    normalised,
)
from contest_lib.io.tables.recording import START, TRIAL, Recording, are_intervals
from contest_lib.io.tables.table import Table
from contest_lib.messages import counted, inform, listed, warn

_USUAL_NAMES = ("onset", "onsets", "onset_time", START)


def onset_times(table: Table, recording: Recording, options: ReadOptions) -> tuple[str, Floats]:
    """Return the column of onsets, and its values with NaN where a trial has none."""
    column = _onset_column(table, recording, options)
    missing = table.missing(column)
    if missing.all():
        raise ValueError(f"{table.source} has no onset among the chosen rows.")
    times = table.times(column, missing)
    if missing.any():
        warn(
            f"{table.source}: left out {counted(missing.sum(), 'trial')} with no onset in "
            f"column {column!r}, the first on line {table.cells.index[missing][0]}."
        )
    if zero_padding(table, column, times):
        test = {column: ">0"}
        raise ValueError(
            f"{table.source}: the onsets in column {column!r} end in zeros, which look like "
            f"padding. Leave those out with `onset_where={test!r}`."
        )
    return column, times


def refuse_events_as_onsets(
    recording: Recording, onsets: Table, roles: Roles, column: str, options: ReadOptions
) -> None:
    """Refuse a log of all that happened if no filter tells its onsets from its events."""
    every, events = recording.trials, roles.events
    assert every is not None
    if column != roles.time or every.columns != recording.events.columns:
        return
    if set(events.find_all(options.onset_where)) & set(events.find_all(options.group_columns)):
        return
    _, own, others = np.intersect1d(events.cells.index, onsets.cells.index, return_indices=True)
    times = (
        one.cells[column].astype(object).to_numpy()
        for one in (events.rows(own), onsets.rows(others))
    )
    is_same = np.equal(*(np.array([as_number(cell) for cell in cells[:1000]]) for cells in times))
    if options.is_wide or len(own) < len(onsets) / 2 or not is_same.all():
        return
    labels = [one for one in every.columns if not every.holds_values(one)]
    label = next(iter(every.find_all([*options.onset_where, *options.where]) + labels), "COLUMN")
    held = f" It holds {listed(every.distinct(label))}." if every.find(label) else ""
    raise ValueError(
        f"The same rows of {onsets.source} are both events and onsets. Tell them apart by a "
        f"column: `where={{{label!r}: VALUE}}` for the events, and "
        f"`onset_where={{{label!r}: VALUE}}` for the onsets.{held}"
    )


def sessions(
    roles: Roles, onsets: Table, column: str, options: ReadOptions
) -> tuple[Ints, Ints] | None:
    """Return each event's session and each onset's, if both tables label overlapping clocks."""
    events = roles.events
    shared = {
        own: name
        for own, name in _shared_columns(roles, onsets, column, options).items()
        if _hold_the_same_labels(events.cells[own], onsets.cells[name])
    }
    if not shared:
        return None
    of_event, of_onset = _common_codes(events, onsets, shared)
    spans = pd.Series(roles.times).groupby(of_event).agg(["min", "max"]).sort_values("min")
    if not (spans["min"] < spans["max"].cummax().shift()).any():
        return None
    warn(
        f"{events.source}: cut each trial from the events that have its onset's "
        f"{listed(shared.values())}, since the times of several overlap."
    )
    return of_event, of_onset


def recordings(
    whole: Table, roles: Roles, onsets: Table, column: str, options: ReadOptions
) -> tuple[Ints, Ints] | None:
    """Return each event's recording and each onset's, if a column of both tables names them.

    `whole` has the events before any filter. Such a column has a name like "session", or has a
    single value for each unit.
    """
    events, shared = roles.events, {}
    units = [one for one in whole.find_all(options.selectors) if UNIT_NAMES.fullmatch(one)]
    units = units or whole.find_all(options.each_columns)
    for own, name in _shared_columns(roles, onsets, column, options).items():
        known = set(map(normalised, onsets.distinct(name)))
        if len(known) < 2 or known.isdisjoint(map(normalised, events.distinct(own)[:1000])):
            continue
        if RECORDING_NAMES.fullmatch(own) or (
            units
            and _hold_the_same_labels(whole.cells[own], onsets.cells[name])
            and is_constant(whole.cells[own], factorize_columns(whole.cells, units)[0])
        ):
            shared[own] = name
    if not shared:
        return None
    inform(
        f"{events.source}: {listed(shared)} tells the recordings apart, so each unit has only the "
        "trials of its own."
    )
    return _common_codes(events, onsets, shared)


def _shared_columns(
    roles: Roles, onsets: Table, column: str, options: ReadOptions
) -> dict[str, str]:
    """Map each unused column of the events to the onsets' column of the same name."""
    events = roles.events
    settled = events.find_all([*options.group_columns, *options.onset_where, roles.time])
    names = [name for name in onsets.columns if name != column and not name.isdecimal()]
    return {own: name for name in names if (own := events.find(name)) and own not in settled}


def _common_codes(events: Table, onsets: Table, shared: dict[str, str]) -> tuple[Ints, Ints]:
    """Return the rank of each event's and each onset's labels in the shared columns."""
    of_event, event_labels = factorize_columns(events.cells, list(shared))
    of_onset, onset_labels = factorize_columns(onsets.cells, list(shared.values()))
    keys = [tuple(map(normalised, label)) for label in [*event_labels, *onset_labels]]
    rank = {key: at for at, key in enumerate(sorted(set(keys), key=label_order))}
    ranks = np.array([rank[key] for key in keys], np.int64)
    return ranks[of_event], ranks[len(event_labels) + of_onset]


def _hold_the_same_labels(events: "pd.Series[str]", onsets: "pd.Series[str]") -> bool:
    """Return whether two columns hold labels, and the events have most of those of the onsets."""
    own, others = factorize(events)[1], onsets.unique()
    if not 1 < len(own) <= len(events) / 2 or any(as_number(label) % 1 > 0 for label in others):
        return False
    known = set(map(normalised, own))
    return bool(np.mean([normalised(label) in known for label in others]) > 0.5)


def _onset_column(table: Table, recording: Recording, options: ReadOptions) -> str:
    """Return the column that the options or the format name, or else the only likely one."""
    if (usual := recording.usual_onset) and options.onset_column is None:
        warn(f"Times are counted from each trial's {usual}; `onset_column` changes that.")
        return usual
    # A .mat file's variable was chosen by that name, and its column may be called otherwise.
    if recording.onset and not table.find(options.onset_column or ""):
        return recording.onset
    is_pairs = table.columns == ["1", "2"] and all(map(table.holds_values, "12"))
    sides = (table.numbers(one, table.missing(one)) for one in "12")
    if is_pairs and options.onset_column is None and are_intervals(*sides):
        warn(f"{table.source} has the start and the end of each interval: took the starts.")
        return "1"
    taken = table.find_all(
        [TRIAL, *options.selectors, *options.onset_where, *options.design_columns]
    )
    if not any(table.holds_values(one) for one in table.columns if one not in taken):
        taken = []
    return time_column(table, options.onset_column, "`onset_column`", taken, _USUAL_NAMES)[1]
