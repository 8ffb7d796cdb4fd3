"""Counts in cells, and the runs of whole cells that are their windows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from contest_lib.data.arrays import Bools, Floats, Ints, Labels, offsets_of
from contest_lib.data.domain import Domain
from contest_lib.data.events import Events
from contest_lib.data.observations import Observations
from contest_lib.data.partition import Partition


@dataclass(frozen=True, eq=False)
class Binned(Observations):
    """Each row is one trial's count in one cell, and lies at the middle of that cell.

    The cells tile each piece, and every cell has a row for every trial, in order.

    Attributes
    ----------
    weight
        Shape (rows,): the counts.
    left, right
        Shape (cells,): the edges.
    flat_length
        Shape (cells,): the exposures, in proportion to the null means. They sum to the domain's
        length.
    """

    weight: Ints
    left: Floats
    right: Floats
    flat_length: Floats

    @classmethod
    def of(
        cls, domain: Domain, edges: Sequence[Floats], table: Ints, sample_of_trial: Labels
    ) -> Self:
        """Build the rows from each piece's edges and a table of shape (cells, trials).

        The outermost edges become the ends of the domain's pieces.
        """
        left = np.concatenate([own[:-1] for own in edges])
        right = np.concatenate([own[1:] for own in edges])
        start, end = np.array([own[[0, -1]] for own in edges]).T.copy()
        n_cells, n_trials = table.shape
        return cls(
            replace(domain, start=start, end=end),
            np.repeat((left + right) / 2, n_trials),
            np.repeat(np.arange(len(edges)), [(len(own) - 1) * n_trials for own in edges]),
            np.tile(np.arange(n_trials), n_cells),
            sample_of_trial,
            table.ravel(),
            left,
            right,
            right - left,
        )

    @property
    def rows_per_cell(self) -> int:
        return len(self.sample_of_trial)

    @property
    def table(self) -> Ints:
        """Return the counts as an array of shape (cells, trials)."""
        return self.weight.reshape(-1, self.rows_per_cell)

    @cached_property
    def by_sample(self) -> Ints:
        """Return the counts summed over each sample's trials, of shape (cells, samples)."""
        return np.add.reduceat(self.table, offsets_of(self.n_trials)[:-1], axis=1)

    @cached_property
    def cell_offsets(self) -> Ints:
        """Return offsets such that piece i holds the cells `offsets[i]:offsets[i + 1]`."""
        return self.offsets // self.rows_per_cell

    @cached_property
    def step(self) -> float:
        """Return the median length of a cell."""
        return float(np.median(self.right - self.left))

    @property
    def is_even(self) -> bool:
        """Return whether the cells have one length, apart from shorter ones at a piece's ends."""
        excess = (self.right - self.left) / self.step - 1
        ends = np.concatenate([self.cell_offsets[:-1], self.cell_offsets[1:] - 1])
        excess[ends] = np.maximum(excess[ends], 0)
        return bool(np.abs(excess).max() < 1e-6)

    @cached_property
    def _exposure_before(self) -> Floats:
        return offsets_of(self.flat_length)

    def weights(self) -> Ints:
        return self.weight

    def partition(self, window: float) -> "Runs":
        return _runs(self, window)

    def can_hold(self, window: float) -> Bools:
        return self.domain.lengths > window - self.domain.tolerance(window)

    def steps_per_window(self, window: float) -> float:
        return max(window / self.step, 1)

    def change_points(self, piece: int, start: float, end: float) -> tuple[Floats, Ints]:
        """Return the edges of the cells whose middles lie in [start, end], and their ranks.

        If there is no such cell, the next one is taken.
        """
        cells, step = self.unrolled, self.rows_per_cell
        low, high = self.rank(np.array([start, end]), np.full(2, piece)) // step
        low = min(low, cells.cell_offsets[piece + 1] - 1)
        high = max(high, low + 1)
        edges = np.append(cells.left[low:high], cells.right[high - 1])
        return edges, np.arange(low, high + 1) * step

    def bins(self, width: float) -> tuple[Ints, Floats]:
        """Return each row's bin and each bin's relative exposure. Bins hold equally many cells."""
        cells_per_bin = max(round(len(self.left) / self._n_bins(width)), 1)
        index = np.arange(self.n_rows) // (cells_per_bin * self.rows_per_cell)
        exposure = np.bincount(index[:: self.rows_per_cell], self.flat_length)
        return index, np.asarray(exposure / exposure.mean())

    def exposure(self, first: Ints, stop: Ints, length: Floats) -> Floats:
        before = self.unrolled._exposure_before
        return np.asarray(before[stop // self.rows_per_cell] - before[first // self.rows_per_cell])

    def holding(self, start: float, end: float) -> Ints:
        """Return the indices of the cells that lie wholly in the interval, on a single piece."""
        slack = 16 * self.domain.tolerance(self.step)
        return np.flatnonzero((self.left >= start - slack) & (self.right <= end + slack))

    def between(self, start: float, end: float) -> Self:
        """Return the cells that lie wholly in the interval. There must be at least one."""
        low, high = self.holding(start, end)[[0, -1]]
        index = np.arange(low * self.rows_per_cell, (high + 1) * self.rows_per_cell)
        return self.take(index, self.piece[index], Domain(self.left[[low]], self.right[[high]]))

    def as_events(self) -> Events:
        """Return the counts as events, each at the middle of its cell."""
        row = np.repeat(np.arange(self.n_rows), self.weight)
        position, piece, trial = self.position[row], self.piece[row], self.trial[row]
        return Events(self.domain, position, piece, trial, self.sample_of_trial)

    def take(self, index: Ints, piece: Ints, domain: Domain, shift: Floats | float = 0.0) -> Self:
        """Return the rows `index` on a new domain. They must make up whole cells."""
        cell = index[:: self.rows_per_cell] // self.rows_per_cell
        moved = np.broadcast_to(shift, index.shape)[:: self.rows_per_cell]
        return replace(
            super().take(index, piece, domain, shift),
            weight=self.weight[index],
            left=self.left[cell] + moved,
            right=self.right[cell] + moved,
            flat_length=self.flat_length[cell],
        )


@dataclass(frozen=True, eq=False)
class Runs(Partition):
    """The windows of counts. A segment is one run of cells, [left, right), with its nearest
    centres.
    """

    left: Floats
    right: Floats
    # Where the run before it ends and the run after it begins, or else the piece does.
    previous_right: Floats
    next_left: Floats

    @property
    def first_ends(self) -> Floats:
        return self.right

    @property
    def last_starts(self) -> Floats:
        return self.left

    def covered(self, domain: Domain) -> tuple[Floats, Floats]:
        return self.left, self.right

    def uncovered(self, domain: Domain) -> tuple[Floats, Floats]:
        return self.previous_right, self.next_left

    def without(self, smaller: Sequence[Self], domain: Domain) -> tuple[Ints, Self]:
        left = self._periodic_copies(np.concatenate([other.left for other in smaller]), domain)
        right = self._periodic_copies(np.concatenate([other.right for other in smaller]), domain)
        order, slack = np.argsort(left), domain.tolerance(self.window)
        earliest_end = np.minimum.accumulate(np.append(right[order], np.inf)[::-1])[::-1]
        after = np.searchsorted(left[order], self.left - slack)
        rows = np.flatnonzero(earliest_end[after] > self.right + slack)
        return rows, self.rows(rows)


def _runs(cells: Binned, window: float) -> Runs:
    """Return, for each starting cell, the run of cells whose length is nearest to `window`."""
    unrolled, domain = cells.unrolled, cells.domain
    slack, columns = domain.tolerance(window), []
    for piece in np.flatnonzero(domain.lengths > window - slack):
        low, high = unrolled.cell_offsets[piece : piece + 2]
        edges = np.append(unrolled.left[low:high], unrolled.right[high - 1])
        middles, first = (edges[:-1] + edges[1:]) / 2, np.arange(high - low)
        stop = np.maximum(np.searchsorted(middles, edges[:-1] + window + slack), first + 1)
        # The runs that begin later than the first to reach the end are too short.
        n_runs = int(np.searchsorted(stop, high - low)) + 1
        first, stop = first[:n_runs], stop[:n_runs]
        left, right = edges[first], edges[stop]
        centre, half_cell = (left + right) / 2, np.diff(edges)[[0, -1]] / 2
        between = (centre[:-1] + centre[1:]) / 2
        own = (
            np.append(centre[0] - half_cell[0], between),
            np.append(between, centre[-1] + half_cell[1]),
            np.full(n_runs, piece),
            (low + first) * cells.rows_per_cell,
            (low + stop) * cells.rows_per_cell,
            left,
            right,
            np.append(edges[0], right[:-1]),
            np.append(left[1:], edges[-1]),
        )
        # Of a circle's three periods, the middle one has each run once.
        period = slice(*np.searchsorted(centre + slack, [domain.start[piece], domain.end[piece]]))
        columns.append([column[period] for column in own])
    return Runs(window, *map(np.concatenate, zip(*columns, strict=True)))
