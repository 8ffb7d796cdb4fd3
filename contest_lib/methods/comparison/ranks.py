"""Rank the resamples of the double Monte Carlo without sorting them.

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
    """Lower each resample's smallest rank by the windows' upper tails, `tails[row, :sizes[row]]`.

    `resamples` says which resample each value came from. `observed` has shape (windows, data sets).
    An observed value is one of its data set's B + 1, so it adds 1 to the rank of the resamples at
    or below it. `minima` has shape (resamples, data sets), and `ceiling` holds the largest entry of
    each of its rows.
    """
    most = sizes.max()
    chosen, members = np.empty(most, np.uint32), np.zeros((1, most + WIDTH), tails.dtype)
    buckets, ranks = np.empty(most, np.uint16), np.empty(most, np.int32)
    # Neighbouring windows are alike, so taken in order they would set many small records.
    for row in np.argsort(np.arange(len(sizes)) * _GOLDEN_RATIO % 1):
        if not sizes[row]:
            continue
        tail, bucket, places = tails[row, : sizes[row]], buckets[: sizes[row]], resamples[row]
        above, has_single_values = _histogram(tail, bucket)
        if has_single_values:
            candidates = chosen[: _pick_by_rank(bucket, above, places, ceiling, chosen, ranks)]
        else:
            candidates = chosen[
                : _fill_buckets(tail, bucket, above, places, ceiling, chosen, members)
            ]
            _rank_in_buckets(candidates, tail, bucket, above, members, ranks)
        _lower(candidates, ranks, tail, places, observed[row], ceiling, minima)


@compiled
def _histogram(tail: WholeNumbers, bucket: _Buckets) -> tuple[Ranks, bool]:
    """Write each value's bucket to `bucket`, and return the cumulative counts from the top.

    Entry i of the counts is the number of values in bucket i or a higher one. The second result
    says whether each bucket holds only one whole number, so that these counts are the ranks.
    """
    n_buckets = min(max(len(tail) // _VALUES_PER_BUCKET, 64), _MAX_BUCKETS)
    least = greatest = tail[0]
    for index in range(len(tail)):
        least, greatest = min(least, tail[index]), max(greatest, tail[index])
    low, span = np.float64(least), np.float64(greatest) - np.float64(least)
    scale = 1.0 if span < n_buckets else (n_buckets - 1) / span
    for index in range(len(tail)):
        bucket[index] = np.int32((tail[index] - low) * scale)
    # With two tallies, consecutive values of one bucket do not wait for each other's increment.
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
    """List the values that lower a minimum, with their ranks, and return their number.

    Each bucket must hold only one whole number.
    """
    count = np.uint64(0)
    for index in range(len(bucket)):
        if above[bucket[index]] < ceiling[places[index]]:
            chosen[count], ranks[count] = index, above[bucket[index]]
            count += np.uint64(1)
    return count


@compiled
def _fill_buckets(
    tail: WholeNumbers,
    bucket: _Buckets,
    above: Ranks,
    places: _Places,
    ceiling: Ranks,
    chosen: _Places,
    members: WholeNumbers,
) -> np.uint64:
    """Sort the values into buckets, list those that may lower a minimum, and return their number.

    Bucket i becomes `members[0, above[i + 1]:above[i]]`. A value is listed in `chosen` if it would
    lower a minimum, were it the largest of its bucket.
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
    # A bucket often holds many ties, so the last rank that was found in each is kept.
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
    observed: WholeNumbers,
    ceiling: Ranks,
    minima: Ranks,
) -> None:
    """Update the smallest ranks of the candidates' resamples, for each data set."""
    for index in range(len(candidates)):
        rank, value, resample = ranks[index], tail[candidates[index]], places[candidates[index]]
        if rank >= ceiling[resample]:
            continue
        highest = 0
        for dataset in range(len(observed)):
            least = min(minima[resample, dataset], rank + (observed[dataset] >= value))
            minima[resample, dataset], highest = least, max(highest, least)
        ceiling[resample] = highest
