"""Ranks for the double Monte Carlo, without sorting.

The rank of a value is the number of resamples at or above it. Only a resample whose rank can beat
its least rank so far needs an exact one, so only a window's upper tail is looked at. A histogram of
the tail bounds its ranks from below, and a resample that may improve gets its exact rank from the
other values in its bucket.
"""

import numpy as np
from numpy.typing import NDArray

from contest_lib.data.arrays import Ints, WholeNumbers
from contest_lib.runtime.jit import compiled
from contest_lib.runtime.lanes import WIDTH, load
from contest_lib.runtime.masks import count_lanes, exceeds

Ranks = NDArray[np.int32]
_Buckets = NDArray[np.uint16]
_Places = NDArray[np.uint32]

_GOLDEN_RATIO = (1 + 5**0.5) / 2
_VALUES_PER_BUCKET = 12
_MAX_BUCKETS = 2**15
# Sorting a bucket costs about as much as counting through it this many times.
_COUNTS_PER_SORT = 512


@compiled
def lower_minima(
    tails: WholeNumbers,
    resamples: _Places,
    sizes: Ints,
    observed: WholeNumbers,
    ceiling: Ranks,
    minima: Ranks,
) -> None:
    """Fold each window's greatest values, `tails[row, :sizes[row]]`, into the least ranks so far.

    `resamples` says whose each value is. `observed` has shape (windows, data sets). Each is sample
    0 of its own B + 1, and so adds 1 to the rank of the resamples at or below it. `minima` has
    shape (resamples, data sets), and `ceiling` is its greatest value in each row.
    """
    most = sizes.max()
    chosen, members = np.empty(most, np.uint32), np.zeros((1, most + WIDTH), tails.dtype)
    buckets, ranks = np.empty(most, np.uint16), np.empty(most, np.int32)
    # Neighbouring windows are alike, so taken in order they would set many small records.
    for row in np.argsort(np.arange(len(sizes)) * _GOLDEN_RATIO % 1):
        if not sizes[row]:
            continue
        tail, bucket, places = tails[row, : sizes[row]], buckets[: sizes[row]], resamples[row]
        above, pure = _histogram(tail, bucket)
        if pure:
            candidates = chosen[: _pick_by_rank(bucket, above, places, ceiling, chosen, ranks)]
        else:
            candidates = chosen[: _deal(tail, bucket, above, places, ceiling, chosen, members)]
            _rank_in_buckets(candidates, tail, bucket, above, members, ranks)
        _lower(candidates, ranks, tail, places, observed[row], ceiling, minima)


@compiled
def _histogram(tail: WholeNumbers, bucket: _Buckets) -> tuple[Ranks, bool]:
    """Fill `bucket`. Entry i of the result counts the values in bucket i and the higher ones.

    Also say whether each bucket is one whole number, so that these counts are the ranks.
    """
    n_buckets = min(max(len(tail) // _VALUES_PER_BUCKET, 64), _MAX_BUCKETS)
    least = greatest = tail[0]
    for index in range(len(tail)):
        least, greatest = min(least, tail[index]), max(greatest, tail[index])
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
        own = np.uint64(n_buckets - 1 - step)
        total += above[own] + other[own]
        above[own] = total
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
    """Sort the values into buckets: bucket i is `members[0, above[i + 1]:above[i]]`.

    List, and count, the entries that would lower a minimum if they were the largest in their
    bucket.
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
    """Write the candidates' exact ranks, by comparing each with the values of its bucket."""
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
    """Update the smallest ranks of the candidates' resamples, for each data set."""
    for index in range(len(candidates)):
        rank, value, resample = ranks[index], tail[candidates[index]], places[candidates[index]]
        if rank >= ceiling[resample]:
            continue
        highest = 0
        for dataset in range(len(seen)):
            least = min(minima[resample, dataset], rank + (seen[dataset] >= value))
            minima[resample, dataset], highest = least, max(highest, least)
        ceiling[resample] = highest
