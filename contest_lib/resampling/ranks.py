"""Ranks for the double Monte Carlo, without sorting.

The rank of a value is the number of resamples at or above it. Only a resample whose rank can beat
its least rank so far needs an exact one. So one vector pass picks out a window's upper tail, as
deep as the greatest of those least ranks. A histogram of the tail bounds its ranks from below, and
a resample that may improve gets its exact rank from the other values in its bucket.
"""

import numpy as np
from numpy.typing import NDArray

from contest_lib.core.arrays import WholeNumbers
from contest_lib.runtime.jit import compiled
from contest_lib.runtime.lanes import WIDTH, load
from contest_lib.runtime.masks import append_places, count_lanes, exceeds

Ranks = NDArray[np.int32]
_Buckets = NDArray[np.uint16]
_Places = NDArray[np.uint32]

_GOLDEN_RATIO = (1 + 5**0.5) / 2
_PILOT_SIZE = 4096
_ROWS_BETWEEN_DEPTHS = 16
_VALUES_PER_BUCKET = 12
_MOST_BUCKETS = 2**15
# Sorting a bucket costs about as much as counting through it this many times.
_COUNTS_PER_SORT = 512


@compiled
def lower_minima(
    values: WholeNumbers,
    n_resamples: int,
    observed: WholeNumbers,
    ceiling: Ranks,
    minima: Ranks,
    observed_ranks: Ranks,
) -> None:
    """Fold the windows of `values`, of shape (windows, resamples), into the least ranks so far.

    `observed` has shape (windows, data sets). Each is sample 0 of its own B + 1, and so adds 1 to
    the rank of the resamples at or below it. `minima` has shape (resamples, data sets), and
    `ceiling` is its greatest value in each row. A ceiling of 0 leaves that resample alone.
    """
    places, chosen = np.empty(n_resamples + WIDTH, np.uint32), np.empty(n_resamples, np.uint32)
    tail = np.empty(n_resamples, values.dtype)
    members = np.zeros((1, n_resamples + WIDTH), values.dtype)
    buckets, exact_ranks = np.empty(n_resamples, np.uint16), np.empty(n_resamples, np.int32)
    depth = 0
    # Neighbouring windows are alike, so taken in order they would set many small records.
    for turn, row in enumerate(np.argsort(np.arange(len(values)) * _GOLDEN_RATIO % 1)):
        null, seen, ranks = values[row, :n_resamples], observed[row], observed_ranks[row]
        if turn % _ROWS_BETWEEN_DEPTHS == 0:
            depth = _range(ceiling)[1]
        size = _find_tail(null, seen.min(), depth, places) if depth else 0
        for index in range(len(seen)):
            repeated = index > 0 and seen[index] == seen[index - 1]
            ranks[index] = ranks[index - 1] if repeated else 1 + _count_from(null, seen[index])
        if not size:
            continue
        for index in range(size):
            tail[index] = null[places[index]]
        bucket = buckets[:size]
        above, pure = _histogram(tail[:size], bucket)
        if pure:
            candidates = chosen[
                : _pick_by_rank(bucket, above, places, ceiling, chosen, exact_ranks)
            ]
        else:
            candidates = chosen[: _deal(tail, bucket, above, places, ceiling, chosen, members)]
            _rank_in_buckets(candidates, tail, bucket, above, members, exact_ranks)
        _lower(candidates, exact_ranks, tail, places, seen, ceiling, minima)


@compiled
def _count_from(values: WholeNumbers, least: float) -> int:
    count = np.int32(0)
    for index in range(len(values)):
        count = np.int32(count + (values[index] >= least))
    return int(count)


@compiled
def _range(values: WholeNumbers) -> tuple[int, int]:
    low = high = values[0]
    for index in range(len(values)):
        low, high = min(low, values[index]), max(high, values[index])
    return low, high


@compiled
def _find_tail(null: WholeNumbers, least_seen: float, depth: int, places: _Places) -> int:
    """List, and count, enough of the greatest values that all the rest rank `depth` or worse."""
    pivot = _guess_pivot(null[:_PILOT_SIZE], depth / len(null))
    size, whole, as_row = 0, len(null) // WIDTH * WIDTH, null.reshape(1, -1)
    for column in range(0, whole, WIDTH):
        size = append_places(places, size, exceeds(load(as_row, 0, column), pivot), column)
    for column in range(whole, len(null)):
        places[size] = column
        size += null[column] > pivot
    if size + 1 >= depth or _count_from(null, pivot) + (least_seen >= pivot) >= depth:
        return size
    for column in range(len(null)):
        places[column] = column
    return len(null)


