"""Read bedGraph, which has a value for each interval. In a sample, the values are counts."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from contest_lib.data.arrays import offsets_of
from contest_lib.io import source as sources
from contest_lib.io.genomics import bed
from contest_lib.io.options import ReadOptions
from contest_lib.io.source import Source
from contest_lib.io.tables.decoding import opening
from contest_lib.io.tables.recording import CHROMOSOME, Recording
from contest_lib.io.tables.table import Table
from contest_lib.io.unsupported import COVERAGE_IS_NO_COUNT
from contest_lib.messages import warn

SUFFIXES = {".bedgraph", ".bdg", ".bg"}
_TRACK = re.compile(r"^track\b.*\btype=['\"]?bedGraph", re.MULTILINE | re.IGNORECASE)
_VALUE_COLUMN = 4
# In fewer lines than this, it may be by chance that no two neighbours are equal.
_MIN_LINES = 20
# deepTools merges bins only within chunks of one length, which span at least this many bins.
_MIN_BINS_IN_CHUNK = 10


def matches(source: Source, options: ReadOptions) -> bool:
    """Return whether the file's name or its track line says that it is a bedGraph."""
    if len(options.count_columns) > 1:
        return False
    return source.suffix in SUFFIXES or bool(_TRACK.search(opening(source)))


def read(source: Source, options: ReadOptions) -> Recording:
    """Read the lines as bins of counts, and split those into which equal bins were merged."""
    if not options.count_columns:
        raise ValueError(
            f"{source.name} is a bedGraph: its lines are bins, not events. If each event is "
            f"counted in one bin only, give `counts={_VALUE_COLUMN}`. {COVERAGE_IS_NO_COUNT}"
        )
    recording = bed.read_bins(source, options.encoding, _VALUE_COLUMN, "a bedGraph step")
    events = _split_merged_lines(recording.events)
    # The bins that one line was split into are one value of the file.
    is_first = np.diff(events.cells.index.to_numpy(), prepend=-1) != 0
    return replace(recording, events=events, weights=is_first.astype(np.int64))


def read_steps(source: Source, encoding: str | None) -> pd.DataFrame:
    """Read the lines as they are, as a table of `piece`, `start`, `end` and `value`."""
    cells = bed.read_bins(source, encoding, _VALUE_COLUMN, "a bedGraph step").events.cells
    cells = cells.astype({CHROMOSOME: object})
    return cells.rename(columns={CHROMOSOME: "piece"}).reset_index(drop=True)


def _split_merged_lines(table: Table) -> Table:
    """Return the table with each merged line split into its bins, all with the line's count.

    deepTools and bedtools join neighbouring bins of one value. Lines are taken to be merged if they
    lie on one step, and equal neighbours occur only where deepTools' chunks could meet.
    """
    piece, start, end, value = (table.cells[name].to_numpy() for name in table.columns)
    is_inner = np.append(piece[1:] == piece[:-1], False)[: len(piece)]
    if is_inner.sum() < _MIN_LINES or (step := (end - start)[is_inner].min()) == 0:
        return table
    touches = is_inner[:-1] & (start[1:] == end[:-1])
    n_bins = np.where(value > 0, np.maximum(np.ceil((end - start) / step), 1), 1).astype(np.int64)
    on_step = not (start % step).any() and not (end[is_inner] % step).any()
    if not on_step or n_bins.max() == 1:
        return table
    unmerged_edges = start[1:][touches & (value[1:] == value[:-1])].astype(np.int64)
    if 0 < np.gcd.reduce(unmerged_edges) < _MIN_BINS_IN_CHUNK * step:
        warn(
            f"{table.source}: took each value for the total of its line, although the lines differ "
            f"in length. If a long line stands for several bins of {step:,.0f} bases, each with "
            "that count, write a line for each bin."
        )
        return table
    sources.check_size(table.source, n_bins.sum(), sources.MAX_ROWS, "bins")
    warn(
        f"{table.source}: took a line that is longer than {step:,.0f} bases for several bins of "
        "that width, each with the line's count. If a count is its line's total, save as BED."
    )
    line = np.repeat(np.arange(len(n_bins)), n_bins)
    starts = start[line] + step * (np.arange(len(line)) - offsets_of(n_bins)[line])
    ends = np.where(value[line] > 0, np.minimum(starts + step, end[line]), end[line])
    return table.rows(line).with_column("start", starts).with_column("end", ends)
