"""Combine the regions of one piece into groups, each of which becomes one finding.

Overlapping regions of one direction make a group. Two neighbouring groups of one direction are then
joined, unless the gap between them is long or its data favour the null. Last, a group is cut
wherever a deep valley parts two peaks, as between waves that never return to the null.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from contest_lib.data.arrays import Floats, Ints
from contest_lib.data.observations import WindowCounts
from contest_lib.multitest.evidence import Evidence
from contest_lib.multitest.regions import Region, region_counts

# A gap favours the null if its log-likelihood ratio, over the dispersion, is at most this.
JOIN_ABOVE = -2.0
# In sparse data no stretch favours the null, so distance itself counts against a change. For each
# length of a group that the change extends beyond it, this is taken off the log-likelihood ratio.
DISTANCE_COST = 0.5
# Whatever the data, a change extends no further than this multiple of a group's length.
MAX_REACH = 20
# A valley and its peaks must each lie this many standard errors from the fold change between them.
VALLEY_SCORE = 3.5


@dataclass(frozen=True, eq=False)
class RejectedWindows:
    """The rejected segments of one piece, over all widths, sorted by `last_start`.

    On a circle each segment has two more entries, a period earlier and a period later.

    Attributes
    ----------
    segment
        Shape (entries,), as are the positions: the segment's index in the evidence.
    centre
        The middle of the segment's centres.
    first_start, first_end, last_start, last_end
        The ends of the segment's first window, and those of its last.
    roots, folds
        Shape (entries, contrasts): the `standardised_roots`, and the fold changes.
    slack
        The distance below which two positions differ only by rounding.
    """

    segment: Ints
    centre: Floats
    first_start: Floats
    first_end: Floats
    last_start: Floats
    last_end: Floats
    roots: Floats
    folds: Floats
    slack: float

    @classmethod
    def of(cls, evidence: Evidence, adjusted: Floats, alpha: float, piece: int) -> Self:
        """Collect the segments of a piece whose adjusted p-values are at most `alpha`."""
        domain, columns = evidence.data.domain, []
        for segment, own in evidence.at_most(adjusted, alpha, piece):
            left, right = own.covered(domain)
            centre = (own.start + own.end) / 2
            columns.append((segment, centre, left, own.first_ends, own.last_starts, right))
        segment, *positions = map(np.concatenate, zip(*columns, strict=True))
        windows = evidence.window_counts(segment)
        roots = standardised_roots(evidence, windows, segment)
        folds = [evidence.effect.fold_change(windows, sample) for sample in range(roots.shape[1])]
        slack = 2 * domain.tolerance(evidence.windows[-1])
        entry: Ints | slice = slice(None)
        # On a line, the segments of one width are already in order.
        if len(columns) > 1 or domain.circular:
            shifts = domain.lengths[piece] * np.array([[-1], [0], [1]] if domain.circular else 0)
            order = np.argsort((positions[3] + shifts).ravel(), kind="stable")
            entry = order % len(segment)
            positions = [(one + shifts).ravel()[order] for one in positions]
        centre, left, first_end, last_start, right = positions
        places = centre, left, first_end, last_start, right
        return cls(segment[entry], *places, roots[entry], np.column_stack(folds)[entry], slack)

    def inside(self, start: float, end: float, sample: int, sign: int) -> Ints:
        """Return the entries that have a window within [start, end], and depart by this sign."""
        first = self.last_start.searchsorted(start - self.slack)
        stop = self._earliest_end.searchsorted(end + self.slack, side="right")
        found = first + np.flatnonzero(self.first_end[first:stop] <= end + self.slack)
        agreeing = found[sign * self.roots[found, sample] > 0]
        # A statistic other than the count can reject where the count points the other way.
        return agreeing if len(agreeing) else found

    def strongest(self, entries: Ints, sample: int) -> int:
        """Return the one of these entries in which the sample is furthest from the null."""
        return int(entries[np.abs(self.roots[entries, sample]).argmax()])

    @cached_property
    def _earliest_end(self) -> Floats:
        """Return, for each entry, the lowest `first_end` of that entry and all later ones."""
        return np.minimum.accumulate(self.first_end[::-1])[::-1].copy()


def standardised_roots(evidence: Evidence, windows: WindowCounts, segment: Ints) -> Floats:
    """Return the signed root deviances, divided by the root of the dispersion.

    `windows` has the counts of these segments. The result has shape (segments, contrasts).
    """
    effect = evidence.effect
    roots = np.column_stack([effect.root(windows, sample) for sample in range(effect.n_contrasts)])
    return np.asarray(roots / np.sqrt(evidence.dispersion_at(segment))[:, None])


@dataclass(frozen=True, eq=False)
class RegionGroup:
    """Regions of one direction, and the gaps between them. On a circle it may overhang the ends.

    Attributes
    ----------
    pattern
        The sign of the departure, or with k samples their residuals. Two groups have opposite
        directions if the dot product of their patterns is negative.
    gaps
        The length between `start` and `end` that lies in no region.
    """

    start: float
    end: float
    pattern: Floats
    gaps: float = 0.0

    @cached_property
    def sample(self) -> int:
        """Return the sample that stands out most."""
        return int(np.abs(self.pattern).argmax())

    @property
    def sign(self) -> int:
        return int(np.sign(self.pattern[self.sample]))

    @property
    def length(self) -> float:
        """Return the length that the group's regions cover."""
        return self.end - self.start - self.gaps

    def windows(self, rejected: RejectedWindows) -> Ints:
        """Return the entries of `rejected` that lie within the group, and share its direction."""
        return rejected.inside(self.start, self.end, self.sample, self.sign)

    def __or__(self, later: Self) -> Self:
        gaps = self.gaps + later.gaps + max(later.start - self.end, 0)
        pattern = self.pattern + later.pattern
        return replace(self, end=max(self.end, later.end), pattern=pattern, gaps=gaps)

    def shifted(self, by: float) -> Self:
        return replace(self, start=self.start + by, end=self.end + by)


