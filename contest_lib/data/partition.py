"""The continuum of window centres, as a finite list of segments.

The window at x is (x - η/2, x + η/2], so event T is in it for x in [T - η/2, T + η/2). Between
these break points the window holds one fixed slice of the sorted events.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from contest_lib.data import intervals
from contest_lib.data.arrays import Floats, Ints
from contest_lib.data.domain import Domain
from contest_lib.runtime.jit import compiled


@dataclass(frozen=True, eq=False)
class Partition:
    """The segments of one window width. Each array has an entry for every segment.

    For the centres in [start, end) of a segment's piece, the window holds the rows `first:stop`.
    """

    window: float
    start: Floats
    end: Floats
    piece: Ints
    first: Ints
    stop: Ints

    def __len__(self) -> int:
        return len(self.start)

    def rows(self, index: Ints) -> Self:
        """Return a partition of only the segments `index`."""
        arrays = {name: one for name, one in vars(self).items() if isinstance(one, np.ndarray)}
        return replace(self, **{name: one[index] for name, one in arrays.items()})  # type: ignore[arg-type]

    def on_three_periods(self, length: float) -> Self:
        """Add copies of a circle's segments one period earlier and later, with the same rows."""
        tiled = self.rows(np.tile(np.arange(len(self)), 3))
        shift = np.repeat([-length, 0, length], len(self))
        places = {name: one for name, one in vars(tiled).items() if isinstance(one, np.ndarray)}
        moved = {name: one + shift for name, one in places.items() if one.dtype.kind == "f"}
        return replace(tiled, **moved)

    @property
    def size(self) -> Ints:
        """Return the number of rows in each segment's window."""
        return self.stop - self.first

    @property
    def share(self) -> Floats:
        """Return each segment's share of the total length of the centres."""
        lengths = self.end - self.start
        lengths /= lengths.sum()
        return lengths

    @property
    def first_ends(self) -> Floats:
        """Return the position at which each segment's first window ends."""
        return self.start + self.window / 2

    @property
    def last_starts(self) -> Floats:
        """Return the position at which each segment's last window starts."""
        return self.end - self.window / 2

    def covered(self, domain: Domain) -> tuple[Floats, Floats]:
        """Return where each segment's first window begins, and where its last one ends."""
        return self._moved(self.window / 2, domain)

    def uncovered(self, domain: Domain) -> tuple[Floats, Floats]:
        """Return where the window before each segment ends, and where the one after begins."""
        return self._moved(-self.window / 2, domain)

    def without(self, smaller: Sequence[Self], domain: Domain) -> tuple[Ints, Self]:
        """Return the parts of these segments whose windows contain no window of `smaller`.

        All must lie on one piece. Returns the row that each part came from, and the parts.
        """
        slack = domain.tolerance(self.window)
        reaches = [(other, (self.window - other.window) / 2 + slack) for other in smaller]
        containing = intervals.union(
            self._periodic_copies(
                np.concatenate([one.start - reach for one, reach in reaches]), domain
            ),
            self._periodic_copies(
                np.concatenate([one.end + reach for one, reach in reaches]), domain
            ),
        )
        free = intervals.complement(containing)
        rows, start, end = intervals.intersect(self.start, self.end, free)
        return rows, replace(self.rows(rows), start=start, end=end)

    def _moved(self, outward: float, domain: Domain) -> tuple[Floats, Floats]:
        start, end = self.start - outward, self.end + outward
        if domain.circular:
            return start, end
        piece = self.piece[:1] if (self.piece == self.piece[:1]).all() else self.piece
        low, high = domain.start[piece], domain.end[piece]
        reach = self.window / 2 + domain.tolerance(self.window)
        np.copyto(start, low, where=self.start - reach <= low)
        np.copyto(end, high, where=self.end + reach >= high)
        return start, end

    def _periodic_copies(self, position: Floats, domain: Domain) -> Floats:
        """Return the positions, with copies one period earlier and later on a circle."""
        if not domain.circular:
            return position
        length = float(domain.lengths[self.piece[0]])
        return np.concatenate([position - length, position, position + length])


@compiled
def slide(
    position: Floats, offsets: Ints, starts: Floats, ends: Floats, window: float, tolerance: float
) -> tuple[Floats, Floats, Ints, Ints, Ints]:
    """Slide a window over the sorted positions of each piece, and return a `Partition`'s arrays.

    Piece i runs from `starts[i]` to `ends[i]`, and holds the rows `offsets[i]:offsets[i + 1]`. A
    piece no longer than the window has no segment.
    """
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
