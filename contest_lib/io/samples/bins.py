"""Read tables with a row for each period or bin, and a column of counts."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from contest_lib.data.arrays import Bools, Floats, Ints
from contest_lib.data.counts import Counts
from contest_lib.io.options import ReadOptions
from contest_lib.io.samples.series import Gaps, Series
from contest_lib.io.tables.labels import as_number, factorize
from contest_lib.io.tables.periods import are_period_ends, periods_of
from contest_lib.io.tables.table import Table
from contest_lib.io.tables.values import Times, parse_counts, refuse_first, shown_time
from contest_lib.messages import counted, warn


@dataclass(frozen=True)
class BinColumns:
    """The columns of a table of counts. Rows that agree in `groups` and `piece` are one sample."""

    period: str
    counts: str
    piece: str | None
    groups: list[str]
    # The columns that play no other part. They may tell apart series that are pooled.
    others: list[str]
    in_trials: bool


@dataclass(frozen=True)
class Bins:
    """Each row's bin and count. A count that is not known is NaN."""

    start: Times
    end: Times
    counts: Floats
    # The edges of every period, including those with no row, if the rows lie on one step.
    edges: Times | None
    gaps: Gaps | None = None
    series: Series | None = None

    def warn_of_pooling(self, used: Collection[str | None]) -> None:
        """Warn if rows of one bin were added up, unless the columns that part them are `used`."""
        if self.series:
            self.series.warn_of_pooling(used)

    def edges_of(self, rows: Ints) -> Times:
        """Return the edges of the bins that span these rows. A gap between rows is a bin too."""
        if self.edges is not None:
            return self.edges
        ends = np.sort(np.append(self.start[rows], self.end[rows]))
        return np.asarray(ends[np.append(True, ends[1:] != ends[:-1])])

    def cells(self, rows: Ints, edges: Times) -> Counts:
        """Return the counts of these rows, added up in the bins that have these edges."""
        place = np.searchsorted(edges, self.start[rows])
        counts = np.bincount(place, np.nan_to_num(self.counts[rows]), len(edges) - 1)
        if self.gaps is not None:
            # Leave out the bins before the series was first observed, and after it was last.
            start, end = self.gaps.of(rows)
            first = np.searchsorted(edges, end[start <= edges[0]]).max(initial=0)
            last = np.searchsorted(edges, start[end >= edges[-1]]).min(initial=len(counts))
            if first < last:
                return Counts(edges[first : last + 1], counts[first:last])
        return Counts(edges, counts)

    def unknown(self, rows: Ints) -> tuple[Times, Times]:
        """Return the starts and ends of the stretches that these rows' series did not observe."""
        absent = rows[np.isnan(self.counts[rows])]
        start, end = self.gaps.of(rows) if self.gaps else (self.start[:0], self.end[:0])
        return np.append(self.start[absent], start), np.append(self.end[absent], end)


def read_raster(
    table: Table, column: str, start: Times, edges: Floats, options: ReadOptions
) -> Bins:
    """Return the bins of a raster, whose `edges` are known. `start` has each row's bin."""
    end = edges[np.searchsorted(edges, start) + 1]
    return Bins(start, end, _counts(table, column, options, True), edges)


def read_bins(
    table: Table, columns: BinColumns, start: Times, end: Times | None, options: ReadOptions
) -> Bins:
    """Return each row's bin and count, with warnings of what was assumed about them.

    `start` and `end` have a value for each row. With no `end`, a row lasts one step of the table.
    """
    name, edges = table.source, None
    if not len(table):
        raise ValueError(f"{name} has no row of counts. Give a row for each period or bin.")
    counts = _counts(table, columns.counts, options, not columns.piece)
    if end is None:
        are_ends = are_period_ends(columns.period, options.period_ends, name)
        edges, place = periods_of(start, name, are_ends)
        start, end = edges[place], edges[place + 1]
    groups = [*filter(None, [columns.piece]), *columns.groups]
    series = Series.of(table, start, groups, [] if columns.piece else columns.others)
    if edges is None:
        end = _exclusive_ends(start[series.order], end[series.order], series.same_series, end)
        _refuse_overlaps(table, start, end, columns.piece)
    gaps = None
    if options.cumulative:
        counts, gaps = series.differences(start, end, counts)
    elif not (columns.piece or columns.in_trials):
        gaps = series.unobserved_ends(start, end, counts)
    if not options.cumulative:
        series.warn_of_gaps(start, end, table.cells[columns.piece] if columns.piece else None)
        series.warn_of_running_totals(counts)
    return Bins(start, end, counts, None if columns.piece else edges, gaps, series)


