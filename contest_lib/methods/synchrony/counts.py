"""The number of coincidences in a window, under permuted trials and under jitter.

Either way a resample is a row of whole numbers, and a pair of spikes coincides in it if one entry
of that row lies in an interval. A count is scored as a Poisson one of the same mean and variance.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from contest_lib.data.arrays import Floats, Ints, offsets_of
from contest_lib.data.partition import Partition
from contest_lib.methods.synchrony.trains import Trains
from contest_lib.runtime.jit import compiled
from contest_lib.scans.trials import Moments, Terms, WindowSum

# A smaller variance is what rounding leaves of 0.
_TINY = 1e-9
# Seed offset that keeps the jitter's stream apart from that of the permutations.
_JITTER_STREAM = 1


class Coincidences(WindowSum):
    """The coincidences that each resample has, among some candidate pairs of spikes.

    Pair k counts in the cell of `spike[k]`, and coincides if entry `entry[k]` of the resample is
    from `low[k]` up to, but not including, `stop[k]`. `expected` has each spike's null mean.
    """

    expected: Floats

    def __init__(self, trains: Trains, spike: Ints, entry: Ints, low: Ints, stop: Ints) -> None:
        cells, row = np.unique(trains.cell_of[spike], return_inverse=True)
        # A cell's first spike carries the cell's count, and the others take a last row of zeros.
        self.term_of_event = np.full(len(trains.events), len(cells))
        self.term_of_event[np.searchsorted(trains.cell_of, cells)] = np.arange(len(cells))
        self._n_rows, self._pairs = len(cells) + 1, np.column_stack([row, entry, low, stop])

    def terms(self, resamples: Ints) -> Terms:
        return _count(self._pairs, np.ascontiguousarray(resamples.T, np.int32), self._n_rows)

    @staticmethod
    def _poisson_like(mean: Floats, variance: Floats) -> Moments:
        """Return the moments, with the skewness of a scaled Poisson count that has them."""
        variance = np.where(variance > _TINY, variance, 0)
        return Moments(mean, variance, np.sqrt(variance) / np.maximum(mean, _TINY))


class Permuted(Coincidences):
    """Coincidences when each trial of B is paired with any trial of A in its block.

    With M[i, j] the window's count for trial i of B and trial j of A, we observe its trace.
    In a block of n trials with the row sums r, the column sums c and the total S, it has the mean
    S/n and the variance (ΣM² - (Σr² + Σc²)/n + S²/n²) / (n - 1).
    """

    def __init__(self, trains: Trains, block: Ints) -> None:
        of_b, of_a = trains.coincidences(block)
        order = np.argsort(of_b, kind="stable")
        self._spike, n = of_b[order], trains.n_trials
        i, j = trains.trial[self._spike], trains.trial[of_a[order]]
        super().__init__(trains, self._spike, i, j, j + 1)
        size = np.bincount(block)[block[i]]
        self.expected = np.bincount(self._spike, 1 / size, len(trains.events)).astype(np.float64)
        self._before = offsets_of(self.expected)
        entry_of_m = np.unique(i * n + j, return_inverse=True)[1]
        self._keys = np.column_stack([entry_of_m + 3 * n, i, j + n, block[i] + 2 * n])
        factors = np.column_stack([np.ones(len(size)), -1 / size, -1 / size, 1 / size**2])
        self._factors = factors / np.maximum(size - 1, 1)[:, None]

    def moments(self, segments: Partition) -> Moments:
        first, stop = (np.searchsorted(self._spike, end) for end in (segments.first, segments.stop))
        n_keys = self._keys.max(initial=0) + 1
        variance = _slide_squares(self._keys, self._factors, n_keys, first, stop)
        mean = self._before[segments.stop] - self._before[segments.first]
        return self._poisson_like(mean, variance)


class Jittered(Coincidences):
    """Coincidences when A is held, and each burst of B begins on any tick of its own cell.

    The bursts move independently, so their means and variances add. One counts in the cell where it
    begins. `sampler` draws the tick, within its cell, of each burst that could coincide.
    """

    def __init__(self, trains: Trains) -> None:
        of_b, (low, high), tick = trains.of_neuron[1], trains.reach, trains.tick
        heads, burst = trains.bursts(1)
        first, n_ticks = (values[heads] for values in trains.cell_ticks)
        # Where each spike would lie if its burst began on its cell's first tick.
        earliest = tick[of_b] - (tick[heads] - first)[burst]
        place, of_a = trains.pairs(earliest - high, earliest + n_ticks[burst] - 1 - low)
        active, entry = np.unique(burst[place], return_inverse=True)
        distance, size = tick[of_a] - earliest[place], n_ticks[burst[place]]
        begin, stop = np.clip(distance + low, 0, size), np.clip(distance + high + 1, 0, size)
        super().__init__(trains, heads[active][entry], entry, begin, stop)
        self.sampler = Jitter((tick[heads] - first)[active], n_ticks[active])
        n_spikes, chance = len(trains.events), (stop - begin) / size
        self.expected = np.bincount(of_b[place], chance, n_spikes).astype(np.float64)
        mean = np.bincount(entry, chance, len(active))
        variance = _sum_of_squares(entry, begin, stop, len(active)) / n_ticks[active] - mean**2
        self._before = [
            offsets_of(np.bincount(heads[active], own, n_spikes)) for own in (mean, variance)
        ]

    def moments(self, segments: Partition) -> Moments:
        mean, variance = (before[segments.stop] - before[segments.first] for before in self._before)
        return self._poisson_like(mean, variance)


@dataclass(frozen=True, eq=False)
class Jitter:
    """Draws a tick for each burst, uniformly from the `n_ticks` of its cell."""

    observed: Ints
    n_ticks: Ints

    def at_random(self, n_resamples: int, seed: int) -> NDArray[Any]:
        """Draw independent resamples, as an array of shape (resamples, bursts)."""
        rng = np.random.default_rng([seed, _JITTER_STREAM])
        uniform = rng.random((len(self.n_ticks), n_resamples), np.float32)
        uniform *= self._scale
        return uniform.astype(np.int32).T

    def all_others(self, at_most: int) -> None:
        """Return None, as the placings of the bursts are never listed."""

    def trials_needed(self, n_resamples: int) -> None:
        """Return None, as jitter needs no trials."""

    @cached_property
    def _scale(self) -> NDArray[np.float32]:
        return self.n_ticks.astype(np.float32)[:, None]


def _sum_of_squares(entry: Ints, begin: Ints, stop: Ints, n_entries: int) -> Floats:
    """Sum, over the ticks of each entry, the squared number of its intervals that cover a tick."""
    owner, tick = np.tile(entry, 2), np.concatenate([begin, stop])
    order = np.lexsort((tick, owner))
    covering = np.repeat([1, -1], len(entry))[order].cumsum()[:-1]
    return np.asarray(np.bincount(owner[order][:-1], covering**2 * np.diff(tick[order]), n_entries))


@compiled
def _count(pairs: Ints, entries: Terms, n_rows: int) -> Terms:
    """Count the coincidences of each row in each resample. `entries` has a column for each."""
    counts = np.zeros((n_rows, entries.shape[1]), np.int32)
    for pair in range(len(pairs)):
        row, drawn = counts[pairs[pair, 0]], entries[pairs[pair, 1]]
        low, stop = np.int32(pairs[pair, 2]), np.int32(pairs[pair, 3])
        for resample in range(len(row)):
            row[resample] += np.int32((low <= drawn[resample]) & (drawn[resample] < stop))
    return counts


@compiled
def _slide_squares(keys: Ints, factors: Floats, n_keys: int, first: Ints, stop: Ints) -> Floats:
    """Return each window's sum, over the keys, of the key's factor times its squared count.

    Each pair has a row of `keys` and of their `factors`. A window holds the pairs `first:stop`, and
    neither end may move back.
    """
    found, counts = np.zeros(len(first)), np.zeros(n_keys)
    left, entered, total = 0, 0, 0.0
    for window in range(len(first)):
        while entered < stop[window] or left < first[window]:
            if entered < stop[window]:
                pair, change, entered = entered, 1.0, entered + 1
            else:
                pair, change, left = left, -1.0, left + 1
            for column in range(keys.shape[1]):
                total += factors[pair, column] * (2 * change * counts[keys[pair, column]] + 1)
                counts[keys[pair, column]] += change
        if left == entered:
            # The running sum may be left with a rounding error.
            total = 0.0
        found[window] = total
    return found
