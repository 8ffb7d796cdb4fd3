"""Read a raster, which is a matrix of counts in bins of one width."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from contest_lib.data.arrays import Floats, Ints
from contest_lib.io.layouts.common import (
    Labels,
    as_counts,
    is_equally_spaced,
    is_numbering,
    numbers_of,
)
from contest_lib.io.ledger import Ledger
from contest_lib.io.options import ReadOptions
from contest_lib.io.tables.cells import Cells
from contest_lib.io.tables.labels import repeated_labels
from contest_lib.io.tables.recording import COUNT, TIME, Recording
from contest_lib.io.tables.sheet import Sheet
from contest_lib.io.tables.table import Table
from contest_lib.messages import inform, listed

_NUMBER = r"-?\d+(?:\.\d+)?"
# A column's name that gives its bin's start and end, such as time.-20_-19, 0-10 or [0, 10).
_RANGE = re.compile(rf"(\D*?)({_NUMBER}) ?(?:[_,:–-]|to) ?({_NUMBER})\D*")


def ranges_in(header: list[str]) -> dict[int, tuple[float, float]]:
    """Map the columns that are named by a bin to its start and end, if most of the bins touch."""
    found = {at: match for at, name in enumerate(header) if (match := _RANGE.fullmatch(name))}
    # A label's name may look like a range too, but it has another prefix.
    prefixes = Counter(match[1] for match in found.values())
    usual = max(prefixes, key=prefixes.__getitem__, default="")
    ranges = {at: (float(one[2]), float(one[3])) for at, one in found.items() if one[1] == usual}
    starts, ends = {one[0] for one in ranges.values()}, {one[1] for one in ranges.values()}
    are_bins = all(start < end for start, end in ranges.values())
    return ranges if are_bins and len(ranges) > 2 and len(starts & ends) > len(ranges) / 2 else {}


def with_bins(sheet: Sheet, names: list[str], options: ReadOptions) -> ReadOptions:
    """Return the options with `bin_width` and `first_bin`, from the bins' `names` if need be."""
    if ranges := ranges_in(names):
        starts, ends = np.array(list(ranges.values())).T
        width = float(f"{(ends[-1] - starts[0]) / len(starts):.9g}")
        if (starts[1:] != ends[:-1]).any() or not np.allclose(ends - starts, width, 0.02, 0):
            raise ValueError(
                f"{sheet.source} has the bins {listed(names)}. A raster needs bins of one width, "
                "in order and with no gap. Sort them, or save a row for each bin with its count."
            )
        if options.bin_width:
            return options
        inform(f"{sheet.source}: by its header, the bins are {width:g} wide from {starts[0]:g} on.")
        return options.model_copy(update={"bin_width": width, "first_bin": float(starts[0])})
    found = (re.search(r"-?\d+(?:[.,]\d+)?(?:e-\d+)?", name) for name in names)
    order = numbers_of(match[0] for match in found if match)
    # A hyphen before the number may be a separator, as in bin-1 and bin-2.
    if (np.diff(order) <= 0).any() and (np.diff(np.abs(order)) <= 0).any():
        raise ValueError(
            f"{sheet.source} has its bins out of order: {listed(sheet.header)}. Sort them."
        )
    if options.bin_width:
        return options
    times, hint = numbers_of(names), ""
    if is_equally_spaced(times) and not is_numbering(times):
        width = float(f"{(times[-1] - times[0]) / (len(times) - 1):.9g}")
        hint = f" If its header has their starts: `bin_width={width}, first_bin={times[0]}`."
    raise ValueError(f"Give `bin_width` and `first_bin` for the bins of {sheet.source}.{hint}")


def counts_in_bins(
    sheet: Sheet,
    cells: Cells,
    rows: Ints,
    series: Ints,
    bins: Ints,
    labels: Labels,
    options: ReadOptions,
) -> Recording:
    """Return a row for each bin that holds an event, and one for the zeros of each series.

    `rows`, `series` and `bins` give each cell's row in the sheet, its trial or unit, and its bin.
    """
    assert options.bin_width is not None
    assert options.first_bin is not None
    n_series, n_bins = len(next(iter(labels.values()))), int(bins.max(initial=-1)) + 1
    sizes = np.bincount(series, minlength=n_series)
    if not n_bins or (sizes != n_bins).any():
        raise ValueError(
            f"{sheet.source} has from {sizes.min():,} to {n_bins:,} bins in a trial, so "
            "it is no raster. Fill the bins that were not observed with NaN. If the values are "
            "times, give `layout='rows'` and no `bin_width`."
        )
    counts = as_counts(cells)
    zero = 0 if counts.dtype.kind == "f" else "0"
    kept = np.flatnonzero(counts != zero)
    # One more row for each series stands for its zeros, and keeps a silent one.
    n_zeros = n_bins - np.bincount(series[kept], minlength=n_series)
    owner = np.append(series[kept], np.arange(n_series))
    edges = _edges(options.first_bin, options.bin_width, n_bins)
    columns = {name: repeated_labels(own, owner) for name, own in labels.items()}
    values = {
        TIME: edges[np.append(bins[kept], np.zeros(n_series, np.int64))],
        COUNT: np.append(
            np.asarray(counts[kept]), np.full(n_series, zero, np.asarray(counts[:0]).dtype)
        ),
    }
    index = pd.Index(np.append(sheet.lines[rows[kept]], np.zeros(n_series, np.int64)))
    table = Table.of(sheet.source, pd.DataFrame(columns | values, index, copy=False), options)
    return Recording(
        replace(table, decimal=sheet.decimal),
        Ledger(sheet.source, kind="counts", held=len(cells)),
        TIME,
        counts=COUNT,
        edges=edges,
        weights=np.append(np.ones(len(kept), np.int64), n_zeros),
        labels=tuple(columns),
    )


def _edges(first: float, width: float, n_bins: int) -> Floats:
    """Return the bins' edges, rounded so that -0.5 + 50 * 0.01 is the 0 that a user types."""
    return np.round(
        first + width * np.arange(n_bins + 1, dtype=np.float64), 9 - int(np.floor(np.log10(width)))
    )
