"""Reconstruct the FDR scan of Siegmund, Zhang and Yakir (2011), whose paper was not at hand.

Among the counts k with z = (k - ψ)/√ψ ≥ 1, the smallest with λ(k) ≤ α R(k) is the threshold.

    on m bins   R(k) bins hold k events or more; λ(k) = m P(Poisson(ψ) ≥ k), or m (1 - Φ(z))
    sliding     the windows with k events or more make R(k) regions; λ(k) is Chan and Zhang's Λ
"""

from collections.abc import Sequence

import numpy as np
from scipy import special

from contest_lib.data import intervals
from contest_lib.data.arrays import Floats
from contest_lib.statistics.tails import poisson_pvalue
from contest_lib.study.competitors.chan_zhang import expected_clumps, window_counts
from contest_lib.study.competitors.pooling import Interval, Sample, on_domain, pooled


def szy(
    samples: Sequence[Sample], window: float, n_bins: int, gaussian: bool, domain: Interval = (0, 1)
) -> tuple[Floats, Floats]:
    """Return the edges of `n_bins` bins, and the smallest level at which each is rejected."""
    counts, edges = np.histogram(pooled(samples[0], domain), n_bins, (0.0, 1.0))
    mean, k = max(counts.sum(), 1) / n_bins, np.arange(counts.max() + 1)
    z = (k - mean) / np.sqrt(mean)
    expected = n_bins * (special.ndtr(-z) if gaussian else poisson_pvalue(k, mean, "greater"))
    reached = np.cumsum(np.bincount(counts)[::-1])[::-1]
    least_alpha = np.where(z >= 1, np.minimum(expected / reached, 1.0), 1.0)
    return on_domain(edges, domain), np.minimum.accumulate(least_alpha)[counts]


def szy_clumps(
    samples: Sequence[Sample], window: float, domain: Interval = (0, 1)
) -> tuple[Floats, Floats]:
    """Return the segments of window centres, and the smallest level at which each is rejected."""
    events, window = pooled(samples[0], domain), window / (domain[1] - domain[0])
    edges, count = window_counts(events, window)
    k = np.arange(count.max() + 1)
    least_alpha = expected_clumps(k, len(events) * window, window, gaussian=False)
    for threshold in np.flatnonzero(np.isfinite(least_alpha)):
        high = count >= threshold
        least_alpha[threshold] /= len(
            intervals.run_starts(edges[:-1][high], edges[1:][high], window)
        )
    adjusted = np.minimum.accumulate(np.minimum(least_alpha, 1.0))[count.astype(np.int64)]
    return on_domain(edges, domain), adjusted
