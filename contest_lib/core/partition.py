"""The continuum of window centres, as a finite list of segments.

The window at x is (x - η/2, x + η/2], so event T is in it for x in [T - η/2, T + η/2). Between
these break points the window holds one fixed slice of the sorted events.
"""

from dataclasses import dataclass

import numpy as np

from contest_lib.core.arrays import Floats, Ints
from contest_lib.core.domain import Events
from contest_lib.runtime.jit import compiled


@dataclass(frozen=True, eq=False)
class Partition:
    """For the centres in [start, end) of a piece, the window holds the events `first:stop`."""

    window: float
    start: Floats
    end: Floats
    piece: Ints
    first: Ints
    stop: Ints

    def __len__(self) -> int:
        return len(self.start)

    def rows(self, index: Ints) -> "Partition":
        """Only these segments."""
        centres = self.start[index], self.end[index], self.piece[index]
        return Partition(self.window, *centres, self.first[index], self.stop[index])

    @property
    def size(self) -> Ints:
        """The number of events in the window."""
        return self.stop - self.first

    @property
    def share(self) -> Floats:
        """Each segment's share of the length of all centres."""
        lengths = self.end - self.start
        return lengths / float(lengths.sum())


def partition(events: Events, window: float) -> Partition:
    domain = events.domain
    if window == domain.length:
        return _whole(events)
    pieces = events.offsets, domain.start, domain.end
    return Partition(window, *slide(events.position, *pieces, window, domain.tolerance(window)))


def _whole(events: Events) -> Partition:
    """A window as long as the domain has a single centre."""
    domain = events.domain
    centre, slack = (domain.start + domain.end) / 2, domain.tolerance(domain.length) / 2
    zero, every = np.zeros(1, np.int64), np.full(1, len(events))
    return Partition(domain.length, centre - slack, centre + slack, zero, zero, every)


@compiled
def slide(
    position: Floats, offsets: Ints, starts: Floats, ends: Floats, window: float, tolerance: float
) -> tuple[Floats, Floats, Ints, Ints, Ints]:
    """The arrays of a `Partition`. A piece no longer than the window has no segment."""
    most = 2 * len(position) + len(starts)
    start, end = np.empty(most), np.empty(most)
    piece, firsts, stops = (
        np.empty(most, np.int64),
        np.empty(most, np.int64),
        np.empty(most, np.int64),
    )
    half, count = window / 2, 0
    for index in range(len(starts)):
        centre, last = starts[index] + half, ends[index] - half
        first, stop, limit = offsets[index], offsets[index], offsets[index + 1]
        while centre < last - tolerance:
            while stop < limit and position[stop] - half <= centre + tolerance:
                stop += 1
            while first < stop and position[first] + half <= centre + tolerance:
                first += 1
            following = last
            if stop < limit:
                following = min(following, position[stop] - half)
            if first < stop:
                following = min(following, position[first] + half)
            if following >= last - tolerance:
                following = last
            start[count], end[count], piece[count] = centre, following, index
            firsts[count], stops[count] = first, stop
            centre, count = following, count + 1
    return start[:count], end[:count], piece[:count], firsts[:count], stops[:count]
