"""The test of one sample against a flat rate: the positions are resampled."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np

from contest_lib.data.domain import Domain
from contest_lib.data.events import Events
from contest_lib.data.partition import Partition
from contest_lib.data.widths import WidthWeights, joined
from contest_lib.methods.homogeneity.minima import ScoredWidth, as_pieces, position_minima
from contest_lib.multitest.evidence import Evidence, Exceedances, Needs
from contest_lib.multitest.fwer import N_PILOTS, count_exceedances
from contest_lib.resampling.batches import Batch, Batches
from contest_lib.resampling.circles import PeriodicPositions, open_circles
from contest_lib.resampling.positions import PositionSampler
from contest_lib.runtime.threads import checkpoint, parallel_map
from contest_lib.scans.base import Cost, Pvalues, Scan
from contest_lib.scans.window_distribution import (
    ExactDistribution,
    WindowDistribution,
    simulate_distribution,
)
from contest_lib.statistics import STATISTICS
from contest_lib.statistics.base import Alternative, PositionSetting, PositionStatistic
from contest_lib.statistics.count_models import FlatRate, KnownRate, OverallRate
from contest_lib.statistics.position_count import PositionCount

# Min-p draws from the random streams 0 and 1.
_STREAM = 2


@dataclass(frozen=True, eq=False)
class PositionScan(Scan):
    """Tests one sample of events against a flat rate, and resamples their positions."""

    data: Events
    model: KnownRate | OverallRate
    sampler: PositionSampler

    def __post_init__(self) -> None:
        # A statistic refuses an alternative that it lacks, and should do so before the scan.
        _ = self._statistics

    def run(self, workers: int) -> Evidence:
        return self.run_together([self], workers)[0]

    @property
    def key(self) -> Hashable:
        return self.sampler, self.model, self.method, self.data.domain.key

    @classmethod
    def run_together(cls, scans: Sequence[Self], workers: int) -> list[Evidence]:
        first, method, needs = scans[0], scans[0].method, scans[0].needs
        domain, sampler, widths = first.data.domain, first.sampler, first._widths(workers)
        datasets, draws = [scan.data for scan in scans], (first.n_resamples, method.seed, workers)
        if domain.circular:
            sampler = PeriodicPositions(sampler, domain, method.windows[-1])
            datasets = [open_circles(events, method.windows[-1]) for events in datasets]
        found = position_minima(datasets, widths, sampler, needs, *draws)
        evidence, min_pvalue = [], widths[0].distribution.floor
        for scan, (partitions, pvalues) in zip(scans, found, strict=True):
            if domain.circular:
                partitions, pvalues = _within_one_period(domain, partitions, pvalues)
            maxima = None
            if Needs.MAXIMA in needs:
                maxima = position_maxima(
                    datasets[0].domain, partitions, scan.model, sampler, method.alternative, *draws
                )
            evidence.append(
                scan._evidence(partitions, pvalues, first.n_resamples, min_pvalue, maxima)
            )
        return evidence

    @property
    def analytic(self) -> str | None:
        is_exact = self.sampler.is_independent and self.method.counts_only
        return "exact p-values" if is_exact else None

    def cost(self, workers: int = 1) -> Cost:
        method, length, n_widths = self.method, self.data.domain.length, len(self.method.windows)
        size = max(len(self.data), self.model.total) if self.n_resamples else len(self.data)
        whole_samples = bool(self.needs & (Needs.MINIMA | Needs.MAXIMA))
        if self.sampler.is_independent:
            drawing = 9 * whole_samples
        else:
            drawing = 4 * n_widths + 15 * whole_samples
        pairs = 0 if method.counts_only else size * sum(method.windows) / length
        per_width = 2 + 30 * (Needs.STEPDOWN in self.needs) + 20 * (pairs > 0)
        sliding = (per_width * n_widths + 5 * pairs) * (whole_samples + method.windows[-1] / length)
        return self._cost(size, (drawing + sliding) * max(size, 10), 32 * n_widths)

    def _widths(self, workers: int) -> list[ScoredWidth]:
        """Return each width's statistic, with its exact or simulated null distribution."""
        method, widths = self.method, []
        factors = WidthWeights.for_pvalues(method.windows).factors
        for window, statistic, factor in zip(
            method.windows, self._statistics, factors, strict=True
        ):
            distribution: WindowDistribution
            if self.analytic:
                share = window / self.data.domain.length
                distribution = ExactDistribution(
                    partial(self.model.pvalue, share=share, alternative=method.alternative)
                )
            else:
                distribution = simulate_distribution(
                    statistic, self.sampler, window, self.n_resamples, method.seed, workers
                )
            widths.append(ScoredWidth(window, statistic, distribution, factor, len(factors) == 1))
        return widths

    @cached_property
    def _statistics(self) -> list[PositionStatistic]:
        method = self.method
        common = self.data.domain.length, self.model.pair_totals, method.alternative
        build = STATISTICS[method.statistic].of_positions
        return [build(PositionSetting(*common, w, method.bandwidth or w)) for w in method.windows]


def _within_one_period(
    circles: Domain, partitions: list[Partition], found: Pvalues
) -> tuple[list[Partition], Pvalues]:
    """Drop the windows that a scan of opened circles met twice."""
    kept, rows, n_before = [], [], 0
    for segments in partitions:
        start = np.maximum(segments.start, circles.start[segments.piece])
        end = np.minimum(segments.end, circles.end[segments.piece])
        own = np.flatnonzero(end - start > circles.tolerance(segments.window) / 2)
        kept.append(replace(segments.rows(own), start=start[own], end=end[own]))
        rows.append(n_before + own)
        n_before += len(segments)
    index = np.concatenate(rows)
    minima = found.minima and found.minima.rows(index)
    return kept, Pvalues(found.statistic[index], found.pvalue[index], minima)


def position_maxima(
    domain: Domain,
    partitions: Sequence[Partition],
    model: FlatRate,
    sampler: PositionSampler,
    alternative: Alternative,
    n_resamples: int,
    seed: int,
    workers: int,
) -> Exceedances:
    """Count the resamples on `domain` whose largest z exceeds that of each segment.

    A resample's extremes of z are in its fullest and its emptiest window.
    """
    windows = np.array([segments.window for segments in partitions])
    counts = np.empty((len(windows), 2, N_PILOTS + n_resamples))

    def work(batches: Iterator[Batch]) -> None:
        for batch in batches:
            drawn = as_pieces(*sampler.samples(batch.generator(), batch.count), domain.line)
            for window, found in zip(windows, counts, strict=True):
                checkpoint()
                least, greatest = PositionCount(window, alternative).extremes(
                    *drawn, sampler.tolerance(domain, window)
                )
                found[0, batch.rows] = greatest.reshape(batch.count, -1).max(axis=1)
                found[1, batch.rows] = least.reshape(batch.count, -1).min(axis=1)

    parallel_map(Batches(counts.shape[2], sampler.mean_size, seed, _STREAM), work, workers)
    maxima = model.count_root(counts, windows[:, None, None]) * np.array([[1], [-1]])
    first, stop, width = joined(partitions)
    return count_exceedances(
        model.count_root(stop - first, windows[width]), width, maxima, alternative
    )
