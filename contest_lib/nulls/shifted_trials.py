"""Trials with no structure in time. Each is shifted circularly, which keeps its bursts."""

from dataclasses import replace
from functools import partial

from contest_lib.data.events import Events
from contest_lib.diagnostics.moved_mean import moved_mean
from contest_lib.diagnostics.trials import too_few_to_shift
from contest_lib.engine.null import Diagnoses, Null
from contest_lib.nulls import uniform
from contest_lib.resampling.positions import CircularShifts
from contest_lib.scans.base import Method
from contest_lib.scans.positions import PositionScan
from contest_lib.statistics.count_models import OverallRate


def build(events: Events, method: Method, background: object = None) -> Null:
    domain = events.domain
    on_line = domain.on_line(events.position, events.piece)
    sampler = CircularShifts(domain.length, on_line, events.trial, len(events.sample_of_trial))
    scan = PositionScan(events, OverallRate(events.total, domain.length), method, sampler)
    assumptions = replace(
        uniform.assumptions(background),
        condition="the trials are independent",
        approximation="shifting trials is approximate, and promises nothing once there is signal",
        weak_control=True,
    )
    return Null(scan, assumptions, partial(_diagnose, events, method))


def _diagnose(events: Events, method: Method, alpha: float, flagged: float) -> Diagnoses:
    share = method.windows[0] / events.domain.length
    return {
        "few-trials": too_few_to_shift(len(events.sample_of_trial), share, alpha),
        "moved-mean": moved_mean(events, method.windows, method.alternative) if flagged else None,
    }