@compiled
def _guess_pivot(pilot: WholeNumbers, share: float) -> float:
    """A value that `share` of all resamples very likely reach. A bad guess costs only time."""
    wanted = share * len(pilot) + 3 * np.sqrt(share * len(pilot)) + 1
    low, high = _range(pilot)
    for _ in range(10):
        middle = pilot.dtype.type((np.int64(low) + np.int64(high) + 1) // 2)
        if _count_from(pilot, middle) >= wanted:
            low = middle
        else:
            high = middle
    return low


@compiled
def _histogram(tail: WholeNumbers, bucket: _Buckets) -> tuple[Ranks, bool]:
    """Fill `bucket`. Entry i of the result counts the values in bucket i and the higher ones.

    Also say whether each bucket is one whole number, so that these counts are the ranks.
    """
    n_buckets = min(max(len(tail) // _VALUES_PER_BUCKET, 64), _MOST_BUCKETS)
    least, greatest = _range(tail)
    low, span = np.float64(least), np.float64(greatest) - np.float64(least)
    scale = 1.0 if span < n_buckets else (n_buckets - 1) / span
    for index in range(len(tail)):
        bucket[index] = np.int32((tail[index] - low) * scale)
    # Two tallies, so that a run of one bucket does not wait on its own count.
    above, other = np.zeros(n_buckets + 1, np.int32), np.zeros(n_buckets + 1, np.int32)
    for index in range(len(bucket) // 2):
        above[bucket[2 * index]] += 1
        other[bucket[2 * index + 1]] += 1
    above[bucket[-1]] += len(bucket) % 2
    total = 0
    for step in range(n_buckets):
        index = np.uint64(n_buckets - 1 - step)
        total += above[index] + other[index]
        above[index] = total
    return above, scale == 1.0


@compiled
def _pick_by_rank(
    bucket: _Buckets, above: Ranks, places: _Places, ceiling: Ranks, chosen: _Places, ranks: Ranks
) -> np.uint64:
    """List, and count, the entries that improve, where each bucket is one whole number."""
    count = np.uint64(0)
    for index in range(len(bucket)):
        if above[bucket[index]] < ceiling[places[index]]:
            chosen[count], ranks[count] = index, above[bucket[index]]
            count += np.uint64(1)
    return count


@compiled
def _deal(
    tail: WholeNumbers,
    bucket: _Buckets,
    above: Ranks,
    places: _Places,
    ceiling: Ranks,
    chosen: _Places,
    members: WholeNumbers,
) -> np.uint64:
    """Put the values of bucket i in `members[0, above[i + 1]:above[i]]`.

    List, and count, the entries that would improve if they were the greatest in their bucket.
    """
    free, least, count = above[1:].astype(np.uint32), above[1:] + np.int32(1), np.uint64(0)
    for index in range(len(bucket)):
        own = bucket[index]
        slot, may_improve = free[own], least[own] < ceiling[places[index]]
        members[0, slot], free[own] = tail[index], slot + np.uint32(1)
        if may_improve:
            chosen[count] = index
            count += np.uint64(1)
    return count


@compiled
def _rank_in_buckets(
    candidates: _Places,
    tail: WholeNumbers,
    bucket: _Buckets,
    above: Ranks,
    members: WholeNumbers,
    ranks: Ranks,
) -> None:
    # Ties crowd a bucket, so each remembers its last answer.
    last_value, last_rank = np.empty(len(above), tail.dtype), np.empty(len(above), np.int32)
    asked = np.zeros(len(above), np.int32)
    for index in range(len(candidates)):
        value, own = tail[candidates[index]], bucket[candidates[index]]
        first, stop = above[own + np.uint16(1)], above[own]
        if not asked[own] or last_value[own] != value:
            asked[own] += 1
            if asked[own] < _COUNTS_PER_SORT:
                rank = first
                for start in range(first, stop, WIDTH):
                    rank += count_lanes(exceeds(load(members, 0, start), value - 1), stop - start)
            else:
                if asked[own] == _COUNTS_PER_SORT:
                    members[0, first:stop].sort()
                rank = stop - np.searchsorted(members[0, first:stop], value)
            last_value[own], last_rank[own] = value, rank
        ranks[index] = last_rank[own]


@compiled
def _lower(
    candidates: _Places,
    ranks: Ranks,
    tail: WholeNumbers,
    places: _Places,
    seen: WholeNumbers,
    ceiling: Ranks,
    minima: Ranks,
) -> None:
    for index in range(len(candidates)):
        rank, value, resample = ranks[index], tail[candidates[index]], places[candidates[index]]
        if rank >= ceiling[resample]:
            continue
        highest = 0
        for dataset in range(len(seen)):
            least = min(minima[resample, dataset], rank + (seen[dataset] >= value))
            minima[resample, dataset], highest = least, max(highest, least)
        ceiling[resample] = highest
