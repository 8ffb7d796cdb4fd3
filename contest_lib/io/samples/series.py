"""Find the series in a table of counts, such as districts, and their gaps and running totals."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from contest_lib.data.arrays import Bools, Floats, Ints
from contest_lib.io.tables.labels import factorize, factorize_columns
from contest_lib.io.tables.table import Table
from contest_lib.io.tables.values import Times
from contest_lib.messages import counted, listed, warn

# Fewer rises in a row than this may come by chance, and are no sign of running totals.
_MIN_RISES = 8
# Running totals have up to one correction for this many rises.
_RISES_PER_FALL = 8
# A run of periods with no case that is less likely than this was not observed.
_MIN_CHANCE_OF_ZEROS = 1e-3


@dataclass(frozen=True)
class Gaps:
    """The stretches that some series did not observe.

    Each is tied to one row of its series. `row` has those rows, in rising order.
    """

    row: Ints
    start: Times
    end: Times

    def of(self, rows: Ints) -> tuple[Times, Times]:
        """Return the starts and the ends of the gaps that are tied to these rows."""
        place = np.minimum(np.searchsorted(self.row, rows), len(self.row) - 1)
        own = np.unique(place[self.row[place] == rows])
        # A series of one row may have a gap on each side.
        after = own[own + 1 < len(self.row)] + 1
        own = np.append(own, after[self.row[after] == self.row[after - 1]])
        return self.start[own], self.end[own]


@dataclass(frozen=True)
class Series:
    """The rows of a table of counts, sorted into series that each have one row for a bin."""

    source: str
    # `order` sorts the rows by series and then by time. `same_series` says, for each two neighbours
    # in that order, whether they belong to one series.
    order: Ints
    same_series: Bools
    # Each row's series, and the series' labels.
    codes: Ints
    labels: list[tuple[object, ...]]
    # How many rows are added to another of the same sample and bin, and the columns in which such
    # rows differ.
    n_pooled: int = 0
    pooled_over: tuple[str, ...] = ()
    # Whether some of those rows differ in no label at all.
    has_duplicates: bool = False

    @classmethod
    def of(cls, table: Table, start: Times, groups: list[str], others: list[str]) -> "Series":
        """Sort the rows into series by the columns `groups`. `start` is each row's bin.

        If a sample then has several rows for a bin, its series are told apart by those of the
        columns `others` that are needed, beginning with the one that has the fewest labels.
        """
        series = cls._sorted(table, start, groups)
        if not (n_pooled := series._n_repeats(start)):
            return series
        words = [one for one in others if not table.holds_values(one)]
        n_labels = {one: table.cells[one].nunique() for one in others[:20]}
        # An age group has fewer values than a population, which may differ between series too.
        few = [one for one in n_labels if 1 < n_labels[one] <= len(table) / 2]
        few.sort(key=n_labels.__getitem__)
        finer, added = series, []
        for column in dict.fromkeys([*few, *words]):
            if finer._differs_within_bins(table, column, start):
                added.append(column)
                finer = cls._sorted(table, start, groups + added)
        chosen = replace(series, has_duplicates=True) if finer._n_repeats(start) else finer
        return replace(chosen, n_pooled=n_pooled, pooled_over=tuple(added))

    @classmethod
    def _sorted(cls, table: Table, start: Times, columns: list[str]) -> "Series":
        """Return a series for each combination of labels in `columns`."""
        codes, labels = factorize_columns(table.cells, columns)
        steps = np.diff(codes)
        is_sorted = ((steps > 0) | ((steps == 0) & (start[1:] >= start[:-1]))).all()
        order = np.arange(len(codes)) if is_sorted else np.lexsort((start, codes))
        return cls(table.source, order, np.diff(codes[order]) == 0, codes, labels)

    def _differs_within_bins(self, table: Table, column: str, start: Times) -> bool:
        """Return whether two rows of one series and bin have different labels in `column`."""
        labels, ordered = factorize(table.cells[column])[0][self.order], start[self.order]
        return bool(
            (self.same_series & (ordered[1:] == ordered[:-1]) & (np.diff(labels) != 0)).any()
        )

    def _n_repeats(self, start: Times) -> int:
        """Return how many rows have the same series and bin as another before them."""
        ordered = start[self.order]
        return int((self.same_series & (ordered[1:] == ordered[:-1])).sum())

    def unobserved_ends(self, start: Times, end: Times, counts: Floats) -> Gaps | None:
        """Return the time before and after each series' rows that is unlikely to be zeros.

        A table that leaves its zeros out has gaps within its series too, and small counts. The
        arrays have a value for each row. The result is None if every series may have been observed
        throughout.
        """
        if self.same_series.all():
            return None
        firsts = np.flatnonzero(np.append(True, ~self.same_series))
        lasts = np.append(firsts[1:], len(self.order)) - 1
        first, last, n_rows = self.order[firsts], self.order[lasts], lasts - firsts + 1
        step = np.median((end - start).astype(np.float64))
        n_periods = np.maximum((end[last] - start[first]).astype(np.float64) / step, n_rows)
        n_absent, ordered = np.rint(n_periods) - n_rows, np.nan_to_num(counts[self.order], nan=1)
        smallest = np.minimum.reduceat(ordered, firsts)
        omits_zeros = n_absent.sum() > 0.02 * n_rows.sum()
        is_dense = (n_absent <= 0.02 * n_rows) & (smallest >= (10 if omits_zeros else 5))
        is_dense |= (n_rows >= _MIN_RISES) & (not omits_zeros)
        writes_zeros = (ordered == 0).any() and not omits_zeros
        # The chance that a period has no row is the share of absent rows, times the chance of a
        # zero under a geometric distribution of counts.
        chance = np.where(is_dense, (n_absent + 1) / (n_periods + 2) / (1 + smallest), 1)
        runs = [(first, np.full(len(first), start.min()), start[first])]
        runs.append((last, end[last], np.full(len(last), end.max())))
        row, low, high = (np.concatenate(parts) for parts in zip(*runs, strict=True))
        length = (high - low).astype(np.float64) / step
        is_gap = (length > 0.5) & (
            writes_zeros | (np.tile(chance, 2) ** length < _MIN_CHANCE_OF_ZEROS)
        )
        if not is_gap.any():
            return None
        names = dict.fromkeys(
            ", ".join(map(str, self.labels[at])) for at in self.codes[row[is_gap]]
        )
        warn(
            f"{self.source}: the rows of {listed(names)} start later or end earlier than the "
            "others. That time is taken as not observed. If it had no events, add rows of 0."
        )
        return _gaps(row[is_gap], low[is_gap], high[is_gap])

    def differences(self, start: Times, end: Times, totals: Floats) -> tuple[Floats, Gaps]:
        """Return each row's new count from running totals, and the time that they do not cover.

        A count is NaN where the totals do not give it.
        """
        if self._n_repeats(start):
            raise ValueError(
                f"{self.source} has several running totals for one period. Choose one series with "
                "`where`, or test them all with `each`."
            )
        order = self.order
        is_gap = self.same_series & (start[order][1:] > end[order][:-1])
        new = np.append(
            np.nan, np.where(self.same_series & ~is_gap, np.diff(totals[order]), np.nan)
        )
        if (falls := new < 0).any():
            warn(
                f"{self.source}: the running total falls {counted(falls.sum(), 'time')}. Each such "
                "period and the next, which may undo the fall, are taken as not observed."
            )
        new[falls | np.append(False, falls[:-1] & self.same_series)] = np.nan
        if is_gap.any():
            warn(
                f"{self.source}: took {counted(is_gap.sum(), 'gap')} between rows as not observed."
            )
        counts = np.empty(len(new))
        counts[order] = new
        first, last = (
            order[np.append(True, ~self.same_series)],
            order[np.append(~self.same_series, True)],
        )
        last, before, after = last[end[last] < end.max()], order[:-1][is_gap], order[1:][is_gap]
        # A first total holds all that came before it.
        row = np.concatenate([first, after, last])
        low = np.concatenate([np.full(len(first), start.min()), end[before], end[last]])
        high = np.concatenate([end[first], start[after], np.full(len(last), end.max())])
        return counts, _gaps(row, low, high)

    def warn_of_pooling(self, used: Collection[str | None]) -> None:
        """Warn if rows of one bin were added up, unless the columns that part them are `used`."""
        unused = [column for column in self.pooled_over if column not in used]
        if not unused and not self.has_duplicates:
            return
        which = f"differ in {listed(unused)}" if unused else "repeat a bin"
        warn(
            f"{self.source}: added up the counts of rows that {which} ({self.n_pooled:,} share a "
            "bin with another). To keep one series, give `where`; to test them all, `each`. If "
            "a column is part of the date, name all its parts in `column`.",
            failed_check=f"rows that {which} were added up",
        )

    def warn_of_gaps(self, start: Times, end: Times, pieces: "pd.Series[Any] | None") -> None:
        """Warn that the stretches between a series' rows count as 0. `pieces` are chromosomes."""
        before, after = self.order[:-1], self.order[1:]
        is_gap = self.same_series & (start[after] > end[before])
        if not is_gap.any():
            return
        before, after = before[is_gap], after[is_gap]
        # Several samples or series may share a gap, which is counted once.
        piece = 0 if pieces is None else pieces.to_numpy()[after]
        gaps = pd.DataFrame({"piece": piece, "start": end[before], "end": start[after]})
        n_gaps = len(gaps.drop_duplicates())
        if pieces is not None and len(after) > 0.9 * self.same_series.sum():
            warn(
                f"{self.source}: the bins lie apart, as peaks do. The {n_gaps:,} stretches between "
                "them count as 0 in every sample, so a window has only the counts of its peaks."
            )
        else:
            warn(
                f"{self.source}: took {counted(n_gaps, 'gap')} between the rows for counts of 0. "
                "If nothing was observed there, give `exclude`."
            )

    def warn_of_running_totals(self, counts: Floats) -> None:
        """Warn if the counts hardly ever fall, as running totals do."""
        steps = np.diff(counts[self.order])[self.same_series]
        n_rises, n_falls = int((steps > 0).sum()), int((steps < 0).sum())
        if n_rises >= max(_MIN_RISES, _RISES_PER_FALL * n_falls):
            how = "hardly ever" if n_falls else "never"
            warn(
                f"{self.source}: the counts {how} fall. If they are running totals, give "
                "`cumulative=True`."
            )


def _gaps(row: Ints, start: Times, end: Times) -> Gaps:
    """Return these gaps, sorted by the rows that they are tied to."""
    order = np.argsort(row, kind="stable")
    return Gaps(row[order], start[order], end[order])