def merge_regions(evidence: Evidence, regions: Sequence[Region]) -> list[RegionGroup]:
    """Merge the overlapping regions of one piece into groups, which are sorted by start.

    On a circle the first group is the one after the widest gap.
    """
    domain, piece = evidence.data.domain, regions[0].piece
    patterns = np.array([[region.sign] for region in regions], np.float64)
    if not evidence.effect.directed:
        patterns = evidence.effect.residuals(region_counts(evidence, regions))
    groups = [
        RegionGroup(one.start, one.end, own) for one, own in zip(regions, patterns, strict=True)
    ]
    slack = domain.tolerance(evidence.windows[-1])
    groups = _merge_overlapping(groups, slack)
    if not domain.circular:
        return groups
    length = float(domain.lengths[piece])
    groups = _merge_overlapping(_from_widest_gap(groups, float(domain.start[piece]), length), slack)
    return [replace(group, end=min(group.end, group.start + length)) for group in groups]


def join_groups(
    evidence: Evidence, piece: int, groups: list[RegionGroup], rejected: RejectedWindows
) -> list[RegionGroup]:
    """Join the neighbours whose change continues through their gap, the best joins first."""
    peaks: dict[RegionGroup, int] = {}
    while len(groups) > 1:
        for group in set(groups) - peaks.keys():
            peaks[group] = rejected.strongest(group.windows(rejected), group.sample)
        strongest = np.array([peaks[group] for group in groups])
        likelihood = _gap_likelihoods(evidence, piece, groups, strongest, rejected)
        padded = np.pad(likelihood, 1, constant_values=-np.inf)
        is_best = (likelihood > padded[:-2]) & (likelihood >= padded[2:])
        joins = np.flatnonzero(is_best & (likelihood > JOIN_ABOVE))
        if not len(joins):
            break
        for index in joins:
            groups[index] |= groups[index + 1]
        groups = [groups[index] for index in np.delete(np.arange(len(groups)), joins + 1)]
    return groups


