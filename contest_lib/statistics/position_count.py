"""The number of events in the window, for the homogeneity test."""

from dataclasses import dataclass

import numpy as np

from contest_lib.data.arrays import Floats, Ints
from contest_lib.runtime.jit import compiled
from contest_lib.runtime.lanes import WIDTH, load
from contest_lib.runtime.masks import exceeds
from contest_lib.statistics.base import Alternative


@dataclass
class PositionCount:
    window: float
    tail: Alternative

    def values(self, position: Floats, first: Ints, stop: Ints) -> Floats:
        return (stop - first).astype(np.float64)

    def extremes(
        self, position: Floats, offsets: Ints, starts: Floats, ends: Floats, tolerance: float
    ) -> tuple[Floats, Floats]:
        pieces = position, offsets, starts, ends
        return _scan_counts(*pieces, self.window, tolerance, self.tail != "greater")


@compiled
def _scan_counts(
    position: Floats,
    offsets: Ints,
    starts: Floats,
    ends: Floats,
    window: float,
    tolerance: float,
    low_tail: bool,
) -> tuple[Floats, Floats]:
    """Return each piece's smallest and largest window count, without building a partition."""
    least, greatest = np.full(len(starts), np.inf), np.full(len(starts), -np.inf)
    for piece in range(len(starts)):
        start, end = starts[piece], ends[piece]
        if end - start <= window + tolerance:
            continue
        events = position[offsets[piece] : offsets[piece + 1]]
        # An event on the piece's very end is in no window, or in a single one of no length.
        inner = np.searchsorted(events, start + tolerance, side="right")
        events = events[inner : np.searchsorted(events, end - tolerance)]
        greatest[piece] = _fullest(events, window - tolerance)
        if not low_tail:
            least[piece] = greatest[piece]
            continue
        at_start = np.searchsorted(events, start + window + tolerance, side="right")
        at_end = len(events) - np.searchsorted(events, end - window - tolerance)
        least[piece] = _emptiest(events, window + tolerance, min(at_start, at_end))
    return least, greatest


@compiled
def _fullest(events: Floats, window: float) -> int:
    """Return the largest number of the sorted events that one window can hold."""
    record, row = 0, events.reshape(1, -1)
    for start in range(0, len(events), WIDTH):
        # Few events beat the record, so a whole vector of them is ruled out at once.
        whole = start + record + WIDTH <= len(events)
        if whole and not exceeds(load(row, 0, start) - load(row, 0, start + record), -window):
            continue
        for event in range(start, start + WIDTH):
            while event + record < len(events) and _span(events, event, record) < window:
                record += 1
    return record


@compiled
def _emptiest(events: Floats, window: float, record: int) -> int:
    """Return the smallest count of a window between events, or `record` if that is smaller."""
    row = events.reshape(1, -1)
    for start in range(0, len(events), WIDTH):
        whole = start + record + WIDTH <= len(events)
        if whole and not exceeds(load(row, 0, start + record) - load(row, 0, start), window):
            continue
        for event in range(start, start + WIDTH):
            while event + record < len(events) and _span(events, event, record) > window:
                record -= 1
    return record


@compiled
def _span(events: Floats, event: int, n_gaps: int) -> float:
    return float(events[np.uint64(event + n_gaps)] - events[np.uint64(event)])
