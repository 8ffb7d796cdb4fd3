"""Test the counts of k Poisson samples, for procedures that need only each window's p-value."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from contest_lib.data.arrays import in_parts
from contest_lib.data.widths import by_width
from contest_lib.multitest.evidence import Evidence
from contest_lib.scans.base import Pvalues, Scan
from contest_lib.statistics.count_models import FixedShares
from contest_lib.statistics.pearson_distribution import (
    N_DRAWS,
    PEARSON_PVALUES,
    PearsonDistribution,
)


@dataclass(frozen=True, eq=False)
class PearsonScan(Scan):
    """A scan that takes each window's p-value from the distribution of Pearson's chi-square."""

    can_resample = False

    model: FixedShares

    def run(self, workers: int) -> Evidence:
        distribution, partitions = self._distribution, self.partitions
        window = np.arange(sum(map(len, partitions)))
        statistic = np.empty(len(window))
        for segments, own in zip(partitions, by_width(window, partitions), strict=True):
            for rows, *ends in zip(
                *map(in_parts, (own, segments.first, segments.stop)), strict=True
            ):
                statistic[rows] = distribution.statistic(self.data.counts(*ends), rows)
        found = Pvalues(statistic, distribution.pvalue_of(statistic, window), None)
        # Where a small total has too many outcomes to list, its distribution is simulated.
        return self._evidence(partitions, found, 0 if distribution.is_exact else N_DRAWS)

    @property
    def analytic(self) -> str:
        return PEARSON_PVALUES

    @property
    def is_accurate(self) -> bool:
        """Return whether few windows need simulation. If many do, resampling labels is better."""
        return self._distribution.is_exact or self._distribution.is_mostly_asymptotic

    @cached_property
    def _distribution(self) -> PearsonDistribution:
        totals = np.concatenate([segments.size for segments in self.partitions])
        return PearsonDistribution(self.model.shares, totals, self.method.seed)
