"""What events and counts have in common."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from contest_lib.data.arrays import Bools, Floats, Ints, Labels, offsets_of
from contest_lib.data.domain import Domain
from contest_lib.data.partition import Partition

_MAX_BINS = 2**17


class WindowCounts(NamedTuple):
    """What each of several intervals holds.

    Attributes
    ----------
    first, stop
        Shape (intervals,): its rows, in the unrolled data.
    counts
        Shape (intervals, samples).
    exposure
        Shape (intervals,): its length on the scale where the null rate is constant.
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
    def weights(self, rows: slice = slice(None)) -> Ints | None:
        """The number of events in each of these rows, or None if it is always 1."""

    @abstractmethod
    def partition(self, window: float) -> Partition:
        """The distinct windows of this width."""

    @abstractmethod
    def can_hold(self, window: float) -> Bools:
        """Whether each piece is long enough for a window of this width."""

    @abstractmethod
    def steps_per_window(self, window: float) -> float:
        """About how many times a window's contents change as it moves by its own width."""

    @abstractmethod
    def exposure(self, first: Ints, stop: Ints, length: Floats) -> Floats:
        """The lengths of intervals, on the scale where the null rate is constant.

        The intervals hold the rows `first:stop`, and have these lengths on the domain.
        """

    @abstractmethod
    def change_points(self, piece: int, start: float, end: float) -> tuple[Floats, Ints]:
        """Where in [start, end] the likelihood of a change in the rate can have its maximum.

        Returns the positions, ascending, and the index of the first row after each.
        """

    @abstractmethod
    def between(self, start: float, end: float) -> Self:
        """The data in part of a domain of one piece, with that part as their domain."""

    @abstractmethod
    def bins(self, width: float) -> tuple[Ints, Floats]:
        """Disjoint bins of about this width, along the pieces laid end to end.

        Returns the bin of each row, and each bin's exposure relative to their mean.
        """

    @property
    def n_rows(self) -> int:
        return len(self.position)

    @cached_property
    def sample(self) -> Labels:
        """The sample of each row."""
        return self.sample_of_trial[self.trial]

    @cached_property
    def offsets(self) -> Ints:
        """Piece i holds the rows `offsets[i]:offsets[i + 1]`."""
        return np.searchsorted(self.piece, np.arange(len(self.domain.start) + 1))

    @cached_property
    def n_trials(self) -> Ints:
        """The number of trials in each sample."""
        return np.bincount(self.sample_of_trial)

    @cached_property
    def totals(self) -> Ints:
        """The number of events in each sample."""
        return self.count_by(self.sample, len(self.n_trials))

    @property
    def total(self) -> int:
        return int(self.totals.sum())

    def count_by(self, label: Ints | Labels, n_labels: int) -> Ints:
        """The number of events that have each label, given a label for each row."""
        return np.bincount(label, self.weights(), n_labels).astype(np.int64, copy=False)

    def count_before(self, chosen: Bools, rows: slice = slice(None)) -> Ints:
        """The cumulative number of events in the chosen ones of these rows, from 0."""
        weights = self.weights(rows)
        return offsets_of(chosen if weights is None else weights * chosen)

    def counts(self, first: Ints, stop: Ints) -> Ints:
        """Each sample's events in each slice `first:stop`, with shape (slices, samples)."""
        data = self.unrolled
        low = min(first.min(initial=data.n_rows), stop.min(initial=data.n_rows))
        rows = slice(low, max(first.max(initial=0), stop.max(initial=0)))
        if low:
            first, stop = first - low, stop - low
        columns = []
        for sample in range(len(self.n_trials)):
            before = data.count_before(data.sample[rows] == sample, rows)
            columns.append(before[stop] - before[first])
        return np.stack(columns, axis=1)

    def window_counts(self, first: Ints, stop: Ints, length: Floats) -> WindowCounts:
        """Of the intervals that hold the rows `first:stop`, and have these lengths."""
        return WindowCounts(
            first, stop, self.counts(first, stop), self.exposure(first, stop, length)
        )

    def histogram(self, width: float) -> Ints:
        """The counts in the disjoint `bins`, with shape (bins, samples)."""
        index, exposure = self.bins(width)
        shape = len(exposure), len(self.n_trials)
        return self.count_by(index * shape[1] + self.sample, shape[0] * shape[1]).reshape(shape)

    def rank(self, position: Floats, piece: Ints) -> Ints:
        """The index of the first row after each position in its piece."""
        data = self.unrolled
        index = data.offsets[piece]
        for one in np.unique(piece):
            own = data.position[data.offsets[one] : data.offsets[one + 1]]
            index[piece == one] += np.searchsorted(own, position[piece == one], side="right")
        return index

    def take(self, index: Ints, piece: Ints, domain: Domain, shift: Floats | float = 0.0) -> Self:
        """These rows, moved by `shift`, as lying in these pieces of another domain."""
        moved = self.position[index] + shift
        return replace(self, domain=domain, position=moved, piece=piece, trial=self.trial[index])

    def grouped(self, group: Ints) -> Self:
        """Return the data with each distinct value of `group`, of shape (trials,), as a sample."""
        sample: Any = np.unique(group, return_inverse=True)[1]
        return replace(self, sample_of_trial=sample)

    def on_pieces(self, kept: Bools) -> Self:
        """The data on some of the pieces."""
        if kept.all():
            return self
        index = np.flatnonzero(kept[self.piece])
        return self.take(index, offsets_of(kept)[self.piece[index]], self.domain.on_pieces(kept))

    @property
    def unrolled(self) -> Self:
        """The rows that windows slide over: on a circle, three periods of them laid on a line.

        Slices `first:stop` always refer to these.
        """
        return self._unrolled if self.domain.circular else self

    @cached_property
    def unrolling(self) -> tuple[Ints, Ints]:
        """For each row of an unrolled circle, the row that it copies and its period: -1, 0 or 1."""
        own = np.split(np.arange(self.n_rows), self.offsets[1:-1])
        index = np.concatenate([np.tile(one, 3) for one in own])
        return index, np.concatenate([np.repeat([-1, 0, 1], len(one)) for one in own])

    @cached_property
    def _unrolled(self) -> Self:
        index, period = self.unrolling
        piece, line = self.piece[index], replace(self.domain, circular=False)
        return self.take(index, piece, line, period * self.domain.lengths[piece])

    def _n_bins(self, width: float) -> int:
        return int(np.clip(round(self.domain.length / width), 1, _MAX_BINS))
