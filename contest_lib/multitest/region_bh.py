"""The false discovery rate over regions (after Siegmund, Zhang and Yakir 2011).

    q(x) = min over t ≥ p(x) of λ(t) / R(t), capped at 1

λ(t) is the number of regions expected with no signal, and R(t) the number found. A weak, long
signal breaks into many regions, which would pay for as many false ones elsewhere. So R(t) is at
most the number of regions that were separate findings at the threshold where they appeared.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from contest_lib.data.arrays import Bools, Floats, Ints, in_parts
from contest_lib.multitest import expected_regions
from contest_lib.multitest.evidence import Evidence
from contest_lib.multitest.grouping import JOIN_ABOVE
from contest_lib.multitest.regions import directions
from contest_lib.runtime.jit import compiled

# Where λ exceeds this share of the disjoint windows, q is above about 1/2, and is given as 1.
_MAX_SHARE_EXPECTED = 0.25
# The count of findings follows the counts of each width's regions.
_FINDINGS = -1


class _Windows(NamedTuple):
    """The windows of one piece, width and direction that may be rejected, in order of position.

    Every array has shape (windows,). A circle's windows are laid out on three periods.
    """

    segment: Ints
    left: Floats
    right: Floats
    is_copy: Bools

    def rows(self, index: Ints) -> "_Windows":
        return _Windows._make(column[index] for column in self)


def adjust(evidence: Evidence) -> Floats:
    """Return the adjusted p-value of every segment.

    R(t) changes only at the few windows that begin a region or connect two. Finding those takes
    one pass along the domain, and only they are sorted.
    """
    expected = expected_regions.by_resampling(evidence)
    n_disjoint = evidence.data.domain.length / evidence.windows[0]
    limit = max(_MAX_SHARE_EXPECTED * n_disjoint, 1)
    expected[(expected >= limit) | (evidence.pvalue >= 1)] = np.inf
    pieces = range(len(evidence.data.domain.start))
    if not (steps := [one for piece in pieces for one in _steps(evidence, expected, limit, piece)]):
        return np.ones(len(expected))
    segment, counter, change = map(np.concatenate, zip(*steps, strict=True))
    levels, level = np.unique(expected[segment], return_inverse=True)
    counts = np.zeros((len(evidence.partitions) + 1, len(levels)), np.int64)
    np.add.at(counts, (counter, level), change)
    counts = counts.cumsum(axis=1)
    found = np.maximum(np.minimum(counts[:-1].max(axis=0), counts[_FINDINGS]), 1)
    # While R(t) stays the same the ratio rises, so any later minimum lies at one of its steps.
    best_later = np.minimum.accumulate(np.append(levels / found, 1)[::-1])[::-1]
    # The adjusted p-values replace λ part by part, as a genome has millions of segments.
    for own in in_parts(expected):
        after = levels.searchsorted(own, side="right")
        np.minimum(own / found[after - 1], best_later[after], out=own)
    return expected


def attainable(evidence: Evidence) -> float:
    """Return the smallest adjusted p-value that one region can reach."""
    extremes = expected_regions.extremes(evidence)
    return extremes.attainable if extremes else 0.0


def _steps(
    evidence: Evidence, expected: Floats, limit: float, piece: int
) -> Iterator[tuple[Ints, Ints, Ints]]:
    """Yield the segments of one piece whose rejection changes a count, the count, and the change.

    Count i is that of the regions of width i, and count `_FINDINGS` that of separate findings.
    """
    for by_width in _candidates(evidence, expected, limit, piece).values():
        peaks = []
        for width, own in by_width.items():
            end, start = _stronger_neighbours(evidence, expected, own)
            slack = evidence.data.domain.tolerance(evidence.windows[width])
            # A window adds a region, less one for each region that it touches.
            change = 1 - (own.left <= end + slack) - (start <= own.right + slack).astype(np.int64)
            change += start <= end + slack
            rows = np.flatnonzero(change * ~own.is_copy)
            yield own.segment[rows], np.full(len(rows), width), change[rows]
            rows = np.flatnonzero((end < own.left) & (own.right < start) & ~own.is_copy)
            peaks.append((*own.rows(rows), end[rows], start[rows]))
        *columns, end, start = map(np.concatenate, zip(*peaks, strict=True))
        apart = _Windows._make(columns)
        for own in by_width.values() if len(by_width) > 1 else ():
            before, after = _stronger_neighbours(evidence, expected, own, apart)
            end, start = np.maximum(end, before), np.minimum(start, after)
        segment = apart.segment[_is_separate(evidence, piece, apart, end, start)]
        yield segment, np.full(len(segment), _FINDINGS), np.ones_like(segment)


def _candidates(
    evidence: Evidence, expected: Floats, limit: float, piece: int
) -> dict[int, dict[int, _Windows]]:
    """Return the windows of one piece that may be rejected, by direction and index of the width."""
    domain, found = evidence.data.domain, defaultdict[int, dict[int, _Windows]](dict)
    for segment, segments in evidence.at_most(expected, limit, piece):
        windows = _Windows(segment, *segments.covered(domain), np.zeros(len(segment), np.bool_))
        sign = directions(evidence, segments) if evidence.effect.directed else 0 * segment
        for direction in (-1, 0, 1):
            if not len(rows := np.flatnonzero(sign == direction)):
                continue
            own = windows.rows(np.tile(rows, 3 if domain.circular else 1))
            if domain.circular:
                shift = np.repeat([-1, 0, 1], len(rows)) * domain.lengths[piece]
                own = _Windows(own.segment, own.left + shift, own.right + shift, shift != 0)
            found[direction][int(evidence.width_of(segment[:1])[0])] = own
    return found


def _is_separate(
    evidence: Evidence, piece: int, peaks: _Windows, end: Floats, start: Floats
) -> Bools:
    """Return whether gaps that favour the null part each window from all stronger ones.

    The nearest stronger windows have their `end` on its left, and their `start` on its right.
    """
    effect, size = evidence.effect, len(end)
    is_apart = (end < peaks.left) & (peaks.right < start)
    low, high = np.r_[peaks.left, end, peaks.right], np.r_[peaks.right, peaks.left, start]
    # Each window comes first, and then those of its gaps that have a window beyond them.
    rows = np.flatnonzero(np.isfinite(high - low) & np.r_[np.ones(size, bool), is_apart, is_apart])
    windows = evidence.between(np.full(len(rows), piece), low[rows], high[rows])
    inside, gaps = windows.rows(slice(size)), windows.rows(slice(size, None))
    sample, owner = effect.leading_sample(inside), rows[size:] % max(size, 1)
    fold = effect.fold_change(inside, sample)
    likelihood = effect.log_ratio(gaps, sample[owner], np.sqrt(fold[owner]))
    is_null = likelihood <= JOIN_ABOVE * evidence.dispersion_at(peaks.segment[owner])
    is_apart[owner[~is_null]] = False
    return is_apart


def _stronger_neighbours(
    evidence: Evidence, expected: Floats, windows: _Windows, others: _Windows | None = None
) -> tuple[Floats, Floats]:
    """Find the nearest more significant one of `windows` on either side of each of `others`.

    By default the others are the windows themselves. It returns the end of the one on the left and
    the start of the one on the right, which are infinite where there is none.
    """
    size, ends = len(windows.segment), []
    for step, edge in ((1, windows.right), (-1, windows.left)):
        segment = np.ascontiguousarray(windows.segment[::step])
        nearest = np.arange(-1, size - 1)
        _skip_weaker(nearest, segment, nearest, segment, expected, evidence.pvalue)
        found = nearest[::step]
        if others is not None:
            place = windows.left.searchsorted(others.left)
            found = (place if step == 1 else size - place) - 1
            _skip_weaker(found, others.segment, nearest, segment, expected, evidence.pvalue)
        ends.append(np.append(edge[::step], -step * np.inf)[found])
    return ends[0], ends[1]


@compiled
def _skip_weaker(
    place: Ints, query: Ints, nearest: Ints, segment: Ints, expected: Floats, pvalue: Floats
) -> None:
    """Move each `place` back along `segment` until it is more significant than its `query`, or -1.

    `nearest` has the nearest earlier place that is more significant than each. It may be `place`
    itself, as it is filled in from the left. Ties go to the lower p-value, then the lower index.
    """
    for row in range(len(place)):
        at, own = place[row], query[row]
        while at >= 0:
            other = segment[at]
            if (expected[other], pvalue[other], other) < (expected[own], pvalue[own], own):
                break
            at = nearest[at]
        place[row] = at
