"""Poisson counts whose rate is known, so that their total is evidence too."""

from dataclasses import dataclass

from contest_lib.core.arrays import Ints
from contest_lib.core.binned import Runs
from contest_lib.diagnostics.cell_counts import over_dispersed
from contest_lib.nulls.base import Cautions
from contest_lib.nulls.counted_uniform import CountedUniform
from contest_lib.nulls.known_rate import KnownRate
from contest_lib.resampling.window_law import Batch
from contest_lib.statistics.count_law import CellLaw, CountLaw


@dataclass(frozen=True, eq=False, kw_only=True)
class CountedRate(CountedUniform, KnownRate):
    rate: float

    def draw(self, batch: Batch) -> Ints:
        means = self.total * self.events.flat_length / self.events.domain.length
        return batch.generator().poisson(means[:, None], (batch.count, len(means), 1))

    def law(self, windows: Runs) -> CellLaw:
        return CountLaw(self.total * self.exposure_shares(windows), None, self.method.alternative)

    def cautions(self, alpha: float, rejects: bool) -> Cautions:
        return {"bursts": over_dispersed(self.events, self.method.windows[-1])}
