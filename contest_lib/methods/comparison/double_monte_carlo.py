"""Find both the p-values and their null minima from one set of relabellings.

This is the paper's double Monte Carlo. With S_b(x) the statistic of labelling b in the window at x,
and the observed labelling as number 0 of B + 1, the p-value p_b(x) is #{c : S_c(x) ≥ S_b(x)} / (B +
1), and m_b is its minimum over x.

The relabellings depend only on the events' positions. So data sets that differ only in their labels
share all the work, except for comparing their own statistic with each resample's.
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

_MIN_RESAMPLES_FOR_PILOT = 4096
_MAX_PILOT_RESAMPLES = 1024
# With at least this many resamples, adjusted p-values above this level are given as 1. To tell them
# apart, a third of every window's values would have to be ranked.
_MANY_RESAMPLES, _HIGHEST_RESOLVED = 8192, 0.9985
# The resamples' smallest scores have a roughly exponential tail, so their quantile at
# `_HIGHEST_RESOLVED` is about 1.6 times their 99th percentile. This factor leaves a margin.
_CAP_MARGIN = 2.1
# A block of values should stay in the processor's second-level cache.
_VALUES_PER_BLOCK = 2**17
_VALUES_PER_STRIP = 2**21
# Each strip computes its first window from nothing, so a strip must not be too short.
_MIN_ROWS, _MAX_ROWS = 128, 512


@dataclass(frozen=True, eq=False)
class _State:
    """The inputs and the output that all the threads of one run share."""

    statistics: Sequence[LabelStatistic]
    relabellings: Relabellings
    # Only this many of the relabellings are used.
    n_resamples: int
    needs: Needs
    # The observed labels have shape (events, data sets), padded to whole vectors.
    labels: Labels
    # The ranks of the observed values are written here, with shape (segments, data sets).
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
    """Return the p-values of data sets that have the same event positions.

    `statistics` has an entry for each width. A min-p adjusted p-value above `highest_alpha` is
    given as 1, which saves finding most of the ranks.
    """
    labels = np.zeros((len(datasets[0]), padded(len(datasets))), np.uint8)
    labels[:, : len(datasets)] = np.stack([events.sample for events in datasets], axis=1)
    shape = sum(map(len, partitions)), len(datasets)
    ranks = np.empty(shape, np.int32)
    scan = _State(statistics, relabellings, relabellings.n_resamples, needs, labels, ranks)
    n_labellings = relabellings.n_resamples + 1
    if relabellings.n_resamples >= _MANY_RESAMPLES:
        highest_alpha = min(highest_alpha, _HIGHEST_RESOLVED)
    # Scores at or above the cap are not told apart. If too many resamples reach it, it is raised.
    guess = _guess_cap(scan, partitions, highest_alpha, workers)
    for cap in (guess, min(2 * guess, n_labellings), n_labellings):
        strips = _cut(scan, partitions, cap)
        by_thread = parallel_map(strips, partial(_scan_strips, scan, cap), workers)
        minima = np.minimum.reduce([least for least, _ in by_thread])
        n_known = np.count_nonzero(minima < cap, axis=0).min()
        enough = n_known == relabellings.n_resamples or n_known > highest_alpha * n_labellings
        if enough or cap == n_labellings or Needs.MINIMA not in needs:
            break

    pairs = zip(statistics, partitions, strict=True)
    reported = np.concatenate([_reported(*pair, labels, len(datasets)) for pair in pairs])
    found = []
    for index in range(len(datasets)):
        pvalue, counts, exceedances = scan.ranks[:, index] / n_labellings, None, None
        score = weighted_pvalues(scan.ranks[:, index], partitions)
        if Needs.STEPDOWN in needs:
            coverage = Coverage.union([coverages[index] for _, coverages in by_thread])
            counts = coverage.counts(score)
        if Needs.MINIMA in needs:
            exceedances = Exceedances.of(score, minima[:, index], relabellings.least_rank, counts)
            # High p-values are set to 1 whatever the cap was, so that no result depends on it.
            is_high = 1 + exceedances.single_step > highest_alpha * n_labellings * (1 + 1e-9)
            exceedances.single_step[is_high] = relabellings.n_resamples
        found.append(Pvalues(reported[:, index].copy(), pvalue, exceedances))
    return found


def _reported(
    statistic: LabelStatistic, segments: Partition, labels: Labels, n_datasets: int
) -> Floats:
    """Return the observed statistic as it is reported, with shape (segments, data sets)."""
    statistic, found = statistic.for_reporting, np.empty((len(segments), n_datasets))
    # Starting a strip costs a pass over one window, so a strip spans several windows.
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
    """Estimate, from a few pilot resamples, the highest score that must be found exactly.

    A score is a rank times its width's factor. The lower the cap is, the less of each window's
    upper tail is ranked. The cap affects the time taken, and never the result.
    """
    n_labellings = scan.n_resamples + 1
    if (
        Needs.MINIMA not in scan.needs
        or scan.n_resamples < _MIN_RESAMPLES_FOR_PILOT
        or highest_alpha == 1
    ):
        return n_labellings
    # Estimating a high quantile of the scores takes the largest number of pilots.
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
    return min(math.ceil(share * n_labellings), n_labellings)


def _cut(scan: _State, partitions: Sequence[Partition], cap: int) -> list[Strip]:
    """Cut the partitions into strips whose upper tails fit in memory, given the cap."""
    weights = WidthWeights.for_pvalues([one.window for one in partitions])
    depth = cap / weights.factors.min() if Needs.MINIMA in scan.needs else 0
    room = scan.n_resamples if Needs.STEPDOWN in scan.needs else room_for(depth, scan.n_resamples)
    height = min(max(_VALUES_PER_STRIP // room, _MIN_ROWS), _MAX_ROWS)
    # Very full windows are worth taller strips, and the memory that those take.
    taller = min(int(partitions[-1].size.mean()) // 4, 4 * height)
    return cut_strips(partitions, max(height, taller))


def _scan_strips(scan: _State, cap: int, strips: Iterator[Strip]) -> tuple[Floats, list[Coverage]]:
    """Return each resample's smallest score in these strips, and the step-down counts.

    A score is a rank times its width's factor. The scores have shape (resamples, data sets), and
    each data set has its own `Coverage`.
    """
    n_resamples, n_datasets = scan.n_resamples, scan.ranks.shape[1]
    scores = np.full((n_resamples, n_datasets), float(cap))
    coverages = [Coverage(n_resamples) for _ in range(n_datasets * (Needs.STEPDOWN in scan.needs))]
    for factor, of_one_width in groupby(strips, attrgetter("factor")):
        # A rank at or above these cannot lower the score, so it need not be found.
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
    """Compute a strip's statistic in every resample, and return its observed values.

    The values whose rank may be below `depth` go into `tails`, and the ranks of the observed values
    into the strip's rows of `scan.ranks`. The result has shape (windows, data sets).
    """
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

    # Lower bounds suffice to choose the pivots. Only the values above those must then be exact.
    unreachable = np.full((n_rows, 1), 2**31 - 1)
    fill_pilot(fill.given(unreachable) if isinstance(fill, LazyFill) else fill)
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
