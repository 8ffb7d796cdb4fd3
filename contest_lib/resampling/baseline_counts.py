"""The fullest and the emptiest window of every width, in samples that begin with a baseline.

A trial's worth of events is too few for a running record to settle, so each is searched for from
the last sample's answer, by a question that needs no branch: do any k gaps in a row span under η?
"""

import numpy as np

from contest_lib.core.arrays import Floats, Ints
from contest_lib.runtime.jit import compiled


@compiled
def count_extremes(
    position: Floats, offsets: Ints, start: float, end: float, windows: Floats, tolerance: float
) -> tuple[Ints, Ints]:
    """The counts before `start`; and the greatest, least and first count of each width after it."""
    n_samples = len(offsets) - 1
    before, counts = np.empty(n_samples, np.int64), np.empty((len(windows), 3, n_samples), np.int64)
    fullest, emptiest = np.zeros(len(windows), np.int64), np.zeros(len(windows), np.int64)
    for sample in range(n_samples):
        events = position[offsets[sample] : offsets[sample + 1]]
        before[sample] = _n_below(events, start)
        events = events[before[sample] :]
        for row, window in enumerate(windows):
            first = greatest = least = _n_below(events, start + window)
            if window < end - start - tolerance:
                last = len(events) - _n_below(events, end - window)
                fullest[row] = _fewest_gaps(events, window - tolerance, True, fullest[row])
                emptiest[row] = _fewest_gaps(events, window + tolerance, False, emptiest[row])
                within = emptiest[row] - (emptiest[row] < len(events))
                greatest, least = max(first, fullest[row]), min(first, last, within)
            counts[row, 0, sample], counts[row, 1, sample] = greatest, least
            counts[row, 2, sample] = first
    return before, counts


@compiled
def _n_below(events: Floats, limit: float) -> int:
    count = 0
    for event in range(len(events)):
        count += events[event] < limit
    return count


@compiled
def _fewest_gaps(events: Floats, window: float, always: bool, guess: int) -> int:
    """The least k for which k gaps in a row span the window: always, or else somewhere.

    If there is none, it is the number of events.
    """
    too_few, enough = 0, len(events)
    gaps, step = min(max(guess, 1), enough - 1), 1
    while enough - too_few > 1:
        later, short = events[gaps:], 0
        for event in range(len(later)):
            short += later[event] - events[event] < window
        if short == 0 if always else short < len(later):
            enough, gaps = gaps, gaps - step
        else:
            too_few, gaps = gaps, gaps + step
        step *= 2
        if not too_few < gaps < enough:
            gaps = (too_few + enough) // 2
    return enough
