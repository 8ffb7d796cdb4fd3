"""Ranks for the double Monte Carlo, without sorting.

The rank of a value is the number of resamples at or above it. Only a resample whose rank can beat
its least rank so far needs an exact one. A histogram bounds every rank from below, and exact ranks
come from the few buckets that hold such a resample.
"""

import numpy as np
from numpy.typing import NDArray

from contest_lib.core.arrays import WholeNumbers
from contest_lib.runtime.jit import compiled

Ranks = NDArray[np.int32]
_Buckets = NDArray[np.uint16]

_GOLDEN_RATIO = (1 + 5**0.5) / 2
_MOST_BUCKETS = 2**15
_LARGEST_UNSORTED_BUCKET = 256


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
    n_observed, wants_minima = observed.shape[1], ceiling.any()
    n_buckets = min(max(n_resamples // 24, 64), _MOST_BUCKETS)
    bucket = np.empty(n_resamples, np.uint16)
    chosen = np.empty(n_resamples, np.uint32)
    members = np.empty(n_resamples, values.dtype)
    # Neighbouring windows are alike, so taken in order they would set many small records.
    for row in np.argsort(np.arange(len(values)) * _GOLDEN_RATIO % 1):
        null, seen = values[row, :n_resamples], observed[row]
        for index in range(n_observed):
            observed_ranks[row, index] = 1 + _count_from(null, seen[index])
        if not wants_minima:
            continue
        low, scale = _scale(null, n_buckets)
        above = _histogram(null, low, scale, bucket, n_buckets)
        # At scale 1 a bucket is one whole number, and the histogram is exact.
        exact = scale == 1.0
        least = above[:-1] if exact else above[1:] + np.int32(1)
        least[0] = n_resamples
        candidates = chosen[: _may_improve(bucket, least, ceiling, chosen)].copy()
        if not exact:
            _gather(null, bucket, above, candidates, chosen, members)
        for resample in candidates:
            value, highest = null[resample], 0
            rank = _rank(value, bucket[resample], above, members, exact)
            if rank < ceiling[resample]:
                for index in range(n_observed):
                    minima[resample, index] = min(
                        minima[resample, index], rank + (seen[index] >= value)
                    )
                    highest = max(highest, minima[resample, index])
                ceiling[resample] = highest


@compiled
def _count_from(values: WholeNumbers, least: float) -> int:
    count = np.int32(0)
    for index in range(len(values)):
        count = np.int32(count + (values[index] >= least))
    return int(count)


@compiled
def _scale(null: WholeNumbers, n_buckets: int) -> tuple[float, float]:
    low = high = null[0]
    for index in range(len(null)):
        low, high = min(low, null[index]), max(high, null[index])
    span = np.float64(high) - np.float64(low)
    return np.float64(low), 1.0 if span < n_buckets else (n_buckets - 2) / span


@compiled
def _histogram(
    null: WholeNumbers, low: float, scale: float, bucket: _Buckets, n_buckets: int
) -> Ranks:
    """Fill `bucket`. Entry i of the result counts the values in bucket i and the higher ones.

    Bucket 0 holds the least value alone, which many resamples often share.
    """
    for index in range(len(null)):
        bucket[index] = np.int32(np.ceil((null[index] - low) * scale))
    # Two tallies, so that a run of one bucket does not wait on its own count.
    above, other = np.zeros(n_buckets + 1, np.int32), np.zeros(n_buckets + 1, np.int32)
    for index in range(len(bucket) // 2):
        above[bucket[2 * index]] += 1
        other[bucket[2 * index + 1]] += 1
    above[bucket[-1]] += len(bucket) % 2
    for index in range(n_buckets - 1, -1, -1):
        above[index] += other[index] + above[index + 1]
    return above


@compiled
def _may_improve(
    bucket: _Buckets, least: Ranks, ceiling: Ranks, chosen: NDArray[np.uint32]
) -> np.uint64:
    count = np.uint64(0)
    for index in range(len(bucket)):
        if least[bucket[index]] < ceiling[index]:
            chosen[count] = index
            count += np.uint64(1)
    return count


@compiled
def _gather(
    null: WholeNumbers,
    bucket: _Buckets,
    above: Ranks,
    candidates: NDArray[np.uint32],
    chosen: NDArray[np.uint32],
    members: WholeNumbers,
) -> None:
    """Put the values of each candidate's bucket i in `members[above[i + 1]:above[i]]`."""
    wanted = np.zeros(len(above), np.uint8)
    for resample in candidates:
        wanted[bucket[resample]] = bucket[resample] > 0
    count = np.uint64(0)
    for index in range(len(bucket)):
        chosen[count] = index
        count += np.uint64(wanted[bucket[index]])
    free = above[1:].astype(np.uint32)
    for resample in chosen[:count]:
        members[free[bucket[resample]]] = null[resample]
        free[bucket[resample]] += 1
    for index in range(len(above) - 1):
        if wanted[index] and above[index] - above[index + 1] > _LARGEST_UNSORTED_BUCKET:
            crowd = members[above[index + 1] : above[index]]
            if (crowd != crowd[0]).any():
                crowd.sort()


@compiled
def _rank(value: float, bucket: np.uint16, above: Ranks, members: WholeNumbers, exact: bool) -> int:
    first, stop = above[bucket + 1], above[bucket]
    if exact or bucket == 0:
        return int(stop)
    if stop - first > _LARGEST_UNSORTED_BUCKET:
        return int(stop - np.searchsorted(members[first:stop], value))
    return int(first + _count_from(members[first:stop], value))
