"""Find the separate findings of a procedure, and estimate where each change begins and ends."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import numpy as np

from contest_lib.data.arrays import Floats, Ints
from contest_lib.data.observations import WindowCounts
from contest_lib.multitest.evidence import Evidence
from contest_lib.multitest.grouping import (
    DISTANCE_COST,
    MAX_REACH,
    RegionGroup,
    RejectedWindows,
    join_groups,
    merge_regions,
    split_groups,
)
from contest_lib.multitest.regions import Region, find_regions

_MAX_ROUNDS = 10
# Two close events would otherwise draw the search to a tiny interval with a huge rate.
_SHORTEST_SHARE_OF_WINDOW = 0.25


class Interval(NamedTuple):
    """An interval of one piece, which holds the rows `first:stop` of the unrolled data."""

    start: float
    end: float
    first: int
    stop: int


@dataclass(frozen=True, eq=False)
class Finding:
    """One departure from the null.

    Positions are on the scale where the null rate is constant, and may overhang a circle's ends.

    Attributes
    ----------
    sample, sign
        The sample that it describes, and 1 for an excess of that, -1 for a deficit, 0 for neither.
    start, end
        The span that encloses its regions and `change`.
    change
        The most likely ends of one constant change: the onset and the offset.
    peak
        The centre of its most extreme window, kept within `change`.
    windows
        The indices of the rejected segments of its direction that have a window within the span.
    roots, folds
        For each of those, the sample's standardised root deviance and its fold change.
    """

    piece: int
    sample: int
    sign: int
    start: float
    end: float
    change: Interval
    peak: float
    adjusted_pvalue: float
    windows: Ints
    roots: Floats
    folds: Floats


def find_findings(
    evidence: Evidence, adjusted: Floats, alpha: float, known: Sequence[Region] | None = None
) -> list[Finding]:
    """Return the findings where the segments' adjusted p-values are at most `alpha`, in order.

    `known` has the regions at that level, if they were already found.
    """
    found = find_regions(evidence, adjusted, alpha) if known is None else known
    findings: list[Finding] = []
    for piece, regions in groupby(found, lambda one: one.piece):
        rejected = RejectedWindows.of(evidence, adjusted, alpha, piece)
        groups = join_groups(evidence, piece, merge_regions(evidence, list(regions)), rejected)
        groups = split_groups(evidence, piece, groups, rejected)
        findings += _describe(evidence, adjusted, piece, groups, rejected)
    return findings


def change_counts(evidence: Evidence, findings: Sequence[Finding]) -> WindowCounts:
    """Count the events of each finding between its onset and its offset."""
    start, end, first, stop = np.array([one.change for one in findings]).reshape(-1, 4).T
    return evidence.data.window_counts(first.astype(np.int64), stop.astype(np.int64), end - start)


def _describe(
    evidence: Evidence,
    adjusted: Floats,
    piece: int,
    groups: list[RegionGroup],
    rejected: RejectedWindows,
) -> Iterator[Finding]:
    """Turn each of one piece's groups into a finding."""
    start, end, length = np.array([(group.start, group.end, group.length) for group in groups]).T
    first, stop = (evidence.data.rank(side, np.full(len(groups), piece)) for side in (start, end))
    low, high = _limits(evidence, piece, start, end)
    low, high = (
        np.maximum(low, start - MAX_REACH * length),
        np.minimum(high, end + MAX_REACH * length),
    )
    for index, group in enumerate(groups):
        sample, sign, limits = group.sample, group.sign, (low[index], high[index])
        whole = Interval(group.start, group.end, first[index], stop[index])
        change = _most_likely_change(evidence, piece, group, rejected, limits) or whole
        if index + 1 < len(groups):
            low[index + 1] = min(max(low[index + 1], change.end), start[index + 1])
        span = min(group.start, change.start), max(group.end, change.end)
        inside = rejected.inside(*span, sample, sign)
        centre = rejected.centre[rejected.strongest(inside, sample)]
        peak, segments = min(max(centre, change.start), change.end), rejected.segment[inside]
        roots, folds = rejected.roots[inside, sample], rejected.folds[inside, sample]
        pvalue = adjusted[segments].min()
        yield Finding(piece, sample, sign, *span, change, peak, pvalue, segments, roots, folds)


