"""Check that the baseline is steady, and that the trials last until the end of the domain."""

import numpy as np
from scipy import special

from contest_lib.data.arrays import Floats, Ints, offsets_of
from contest_lib.data.baseline import Baseline
from contest_lib.data.observations import Observations
from contest_lib.diagnostics import FALSE_WARNINGS
from contest_lib.statistics.deviance import signed_root

# An empty end is suspect if its chance under a steady rate is below exp(-_TOO_EMPTY).
_TOO_EMPTY = 20
_BINS = 16
# The runs of up to half the bins overlap, and are worth about this many tests for each bin.
_TESTS_PER_BIN = 4
_MIN_EVENTS = 10
_MIN_TRIALS = 5
# The shared rate is from the same trials, which raises the p-value.
_LEVEL_OF_ENDS = 3 * FALSE_WARNINGS
# Trials that end early must lower the rate in this last share of the domain.
_LAST_SHARE = 1 / 8


def empty_end(baseline: Baseline) -> str | None:
    """Return a warning if either end of the recording holds no event, as when trials were cut
    short.
    """
    own, step = baseline.events.position, baseline.step
    if step is None or len(own) < 2:
        return None
    whole, (first, last) = baseline.recorded.domain, baseline.recorded.position[[0, -1]]
    covered, found = min(baseline.end, last) - max(baseline.start, first) + step, []
    for start, end in ((whole.start[0], first), (last, whole.end[-1])):
        empty = max(end - start - step, 0)
        # If the rate were steady, the events of the two stretches would fall in either by length.
        unlikely = covered > 0 and len(own) * np.log1p(empty / covered) > _TOO_EMPTY
        # Bursts leave longer gaps than that allows, and show it within the baseline.
        if unlikely and empty > 2 * np.diff(own).max():
            found.append(f"from {baseline.show(start)} to {baseline.show(end)}")
    if not found:
        return None
    return (
        f"No event lies {' or '.join(found)}. If that time was not recorded, or was cut off, the "
        "result is wrong: keep the baseline and the domain within what was."
    )


