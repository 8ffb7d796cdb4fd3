"""The false discovery rate over regions (after Siegmund, Zhang and Yakir 2011).

    q(x) = min over t ≥ p(x) of λ(t) / R(t), capped at 1

λ(t) is the number of regions expected with no signal, and R(t) the number found. A weak, long
signal breaks into many regions, which would pay for as many false ones elsewhere. So R(t) is at
most the number of regions that were separate findings at the threshold where they appeared.
"""

from typing import NamedTuple

import numpy as np

from contest_lib.data.arrays import Bools, Floats, Ints
from contest_lib.multitest import expected_regions
from contest_lib.multitest.evidence import Evidence
from contest_lib.multitest.grouping import JOIN_ABOVE
from contest_lib.multitest.regions import directions
from contest_lib.runtime.jit import compiled

# Where λ exceeds this share of the disjoint windows, q is above about 1/2, and is given as 1.
_MAX_SHARE_EXPECTED = 0.25


class _Windows(NamedTuple):
    """An entry for each window that may be rejected, the most significant first.

    On a circle each is followed by its copies, a period earlier and later.
    """

    segment: Ints
    width: Ints
    piece: Ints
    # Windows can share a region only if they have the same piece and direction.
    group: Ints
    left: Floats
    right: Floats
    is_copy: Bools

    def rows(self, index: Ints) -> "_Windows":
        return _Windows._make(column[index] for column in self)


def adjust(evidence: Evidence) -> Floats:
    expected = expected_regions.by_resampling(evidence)
    n_disjoint = evidence.data.domain.length / evidence.windows[0]
    is_candidate = (expected < max(_MAX_SHARE_EXPECTED * n_disjoint, 1)) & (evidence.pvalue < 1)
    chosen, adjusted = np.flatnonzero(is_candidate), np.ones(len(expected))
    if not len(chosen):
        return adjusted
    order = np.lexsort((evidence.pvalue[chosen], expected[chosen]))
    windows = _windows(evidence, chosen, order)
    found = np.minimum(_count_regions(evidence, windows), _count_findings(evidence, windows))
    levels, found = expected[chosen[order]], found[~windows.is_copy]
    # Windows that tie are rejected together.
    ratios = levels / np.maximum(found[np.searchsorted(levels, levels, side="right") - 1], 1)
    adjusted[chosen[order]] = np.minimum(np.minimum.accumulate(ratios[::-1])[::-1], 1)
    return adjusted


def attainable(evidence: Evidence) -> float:
    """For a single region."""
    extremes = expected_regions.extremes(evidence)
    return extremes.attainable if extremes else 0.0


def _windows(evidence: Evidence, chosen: Ints, order: Ints) -> _Windows:
    domain, bounds = evidence.data.domain, evidence.offsets
    columns = []
    for width, own in enumerate(np.split(chosen, np.searchsorted(chosen, bounds[1:-1]))):
        segments = evidence.partitions[width].rows(own - bounds[width])
        sign = directions(evidence, segments) if evidence.effect.directed else 0
        labels = np.full(len(own), width), segments.piece, 3 * segments.piece + sign
        columns.append((own, *labels, *segments.covered(domain), np.zeros(len(own), np.bool_)))
    windows = _Windows._make(map(np.concatenate, zip(*columns, strict=True))).rows(order)
    if not domain.circular:
        return windows
    windows = windows.rows(np.repeat(np.arange(len(order)), 3))
    shift = np.tile([0, -1, 1], len(order)) * domain.lengths[windows.piece]
    left, right = windows.left + shift, windows.right + shift
    return windows._replace(left=left, right=right, is_copy=shift != 0)


def _count_regions(evidence: Evidence, windows: _Windows) -> Ints:
    """After each window, the number of regions at the width that has the most."""
    most = np.zeros(len(windows.width), np.int64)
    for width, window in enumerate(evidence.windows):
        rows = np.flatnonzero(windows.width == width)
        own, slack = windows.rows(rows), evidence.data.domain.tolerance(window)
        before, after = _stronger_neighbours(own)
        end = np.where(before >= 0, own.right[before], -np.inf) + slack
        start = np.where(after >= 0, own.left[after], np.inf)
        # A window adds a region, less one for each that it touches.
        touched = (own.left <= end).astype(np.int64) + (start <= own.right + slack) - (start <= end)
        change = np.zeros_like(most)
        change[rows] = (1 - touched) * ~own.is_copy
        np.maximum(most, change.cumsum(), out=most)
    return most


def _count_findings(evidence: Evidence, windows: _Windows) -> Ints:
    """After each window, how many were parted from all stronger ones by gaps that look null."""
    before, after = _stronger_neighbours(windows)
    end = np.where(before >= 0, windows.right[before], -np.inf)
    start = np.where(after >= 0, windows.left[after], np.inf)
    rows = np.flatnonzero((end < windows.left) & (windows.right < start) & ~windows.is_copy)
    peaks = windows.rows(rows)
    counted = evidence.between(peaks.piece, peaks.left, peaks.right)
    sample = evidence.effect.leading_sample(counted)
    fold = evidence.effect.fold_change(counted, sample)
    is_new = np.zeros(len(before), np.bool_)
    is_new[rows] = True
    for low, high in ((end[rows], peaks.left), (peaks.right, start[rows])):
        at = np.flatnonzero(np.isfinite(high - low))
        gap = evidence.between(peaks.piece[at], low[at], high[at])
        likelihood = evidence.effect.log_ratio(gap, sample[at], np.sqrt(fold[at]))
        is_new[rows[at]] &= likelihood <= JOIN_ABOVE * evidence.dispersion_at(peaks.segment[at])
    return np.asarray(is_new.cumsum())


def _stronger_neighbours(windows: _Windows) -> tuple[Ints, Ints]:
    """Of the earlier entries in each window's group, the nearest on its left and on its right.

    Returns their indices, or -1 where there is none.
    """
    along = np.lexsort((windows.left, windows.group))
    place, reach = np.empty_like(along), np.empty_like(along)
    place[along] = reach[np.lexsort((windows.right, windows.group))] = np.arange(len(along))
    found = _largest_before(place, reach), _largest_before(len(place) - 1 - place, -place)
    before, after = (np.where(windows.group[one] == windows.group, one, -1) for one in found)
    return before, after


@compiled
def _largest_before(place: Ints, value: Ints) -> Ints:
    """For each entry, that with the largest value of the earlier ones at a lower place, or -1.

    `place` is a permutation. `tree` is a Fenwick tree of the entries seen so far.
    """
    found, tree = np.full(len(place), -1), np.full(len(place) + 1, -1)
    for entry in range(len(place)):
        node = place[entry]
        while node > 0:
            if tree[node] >= 0 and (found[entry] < 0 or value[tree[node]] > value[found[entry]]):
                found[entry] = tree[node]
            node -= node & -node
        node = place[entry] + 1
        while node < len(tree):
            if tree[node] < 0 or value[entry] > value[tree[node]]:
                tree[node] = entry
            node += node & -node
    return found
