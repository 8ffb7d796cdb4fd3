"""Two samples' counts under independent marks, where the p-values are exact.

Given the window's k events, the first sample's count is Binomial(k, π). Among the windows of one
size, a resample's least p-value comes from its least or greatest count. So the slide keeps those
two for each size, and p-values are looked up once at the end.
"""

import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from contest_lib.core.arrays import Floats, Ints, Labels, WholeNumbers
from contest_lib.core.domain import Events
from contest_lib.core.partition import Partition
from contest_lib.procedures import Needs
from contest_lib.procedures.evidence import Evidence, Tally
from contest_lib.resampling.coverage import Coverage
from contest_lib.resampling.labels import LabelScheme
from contest_lib.resampling.outcome import assemble
from contest_lib.resampling.strips import Strip, cut_strips, segment_factors, strip_height
from contest_lib.runtime.jit import compiled
from contest_lib.runtime.lanes import (
    WIDTH,
    choose,
    load,
    maximum,
    minimum,
    padded,
    scratch,
    store,
    zeros,
)
from contest_lib.runtime.threads import checkpoint, share_out
from contest_lib.statistics.base import Alternative
from contest_lib.statistics.label_counts import sum_marks
from contest_lib.statistics.tails import binomial_pvalue

_ONE_OR_NONE = np.array([1, 0], np.int32)


class _NullTable:
    """p-values by window size and count, for the counts that a resample can reach."""

    def __init__(self, sizes: Ints, shares: tuple[float, float], alternative: Alternative) -> None:
        self.sizes = np.unique(sizes)
        # By Hoeffding's bound, a count lies further from its mean with probability under 1e-21.
        reach = math.ceil(5 * math.sqrt(self.sizes[-1])) + 1
        self.lowest = np.maximum((self.sizes * shares[0]).astype(np.int64) - reach, 0)
        counts = np.minimum(self.lowest[:, None] + np.arange(2 * reach + 1), self.sizes[:, None])
        self.pvalues = binomial_pvalue(counts, self.sizes[:, None], shares, alternative)


def binomial_scan(
    datasets: Sequence[Events],
    partitions: Sequence[Partition],
    shares: tuple[float, float],
    alternative: Alternative,
    scheme: LabelScheme,
    needs: Needs,
    workers: int,
) -> list[Evidence]:
    """The evidence for each data set. They share their positions."""
    first = np.concatenate([partition.first for partition in partitions])
    stop = np.concatenate([partition.stop for partition in partitions])
    if needs >= Needs.MINIMA:
        table = _NullTable(stop - first, shares, alternative)
        by_thread = share_out(
            cut_strips(partitions), partial(_least_pvalues, table, scheme), workers
        )
        minima = np.minimum.reduce(by_thread)[: scheme.n_resamples]
    found = []
    for events in datasets:
        count = events.counts(first, stop)[:, 0]
        # Far fewer pairs of count and size occur than there are segments.
        pairs, pair_of = np.unique((stop - first) * (len(events) + 1) + count, return_inverse=True)
        size_in_pair, count_in_pair = np.divmod(pairs, len(events) + 1)
        pvalue = binomial_pvalue(count_in_pair, size_in_pair, shares, alternative)[pair_of]
        score, counts, tally = pvalue * segment_factors(partitions), None, None
        if needs >= Needs.STEPDOWN:
            strips = cut_strips(partitions, strip_height(scheme.n_resamples))
            coverages = share_out(strips, partial(_cover, table, scheme, score), workers)
            counts = Coverage.union(coverages).counts(score)
        if needs >= Needs.MINIMA:
            tally = Tally.of(score, minima, 0.0, counts)
        found.append(
            assemble(events.domain, partitions, count.astype(np.float64), pvalue, 0.0, tally)
        )
    return found


def _least_pvalues(table: _NullTable, scheme: LabelScheme, strips: Iterator[Strip]) -> Floats:
    minima = np.ones(padded(scheme.n_resamples))
    for strip in strips:
        sizes, size_index = np.unique(strip.stop - strip.first, return_inverse=True)
        entries = np.searchsorted(table.sizes, sizes)
        lowest, pvalues = table.lowest[entries], table.pvalues[entries] * strip.factor
        # Twice as many 16-bit counts fit in a register.
        marks = _ONE_OR_NONE.astype(np.int16 if sizes[-1] < 2**15 else np.int32)
        for columns, labels in strip.blocks(scheme):
            _lower_pvalues(
                labels, marks, strip.first, strip.stop, size_index, lowest, pvalues, minima[columns]
            )
    return minima


def _cover(
    table: _NullTable, scheme: LabelScheme, observed: Floats, strips: Iterator[Strip]
) -> Coverage:
    coverage = Coverage(scheme.n_resamples)
    for strip in strips:
        counts = np.empty((len(strip.first), padded(scheme.n_resamples)), np.int32)
        for columns, labels in strip.blocks(scheme):
            sum_marks(labels, 0, _ONE_OR_NONE, False, strip.first, strip.stop, counts[:, columns])
        entries = np.searchsorted(table.sizes, strip.stop - strip.first)
        for row, entry, score in zip(counts, entries, observed[strip.rows], strict=True):
            checkpoint()
            places = row[: scheme.n_resamples] - table.lowest[entry]
            coverage.add(table.pvalues[entry].take(places, mode="clip") * strip.factor, score)
    return coverage


@compiled
def _lower_pvalues(
    labels: Labels,
    marks: WholeNumbers,
    first: Ints,
    stop: Ints,
    size_index: Ints,
    lowest: Ints,
    pvalues: Floats,
    minima: Floats,
) -> None:
    least, greatest = scratch(len(lowest), marks), scratch(len(lowest), marks)
    one, none, last = marks[0], marks[1], pvalues.shape[1] - 1
    for column in range(0, labels.shape[1], WIDTH):
        least[:] = np.iinfo(marks.dtype).max
        greatest[:] = 0
        count, left, entered = zeros(least), 0, 0
        for row in range(len(first)):
            for event in range(entered, stop[row]):
                count = count + choose(load(labels, event, column), 0, one, none)
            for event in range(left, first[row]):
                count = count - choose(load(labels, event, column), 0, one, none)
            left, entered, size = first[row], stop[row], size_index[row]
            store(least, size, 0, minimum(load(least, size, 0), count))
            store(greatest, size, 0, maximum(load(greatest, size, 0), count))
        found = minima[column : column + WIDTH]
        for size in range(len(lowest)):
            for lane in range(WIDTH):
                low = np.uint64(min(max(least[size, lane] - lowest[size], 0), last))
                high = np.uint64(min(max(greatest[size, lane] - lowest[size], 0), last))
                found[lane] = min(found[lane], pvalues[size, low], pvalues[size, high])
