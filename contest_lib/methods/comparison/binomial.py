"""Compute exact p-values for the counts of two samples whose events have independent labels.

Given a window's k events, the first sample's count is Binomial(k, π). Among the windows with one k,
a resample's smallest p-value comes from its lowest or its highest count. So the scan keeps those
two counts for each k, and looks up their p-values once at the end.
"""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from contest_lib.data.arrays import Floats, Ints, Labels, WholeNumbers
from contest_lib.data.events import Events
from contest_lib.data.partition import Partition
from contest_lib.data.widths import weighted_pvalues
from contest_lib.methods.comparison.coverage import Coverage
from contest_lib.methods.comparison.strips import Strip, cut_strips, strip_height
from contest_lib.multitest.evidence import Exceedances, Needs
from contest_lib.resampling.labels import Relabellings
from contest_lib.runtime.jit import compiled
from contest_lib.runtime.lanes import (
    WIDTH,
    choose,
    load,
    maximum,
    minimum,
    padded,
    store,
)
from contest_lib.runtime.threads import checkpoint, parallel_map
from contest_lib.scans.base import Pvalues
from contest_lib.statistics.base import Alternative
from contest_lib.statistics.label_counts import sum_marks
from contest_lib.statistics.tails import binomial_pvalue

_INDICATOR = np.array([1, 0], np.int32)


class _NullTable:
    """A table of p-values, by a window's number of events and the first sample's count.

    `pvalues` has a row for each of `sizes`. A row starts at the count in `lowest`, and covers every
    count that a resample can reach.
    """

    def __init__(self, sizes: Ints, shares: tuple[float, float], alternative: Alternative) -> None:
        self.sizes = np.unique(sizes)
        # By Hoeffding's bound, a count lies further from its mean with probability under 1e-21.
        reach = math.ceil(5 * math.sqrt(self.sizes[-1])) + 1
        self.lowest = np.maximum((self.sizes * shares[0]).astype(np.int64) - reach, 0)
        counts = np.minimum(self.lowest[:, None] + np.arange(2 * reach + 1), self.sizes[:, None])
        self.pvalues = binomial_pvalue(counts, self.sizes[:, None], shares, alternative)
        # These say whether a low count can reject, and whether a high one can.
        self.tails = alternative != "greater", alternative != "less"


def binomial_scan(
    datasets: Sequence[Events],
    partitions: Sequence[Partition],
    shares: tuple[float, float],
    alternative: Alternative,
    relabellings: Relabellings,
    needs: Needs,
    workers: int,
) -> list[Pvalues]:
    """Return the exact p-values of each data set. All must have the same event positions."""
    first = np.concatenate([partition.first for partition in partitions])
    stop = np.concatenate([partition.stop for partition in partitions])
    if Needs.MINIMA in needs:
        table = _NullTable(stop - first, shares, alternative)
        by_thread = parallel_map(
            cut_strips(partitions), partial(_least_pvalues, table, relabellings), workers
        )
        # The minima are sorted once, for all the data sets.
        minima = np.sort(np.minimum.reduce(by_thread)[: relabellings.n_resamples])
    found = []
    for events in datasets:
        count = events.counts(first, stop)[:, 0]
        # Far fewer pairs of count and size occur than there are segments.
        pairs, pair_of = np.unique((stop - first) * (len(events) + 1) + count, return_inverse=True)
        size_in_pair, count_in_pair = np.divmod(pairs, len(events) + 1)
        pvalue = binomial_pvalue(count_in_pair, size_in_pair, shares, alternative)[pair_of]
        score, counts, exceedances = weighted_pvalues(pvalue, partitions), None, None
        if Needs.STEPDOWN in needs:
            strips = cut_strips(partitions, strip_height(relabellings.n_resamples))
            coverages = parallel_map(strips, partial(_cover, table, relabellings, score), workers)
            counts = Coverage.union(coverages).counts(score)
        if Needs.MINIMA in needs:
            exceedances = Exceedances.of(score, minima, 0.0, counts)
        found.append(Pvalues(count.astype(np.float64), pvalue, exceedances))
    return found


