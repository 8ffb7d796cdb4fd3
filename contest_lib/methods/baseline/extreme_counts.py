"""Find the largest and smallest window counts of every width, in samples with a baseline.

Positions are rounded to a fine grid, since integers of 32 bits are sorted and compared several
times faster than floats. A sample has too few events for a running maximum to pay off, so each
search starts near the last sample's answer. It tests a vector of events at a time for k consecutive
gaps that span less than η.
"""

import numpy as np

from contest_lib.data.arrays import Floats, Ints, WholeNumbers
from contest_lib.runtime.jit import compiled
from contest_lib.runtime.lanes import WIDTH, load, padded
from contest_lib.runtime.masks import count_lanes, exceeds

# If the narrowest window spans fewer ticks of 32 bits than this, they get 64.
_MIN_TICKS_IN_WINDOW = 2**18


def count_extremes(
    position: Floats, offsets: Ints, start: float, end: float, windows: Floats, tolerance: float
) -> tuple[Ints, Ints]:
    """Count each sample's events before `start`, and in the windows after it.

    The samples need not be sorted. Returns arrays of shape (samples,) and (widths, 3, samples). The
    second holds the largest count, the smallest, and that of the first window.
    """
    is_fine = windows.min() / (end - start) * 2**30 >= _MIN_TICKS_IN_WINDOW
    dtype, length = (np.int32, 2**30) if is_fine else (np.int64, 2**52)
    sizes, scale = np.diff(offsets), length / (end - start)
    ticks = np.full((len(sizes), padded(sizes.max()) + WIDTH), np.iinfo(dtype).max, dtype)
    kept = _as_ticks(position, offsets, start, scale, ticks)
    ticks[:, : kept.max()].sort()
    # Rounding moves a span by up to a tick, and a window by half of one.
    widths, slack = np.rint(windows * scale).astype(np.int64), int(tolerance * scale) + 2
    return sizes - kept, _count_in_windows(ticks, kept, length, widths, slack)


@compiled
def _as_ticks(
    position: Floats, offsets: Ints, start: float, scale: float, ticks: WholeNumbers
) -> Ints:
    """Write each sample's events from `start` on at the front of its row, and count them."""
    kept = np.empty(len(ticks), np.int64)
    for sample in range(len(ticks)):
        size, beyond = np.uint64(0), ticks[sample, 0]
        for event in range(np.uint64(offsets[sample]), np.uint64(offsets[sample + 1])):
            ticks[sample, size] = np.int64((position[event] - start) * scale)
            size += np.uint64(position[event] >= start)
        ticks[sample, size], kept[sample] = beyond, size
    return kept


@compiled
def _count_in_windows(
    ticks: WholeNumbers, sizes: Ints, length: int, windows: Ints, slack: int
) -> Ints:
    """Return the largest, smallest and first window count, in shape (widths, 3, samples).

    Row i of `ticks` has `sizes[i]` sorted events, and then a vector or more of larger values.
    """
    counts = np.empty((len(windows), 3, len(sizes)), np.int64)
    fullest, emptiest = np.zeros(len(windows), np.int64), np.zeros(len(windows), np.int64)
    for sample, size in enumerate(sizes):
        for row, window in enumerate(windows):
            first = greatest = least = _n_below(ticks, sample, size, window)
            if window < length - slack:
                last = size - _n_below(ticks, sample, size, length - window)
                fullest[row] = _always_spanning(ticks, sample, size, window - slack, fullest[row])
                emptiest[row] = _ever_spanning(ticks, sample, size, window + slack, emptiest[row])
                within = emptiest[row] - (emptiest[row] < size)
                greatest, least = max(first, fullest[row]), min(first, last, within)
            counts[row, 0, sample], counts[row, 1, sample] = greatest, least
            counts[row, 2, sample] = first
    return counts


@compiled
def _n_below(ticks: WholeNumbers, sample: int, size: int, limit: int) -> int:
    """Count the sorted ticks of one sample that lie below `limit`."""
    start = 0
    while start + WIDTH < size and ticks[sample, np.uint64(start + WIDTH)] < limit:
        start += WIDTH
    return int(start + count_lanes(~exceeds(load(ticks, sample, start), limit - 1), WIDTH))


@compiled
def _always_spanning(ticks: WholeNumbers, sample: int, size: int, window: int, guess: int) -> int:
    """Return the smallest k for which every k consecutive gaps span the window, or else `size`."""
    margin = 1 + int(np.sqrt(guess))
    while True:
        gaps = begun = max(min(guess - margin, size - 1), 0)
        start = 0
        while start + gaps < size:
            spans = load(ticks, sample, start + gaps) - load(ticks, sample, start)
            if count_lanes(~exceeds(spans, window - 1), size - start - gaps):
                gaps += 1
            else:
                start += WIDTH
        # A search that never moved may have begun beyond the answer.
        if gaps > begun or begun == 0:
            return gaps
        margin *= 3


@compiled
def _ever_spanning(ticks: WholeNumbers, sample: int, size: int, window: int, guess: int) -> int:
    """Return the smallest k for which some k consecutive gaps span the window, or else `size`."""
    margin = 1 + int(np.sqrt(guess))
    while True:
        gaps = begun = min(guess + margin, size)
        start = 0
        while gaps > 1 and start + gaps <= size:
            spans = load(ticks, sample, start + gaps - 1) - load(ticks, sample, start)
            if count_lanes(exceeds(spans, window - 1), size - start - gaps + 1):
                gaps -= 1
            else:
                start += WIDTH
        if gaps < begun or begun == size:
            return gaps
        margin *= 3
