"""Confidence bounds on the findings' fold changes, by inverting the test.

A finding was chosen for being extreme, so its fold change is overstated. Its bound is the most
extreme fold change that one of its windows would still reject. The critical value allows for every
window of the scan, so that the bounds hold for all findings at once. Under a false discovery rate
it allows α failures for each finding (Benjamini and Yekutieli 2005).
"""

from collections.abc import Sequence

import numpy as np
from scipy import special

from contest_lib.data.arrays import Bools, Floats, Ints
from contest_lib.data.observations import WindowCounts
from contest_lib.multitest.evidence import Evidence
from contest_lib.multitest.expected_regions import critical_pvalues
from contest_lib.multitest.findings import Finding
from contest_lib.multitest.grouping import standardised_roots

# Only the windows of a finding that promise the best bounds are inverted.
_WINDOWS_INVERTED = 16
# A window with a larger p-value says nothing about where the test's threshold lies.
_NEAR_THRESHOLD = 0.02
_SEGMENTS_AT_ONCE = 2**15


def fold_bounds(
    evidence: Evidence, findings: Sequence[Finding], adjusted: Floats, alpha: float, controls: str
) -> Floats:
    """Return a bound on each finding's fold change.

    `controls` names the procedure's error rate. A bound is 1 if none of the finding's windows
    passes the critical value.
    """
    if not findings:
        return np.empty(0)
    owner = np.repeat(np.arange(len(findings)), [len(one.windows) for one in findings])
    segment = np.concatenate([one.windows for one in findings])
    sample, sign = np.array([(one.sample, one.sign) for one in findings])[owner].T
    windows, width = evidence.window_counts(segment), evidence.width_of(segment)

    failures = -np.log1p(-alpha) if controls == "fwer" else alpha * len(findings)
    normal = _normal_critical_values(evidence, failures)[width]
    side, scale = (sign < 0).astype(np.int64), np.sqrt(evidence.dispersion_at(segment))
    around = _around_threshold(evidence, adjusted <= alpha)
    accepted, rejected = (one[width, side] for one in around)
    # The trials' dispersion includes a gain that pairing or a baseline cancels. Then the test's own
    # threshold is lower, and is right, unless it was set by the rejected length.
    lowest = normal if controls == "fdr" else np.clip(rejected, normal / scale, normal)
    critical = scale * np.maximum(lowest, accepted)

    log_bounds = np.zeros(len(findings))
    best = _most_promising(evidence, windows, sample, sign, critical, owner)
    fold = evidence.effect.fold_at(windows.rows(best), sample[best], (sign * critical)[best])
    np.maximum.at(log_bounds, owner[best], sign[best] * np.log(fold))
    return np.exp(log_bounds * [one.sign for one in findings])


def _normal_critical_values(evidence: Evidence, failures: float) -> Floats:
    """Return each width's z, which `failures` separate null windows are expected to pass."""
    tails = 2 if evidence.alternative == "two-sided" else 1
    # With k samples, any one of them could have stood out.
    tails *= evidence.effect.n_contrasts
    return np.asarray(np.maximum(-special.ndtri(critical_pvalues(evidence, failures) / tails), 0))


def _around_threshold(evidence: Evidence, is_rejected: Bools) -> tuple[Floats, Floats]:
    """Return the largest accepted and the smallest rejected standardised root deviance.

    Both have shape (widths, 2): for an excess and for a deficit.
    """
    shape = len(evidence.partitions), 2
    accepted, rejected = np.zeros(shape), np.full(shape, np.inf)
    every = np.flatnonzero(is_rejected | (evidence.pvalue <= _NEAR_THRESHOLD))
    for near in np.split(every, range(_SEGMENTS_AT_ONCE, len(every), _SEGMENTS_AT_ONCE)):
        roots = standardised_roots(evidence, evidence.window_counts(near), near)
        width, passed = evidence.width_of(near), is_rejected[near]
        for side, own in enumerate([roots.max(axis=1), -roots.min(axis=1)]):
            np.maximum.at(accepted[:, side], width[~passed], own[~passed])
            np.minimum.at(rejected[:, side], width[passed & (own > 0)], own[passed & (own > 0)])
    return accepted, rejected


def _most_promising(
    evidence: Evidence,
    windows: WindowCounts,
    sample: Ints,
    sign: Ints,
    critical: Floats,
    owner: Ints,
) -> Ints:
    """Return the indices of each finding's best windows, by a normal approximation to the bound.

    Every array has an entry for each window. `owner` is its finding, and is ascending.
    """
    root = np.maximum(sign * evidence.effect.root(windows, sample), 1e-9)
    log_bound = sign * np.log(evidence.effect.fold_change(windows, sample)) * (1 - critical / root)
    cost = -np.where(root > critical, log_bound, -np.inf)
    starts = np.flatnonzero(np.diff(owner, prepend=-1))
    each = zip(starts, np.split(cost, starts[1:]), strict=True)
    return np.concatenate([at + own.argsort(kind="stable")[:_WINDOWS_INVERTED] for at, own in each])
