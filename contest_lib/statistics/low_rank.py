"""The Gaussian kernel in a low-rank form, whose cost does not grow with the events in a window.

Over a span of two windows K(s - t) = Σ φ_k(s) φ_k(t), for a few features φ_k. A window is then
described by its moments A_k = Σ ε(T) φ_k(T), which an entering or leaving event updates at once.
The features are whole numbers, so the moments are exact, and a window's value is a function of its
labels alone. That keeps the test exactly valid.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np
from numpy.typing import NDArray

from contest_lib.data.arrays import Floats, Ints, offsets_of
from contest_lib.runtime.lookup import TICKS_PER_STEP
from contest_lib.statistics.gaussian import Gaussian

Int32s = NDArray[np.int32]
Float32s = NDArray[np.float32]

# The largest error of the kernel, as a share of its peak.
_TOLERANCE = 2.0**-15
_FINEST_SCALE = 2**20
# A moment must fit in 31 bits, and a feature needs about 12.
MAX_EVENTS_IN_WINDOW = 2**18


def rough_rank(kernel: Gaussian) -> float:
    """Estimate the number of features that the kernel needs, without computing them."""
    return 4.5 + 2.7 * kernel.window / kernel.bandwidth


@lru_cache(maxsize=32)
def feature_table(n_steps: int, span_in_bandwidths: float) -> Floats:
    """Return the features at `n_steps` + 1 even points of a span, of shape (points, rank).

    It is a pivoted Cholesky factorisation. With the kernel rounded first, and no BLAS, every
    processor gives the same bits.
    """
    distances = np.linspace(0, span_in_bandwidths, n_steps + 1)
    kernel = np.rint(np.exp(-0.5 * distances**2) * 2.0**32) / 2.0**32
    residual, points, pivot = np.ones(n_steps + 1), np.arange(n_steps + 1), n_steps // 2
    features: list[Floats] = []
    while residual[pivot] > _TOLERANCE:
        column = kernel[np.abs(points - pivot)]
        for feature in features:
            column -= feature * feature[pivot]
        features.append(column / np.sqrt(residual[pivot]))
        residual -= features[-1] ** 2
        pivot = int(residual.argmax())
    return np.column_stack(features)


@dataclass(frozen=True, eq=False)
class Features:
    """The features of the events in some windows, for a slide over them.

    Windows whose first events lie in one stretch, a window long, share a span. An event has an
    entry in each span that needs it.

    Attributes
    ----------
    event, step
        Shape (entries,): its event, and its place in the table of features.
    values
        Shape (entries, rank + 1): the features times `scale`, as even numbers so that half of a sum
        is whole. The last column is constant, and counts the events.
    first, stop
        Shape (windows,): each window's entries.
    totals
        Shape (windows, rank + 1): the sums of `values` over each window.
    table
        The features, unscaled, at every step of a span.
    """

    event: Ints
    step: Ints
    values: Int32s
    first: Ints
    stop: Ints
    totals: Ints
    table: Floats
    scale: int

    @classmethod
    def of(cls, kernel: Gaussian, ticks: Ints, fullest: int, first: Ints, stop: Ints) -> Self:
        """Compute the features for the slices `first:stop` of events at `ticks`. None may
        be empty.
        """
        n_steps = len(kernel.distances) - 1
        # The table has two points for each of the kernel's steps, to halve the rounding.
        table = feature_table(4 * n_steps, 2 * kernel.window / kernel.bandwidth)
        span = ticks[first] // (n_steps * TICKS_PER_STEP)
        heads = np.flatnonzero(np.diff(span, prepend=-1))
        low, high = first[heads], stop[np.append(heads[1:], len(first)) - 1]
        starts = offsets_of(high - low)
        event = np.arange(starts[-1]) + np.repeat(low - starts[:-1], high - low)
        within = ticks[event] - np.repeat(span[heads], high - low) * n_steps * TICKS_PER_STEP
        step = np.minimum((4 * within + TICKS_PER_STEP) // (2 * TICKS_PER_STEP), len(table) - 1)
        scale = min(2 ** (30 - fullest.bit_length()), _FINEST_SCALE)
        scaled = 2 * np.rint(table[step] * (scale / 2))
        values = np.column_stack([scaled, np.full(len(event), scale)]).astype(np.int32)
        shift = np.repeat(starts[:-1] - low, np.diff(heads, append=len(first)))
        before = np.zeros((len(event) + 1, values.shape[1]), np.int64)
        np.cumsum(values, axis=0, out=before[1:])
        first, stop = first + shift, stop + shift
        return cls(event, step, values, first, stop, before[stop] - before[first], table, scale)

    def null_means(self, shares: Floats) -> Int32s:
        """Return the null mean of each sample's sums of `values`.

        The shape is (windows, samples × (rank + 1)).
        """
        means = np.rint(shares[:, None] * self.totals[:, None, :])
        return np.asarray(means, np.int32).reshape(len(self.first), -1)


def value_scale(size: Ints) -> Floats:
    """Return the factor that makes the statistic of a window of `size` events fill 30 bits."""
    return 2.0**29 / np.maximum(size, 1).astype(np.float64) ** 2