def _counts(table: Table, column: str, options: ReadOptions, may_be_unknown: bool) -> Floats:
    """Return a column of counts. A missing count is NaN if `may_be_unknown`, and else refused."""
    cells, name = table.cells[column], table.source
    absent: Bools = table.missing(column)
    if options.missing:
        markers = options.missing if cells.dtype.kind == "O" else map(as_number, options.missing)
        absent = absent | cells.isin(list(markers)).to_numpy()
    spelling = options.model_copy(update={"decimal": options.decimal or table.decimal})
    counts = table.parse(column, absent, lambda one: parse_counts(one, name, spelling))
    if absent.any():
        if not may_be_unknown:
            hint = "Correct it, or remove the row and name its bin in `exclude`."
            refuse_first(cells[absent], name, "is not a count", hint)
        warn(
            f"{name}: {counted(absent.sum(), 'period')} with no count, the first on line "
            f"{table.cells.index[absent][0]}, taken as not observed. If it is 0, write 0."
        )
    return counts


def _exclusive_ends(start: Times, end: Times, same_series: Bools, given: Times) -> Times:
    """Return the `given` ends, moved on by a day or a base if the bins include their last.

    Weeks from 1 to 7 and from 8 to 14 do so. `given` is in the order of the rows, and the other
    arrays in that of the series.
    """
    one = np.timedelta64(1, "D") if start.dtype.kind == "M" else 1
    gaps = (start[1:] - end[:-1])[same_series & (start[1:] != start[:-1])]
    is_inclusive = len(gaps) and gaps.min() == one and np.mean(gaps == one) > 0.9
    return given + one if is_inclusive else given


def _refuse_overlaps(table: Table, start: Times, end: Times, piece: str | None) -> None:
    """Refuse a bin that is empty, or that overlaps another without being the same bin."""
    pieces = factorize(table.cells[piece])[0] if piece else np.zeros(len(start))
    order = np.lexsort((start, pieces))
    start, end = start[order], end[order]
    faulty = ~(start < end)
    is_repeat = (start[1:] == start[:-1]) & (end[1:] == end[:-1])
    faulty[1:] |= (np.diff(pieces[order]) == 0) & (start[1:] < end[:-1]) & ~is_repeat
    if faulty.any():
        at = int(faulty.argmax())
        raise ValueError(
            f"{table.source}, line {table.cells.index[order[at]]}: the bin is empty or overlaps "
            f"another. {_advice_on_overlaps(start[max(at - 1, 0) :], end[max(at - 1, 0) :])}"
        )


def _advice_on_overlaps(start: Times, end: Times) -> str:
    """Say how to get disjoint bins. The sorted bins begin with the first two that overlap."""
    starts, first = np.unique(start[:1000], return_index=True)
    steps, widths = np.diff(starts[:4]), (end[first] - starts)[:3]
    if len(steps) < 3 or len(set(steps)) > 1 or len(set(widths)) > 1 or widths[0] <= steps[0]:
        return "Give bins that do not overlap, each with its start before its end."
    sliding = "These are sliding windows, which count an event several times, and the test slides "
    one = np.timedelta64(1, "D") if start.dtype.kind == "M" else 1
    # A window may include its last base or day.
    for width in (widths[0], widths[0] + one):
        if np.isclose(n_steps := width / steps[0], round(n_steps)):
            kept = [starts[0] + at * width for at in range(3)]
            shown = ", ".join(map(shown_time, kept))
            return (
                f"{sliding}its own. To get disjoint bins, keep one window in {round(n_steps)}: "
                f"those that start at {shown} and so on."
            )
    return f"{sliding}its own. Count the events again, with a step as long as the window."
