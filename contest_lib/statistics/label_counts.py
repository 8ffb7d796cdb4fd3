"""Count statistics that compare samples."""

from functools import partial
from typing import Any

import numpy as np

from contest_lib.data.arrays import Floats, Ints, Labels, WholeNumbers
from contest_lib.runtime.jit import compiled
from contest_lib.runtime.lanes import WIDTH, choose, load, maximum, store, store_ahead, zeros
from contest_lib.statistics.base import Alternative, Fill, LabelStatistic, centred_marks

_EXACT_IN_FLOAT = 2**53
# Divisible by 1 to 16, so samples in simple proportions get exact weights.
_ROUND_NUMBER = 720720


class MeanDifference(LabelStatistic):
    """The first sample's mean count per trial, less the second's.

    It is negated for "less", and its absolute value is taken for "two-sided".
    """

    def __init__(self, n_trials: Ints, alternative: Alternative, fullest: int) -> None:
        parts = n_trials // np.gcd.reduce(n_trials)
        self.dtype: type[Any] = np.int32 if fullest * parts.max() < 2**31 else np.float64
        sign = -1 if alternative == "less" else 1
        self._marks = (sign * centred_marks(parts)[0]).astype(self.dtype)
        self._absolute = alternative == "two-sided"
        self._unit = float(parts[1] * n_trials[0])

    def over(self, origin: int, first: Ints, stop: Ints) -> Fill:
        marks, absolute = self._marks, self._absolute
        return lambda labels, out: sum_marks(labels, 0, marks, absolute, first, stop, out)

    def reported(self, values: WholeNumbers, size: Ints) -> Floats:
        return np.asarray(values / self._unit, dtype=np.float64)


class ChiSquare(LabelStatistic):
    """Pearson's Σ (O_j - kπ_j)² / (kπ_j) for the window's k events, ranked as Σ O_j² / π_j."""

    dtype: type[Any] = np.float64

    def __init__(self, shares: Floats, fullest: int) -> None:
        room = _EXACT_IN_FLOAT // max(fullest, 1) ** 2
        heaviest = room // _ROUND_NUMBER * _ROUND_NUMBER or room
        self._unit = heaviest * shares[shares > 0].min()
        self._weights = np.rint(self._unit / np.where(shares > 0, shares, np.inf))

    def over(self, origin: int, first: Ints, stop: Ints) -> Fill:
        return partial(self._fill, first, stop)

    def _fill(self, first: Ints, stop: Ints, labels: Labels, out: WholeNumbers) -> None:
        counts = np.empty(out.shape)
        out[:] = 0
        for label, weight in enumerate(self._weights):
            sum_marks(labels, label, np.array([1.0, 0.0]), False, first, stop, counts)
            _add_squares(counts, weight, out)

    def reported(self, values: WholeNumbers, size: Ints) -> Floats:
        return np.asarray(np.maximum(values / self._unit / np.maximum(size, 1) - size, 0.0))


@compiled
def sum_marks(
    labels: Labels,
    label: int,
    marks: WholeNumbers,
    absolute: bool,
    first: Ints,
    stop: Ints,
    out: WholeNumbers,
) -> None:
    """Sum, in each window, `marks[0]` for the events with `label` and `marks[1]` for the rest.

    `labels` has shape (events, labellings), and the sums go to `out`, of (windows, labellings).
    """
    for column in range(0, labels.shape[1], WIDTH):
        total, left, entered = zeros(out), 0, 0
        for row in range(len(first)):
            for event in range(entered, stop[row]):
                total = total + choose(load(labels, event, column), label, marks[0], marks[1])
            for event in range(left, first[row]):
                total = total - choose(load(labels, event, column), label, marks[0], marks[1])
            left, entered = first[row], stop[row]
            store_ahead(out, row, column, maximum(total, zeros(out) - total) if absolute else total)


@compiled
def _add_squares(counts: Floats, weight: float, out: Floats) -> None:
    for row in range(len(counts)):
        for column in range(0, counts.shape[1], WIDTH):
            count = load(counts, row, column)
            store(out, row, column, load(out, row, column) + count * count * weight)
