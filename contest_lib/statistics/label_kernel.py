"""Kernel statistics that compare samples.

An event's mark ε is +1 in the first sample and -1 in the second, less its null mean. Over the
events of the window, g(T) = Σ K(T - T') ε(T') for T' ≠ T, and

    greater    Σ max(g(T), 0)
    less       Σ max(-g(T), 0)
    two-sided  Σ ε(T) g(T)

With more than two samples, the two-sided form is summed over each sample's centred indicator.
"""

import math
from typing import Any

import numpy as np

from contest_lib.core.arrays import Floats, Ints, Labels, WholeNumbers
from contest_lib.runtime.jit import compiled
from contest_lib.runtime.lanes import (
    WIDTH,
    choose,
    load,
    maximum,
    scratch,
    store,
    store_ahead,
    zeros,
)
from contest_lib.runtime.lookup import look_up
from contest_lib.statistics.base import Alternative, centred_marks, whole_shares
from contest_lib.statistics.gaussian import Gaussian

_COARSEST_SCALE = 2**12
_FINEST_SCALE = 2**24
_FINEST_SHARES = 2**12
# Past this many events in a window, sums of weights at the coarsest scale stop being exact.
MOST_EVENTS_IN_WINDOW = 20_000


class LabelKernel:
    def __init__(
        self,
        position: Floats,
        kernel: Gaussian,
        shares: Floats,
        alternative: Alternative,
        fullest: int,
    ) -> None:
        self._two_sided = alternative == "two-sided"
        n_forms = 1 if len(shares) == 2 else len(shares)
        power = 2 if self._two_sided else 1
        n_terms = n_forms * max(fullest, 1) ** 2
        mark_room = int((2**53 / _COARSEST_SCALE / n_terms) ** (1 / power))
        parts = whole_shares(shares, min(mark_room, _FINEST_SHARES))
        marks = centred_marks(parts)[:n_forms] * (-1 if alternative == "less" else 1)

        largest_sum = n_terms * int(np.abs(marks).max()) ** power
        narrow = largest_sum * _COARSEST_SCALE < 2**31
        self.dtype: type[Any] = np.int32 if narrow else np.float64
        room = (2**31 - 1 if narrow else 2**53) // largest_sum
        scale = min(2 ** int(math.log2(room)), _FINEST_SCALE)

        self._marks = marks.astype(self.dtype)
        self._weights = kernel.weights(scale).astype(self.dtype)
        self._ticks = kernel.ticks(position)
        mark_unit = (2 if n_forms == 1 else 1) / parts.sum()
        # The two-sided loop counts each pair once, and the formula counts it twice.
        self._unit = float(power * kernel.peak / scale * mark_unit**power)

    def fill(self, labels: Labels, origin: int, first: Ints, stop: Ints, out: WholeNumbers) -> None:
        loop = _sum_pairs if self._two_sided else _sum_positive_parts
        loop(labels, self._marks, self._ticks[origin:], self._weights, first, stop, out)

    def reported(self, values: WholeNumbers, size: Ints) -> Floats:
        return np.asarray(values * self._unit, dtype=np.float64)


@compiled
def _spread_marks(
    labels: Labels, column: int, label: int, marks: WholeNumbers, out: WholeNumbers
) -> None:
    for event in range(len(labels)):
        store(
            out,
            event,
            0,
            choose(load(labels, event, column), label, marks[label, 0], marks[label, 1]),
        )


@compiled
def _sum_positive_parts(
    labels: Labels,
    marks: WholeNumbers,
    ticks: Ints,
    weights: WholeNumbers,
    first: Ints,
    stop: Ints,
    out: WholeNumbers,
) -> None:
    mark = scratch(len(labels), out)
    g = scratch(len(labels), out)
    zero = zeros(out)
    for column in range(0, labels.shape[1], WIDTH):
        _spread_marks(labels, column, 0, marks, mark)
        total, left, entered = zero, 0, 0
        for row in range(len(first)):
            for event in range(left, min(first[row], entered)):
                total, leaving, tick = zero, load(mark, event, 0), ticks[event]
                for other in range(np.uint64(event + 1), np.uint64(entered)):
                    updated = load(g, other, 0) - leaving * look_up(weights, ticks[other] - tick)
                    store(g, other, 0, updated)
                    total = total + maximum(updated, zero)
            left = first[row]
            for event in range(max(entered, left), stop[row]):
                total, own, entering, tick = zero, zero, load(mark, event, 0), ticks[event]
                for other in range(np.uint64(left), np.uint64(event)):
                    weight = look_up(weights, tick - ticks[other])
                    own = own + load(mark, other, 0) * weight
                    updated = load(g, other, 0) + entering * weight
                    store(g, other, 0, updated)
                    total = total + maximum(updated, zero)
                store(g, event, 0, own)
                total = total + maximum(own, zero)
            entered = stop[row]
            store_ahead(out, row, column, total)


@compiled
def _sum_pairs(
    labels: Labels,
    marks: WholeNumbers,
    ticks: Ints,
    weights: WholeNumbers,
    first: Ints,
    stop: Ints,
    out: WholeNumbers,
) -> None:
    mark = scratch(len(labels), out)
    zero = zeros(out)
    for column in range(0, labels.shape[1], WIDTH):
        for label in range(len(marks)):
            _spread_marks(labels, column, label, marks, mark)
            total, left, entered = zero, 0, 0
            for row in range(len(first)):
                for event in range(left, min(first[row], entered)):
                    g, tick = zero, ticks[event]
                    for other in range(np.uint64(event + 1), np.uint64(entered)):
                        g = g + load(mark, other, 0) * look_up(weights, ticks[other] - tick)
                    total = total - load(mark, event, 0) * g
                left = first[row]
                for event in range(max(entered, left), stop[row]):
                    g, tick = zero, ticks[event]
                    for other in range(np.uint64(left), np.uint64(event)):
                        g = g + load(mark, other, 0) * look_up(weights, tick - ticks[other])
                    total = total + load(mark, event, 0) * g
                entered = stop[row]
                store_ahead(out, row, column, total + load(out, row, column) if label else total)
