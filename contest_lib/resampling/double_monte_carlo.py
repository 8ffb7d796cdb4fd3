"""The double Monte Carlo: one set of relabellings gives both the p-values and their minima.

With the observed labels as sample 0 of B + 1,

    p_b(x) = #{b' : S_b'(x) ≥ S_b(x)} / (B + 1),    m_b = min over x of p_b(x).

The relabellings depend on the positions alone, so data sets that differ only in their labels
share all the work but the last +1 of each rank.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby
from operator import attrgetter

import numpy as np

from contest_lib.core.arrays import Floats, Labels, WholeNumbers
from contest_lib.core.domain import Events
from contest_lib.core.partition import Partition
from contest_lib.procedures import Needs
from contest_lib.procedures.evidence import Evidence, Tally
from contest_lib.resampling.coverage import Coverage
from contest_lib.resampling.labels import LabelScheme
from contest_lib.resampling.outcome import assemble
from contest_lib.resampling.ranks import Ranks, lower_minima
from contest_lib.resampling.strips import Strip, cut_strips, segment_factors, strip_height
from contest_lib.runtime.lanes import padded
from contest_lib.runtime.threads import checkpoint, share_out
from contest_lib.statistics.base import LabelStatistic

_PILOT_RESAMPLES = 1024
_FEWEST_WORTH_A_PILOT = 32 * _PILOT_RESAMPLES
# The least scores have about an exponential tail, so the greatest of B lies near log B / log 100
# times their 99th percentile. This leaves a margin over that.
_CAP_MARGIN = 1.8


@dataclass(frozen=True, eq=False)
class _Scan:
    statistics: Sequence[LabelStatistic]
    scheme: LabelScheme
    # How many of the scheme's resamples are used.
    n_resamples: int
    needs: Needs
    # Shape (events, data sets), padded to whole vectors.
    labels: Labels
    # Outputs, of shape (segments, data sets).
    observed: WholeNumbers
    ranks: Ranks


def double_monte_carlo(
    datasets: Sequence[Events],
    partitions: Sequence[Partition],
    statistics: Sequence[LabelStatistic],
    scheme: LabelScheme,
    needs: Needs,
    workers: int,
) -> list[Evidence]:
    """The evidence for each data set. They share their positions. Each width has a statistic."""
    labels = np.zeros((len(datasets[0]), padded(len(datasets))), np.uint8)
    labels[:, : len(datasets)] = np.stack([events.sample for events in datasets], axis=1)
    shape = sum(map(len, partitions)), len(datasets)
    outputs = np.empty(shape), np.empty(shape, np.int32)
    scan = _Scan(statistics, scheme, scheme.n_resamples, needs, labels, *outputs)
    strips = cut_strips(partitions, strip_height(scheme.n_resamples))
    n_samples = scheme.n_resamples + 1
    # Scores from the cap up are not told apart, so a cap that any resample reaches is given up.
    for cap in (_guess_cap(scan, partitions, workers), n_samples):
        by_thread = share_out(strips, partial(_scan_strips, scan, cap), workers)
        minima = np.minimum.reduce([least for least, _ in by_thread])
        if cap == n_samples or minima.max() < cap:
            break

    floor = scheme.least_rank / n_samples
    found = []
    for index, events in enumerate(datasets):
        pvalue, counts, tally = scan.ranks[:, index] / n_samples, None, None
        score = scan.ranks[:, index] * segment_factors(partitions)
        if needs >= Needs.STEPDOWN:
            coverage = Coverage.union([coverages[index] for _, coverages in by_thread])
            counts = coverage.counts(score)
        if needs >= Needs.MINIMA:
            tally = Tally.of(score, minima[:, index], scheme.least_rank, counts)
        reported = [
            statistics[strip.width_index].reported(
                scan.observed[strip.rows, index], strip.stop - strip.first
            )
            for strip in strips
        ]
        found.append(
            assemble(events.domain, partitions, np.concatenate(reported), pvalue, floor, tally)
        )
    return found


def _guess_cap(scan: _Scan, partitions: Sequence[Partition], workers: int) -> int:
    """A score that every resample very likely gets below, judged from the first few.

    The lower it is, the less of each window's tail is ranked. The answer does not depend on it.
    """
    n_samples = scan.n_resamples + 1
    if scan.needs < Needs.MINIMA or scan.n_resamples < _FEWEST_WORTH_A_PILOT:
        return n_samples
    pilot = replace(scan, n_resamples=_PILOT_RESAMPLES, needs=Needs.MINIMA)
    strips = cut_strips(partitions, strip_height(_PILOT_RESAMPLES))
    by_thread = share_out(strips, partial(_scan_strips, pilot, _PILOT_RESAMPLES + 1), workers)
    scores = np.minimum.reduce([least for least, _ in by_thread])
    share = (np.quantile(scores, 0.99) + 1) / _PILOT_RESAMPLES
    return min(math.ceil(_CAP_MARGIN * math.log(n_samples, 100) * share * n_samples), n_samples)


def _scan_strips(scan: _Scan, cap: int, strips: Iterator[Strip]) -> tuple[Floats, list[Coverage]]:
    """Each resample's least score, a rank times its width's factor, for each data set."""
    n_resamples, n_datasets = scan.n_resamples, scan.ranks.shape[1]
    scores = np.full((n_resamples, n_datasets), float(cap))
    coverages = [Coverage(n_resamples) for _ in range(n_datasets * (scan.needs >= Needs.STEPDOWN))]
    for factor, of_one_width in groupby(strips, attrgetter("factor")):
        # A rank from here up cannot lower the score, so need not be found.
        minima = np.minimum(scores / factor + 1, n_resamples + 1).astype(np.int32)
        _scan_width(scan, of_one_width, minima, coverages)
        np.minimum(scores, minima * factor, out=scores)
    return scores, coverages


def _scan_width(
    scan: _Scan, strips: Iterator[Strip], minima: Ranks, coverages: Sequence[Coverage]
) -> None:
    n_resamples, n_datasets = minima.shape
    ceiling = minima.max(axis=1) * np.int32(scan.needs >= Needs.MINIMA)
    held: WholeNumbers = np.empty((0, 0))
    for strip in strips:
        statistic, n_rows = scan.statistics[strip.width_index], len(strip.first)
        windows = strip.events.start, strip.first, strip.stop
        if len(held) < n_rows:
            held = np.empty((n_rows, padded(n_resamples)), statistic.dtype)
        values = held[:n_rows]
        for columns, labels in strip.blocks(scan.scheme, n_resamples):
            statistic.fill(labels, *windows, values[:, columns])

        observed = np.empty((n_rows, scan.labels.shape[1]), statistic.dtype)
        statistic.fill(scan.labels[strip.events.start : strip.events.stop], *windows, observed)
        observed = scan.observed[strip.rows] = observed[:, :n_datasets].copy()
        ranks = scan.ranks[strip.rows]
        lower_minima(values, n_resamples, observed, ceiling, minima, ranks)
        for index, coverage in enumerate(coverages):
            _cover(coverage, values, n_resamples, observed[:, index], ranks[:, index], strip.factor)


def _cover(
    coverage: Coverage,
    values: WholeNumbers,
    n_resamples: int,
    observed: WholeNumbers,
    ranks: Ranks,
    factor: float,
) -> None:
    unused = np.empty((1, 1), np.int32)
    for row, rank in enumerate(ranks):
        checkpoint()
        # Starting the minima just above the observed rank yields each rank that is no worse.
        found = np.full((n_resamples, 1), rank + 1, np.int32)
        lower_minima(
            values[row : row + 1],
            n_resamples,
            np.array([[observed[row]]]),
            found.flatten(),
            found,
            unused,
        )
        coverage.add(found[:, 0] * np.float64(factor), rank * factor)
