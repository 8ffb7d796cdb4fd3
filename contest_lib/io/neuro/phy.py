"""Read the folder that Kilosort writes and Phy curates."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from contest_lib.data.arrays import Ints
from contest_lib.io.neuro.units import (
    N_CLOCK_SPIKES,
    choose_units,
    distinct_ids,
    recording_of_units,
    spikes_of,
)
from contest_lib.io.options import ReadOptions
from contest_lib.io.source import Source
from contest_lib.io.tables import npy, text
from contest_lib.io.tables.labels import as_number
from contest_lib.io.tables.recording import UNIT, Recording
from contest_lib.io.tables.table import Table
from contest_lib.io.tables.values import refuse_first
from contest_lib.messages import counted, warn

_TIMES, _PARAMETERS = "spike_times.npy", "params.py"
# Before curation, a cluster is a template.
_CLUSTERS = ("spike_clusters.npy", "spike_templates.npy")
_GROUPS = ("cluster_group.tsv", "cluster_groups.csv")
_RATE = re.compile(
    r"sample_rate\s*=\s*(?:(?:np\.)?float\d*\()?['\"]?([\d._eE+]+)['\"]?\)?\s*(#.*)?"
)
# A measured rate differs from the nominal one by far less than this share.
_MAX_RATE_MISMATCH = 0.01
_ID, _GROUP, _KILOSORT_LABEL = "cluster_id", "group", "KSLabel"


def matches(source: Source, options: ReadOptions) -> bool:
    """Return whether the source is a folder that has Phy's file of spike times."""
    return (source.path / _TIMES).is_file()


def files(folder: Path) -> list[Path]:
    """Return the Phy files that are read from `folder`."""
    if not (folder / _TIMES).is_file():
        return []
    named = (folder / name for name in (_TIMES, _PARAMETERS, *_CLUSTERS))
    return [*filter(Path.is_file, named), *_label_files(folder)]


def read(source: Source, options: ReadOptions) -> Recording:
    """Read the spikes of the chosen clusters, in seconds."""
    folder = source.path
    owners = next(filter(Path.is_file, (folder / name for name in _CLUSTERS)), None)
    if owners is None:
        raise ValueError(f"{folder} has no {_CLUSTERS[0]}, which gives each spike's unit.")
    samples, clusters = (npy.load(path, str(path)) for path in (folder / _TIMES, owners))
    if samples.ndim != 1 or samples.shape != clusters.shape or clusters.dtype.kind not in "iuf":
        raise ValueError(
            f"{folder} has {_TIMES} of shape {samples.shape} and {owners.name} of shape "
            f"{clusters.shape}. Each must have one number a spike: export them again."
        )
    has_fractions = samples.dtype.kind == "f" and (samples[: npy.BLOCK_ROWS] % 1).any()
    if has_fractions and options.sampling_rate is None:
        raise ValueError(
            f"{folder / _TIMES} holds fractions, where sample numbers belong. "
            "Give `sampling_rate`: 1 if they are seconds."
        )
    if samples.dtype == np.uint64:
        # Kilosort can place a spike just before the first sample, and stores that time unsigned.
        samples = samples.view(np.int64)
    rate = _sampling_rate(folder, options)
    units = choose_units(_units(folder, distinct_ids(clusters), options), options)
    owner, times = spikes_of(units, samples, clusters)
    times /= rate
    is_early = times < 0
    if n_early := int(is_early.sum()):
        warn(
            f"{folder / _TIMES}: left out {counted(n_early, 'spike')} before the recording's "
            f"start, the earliest at {times.min():.6g} s in unit "
            f"{units.cells[UNIT].iloc[owner[times.argmin()]]}."
        )
        owner, times = owner[~is_early], times[~is_early]
    recording = recording_of_units(units, owner, times, len(samples) - n_early, options)
    recording.ledger.held += n_early
    recording.ledger.leave_out(n_early, "before the recording's start")
    others = np.array(samples[:: len(samples) // N_CLOCK_SPIKES + 1], np.float64) / rate
    return replace(recording, other_times=others)


def _sampling_rate(folder: Path, options: ReadOptions) -> float:
    """Return the rate in hertz. `params.py` is searched for it as text, and is never run."""
    path = folder / _PARAMETERS
    # The file also holds the path of the raw data, which may be in any encoding.
    lines = path.read_bytes().decode("utf-8-sig", "ignore").splitlines() if path.is_file() else []
    found = [as_number(match[1]) for line in lines if (match := _RATE.fullmatch(line.strip()))]
    stated = found[-1] if found and 0 < found[-1] < np.inf else None
    if options.sampling_rate and stated and stated != options.sampling_rate:
        if abs(options.sampling_rate / stated - 1) > _MAX_RATE_MISMATCH:
            raise ValueError(
                f"{path} has the rate {stated:.12g}, and `sampling_rate`, which is the "
                f"spikes' own, is {options.sampling_rate:.12g}. Leave it out, or correct that "
                "file. Convert onsets that are in milliseconds to seconds."
            )
        warn(f"{path} has the rate {stated:.12g}, but `sampling_rate` is used.")
    if not (rate := options.sampling_rate or stated):
        raise ValueError(f"Found no line 'sample_rate = NUMBER' in {path}. Give `sampling_rate`.")
    return rate


def _label_files(folder: Path) -> list[Path]:
    """Return the files of the clusters' labels, the most trusted first.

    `cluster_info.tsv` comes last, because it is a copy of the others and may be stale.
    """
    paths = (*folder.glob("cluster_*.tsv"), *folder.glob("cluster_*.csv"))
    return sorted(
        paths, key=lambda at: (at.name not in _GROUPS, at.stem == "cluster_info", at.name)
    )


def _units(folder: Path, found: Ints, options: ReadOptions) -> Table:
    """Return a row for each cluster, with its labels. `found` lists those that have spikes."""
    tables = {path.name: _labels(path, options) for path in _label_files(folder)}
    # Other files keep the rows of clusters that were merged away.
    listed = [tables[name].index.to_numpy() for name in _GROUPS if name in tables]
    ids = pd.Index(np.unique(np.concatenate([found, *listed])))
    columns: dict[str, Any] = {UNIT: ids, _ID: ids, "cluster": ids}
    for table in tables.values():
        for name in table:
            columns.setdefault(str(name), table[name].reindex(ids, fill_value="").to_numpy())
    if _GROUP not in columns and _KILOSORT_LABEL in columns:
        columns[_GROUP] = columns[_KILOSORT_LABEL]
        if _GROUP in map(str.casefold, options.selectors):
            warn(f"{folder} has not been curated, so {_GROUP!r} is Kilosort's own label.")
    columns[_GROUP] = [label or "unsorted" for label in columns.get(_GROUP, [""] * len(ids))]
    return Table(str(folder), pd.DataFrame(columns, index=range(1, len(ids) + 1)))


def _labels(path: Path, options: ReadOptions) -> pd.DataFrame:
    """Read one file of labels, indexed by the column of cluster ids, or else by the first."""
    table = text.read(Source(path), options.for_another_file()).events
    column = table.first_of([_ID, "id"]) or table.columns[0]
    ids = table.numbers(column, np.zeros(len(table), bool))
    if (faulty := (ids < 0) | (ids % 1 > 0)).any():
        refuse_first(table.cells[column][faulty], table.source, "is no cluster's id")
    names = {table.find(name): name for name in (_GROUP, _KILOSORT_LABEL)}
    frame = table.cells.drop(columns=column).rename(columns=names).astype(object)
    frame.index = pd.Index(ids.astype(np.int64))
    return frame[~frame.index.duplicated("last")]
