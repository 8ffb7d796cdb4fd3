"""Turn a sheet's cells into a table of labelled events or counts, for all the wide layouts."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from contest_lib.arguments.rasters import is_binned
from contest_lib.data.arrays import Bools, Floats, Ints
from contest_lib.io.ledger import PADDING, Ledger
from contest_lib.io.options import ReadOptions
from contest_lib.io.tables.cells import Cells
from contest_lib.io.tables.dates import NO_DATES, parse_times
from contest_lib.io.tables.grid import TOTAL
from contest_lib.io.tables.labels import as_number, repeated_labels
from contest_lib.io.tables.recording import COUNT, TIME, Recording
from contest_lib.io.tables.sheet import Sheet
from contest_lib.io.tables.table import Table
from contest_lib.io.tables.values import MISSING, Times
from contest_lib.messages import counted, listed, warn

# Maps a column's name to its labels, one for each trial or unit.
Labels = Mapping[str, Any]

TOTALS = "a total of the others"
_BOOLEAN_COUNTS = {"true": "1", "false": "0"}


@dataclass(frozen=True, eq=False)
class LabelledSheet(Sheet):
    """A matrix whose file keeps the rows' labels apart from it. Each has a value for each line."""

    labels: Labels = field(default_factory=dict)


def evenly_spaced(size: int, limit: int) -> Ints:
    """Return at most `limit` indices below `size`, spread from the first to the last.

    The first rows of a raster may all be silent, and so do not show what the file holds.
    """
    return np.linspace(0, size - 1, min(size, limit)).round().astype(np.int64)


def events_of(
    sheet: Sheet,
    cells: Cells,
    lines: Ints,
    series: Ints,
    labels: Labels,
    options: ReadOptions,
) -> Recording:
    """Read cells as the times of events, and leave out their padding.

    `lines` and `series` give each cell's line and its trial or unit, and `series` does not
    decrease. A series with no event gets a row with no time.
    """
    n_series = len(next(iter(labels.values())))
    if not (filled := ~cells.is_empty()).all():
        cells, lines, series = cells[filled], lines[filled], series[filled]
    ledger = Ledger(sheet.source, held=len(cells))
    times = _times(sheet, cells, lines, options)
    is_padding = np.isnan(times)
    if times.dtype.kind == "f" and not is_padding.any():
        is_padding = _zero_padding(times, series, sheet.source, options)
    ledger.leave_out(is_padding.sum(), PADDING)
    if (
        is_padding.any()
        and (is_inner := is_padding[:-1] & ~is_padding[1:] & (series[1:] == series[:-1])).any()
    ):
        warn(f"{sheet.source}, line {lines[is_inner.argmax()]}: left out a missing time.")
    if is_padding.any():
        times, lines, series = times[~is_padding], lines[~is_padding], series[~is_padding]
    if times.dtype.kind == "f" and is_binned(times):
        raise ValueError(
            f"{sheet.source} holds whole numbers of which half or more are 0: counts in bins, and "
            "not times. Give `bin_width` and `first_bin`, and `layout='raster'` if rows are trials."
        )
    if len(silent := np.flatnonzero(np.bincount(series, minlength=n_series) == 0)):
        blank = np.full(len(silent), "NaT" if times.dtype.kind == "M" else np.nan, times.dtype)
        times, series = np.append(times, blank), np.append(series, silent)
        lines = np.append(lines, np.zeros(len(silent), lines.dtype))
    columns = {name: repeated_labels(own, series) for name, own in labels.items() if name != TIME}
    frame = pd.DataFrame({**columns, TIME: times}, pd.Index(lines), copy=False)
    return Recording(Table.of(sheet.source, frame, options), ledger, TIME, labels=tuple(columns))


def counts_of(
    sheet: Sheet, counts: Any, lines: Ints, columns: Labels, options: ReadOptions
) -> Table:
    """Return a table with a row for each count, indexed by `lines` and labelled by `columns`."""
    frame = pd.DataFrame({**columns, COUNT: counts}, pd.Index(lines), copy=False)
    return Table(sheet.source, frame, sheet.decimal, options.date_format, options.weeks)


