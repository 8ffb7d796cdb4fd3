"""The distribution of a count in each of many windows, each with its own mean.

Exact tails are too slow to find for every window of every resample. But with r(k) the signed root
of the deviance, Φ(-r(k)) ≤ P(X ≥ k) ≤ Φ(-r(k - 1)) (Zubkov and Serov 2013), which rules out nearly
all of them.
"""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from contest_lib.data.arrays import Bools, Floats, Ints
from contest_lib.runtime.jit import compiled
from contest_lib.statistics.base import Alternative
from contest_lib.statistics.deviance import signed_root
from contest_lib.statistics.tails import binomial_pvalue, poisson_pvalue

# Well above the rounding of a root, for counts of any size that is allowed.
_SLACK = 0.01


class CellDistribution(Protocol):
    """The null distribution of each window's counts.

    `counts` has shape (entries, samples), and `window` holds the index of each entry's window.
    """

    def statistic(self, counts: Ints, window: Ints) -> Floats: ...

    def pvalue(self, counts: Ints, window: Ints) -> Floats: ...

    def root(self, counts: Ints, window: Ints) -> Floats:
        """Return the signed root of each entry's deviance."""

    def candidates(self, before: Ints, first: Ints, stop: Ints, order: Ints | None) -> Bools:
        """Mark the windows that may hold a resample's smallest p-value or most extreme root.

        `before` holds running counts, of shape (resamples, edges, columns), and the result has
        shape (resamples, windows). With `order`, a window is marked if it may be the most extreme
        of the windows up to it in that order, as a step-down needs.
        """


@dataclass(frozen=True, eq=False)
class CountDistribution:
    """A count that is Binomial(total, share), or Poisson(share) if there is no total."""

    share: Floats
    total: Ints | None
    alternative: Alternative

    def statistic(self, counts: Ints, window: Ints) -> Floats:
        return counts[:, 0].astype(np.float64)

    def pvalue(self, counts: Ints, window: Ints) -> Floats:
        share = self.share[window]
        if self.total is None:
            return poisson_pvalue(counts[:, 0], share, self.alternative)
        shares = share, 1 - share
        return binomial_pvalue(counts[:, 0], self.total[window], shares, self.alternative)

    def root(self, counts: Ints, window: Ints) -> Floats:
        if self.total is None:
            return signed_root(counts[:, 0], self.share[window])
        total = self.total[window]
        return signed_root(counts[:, 0], self.share[window] * total, total)

    def candidates(self, before: Ints, first: Ints, stop: Ints, order: Ints | None) -> Bools:
        marked = np.zeros((len(before), len(first)), np.bool_)
        total = np.full(len(first), -1) if self.total is None else self.total
        visited = np.arange(len(first)) if order is None else order
        windows = first[visited], stop[visited], self.share[visited], total[visited], visited
        for sign, untested in ((1, "less"), (-1, "greater")):
            if self.alternative != untested:
                _mark(before[:, :, 0].copy(), *windows, sign, order is not None, marked)
        return marked


@compiled
def _mark(
    before: Ints,
    first: Ints,
    stop: Ints,
    share: Floats,
    total: Ints,
    place: Ints,
    sign: int,
    every_record: bool,
    marked: Bools,
) -> None:
    """Mark the windows that could hold each resample's extreme, in the direction `sign`.

    A negative total stands for a Poisson count.
    """
    windows, roots = np.empty(len(first), np.int64), np.empty(len(first))
    for resample in range(len(before)):
        running, n_found, bar = before[resample], 0, -np.inf
        best_root, best_count, best_rest, best_share = -np.inf, 0, 0, 0.0
        for window in range(len(first)):
            count, size = running[stop[window]] - running[first[window]], total[window]
            rest = max(size - count, 0)
            no_more = sign * count <= sign * best_count and sign * rest >= sign * best_rest
            if n_found and no_more and sign * share[window] >= sign * best_share:
                continue
            mean = share[window] * abs(size)
            if bar > 0 and _short_of(bar, sign * (count - mean), count, mean, size):
                continue
            root = sign * _root(count, mean, size)
            if root < bar:
                continue
            windows[n_found], roots[n_found], n_found = place[window], root, n_found + 1
            if root >= best_root:
                best_root, best_count, best_rest, best_share = root, count, rest, share[window]
            if count - sign >= 0 and (size < 0 or count - sign <= size):
                bar = max(bar, sign * _root(count - sign, mean, size) - _SLACK)
        for index in range(n_found):
            if every_record or roots[index] >= bar:
                marked[resample, windows[index]] = True


@compiled
def _short_of(bar: float, excess: float, count: int, mean: float, total: int) -> bool:
    """Return whether the root deviance is surely below `bar`, by a bound with no logarithm."""
    variance = min(count, mean)
    if total > 0:
        variance *= (total - max(count, mean)) / (total - abs(excess) + 1e-9)
    return excess <= 0 or excess * excess < bar * bar * variance


@compiled
def _root(count: int, mean: float, total: int) -> float:
    half = _half_deviance(count, mean)
    if total >= 0:
        half += _half_deviance(total - count, total - mean)
    return math.copysign(math.sqrt(2 * max(half, 0.0)), count - mean)


@compiled
def _half_deviance(count: int, mean: float) -> float:
    if count == 0:
        return mean
    return count * math.log1p((count - mean) / max(mean, 1e-200)) - (count - mean)
