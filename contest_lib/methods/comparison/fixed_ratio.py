"""The null of Poisson samples whose rates are in a fixed ratio, so that labels are independent."""

from functools import partial

from contest_lib.arguments.ratio import NO_REPLICATES, Ratio, null_shares, shown
from contest_lib.data.binned import Binned
from contest_lib.data.events import Events
from contest_lib.diagnostics.moved_mean import moved_ratio, unequal_totals
from contest_lib.diagnostics.poisson import check_poisson
from contest_lib.engine.null import POISSON, Assumptions, Diagnoses, Null
from contest_lib.methods.comparison.pearson import PearsonScan
from contest_lib.methods.comparison.scan import LabelScan
from contest_lib.multitest.evidence import Needs
from contest_lib.resampling.cells import MultinomialSamples
from contest_lib.resampling.labels import IndependentLabels
from contest_lib.scans.base import Method
from contest_lib.scans.cells import CellScan
from contest_lib.statistics.count_models import FixedShares

_ESTIMATED_RATIOS = {
    "observed": "the ratio of the totals, signal included",
    "median": "its median over the domain",
}

_CountScan = CellScan | PearsonScan | LabelScan


def of_two_samples(data: Events | Binned, method: Method, ratio: Ratio = None) -> Null:
    """Return the null that two Poisson samples have rates in this ratio."""
    model = FixedShares(null_shares(data, method.windows[0], ratio), directed=True)
    return _build(data, model, method, ratio)


def of_k_samples(data: Events | Binned, method: Method, ratio: Ratio = None) -> Null:
    """Return the null that k Poisson samples have rates in this ratio."""
    model = FixedShares(null_shares(data, method.windows[0], ratio), directed=False)
    return _build(data, model, method, ratio)


def _build(data: Events | Binned, model: FixedShares, method: Method, ratio: Ratio) -> Null:
    """Return the null with its scan, its stated assumptions and their checks."""
    scan, stated = _scan(data, model, method), shown(model.shares)
    mostly_null = " and most of the domain holds no signal" if ratio == "median" else ""
    is_estimated = isinstance(ratio, str)
    assumptions = Assumptions(
        statement=f"rates in the ratio {stated}",
        condition=POISSON + mostly_null,
        no_signal=f"the ratio of the rates there is {_ESTIMATED_RATIOS.get(str(ratio), stated)}",
        approximation="the ratio is estimated from the same data" if is_estimated else None,
        limit=None if data.n_trials.max() > 1 else NO_REPLICATES,
        positively_dependent=bool(scan.analytic) and method.alternative != "two-sided",
    )
    return Null(scan, assumptions, partial(_diagnose, scan, ratio))


def _scan(data: Events | Binned, model: FixedShares, method: Method) -> _CountScan:
    """Choose the scan that suits the data and the procedures."""
    if isinstance(data, Binned):
        return CellScan(data, model, method, MultinomialSamples(data.by_sample, model.shares))
    needs_resamples = method.needs != Needs.PVALUES or method.n_resamples
    if not model.directed and method.counts_only and len(data) and not needs_resamples:
        pearson = PearsonScan(data, model, method)
        if pearson.is_accurate:
            return pearson
    return LabelScan(data, model, method, IndependentLabels(tuple(model.shares)))


def _diagnose(scan: _CountScan, ratio: Ratio, alpha: float, flagged: float) -> Diagnoses:
    """Check that the events look Poisson, and that the null ratio fits their totals."""
    data, windows, alternative = scan.data, scan.method.windows, scan.method.alternative
    may_have_moved = flagged > 0 and ratio == "observed"
    totals = unequal_totals(data.totals, scan.model.shares) if ratio is None else None
    # Unequal totals would explain the rejections, which then say nothing about dispersion.
    return check_poisson(data, windows, 0 if totals else flagged) | {
        "totals": totals,
        "moved-mean": moved_ratio(data, windows, alternative) if may_have_moved else None,
    }
