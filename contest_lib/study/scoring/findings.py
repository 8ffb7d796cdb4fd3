"""Score the rows of `summary()` against the truth, and count the true regions that are found.

A design states its fold changes as `facts["changes"]`: a sorted list of (start, end, fold change).
"""

from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from contest_lib.data import intervals
from contest_lib.data.arrays import Bools
from contest_lib.multitest import PROCEDURES
from contest_lib.multitest.fold_bounds import fold_bounds
from contest_lib.study.scoring.numeric import signal_as_numbers
from contest_lib.study.scoring.outcome import Outcome, signal_as_tested
from contest_lib.study.scoring.truth import Truth


def regions_found(outcome: Outcome) -> ArrayLike:
    """Return the share of the signal's intervals that a rejected window or bin meets."""
    dataset, truth, solution = outcome.dataset, outcome.truth, outcome.solution
    signal = signal_as_tested(dataset, solution) if solution else signal_as_numbers(dataset)
    if not len(signal):
        return np.nan
    start, end = np.array(signal, np.float64).T
    chosen = ((outcome.adjusted <= level) & (truth.signal > 0) for level in outcome.levels)
    unions = (intervals.union(truth.low[rows], truth.high[rows]) for rows in chosen)
    return [np.mean(intervals.overlap(start, end, union) > truth.tolerance) for union in unions]


def finding_fdr(outcome: Outcome) -> ArrayLike:
    """Return the share of the findings that hold no signal, or 0 if there is no finding."""
    assert outcome.solution
    start, end = np.array([(one.start, one.end) for one in outcome.findings]).reshape(-1, 2).T
    truth = Truth.of_stretches(start, end, signal_as_tested(outcome.dataset, outcome.solution))
    return np.count_nonzero(truth.null) / max(len(start), 1)


def right_findings(outcome: Outcome) -> ArrayLike:
    """Return whether there is one finding for each run of touching changes of one direction."""
    if (changes := outcome.dataset.facts.get("changes")) is None:
        return np.nan
    continued = sum(
        later[0] <= earlier[1] and (later[2] > 1) == (earlier[2] > 1)
        for earlier, later in pairwise(changes)
    )
    return len(outcome.findings) == len(changes) - continued


def any_bound_fails(outcome: Outcome) -> ArrayLike:
    """Return whether any finding's bound on the fold change is wrong."""
    return _failed_bounds(outcome).any() if "changes" in outcome.dataset.facts else np.nan


def bounds_failing(outcome: Outcome) -> ArrayLike:
    """Return the share of the findings whose bound is wrong, or 0 if there is no finding."""
    if "changes" not in outcome.dataset.facts:
        return np.nan
    return int(_failed_bounds(outcome).sum()) / max(len(outcome.findings), 1)


def _failed_bounds(outcome: Outcome) -> Bools:
    """Return whether each finding's bound is further from 1 than every true fold in its span."""
    assert outcome.solution
    findings, controls = outcome.findings, PROCEDURES[outcome.procedure].controls
    evidence, level = outcome.solution.evidence, outcome.levels[0]
    failed = []
    for one, bound in zip(
        findings, fold_bounds(evidence, findings, outcome.adjusted, level, controls), strict=True
    ):
        changes = outcome.dataset.facts["changes"]
        met = [fold for start, end, fold in changes if start < one.end and one.start < end]
        failed.append(all(one.sign * (bound - fold) > 0 for fold in [1, *met]))
    return np.array(failed, np.bool_)
