"""Find which of a procedure's hypotheses are null, by exact interval arithmetic."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from contest_lib.data import intervals
from contest_lib.data.arrays import Floats
from contest_lib.data.binned import Runs
from contest_lib.data.partition import Partition
from contest_lib.study.designs.dataset import Signal

ROUNDING = 1e-12
# An overlap below this share of a run's length is only rounding.
_RELATIVE_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Truth:
    """The truth of a procedure's hypotheses, with an entry for each segment or bin.

    `null` and `signal` are the weights of its null and non-null parts. Its windows together cover
    the stretch from `low` to `high`.
    """

    null: Floats
    signal: Floats
    low: Floats
    high: Floats

    @property
    def tolerance(self) -> float:
        """Return the distance up to which two of its positions differ by rounding alone."""
        return _tolerance(self.low, self.high)

    @classmethod
    def of_windows(cls, partitions: Sequence[Partition], signal: Signal) -> "Truth":
        """Return the truth of the library's windows. A run of bins is null or not as a whole."""

        def joined(field: str) -> Floats:
            return np.concatenate([getattr(segments, field) for segments in partitions])

        if not isinstance(partitions[0], Runs):
            window = np.concatenate([np.full(len(one), one.window) for one in partitions])
            return cls.of_centres(joined("start"), joined("end"), window, signal)
        left, right, share = joined("left"), joined("right"), joined("share")
        met = intervals.overlap(left, right, _widened(signal, 0)) > _RELATIVE_ROUNDING * (
            right - left
        )
        return cls(share * ~met, share * met, left, right)

    @classmethod
    def of_centres(cls, start: Floats, end: Floats, window: Floats, signal: Signal) -> "Truth":
        """Return the truth of segments of centres, where a window is null if it meets no signal.

        With several widths, the segments of each width have a total weight of 1.
        """
        null, met = np.empty(len(start)), np.empty(len(start))
        tolerance = _tolerance(start, end)
        is_single = (window == window[:1]).all()
        for width in window[:1] if is_single else np.unique(window):
            rows = slice(None) if is_single else window == width
            length = end[rows] - start[rows]
            inside = intervals.overlap(start[rows], end[rows], _widened(signal, width / 2))
            for part, out in ((length - inside, null), (inside, met)):
                out[rows] = np.where(part > tolerance, part, 0) / length.sum()
        return cls(null, met, start - window / 2, end + window / 2)

    @classmethod
    def of_stretches(cls, start: Floats, end: Floats, signal: Signal) -> "Truth":
        """Return the truth of bins or regions, each of which is null if it meets no signal."""
        met = intervals.overlap(start, end, _widened(signal, 0)) > _tolerance(start, end)
        return cls((end - start) * ~met, (end - start) * met, start, end)

    @classmethod
    def of_whole(cls, signal: Signal) -> "Truth":
        """Return the truth of a global test, whose one hypothesis is that there is no signal."""
        met, everywhere = np.array([len(signal) > 0], np.float64), np.array([np.inf])
        return cls(1 - met, met, -everywhere, everywhere)


def _tolerance(start: Floats, end: Floats) -> float:
    """Return the rounding error to allow for, which grows with the size of the positions."""
    largest = max(-np.min(start, initial=0), np.max(end, initial=0))
    return ROUNDING * float(largest) if np.isfinite(largest) else 0.0


def _widened(signal: Signal, reach: float) -> tuple[Floats, Floats]:
    """Return the starts and ends of the signal's union, each interval widened by `reach`."""
    start, end = np.array(signal, np.float64).reshape(-1, 2).T
    if not (start <= end).all():
        raise ValueError(f"the design's signal must be a list of (start, end), not {signal!r}")
    return intervals.union(start - reach, end + reach)
