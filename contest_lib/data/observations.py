"""The interface that events and counts in cells share, and the counts of intervals."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from contest_lib.data.arrays import Bools, Floats, Ints, Labels, offsets_of
from contest_lib.data.domain import Domain
from contest_lib.data.partition import Partition
from contest_lib.runtime.jit import compiled

_MAX_BINS = 2**17
# The counts before every so many rows are stored, so that any slice is counted in constant time.
_BLOCK = 64


class WindowCounts(NamedTuple):
    """The counts of several intervals: windows, regions, or the gaps between them.

    Attributes
    ----------
    first, stop
        Shape (intervals,): the slice of each interval's rows, in the unrolled data.
    counts
        Shape (intervals, samples): the number of events.
    exposure
        Shape (intervals,): each interval's length on the scale where the null rate is constant.
    """

    first: Ints
    stop: Ints
    counts: Ints
    exposure: Floats

    def rows(self, index: Ints | slice) -> "WindowCounts":
        """Return the counts of some of the intervals."""
        return WindowCounts._make(column[index] for column in self)


@dataclass(frozen=True, eq=False)
class Observations(ABC):
    """The pooled data of every sample, as rows that are sorted by piece and then by position.

    A row is one event of `Events`, or one trial's count in one cell of `Binned`. A window is a
    slice `first:stop` of the rows. A sample that came without trials is one trial.

    Attributes
    ----------
    position, piece, trial
        Shape (rows,). Positions are in their piece's own coordinates.
    sample_of_trial
        Shape (trials,), ascending. A trial may hold no event.
    """

    domain: Domain
    position: Floats
    piece: Ints
    trial: Ints
    sample_of_trial: Labels

    @abstractmethod
    def weights(self) -> Ints | None:
        """Return the number of events in each row, or None if it is always 1."""

    @abstractmethod
    def partition(self, window: float) -> Partition:
        """Divide the centres of windows of this width into segments with the same rows."""

    @abstractmethod
    def can_hold(self, window: float) -> Bools:
        """Return whether each piece is long enough for a window of this width."""

    @abstractmethod
    def steps_per_window(self, window: float) -> float:
        """Return about how often a window's counts change as it moves by its own width."""

    @abstractmethod
    def exposure(self, first: Ints, stop: Ints, length: Floats) -> Floats:
        """Return the lengths of intervals on the scale where the null rate is constant.

        The intervals hold the rows `first:stop`, and have these lengths on the domain.
        """

    @abstractmethod
    def change_points(self, piece: int, start: float, end: float) -> tuple[Floats, Ints]:
        """Return the positions in [start, end] where a change in the rate can be most likely.

        They are ascending, and come with the index of the first row after each.
        """

    @abstractmethod
    def between(self, start: float, end: float) -> Self:
        """Return the data in part of a domain of one piece, with that part as their domain."""

    @abstractmethod
    def bins(self, width: float) -> tuple[Ints, Floats]:
        """Cut the pieces, laid end to end, into disjoint bins of about this width.

        It returns the bin of each row, and each bin's exposure relative to their mean.
        """

    @property
    def n_rows(self) -> int:
        return len(self.position)

    @cached_property
    def sample(self) -> Labels:
        """Return the sample of each row."""
        return self.sample_of_trial[self.trial]

    @cached_property
    def offsets(self) -> Ints:
        """Return the offsets by which piece i holds the rows `offsets[i]:offsets[i + 1]`."""
        return np.searchsorted(self.piece, np.arange(len(self.domain.start) + 1))

    @cached_property
    def n_trials(self) -> Ints:
        """Return the number of trials in each sample."""
        return np.bincount(self.sample_of_trial)

    @cached_property
    def totals(self) -> Ints:
        """Return the number of events in each sample."""
        return self.count_by(self.sample, len(self.n_trials))

    @property
    def total(self) -> int:
        return int(self.totals.sum())

    def count_by(self, label: Ints | Labels, n_labels: int) -> Ints:
        """Count the events that have each label, given a label for each row."""
        return np.bincount(label, self.weights(), n_labels).astype(np.int64, copy=False)

    def count_before(self, chosen: Bools) -> Ints:
        """Return the number of events in the chosen rows before each row: shape (rows + 1,)."""
        weights = self.weights()
        return offsets_of(chosen if weights is None else weights * chosen)

    def counts(self, first: Ints, stop: Ints) -> Ints:
        """Count each sample's events in each slice `first:stop`, with shape (slices, samples)."""
        data, found = self.unrolled, np.zeros((len(first), len(self.n_trials)), np.int64)
        for sign, row in ((1, stop), (-1, first)):
            row = np.ascontiguousarray(row, np.int64)
            _add_counts_before(data.sample, data.weights(), data._checkpoints, row, sign, found)
        return found

    def window_counts(self, first: Ints, stop: Ints, length: Floats) -> WindowCounts:
        """Count the events in intervals that hold the rows `first:stop` and have these lengths."""
        return WindowCounts(
            first, stop, self.counts(first, stop), self.exposure(first, stop, length)
        )

    def histogram(self, width: float) -> Ints:
        """Count the events in the disjoint `bins`, with shape (bins, samples)."""
        index, exposure = self.bins(width)
        shape = len(exposure), len(self.n_trials)
        return self.count_by(index * shape[1] + self.sample, shape[0] * shape[1]).reshape(shape)

    def rank(self, position: Floats, piece: Ints) -> Ints:
        """Return the index of the first unrolled row after each position in its piece."""
        data = self.unrolled
        index = data.offsets[piece]
        for one in np.unique(piece):
            own = data.position[data.offsets[one] : data.offsets[one + 1]]
            index[piece == one] += np.searchsorted(own, position[piece == one], side="right")
        return index

    def take(self, index: Ints, piece: Ints, domain: Domain, shift: Floats | float = 0.0) -> Self:
        """Return these rows, moved by `shift` and placed in these pieces of another domain."""
        moved = self.position[index] + shift
        return replace(self, domain=domain, position=moved, piece=piece, trial=self.trial[index])

    def grouped(self, group: Ints) -> Self:
        """Return the data with each distinct value of `group`, of shape (trials,), as a sample."""
        sample: Any = np.unique(group, return_inverse=True)[1]
        return replace(self, sample_of_trial=sample)

    def on_pieces(self, kept: Bools) -> Self:
        """Return the data on the pieces that are kept."""
        if kept.all():
            return self
        index = np.flatnonzero(kept[self.piece])
        return self.take(index, offsets_of(kept)[self.piece[index]], self.domain.on_pieces(kept))

    @property
    def unrolled(self) -> Self:
        """Return the rows that windows slide over, which for a circle are three periods.

        Slices `first:stop` always refer to these.
        """
        return self._unrolled if self.domain.circular else self

    @cached_property
    def unrolling(self) -> tuple[Ints, Ints]:
        """Return each unrolled row's original row on the circle, and its period: -1, 0 or 1."""
        own = np.split(np.arange(self.n_rows), self.offsets[1:-1])
        index = np.concatenate([np.tile(one, 3) for one in own])
        return index, np.concatenate([np.repeat([-1, 0, 1], len(one)) for one in own])

    @cached_property
    def _unrolled(self) -> Self:
        index, period = self.unrolling
        piece, line = self.piece[index], replace(self.domain, circular=False)
        return self.take(index, piece, line, period * self.domain.lengths[piece])

    @cached_property
    def _checkpoints(self) -> Ints:
        """Return each sample's count before every `_BLOCK`-th row: shape (blocks, samples)."""
        found = np.zeros((self.n_rows // _BLOCK + 2, len(self.n_trials)), np.int64)
        _count_blocks(self.sample, self.weights(), found[1:])
        return found.cumsum(axis=0, out=found)

    def _n_bins(self, width: float) -> int:
        return int(np.clip(round(self.domain.length / width), 1, _MAX_BINS))


@compiled
def _count_blocks(sample: Labels, weight: Ints | None, found: Ints) -> None:
    """Add each row's events to its block and sample in `found`."""
    for row in range(len(sample)):
        found[row // _BLOCK, sample[row]] += 1 if weight is None else weight[row]


@compiled
def _add_counts_before(
    sample: Labels, weight: Ints | None, checkpoints: Ints, rows: Ints, sign: int, found: Ints
) -> None:
    """Add to `found` each sample's count before each of `rows`, times `sign`.

    It counts on from the previous row if that is near, so ascending rows are quickest.
    """
    running, reached = checkpoints[0].copy(), 0
    for index, target in enumerate(rows):
        if not 0 <= target <= len(sample):
            raise IndexError("a slice reaches beyond the data")
        if not target - target % _BLOCK <= reached <= target:
            reached = target - target % _BLOCK
            for one in range(len(running)):
                running[one] = checkpoints[target // _BLOCK, one]
        for row in range(reached, target):
            running[sample[row]] += 1 if weight is None else weight[row]
        reached = target
        for one in range(len(running)):
            found[index, one] += sign * running[one]
