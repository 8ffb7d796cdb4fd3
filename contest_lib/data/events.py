"""Events at exact positions."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from contest_lib.data.arrays import Bools, Floats, Ints, in_parts
from contest_lib.data.domain import Domain
from contest_lib.data.observations import Observations
from contest_lib.data.partition import Partition, slide


@dataclass(frozen=True, eq=False)
class Events(Observations):
    """Observations in which each row is one event at an exact position."""

    def __len__(self) -> int:
        return self.n_rows

    def weights(self) -> None:
        return None

    def partition(self, window: float) -> Partition:
        domain, unrolled = self.domain, self.unrolled
        if window == domain.length:
            # There is a single centre. A tiny segment stands for it.
            centre, slack = (domain.start + domain.end) / 2, domain.tolerance(window) / 2
            zero, every = np.zeros(1, np.int64), np.full(1, len(self))
            return Partition(window, centre - slack, centre + slack, zero, zero, every)
        starts, ends = domain.swept(window)
        tolerance = domain.tolerance(window)
        return Partition(
            window, *slide(unrolled.position, unrolled.offsets, starts, ends, window, tolerance)
        )

    def can_hold(self, window: float) -> Bools:
        domain = self.domain
        has_centres = domain.lengths > window + 2 * domain.tolerance(window)
        return np.asarray(has_centres | (window == domain.length))

    def steps_per_window(self, window: float) -> float:
        return max(len(self) * window / self.domain.length, 1)

    def exposure(self, first: Ints, stop: Ints, length: Floats) -> Floats:
        # With a background, the events were already moved to the scale where it is flat.
        return length

    def change_points(self, piece: int, start: float, end: float) -> tuple[Floats, Ints]:
        """Return the interval's ends and both sides of each event in it, with their ranks."""
        low, high = self.rank(np.array([np.nextafter(start, -np.inf), end]), np.full(2, piece))
        times = np.repeat(self.unrolled.position[low:high], 2)
        return np.r_[start, times, end], np.repeat(np.arange(low, high + 1), 2)

    def between(self, start: float, end: float) -> Self:
        """Return the events in (start, end], so that adjacent intervals share no event."""
        slack = self.domain.tolerance(end - start)
        kept = slice(*np.searchsorted(self.position, [start + slack, end + slack], side="right"))
        return replace(
            self,
            domain=Domain(np.array([start]), np.array([end])),
            position=np.minimum(self.position[kept], end),
            piece=self.piece[kept],
            trial=self.trial[kept],
        )

    def bins(self, width: float) -> tuple[Ints, Floats]:
        n_bins, index = self._n_bins(width), np.empty(len(self), np.int64)
        for own, *place in zip(*map(in_parts, (index, self.position, self.piece)), strict=True):
            along = self.domain.on_line(*place) / self.domain.length
            # Rounding must not decide the bin of an event that lies on an edge.
            np.minimum((along * n_bins + 1e-6).astype(np.int64), n_bins - 1, out=own)
        return index, np.ones(n_bins)
