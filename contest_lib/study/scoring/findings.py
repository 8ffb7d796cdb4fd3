"""Score the rows of `summary()` against the truth, and count the true regions that are found.

A design states its fold changes as `facts["changes"]`: a sorted list of (start, end, fold change).
It may add `facts["rate"]`: the first sample's events for each unit of length, without signal.
"""

from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from contest_lib.data import intervals
from contest_lib.data.arrays import Bools, Floats
from contest_lib.multitest import PROCEDURES
from contest_lib.multitest.fold_bounds import fold_bounds
from contest_lib.report.summary import summary_table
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


def findings_per_change(outcome: Outcome) -> ArrayLike:
    """Return the number of findings that meet a change, over the number of changes that they meet.

    It is above 1 if changes are broken up, and below 1 if separate changes are joined.
    """
    meets = _overlaps(outcome, [(one.start, one.end) for one in outcome.findings]) > 0
    return meets.any(axis=1).sum() / meets.any(axis=0).sum() if meets.any() else np.nan


def overshoot(outcome: Outcome) -> ArrayLike:
    """Return the greatest length of a true finding that lies in no change, in narrowest windows."""
    assert outcome.solution
    start, end = np.reshape([(one.start, one.end) for one in outcome.findings], (-1, 2)).T
    first, last, _ = np.reshape(outcome.dataset.facts.get("changes", []), (-1, 3)).T
    inside = intervals.overlap(start, end, intervals.union(first, last))
    outside = (end - start - inside)[inside > 0]
    return outside.max() / outcome.solution.evidence.windows[0] if len(outside) else np.nan


def excess_covered(outcome: Outcome) -> ArrayLike:
    """Return the share of the findings whose interval holds their true excess of events."""
    assert outcome.solution
    facts = outcome.dataset.facts
    if "rate" not in facts or not outcome.findings:
        return np.nan
    found = summary_table(outcome.solution, outcome.procedure, outcome.levels[0])
    rise = [facts["rate"] * (fold - 1) for *_, fold in facts["changes"]]
    true = _overlaps(outcome, found[["onset", "offset"]]) @ rise
    return float(((found["excess_low"] <= true) & (true <= found["excess_high"])).mean())


def any_bound_fails(outcome: Outcome) -> ArrayLike:
    """Return whether any finding's bound on the fold change is wrong."""
    return _failed_bounds(outcome).any() if "changes" in outcome.dataset.facts else np.nan


def bounds_failing(outcome: Outcome) -> ArrayLike:
    """Return the share of the findings whose bound is wrong, or 0 if there is no finding."""
    if "changes" not in outcome.dataset.facts:
        return np.nan
    return int(_failed_bounds(outcome).sum()) / max(len(outcome.findings), 1)


def _overlaps(outcome: Outcome, spans: ArrayLike) -> Floats:
    """Return the length that each (start, end) shares with each change: shape (spans, changes)."""
    start, end = np.reshape(np.asarray(spans), (-1, 2)).T[..., None]
    first, last, _ = np.reshape(outcome.dataset.facts.get("changes", []), (-1, 3)).T
    return np.asarray(np.maximum(np.minimum(end, last) - np.maximum(start, first), 0))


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
