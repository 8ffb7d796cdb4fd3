"""Benjamini-Hochberg weighted by length, which controls the false discovery rate.

With the segments sorted by p-value, and W_k the share of the centres in the first k,

    q_k = min over j ≥ k of p_j / β(W_j), capped at 1.

`wbh` has β(W) = W. `wby` has β(W) = max(W - δ, 0) / ln(1/δ) with δ = η/(10L), which holds under
any dependence (Blanchard, Delattre and Roquain 2014).
"""

from collections.abc import Callable

import numpy as np

from contest_lib.data.arrays import Floats, in_parts
from contest_lib.data.widths import WidthWeights
from contest_lib.multitest.evidence import Evidence


def step_up(
    pvalue: Floats, weight: Floats, shape: Callable[[Floats], Floats] = np.asarray
) -> Floats:
    """Return the adjusted p-values of the weighted step-up procedure whose shape function is β.

    They overwrite `weight`, and the work is done in parts, as a genome has millions of segments.
    """
    order, total, least = np.argsort(pvalue), 0.0, 1.0
    parts = in_parts(order)
    for rows in parts:
        cumulative = np.cumsum(np.append(total, weight[rows]))
        with np.errstate(divide="ignore"):
            weight[rows], total = pvalue[rows] / shape(cumulative[1:]), cumulative[-1]
    for rows in reversed(parts):
        running = np.minimum.accumulate(np.append(least, weight[rows[::-1]]))
        weight[rows[::-1]], least = running[1:], running[-1]
    return weight


def wbh(evidence: Evidence) -> Floats:
    return step_up(evidence.pvalue, _shares(evidence))


def wby(evidence: Evidence) -> Floats:
    return step_up(evidence.pvalue, _shares(evidence), lambda share: _reshaped(share, evidence))


def wbh_attainable(evidence: Evidence) -> float:
    """Return the smallest adjusted p-value, which needs every p-value to be at its floor."""
    return evidence.min_pvalue


def wby_attainable(evidence: Evidence) -> float:
    return min(evidence.min_pvalue / float(_reshaped(np.ones(1), evidence)[0]), 1.0)


def _shares(evidence: Evidence) -> Floats:
    """Return each segment's share of the centres. The widths have equal parts of a total of 1."""
    partitions, weight = evidence.partitions, np.empty(len(evidence.pvalue))
    factors = WidthWeights.equal(len(partitions)).factors
    for segments, own, factor in zip(partitions, evidence.by_width(weight), factors, strict=True):
        np.subtract(segments.end, segments.start, out=own)
        own /= own.sum() / factor
    return weight


def _reshaped(share: Floats, evidence: Evidence) -> Floats:
    """Apply the shape function β of `wby` to cumulative shares of the centres."""
    delta = evidence.windows[0] / evidence.data.domain.length / len(evidence.windows) / 10
    return np.maximum(share - delta, 0.0) / float(np.log(1 / delta))
