"""The nulls of the baseline test, under which the rate in the domain is that of the baseline."""

from functools import partial

from contest_lib.data.baseline import Baseline
from contest_lib.data.binned import Binned
from contest_lib.data.events import Events
from contest_lib.data.observations import Observations
from contest_lib.diagnostics.poisson import FOR_A_BASELINE, not_poisson
from contest_lib.diagnostics.trials import too_few_to_shift
from contest_lib.engine.null import Assumptions, Diagnoses, Null
from contest_lib.methods.baseline.cell_scan import BaselineCellScan
from contest_lib.methods.baseline.diagnostics import empty_end, trials_end_early, unsteady
from contest_lib.methods.baseline.scan import BaselineScan
from contest_lib.scans.base import Method, Scan
from contest_lib.statistics.count_models import BaselineRate

_RECALIBRATED = "the null is estimated from the data"


def of_events(data: Events | Binned, method: Method, baseline: Baseline) -> Null:
    """Build the null of one Poisson process with a constant rate over baseline and domain."""
    model = _model(baseline, method)
    scan: Scan
    approximation: str | None = _RECALIBRATED
    if isinstance(data, Binned):
        scan = BaselineCellScan(data, model, method)
        approximation = "the resamples' rate is from the same data" if scan.n_resamples else None
    else:
        scan = BaselineScan(
            data, model, method, baseline.events, baseline.step, shifts_trials=False
        )
    assumptions = Assumptions(
        statement=_statement(data, baseline),
        condition="the events are Poisson (independent, with no bursts) and the baseline is steady",
        no_signal="the rate there equals the baseline's",
        approximation=approximation,
    )
    return Null(scan, assumptions, partial(_diagnose_events, data, baseline, method))


def of_trials(events: Events, method: Method, baseline: Baseline) -> Null:
    """Build the null of stationary trials, shifted circularly over baseline and domain."""
    model = _model(baseline, method)
    scan = BaselineScan(events, model, method, baseline.events, baseline.step, shifts_trials=True)
    assumptions = Assumptions(
        statement=_statement(events, baseline),
        condition="the trials are independent and the baseline is steady",
        no_signal="the rate and the bursts there are as in the baseline",
        approximation=_RECALIBRATED,
    )
    return Null(scan, assumptions, partial(_diagnose_trials, events, baseline, method))


def _model(baseline: Baseline, method: Method) -> BaselineRate:
    if not method.counts_only:
        raise ValueError("The baseline test has only the count statistic. Use `statistic='count'`.")
    return BaselineRate(baseline.events.total, baseline.events.domain.length)


def _statement(data: Observations, baseline: Baseline) -> str:
    total = baseline.events.total
    unused = baseline.recorded.total - total - data.total
    beside = f"; {unused:,} more lie in neither it nor the domain" if unused else ""
    return f"the baseline's rate, from {total:,} events{beside}"


def _diagnose_events(
    data: Observations, baseline: Baseline, method: Method, alpha: float, flagged: float
) -> Diagnoses:
    bursts = not_poisson(baseline.recorded, method.windows, FOR_A_BASELINE)
    return {"bursts": bursts} | _check_baseline(data, baseline, flagged)


def _diagnose_trials(
    events: Events, baseline: Baseline, method: Method, alpha: float, flagged: float
) -> Diagnoses:
    share = method.windows[0] / (events.domain.length + baseline.length)
    too_few = too_few_to_shift(len(events.sample_of_trial), share, alpha)
    return {"few-trials": too_few} | _check_baseline(events, baseline, flagged)


def _check_baseline(data: Observations, baseline: Baseline, flagged: float) -> Diagnoses:
    if empty := empty_end(baseline):
        return {"empty-end": empty}
    return {
        "unsteady": unsteady(baseline),
        "early-ends": trials_end_early(data, baseline) if flagged else None,
    }
