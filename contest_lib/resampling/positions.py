"""Samplers of positions, on the domain's pieces laid end to end from 0."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from contest_lib.data.arrays import Floats, Ints, offsets_of
from contest_lib.data.domain import Domain
from contest_lib.resampling.exponentials import exponentials
from contest_lib.runtime.jit import compiled


class PositionSampler(Hashable, Protocol):
    """Draws several sorted samples at once, as one array of positions and its offsets."""

    @property
    def is_independent(self) -> bool:
        """Return whether the positions are independent, so that a count is binomial or Poisson."""

    @property
    def mean_size(self) -> float:
        """Return the mean number of events in a sample."""

    def tolerance(self, domain: Domain, window: float) -> float:
        """Return how far rounding can have moved a drawn position."""

    def samples(self, rng: np.random.Generator, count: int) -> tuple[Floats, Ints]:
        """Draw `count` samples over the whole domain."""

    def windows(self, rng: np.random.Generator, count: int, width: float) -> tuple[Floats, Ints]:
        """Draw the events of one window `count` times. Every centre has this distribution."""

    def drawn_per_window(self, width: float) -> float:
        """Return how many events must be generated to draw one window."""


@dataclass(frozen=True)
class UniformPositions:
    """Draws exactly `mean_size` uniform events, or a Poisson number if the rate is known."""

    length: float
    mean_size: float
    known_rate: bool

    is_independent = True

    def tolerance(self, domain: Domain, window: float) -> float:
        return Domain(domain.line[:-1], domain.line[1:]).tolerance(window)

    def samples(self, rng: np.random.Generator, count: int) -> tuple[Floats, Ints]:
        return self.windows(rng, count, self.length)

    # They are drawn in order, at no extra cost.
    unsorted = samples

    def windows(self, rng: np.random.Generator, count: int, width: float) -> tuple[Floats, Ints]:
        share = width / self.length
        if self.known_rate:
            sizes = rng.poisson(self.mean_size * share, count)
        else:
            sizes = rng.binomial(int(self.mean_size), share, count)
        offsets = offsets_of(sizes)
        gaps = exponentials(rng, offsets[-1] + count)
        _accumulate(gaps[count:], gaps[:count], offsets, width)
        return gaps[count:], offsets

    def drawn_per_window(self, width: float) -> float:
        return self.mean_size * width / self.length


@dataclass(frozen=True, eq=False)
class CircularShifts:
    """Each trial is shifted circularly by its own uniform amount, which keeps its bursts."""

    length: float
    position: Floats
    trial: Ints
    n_trials: int

    is_independent = False

    @property
    def mean_size(self) -> float:
        return len(self.position)

    def tolerance(self, domain: Domain, window: float) -> float:
        return domain.tolerance(window)

    def samples(self, rng: np.random.Generator, count: int) -> tuple[Floats, Ints]:
        position, offsets = self.unsorted(rng, count)
        position.reshape(count, -1).sort(axis=1)
        return position, offsets

    def unsorted(self, rng: np.random.Generator, count: int) -> tuple[Floats, Ints]:
        """Draw the same samples as `samples` does, without sorting each one."""
        return self._shifted(rng, count).ravel(), np.arange(count + 1) * len(self.position)

    def windows(self, rng: np.random.Generator, count: int, width: float) -> tuple[Floats, Ints]:
        shifted = self._shifted(rng, count)
        sizes = _move_to_front(shifted, width)
        front = np.sort(shifted[:, : sizes.max()], axis=1)
        return front[front < width], offsets_of(sizes)

    def drawn_per_window(self, width: float) -> float:
        return self.mean_size

    def up_to(self, size: int) -> "CircularShifts":
        """Return a sampler with as many copies of whole trials added as fit into `size` events."""
        if size <= len(self.position):
            return self
        by_trial = np.argsort(self.trial, kind="stable")
        copy, event = np.divmod(np.arange(size + 1), len(by_trial))
        trial = self.trial[by_trial[event]] + copy * self.n_trials
        whole = trial < trial[-1]
        position = self.position[by_trial[event[whole]]]
        return CircularShifts(self.length, position, trial[whole], int(trial[-1]))

    def _shifted(self, rng: np.random.Generator, count: int) -> Floats:
        shifts = rng.uniform(0, self.length, (count, self.n_trials))
        return _shift(self.position, self.trial, shifts, self.length)


@compiled
def _accumulate(gaps: Floats, last_gaps: Floats, offsets: Ints, length: float) -> None:
    """Turn each sample's n + 1 exponential gaps into n sorted uniform points, in place."""
    for sample in range(len(last_gaps)):
        events, total = gaps[offsets[sample] : offsets[sample + 1]], 0.0
        # Four gaps at a time, so that each addition need not wait for the one before.
        for four in range(len(events) // 4):
            one = events[4 * four]
            two = one + events[4 * four + 1]
            three = two + events[4 * four + 2]
            events[4 * four], events[4 * four + 1] = total + one, total + two
            events[4 * four + 2] = total + three
            total += three + events[4 * four + 3]
            events[4 * four + 3] = total
        for event in range(len(events) // 4 * 4, len(events)):
            total += events[event]
            events[event] = total
        scale = length / (total + last_gaps[sample])
        for event in range(len(events)):
            events[event] *= scale


@compiled
def _shift(position: Floats, trial: Ints, shifts: Floats, length: float) -> Floats:
    out = np.empty((len(shifts), len(position)))
    for sample in range(len(shifts)):
        for event in range(len(position)):
            moved = position[event] + shifts[sample, np.uint64(trial[event])]
            out[sample, event] = moved - length * (moved >= length)
    return out


@compiled
def _move_to_front(samples: Floats, width: float) -> Ints:
    """Leave in each row only the events below `width`, at its front, so that few need sorting."""
    sizes = np.zeros(len(samples), np.int64)
    for sample, events in enumerate(samples):
        size = np.uint64(0)
        for position in events:
            events[size] = position
            size += np.uint64(position < width)
        events[np.int64(size) :] = np.inf
        sizes[sample] = size
    return sizes
