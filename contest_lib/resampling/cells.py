"""Samplers of counts in cells. A resample is a new table, whatever the size of the counts."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from contest_lib.data.arrays import Floats, Ints
from contest_lib.resampling.batches import Batch


class CellSampler(Protocol):
    def draw(self, batch: Batch) -> Ints:
        """Draw tables of counts, of shape (resamples, cells, samples)."""


@dataclass(frozen=True, eq=False)
class PoissonCells:
    """Draws one sample of independent Poisson counts."""

    means: Floats

    def draw(self, batch: Batch) -> Ints:
        return batch.generator().poisson(self.means[:, None], (batch.count, len(self.means), 1))


@dataclass(frozen=True, eq=False)
class MultinomialCells:
    """Divides one sample's total among the cells, in proportion to their exposures."""

    total: int
    exposure: Floats

    def draw(self, batch: Batch) -> Ints:
        shares = self.exposure / self.exposure.sum()
        return batch.generator().multinomial(self.total, shares, batch.count)[..., None]


@dataclass(frozen=True, eq=False)
class MultinomialSamples:
    """Divides each cell's total in `table`, of shape (cells, samples), among the samples."""

    table: Ints
    shares: Floats

    def draw(self, batch: Batch) -> Ints:
        totals, rng = self.table.sum(axis=1), batch.generator()
        # In order of share and then of content, so that swapping the samples mirrors the draws.
        order = np.lexsort([*self.table[:64], self.table.sum(axis=0), self.shares])
        drawn = rng.multinomial(totals, self.shares[order], (batch.count, len(totals)))
        return np.asarray(drawn[..., np.argsort(order)])
