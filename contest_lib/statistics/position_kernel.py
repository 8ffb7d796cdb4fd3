"""Kernel statistics for the homogeneity test, on the domain scaled to length 1.

Over the events of the window, f(T) = Σ K(T - T') / (n - 1) for T' ≠ T, and U = Σ f(T) / n.

                kernel                        kernel-printed
    two-sided   |U - c|                       |U - η|
    greater     Σ max(f(T)/m(T), 1) / n       Σ max(f(T), 1) / n
    less        -Σ min(f(T)/m(T), 1) / n      not defined

c and m(T) are the null means of U and f(T). The paper's printed forms take their limits as the
bandwidth goes to 0. So that m(T) is constant on a segment, it is taken over the span of width η
centred midway between the window's first and last event.
"""

import numpy as np
from scipy import special

from contest_lib.data.arrays import Floats, Ints
from contest_lib.data.partition import slide
from contest_lib.runtime.jit import compiled
from contest_lib.runtime.lookup import look_up
from contest_lib.statistics.base import Alternative
from contest_lib.statistics.gaussian import Gaussian

_SCALE = 2**24
_SIGNS = {"greater": 1, "less": -1, "two-sided": 0}


class PositionKernel:
    tail: Alternative = "greater"

    def __init__(
        self,
        kernel: Gaussian,
        length: float,
        totals: tuple[float, float],
        alternative: Alternative,
        printed: bool,
    ) -> None:
        """Tabulate the kernel. `totals` is (n, n - 1), or the expected total twice."""
        self._kernel, self._total, self._sign = kernel, totals[0], _SIGNS[alternative]
        self._weights = kernel.weights(_SCALE)
        self._to_density = kernel.peak * length / _SCALE / totals[1]
        window, bandwidth = kernel.window, kernel.bandwidth
        # Entry d is for an event at d/2 from the middle of the span.
        mass = special.ndtr((window - kernel.distances) / (2 * bandwidth)) - special.ndtr(
            -(window + kernel.distances) / (2 * bandwidth)
        )
        self._to_ratio = self._to_density / (np.ones_like(mass) if printed else mass)
        reach = window / bandwidth
        double_integral = window * special.erf(reach / np.sqrt(2)) + (
            bandwidth * np.sqrt(2 / np.pi) * np.expm1(-(reach**2) / 2)
        )
        self._centre = float(window if printed else double_integral) / length

    def values(self, position: Floats, first: Ints, stop: Ints) -> Floats:
        ticks = self._kernel.ticks(position)
        sums = _sum_over_windows(ticks, self._weights, self._to_ratio, self._sign, first, stop)
        if self._sign:
            return sums / self._total
        return np.abs(sums * self._to_density / self._total - self._centre)

    def extremes(
        self, position: Floats, offsets: Ints, starts: Floats, ends: Floats, tolerance: float
    ) -> tuple[Floats, Floats]:
        _, _, piece, first, stop = slide(
            position, offsets, starts, ends, self._kernel.window, tolerance
        )
        return _extremes_by_piece(self.values(position, first, stop), piece, len(starts))


@compiled
def _extremes_by_piece(values: Floats, piece: Ints, n_pieces: int) -> tuple[Floats, Floats]:
    least, greatest = np.full(n_pieces, np.inf), np.full(n_pieces, -np.inf)
    for row, one in enumerate(piece):
        least[one], greatest[one] = min(least[one], values[row]), max(greatest[one], values[row])
    return least, greatest


@compiled
def _sum_over_windows(
    ticks: Ints, weights: Floats, to_ratio: Floats, sign: int, first: Ints, stop: Ints
) -> Floats:
    """Return each window's Σ max(sign × ratio, sign), or for sign 0 the sum of its pairs'
    weights.
    """
    out, f = np.zeros(len(first)), np.zeros(len(ticks))
    pairs, left, entered = 0, 0, 0
    for row in range(len(first)):
        if first[row] >= entered:
            pairs, left, entered = 0, first[row], first[row]
        for event in range(left, first[row]):
            pairs -= 2 * int(f[event])
            for other in range(np.uint64(event + 1), np.uint64(entered)):
                f[other] -= look_up(weights, ticks[other] - ticks[event])
        left = first[row]
        for event in range(entered, stop[row]):
            own, tick = 0.0, ticks[event]
            for other in range(np.uint64(left), np.uint64(event)):
                weight = look_up(weights, tick - ticks[other])
                f[other] += weight
                own += weight
            f[event] = own
            pairs += 2 * int(own)
        entered = stop[row]
        if sign == 0:
            out[row] = pairs
        elif left < entered:
            total, both_ends = 0.0, ticks[left] + ticks[entered - 1]
            for other in range(np.uint64(left), np.uint64(entered)):
                ratio = f[other] * look_up(to_ratio, abs(2 * ticks[other] - both_ends))
                total += max(sign * ratio, float(sign))
            out[row] = total
    return out
