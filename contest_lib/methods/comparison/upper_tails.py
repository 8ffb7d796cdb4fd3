"""Keep each window's largest values as blocks of resamples are computed, and discard the rest.

A block is filtered while it is still in the cache. The first resamples set each window's pivot, and
the values above it are kept. A pivot that proves too high or too low costs only time.
"""

import math

import numpy as np
from numpy.typing import NDArray

from contest_lib.data.arrays import Ints, WholeNumbers
from contest_lib.runtime.jit import compiled
from contest_lib.runtime.lanes import WIDTH, load, padded
from contest_lib.runtime.masks import append_places, count_lanes, exceeds

_Places = NDArray[np.uint32]

_MIN_PILOT_SIZE, _MAX_PILOT_SIZE = 1024, 4096
# With a margin of this many standard errors, one window in 30,000 must be computed again.
_MARGIN = 4
_BISECTIONS = 14


def _with_margin(count: float) -> float:
    """Return a Poisson count plus `_MARGIN` standard errors."""
    return count + _MARGIN * math.sqrt(count) + _MARGIN


def pilot_size(n_resamples: int) -> int:
    """Return the number of resamples from which the pivots are estimated."""
    return min(max(padded(n_resamples // 8), _MIN_PILOT_SIZE), _MAX_PILOT_SIZE, n_resamples)


def _wanted_in_pilot(depth: float, n_resamples: int) -> float:
    """Return how many pilot values must reach a pivot, for the ranks below `depth` to be found."""
    return _with_margin(depth / n_resamples * pilot_size(n_resamples))


def room_for(depth: float, n_resamples: int) -> int:
    """Return how many of a window's values may be kept, to find every rank below `depth`."""
    share = _with_margin(_wanted_in_pilot(depth, n_resamples)) / pilot_size(n_resamples)
    return min(math.ceil(share * n_resamples), n_resamples)


class UpperTails:
    """The largest values of the statistic in each window of a strip.

    Row i of `values` holds `sizes[i]` values of window i, and `resamples` says which resample each
    came from.
    """

    def __init__(self, n_resamples: int) -> None:
        self.n_resamples = n_resamples
        self.values: WholeNumbers = np.empty((0, 0))
        self.resamples: _Places = np.empty((0, 0), np.uint32)

    def begin(self, pilot: WholeNumbers, observed: WholeNumbers, depth: int) -> None:
        """Choose the pivots of new windows, so that every rank below `depth` can be found.

        `pilot` has shape (windows, pilot resamples), and `observed` has shape (windows, data sets).
        """
        n_rows, room = len(pilot), room_for(depth, self.n_resamples) + WIDTH
        fits = n_rows <= len(self.values) and room <= self.values.shape[1]
        if not fits or self.values.dtype != pilot.dtype:
            self.values = np.empty((n_rows, room), pilot.dtype)
            self.resamples = np.empty((n_rows, room), np.uint32)
        self.sizes, self._depth = np.zeros(n_rows, np.int64), depth
        # If no rank is wanted, the pivots stay above every value, and nothing is kept.
        pivots = np.full(n_rows, 2**31 - 1, pilot.dtype)
        if depth:
            _guess_pivots(pilot, _wanted_in_pilot(depth, self.n_resamples), pivots)
        # The values at or above each of these are counted.
        self.levels = np.column_stack([observed, pivots])
        self._counts = np.zeros(self.levels.shape, np.int64)

    def add(self, block: WholeNumbers, columns: slice) -> None:
        """Count and keep the large values of `block`, which holds the resamples `columns`."""
        n_columns = min(columns.stop, self.n_resamples) - columns.start
        _count(block, n_columns, self.levels, self._counts)
        if self._depth:
            kept = self.values, self.resamples, self.sizes
            _keep_above_pivots(block, n_columns, columns.start, self.levels[:, -1].copy(), *kept)

    def end(self) -> Ints:
        """Return the observed values' ranks, and empty the rows whose pivot proved unsuitable."""
        # A discarded value cannot have a smaller rank than this.
        best = self._counts[:, -1] + (self.levels[:, :-1].min(axis=1) >= self.levels[:, -1])
        complete = (best >= self._depth) | (self.sizes == self.n_resamples)
        self._missed = ~complete | (self.sizes > self.values.shape[1] - WIDTH)
        self.sizes[self._missed] = 0
        return 1 + self._counts[:, :-1]

    def missed(self) -> list[int]:
        """Return the windows that must be computed again. With a depth of B + 1 there are none."""
        return [int(row) for row in np.flatnonzero(self._missed)]

    def from_value(self, row: int, least: float) -> tuple[WholeNumbers, _Places, Ints]:
        """Return the `values`, `resamples` and `sizes` of one window, from `least` upwards."""
        kept = np.flatnonzero(self.values[row, : self.sizes[row]] >= least)
        return self.values[row, kept][None], self.resamples[row, kept][None], np.array([len(kept)])


@compiled
def _guess_pivots(pilot: WholeNumbers, wanted: float, pivots: WholeNumbers) -> None:
    """Set each row's pivot to about the largest value that `wanted` of its pilot values reach.

    If the pilot has no more values than that, the pivot is below every possible value.
    """
    for row in range(len(pilot)):
        if wanted >= pilot.shape[1]:
            pivots[row] = -(2**31 - 1) if pilot.itemsize == 4 else -(2**53)
            continue
        values = np.ascontiguousarray(pilot[row])
        least = greatest = values[0]
        for index in range(len(values)):
            least, greatest = min(least, values[index]), max(greatest, values[index])
        low, high, as_row = np.int64(least), np.int64(greatest) + 1, values.reshape(1, -1)
        for _ in range(_BISECTIONS):
            middle = (low + high) // 2
            if _count_from(as_row, 0, len(values) // WIDTH * WIDTH, middle) >= wanted:
                low = middle
            else:
                high = middle
        # The pivot is one of the row's values, so that its many ties are discarded too.
        for index in range(len(values)):
            greatest = min(greatest, values[index] if values[index] >= low else greatest)
        pivots[row] = greatest


@compiled
def _count_from(block: WholeNumbers, row: int, n_columns: int, least: np.int64) -> int:
    """Return how many of the first `n_columns` values of a row are at least `least`."""
    count, whole = 0, n_columns // WIDTH * WIDTH
    for column in range(0, whole, WIDTH):
        count += count_lanes(exceeds(load(block, row, column), least - 1), WIDTH)
    for column in range(whole, n_columns):
        count += block[row, column] >= least
    return count


@compiled
def _count(block: WholeNumbers, n_columns: int, levels: WholeNumbers, counts: Ints) -> None:
    """Add to `counts` the number of each row's values that reach each of its `levels`."""
    for row in range(len(block)):
        count = 0
        for index in range(levels.shape[1]):
            if index == 0 or levels[row, index] != levels[row, index - 1]:
                count = _count_from(block, row, n_columns, np.int64(levels[row, index]))
            counts[row, index] += count


@compiled
def _keep_above_pivots(
    block: WholeNumbers,
    n_columns: int,
    origin: int,
    pivots: WholeNumbers,
    values: WholeNumbers,
    resamples: _Places,
    sizes: Ints,
) -> None:
    """Append the values above each row's pivot to `values`. A row that is full only counts them."""
    whole, found = n_columns // WIDTH * WIDTH, 0
    places, ends = np.empty(len(block) * n_columns + WIDTH, np.uint32), np.empty_like(sizes)
    for row in range(len(block)):
        pivot = pivots[row]
        for column in range(0, whole, WIDTH):
            found = append_places(places, found, exceeds(load(block, row, column), pivot), column)
        for column in range(whole, n_columns):
            places[found] = column
            found += block[row, column] > pivot
        ends[row] = found
    # The tails are not in the cache. In a separate loop, the writes' cache misses overlap.
    start = 0
    for row in range(len(block)):
        at = np.uint64(sizes[row])
        sizes[row] += ends[row] - start
        if sizes[row] <= values.shape[1]:
            for index in range(np.uint64(start), np.uint64(ends[row])):
                values[row, at] = block[row, places[index]]
                resamples[row, at] = places[index] + origin
                at += np.uint64(1)
        start = ends[row]
