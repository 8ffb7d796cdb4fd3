"""Read Neurodata Without Borders files: the units, the trials, and when each unit was observed."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from contest_lib.data.arrays import Floats, Ints
from contest_lib.io.ledger import Ledger
from contest_lib.io.neuro.units import (
    N_CLOCK_SPIKES,
    check_spikes,
    choose_units,
    recording_of_units,
)
from contest_lib.io.options import ReadOptions
from contest_lib.io.source import Source
from contest_lib.io.tables.recording import (
    NO_INTERVALS,
    START,
    STOP,
    TRIAL,
    UNIT,
    Intervals,
    Recording,
    complement,
    union,
)
from contest_lib.io.tables.table import TAG_SEPARATOR, Table
from contest_lib.messages import listed, warn

_INVALID, _OBSERVED = "invalid_times", "obs_intervals"
_TIMESTAMP = "timestamp"


def matches(source: Source, options: ReadOptions) -> bool:
    """Return whether the source is named as an NWB file."""
    return source.suffix == ".nwb"


def read(source: Source, options: ReadOptions) -> Recording:
    """Read the events, with the file's trials. Only the units that `where` selects are loaded."""
    with _opened(source) as file:
        table = _table_of_events(file, source.name, options)
        if "spike_times" not in table.colnames:
            events = _plain_columns(table, "id", source.name)
            recording = Recording(
                events, Ledger(source.name, held=len(events)), default_time=_TIMESTAMP
            )
        else:
            recording = _spikes(table, source.name, options)
        recording = replace(recording, unobserved=_invalid_times(file))
        if options.continuous or options.onsets:
            return recording
        trials = _trials(file, source, options, bool(options.onset_column or options.onset_where))
        return _with_trials(recording, trials) if trials is not None else recording


def read_trials(source: Source, options: ReadOptions) -> Recording:
    """Read the table of trials, or the one that `intervals` names, without any spikes."""
    with _opened(source) as file:
        trials = _trials(file, source, options, True)
        assert trials is not None
        ledger = Ledger(source.name, held=len(trials))
        return _with_trials(Recording(trials, ledger, unobserved=_invalid_times(file)), trials)


def _with_trials(recording: Recording, trials: Table) -> Recording:
    """Attach a table of intervals or of events to a recording, as its trials."""
    if trials.find(START):
        return replace(recording, trials=trials, usual_onset=START)
    return replace(recording, trials=trials, onset=_TIMESTAMP)


def _tables(file: Any, kind: str) -> dict[str, Any]:
    """Return the file's tables of one NWB type. One that is in a module is named module/table."""
    found = (one for one in file.objects.values() if kind in map(_class_name, type(one).__mro__))
    return {
        one.name if one.parent is file else f"{one.parent.name}/{one.name}": one for one in found
    }


def _class_name(kind: type) -> str:
    return kind.__name__


def _named(tables: dict[str, Any], name: str) -> Any:
    """Return the table of this name, with or without its module's, or None if that is in doubt."""
    found = [table for key, table in tables.items() if name in key.split("/")]
    return tables.get(name, found[0] if len(found) == 1 else None)


def _table_of_events(file: Any, source: str, options: ReadOptions) -> Any:
    """Return the table that `variable` names, or else the file's only table of units."""
    units = {
        key: one for key, one in _tables(file, "Units").items() if "spike_times" in one.colnames
    }
    every = units | _tables(file, "EventsTable")
    if not every:
        raise ValueError(f"{source} has no units with spike times. Sort its spikes first.")
    if options.variable:
        table = _named(every, options.variable)
    else:
        usual = units or every
        table = usual.get("units", next(iter(usual.values())) if len(usual) == 1 else None)
    if table is None:
        raise ValueError(f"{source} has the tables {listed(every)}. Choose one with `variable`.")
    return table


def _spikes(table: Any, source: str, options: ReadOptions) -> Recording:
    """Read the spikes of the chosen units, and the intervals in which each was not observed."""
    units = choose_units(_plain_columns(table, UNIT, source), options)
    rows = units.cells.index.to_numpy() - 1
    spikes = table["spike_times"]
    sizes = np.diff(np.asarray(spikes.data, np.int64), prepend=0)[rows]
    check_spikes(units, sizes.sum())
    times = np.concatenate([np.empty(0), *_ragged(spikes, rows)])
    owner = np.repeat(np.arange(len(rows)), sizes)
    return replace(
        recording_of_units(units, owner, times, len(spikes.target.data), options),
        unobserved_by_unit=_unobserved(table, units, rows),
        other_times=np.asarray(spikes.target.data[:N_CLOCK_SPIKES], np.float64),
    )


