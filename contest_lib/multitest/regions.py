"""Join the rejected centres into regions, which are of one of three kinds.

centres   the rejected centres themselves
windows   the union of the rejected windows that contain no narrower rejected window
points    the points that no accepted window of that width covers
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from contest_lib.data import intervals
from contest_lib.data.arrays import Bools, Floats, Ints
from contest_lib.data.observations import WindowCounts
from contest_lib.data.partition import Partition
from contest_lib.data.widths import innermost
from contest_lib.multitest.evidence import Evidence
from contest_lib.runtime.jit import compiled

Kind = Literal["windows", "centres", "points"]
KINDS: tuple[Kind, ...] = get_args(Kind)


@dataclass(frozen=True)
class Region:
    """A region, on the scale where the null rate is constant.

    Its counts are those of the rows `first:stop`, which lie in an interval of length `span`.
    `sign` is 1 for an excess, -1 for a deficit, and 0 for neither.
    """

    piece: int
    start: float
    end: float
    window: float
    first: int
    stop: int
    span: float
    sign: int
    adjusted_pvalue: float


def find_regions(
    evidence: Evidence, adjusted: Floats, alpha: float, kind: Kind = "windows"
) -> list[Region]:
    """Return the regions where the segments' adjusted p-values are at most `alpha`, in order."""
    domain = evidence.data.domain
    regions: list[Region] = []
    for piece in range(len(domain.start)):
        by_width = list(evidence.at_most(adjusted, alpha, piece))
        found = [segments for _, segments in by_width]
        kept: Iterable[tuple[Ints, Partition]] = ((np.arange(len(one)), one) for one in found)
        if kind == "windows":
            kept = innermost(found, domain)
        for (rows, rejected), (index, _) in zip(kept, by_width, strict=True):
            if len(rejected):
                regions += _merge(evidence, rejected, adjusted[index[rows]], kind)
    return sorted(regions, key=lambda region: (region.piece, region.start, region.window))


def count_meeting(regions: Sequence[Region], others: Sequence[Region]) -> int:
    """Count the `regions` that overlap any of `others`."""
    found = 0
    for piece in {region.piece for region in others}:
        own, cover = (
            np.array([(one.start, one.end) for one in some if one.piece == piece]).reshape(-1, 2).T
            for some in (regions, others)
        )
        met = intervals.overlap(own[0], own[1], intervals.union(cover[0], cover[1]))
        found += int(np.count_nonzero(met))
    return found


def region_counts(evidence: Evidence, regions: Sequence[Region]) -> WindowCounts:
    """Count the events in each region, or for regions of centres in their windows."""
    first, stop = np.array([(one.first, one.stop) for one in regions], np.int64).reshape(-1, 2).T
    span = np.array([region.span for region in regions])
    return evidence.data.window_counts(first, stop, span)


def directions(evidence: Evidence, rejected: Partition) -> Ints:
    """Label each segment with its direction. Segments share a region only if they share a label.

    The label is 1 for an excess and -1 for a deficit. With k samples there is no such direction, so
    a new label begins wherever the residuals correlate negatively with those just before.
    """
    if evidence.alternative != "two-sided":
        return np.full(len(rejected), 1 if evidence.alternative == "greater" else -1)
    length = np.full(len(rejected), rejected.window)
    windows = evidence.data.window_counts(rejected.first, rejected.stop, length)
    residuals = evidence.effect.residuals(windows)
    if evidence.effect.directed:
        return np.sign(residuals[:, 0]).astype(np.int64)
    follows_gap = np.append(False, rejected.start[1:] - rejected.end[:-1] > rejected.window)
    return _label_runs(residuals, follows_gap)


@compiled
def _label_runs(residuals: Floats, follows_gap: Bools) -> Ints:
    """Label the runs of rows of `residuals`, which has shape (segments, samples).

    A run ends at a gap, or at a row that correlates negatively with the run's sum so far.
    """
    labels, label, summed = np.empty(len(residuals), np.int64), 0, np.zeros(residuals.shape[1])
    for row in range(len(residuals)):
        product = 0.0
        for sample in range(len(summed)):
            product += residuals[row, sample] * summed[sample]
        if follows_gap[row] or product < 0:
            label += 1
            summed[:] = 0
        labels[row] = label
        for sample in range(len(summed)):
            summed[sample] += residuals[row, sample]
    return labels


def _merge(
    evidence: Evidence, rejected: Partition, pvalues: Floats, kind: Kind
) -> Iterator[Region]:
    """Join the rejected segments of one piece and one width into regions."""
    data, domain, piece = evidence.data, evidence.data.domain, int(rejected.piece[0])
    window, slack, size = rejected.window, domain.tolerance(rejected.window), len(rejected)
    period, length = np.zeros(size, np.int64), domain.lengths[piece]
    if domain.circular:
        rejected, pvalues = rejected.on_three_periods(length), np.tile(pvalues, 3)
        period = np.repeat([-1, 0, 1], size)
    n_rows = data.offsets[piece + 1] - data.offsets[piece]
    centres, covered = (rejected.start, rejected.end), rejected.covered(domain)
    reached = covered if kind == "windows" else centres
    starts, ends = rejected.uncovered(domain) if kind == "points" else reached
    labels = directions(evidence, rejected)
    groups = np.zeros_like(labels) if kind == "points" else labels
    order = np.argsort(groups, kind="stable")
    for members in np.split(order, np.flatnonzero(np.diff(groups[order])) + 1):
        heads = intervals.run_starts(reached[0][members], reached[1][members], slack)
        for run in np.split(members, heads[1:]):
            head, last = run[0], run[-1]
            is_whole_circle = period[last] - period[head] == 2
            if period[head] and not is_whole_circle:
                continue
            start, end = starts[head], ends[last]
            first, stop = rejected.first[head], rejected.stop[last] + n_rows * period[last]
            span = centres[1][last] - centres[0][head] + window
            if is_whole_circle:
                start, end = domain.start[piece], domain.end[piece]
            if kind == "points":
                span = end - start
                first, stop = data.rank(np.array([start, end]), np.full(2, piece))
            if domain.circular and span >= length:
                span, stop = length, first + n_rows
            if span > slack:
                is_mixed = kind == "points" and (labels[run] != labels[head]).any()
                sign = 0 if is_mixed else int(np.sign(labels[head]))
                yield Region(piece, start, end, window, first, stop, span, sign, pvalues[run].min())