def as_counts(cells: Cells, places: Ints | None = None, size: int = 0) -> Any:
    """Return the cells as numbers if all are plain whole ones, and otherwise as text to parse.

    With `places`, the cells fill those positions in an array of length `size`, and the rest are
    empty.
    """
    numbers = cells.whole_numbers()
    values = cells.text() if numbers is None else numbers
    if places is not None and len(places) < size:
        values, given = np.full(size, "" if numbers is None else np.nan, values.dtype), values
        values[places] = given
    if numbers is not None:
        return values
    codes, distinct = pd.factorize(values)
    return repeated_labels([_BOOLEAN_COUNTS.get(one.casefold(), one) for one in distinct], codes)


def totals_among(names: list[str], source: str, options: ReadOptions) -> Bools:
    """Mark the series that are named as a total, unless a filter asks for them.

    Pooling a total with its parts would count each event twice.
    """
    asked = {value for values in options.where.values() for value in values}
    asked |= set(options.conditions)
    found = np.array([bool(TOTAL.fullmatch(one)) and one not in asked for one in names], bool)
    if found.all():
        return ~found
    if found.any():
        warn(f"{source}: left out {listed(np.array(names)[found])}, as {TOTALS}.")
    return found


def numbers_of(cells: Any) -> Floats:
    """Return cells as numbers, with NaN for the others. This is only for recognising a layout."""
    return np.array([as_number(cell) for cell in cells], np.float64)


def is_numbering(numbers: Floats) -> bool:
    """Return whether the numbers are 0, 1, 2, ... or 1, 2, 3, ..."""
    return len(numbers) > 1 and numbers[0] in (0, 1) and bool((np.diff(numbers) == 1).all())


def is_equally_spaced(numbers: Floats) -> bool:
    """Return whether three or more numbers rise in equal steps, to within 2%."""
    steps = np.diff(numbers)
    return len(steps) > 1 and steps[0] > 0 and bool((np.abs(steps / steps[0] - 1) < 0.02).all())


def are_counts(numbers: Floats) -> bool:
    """Return whether most numbers are whole, and the rest could be thousands such as 1.143."""
    known = numbers[np.isfinite(numbers)]
    fractional = known[known % 1 > 0]
    could_group = (fractional >= 1).all() and np.allclose(fractional, fractional.round(3), 0, 1e-9)
    return bool(len(known)) and bool(could_group) and len(fractional) <= len(known) / 2


def _times(sheet: Sheet, cells: Cells, lines: Ints, options: ReadOptions) -> Times:
    """Parse cells as numbers or dates, with NaN or NaT for a cell that stands for no value."""
    decimal = sheet.decimal or options.decimal
    numbers = cells.numbers(decimal) if options.date_format in (None, NO_DATES) else None
    if numbers is not None:
        if options.missing:
            numbers[np.isin(numbers, numbers_of(options.missing))] = np.nan
        if not np.isinf(numbers).any():
            return numbers
    column = pd.Series(cells.text(), pd.Index(lines), object)
    blanks = [one for one in column.unique() if len(one) < 5 and one.casefold() in MISSING]
    absent = column.isin([*blanks, *options.missing]).to_numpy()
    known = parse_times(column[~absent], sheet.source, decimal, options.date_format, options.weeks)
    times = np.full(len(cells), "NaT" if known.dtype.kind == "M" else np.nan, known.dtype)
    times[~absent] = known
    return times


def _zero_padding(times: Floats, series: Ints, source: str, options: ReadOptions) -> Bools:
    """Mark the zeros that fill up each series to one length. Refuse any other filler."""
    padding = np.zeros(len(times), bool)
    sizes = np.bincount(series)
    if len(sizes) < 2 or sizes.min() != sizes.max() or sizes[0] < 2:
        return padding
    matrix = times.reshape(len(sizes), -1)
    last, before = matrix[:, -1], matrix[:, -2]
    if ((last == 0) & (before >= 0)).any():
        padding = np.logical_and.accumulate(matrix[:, ::-1] == 0, axis=1)[:, ::-1].ravel()
        warn(f"{source}: took {counted(int(padding.sum()), 'final zero')} for padding, not events.")
        return padding
    filler = np.unique(last[(matrix[:, -3:] == last[:, None]).all(axis=1)])
    is_extreme = len(filler) == 1 and filler[0] in (times.min(), times.max())
    if sizes[0] > 2 and is_extreme and not is_binned(times):
        raise ValueError(
            f"{source} has a series that ends by repeating {filler[0]:.15g}. If that is "
            f"padding, give `missing={[*options.missing, f'{filler[0]:.15g}']!r}`."
        )
    return padding
