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

from contest_lib.data.arrays import Floats, Labels, WholeNumbers
from contest_lib.data.events import Events
from contest_lib.data.partition import Partition
from contest_lib.data.widths import WidthWeights, weighted_pvalues
from contest_lib.methods.comparison.coverage import Coverage
from contest_lib.methods.comparison.ranks import Ranks, lower_minima
from contest_lib.methods.comparison.strips import Strip, cut_strips
from contest_lib.methods.comparison.upper_tails import UpperTails, pilot_size, room_for
from contest_lib.multitest.evidence import Exceedances, Needs
from contest_lib.resampling.labels import Relabellings
from contest_lib.runtime.lanes import WIDTH, padded
from contest_lib.runtime.threads import checkpoint, parallel_map
from contest_lib.scans.base import Pvalues
from contest_lib.statistics.base import Fill, LabelStatistic, LazyFill

_MIN_WORTH_A_PILOT = 4096
_MAX_PILOT_RESAMPLES = 1024
# From so many resamples on, adjusted p-values above this are given as 1. To tell them apart would
# take a third of every window's values.
_MANY_RESAMPLES, _HIGHEST_RESOLVED = 8192, 0.9985
# The smallest scores have about an exponential tail, which puts that quantile at about 1.6 times
# their 99th percentile. This leaves a margin.
_CAP_MARGIN = 2.1
# A block of values should stay in the processor's second-level cache.
_VALUES_PER_BLOCK = 2**17
_VALUES_PER_STRIP = 2**21
# A strip starts its slide afresh, which costs about as much as passing one window's events.
_MIN_ROWS, _MAX_ROWS = 128, 512


@dataclass(frozen=True, eq=False)
class _State:
    statistics: Sequence[LabelStatistic]
    relabellings: Relabellings
    # How many of the relabellings are used.
    n_resamples: int
    needs: Needs
    # Shape (events, data sets), padded to whole vectors.
    labels: Labels
    # The output, of shape (segments, data sets).
    ranks: Ranks


def double_monte_carlo(
    datasets: Sequence[Events],
    partitions: Sequence[Partition],
    statistics: Sequence[LabelStatistic],
    relabellings: Relabellings,
    needs: Needs,
    workers: int,
    highest_alpha: float = 1.0,
) -> list[Pvalues]:
    """The p-values of data sets that have the same positions. Each width has a statistic.

    A min-p adjusted p-value above `highest_alpha` is given as 1, which saves most of the ranks.
    """
    labels = np.zeros((len(datasets[0]), padded(len(datasets))), np.uint8)
    labels[:, : len(datasets)] = np.stack([events.sample for events in datasets], axis=1)
    shape = sum(map(len, partitions)), len(datasets)
    ranks = np.empty(shape, np.int32)
    scan = _State(statistics, relabellings, relabellings.n_resamples, needs, labels, ranks)
    n_samples = relabellings.n_resamples + 1
    if relabellings.n_resamples >= _MANY_RESAMPLES:
        highest_alpha = min(highest_alpha, _HIGHEST_RESOLVED)
    # Scores from the cap up are not told apart, so a cap that too many resamples reach is given up.
    guess = _guess_cap(scan, partitions, highest_alpha, workers)
    for cap in (guess, min(2 * guess, n_samples), n_samples):
        strips = _cut(scan, partitions, cap)
        by_thread = parallel_map(strips, partial(_scan_strips, scan, cap), workers)
        minima = np.minimum.reduce([least for least, _ in by_thread])
        n_known = np.count_nonzero(minima < cap, axis=0).min()
        enough = n_known == relabellings.n_resamples or n_known > highest_alpha * n_samples
        if enough or cap == n_samples or Needs.MINIMA not in needs:
            break

    pairs = zip(statistics, partitions, strict=True)
    reported = np.concatenate([_reported(*pair, labels, len(datasets)) for pair in pairs])
    found = []
    for index in range(len(datasets)):
        pvalue, counts, exceedances = scan.ranks[:, index] / n_samples, None, None
        score = weighted_pvalues(scan.ranks[:, index], partitions)
        if Needs.STEPDOWN in needs:
            coverage = Coverage.union([coverages[index] for _, coverages in by_thread])
            counts = coverage.counts(score)
        if Needs.MINIMA in needs:
            exceedances = Exceedances.of(score, minima[:, index], relabellings.least_rank, counts)
            # Whatever the cap was, so that no number depends on it.
            is_high = 1 + exceedances.single_step > highest_alpha * n_samples * (1 + 1e-9)
            exceedances.single_step[is_high] = relabellings.n_resamples
        found.append(Pvalues(reported[:, index].copy(), pvalue, exceedances))
    return found


