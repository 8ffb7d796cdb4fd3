"""A Poisson process with an unknown, constant rate. Given their number, the events are uniform."""

from functools import partial

from contest_lib.data.binned import Binned
from contest_lib.data.events import Events
from contest_lib.data.observations import Observations
from contest_lib.data.rescaling import Rescaling
from contest_lib.diagnostics.background import noisy_background
from contest_lib.diagnostics.moved_mean import moved_mean
from contest_lib.diagnostics.poisson import check_poisson
from contest_lib.engine.null import POISSON, Assumptions, Diagnoses, Null
from contest_lib.resampling.cells import MultinomialCells
from contest_lib.resampling.positions import UniformPositions
from contest_lib.scans.base import Method, Scan
from contest_lib.scans.cells import CellScan
from contest_lib.scans.positions import PositionScan
from contest_lib.statistics.count_models import OverallRate

# For events, their rescaling. For counts, True: the background is in their exposures.
Background = Rescaling | bool | None


def build(data: Events | Binned, method: Method, background: Background = None) -> Null:
    """The data are already on the scale where a background is flat."""
    model = OverallRate(data.total, data.domain.length)
    scan: Scan
    if isinstance(data, Binned):
        scan = CellScan(data, model, method, MultinomialCells(data.total, data.flat_length))
    else:
        sampler = UniformPositions(model.length, model.total, known_rate=False)
        scan = PositionScan(data, model, method, sampler)
    return Null(scan, assumptions(background), partial(_diagnose, data, method, background))


def assumptions(background: object) -> Assumptions:
    """Those of this null. The other nulls of one sample differ from them in part."""
    mean = "equals its mean over the whole domain, signal included"
    if background is None:
        return Assumptions("a flat rate, given the total", POISSON, f"the rate there {mean}")
    return Assumptions(
        "the background's shape, given the total",
        f"{POISSON} and the background is exact",
        f"the ratio of the rate to the background there {mean}",
    )


def check_process(
    data: Observations, method: Method, background: Background, flagged: float
) -> Diagnoses:
    """The checks that one sample is Poisson, and that its background is exact."""
    rescaling = background if isinstance(background, Rescaling) else None
    noisy = noisy_background(data, rescaling, method.windows[0]) if background else None
    return check_poisson(data, method.windows, flagged) | {"noisy-background": noisy}


def _diagnose(
    data: Observations, method: Method, background: Background, alpha: float, flagged: float
) -> Diagnoses:
    moved = moved_mean(data, method.windows, method.alternative) if flagged else None
    return check_process(data, method, background, flagged) | {"moved-mean": moved}