def unsteady(baseline: Baseline) -> str | None:
    """Return a warning if some run of the baseline's bins departs from its mean rate.

    The scores are scaled by the dispersion between trials.
    """
    data = baseline.events
    index, exposure = data.bins(baseline.length / _BINS)
    n_bins, n_trials = len(exposure), len(data.sample_of_trial)
    if data.total < _MIN_EVENTS or n_bins < 2:
        return None
    table = data.count_by(data.trial * n_bins + index, n_trials * n_bins).reshape(n_trials, n_bins)
    before, exposed = np.pad(table, ((0, 0), (1, 0))).cumsum(axis=1), offsets_of(exposure) / n_bins
    # Every run of up to half the bins, in order of size.
    sizes = np.arange(1, n_bins // 2 + 1)
    kind, firsts = np.nonzero(np.arange(n_bins) + sizes[:, None] <= n_bins)
    stops = firsts + sizes[kind]
    counts, shares = before[:, stops] - before[:, firsts], exposed[stops] - exposed[firsts]
    roots = signed_root(counts.sum(axis=0), data.total * shares, data.total)
    scores = np.abs(roots) / np.sqrt(_dispersions(counts, before[:, -1], kind))[kind]
    df = (n_trials - 1) * (n_bins / sizes[kind] - 1) if n_trials > 1 else np.inf
    pvalues = 2 * special.stdtr(df, -scores)
    run = np.lexsort((stops, firsts, -scores, pvalues))[0]
    pvalue, first, stop = pvalues[run], firsts[run], stops[run]
    if pvalue * _TESTS_PER_BIN * n_bins >= FALSE_WARNINGS:
        return None
    held = table[:, first:stop].sum() / data.total
    share = exposed[stop] - exposed[first]
    start, end = (baseline.show(_position(data, exposed[edge])) for edge in (first, stop))
    return (
        f"The baseline is not steady: {held:.0%} of its events lie in the {share:.0%} of it from "
        f"{start} to {end}. So an ordinary rate in the domain can pass for a response. Give a "
        "`baseline` in which the rate is at rest, clear of any earlier response."
    )


def trials_end_early(data: Observations, baseline: Baseline) -> str | None:
    """Return a warning if the trials' last events come too early for the rate that all share.

    On the scale where the pooled events are uniform, the end of the domain is like any other
    time. The wait back from it to an event is then like that from a random time, bursts included.
    """
    recorded = baseline.recorded
    if baseline.start > data.domain.start[0] or not _ends_low(data, baseline):
        return None
    weights = recorded.weights()
    rows = np.arange(recorded.n_rows) if weights is None else np.flatnonzero(weights)
    pooled = recorded.count_before(np.ones(recorded.n_rows, np.bool_))
    # Events that tie share the rank of the last, so that a trial can reach the end.
    after = np.searchsorted(recorded.position, recorded.position[rows], "right")
    order = np.argsort(recorded.trial[rows], kind="stable")
    place, trial = pooled[after][order] / recorded.total, recorded.trial[rows][order]
    is_first, is_last = np.diff(trial, prepend=-1) > 0, np.diff(trial, append=trial[-1] + 1) > 0
    if is_last.sum() < _MIN_TRIALS:
        return None
    # A spacing s of n uniform events is Beta(1, n), so -n log(1 - s) is a standard exponential.
    size, slack = np.bincount(trial)[trial], 0.5 / recorded.total
    gaps = -size * np.log(1 + slack - np.where(is_first, place, np.diff(place, prepend=0)))
    waits = -(size * np.log(place))[is_last]
    # The moments of the wait from a random time, in a process with these gaps.
    gaps = np.maximum(gaps, slack)
    mean = (gaps**2).sum() / (2 * gaps.sum())
    variance = (gaps**3).sum() / (3 * gaps.sum()) - mean**2
    pvalue = special.gammaincc(len(waits) * mean**2 / variance, waits.sum() * mean / variance)
    if pvalue >= _LEVEL_OF_ENDS:
        return None
    return (
        "Some trials seem to end early: their last events come well before the others' do. The "
        "time after a trial's end passes for a deficit. End the domain where the shortest trial "
        "does, or give each trial's length in a column: trial_duration for aligned trials, or "
        "stop_time for onsets."
    )


def _dispersions(counts: Floats, totals: Floats, kind: Ints) -> Floats:
    """Return the dispersion of each `kind` of run, and at least 1.

    `counts` has shape (trials, runs), and is compared with binomial shares of the trials' totals.

    There is one for each `kind` of run, and none is below 1.
    """
    share = counts.sum(axis=0) / totals.sum()
    squares = np.bincount(kind, ((counts - np.outer(totals, share)) ** 2).sum(axis=0))
    spread = totals.sum() - totals @ totals / totals.sum()
    binomial = np.bincount(kind, share * (1 - share)) * spread
    return np.maximum(squares / np.where(binomial > 0, binomial, np.inf), 1)


def _position(data: Observations, share: float) -> float:
    """Return the point that lies this share of the way along the pieces, rounded for a message."""
    domain = data.domain
    piece = np.searchsorted(domain.line[1:-1], share * domain.length)
    point = domain.start[piece] + share * domain.length - domain.line[piece]
    return round(float(point), 3 - int(np.floor(np.log10(domain.length))))


def _ends_low(data: Observations, baseline: Baseline) -> bool:
    """Return whether the rate in the last part of the domain is below the baseline's."""
    counts, exposure = (
        data.histogram(width := _LAST_SHARE * data.domain.length),
        data.bins(width)[1],
    )
    length = data.domain.length * exposure[-1] / exposure.sum()
    return bool(counts[-1, 0] / length < baseline.events.total / baseline.length)