def _least_pvalues(
    table: _NullTable, relabellings: Relabellings, strips: Iterator[Strip]
) -> Floats:
    """Return each resample's smallest weighted p-value over the windows of these strips."""
    minima = np.ones(padded(relabellings.n_resamples))
    for strip in strips:
        sizes, size_index = np.unique(strip.stop - strip.first, return_inverse=True)
        entries = np.searchsorted(table.sizes, sizes)
        lowest, pvalues = table.lowest[entries], table.pvalues[entries] * strip.factor
        # The smallest integer type is used, so that more counts fit in a register.
        steps = _list_steps(strip, size_index, np.min_scalar_type(-sizes[-1] - 1))
        # An empty window has a p-value of 1, and the steps may not include it.
        np.minimum(minima, strip.factor, out=minima)
        for columns, labels in strip.blocks(relabellings, range(relabellings.n_resamples)):
            _lower_pvalues(labels, *steps, *table.tails, lowest, pvalues, minima[columns])
    return minima


def _list_steps(
    strip: Strip, size_index: Ints, dtype: np.dtype[Any]
) -> tuple[Ints, WholeNumbers, Ints]:
    """List the steps by which a window slides over a strip, one event at a time.

    Returns each step's event, +1 if it enters or -1 if it leaves, and the index of the size of the
    window that the step completes. A step that completes no window has an index one past the last.
    """
    entering, leaving = np.arange(strip.stop[-1]), np.arange(strip.first[-1])
    row = np.r_[
        strip.stop.searchsorted(entering, "right"), strip.first.searchsorted(leaving, "right")
    ]
    order = np.argsort(row, kind="stable")
    row, sign = row[order], np.where(order < len(entering), 1, -1).astype(dtype)
    size = np.where(np.diff(row, append=-1) != 0, size_index[row], size_index.max() + 1)
    return np.r_[entering, leaving][order], sign, size


def _cover(
    table: _NullTable, relabellings: Relabellings, observed: Floats, strips: Iterator[Strip]
) -> Coverage:
    """Return the step-down counts of these strips, given the observed score of every segment."""
    coverage = Coverage(relabellings.n_resamples)
    for strip in strips:
        counts = np.empty((len(strip.first), padded(relabellings.n_resamples)), np.int32)
        for columns, labels in strip.blocks(relabellings, range(relabellings.n_resamples)):
            sum_marks(labels, 0, _INDICATOR, False, strip.first, strip.stop, counts[:, columns])
        entries = np.searchsorted(table.sizes, strip.stop - strip.first)
        for row, entry, score in zip(counts, entries, observed[strip.rows], strict=True):
            checkpoint()
            places = row[: relabellings.n_resamples] - table.lowest[entry]
            coverage.add(table.pvalues[entry].take(places, mode="clip") * strip.factor, score)
    return coverage


@compiled
def _lower_pvalues(
    labels: Labels,
    moved_event: Ints,
    sign: WholeNumbers,
    size_index: Ints,
    low_tail: bool,
    high_tail: bool,
    lowest: Ints,
    pvalues: Floats,
    minima: Floats,
) -> None:
    """Follow the steps of `_list_steps`, and lower `minima` to each resample's least p-value.

    `labels` has shape (events, resamples). `pvalues` has a row for each window size, which starts
    at the count in `lowest`.
    """
    n_columns, none = labels.shape[1], sign.dtype.type(0)
    counts = np.zeros((1, n_columns), sign.dtype)
    least = np.full((len(lowest) + 1, n_columns), np.iinfo(sign.dtype).max, sign.dtype)
    greatest = np.zeros((len(lowest) + 1, n_columns), sign.dtype)
    for step in range(len(moved_event)):
        event, change, size = moved_event[step], sign[step], size_index[step]
        for column in range(0, n_columns, WIDTH):
            count = load(counts, 0, column) + choose(load(labels, event, column), 0, change, none)
            store(counts, 0, column, count)
            if low_tail:
                store(least, size, column, minimum(load(least, size, column), count))
            if high_tail:
                store(greatest, size, column, maximum(load(greatest, size, column), count))
    for size in range(len(lowest)):
        if low_tail:
            _look_up(least[size], lowest[size], pvalues[size], minima)
        if high_tail:
            _look_up(greatest[size], lowest[size], pvalues[size], minima)


@compiled
def _look_up(counts: WholeNumbers, lowest: int, pvalues: Floats, minima: Floats) -> None:
    """Lower `minima` to the p-values of `counts`. The table starts at the count `lowest`."""
    for column in range(len(counts)):
        place = np.uint64(min(max(counts[column] - lowest, 0), len(pvalues) - 1))
        minima[column] = min(minima[column], pvalues[place])
