"""Read the .npz files that pynapple saves. Their metadata is pickled, and so is never loaded."""

import zipfile
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from contest_lib.arguments.objects import is_default_support
from contest_lib.io import source as sources
from contest_lib.io.ledger import Ledger
from contest_lib.io.neuro.units import choose_units, recording_of_units
from contest_lib.io.options import ReadOptions
from contest_lib.io.source import Source
from contest_lib.io.tables.recording import (
    NO_INTERVALS,
    START,
    STOP,
    TIME,
    UNIT,
    Recording,
    complement,
)
from contest_lib.io.tables.table import Table
from contest_lib.io.tables.xlsx import ZIP
from contest_lib.messages import listed

_ARRAYS = ("type", "t", "start", "end", "index", "keys")
# The first member's name follows a header of this many bytes.
_MEMBER_NAME_OFFSET = 30


def matches(source: Source, options: ReadOptions) -> bool:
    """Return whether the source is a zip archive of NumPy arrays."""
    length = int.from_bytes(source.head[26:28], "little")
    return source.head.startswith(ZIP) and source.head[_MEMBER_NAME_OFFSET:][:length].endswith(
        b".npy"
    )


def read(source: Source, options: ReadOptions) -> Recording:
    """Read a Ts or a TsGroup. Time outside its support counts as not observed."""
    kind, arrays = _load(source)
    if kind not in ("Ts", "TsGroup"):
        raise ValueError(
            f"{source.name} is a pynapple {kind}, which holds values and not events. "
            "Save a Ts or a TsGroup of the events' times."
        )
    times, start, end = (arrays[name].astype(np.float64) for name in ("t", "start", "end"))
    owner = arrays.get("index", np.zeros(len(times))).astype(np.int64)
    ids = np.union1d(owner, arrays.get("keys", owner[:0] if kind == "TsGroup" else [0]))
    frame = pd.DataFrame({UNIT: ids.astype(np.int64)}, index=range(1, len(ids) + 1))
    units = choose_units(Table(source.name, frame), options)
    row = pd.Index(units.cells[UNIT]).get_indexer(pd.Index(owner))
    return replace(
        recording_of_units(units, row[row >= 0], times[row >= 0], len(times), options),
        unobserved=NO_INTERVALS
        if is_default_support(times, start, end)
        else complement(start, end),
        other_times=times,
    )


def read_trials(source: Source, options: ReadOptions) -> Recording:
    """Read a Ts as onsets, or an IntervalSet as trials."""
    kind, arrays = _load(source)
    if kind not in ("Ts", "IntervalSet"):
        raise ValueError(f"{source.name} is a pynapple {kind}. Save onsets as a Ts or IntervalSet.")
    columns = {TIME: arrays["t"]} if kind == "Ts" else {START: arrays["start"], STOP: arrays["end"]}
    frame = pd.DataFrame(columns)
    table = Table(source.name, frame.set_axis(range(1, len(frame) + 1)))
    recording = Recording(table, Ledger(source.name, held=len(table)), trials=table)
    return replace(recording, onset=TIME) if kind == "Ts" else replace(recording, usual_onset=START)


def _load(source: Source) -> tuple[str, dict[str, NDArray[Any]]]:
    """Return the name of the saved pynapple class, and the arrays that the readers need."""
    try:
        with np.load(source.seekable(), allow_pickle=False) as archive:
            names = archive.files
            wanted = [name for name in _ARRAYS if name in names]
            size = sum(archive.zip.getinfo(f"{name}.npy").file_size for name in wanted)
            sources.check_size(source.name, size // 16, 2 * sources.MAX_ROWS, "spikes")
            arrays = {name: archive[name].ravel() for name in wanted}
    except (zipfile.BadZipFile, EOFError, KeyError) as error:
        raise ValueError(f"{source.name} is a damaged .npz file. Save it again.") from error
    kind = str(arrays["type"][0]) if len(arrays.get("type", ())) else ""
    if not kind or not {"start", "end"} <= set(arrays) or ("Ts" in kind and "t" not in arrays):
        raise ValueError(
            f"{source.name} holds the arrays {listed(names)}, and is not pynapple's. "
            "Save the events as one array, with numpy.save."
        )
    return kind, arrays
