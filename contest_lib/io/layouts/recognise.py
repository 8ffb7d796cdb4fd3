"""Recognise a table that does not have a row for each event, so that it can be refused.

Each public check returns a message that names the option which reads the file, or None. No check
ever changes how a file is read.
"""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from contest_lib.arguments.rasters import is_raster
from contest_lib.data.arrays import Bools, Floats
from contest_lib.io.layouts.common import evenly_spaced
from contest_lib.io.options import COUNT_NAMES, NO_COUNTS, PERIOD_NAMES
from contest_lib.io.tables.npy import raster_message
from contest_lib.io.tables.periods import regular_edges
from contest_lib.io.tables.recording import UNIT
from contest_lib.io.tables.sheet import LIST
from contest_lib.io.tables.table import Table
from contest_lib.io.tables.values import DATE, Times
from contest_lib.messages import listed

_ROWS_SNIFFED, _COLUMNS_SNIFFED = 1000, 200
_AS_TABLE = "If each row is one event after all, give `layout='table'`."
# Fewer rows than this may lie on a regular grid by chance.
_MIN_BINS = 8


def other_layout(table: Table, is_column_named: bool) -> str | None:
    """Refuse a raster, or a table with a row of times or of counts for each trial or series."""
    first = [str(cell) for cell in table.cells.iloc[:20, :20].to_numpy().ravel()]
    if not is_column_named and any(cell[:1] == "[" and LIST.match(cell) for cell in first):
        return f"{table.source} has a list of times in each row. Give `layout='rows'`."
    if len(table.columns) < 3:
        return None
    # The columns of a matrix have no names, or numbered ones.
    numbered = [column for column in table.columns if re.search(r"\d", column)]
    values = np.empty((0, 0))
    if len(numbered) > 2:
        columns = [numbered[at] for at in evenly_spaced(len(numbered), _COLUMNS_SNIFFED)]
        values = _head(table.rows(evenly_spaced(len(table), _n_rows_sniffed(columns))), columns)
    heading = table.cells.iloc[0, -3:] if len(table) else ()
    dated = [[bool(DATE.match(str(one))) for one in row] for row in (table.columns[-3:], heading)]
    has_dates_above = len(table) > 1 and not DATE.match(str(table.cells.iloc[1, -1]))
    if all(dated[0]) or (all(dated[1]) and has_dates_above) or _has_years_above(table, values):
        return f"{table.source} has a row for each series, under its periods. Give `layout='rows'`."
    # The first row may hold the bins' times, and the first column the trials' numbers.
    is_by_period = PERIOD_NAMES.fullmatch(table.columns[0])
    numbers = values[:, np.isfinite(values[1:]).any(axis=0)]
    if numbers.size and not is_by_period and (is_raster(numbers) or is_raster(numbers[1:, 1:])):
        return raster_message(table.source, (len(table), len(numbered)))
    if len(values) > 1 and _are_rows_of_times(values):
        return (
            f"{table.source} has a rising series of times in each row. If a row is a trial or a "
            f"unit, give `layout='rows'`. {_AS_TABLE}"
        )
    return None


def several_columns(table: Table, candidates: list[str]) -> str | None:
    """Return a hint if the `candidates` for the times are counts, or each a unit's times."""
    values = _head(table, candidates[:_COLUMNS_SNIFFED])
    periods = [
        at
        for at, column in enumerate(candidates[:_COLUMNS_SNIFFED])
        if PERIOD_NAMES.fullmatch(column) or np.isnan(values[:, at]).all()
    ]
    others = np.delete(values, periods, axis=1)
    names = [one for at, one in enumerate(candidates[:_COLUMNS_SNIFFED]) if at not in periods]
    named = [one for one in names if COUNT_NAMES.fullmatch(one)]
    if periods and named and not (others[:, names.index(named[0])] % 1 > 0).any():
        return f"If a row is a period, name its counts, as in `counts={named[0]!r}`."
    are_counts = periods and others.shape[1] > 1 and not (others % 1 > 0).any()
    if are_counts and not table.cells[[candidates[at] for at in periods]].duplicated().any():
        return f"If {listed(names, 4)} each hold the counts of a series, give `layout='columns'`."
    # A column of trials' or units' numbers rises too, but repeats or counts up.
    steps = np.diff(np.where(_trailing_zeros(values.T).T, np.nan, values), axis=0)
    rises = (steps > 0).sum(axis=0) >= 0.98 * np.isfinite(steps).sum(axis=0)
    # Columns that have shown only zeros so far say nothing.
    rises &= np.isfinite(steps).any()
    if len(table) > 2 and rises.all() and not (steps[:, 1:] == 1).all(axis=0).any():
        last = table.cells[candidates].iloc[-1]
        is_padded = (
            (last == "") | last.isna() | (pd.to_numeric(last, errors="coerce").fillna(0) == 0)
        ).any()
        if is_padded or (len(candidates) > 2 and not periods):
            return "If each column holds the times of one unit, give `layout='columns'`."
    return None


