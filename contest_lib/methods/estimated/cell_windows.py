"""The windows of one width over counts in cells, for arithmetic on arrays by cell."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from contest_lib.data.arrays import Bools, Floats, Ints, offsets_of
from contest_lib.data.binned import Binned, Runs


@dataclass(frozen=True, eq=False)
class CellWindows:
    """Window i is the run i of `runs`, and holds the cells `cell[first[i]:stop[i]]`.

    Attributes
    ----------
    cell
        The identity, except on a circle, where it lists each cell three times.
    first, stop
        Shape (windows,).
    phase
        Shape (windows,). Windows of one phase are a whole number of widths apart.
    size
        The number of cells in a typical window.
    """

    runs: Runs
    cell: Ints
    first: Ints
    stop: Ints
    phase: Ints
    size: int

    @classmethod
    def of(cls, cells: Binned, width: float) -> Self:
        runs, step = cells.partition(width), cells.rows_per_cell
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
        return cls(runs, cell, first, stop, place % size, size)

    def __len__(self) -> int:
        return len(self.first)

    def sums(self, values: Floats | Ints | Bools) -> Floats:
        """The sum in each window, of values of shape (cells,)."""
        before = offsets_of(values[self.cell].astype(np.float64))
        return np.asarray(before[self.stop] - before[self.first])

    def covered(self, chosen: Bools, n_cells: int) -> Bools:
        """Whether each cell lies in any of the chosen windows."""
        size = len(self.cell) + 1
        starts, stops = (np.bincount(ends[chosen], None, size) for ends in (self.first, self.stop))
        cells = np.zeros(n_cells, np.bool_)
        cells[self.cell[np.cumsum(starts - stops)[:-1] > 0]] = True
        return cells
