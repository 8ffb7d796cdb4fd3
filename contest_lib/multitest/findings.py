"""One record for each separate finding: where it is, and how large."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import numpy as np

from contest_lib.data.arrays import Floats, Ints
from contest_lib.data.observations import WindowCounts
from contest_lib.multitest.evidence import Evidence
from contest_lib.multitest.grouping import RegionGroup, RejectedWindows, join_groups, merge_regions
from contest_lib.multitest.regions import find_regions

_MAX_ROUNDS = 10
# Two close events would otherwise draw the search to a tiny interval with a huge rate.
_SHORTEST_SHARE_OF_WINDOW = 0.25


class Interval(NamedTuple):
    """It holds the rows `first:stop`."""

    start: float
    end: float
    first: int
    stop: int


@dataclass(frozen=True, eq=False)
class Finding:
    """On the scale where the null rate is constant. On a circle it may overhang the ends.

    Attributes
    ----------
    sample, sign
        The sample that it describes, and 1 for an excess of that, -1 for a deficit, 0 for neither.
    start, end
        They enclose its regions and `change`.
    change
        The maximum-likelihood ends of one constant change.
    peak
        The centre of its most extreme window, kept within `change`.
    windows
        The indices of the rejected segments of its direction that have a window within it.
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


def find_findings(evidence: Evidence, adjusted: Floats, alpha: float) -> list[Finding]:
    """The separate findings where the adjusted p-values are at most `alpha`, in order."""
    findings: list[Finding] = []
    for piece, regions in groupby(find_regions(evidence, adjusted, alpha), lambda one: one.piece):
        rejected = RejectedWindows.of(evidence, adjusted, alpha, piece)
        groups = join_groups(evidence, piece, merge_regions(evidence, list(regions)), rejected)
        findings += _describe(evidence, adjusted, piece, groups, rejected)
    return findings


def change_counts(evidence: Evidence, findings: Sequence[Finding]) -> WindowCounts:
    """What each finding holds between its onset and its offset."""
    start, end, first, stop = np.array([one.change for one in findings]).reshape(-1, 4).T
    return evidence.data.window_counts(first.astype(np.int64), stop.astype(np.int64), end - start)


def _describe(
    evidence: Evidence,
    adjusted: Floats,
    piece: int,
    groups: list[RegionGroup],
    rejected: RejectedWindows,
) -> Iterator[Finding]:
    start, end = np.array([(group.start, group.end) for group in groups]).T
    counted = evidence.between(np.full(len(groups), piece), start, end)
    low, high = _limits(evidence, piece, start, end)
    for index, group in enumerate(groups):
        sample, sign, limits = group.sample, group.sign, (low[index], high[index])
        fold = rejected.folds[group.strongest(rejected), sample]
        whole = Interval(group.start, group.end, counted.first[index], counted.stop[index])
        change = most_likely_ends(evidence, piece, sample, sign, fold, whole, limits)
        if index + 1 < len(groups):
            low[index + 1] = min(max(low[index + 1], change.end), start[index + 1])
        span = min(group.start, change.start), max(group.end, change.end)
        inside = rejected.inside(*span, sample, sign)
        centre = rejected.centre[rejected.strongest(inside, sample)]
        peak, segments = min(max(centre, change.start), change.end), rejected.segment[inside]
        yield Finding(piece, sample, sign, *span, change, peak, adjusted[segments].min(), segments)


def _limits(evidence: Evidence, piece: int, start: Floats, end: Floats) -> tuple[Floats, Floats]:
    """How far each group's ends may be sought: up to its neighbours, or to the piece's ends."""
    domain = evidence.data.domain
    first, last = domain.start[piece], domain.end[piece]
    if domain.circular:
        # The middle of the gap that the groups leave around the circle.
        first = (start[0] + end.max() - domain.lengths[piece]) / 2
        last = first + domain.lengths[piece]
    low = np.minimum(np.maximum.accumulate(np.append(first, end[:-1])), start)
    return low, np.maximum(np.append(start[1:], last), end)


def most_likely_ends(
    evidence: Evidence,
    piece: int,
    sample: int,
    sign: int,
    fold: float,
    group: Interval,
    limits: tuple[float, float],
) -> Interval:
    """The best interval within `limits` that meets `group`. The search begins at `fold`.

    It is `group` itself if no interval has a change in the direction `sign`.
    """
    data, effect = evidence.data, evidence.effect
    times, rows = data.change_points(piece, *limits)
    # Events at one position are all in or all out.
    is_edge = np.append(True, np.diff(times) > 0) | np.append(np.diff(times) > 0, True)
    times, rows = times[is_edge], rows[is_edge]
    running = data.window_counts(np.full_like(rows, rows[0]), rows, times - times[0])
    may_start, first_end = times < group.end, int(np.searchsorted(times, group.start))
    best, shortest = group, 0.0
    for _ in range(_MAX_ROUNDS if sign * np.log(fold) > 0 else 0):
        likelihood = effect.log_ratio(running, sample, fold)
        lowest = np.minimum.accumulate(np.where(may_start, likelihood, np.inf))
        high = first_end + int((likelihood - lowest)[first_end:].argmax())
        # Where the likelihood is flat, take the shorter interval.
        low = int(np.flatnonzero(likelihood[: high + 1] == lowest[high])[-1])
        found = Interval(times[low], times[high], rows[low], rows[high])
        if found == best or found.end - found.start <= shortest:
            break
        best, shortest = found, _SHORTEST_SHARE_OF_WINDOW * evidence.windows[0]
        fold = float(effect.fold_change(_difference(running, low, high), sample)[0])
    return best


def _difference(running: WindowCounts, low: int, high: int) -> WindowCounts:
    """The contents between two of the points to which `running` extends."""
    before, after = (WindowCounts._make(one[[at]] for one in running) for at in (low, high))
    counts, exposure = after.counts - before.counts, after.exposure - before.exposure
    return WindowCounts(before.stop, after.stop, counts, exposure)
