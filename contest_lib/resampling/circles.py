"""Resamples on a circle. Scans work on lines, so the circle is cut open and repeated."""

from dataclasses import dataclass, replace

import numpy as np

from contest_lib.data.arrays import Floats, Ints, Labels, offsets_of
from contest_lib.data.domain import Domain
from contest_lib.data.events import Events
from contest_lib.resampling.labels import Relabellings
from contest_lib.resampling.positions import PositionSampler


class PeriodicLabels:
    """Labels for `events.unrolled`: an event has the same one in every period."""

    def __init__(self, drawn: Relabellings, events: Events) -> None:
        self.n_resamples, self.least_rank = drawn.n_resamples, drawn.least_rank
        self._drawn, self._index = drawn, events.unrolling[0]

    def labels(self, events: range, resamples: range) -> Labels:
        index = self._index[events.start : events.stop]
        if not len(index):
            return self._drawn.labels(range(0), resamples)
        stretches = np.split(index, np.flatnonzero(np.diff(index) != 1) + 1)
        parts = (self._drawn.labels(range(one[0], one[-1] + 1), resamples) for one in stretches)
        return np.concatenate(list(parts))


@dataclass(frozen=True, eq=False)
class PeriodicPositions:
    """Draws samples on circles, and lays them out on the lines of `open_circles`."""

    sampler: PositionSampler
    circles: Domain
    widest: float

    @property
    def is_independent(self) -> bool:
        return self.sampler.is_independent

    @property
    def mean_size(self) -> float:
        return self.sampler.mean_size

    def tolerance(self, domain: Domain, window: float) -> float:
        return self.sampler.tolerance(domain, window)

    def samples(self, rng: np.random.Generator, count: int) -> tuple[Floats, Ints]:
        position, offsets = self.sampler.samples(rng, count)
        line, lengths = self.circles.line, self.circles.lengths
        piece = np.searchsorted(line[1:-1], position, "right")
        group = np.repeat(np.arange(count), np.diff(offsets)) * len(lengths) + piece
        # The opened piece begins half the widest window before its circle does.
        along = position - line[piece] + self.widest / 2
        length = lengths[piece]
        copies = np.stack([along - length, along, along + length])
        period, index = np.nonzero((copies >= 0) & (copies < length + self.widest))
        order = np.argsort(group[index], kind="stable")
        period, index = period[order], index[order]
        moved = copies[period, index] + offsets_of(lengths + self.widest)[piece[index]]
        return moved, np.searchsorted(group[index], np.arange(count + 1) * len(lengths))

    def windows(self, rng: np.random.Generator, count: int, width: float) -> tuple[Floats, Ints]:
        return self.sampler.windows(rng, count, width)

    def drawn_per_window(self, width: float) -> float:
        return self.sampler.drawn_per_window(width)


def open_circles(events: Events, widest: float) -> Events:
    """Return the events on lines that are long enough to hold every window of the circles.

    Some narrower windows appear twice, which changes no maximum or minimum.
    """
    return replace(events.unrolled, domain=Domain(*events.domain.swept(widest)))
