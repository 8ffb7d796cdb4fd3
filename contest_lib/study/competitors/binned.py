"""Run an exact binomial test in each of the domain's disjoint bins, of about a window's width."""

from collections.abc import Sequence

import numpy as np

from contest_lib.data.arrays import Floats
from contest_lib.multitest.weighted_bh import step_up
from contest_lib.statistics.base import Alternative
from contest_lib.statistics.tails import binomial_pvalue
from contest_lib.study.competitors.pooling import Interval, Sample, on_domain, pooled


def bonferroni(
    samples: Sequence[Sample], window: float, alternative: Alternative, domain: Interval = (0, 1)
) -> tuple[Floats, Floats]:
    """Return the bins' edges, and their p-values with Bonferroni's correction."""
    edges, pvalues = _test_bins(samples, window, alternative, domain)
    return on_domain(edges, domain), np.minimum(pvalues * len(pvalues), 1.0)


def benjamini_hochberg(
    samples: Sequence[Sample], window: float, alternative: Alternative, domain: Interval = (0, 1)
) -> tuple[Floats, Floats]:
    """Return the bins' edges, and their p-values with Benjamini and Hochberg's correction."""
    edges, pvalues = _test_bins(samples, window, alternative, domain)
    return on_domain(edges, domain), step_up(pvalues, np.diff(edges))


def _test_bins(
    samples: Sequence[Sample], window: float, alternative: Alternative, domain: Interval
) -> tuple[Floats, Floats]:
    """Return the bins' edges on (0, 1), and each bin's unadjusted p-value."""
    n_bins = max(round((domain[1] - domain[0]) / window), 2)
    counts, edges = np.histogram(pooled(samples[0], domain), n_bins, (0.0, 1.0))
    if len(samples) == 1:
        shares = 1 / n_bins, 1 - 1 / n_bins
        return edges, binomial_pvalue(counts, counts.sum(), shares, alternative)
    totals = counts + np.histogram(pooled(samples[1], domain), edges)[0]
    return edges, binomial_pvalue(counts, totals, (0.5, 0.5), alternative)
