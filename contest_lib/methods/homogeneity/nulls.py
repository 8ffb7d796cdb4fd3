"""The nulls of one sample: a flat rate given the total, a known rate, and shifted trials."""

from dataclasses import replace
from functools import partial

from contest_lib.data.binned import Binned
from contest_lib.data.events import Events
from contest_lib.data.observations import Observations
from contest_lib.data.rescaling import Rescaling
from contest_lib.diagnostics.moved_mean import moved_mean
from contest_lib.diagnostics.poisson import check_poisson
from contest_lib.diagnostics.trials import too_few_to_shift
from contest_lib.engine.null import POISSON, Assumptions, Diagnoses, Null
from contest_lib.methods.homogeneity.diagnostics import noisy_background
from contest_lib.methods.homogeneity.scan import PositionScan
from contest_lib.resampling.cells import MultinomialCells, PoissonCells
from contest_lib.resampling.positions import CircularShifts, UniformPositions
from contest_lib.scans.base import Method, Scan
from contest_lib.scans.cells import CellScan
from contest_lib.statistics.count_models import KnownRate, OverallRate

# For events, their rescaling. For counts, True: the background is in their exposures.
Background = Rescaling | bool | None


def of_flat_rate(data: Events | Binned, method: Method, background: Background = None) -> Null:
    """Build the null of a Poisson process with an unknown, constant rate.

    Given their number, the events are uniform on the scale where any background is flat.
    """
    model = OverallRate(data.total, data.domain.length)
    scan: Scan
    if isinstance(data, Binned):
        scan = CellScan(data, model, method, MultinomialCells(data.total, data.flat_length))
    else:
        sampler = UniformPositions(model.length, model.total, known_rate=False)
        scan = PositionScan(data, model, method, sampler)
    return Null(
        scan, _assumptions(background), partial(_diagnose_flat_rate, data, method, background)
    )


def _assumptions(background: object) -> Assumptions:
    """Return the assumptions of a flat rate. The other nulls of one sample amend them."""
    mean = "equals its mean over the whole domain, signal included"
    if background is None:
        return Assumptions("a flat rate, given the total", POISSON, f"the rate there {mean}")
    return Assumptions(
        "the background's shape, given the total",
        f"{POISSON} and the background is exact",
        f"the ratio of the rate to the background there {mean}",
    )


def _check_process(
    data: Observations, method: Method, background: Background, flagged: float
) -> Diagnoses:
    """Check that one sample is Poisson, and that its background is exact."""
    rescaling = background if isinstance(background, Rescaling) else None
    noisy = noisy_background(data, rescaling, method.windows[0]) if background else None
    return check_poisson(data, method.windows, flagged) | {"noisy-background": noisy}


def _diagnose_flat_rate(
    data: Observations, method: Method, background: Background, alpha: float, flagged: float
) -> Diagnoses:
    moved = moved_mean(data, method.windows, method.alternative) if flagged else None
    return _check_process(data, method, background, flagged) | {"moved-mean": moved}


def of_known_rate(
    data: Events | Binned, method: Method, rate: float, background: Background = None
) -> Null:
    """Build the null of a Poisson process whose `rate`, per trial and unit of the domain, is known.

    The number of events is then evidence too.
    """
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
        condition=_assumptions(background).condition,
        no_signal=f"the rate there is the one given{shaped}",
        positively_dependent=bool(scan.analytic) and method.alternative != "two-sided",
    )
    return Null(scan, assumptions, partial(_diagnose_known_rate, data, method, background))


def _diagnose_known_rate(
    data: Observations, method: Method, background: Background, alpha: float, flagged: float
) -> Diagnoses:
    return _check_process(data, method, background, flagged)


def of_shifted_trials(events: Events, method: Method, background: object = None) -> Null:
    """Build the null of trials with no structure in time, which are shifted circularly."""
    domain = events.domain
    on_line = domain.on_line(events.position, events.piece)
    sampler = CircularShifts(domain.length, on_line, events.trial, len(events.sample_of_trial))
    scan = PositionScan(events, OverallRate(events.total, domain.length), method, sampler)
    assumptions = replace(
        _assumptions(background),
        condition="the trials are independent",
        approximation="shifting trials is approximate, and promises nothing once there is signal",
        weak_control=True,
    )
    return Null(scan, assumptions, partial(_diagnose_trials, events, method))


def _diagnose_trials(events: Events, method: Method, alpha: float, flagged: float) -> Diagnoses:
    share = method.windows[0] / events.domain.length
    return {
        "few-trials": too_few_to_shift(len(events.sample_of_trial), share, alpha),
        "moved-mean": moved_mean(events, method.windows, method.alternative) if flagged else None,
    }
