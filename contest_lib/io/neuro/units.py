"""Choose units and label their spikes, for the formats that have a table of units."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from contest_lib.data.arrays import Floats, Ints
from contest_lib.io import source
from contest_lib.io.ledger import FILTERED, Ledger
from contest_lib.io.options import ReadOptions
from contest_lib.io.tables.npy import BLOCK_ROWS
from contest_lib.io.tables.recording import TIME, UNIT, Recording
from contest_lib.io.tables.table import Table
from contest_lib.messages import listed

# This many spikes of any unit are kept, to show when the recording ran.
N_CLOCK_SPIKES = 1_000_000


def choose_units(units: Table, options: ReadOptions) -> Table:
    """Return the units that `where` selects. Filters on other columns are left for the trials."""
    if len(units) > 1 and not any(map(units.find, options.selectors)):
        raise ValueError(unchosen_units(units.source, list(units.cells[UNIT])))
    chosen = units
    for name, values in options.where.items():
        if units.find(name):
            units.require_labels(name, values)
            chosen = chosen.rows(chosen.select(name, values))
    if len(units) and not len(chosen):
        raise ValueError(f"No unit of {units.source} passes every `where`. Give fewer.")
    return chosen


def unchosen_units(name: str, ids: list[Any]) -> str:
    """Return the refusal for a file with several units, of which the options choose none."""
    return (
        f"{name} has {len(ids)} units. Choose with `where={{{UNIT!r}: ID}}` among "
        f"{listed(ids)}, or take them all with `each={UNIT!r}`."
    )


def check_spikes(units: Table, n_spikes: int) -> None:
    """Refuse more spikes than the readers' limit on rows."""
    source.check_size(units.source, n_spikes, source.MAX_ROWS, "spikes in the chosen units")


def recording_of_units(
    units: Table, owner: Ints, times: Floats, n_held: int, options: ReadOptions
) -> Recording:
    """Return a recording of the chosen units' spikes, out of the `n_held` in the file.

    `times` are in seconds, and `owner` gives each spike's row of `units`. A silent unit gets a row
    with no time, so that it is still tested.
    """
    if not np.isfinite(times).all():
        unit = units.cells[UNIT].iloc[owner[~np.isfinite(times)][0]]
        raise ValueError(f"{units.source}: unit {unit} has a spike at no finite time. Remove it.")
    ledger = Ledger(units.source, held=n_held)
    ledger.leave_out(n_held - len(times), FILTERED)
    silent = np.flatnonzero(np.bincount(owner, minlength=len(units)) == 0)
    if len(silent):
        owner, times = np.append(owner, silent), np.append(times, np.full(len(silent), np.nan))
    names = units.find_all([UNIT, *options.selectors])
    labels = {name: pd.Categorical(units.cells[name], ordered=True).take(owner) for name in names}
    cells = pd.DataFrame({**labels, TIME: times}, pd.RangeIndex(1, len(times) + 1), copy=False)
    return Recording(
        Table(units.source, cells, tag_columns=units.tag_columns), ledger, TIME, units=units
    )


def distinct_ids(clusters: NDArray[Any]) -> Ints:
    """Return the sorted cluster ids in an array that may be too large for memory."""
    return np.unique(np.concatenate([pd.unique(block) for _, block in _blocks(clusters)]))


def spikes_of(units: Table, times: NDArray[Any], clusters: NDArray[Any]) -> tuple[Ints, Floats]:
    """Return the row of `units` and the time of each spike of those units.

    `times` and `clusters` have a value for every spike of the file. They are memory-mapped, and are
    read in blocks.
    """
    ids = pd.Index(units.cells[UNIT])
    owners, found, total = [], [], 0
    for rows, block in _blocks(clusters):
        owner = ids.get_indexer(pd.Index(block))
        kept = np.flatnonzero(owner >= 0)
        check_spikes(units, total := total + len(kept))
        owners.append(owner[kept])
        found.append(np.array(times[rows][kept], np.float64))
    return np.concatenate(owners), np.concatenate(found)


def _blocks(array: NDArray[Any]) -> Iterator[tuple[slice, Ints]]:
    """Yield the slices of a long array, each with its values as integers."""
    for first in range(0, len(array) or 1, BLOCK_ROWS):
        rows = slice(first, first + BLOCK_ROWS)
        yield rows, np.array(array[rows], np.int64)
