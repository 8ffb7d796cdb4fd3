"""A series of counts in cells, and the sliding windows over it that the fit of the null sums."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from contest_lib.data.arrays import Bools, Floats, Ints, offsets_of
from contest_lib.data.binned import Binned, Runs
from contest_lib.methods.estimated.families import CountsAndMeans, Family

_MAD_TO_SD = 1.4826


@dataclass(frozen=True, eq=False)
class CellWindows:
    """The sliding windows of one width. Window i holds the cells `cell[first[i]:stop[i]]`.

    Attributes
    ----------
    cell
        The indices of the cells that the windows slide over. A circle lists each three times.
    first, stop
        Shape (windows,).
    phase
        Shape (windows,). Windows of one phase are a whole number of widths apart.
    size
        The number of cells in a typical window.
    """

    cell: Ints
    first: Ints
    stop: Ints
    phase: Ints
    size: int

    @classmethod
    def of(cls, cells: Binned, runs: Runs) -> Self:
        """Return the windows of `runs`, which is a partition of `cells`, in the same order."""
        step = cells.rows_per_cell
        first, stop = runs.first // step, runs.stop // step
        size = max(round(float(np.median(stop - first))), 1)
        place = first
        if cells.is_even:
            # A gap must not shift the phase of what follows it.
            whole, origin = cells.domain.origin
            offset = runs.left - whole.start[origin[runs.piece]]
            place = np.rint(offset / cells.step).astype(np.int64)
        is_circle = cells.domain.circular
        cell = cells.unrolling[0][::step] // step if is_circle else np.arange(len(cells.left))
        return cls(cell, first, stop, place % size, size)

    @classmethod
    def over(cls, kept: Bools, size: int) -> Self:
        """Return every run of `size` cells, with the kept cells laid end to end."""
        cell = np.flatnonzero(kept)
        first = np.arange(len(cell) - size + 1)
        return cls(cell, first, first + size, first % size, size)

    def __len__(self) -> int:
        return len(self.first)

    def within(self, kept: Bools) -> Self:
        """Return the windows that begin on a kept cell, as if the other cells did not exist.

        Each holds as many cells as before, so it reaches across those that are left out.
        """
        if kept.all():
            return self
        is_kept = kept[self.cell]
        first = offsets_of(is_kept)[self.first]
        stop = first + self.stop - self.first
        rows = is_kept[self.first] & (stop <= is_kept.sum())
        return type(self)(self.cell[is_kept], first[rows], stop[rows], self.phase[rows], self.size)

    def sums(self, values: Floats | Ints | Bools) -> Floats:
        """Return each window's sum of `values`, which has shape (cells,)."""
        before = offsets_of(values[self.cell].astype(np.float64))
        return np.asarray(before[self.stop] - before[self.first])

    def covered(self, chosen: Bools, n_cells: int) -> Bools:
        """Return whether each cell lies in any of the chosen windows."""
        size = len(self.cell) + 1
        starts, stops = (np.bincount(ends[chosen], None, size) for ends in (self.first, self.stop))
        cells = np.zeros(n_cells, np.bool_)
        cells[self.cell[np.cumsum(starts - stops)[:-1] > 0]] = True
        return cells


@dataclass(frozen=True, eq=False)
class Series:
    """One sample's counts and those of all samples, of shape (cells,), and their distribution."""

    count: Floats
    total: Floats
    family: Family

    def __len__(self) -> int:
        return len(self.count)

    def counts(self, windows: CellWindows, mean: Floats) -> CountsAndMeans:
        """Return the counts in the windows, and their means if each cell has this mean."""
        count = windows.sums(self.count)
        total = count if self.total is self.count else windows.sums(self.total)
        return CountsAndMeans(count, windows.sums(mean), total)

    def residuals(self, windows: CellWindows, mean: Floats) -> Floats:
        """Return the residual of each window, if each cell has this mean."""
        return self.family.residuals(self.counts(windows, mean))


def robust_scale(residual: Floats) -> float:
    """Return the residuals' standard deviation, from their median size. It is at least 1."""
    return max(_MAD_TO_SD * float(np.median(np.abs(residual))), 1)


def label_runs(chosen: Bools) -> Ints:
    """Return labels that number the runs of True from 1, and give the other entries 0."""
    return np.asarray(np.cumsum(chosen & ~np.append(False, chosen[:-1])) * chosen)
