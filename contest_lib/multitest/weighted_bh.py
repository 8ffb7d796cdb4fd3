"""Benjamini-Hochberg weighted by length, which controls the false discovery rate.

With the segments sorted by p-value, and W_k the share of the centres in the first k,

    q_k = min over j ≥ k of p_j / β(W_j), capped at 1.

`wbh` has β(W) = W. `wby` has β(W) = max(W - δ, 0) / ln(1/δ) with δ = η/(10L), which holds under
any dependence (Blanchard, Delattre and Roquain 2014).
"""

from collections.abc import Callable

import numpy as np

from contest_lib.data.arrays import Floats
from contest_lib.data.widths import WidthWeights
from contest_lib.multitest.evidence import Evidence


def step_up(
    pvalue: Floats, weight: Floats, shape: Callable[[Floats], Floats] = np.asarray
) -> Floats:
    """The adjusted p-values of the weighted step-up procedure whose shape function is β."""
    order = np.argsort(pvalue, kind="stable")
    # In place, since a genome has millions of segments.
    ratios = pvalue[order]
    with np.errstate(divide="ignore"):
        ratios /= shape(np.cumsum(weight[order]))
    np.minimum.accumulate(ratios[::-1], out=ratios[::-1])
    adjusted = np.empty(len(order))
    adjusted[order] = np.minimum(ratios, 1.0, out=ratios)
    return adjusted


def wbh(evidence: Evidence) -> Floats:
    return step_up(evidence.pvalue, _shares(evidence))


def wby(evidence: Evidence) -> Floats:
    return step_up(evidence.pvalue, _shares(evidence), lambda share: _reshaped(share, evidence))


def wbh_attainable(evidence: Evidence) -> float:
    return evidence.min_pvalue


def wby_attainable(evidence: Evidence) -> float:
    return min(evidence.min_pvalue / float(_reshaped(np.ones(1), evidence)[0]), 1.0)


def _shares(evidence: Evidence) -> Floats:
    """Each segment's share of the centres. Every width has an equal part of the total, 1."""
    partitions = evidence.partitions
    factors = WidthWeights.equal(len(partitions)).factors
    return np.concatenate([one.share * f for one, f in zip(partitions, factors, strict=True)])


def _reshaped(share: Floats, evidence: Evidence) -> Floats:
    """The shape function β of `wby`."""
    delta = evidence.windows[0] / evidence.data.domain.length / len(evidence.windows) / 10
    return np.maximum(share - delta, 0.0) / float(np.log(1 / delta))