def _gap_likelihoods(
    evidence: Evidence,
    piece: int,
    groups: Sequence[RegionGroup],
    peaks: Ints,
    rejected: RejectedWindows,
) -> Floats:
    """Return each gap's log-likelihood ratio, or -inf if its two neighbours may not be joined.

    The ratio compares half of the weaker neighbour's log fold change with the null. A group's fold
    change is that of its strongest window, whose entry is in `peaks`. Over the whole group it would
    be diluted, by as much as a window on either side, and gaps with no signal would then pass.
    """
    start, end, length = np.array([(group.start, group.end, group.length) for group in groups]).T
    pattern = np.array([group.pattern for group in groups])
    sample = np.abs(pattern).argmax(axis=1)
    fold = rejected.folds[peaks, sample]
    weaker = np.arange(len(groups) - 1) + (np.diff(np.abs(np.log(fold))) < 0)
    gap, longer = np.maximum(start[1:] - end[:-1], 0), np.maximum(length[:-1], length[1:])
    inside = evidence.between(np.full(len(gap), piece), end[:-1], np.maximum(start[1:], end[:-1]))
    likelihood = evidence.effect.log_ratio(inside, sample[weaker], np.sqrt(fold[weaker]))
    likelihood /= evidence.dispersion_at(rejected.segment[peaks[weaker]])
    likelihood -= DISTANCE_COST * gap / longer
    agree = (pattern[:-1] * pattern[1:]).sum(axis=1) >= 0
    are_near = gap <= MAX_REACH * longer + rejected.slack
    return np.where(agree & are_near, likelihood, -np.inf)


def split_groups(
    evidence: Evidence, piece: int, groups: list[RegionGroup], rejected: RejectedWindows
) -> list[RegionGroup]:
    """Cut the groups at their deep valleys, and return the parts in order."""
    parts, pending = [], groups[::-1]
    while pending:
        group = pending.pop()
        entries = group.windows(rejected)
        width = evidence.width_of(rejected.segment[entries])
        widths = np.flatnonzero(np.bincount(width))
        valleys = (_valley(evidence, group, entries[width == one], rejected) for one in widths)
        if (centre := next((one for one in valleys if one is not None), None)) is None:
            parts.append(group)
            continue
        # Counts in cells can be cut only at an edge.
        cut = float(evidence.data.change_points(piece, centre, centre)[0][0])
        gaps_before = group.gaps * (cut - group.start) / (group.end - group.start)
        pending.append(replace(group, start=cut, gaps=group.gaps - gaps_before))
        pending.append(replace(group, end=cut, gaps=gaps_before))
    return sorted(parts, key=lambda group: group.start)


def _valley(
    evidence: Evidence, group: RegionGroup, entries: Ints, rejected: RejectedWindows
) -> float | None:
    """Return the centre of the deepest valley among these windows of one width, if there is one.

    A valley has under half the log fold change of the peaks on both sides, and is clearly lower.
    """
    fold = rejected.folds[entries, group.sample]
    height = group.sign * np.log(fold)
    rim = np.minimum(np.maximum.accumulate(height), np.maximum.accumulate(height[::-1])[::-1])
    depth = np.where(height < rim / 2, rim - height, 0)
    if depth[low := int(depth.argmax())] <= 0:
        return None
    three = entries[[height[:low].argmax(), low, low + height[low:].argmax()]]
    centre = rejected.centre[three[1]]
    if rejected.last_end[three[0]] > centre or rejected.first_start[three[2]] < centre:
        return None
    # The variance of a count is about constant on the scale of its square root.
    between = ((np.sqrt(fold[low]) + np.exp(group.sign * rim[low] / 2)) / 2) ** 2
    segment = rejected.segment[three]
    roots = evidence.effect.root(evidence.window_counts(segment), group.sample, between)
    scores = group.sign * roots * [1, -1, 1] / np.sqrt(evidence.dispersion_at(segment))
    return float(centre) if scores.min() > VALLEY_SCORE else None


def _merge_overlapping(groups: Sequence[RegionGroup], slack: float) -> list[RegionGroup]:
    """Merge the groups that overlap and have one direction, and sort them by start."""
    merged: list[RegionGroup] = []
    reaching: list[int] = []
    for group in sorted(groups, key=lambda group: group.start):
        reaching = [index for index in reaching if group.start <= merged[index].end + slack]
        match = next((one for one in reaching if merged[one].pattern @ group.pattern >= 0), None)
        if match is None:
            reaching.append(len(merged))
            merged.append(group)
        else:
            merged[match] |= group
    return merged


def _from_widest_gap(
    groups: Sequence[RegionGroup], origin: float, length: float
) -> list[RegionGroup]:
    """Move a circle's groups by whole periods, so that the widest gap is the one around them."""
    start, end = np.array([(group.start, group.end) for group in groups]).T
    covered_until = np.maximum.accumulate(np.append(end.max() - length, end[:-1]))
    first = int((start - covered_until).argmax())
    # The data are unrolled for one period on either side, so the middle one must be near.
    shift = -length if start[first] > origin + length / 2 else 0.0
    return [group.shifted(shift + length * (index < first)) for index, group in enumerate(groups)]