def _limits(evidence: Evidence, piece: int, start: Floats, end: Floats) -> tuple[Floats, Floats]:
    """Return where each group's neighbours, or else the piece's ends, lie on either side of it."""
    domain = evidence.data.domain
    first, last = domain.start[piece], domain.end[piece]
    if domain.circular:
        # The circle is cut in the middle of the gap that the groups leave around it.
        first = (start[0] + end.max() - domain.lengths[piece]) / 2
        last = first + domain.lengths[piece]
    low = np.minimum(np.maximum.accumulate(np.append(first, end[:-1])), start)
    return low, np.maximum(np.append(start[1:], last), end)


def _most_likely_change(
    evidence: Evidence,
    piece: int,
    group: RegionGroup,
    rejected: RejectedWindows,
    limits: tuple[float, float],
) -> Interval | None:
    """Return the interval within `limits` that best fits one constant change of the group's sign.

    Every rejected window holds signal, so the interval must meet all of the group's windows. It is
    None if the strongest of those shows no change in that direction.

    At a given fold change the log-likelihood ratio is additive, so the best interval is a maximum
    subarray. The search alternates between that interval and the fold change within it.
    """
    data, effect, sample = evidence.data, evidence.effect, group.sample
    entries = group.windows(rejected)
    strongest = rejected.strongest(entries, sample)
    fold = rejected.folds[strongest, sample]
    times, rows = data.change_points(piece, *limits)
    # Events at one position are all in or all out.
    differs = times[1:] > times[:-1]
    is_edge = np.append(True, differs) | np.append(differs, True)
    times, rows = times[is_edge], rows[is_edge]
    running = data.window_counts(np.full_like(rows, rows[0]), rows, times - times[0])
    may_start = times <= rejected.first_end[entries].min() + rejected.slack
    may_end = times >= rejected.last_start[entries].max() - rejected.slack
    # To touch the strongest window is not enough.
    may_start &= times < rejected.last_end[strongest]
    first_end = int((may_end & (times > rejected.first_start[strongest])).argmax())
    beyond = np.minimum(times - group.start, 0) + np.maximum(times - group.end, 0)
    dispersion = evidence.dispersion_at(rejected.segment[[strongest]])
    cost = beyond * (DISTANCE_COST * dispersion / group.length)
    best, shortest = None, 0.0
    for _ in range(_MAX_ROUNDS if group.sign * np.log(fold) > 0 else 0):
        likelihood = effect.log_ratio(running, sample, fold) - cost
        at_start = np.where(may_start, likelihood, np.inf)
        lowest = np.minimum.accumulate(at_start)
        high = first_end + int((likelihood - lowest)[first_end:].argmax())
        # Where the likelihood is flat, take the shorter interval.
        low = int(np.flatnonzero(at_start[: high + 1] == lowest[high])[-1])
        found = Interval(times[low], times[high], rows[low], rows[high])
        if found == best or found.end - found.start <= shortest:
            break
        best, shortest = found, _SHORTEST_SHARE_OF_WINDOW * evidence.windows[0]
        fold = float(effect.fold_change(_difference(running, low, high), sample)[0])
    return best


def _difference(running: WindowCounts, low: int, high: int) -> WindowCounts:
    """Return the counts between the ends of two intervals of `running`, which share their start."""
    before, after = (running.rows(slice(at, at + 1)) for at in (low, high))
    counts, exposure = after.counts - before.counts, after.exposure - before.exposure
    return WindowCounts(before.stop, after.stop, counts, exposure)
