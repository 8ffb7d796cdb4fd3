"""Counts in disjoint cells of the domain's pieces, laid end to end."""

import numpy as np

from contest_lib.core.arrays import Ints
from contest_lib.core.domain import Events

_MOST_CELLS = 2**17


def cell_of_events(events: Events, width: float) -> tuple[Ints, int]:
    """Each event's cell, among equal cells of about this width, and the number of cells."""
    domain = events.domain
    n_cells = int(np.clip(round(domain.length / width), 1, _MOST_CELLS))
    along = domain.on_line(events.position, events.piece) / domain.length
    # Rounding must not decide the cell of an event that lies on an edge.
    return np.minimum((along * n_cells + 1e-6).astype(np.int64), n_cells - 1), n_cells


def count_in_cells(events: Events, width: float) -> Ints:
    """Shape (cells, samples)."""
    (cell, n_cells), n_samples = cell_of_events(events, width), len(events.n_trials)
    counts = np.bincount(cell * n_samples + events.sample, minlength=n_cells * n_samples)
    return counts.reshape(n_cells, n_samples)