def _reported(
    statistic: LabelStatistic, segments: Partition, labels: Labels, n_datasets: int
) -> Floats:
    """The data sets' own values on the formula's scale, of shape (segments, data sets)."""
    statistic, found = statistic.for_reporting, np.empty((len(segments), n_datasets))
    # A strip's start costs as much as a window's length of it.
    for strip in cut_strips([segments], max(8 * _MAX_ROWS, 4 * int(segments.size.max()))):
        values = np.empty((len(strip.first), labels.shape[1]), statistic.dtype)
        fill = statistic.over(strip.events.start, strip.first, strip.stop)
        fill(labels[strip.events.start : strip.events.stop], values)
        for index in range(n_datasets):
            found[strip.rows, index] = statistic.reported(
                values[:, index], strip.stop - strip.first
            )
    return found


def _guess_cap(
    scan: _State, partitions: Sequence[Partition], highest_alpha: float, workers: int
) -> int:
    """An upper limit on the scores that need ranking, estimated from a few pilot resamples.

    The lower it is, the less of each window's tail is ranked. No decision depends on it.
    """
    n_samples = scan.n_resamples + 1
    if (
        Needs.MINIMA not in scan.needs
        or scan.n_resamples < _MIN_WORTH_A_PILOT
        or highest_alpha == 1
    ):
        return n_samples
    # A high quantile of the scores needs the most.
    n_pilots = _MAX_PILOT_RESAMPLES
    if highest_alpha < _HIGHEST_RESOLVED:
        n_pilots = min(padded(scan.n_resamples // 16), n_pilots)
    pilot = replace(scan, n_resamples=n_pilots, needs=Needs.MINIMA)
    strips = _cut(pilot, partitions, n_pilots + 1)
    by_thread = parallel_map(strips, partial(_scan_strips, pilot, n_pilots + 1), workers)
    scores = np.minimum.reduce([least for least, _ in by_thread])
    level = highest_alpha + 3 * math.sqrt(highest_alpha * (1 - highest_alpha) / n_pilots)
    share = (np.quantile(scores, min(level, 0.99)) + 1) / n_pilots
    if level > 0.99:
        share *= _CAP_MARGIN
    return min(math.ceil(share * n_samples), n_samples)


def _cut(scan: _State, partitions: Sequence[Partition], cap: int) -> list[Strip]:
    weights = WidthWeights.for_pvalues([one.window for one in partitions])
    depth = cap / weights.factors.min() if Needs.MINIMA in scan.needs else 0
    room = scan.n_resamples if Needs.STEPDOWN in scan.needs else room_for(depth, scan.n_resamples)
    height = min(max(_VALUES_PER_STRIP // room, _MIN_ROWS), _MAX_ROWS)
    # Very full windows are worth taller strips, and the memory that those take.
    taller = min(int(partitions[-1].size.mean()) // 4, 4 * height)
    return cut_strips(partitions, max(height, taller))


def _scan_strips(scan: _State, cap: int, strips: Iterator[Strip]) -> tuple[Floats, list[Coverage]]:
    """Each resample's smallest score, of shape (resamples, data sets), and the step-down counts.

    A score is a rank times its width's factor.
    """
    n_resamples, n_datasets = scan.n_resamples, scan.ranks.shape[1]
    scores = np.full((n_resamples, n_datasets), float(cap))
    coverages = [Coverage(n_resamples) for _ in range(n_datasets * (Needs.STEPDOWN in scan.needs))]
    for factor, of_one_width in groupby(strips, attrgetter("factor")):
        # A rank from here up cannot lower the score, so need not be found.
        minima = np.minimum(scores / factor + 1, n_resamples + 1).astype(np.int32)
        _scan_width(scan, of_one_width, minima, coverages)
        np.minimum(scores, minima * factor, out=scores)
    return scores, coverages


def _scan_width(
    scan: _State, strips: Iterator[Strip], minima: Ranks, coverages: Sequence[Coverage]
) -> None:
    """Lower `minima`, of shape (resamples, data sets), by the ranks in strips of one width."""
    ceiling = minima.max(axis=1) * np.int32(Needs.MINIMA in scan.needs)
    tails = UpperTails(scan.n_resamples)
    for strip in strips:
        # The step-down asks for every rank that is no worse than the observed one.
        depth = scan.n_resamples + 1 if coverages else int(ceiling.max())
        observed = _collect(scan, strip, depth, tails)
        lower_minima(tails.values, tails.resamples, tails.sizes, observed, ceiling, minima)
        for index, coverage in enumerate(coverages):
            _cover(coverage, tails, observed[:, index], scan.ranks[strip.rows, index], strip.factor)
        for row in tails.missed():
            observed = _collect(scan, strip.only(row), scan.n_resamples + 1, tails)
            lower_minima(tails.values, tails.resamples, tails.sizes, observed, ceiling, minima)


def _collect(scan: _State, strip: Strip, depth: int, tails: UpperTails) -> WholeNumbers:
    """Fill `tails` and the strip's rows of the scan's ranks, and return its observed values."""
    statistic, n_rows = scan.statistics[strip.width_index], len(strip.first)
    fill = statistic.over(strip.events.start, strip.first, strip.stop)
    observed = np.empty((n_rows, scan.labels.shape[1]), statistic.dtype)
    fill(scan.labels[strip.events.start : strip.events.stop], observed)
    observed = observed[:, : scan.ranks.shape[1]].copy()

    first = range(pilot_size(scan.n_resamples))
    values = np.empty((n_rows, padded(len(first)) + WIDTH), statistic.dtype)

    def fill_pilot(by: Fill) -> None:
        for columns, labels in strip.blocks(scan.relabellings, first):
            by(labels, values[:, columns])

    # Lower bounds are good enough to choose the pivots, which then say what must be exact.
    beyond_all = np.full((n_rows, 1), 2**31 - 1)
    fill_pilot(fill.given(beyond_all) if isinstance(fill, LazyFill) else fill)
    tails.begin(values[:, : len(first)], observed, depth)
    if isinstance(fill, LazyFill):
        fill_pilot(fill := fill.given(tails.levels))
    tails.add(values, slice(0, len(first)))
    rest, room = range(padded(len(first)), scan.n_resamples), values.reshape(-1)
    widest = min(_VALUES_PER_BLOCK // n_rows, len(first))
    for columns, labels in strip.blocks(scan.relabellings, rest, widest):
        values = room[: n_rows * labels.shape[1]].reshape(n_rows, -1)
        fill(labels, values)
        tails.add(values, columns)
    scan.ranks[strip.rows] = tails.end()
    return observed


def _cover(
    coverage: Coverage, tails: UpperTails, observed: WholeNumbers, ranks: Ranks, factor: float
) -> None:
    """Add to the step-down counts every rank that is no worse than its window's observed one."""
    for row, rank in enumerate(ranks):
        checkpoint()
        # Starting the minima just above the observed rank yields each rank that is no worse.
        found = np.full((tails.n_resamples, 1), rank + 1, np.int32)
        seen = np.array([[observed[row]]])
        lower_minima(*tails.from_value(row, observed[row]), seen, found.flatten(), found)
        coverage.add(found[:, 0] * np.float64(factor), rank * factor)
