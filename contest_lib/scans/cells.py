"""Counts in cells: a resample is a new table, whose cost does not depend on their size."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from contest_lib.data import intervals
from contest_lib.data.arrays import Floats, Ints
from contest_lib.data.binned import Binned, Runs
from contest_lib.data.widths import WidthWeights, by_width
from contest_lib.multitest.evidence import Evidence, Exceedances, Needs
from contest_lib.multitest.fwer import N_PILOTS
from contest_lib.resampling.batches import Batch, Batches
from contest_lib.resampling.cells import CellSampler
from contest_lib.runtime.threads import checkpoint, parallel_map
from contest_lib.scans.base import Cost, Pvalues, Scan
from contest_lib.statistics.count_distribution import CellDistribution, CountDistribution
from contest_lib.statistics.count_models import CountModel, KnownRate, OverallRate
from contest_lib.statistics.pearson_distribution import PEARSON_PVALUES, PearsonDistribution

# Batches sixteen times the usual size spread the cost of each NumPy call.
_BATCH_SHARE = 1 / 16
_PILOT_STREAM = 1

# A score takes a width's index, counts, and their windows' indices. Lower is more extreme.
_Score = Callable[[int, Ints, Ints], Floats]


@dataclass(frozen=True, eq=False)
class CellScan(Scan):
    """Tests counts in cells, and resamples whole tables of them."""

    data: Binned
    model: CountModel
    sampler: CellSampler

    def __post_init__(self) -> None:
        if not self.method.counts_only:
            raise ValueError(
                f"The {self.method.statistic} statistic needs the events' own times, which counts "
                "in cells do not have. Use `statistic='count'`."
            )

    def run(self, workers: int) -> Evidence:
        factors, distributions = (
            WidthWeights.for_pvalues(self.method.windows).factors,
            self._distributions,
        )

        def score(width: int, counts: Ints, window: Ints) -> Floats:
            return distributions[width].pvalue(counts, window) * float(factors[width])

        statistic = self._observed(lambda width, *entries: distributions[width].statistic(*entries))
        pvalue = self._observed(lambda width, *entries: distributions[width].pvalue(*entries))
        minima = None
        if Needs.MINIMA in self.needs:
            minima = self._exceedances(score, Needs.STEPDOWN in self.needs, workers)
        maxima = self._maxima(workers) if Needs.MAXIMA in self.needs else None
        found = Pvalues(statistic, pvalue, minima)
        return self._evidence(self._partitions, found, self.n_resamples, maxima=maxima)

    @property
    def analytic(self) -> str:
        return "exact p-values" if self.model.directed else PEARSON_PVALUES

    def cost(self, workers: int = 1) -> Cost:
        n_cells, n_samples = len(self.data.left), len(self.data.n_trials)
        sliding = (6 if self.model.directed else 40 * n_samples) * len(self.method.windows)
        return self._cost(n_cells, (60 * n_samples + sliding) * max(n_cells, 100), 16)

    @cached_property
    def _partitions(self) -> list[Runs]:
        return [self.data.partition(window) for window in self.method.windows]

    @cached_property
    def _distributions(self) -> list[CellDistribution]:
        return [self._distribution(runs) for runs in self._partitions]

    def _distribution(self, runs: Runs) -> CellDistribution:
        """Return the null distribution of the counts in each window of one width."""
        model, alternative = self.model, self.method.alternative
        if isinstance(model, KnownRate):
            return CountDistribution(model.total * self._shares(runs), None, alternative)
        if isinstance(model, OverallRate):
            total = np.full(len(runs), self.data.total)
            return CountDistribution(self._shares(runs), total, alternative)
        total = self.data.counts(runs.first, runs.stop).sum(axis=1)
        if model.directed:
            return CountDistribution(np.full(len(runs), model.shares[0]), total, alternative)
        return PearsonDistribution(model.shares, total, self.method.seed)

    def _shares(self, runs: Runs) -> Floats:
        """Return each window's share of the exposure.

        Shares that differ only by rounding are made equal, so that their p-values tie.
        """
        domain = self.data.domain
        exposure = self.data.exposure(runs.first, runs.stop, runs.right - runs.left)
        values, index = np.unique(exposure, return_inverse=True)
        relative_tolerance = domain.tolerance(runs.window) / runs.window
        is_new = np.diff(values, prepend=-np.inf) > relative_tolerance * values
        shares: Floats = values[is_new][is_new.cumsum() - 1][index] / domain.length
        return np.minimum(shares, 1.0)

    def _maxima(self, workers: int) -> Exceedances:
        """Count the resamples whose largest studentised z reaches each window's."""
        distributions = self._distributions
        pilot = np.full((len(distributions), 2, N_PILOTS), -np.inf)
        for batch in self._batches(N_PILOTS, _PILOT_STREAM):
            for width, resample, counts, window in self._entries(batch, None):
                root = distributions[width].root(counts, window)
                np.maximum.at(pilot[width, 0], batch.rows.start + resample, root)
                np.maximum.at(pilot[width, 1], batch.rows.start + resample, -root)
        scale = WidthWeights.studentised(
            pilot, self.method.alternative if self.model.directed else "greater"
        )

        def score(width: int, counts: Ints, window: Ints) -> Floats:
            return -scale.score(distributions[width].root(counts, window), np.array([width]))

        return self._exceedances(score, True, workers)

    def _observed(self, score: _Score) -> Floats:
        (before,) = self._running(self.data.by_sample[None])
        return np.concatenate(
            [
                score(width, before[stop] - before[first], np.arange(len(first)))
                for width, (first, stop) in enumerate(self._slices)
            ]
        )

    def _exceedances(self, score: _Score, stepdown: bool, workers: int) -> Exceedances:
        """Count the resamples whose lowest score is at most each window's."""
        observed, minima = self._observed(score), np.full(self.n_resamples, np.inf)
        levels, level = np.unique(observed, return_inverse=True)
        own_levels = by_width(level, self._partitions)
        orders = [np.argsort(-own, kind="stable") for own in own_levels] if stepdown else None

        def work(batches: Iterator[Batch]) -> Ints:
            covering = np.zeros(len(levels), np.int64)
            for batch in batches:
                spans = []
                for width, resample, counts, window in self._entries(batch, orders):
                    scores = score(width, counts, window)
                    np.minimum.at(minima, batch.rows.start + resample, scores)
                    reached = np.searchsorted(levels, scores), own_levels[width][window] + 1
                    spans.append(np.stack([resample, *reached]))
                if stepdown:
                    covering += _count_covering(np.hstack(spans), len(levels))
            return covering

        by_thread = parallel_map(self._batches(self.n_resamples, 0), work, workers)
        covering = np.sum(by_thread, axis=0)[level] if stepdown else None
        return Exceedances.of(observed, minima, -np.inf, covering)

    def _entries(
        self, batch: Batch, orders: Sequence[Ints] | None
    ) -> Iterator[tuple[int, Ints, Ints, Ints]]:
        """Yield, for each width, the windows that may be a resample's most extreme.

        Each item has the index of the width, and the candidates' resamples, counts and windows.
        """
        before = self._running(self.sampler.draw(batch))
        for width, (first, stop) in enumerate(self._slices):
            checkpoint()
            order = orders[width] if orders else None
            marked = self._distributions[width].candidates(before, first, stop, order)
            resample, window = np.divmod(np.flatnonzero(marked), len(first))
            counts = before[resample, stop[window]] - before[resample, first[window]]
            yield width, resample, counts, window

    def _batches(self, n_resamples: int, stream: int) -> Batches:
        return Batches(n_resamples, _BATCH_SHARE * self.data.weight.size, self.method.seed, stream)

    def _running(self, tables: Ints) -> Ints:
        """Return the running counts of tables of shape (resamples, cells, samples), from 0."""
        if self.data.domain.circular:
            step = self.data.rows_per_cell
            tables = tables[:, self.data.unrolling[0][::step] // step]
        before = np.zeros((len(tables), tables.shape[1] + 1, tables.shape[2]), np.int64)
        np.cumsum(tables, axis=1, out=before[:, 1:])
        return before

    @cached_property
    def _slices(self) -> list[tuple[Ints, Ints]]:
        step = self.data.rows_per_cell
        return [(runs.first // step, runs.stop // step) for runs in self._partitions]


def _count_covering(spans: Ints, n_levels: int) -> Ints:
    """Count the resamples that cover each level. `spans` has rows of resample, first and stop.

    A resample covers a level if it reaches it in a window whose own level is no more extreme.
    """
    resample, first, stop = spans[:, spans[1] < spans[2]]
    stride = n_levels + 1.0
    merged = intervals.union(resample * stride + first, resample * stride + stop)
    begun, ended = (
        np.bincount((side % stride).astype(np.int64), minlength=n_levels + 1) for side in merged
    )
    return np.cumsum(begun - ended)[:-1]
