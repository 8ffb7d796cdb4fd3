"""Weigh several window widths against each other, and handle their partitions together."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from contest_lib.data.arrays import Floats, Ints
from contest_lib.data.domain import Domain
from contest_lib.data.partition import Partition

# The emptiest narrow window nearly always holds nothing, so its maximum hardly varies.
_MIN_SPREAD = 0.25


@dataclass(frozen=True, eq=False)
class WidthWeights:
    """Puts the windows of all widths on one scale: a value v becomes (v - offset) × scale.

    Each constructor is one rule for weighing the widths.

    Attributes
    ----------
    scale, offset
        Shape (widths, 2): for an excess and for a deficit.
    """

    scale: Floats
    offset: Floats

    @classmethod
    def of_factors(cls, factors: Floats) -> Self:
        """Multiply each width's values by its factor, in both directions."""
        return cls(np.column_stack([factors, factors]), np.zeros((len(factors), 2)))

    @classmethod
    def for_pvalues(cls, windows: Sequence[float]) -> Self:
        """Multiply p-values by the narrowest width over their own, as min-p does.

        Halving the width doubles the number of disjoint windows. Without this weighting, the narrow
        windows would take nearly all of α.
        """
        return cls.of_factors(min(windows) / np.array(windows))

    @classmethod
    def equal(cls, n_widths: int) -> Self:
        """Give every width an equal part of a total weight of 1, as weighted BH does."""
        return cls.of_factors(np.full(n_widths, 1 / n_widths))

    @classmethod
    def studentised(cls, pilot: Floats, alternative: str) -> Self:
        """Centre and scale the signed root z by its largest values in resamples, as max-T does.

        `pilot` holds the largest z and the largest -z, with shape (widths, 2, resamples).
        """
        tested = [alternative != "less", alternative != "greater"]
        mean = np.where(tested, pilot.mean(axis=2), np.inf)
        return cls(1 / np.maximum(pilot.std(axis=2), _MIN_SPREAD), mean)

    @property
    def factors(self) -> Floats:
        """Return each width's factor, for a rule that only multiplies."""
        return self.scale[:, 0]

    def per_segment(self, partitions: Sequence[Partition]) -> Floats:
        """Return the `factors`, repeated for every segment of their width."""
        return np.repeat(self.factors, list(map(len, partitions)))

    def score(self, root: Floats, width: Ints) -> Floats:
        """Return each window's weighted score, from its z and the index of its width."""
        excess = (root - self.offset[width, 0]) * self.scale[width, 0]
        deficit = (-root - self.offset[width, 1]) * self.scale[width, 1]
        return np.asarray(np.maximum(excess, deficit))

    def largest(self, maxima: Floats) -> Floats:
        """Return each resample's largest score, from an array of the shape of a pilot."""
        scores: Floats = (maxima - self.offset[..., None]) * self.scale[..., None]
        return np.asarray(scores.max(axis=(0, 1)))


def weighted_pvalues(pvalue: NDArray[Any], partitions: Sequence[Partition]) -> Floats:
    """Return the p-value of every segment times its width's factor."""
    weights = WidthWeights.for_pvalues([segments.window for segments in partitions])
    return np.asarray(pvalue * weights.per_segment(partitions))


def joined(partitions: Sequence[Partition]) -> tuple[Ints, Ints, Ints]:
    """Return every segment's `first` and `stop` and the index of its width, narrowest first."""
    first = np.concatenate([segments.first for segments in partitions])
    stop = np.concatenate([segments.stop for segments in partitions])
    return first, stop, np.repeat(np.arange(len(partitions)), list(map(len, partitions)))


def by_width(values: NDArray[Any], partitions: Sequence[Partition]) -> list[NDArray[Any]]:
    """Split an array with an entry for every segment into one for each width."""
    return np.split(values, np.cumsum(list(map(len, partitions)))[:-1])


def innermost(rejected: Sequence[Partition], domain: Domain) -> Iterator[tuple[Ints, Partition]]:
    """Yield, for each width, the parts of segments that hold no narrower rejected window.

    The segments lie on one piece, and the narrowest width comes first. The parts come with the rows
    of `rejected` that they were cut from.
    """
    for index, segments in enumerate(rejected):
        if not index:
            yield np.arange(len(segments)), segments
        else:
            yield segments.without(rejected[:index], domain)