def counts_as_times(table: Table, column: str, times: Times) -> str | None:
    """Refuse times that come from a column of counts, beside a column of periods."""
    periods = [one for one in table.columns if one != column and PERIOD_NAMES.fullmatch(one)]
    if not periods or not COUNT_NAMES.fullmatch(column) or times.dtype.kind != "f":
        return None
    if (times % 1 > 0).any() or not (np.diff(times) < 0).any():
        return None
    return (
        f"{table.source}: column {column!r} holds counts, and not times. Give `counts={column!r}` "
        f"in place of the column's name. {_AS_TABLE}"
    )


def zero_padding(table: Table, column: str, times: Times) -> str | None:
    """Refuse a column of rising times that ends in zeros, in a table of several columns."""
    if len(table.columns) < 2 or times.dtype.kind != "f" or len(times) < 3 or times[-1] != 0:
        return None
    n_events = len(np.trim_zeros(times, "b"))
    if n_events < 2 or times[n_events - 1] < 0 or (np.diff(times[:n_events]) < 0).any():
        return None
    if n_events + 1 == len(times) and n_events < 20:
        return None
    return (
        f"{table.source}: column {column!r} ends in {len(times) - n_events:,} zeros, which look "
        f"like padding. Give `layout='columns', where={{{UNIT!r}: {column!r}}}` in place of the "
        f"column's name. {_AS_TABLE}"
    )


def tiles(
    source: str, pieces: "pd.Series[str]", start: Floats, end: Floats, hint: str
) -> str | None:
    """Refuse intervals that tile a genome. They are bins, and each would count as one event.

    `pieces`, `start` and `end` give each row's chromosome and its ends, in bases.
    """
    head = slice(20_000)
    codes, start, end = pd.factorize(pieces.iloc[head])[0], start[head], end[head]
    order = np.lexsort((start, codes))
    start, end, is_inner = start[order], end[order], np.diff(codes[order]) == 0
    if is_inner.sum() < _MIN_BINS - 1 or (width := np.median(end - start)) <= 1:
        return None
    # A bin that includes its last base ends one short of the next.
    gaps = (start[1:] - end[:-1])[is_inner]
    touching = max(np.mean(gaps == 0), np.mean(gaps == 1))
    is_even = np.mean((end - start)[:-1][is_inner] == width) > 0.9 and (gaps >= 0).all()
    if touching < (0.5 if is_even else 0.95):
        return None
    return (
        f"{source} has intervals that tile the genome: bins, and not features. {hint} If each is "
        f"one event after all, give `counts={NO_COUNTS!r}`."
    )


def uncounted(table: Table, times: Times, used: Collection[str | None]) -> str | None:
    """Refuse a table of counts by period, whose rows would each count as one event."""
    others = [one for one in table.columns if one not in used and table.holds_values(one)]
    if not others or not _is_coarse(times):
        return None
    named = [one for one in others if COUNT_NAMES.fullmatch(one)]
    for column in named or (others if _has_a_row_for_each_period(times) else []):
        values = pd.to_numeric(table.cells[column].astype(object), errors="coerce").dropna()
        is_few = values.nunique() < 3 and values.all()
        is_label = not named and (values.is_monotonic_increasing or is_few)
        if not is_label and not (values == 1).all():
            return (
                f"{table.source} seems to have a row for each period or bin, not for each event. "
                f"Name its counts, as in `counts={column!r}`. If each row is one event, give "
                f"`counts={NO_COUNTS!r}`."
            )
    return None


