"""Combine the regions of one piece into separate findings.

Overlapping regions of one direction make a group. Two neighbouring groups of one direction are then
joined, unless the gap between them looks null.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np

from contest_lib.data.arrays import Floats, Ints
from contest_lib.data.observations import WindowCounts
from contest_lib.multitest.evidence import Evidence
from contest_lib.multitest.regions import Region, region_counts

# Two regions are one finding if the gap's log-likelihood ratio, over the dispersion, is above this.
JOIN_ABOVE = -2.0


@dataclass(frozen=True, eq=False)
class RejectedWindows:
    """An entry for each rejected segment, and on a circle for its copies a period either side.

    Attributes
    ----------
    segment
        Its index in the evidence.
    centre, last_start, first_end
        Its middle, where its last window starts, and where its first one ends. The entries are
        sorted by `last_start`.
    roots, folds
        Shape (entries, samples): as from `standardised_roots`, and the fold changes.
    slack
        The distance below which two positions differ only by rounding.
    """

    segment: Ints
    centre: Floats
    last_start: Floats
    first_end: Floats
    roots: Floats
    folds: Floats
    slack: float

    @classmethod
    def of(cls, evidence: Evidence, adjusted: Floats, alpha: float, piece: int) -> Self:
        domain, columns, n_before = evidence.data.domain, [], 0
        for segments, pvalues in zip(evidence.partitions, evidence.by_width(adjusted), strict=True):
            first, stop = np.searchsorted(segments.piece, [piece, piece + 1])
            rows = first + np.flatnonzero(pvalues[first:stop] <= alpha)
            own = segments.rows(rows)
            places = (own.start + own.end) / 2, own.last_starts, own.first_ends
            columns.append((n_before + rows, *places))
            n_before += len(segments)
        segment, *positions = map(np.concatenate, zip(*columns, strict=True))
        counted = evidence.window_counts(segment)
        roots = standardised_roots(evidence, counted, segment)
        folds = [evidence.effect.fold_change(counted, sample) for sample in range(roots.shape[1])]
        shifts = domain.lengths[piece] * np.array([[-1], [0], [1]] if domain.circular else [[0]])
        centre, last_start, first_end = ((one + shifts).ravel() for one in positions)
        order = np.argsort(last_start, kind="stable")
        entry, slack = order % len(segment), 2 * domain.tolerance(evidence.windows[-1])
        places = centre[order], last_start[order], first_end[order]
        return cls(segment[entry], *places, roots[entry], np.column_stack(folds)[entry], slack)

    def inside(self, start: float, end: float, sample: int, sign: int) -> Ints:
        """The entries with a window within [start, end], where the sample departs by this sign."""
        first = np.searchsorted(self.last_start, start - self.slack)
        stop = np.searchsorted(self._earliest_end, end + self.slack, side="right")
        found = first + np.flatnonzero(self.first_end[first:stop] <= end + self.slack)
        agreeing = found[sign * self.roots[found, sample] > 0]
        # A statistic other than the count can reject where the count points the other way.
        return agreeing if len(agreeing) else found

    def strongest(self, entries: Ints, sample: int) -> int:
        return int(entries[np.abs(self.roots[entries, sample]).argmax()])

    @cached_property
    def _earliest_end(self) -> Floats:
        """Of each entry and those after it."""
        return np.minimum.accumulate(self.first_end[::-1])[::-1]


def standardised_roots(evidence: Evidence, counted: WindowCounts, segment: Ints) -> Floats:
    """The signed root of the deviance over the root of the dispersion: shape (segments, samples).

    `counted` is what these segments hold. A test with a direction has one column.
    """
    effect = evidence.effect
    roots = np.column_stack([effect.root(counted, sample) for sample in range(effect.n_contrasts)])
    return np.asarray(roots / np.sqrt(evidence.dispersion_at(segment))[:, None])


@dataclass(frozen=True, eq=False)
class RegionGroup:
    """A union of regions. On a circle it may overhang the ends.

    `pattern` holds its sign, or with k samples their Pearson residuals. Two groups have opposite
    directions if the dot product of their patterns is negative.
    """

    start: float
    end: float
    pattern: Floats

    @property
    def sample(self) -> int:
        """The one that stands out most."""
        return int(np.abs(self.pattern).argmax())

    @property
    def sign(self) -> int:
        return int(np.sign(self.pattern[self.sample]))

    def strongest(self, rejected: RejectedWindows) -> int:
        """The entry of its most extreme window."""
        entries = rejected.inside(self.start, self.end, self.sample, self.sign)
        return rejected.strongest(entries, self.sample)

    def agrees_with(self, other: Self) -> bool:
        return bool(self.pattern @ other.pattern >= 0)

    def __or__(self, other: Self) -> Self:
        start, end = min(self.start, other.start), max(self.end, other.end)
        return replace(self, start=start, end=end, pattern=self.pattern + other.pattern)

    def shifted(self, by: float) -> Self:
        return replace(self, start=self.start + by, end=self.end + by)


def merge_regions(evidence: Evidence, regions: Sequence[Region]) -> list[RegionGroup]:
    """The groups of one piece's regions, in order. On a circle they begin after the widest gap."""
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
    """Join neighbours whose gap continues their change, the best join first."""
    while len(groups) > 1:
        likelihood = _gap_likelihoods(evidence, piece, groups, rejected)
        padded = np.pad(likelihood, 1, constant_values=-np.inf)
        is_best = (likelihood > padded[:-2]) & (likelihood >= padded[2:])
        joins = np.flatnonzero(is_best & (likelihood > JOIN_ABOVE))
        if not len(joins):
            break
        for index in joins[::-1]:
            groups = [*groups[:index], groups[index] | groups[index + 1], *groups[index + 2 :]]
    return groups


