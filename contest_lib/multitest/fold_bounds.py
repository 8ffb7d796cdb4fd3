"""Confidence bounds on the findings' fold changes, by inverting the test.

A finding was chosen for being extreme, so its fold change is overstated. Its bound is the most
extreme fold change that one of its windows would still reject. The critical value allows for every
window of the scan, so that the bounds hold for all findings at once. Under a false discovery rate
it allows α failures for each finding (Benjamini and Yekutieli 2005).
"""

from collections.abc import Sequence
from functools import reduce

import numpy as np
from scipy import special

from contest_lib.data.arrays import Bools, Floats, Ints, in_parts
from contest_lib.multitest.evidence import Evidence
from contest_lib.multitest.expected_regions import critical_pvalues
from contest_lib.multitest.findings import Finding
from contest_lib.multitest.grouping import standardised_roots

# Only the windows of a finding that promise the best bounds are inverted.
_WINDOWS_INVERTED = 16
# A window with a larger p-value says nothing about where the test's threshold lies.
_NEAR_THRESHOLD = 0.02


def fold_bounds(
    evidence: Evidence, findings: Sequence[Finding], adjusted: Floats, alpha: float, controls: str
) -> Floats:
    """Return a bound on each finding's fold change.

    `controls` names the procedure's error rate. A bound is 1 if none of the finding's windows
    passes the critical value.
    """
    if not findings:
        return np.empty(0)
    failures = -np.log1p(-alpha) if controls == "fwer" else alpha * len(findings)
    normal = _normal_critical_values(evidence, failures)[:, None]
    is_rejected = adjusted <= alpha
    accepted = _extreme_roots(evidence, (evidence.pvalue <= _NEAR_THRESHOLD) & ~is_rejected)[1]
    # The trials' dispersion includes a gain that pairing or a baseline cancels. Then the test's own
    # threshold is lower, and is right, unless it was set by the rejected length.
    rejected = normal if controls == "fdr" else _extreme_roots(evidence, is_rejected)[0]
    # It has shape (widths, 2), and is on the scale of the standardised root.
    usual = np.maximum(np.minimum(rejected, normal), accepted)

    chosen = []
    for index, one in enumerate(findings):
        width, side = evidence.width_of(one.windows), int(one.sign < 0)
        scale = np.sqrt(evidence.dispersion_at(one.windows))
        critical = np.maximum(usual[width, side], normal[width, 0] / np.maximum(scale, 1))
        best = _most_promising(one, critical)
        chosen.append((np.full(len(best), index), one.windows[best], (scale * critical)[best]))
    owner, segment, critical = map(np.concatenate, zip(*chosen, strict=True))
    sample, sign = np.array([(one.sample, one.sign) for one in findings]).T
    windows = evidence.window_counts(segment)
    fold = evidence.effect.fold_at(windows, sample[owner], sign[owner] * critical)
    log_bounds = np.zeros(len(findings))
    np.maximum.at(log_bounds, owner, sign[owner] * np.log(fold))
    return np.asarray(np.exp(log_bounds * sign))


def _normal_critical_values(evidence: Evidence, failures: float) -> Floats:
    """Return each width's z, which `failures` separate null windows are expected to pass."""
    tails = 2 if evidence.alternative == "two-sided" else 1
    # With k samples, any one of them could have stood out.
    tails *= evidence.effect.n_contrasts
    return np.asarray(np.maximum(-special.ndtri(critical_pvalues(evidence, failures) / tails), 0))


def _extreme_roots(evidence: Evidence, is_chosen: Bools) -> tuple[Floats, Floats]:
    """Return the smallest positive and the largest standardised root of the chosen segments.

    Both have shape (widths, 2): for an excess and for a deficit.
    """
    shape = len(evidence.partitions), 2
    smallest, largest = np.full(shape, np.inf), np.zeros(shape)
    for segment in in_parts(np.flatnonzero(is_chosen)):
        roots = standardised_roots(evidence, evidence.window_counts(segment), segment)
        width = evidence.width_of(segment)
        # On so few columns, `max` and `min` are far slower.
        for side, own in enumerate([reduce(np.maximum, roots.T), -reduce(np.minimum, roots.T)]):
            np.minimum.at(smallest[:, side], width[own > 0], own[own > 0])
            np.maximum.at(largest[:, side], width, own)
    return smallest, largest


def _most_promising(finding: Finding, critical: Floats) -> Ints:
    """Return the indices of a finding's best windows, by a normal approximation to the bound."""
    root = np.maximum(finding.sign * finding.roots, 1e-9)
    log_bound = finding.sign * np.log(finding.folds) * (1 - critical / root)
    cost = -np.where(root > critical, log_bound, -np.inf)
    n_kept = min(_WINDOWS_INVERTED, len(cost))
    near = np.flatnonzero(cost <= np.partition(cost, n_kept - 1)[n_kept - 1])
    return np.asarray(near[cost[near].argsort(kind="stable")[:n_kept]])