def _is_coarse(times: Times) -> bool:
    """Return whether the times could be periods: whole numbers, whole hours, or on a grid."""
    distinct = np.unique(times[:10_000])
    distinct = distinct[~np.isnan(distinct)]
    if len(distinct) < 2:
        return False
    if times.dtype.kind == "M":
        return bool((distinct == distinct.astype("datetime64[h]")).all()) or _fills_a_grid(distinct)
    return not (distinct % 1).any() or _fills_a_grid(distinct)


def _fills_a_grid(distinct: Times) -> bool:
    """Return whether sorted, distinct times occupy most points of a regular grid."""
    gaps = np.diff(distinct).astype(np.float64)
    if len(distinct) < _MIN_BINS or gaps.mean() > 1.25 * gaps.min():
        return False
    return regular_edges(distinct) is not None


def _has_a_row_for_each_period(times: Times) -> bool:
    """Return whether the times fill a grid, with equally many rows at nearly every point."""
    distinct, n_rows = np.unique(times[~np.isnan(times)], return_counts=True)
    return _fills_a_grid(distinct) and bool(np.mean(n_rows == np.median(n_rows)) >= 0.9)


def counts_hint(names: Collection[str]) -> str:
    """Return the advice to name these columns in `counts`."""
    if not names:
        return "Add a column of counts, and name it with `counts`."
    if len(names) == 1:
        return f"Name the column of counts, as in `counts={next(iter(names))!r}`."
    return f"Name the columns of counts, one for each sample, as in `counts={list(names)[:24]!r}`."


def _n_rows_sniffed(columns: list[str]) -> int:
    return max(20, min(_ROWS_SNIFFED, 20_000 // len(columns)))


def _head(table: Table, columns: list[str]) -> Floats:
    """Return the first rows of these columns as a matrix, with NaN for whatever is no number."""
    head = table.cells[columns].iloc[: _n_rows_sniffed(columns)]
    cells = pd.Series(head.astype(object).to_numpy().ravel()).astype(str).str.replace(",", ".")
    return pd.to_numeric(cells, errors="coerce").to_numpy(np.float64).reshape(head.shape)


def _has_years_above(table: Table, values: Floats) -> bool:
    """Return whether the header, or else the first row, ends in consecutive years."""
    rows = [
        pd.to_numeric(pd.Series(table.columns[-4:]), errors="coerce").to_numpy(),
        *values[:1, -4:],
    ]
    return any(len(row) == 4 and 1500 < row[0] < 2200 and (np.diff(row) == 1).all() for row in rows)


def _trailing_zeros(rows: Floats) -> Bools:
    """Mark the zeros at the end of each row of a matrix."""
    return np.logical_and.accumulate(rows[:, ::-1] == 0, axis=1)[:, ::-1]


def _are_rows_of_times(values: Floats) -> bool:
    """Return whether the rows rise, and either differ in length or hold many values."""
    values = np.where(_trailing_zeros(values), np.nan, values)
    values = values[:, np.isfinite(values).any(axis=0)]
    if values.shape[1] < 3:
        return False
    # The first column may number the rows.
    if not (values[:, 0] % 1 > 0).any() and (values[:, 1:] % 1 > 0).any():
        values = values[:, 1:]
    along, down = np.diff(values), np.diff(values, axis=0)
    n_steps = np.isfinite(along).sum()
    if n_steps < 3 or (along < 0).sum() > 0.01 * n_steps:
        return False
    lengths = np.isfinite(values).sum(axis=1)
    n_lengths = len(set(lengths))
    if (down < 0).sum() < 0.1 * np.isfinite(down).sum():
        # These may be trials on the recording's clock. If each column were a unit instead, no row
        # would be longer than the one above it.
        return n_lengths > 2 and bool((np.diff(lengths) > 0).any())
    return values.shape[1] >= 8 or n_lengths > 2
