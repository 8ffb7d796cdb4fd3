"""Join a file for each unit, or a variable for each sample, into one table."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from contest_lib.io.layouts.recognise import other_layout, uncounted
from contest_lib.io.ledger import EMPTY, Ledger
from contest_lib.io.options import ReadOptions
from contest_lib.io.source import Source, plain_name
from contest_lib.io.tables.columns import read_times, time_column
from contest_lib.io.tables.gather import gather
from contest_lib.io.tables.labels import natural_order, repeated_labels
from contest_lib.io.tables.recording import TIME, TRIAL, UNIT, Recording
from contest_lib.messages import listed

_SUFFIXES = (".txt", ".csv", ".tsv", ".dat", ".npy", ".mat", ".xlsx", ".parquet", ".bed")


def in_folder(folder: Path) -> list[Path]:
    """Return a folder's data files, in the natural order of their names."""
    paths = (path for path in folder.iterdir() if path.is_file() and path.name[0] not in ".~")
    data = [path for path in paths if plain_name(path).suffix.lower() in _SUFFIXES]
    return sorted(
        (path for path in data if not path.name.lower().startswith("readme")),
        key=lambda path: natural_order(path.name),
    )


def unit_files(source: Source, options: ReadOptions) -> list[Path]:
    """Return the units' files in a folder, which must all have one format."""
    onsets = options.onsets and options.onsets.resolve()
    paths = [path for path in in_folder(source.path) if path.resolve() != onsets]
    if len({plain_name(path).suffix.lower() for path in paths}) != 1:
        raise ValueError(
            f"{source.name} is a folder, and not one of Phy, Kilosort or ALF. To read a file for "
            "each unit, keep files of one format in it. "
            f"It has {listed(one.name for one in paths)}."
        )
    return paths


def join_units(
    paths: Sequence[Path], parts: Sequence[Recording], options: ReadOptions
) -> Recording:
    """Join the recordings of several files, with each file's name as the label `unit`."""
    names = [plain_name(path).stem for path in paths]
    names = names if len(set(names)) == len(names) else list(map(str, paths))
    folder = os.path.commonpath([os.path.relpath(path.parent) for path in paths]) or "."
    source = f"the {len(paths)} files in {folder}"
    return replace(join(parts, names, UNIT, source, options), has_units=True)


def join(
    parts: Sequence[Recording], names: list[str], label: str, source: str, options: ReadOptions
) -> Recording:
    """Join recordings into one table, in which the new column `label` holds each one's name."""
    ledger = Ledger(source, parts[0].ledger.format, parts[0].ledger.kind)
    filled = [_with_times(part, options) for part in parts if len(part.events)]
    if not filled:
        raise ValueError(f"There is no event in {ledger.source}.")
    first, remaining, tables = filled[0], iter(filled), []
    if first.events.find(label):
        raise ValueError(f"{first.events.source} has {label}s of its own. Test it by itself.")
    for part in parts:
        if len(part.events):
            part = next(remaining)
            if (part.events.columns, part.time) != (first.events.columns, first.time):
                raise ValueError(
                    f"{part.events.source} has the columns {listed(part.events.columns)}, and "
                    f"{first.events.source} has {listed(first.events.columns)}. Give only "
                    f"{label}s that have the same columns."
                )
            tables.append(part.events)
        elif first.counts or not first.time:
            raise ValueError(f"{part.events.source} has no row of counts. Leave it out.")
        else:
            placeholder = first.events.rows(np.zeros(1, np.int64))
            blank = placeholder.cells[first.time].mask(np.ones(1, bool)).to_numpy()
            tables.append(placeholder.with_column(first.time, blank))
        ledger.held += part.ledger.held
        for reason, number in part.ledger.left_out.items():
            ledger.leave_out(number, reason)
    owner = np.repeat(np.arange(len(tables)), [len(table) for table in tables])
    blocks = ((replace(table, cells=table.cells.copy(deep=False)), 0) for table in tables)
    events = gather(blocks, {}, Ledger(ledger.source))
    events = replace(events, source=ledger.source).with_column(label, repeated_labels(names, owner))
    weights = (
        None
        if first.weights is None
        else np.concatenate([one.n_values for one in filled], dtype=np.int64)
    )
    if len({len(one.edges) for one in filled if one.edges is not None}) > 1:
        raise ValueError(f"The rasters of {ledger.source} have different numbers of bins.")
    labels = (*first.labels, label)
    return replace(first, events=events, ledger=ledger, weights=weights, labels=labels)


def _with_times(part: Recording, options: ReadOptions) -> Recording:
    """Parse one file's times before joining, so that a fault is reported under its name."""
    if part.time or part.counts:
        return part
    table, ledger = part.events, part.ledger
    if options.layout is None:
        ledger.note_unexplained(other_layout(table, options.column is not None))
        ledger.check(len(table))
    taken = table.find_all([options.trial_column or TRIAL, *options.selectors])
    table, column = time_column(table, options.column or part.default_time, "`column`", taken)
    times = read_times(table, column, False)
    if options.counts is None:
        ledger.note_unexplained(uncounted(table, times, [*taken, column]))
        ledger.check(len(table))
    ledger.leave_out(pd.isna(times).sum(), EMPTY)
    others = table.cells.drop(columns=[column, *column.split(",")], errors="ignore")
    return replace(part, events=replace(table, cells=others).with_column(TIME, times), time=TIME)
