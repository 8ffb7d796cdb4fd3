"""Accumulate the counts of step-down min-p from windows that arrive in any order.

Resample b counts against the threshold t if some centre x has p_b(x) ≤ t ≤ p(x). So each centre
covers an interval of thresholds, and each resample needs only the union of these: a few intervals.
"""

import numpy as np

from contest_lib.data.arrays import Floats, Ints
from contest_lib.runtime.jit import compiled


class Coverage:
    """For each resample, the union of the intervals of thresholds at which it counts."""

    def __init__(self, n_resamples: int) -> None:
        self._intervals = np.empty((n_resamples, 4, 2))
        self._sizes = np.zeros(n_resamples, np.int64)

    def add(self, low: Floats, high: Floats | float) -> None:
        """Add the interval [low[b], high[b]] to the union of resample b, unless it is empty."""
        fullest = _insert(self._intervals, self._sizes, low, np.full(len(low), high))
        if fullest == self._intervals.shape[1]:
            self._intervals = np.pad(self._intervals, [(0, 0), (0, 4), (0, 0)])

    @staticmethod
    def union(parts: list["Coverage"]) -> "Coverage":
        """Merge the intervals of all the parts into the first part, and return it."""
        for part in parts[1:]:
            for slot in range(int(part._sizes.max())):
                low, high = part._intervals[:, slot].T
                used = slot < part._sizes
                parts[0].add(np.where(used, low, 1.0), np.where(used, high, 0.0))
        return parts[0]

    def counts(self, thresholds: Floats) -> Ints:
        """Return the number of resamples whose union contains each threshold."""
        used = self._intervals[np.arange(self._intervals.shape[1]) < self._sizes[:, None]]
        begun = np.searchsorted(np.sort(used[:, 0]), thresholds, side="right")
        return begun - np.searchsorted(np.sort(used[:, 1]), thresholds, side="left")


@compiled
def _insert(intervals: Floats, sizes: Ints, lows: Floats, highs: Floats) -> int:
    """Add an interval to each resample's union, and return the size of the largest union.

    `intervals` has shape (resamples, slots, 2), and `sizes` says how many slots are in use.
    """
    fullest = 0
    for resample in range(len(sizes)):
        low, high, kept = lows[resample], highs[resample], 0
        if low > high:
            continue
        for slot in range(sizes[resample]):
            start, end = intervals[resample, slot, 0], intervals[resample, slot, 1]
            if start <= high and low <= end:
                low, high = min(low, start), max(high, end)
            else:
                intervals[resample, kept, 0], intervals[resample, kept, 1] = start, end
                kept += 1
        intervals[resample, kept, 0], intervals[resample, kept, 1] = low, high
        sizes[resample] = kept + 1
        fullest = max(fullest, kept + 1)
    return fullest