@contextmanager
def _opened(source: Source) -> Iterator[Any]:
    """Open the file with PyNWB, and turn that library's errors into refusals."""
    try:
        from pynwb import NWBHDF5IO
    except ImportError as error:
        raise ValueError(f"Reading {source.name} needs PyNWB: pip install pynwb") from error
    try:
        stream = NWBHDF5IO(str(source.path), "r", load_namespaces=True)
    except OSError as error:
        raise ValueError(f"Cannot read {source.name} as an NWB file: {error}") from error
    with stream:
        try:
            file = stream.read()
        except TypeError as error:
            raise ValueError(f"{source.name} is HDF5 but not NWB 2: {error}") from error
        yield file


def _trials(file: Any, source: Source, options: ReadOptions, required: bool) -> Table | None:
    """Return the table of trials. Without one, refuse if it is `required`, or else return None."""
    tables = _tables(file, "TimeIntervals") | _tables(file, "EventsTable")
    tables.pop(_INVALID, None)
    name = options.intervals or "trials"
    if (table := _named(tables, name)) is not None:
        return _plain_columns(table, TRIAL, source.name)
    choice = f"Choose among {listed(tables)} with `intervals`."
    if options.intervals or required:
        hint = choice if tables else "Give a table of onsets with `onsets`."
        raise ValueError(f"{source.name} has no table of {name}. {hint}")
    if tables:
        warn(f"{source.name} has no table of trials, and is read as one recording. {choice}")
    return None


def _invalid_times(file: Any) -> Intervals:
    """Return the intervals that the file marks as invalid for every unit."""
    table = file.invalid_times
    if table is None:
        return NO_INTERVALS
    start, end = (np.asarray(table[side].data[:], np.float64) for side in (START, STOP))
    # An end that was left open reaches as far as the recording.
    return union((np.nan_to_num(start, nan=-np.inf), np.nan_to_num(end, nan=np.inf)))


def _unobserved(table: Any, units: Table, rows: Ints) -> dict[str, Intervals]:
    """Return, for each unit that lists when it was observed, the rest of the time."""
    if _OBSERVED not in table.colnames:
        return {}
    seen = zip(units.cells[UNIT], _ragged(table[_OBSERVED], rows), strict=True)
    known = ((unit, pairs[~np.isnan(pairs).any(axis=-1)]) for unit, pairs in seen if len(pairs))
    return {str(unit): complement(pairs[:, 0], pairs[:, 1]) for unit, pairs in known}


def _ragged(column: Any, rows: Ints) -> list[Floats]:
    """Load these rows of a column that has a list of numbers in each row."""
    offsets = np.append(0, np.asarray(column.data, np.int64))
    data = column.target.data
    return [np.asarray(data[offsets[row] : offsets[row + 1]], np.float64) for row in rows]


def _plain_columns(table: Any, id_name: str, name: str) -> Table:
    """Return the ids, and each column that has a number, a label or a set of tags in each row."""
    columns, tags = {id_name: table.id[:]}, []
    for column in table.colnames:
        index = table[column]
        data = index.target if index.data_type == "VectorIndex" else index
        shape = np.shape(data.data)
        if not data.data_type.endswith("VectorData") or len(shape) != 1 or column in columns:
            continue
        if data is index and np.asarray(data.data[:1]).dtype.kind in "biuf":
            columns[column] = np.asarray(data.data[:])
        elif all(isinstance(cell, str | bytes) for cell in data.data[:1]):
            columns[column] = texts = [_text(cell) for cell in data.data[:]]
            if data is not index:
                ends = np.asarray(index.data[:], np.int64).tolist()
                sets = (sorted(texts[a:b]) for a, b in zip([0, *ends], ends, strict=False))
                columns[column] = [TAG_SEPARATOR.join(one) for one in sets]
                tags.append(column)
    cells = pd.DataFrame(columns, index=range(1, len(table) + 1))
    return Table(name, cells, tag_columns=tuple(tags))


def _text(cell: str | bytes) -> str:
    return cell.decode("utf-8", "backslashreplace") if isinstance(cell, bytes) else str(cell)
