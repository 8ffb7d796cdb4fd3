"""ALF folders, as the International Brain Laboratory shares them: a file for each attribute.

A file is named [_namespace_]object.attribute[.more].npy. An object's attributes have the same
number of rows, times are in seconds, and `spikes.clusters` numbers the rows of `clusters`.
"""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from contest_lib.io.ledger import Ledger
from contest_lib.io.neuro.units import (
    N_CLOCK_SPIKES,
    choose_units,
    distinct_ids,
    recording_of_units,
    spikes_of,
)
from contest_lib.io.options import DEFAULTS, ReadOptions
from contest_lib.io.source import Source
from contest_lib.io.tables import npy, parquet
from contest_lib.io.tables.recording import START, STOP, UNIT, Recording
from contest_lib.io.tables.table import Table, numbered_from_one
from contest_lib.messages import listed

_FILE_NAME = re.compile(r"(?:_[A-Za-z0-9]+_)?(\w+)\.(\w+)(?:\.[\w-]+)*\.(?:npy|pqt)")
# The spikes may lie this far below the trials, as in probe00/pykilosort/#2024-05-06#.
_MAX_DEPTH = 3
_USUAL_ONSETS = ("stimOn_times", "visualStim_times", START)


def matches(source: Source, options: ReadOptions) -> bool:
    """Return whether the source is a folder with ALF files of spikes or of trials."""
    folder = source.path
    return folder.is_dir() and bool(_spike_folders(folder) or _attributes(folder, "trials"))


def files(folder: Path) -> list[Path]:
    """Return the ALF files that are read from `folder`."""
    found = [_trial_files(folder)]
    for sorting in _spike_folders(folder):
        spikes = _attributes(sorting, "spikes")
        found.append({name: spikes[name] for name in ("times", "clusters") if name in spikes})
        found.append(_attributes(sorting, "clusters"))
    return [path for paths in found for path in paths.values()]


def read(source: Source, options: ReadOptions) -> Recording:
    """Read the chosen units' spikes, and the session's trials unless the options rule them out."""
    if len(sortings := _spike_folders(source.path)) != 1:
        raise ValueError(
            f"{source.name} has spikes.times.npy in {listed(sortings)} of its folders. "
            "Give the folder of one probe and revision."
        )
    spikes = _attributes(sortings[0], "spikes")
    if "clusters" not in spikes:
        raise ValueError(
            f"{sortings[0]} has no spikes.clusters.npy, which gives each spike's unit."
        )
    times, clusters = (npy.load(spikes[name], str(spikes[name])) for name in ("times", "clusters"))
    if times.ndim != 1 or times.shape != clusters.shape or clusters.dtype.kind not in "iuf":
        raise ValueError(
            f"{sortings[0]} has spikes.times of shape {times.shape} and spikes.clusters of shape "
            f"{clusters.shape}. Each must have one number a spike: download them again."
        )
    units = choose_units(_units(sortings[0], distinct_ids(clusters), source.name), options)
    owner, own = spikes_of(units, times, clusters)
    recording = replace(
        recording_of_units(units, owner, own, len(times), options),
        other_times=np.array(times[:: len(times) // N_CLOCK_SPIKES + 1], np.float64),
    )
    if options.continuous or options.onsets or not _trial_files(source.path):
        return recording
    trials = read_trials(source, options)
    return replace(recording, trials=trials.trials, usual_onset=trials.usual_onset)


def read_trials(source: Source, options: ReadOptions) -> Recording:
    """Read the attributes of the object `trials` as a table with a row for each trial."""
    columns = _columns(_trial_files(source.path), source.name)
    if not columns:
        raise ValueError(f"{source.name} has no attribute of trials, such as trials.table.pqt.")
    sides = {"intervals_0": START, "intervals_1": STOP}
    table = numbered_from_one(
        source.name, {sides.get(key, key): one for key, one in columns.items()}
    )
    ledger = Ledger(source.name, held=len(table))
    return Recording(table, ledger, trials=table, usual_onset=table.first_of(_USUAL_ONSETS))


def _attributes(folder: Path, name: str) -> dict[str, Path]:
    """Map each attribute of the ALF object `name` to its file in `folder`."""
    found: dict[str, Path] = {}
    for path in sorted(folder.glob(f"*{name}.*")):
        parts = _FILE_NAME.fullmatch(path.name)
        if parts and parts[1] == name and found.setdefault(parts[2], path) != path:
            raise ValueError(f"{folder} has both {found[parts[2]].name} and {path.name}. Keep one.")
    return found


def _spike_folders(folder: Path) -> list[Path]:
    """Return the folders with spike times that lie the fewest levels below `folder`."""
    for depth in range(_MAX_DEPTH + 1):
        paths = folder.glob("*/" * depth + "*spikes.times*.npy")
        if found := {one.parent for one in paths if "times" in _attributes(one.parent, "spikes")}:
            return sorted(found)
    return []


def _trial_files(folder: Path) -> dict[str, Path]:
    """Return the trials' files in `folder`, or else in an enclosing folder named alf."""
    above = [one for one in folder.resolve().parents[:_MAX_DEPTH] if one.name == "alf"]
    return next(filter(None, (_attributes(one, "trials") for one in [folder, *above])), {})


def _columns(paths: dict[str, Path], source: str) -> dict[str, Any]:
    """Load the attributes that have one value a row. `intervals` becomes two columns."""
    columns: dict[str, Any] = {}
    for name, path in paths.items():
        if path.suffix == ".pqt":
            cells = parquet.read(Source(path), DEFAULTS).events.cells
            columns = {key: cells[key].to_numpy() for key in cells.columns} | columns
            continue
        try:
            array = npy.load(path, str(path))
        except ValueError:
            # Some labels are stored as Python objects, which are never loaded.
            continue
        if name == "intervals" and array.shape[-1] == 2:
            columns |= {f"{name}_{at}": np.array(array.reshape(-1, 2)[:, at]) for at in (0, 1)}
        elif array.ndim == 1 and array.dtype.kind in "biufU":
            columns[name] = np.array(array, object if array.dtype.kind == "U" else None)
    if len({len(values) for values in columns.values()}) > 1:
        sizes = listed(f"{name}: {len(values)}" for name, values in columns.items())
        raise ValueError(f"{source} has attributes of one object with different lengths: {sizes}.")
    return columns


def _units(folder: Path, found: Any, source: str) -> Table:
    """Return a row for each cluster that has a spike, as `found` lists them, or an attribute."""
    labels = pd.DataFrame(_columns(_attributes(folder, "clusters"), str(folder)))
    if "cluster_id" in labels:
        labels.index = pd.Index(labels["cluster_id"].astype(np.int64))
    ids = np.union1d(found, labels.index.to_numpy(np.int64))
    labels = labels.reindex(ids)
    columns = {name: labels[name].to_numpy() for name in labels.columns}
    return numbered_from_one(source, columns | {UNIT: ids, "cluster": ids})
