"""Two spike trains on whole ticks and in cells, and the search for their coincidences.

Rounded times keep the ticks of their own clock, and exact ones get ticks that are far finer than
the delay. So a coincidence is decided in whole numbers, alike in the data and in every resample.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from contest_lib.data.arrays import Floats, Ints, offsets_of
from contest_lib.data.binned import Runs
from contest_lib.data.events import Events
from contest_lib.data.rounding import common_step, refined_step

MIN_DELAYS_IN_CELL = 4
# A clock with more ticks than the first in a delay counts as exact, and gets the second.
_FINEST_CLOCK, _TICKS_IN_DELAY = 1000, 2**12
# A time that is within this share of a tick from it lies on it.
_ON_TICK = 0.02
_MIN_GAPS_OF_CLOCK = 10
# Wide windows move several cells at a time, so that there are this many steps to a width.
_STEPS_PER_WINDOW = 20
# Spikes that follow each other within this share of a cell are one burst.
_BURST_GAP = 0.3
_MAX_PAIRS = 30_000_000


@dataclass(frozen=True, eq=False)
class Trains:
    """The pooled spikes of the neurons A and B. The lengths are in the data's units.

    A spike b of B and a spike a of A coincide if |b - a - lag| ≤ delay. The cells have the length
    `cell`, from the start of each piece. Unless it says otherwise, an array has shape (spikes,).
    """

    events: Events
    delay: float
    lag: float
    cell: float
    burst_gap: float = _BURST_GAP

    def __post_init__(self) -> None:
        if self.cell < MIN_DELAYS_IN_CELL * self.step * (1 - _ON_TICK):
            raise ValueError(
                f"The times are rounded to steps of {self.step:.6g}, too coarse to jitter in cells "
                f"of {self.cell:.6g}. Raise `jitter` to at least {MIN_DELAYS_IN_CELL} such steps."
            )

    @property
    def n_trials(self) -> int:
        return len(self.events.sample_of_trial) // 2

    @cached_property
    def trial(self) -> Ints:
        """Return each spike's trial, numbered alike for both neurons."""
        return np.asarray(self.events.trial % self.n_trials)

    @cached_property
    def of_neuron(self) -> tuple[Ints, Ints]:
        """Return the indices of A's spikes and of B's, in order of trial and then of time."""
        order, n_of_a = np.argsort(self.events.trial, kind="stable"), self.events.totals[0]
        return order[:n_of_a], order[n_of_a:]

    @cached_property
    def step(self) -> float:
        """Return the length of a tick."""
        return self._clock or self.delay / _TICKS_IN_DELAY

    @cached_property
    def tick(self) -> Ints:
        """Return each spike's time in ticks. The pieces are laid too far apart to coincide."""
        return np.rint(self._in_ticks(self.events.position)).astype(np.int64) + self._piece_offset

    @cached_property
    def reach(self) -> tuple[int, int]:
        """Return the least and the greatest b - a of a coincidence, in ticks."""
        low, high = (self.lag - self.delay) / self.step, (self.lag + self.delay) / self.step
        return math.ceil(low - _ON_TICK), math.floor(high + _ON_TICK)

    @cached_property
    def edges(self) -> list[Floats]:
        """Return the edges of each piece's cells. The last cell takes up what is left over."""
        domain = self.events.domain
        n_cells = np.maximum(np.rint(domain.lengths / self.cell), 1)
        pieces = zip(domain.start, domain.end, n_cells, strict=True)
        return [np.append(start + self.cell * np.arange(n), end) for start, end, n in pieces]

    @cached_property
    def cell_of(self) -> Ints:
        """Return each spike's cell, numbered over all the pieces."""
        events, first = self.events, self._cell_offsets
        along = events.position - events.domain.start[events.piece] + _ON_TICK * self.step
        cell = first[events.piece] + (along / self.cell).astype(np.int64)
        return np.asarray(np.minimum(cell, first[events.piece + 1] - 1))

    @cached_property
    def cell_ticks(self) -> tuple[Ints, Ints]:
        """Return the first tick of each spike's cell, and that cell's number of ticks."""
        left = np.concatenate([own[:-1] for own in self.edges])[self.cell_of]
        right = np.concatenate([own[1:] for own in self.edges])[self.cell_of]
        first, stop = (
            np.ceil(self._in_ticks(edge) - _ON_TICK).astype(np.int64) + self._piece_offset
            for edge in (left, right)
        )
        first = np.minimum(first, self.tick)
        return first, np.maximum(stop, self.tick + 1) - first

    def bursts(self, neuron: int) -> tuple[Ints, Ints]:
        """Return the first spike of each of a neuron's bursts, and the burst of each of its spikes.

        A lone spike is a burst too. The spikes are in the order of `of_neuron`.
        """
        own = self.of_neuron[neuron]
        is_first = np.ones(len(own), np.bool_)
        if self.burst_gap:
            is_late = np.diff(self.tick[own]) > self.burst_gap * self.cell / self.step + _ON_TICK
            is_first[1:] = is_late | (np.diff(self.trial[own]) != 0)
        return own[is_first], is_first.cumsum() - 1

    def pairs(self, low: Ints, high: Ints, group: Ints | None = None) -> tuple[Ints, Ints]:
        """Pair each spike of B with the spikes of A whose ticks are from `low` to `high`.

        The bounds are in the order of `of_neuron`. A pair lies in one trial, or with `group` in
        trials of one group. Returns each pair's place among B's spikes, and its spike of A.
        """
        of_a, of_b = self.of_neuron
        label = self.trial if group is None else group[self.trial]
        origin = min(self.tick.min(initial=0), low.min(initial=0))
        span = max(self.tick.max(initial=0), high.max(initial=0)) - origin + 1
        key, shift = label[of_a] * span + self.tick[of_a], label[of_b] * span
        order = np.argsort(key, kind="stable")
        first = np.searchsorted(key[order], shift + low)
        sizes = np.maximum(np.searchsorted(key[order], shift + high, "right") - first, 0)
        if sizes.sum() > _MAX_PAIRS:
            raise ValueError(
                f"The test would hold {sizes.sum():,} pairs of nearby spikes, and the limit is "
                f"{_MAX_PAIRS:,}. Lower `delay`, or divide the trials into `blocks`."
            )
        place = np.repeat(np.arange(len(of_b)), sizes)
        return place, of_a[order[first[place] + np.arange(len(place)) - offsets_of(sizes)[place]]]

    def coincidences(self, group: Ints | None = None) -> tuple[Ints, Ints]:
        """Return the spike of B and the spike of A in each coincidence, as `pairs` groups them."""
        of_b, (low, high) = self.of_neuron[1], self.reach
        place, of_a = self.pairs(self.tick[of_b] - high, self.tick[of_b] - low, group)
        return of_b[place], of_a

    def runs(self, window: float) -> Runs:
        """Return the windows of one width: runs of whole cells, with the spikes that they hold."""
        size, columns = round(window / self.cell), []
        stride = max(size // _STEPS_PER_WINDOW, 1)
        for piece, edges in enumerate(self.edges):
            if (last := len(edges) - 1 - size) < 0:
                continue
            first = np.append(np.arange(0, last, stride), last)
            left, right, cell = edges[first], edges[first + size], first + self._cell_offsets[piece]
            centre = (left + right) / 2
            ends = np.r_[centre[0] - self.cell / 2, (centre[1:] + centre[:-1]) / 2]
            ends = np.append(ends, centre[-1] + self.cell / 2)
            rows = np.searchsorted(self.cell_of, cell), np.searchsorted(self.cell_of, cell + size)
            beside = np.append(edges[0], right[:-1]), np.append(left[1:], edges[-1])
            pieces = np.full(len(first), piece)
            columns.append((ends[:-1], ends[1:], pieces, *rows, left, right, *beside))
        return Runs(window, *map(np.concatenate, zip(*columns, strict=True)))

    @cached_property
    def _cell_offsets(self) -> Ints:
        """Return the number of each piece's first cell, and last the number of cells."""
        return offsets_of(np.array([len(own) - 1 for own in self.edges]))

    @cached_property
    def _clock(self) -> float | None:
        """Return the step to which the times of each trial are rounded, or None if it is tiny.

        Only gaps within a trial are used, as each trial's onset may lie anywhere between two ticks.
        """
        events, finest = self.events, self.delay / _FINEST_CLOCK
        order = np.argsort(self.trial, kind="stable")
        is_within = (np.diff(self.trial[order]) == 0) & (np.diff(events.piece[order]) == 0)
        gaps = np.diff(events.position[order])[is_within]
        gaps = np.sort(gaps[gaps > finest])
        if len(gaps) < _MIN_GAPS_OF_CLOCK:
            return common_step(gaps, finest)
        # Times in single precision miss their ticks by more than Euclid's algorithm allows for.
        step = refined_step(gaps, common_step(gaps[: 5 * _MIN_GAPS_OF_CLOCK], finest) or gaps[0])
        return step if np.abs(gaps / step - np.rint(gaps / step)).max() < _ON_TICK else None

    def _in_ticks(self, position: Floats) -> Floats:
        """Convert a position for each spike to ticks, on the clock of that spike's trial."""
        start = self.events.domain.start[self.events.piece]
        return np.asarray((position - start) / self.step - self._phase)

    @cached_property
    def _phase(self) -> Floats | float:
        """Return how far each spike's clock lies past the start of its piece, in ticks."""
        events = self.events
        if not self._clock:
            return 0.0
        along = (events.position - events.domain.start[events.piece]) / self.step
        stretch = self.trial * len(self.edges) + events.piece
        _, first, index = np.unique(stretch, return_index=True, return_inverse=True)
        return np.asarray(((along[first] + _ON_TICK) % 1 - _ON_TICK)[index])

    @cached_property
    def _piece_offset(self) -> Ints:
        """Return the tick at which each spike's piece starts."""
        room = 2 * self.events.domain.lengths + 4 * self.cell + abs(self.lag)
        return offsets_of(np.ceil(room / self.step).astype(np.int64))[self.events.piece]
