"""A validated request: the null hypothesis, and what is needed to report on it."""

from dataclasses import dataclass
from typing import Literal

from contest_lib.arguments.axis import Axis
from contest_lib.arguments.options import Resample
from contest_lib.data.arrays import Floats, Ints
from contest_lib.data.baseline import Baseline
from contest_lib.data.domain import Domain
from contest_lib.data.observations import Observations
from contest_lib.data.rescaling import Rescaling
from contest_lib.engine.null import Null
from contest_lib.engine.record import Test
from contest_lib.messages import Notes
from contest_lib.scans.base import Method
from contest_lib.statistics.effect import Effect


@dataclass(frozen=True, eq=False)
class Problem:
    """A validated request, which `solve` runs and the report describes."""

    test: Test
    null: Null
    # None if the null resamples nothing.
    resample: Resample | None
    workers: int
    alpha: float
    names: tuple[str, ...]
    axis: Axis
    rescaling: Rescaling | None
    has_trials: bool
    several_windows: bool
    # The messages from the validation of the inputs.
    notes: Notes
    # For each piece, the map from a position to the person-time before it, if that is known.
    population: Rescaling | None = None
    baseline: Baseline | None = None
    # The ends of a part of the domain that the null is fitted to, and that is not tested.
    reference: tuple[float, float] | None = None

    @property
    def data(self) -> Observations:
        """Return the tested data, on the scale where the null rate is constant."""
        return self.null.scan.data

    @property
    def recorded(self) -> Observations:
        """Return the data that a figure shows, which include any baseline."""
        return self.baseline.recorded if self.baseline else self.data

    @property
    def model(self) -> Effect:
        return self.null.scan.model

    @property
    def method(self) -> Method:
        return self.null.scan.method

    @property
    def domain(self) -> Domain:
        """Return the tested domain, on the data's own scale."""
        return self.rescaling.domain if self.rescaling else self.data.domain

    def original(self, position: Floats, piece: Ints, side: Literal["start", "end"]) -> Floats:
        """Map tested positions to the data's own scale, as intervals' starts or ends."""
        position = self.recorded.domain.wrapped(position, piece, side)
        return self.rescaling.back(position, piece, side) if self.rescaling else position
