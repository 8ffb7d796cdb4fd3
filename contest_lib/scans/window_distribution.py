"""The null distribution of a position statistic, which is the same in every window."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from contest_lib.data.arrays import Floats
from contest_lib.resampling.batches import Batch, Batches
from contest_lib.resampling.positions import PositionSampler
from contest_lib.runtime.threads import parallel_map
from contest_lib.statistics.base import Alternative, PositionStatistic
from contest_lib.statistics.tails import from_tails

# In standard deviations: the hazard of a normal distribution near its 0.1% point.
_TAIL_RATE = 3


class WindowDistribution(Protocol):
    @property
    def floor(self) -> float:
        """Return the smallest p-value that is possible."""

    def pvalue(self, values: Floats) -> Floats: ...

    def score(self, values: Floats) -> Floats:
        """Return the p-values, but with the ties at the floor broken."""


@dataclass(frozen=True)
class ExactDistribution:
    formula: Callable[[Floats], Floats]
    floor: float = 0.0

    def pvalue(self, values: Floats) -> Floats:
        distinct, index = np.unique(values, return_inverse=True)
        return self.formula(distinct)[index]

    score = pvalue


@dataclass(frozen=True, eq=False)
class SimulatedDistribution:
    """Monte Carlo p-values: (1 + the draws that are at least as extreme) / (draws + 1)."""

    sorted_draws: Floats
    tail: Alternative

    @property
    def floor(self) -> float:
        return float(self.pvalue(np.array([-np.inf, np.inf])).min())

    def pvalue(self, values: Floats) -> Floats:
        n_samples = len(self.sorted_draws) + 1
        greater = n_samples - np.searchsorted(self.sorted_draws, values, side="left")
        less = 1 + np.searchsorted(self.sorted_draws, values, side="right")
        return from_tails(greater / n_samples, less / n_samples, self.tail)

    def score(self, values: Floats) -> Floats:
        """Return the p-value, continued past the last draw about as a normal tail would fall.

        Min-p stays exact under any such rule, as data and resamples pass through the same one.
        """
        above, below = values - self.sorted_draws[-1], self.sorted_draws[0] - values
        beyond = {"greater": above, "less": below, "two-sided": np.maximum(above, below)}[self.tail]
        falling: Floats = np.exp(-_TAIL_RATE * np.maximum(beyond, 0) / self._spread)
        return self.pvalue(values) * falling

    @cached_property
    def _spread(self) -> float:
        return float(self.sorted_draws.std()) or 1.0


def simulate_distribution(
    statistic: PositionStatistic,
    sampler: PositionSampler,
    width: float,
    n_resamples: int,
    seed: int,
    workers: int,
) -> SimulatedDistribution:
    """Simulate the statistic's null distribution in one window of this width."""
    draws = np.empty(n_resamples)

    def work(batches: Iterator[Batch]) -> None:
        for batch in batches:
            position, offsets = sampler.windows(batch.generator(), batch.count, width)
            draws[batch.rows] = statistic.values(position, offsets[:-1], offsets[1:])

    # Stream 0 is for the whole samples, which must be independent of these.
    parallel_map(
        Batches(n_resamples, sampler.drawn_per_window(width), seed, stream=1), work, workers
    )
    return SimulatedDistribution(np.sort(draws), statistic.tail)
