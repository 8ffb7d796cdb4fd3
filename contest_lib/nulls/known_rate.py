"""A Poisson process whose rate is known, so that the number of events is evidence too."""

from functools import partial

from contest_lib.data.binned import Binned
from contest_lib.data.events import Events
from contest_lib.data.observations import Observations
from contest_lib.engine.null import Assumptions, Diagnoses, Null
from contest_lib.nulls import uniform
from contest_lib.resampling.cells import PoissonCells
from contest_lib.resampling.positions import UniformPositions
from contest_lib.scans.base import Method, Scan
from contest_lib.scans.cells import CellScan
from contest_lib.scans.positions import PositionScan
from contest_lib.statistics.count_models import KnownRate


def build(
    data: Events | Binned, method: Method, rate: float, background: uniform.Background = None
) -> Null:
    """`rate` is per trial and per unit of the domain."""
    length = data.domain.length
    model = KnownRate(rate * length * len(data.sample_of_trial), length)
    scan: Scan
    if isinstance(data, Binned):
        scan = CellScan(data, model, method, PoissonCells(model.total * data.flat_length / length))
    else:
        sampler = UniformPositions(length, model.total, known_rate=True)
        scan = PositionScan(data, model, method, sampler)
    shape = "a flat rate" if background is None else "the background's shape"
    shaped = "" if background is None else ", shaped by the background"
    assumptions = Assumptions(
        statement=f"{shape}, with {model.total:.6g} events expected",
        condition=uniform.assumptions(background).condition,
        no_signal=f"the rate there is the one given{shaped}",
        positively_dependent=bool(scan.analytic) and method.alternative != "two-sided",
    )
    return Null(scan, assumptions, partial(_diagnose, data, method, background))


def _diagnose(
    data: Observations, method: Method, background: uniform.Background, alpha: float, flagged: float
) -> Diagnoses:
    return uniform.check_process(data, method, background, flagged)
