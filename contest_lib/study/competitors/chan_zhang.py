"""Reconstruct the scan of Chan and Zhang (2007), with unit weights. Their paper was not at hand.

With w the window's fraction of the domain, ψ = nw and z = (k - ψ)/√ψ, a count k with z ≥ 1 has the
adjusted p-value 1 - exp(-Λ), where

    Poisson tail   Λ = (1/w - 1) (k - ψ) exp{-[k ln(k/ψ) - k + ψ]} / √(2πk)
    normal tail    Λ = (1/w - 1) z φ(z)
"""

from collections.abc import Sequence

import numpy as np

from contest_lib.data.arrays import Floats
from contest_lib.data.partition import slide
from contest_lib.study.competitors.pooling import Interval, Sample, on_domain, pooled


def chan_zhang(
    samples: Sequence[Sample], window: float, gaussian: bool = False, domain: Interval = (0, 1)
) -> tuple[Floats, Floats]:
    """Return the edges of the segments of window centres, and each one's adjusted p-value."""
    events, fraction = pooled(samples[0], domain), window / (domain[1] - domain[0])
    edges, count = window_counts(events, fraction)
    return on_domain(edges, domain), scan_tail(count, len(events) * fraction, fraction, gaussian)


def window_counts(events: Floats, window: float) -> tuple[Floats, Floats]:
    """Return the window's count as a step function of its centre in (0, 1): edges and counts."""
    whole = np.array([0, len(events)]), np.zeros(1), np.ones(1)
    start, end, _, first, stop = slide(np.sort(events), *whole, window, 0.0)
    return np.append(start, end[-1]), (stop - first).astype(np.float64)


def scan_tail(count: Floats, mean: float, fraction: float, gaussian: bool) -> Floats:
    """Return the approximate chance that any window holds at least `count` events."""
    return -np.expm1(-expected_clumps(count, mean, fraction, gaussian))


def expected_clumps(count: Floats, mean: float, fraction: float, gaussian: bool) -> Floats:
    """Return Λ for each count, or infinity where z < 1. `mean` is ψ, and `fraction` is w."""
    clumps = np.full(len(count), np.inf)
    high = (count >= mean + np.sqrt(mean)) & (count > 0)
    k = count[high]
    if gaussian:
        z = (k - mean) / np.sqrt(mean)
        rate = z * np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
    else:
        rate = (k - mean) * np.exp(-(k * np.log(k / mean) - k + mean)) / np.sqrt(2 * np.pi * k)
    clumps[high] = (1 / fraction - 1) * rate
    return clumps
