"""A Poisson process of unknown, flat rate: given their number, the events are uniform."""

from collections.abc import Hashable
from dataclasses import dataclass

from contest_lib.diagnostics.clumps import not_poisson
from contest_lib.diagnostics.moved_mean import moved_mean
from contest_lib.nulls.base import Cautions
from contest_lib.nulls.on_positions import PositionNull
from contest_lib.resampling import positions


@dataclass(frozen=True, eq=False, kw_only=True)
class Uniform(PositionNull):
    resample = "events"

    def scheme(self) -> positions.PositionScheme:
        return positions.Uniform(self.events.domain.length, self.total, known_rate=False)

    @property
    def key(self) -> Hashable:
        return type(self), self.method, self.total, self.events.domain.key

    @property
    def has_exact_pvalues(self) -> bool:
        return self.method.counts_only

    def drawing_nanoseconds(self, whole_samples: bool) -> float:
        return 9 * whole_samples

    def cautions(self, alpha: float, rejects: bool) -> Cautions:
        events, windows, alternative = self.events, self.method.windows, self.method.alternative
        return {
            "bursts": not_poisson(events, windows),
            "moved-mean": moved_mean(events, windows, alternative) if rejects else None,
        }
