"""Siegmund, Zhang and Yakir (2011) on m disjoint bins: a reconstruction, as for Chan and Zhang.

R(k) bins hold k events or more, and λ(k) are expected to: m P(Poisson(ψ) ≥ k), or m (1 - Φ(z)).
Among the counts with z = (k - ψ)/√ψ ≥ 1, the smallest with λ(k) ≤ α R(k) is the threshold.
"""

from collections.abc import Sequence

import numpy as np
from scipy import special

from contest_lib.core.arrays import Floats
from contest_lib.statistics.tails import poisson_pvalue


def szy(
    samples: Sequence[Floats], window: float, n_bins: int, gaussian: bool
) -> tuple[Floats, Floats]:
    counts, edges = np.histogram(samples[0], n_bins, (0.0, 1.0))
    mean, k = max(len(samples[0]), 1) / n_bins, np.arange(counts.max() + 1)
    z = (k - mean) / np.sqrt(mean)
    expected = n_bins * (special.ndtr(-z) if gaussian else poisson_pvalue(k, mean, "greater"))
    reached = np.cumsum(np.bincount(counts)[::-1])[::-1]
    least_alpha = np.where(z >= 1, np.minimum(expected / reached, 1.0), 1.0)
    return edges, np.minimum.accumulate(least_alpha)[counts]
