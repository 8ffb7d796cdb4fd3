"""The scale on which a known background is flat."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from contest_lib.data.arrays import Bools, Floats, Ints, offsets_of
from contest_lib.data.domain import Domain
from contest_lib.data.events import Events


@dataclass(frozen=True, eq=False)
class Rescaling:
    """A piecewise linear map, for each piece, from `edges` on the data's scale to `flat`."""

    domain: Domain
    edges: Sequence[Floats]
    flat: Sequence[Floats]

    @classmethod
    def flattening(cls, domain: Domain, steps: Sequence[tuple[Floats, Floats]]) -> "Rescaling":
        """Build the map from each piece's (edges, heights). The total length is kept."""
        areas = [offsets_of(np.diff(edges) * heights) for edges, heights in steps]
        stretch = domain.length / sum(area[-1] for area in areas)
        return cls(domain, [edges for edges, _ in steps], [area * stretch for area in areas])

    def on_pieces(self, kept: Bools) -> "Rescaling":
        edges, flat = (list(itertools.compress(maps, kept)) for maps in (self.edges, self.flat))
        return Rescaling(self.domain.on_pieces(kept), edges, flat)

    def forward(self, events: Events) -> Events:
        """Return the events and their domain on the flat scale."""
        ends = np.array([flat[-1] for flat in self.flat])
        by_piece = np.split(events.position, events.offsets[1:-1])
        moved = [np.interp(*piece) for piece in zip(by_piece, self.edges, self.flat, strict=True)]
        domain = Domain(np.zeros_like(ends), ends, self.domain.names, self.domain.circular)
        return replace(events, domain=domain, position=np.concatenate(moved))

    def of(self, position: Floats, piece: int) -> Floats:
        """Map positions in one piece to the flat scale. Beyond a circle's ends the map repeats."""
        edges, flat = self.edges[piece], self.flat[piece]
        periods = (position - edges[0]) // (edges[-1] - edges[0]) * self.domain.circular
        within = np.interp(position - periods * (edges[-1] - edges[0]), edges, flat)
        return np.asarray(within + periods * flat[-1])

    def back(self, position: Floats, piece: Ints, side: Literal["start", "end"]) -> Floats:
        """Map positions from the flat scale back to the data's scale.

        Where the background is 0 the map is not invertible. An interval then starts after that
        stretch, and ends before it.
        """
        original = np.empty_like(position)
        for one in np.unique(piece):
            edges, flat, wanted = self.edges[one], self.flat[one], position[piece == one]
            rising = np.flatnonzero(np.diff(flat) > 0)
            after = np.searchsorted(flat[rising], wanted, "right" if side == "start" else "left")
            step = rising[np.maximum(after - 1, 0)]
            along = np.clip((wanted - flat[step]) / (flat[step + 1] - flat[step]), 0, 1)
            original[piece == one] = edges[step] + along * (edges[step + 1] - edges[step])
        return original
