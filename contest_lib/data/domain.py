"""The intervals on which events were observed."""

import itertools
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from contest_lib.data import intervals
from contest_lib.data.arrays import Bools, Floats, Ints, offsets_of

_ULPS = 4
# Times cut from a longer recording keep that recording's rounding error, which ulps here miss.
_SHARE_OF_WINDOW = 1e-9


@dataclass(frozen=True, eq=False)
class Domain:
    """One or several pieces, each in its own coordinates. `names` is None for a bare interval."""

    start: Floats
    end: Floats
    names: tuple[Hashable, ...] | None = None
    # Each piece's end is joined to its start.
    circular: bool = False
    # If gaps were cut out: the domain as it was given, and which of its pieces each lies in.
    cut_from: "tuple[Domain, Ints] | None" = None

    @cached_property
    def lengths(self) -> Floats:
        return self.end - self.start

    @cached_property
    def line(self) -> Floats:
        """Return the ends of the pieces when they are laid end to end from 0."""
        return offsets_of(self.lengths)

    @property
    def length(self) -> float:
        return float(self.line[-1])

    @property
    def key(self) -> Hashable:
        """Return a hashable value that is equal for domains of the same shape."""
        return self.start.tobytes(), self.end.tobytes(), self.circular

    def on_line(self, position: Floats, piece: Ints) -> Floats:
        """Convert positions within pieces to positions on the pieces laid end to end from 0."""
        return position - self.start[piece] + self.line[piece]

    @property
    def origin(self) -> tuple["Domain", Ints]:
        """Return the domain before gaps were cut out, and the index there of each present piece."""
        return self.cut_from or (self, np.arange(len(self.start)))

    def on_pieces(self, kept: Bools) -> "Domain":
        names = self.names and tuple(itertools.compress(self.names, kept))
        cut_from = self.cut_from and (self.cut_from[0], self.cut_from[1][kept])
        return Domain(self.start[kept], self.end[kept], names, self.circular, cut_from)

    def without(self, gaps: Sequence[tuple[Floats, Floats]]) -> "Domain":
        """Cut each piece at its sorted, disjoint gaps. The parts keep their piece's name."""
        parts = [
            intervals.intersect(self.start[[piece]], self.end[[piece]], intervals.complement(own))
            for piece, own in enumerate(gaps)
        ]
        piece = np.repeat(np.arange(len(gaps)), [len(part[0]) for part in parts])
        _, start, end = map(np.concatenate, zip(*parts, strict=True))
        names = self.names and tuple(self.names[one] for one in piece)
        return Domain(start, end, names, cut_from=(self, piece))

    def wrapped(self, position: Floats, piece: Ints, side: Literal["start", "end"]) -> Floats:
        """Reduce positions on a circle to one period. On a line they are unchanged.

        The origin becomes the circle's start if `side` is "start", and its end otherwise.
        """
        if not self.circular:
            return position
        low, high, slack = self.start[piece], self.end[piece], self.tolerance(0)
        nudged = position + (slack if side == "start" else -slack)
        return np.clip(position - np.floor((nudged - low) / (high - low)) * (high - low), low, high)

    def swept(self, window: float) -> tuple[Floats, Floats]:
        """Return the span of all the windows of each piece. On a circle they overhang its ends."""
        overhang = window / 2 * self.circular
        return self.start - overhang, self.end + overhang

    def tolerance(self, window: float) -> float:
        """Return the distance below which two break points differ only by rounding."""
        magnitude = max(np.abs(self.start).max(), np.abs(self.end).max(), self.length)
        return max(_ULPS * float(np.spacing(magnitude)), _SHARE_OF_WINDOW * window)