def _gap_likelihoods(
    evidence: Evidence, piece: int, groups: Sequence[RegionGroup], rejected: RejectedWindows
) -> Floats:
    """For each pair of neighbours, at the weaker of their fold changes. -inf if they disagree.

    A group's fold change is that of its strongest window. Over the whole group it is diluted, by as
    much as a window on either side, and long gaps with no signal would then pass.
    """
    start, end = np.array([(group.start, group.end) for group in groups]).T
    peaks = np.array([group.strongest(rejected) for group in groups])
    sample = np.array([group.sample for group in groups])
    fold = rejected.folds[peaks, sample]
    weaker = np.arange(len(groups) - 1) + (np.diff(np.abs(np.log(fold))) < 0)
    gaps = evidence.between(np.full(len(weaker), piece), end[:-1], np.maximum(start[1:], end[:-1]))
    likelihood = evidence.effect.log_ratio(gaps, sample[weaker], np.sqrt(fold[weaker]))
    likelihood /= evidence.dispersion_at(rejected.segment[peaks[weaker]])
    return np.where(
        [one.agrees_with(other) for one, other in pairwise(groups)], likelihood, -np.inf
    )


def _merge_overlapping(groups: Sequence[RegionGroup], slack: float) -> list[RegionGroup]:
    merged: list[RegionGroup] = []
    reaching: list[int] = []
    for group in sorted(groups, key=lambda group: group.start):
        reaching = [index for index in reaching if group.start <= merged[index].end + slack]
        match = next((index for index in reaching if merged[index].agrees_with(group)), None)
        if match is None:
            reaching.append(len(merged))
            merged.append(group)
        else:
            merged[match] |= group
    return merged


def _from_widest_gap(
    groups: Sequence[RegionGroup], origin: float, length: float
) -> list[RegionGroup]:
    """A circle's groups, moved by whole periods so that the widest gap is the one around them."""
    start, end = np.array([(group.start, group.end) for group in groups]).T
    covered_until = np.maximum.accumulate(np.append(end.max() - length, end[:-1]))
    first = int((start - covered_until).argmax())
    # The data are unrolled for one period on either side, so the middle one must be near.
    shift = -length if start[first] > origin + length / 2 else 0.0
    return [group.shifted(shift + length * (index < first)) for index, group in enumerate(groups)]
