"""Counts in cells against a baseline. Given its sum with the baseline's, a count is binomial."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from contest_lib.data.arrays import Floats, Ints
from contest_lib.data.binned import Binned, Runs
from contest_lib.data.widths import joined
from contest_lib.multitest.evidence import Evidence, Needs
from contest_lib.multitest.fwer import N_PILOTS, count_exceedances
from contest_lib.resampling.batches import Batch, Batches
from contest_lib.runtime.threads import parallel_map
from contest_lib.scans.base import Cost, Pvalues, Scan
from contest_lib.statistics.count_models import BaselineRate, root_against_baseline
from contest_lib.statistics.tails import binomial_pvalue


@dataclass(frozen=True, eq=False)
class BaselineCellScan(Scan):
    """Tests counts in cells against a baseline, and resamples them from a multinomial."""

    data: Binned
    model: BaselineRate

    def run(self, workers: int) -> Evidence:
        model, alternative = self.model, self.method.alternative
        partitions = [self.data.partition(window) for window in self.method.windows]
        first, stop, width = joined(partitions)
        count = self.data.counts(first, stop)[:, 0]
        length = np.concatenate([runs.right - runs.left for runs in partitions])
        root, share = model.count_root(count, length), length / (length + model.length)
        pvalue = binomial_pvalue(count, count + model.total, (share, 1 - share), alternative)
        maxima = None
        if Needs.MAXIMA in self.needs:
            maxima = count_exceedances(root, width, self._maxima(partitions, workers), alternative)
        found = Pvalues(root, pvalue, None)
        return self._evidence(partitions, found, self.n_resamples, maxima=maxima)

    @property
    def _extremes(self) -> Needs:
        return Needs.MAXIMA

    def cost(self, workers: int = 1) -> Cost:
        n_cells, n_widths = len(self.data.left), len(self.method.windows)
        return self._cost(n_cells, (60 + 50 * n_widths) * max(n_cells, 100), 16 * n_widths)

    def batches(self) -> Batches:
        return Batches(N_PILOTS + self.n_resamples, len(self.data.left), self.method.seed, 0)

    def draw(self, batch: Batch) -> Ints:
        """Draw the baseline's count and then each cell's, in shape (resamples, 1 + cells)."""
        lengths = np.append(self.model.length, self.data.flat_length)
        shares, in_baseline = lengths / lengths.sum(), int(self.model.total)
        # Strong suppression must not lower the resampled rate, which would shrink the extremes.
        total = max(in_baseline + self.data.total, round(in_baseline / shares[0]))
        return batch.generator().multinomial(total, shares, batch.count)

    def _maxima(self, partitions: list[Runs], workers: int) -> Floats:
        """Return each resample's largest z and largest -z, in shape (widths, 2, resamples)."""
        maxima = np.empty((len(partitions), 2, N_PILOTS + self.n_resamples))
        step = self.data.rows_per_cell

        def work(batches: Iterator[Batch]) -> None:
            for batch in batches:
                running = self.draw(batch).cumsum(axis=1)
                for runs, found in zip(partitions, maxima, strict=True):
                    count = running[:, runs.stop // step] - running[:, runs.first // step]
                    length = runs.right - runs.left
                    root = root_against_baseline(count, running[:, :1], length, self.model.length)
                    found[:, batch.rows] = root.max(axis=1), -root.min(axis=1)

        parallel_map(self.batches(), work, workers)
        return maxima
