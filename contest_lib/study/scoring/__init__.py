"""List the metrics. Each gives a replicate a value at each level α, or NaN if it is undefined."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from contest_lib.data.arrays import Floats
from contest_lib.study.plugins.python import is_plugin
from contest_lib.study.scoring import custom, findings, onsets, rates, regions, warned
from contest_lib.study.scoring.outcome import Detail, Outcome


@dataclass(frozen=True)
class Metric:
    """A measure of one procedure's performance on one data set."""

    measure: Callable[[Outcome], ArrayLike]
    # The label stands on a figure's axis.
    label: str
    # The metric is undefined for a procedure that reports less detail than this.
    needs: Detail = Detail.PLACES
    # Unless this is set, an experiment must ask for the metric in `metrics`.
    always: bool = False
    # A figure draws an error rate beside the level α.
    is_error_rate: bool = False


_WARNINGS = (
    *("bursts", "dispersion", "drift", "few-trials", "moved-mean", "rounding", "totals"),
    *("early-ends", "masked", "noisy-background", "unsteady", "widespread", "window-variance"),
)

METRICS: dict[str, Metric] = {
    "fwer": Metric(rates.fwer, label="FWER", needs=Detail.GLOBAL, always=True, is_error_rate=True),
    "fdr": Metric(rates.fdr, label="FDR", always=True, is_error_rate=True),
    "sensitivity": Metric(rates.sensitivity, label="Sensitivity", always=True),
    "specificity": Metric(rates.specificity, label="Specificity", always=True),
    "ppv": Metric(rates.ppv, label="PPV", always=True),
    "npv": Metric(rates.npv, label="NPV", always=True),
    "detection": Metric(rates.detection, label="Detection rate", needs=Detail.GLOBAL, always=True),
    "rejection": Metric(rates.rejection, label="Rejection rate", needs=Detail.GLOBAL),
    "blind": Metric(rates.blind, label="Cannot reach α", always=True),
    "region-fdr": Metric(
        regions.region_fdr, label="FDR of regions", always=True, is_error_rate=True
    ),
    "regions-found": Metric(findings.regions_found, label="True regions found"),
    "finding-fdr": Metric(
        findings.finding_fdr, label="FDR of findings", needs=Detail.FINDINGS, is_error_rate=True
    ),
    "right-findings": Metric(
        findings.right_findings, label="Right number of findings", needs=Detail.FINDINGS
    ),
    "findings-per-change": Metric(
        findings.findings_per_change, label="Findings for each change", needs=Detail.FINDINGS
    ),
    "overshoot": Metric(findings.overshoot, label="Overshoot, in windows", needs=Detail.FINDINGS),
    "excess-covered": Metric(
        findings.excess_covered, label="Coverage of the excess", needs=Detail.FINDINGS
    ),
    "any-bound-fails": Metric(
        findings.any_bound_fails, label="Any bound fails", needs=Detail.FINDINGS, is_error_rate=True
    ),
    "bounds-failing": Metric(
        findings.bounds_failing, label="Bounds that fail", needs=Detail.FINDINGS, is_error_rate=True
    ),
    "early-latest": Metric(
        onsets.early_latest,
        label="Onset bound too early",
        needs=Detail.FINDINGS,
        is_error_rate=True,
    ),
    "onset-error": Metric(onsets.onset_error, label="Error of the onset", needs=Detail.FINDINGS),
    "warned": Metric(warned.warned, label="Warning rate", needs=Detail.FINDINGS),
    **{
        f"warned-{name}": Metric(
            partial(warned.warned, about=name),
            label=f"Warning rate ({name})",
            needs=Detail.FINDINGS,
        )
        for name in _WARNINGS
    },
    "unwarned-fwer": Metric(
        warned.unwarned_fwer,
        label="FWER with no warning",
        needs=Detail.FINDINGS,
        is_error_rate=True,
    ),
    "seconds": Metric(
        lambda outcome: outcome.seconds, label="Seconds per call", needs=Detail.GLOBAL
    ),
    "smallest-null-p": Metric(
        rates.smallest_null_pvalue, label="Smallest null p-value", needs=Detail.GLOBAL
    ),
    "smallest-signal-p": Metric(
        rates.smallest_signal_pvalue, label="Smallest non-null p-value", needs=Detail.GLOBAL
    ),
    # One replicate has no value of it. The summary derives it from the two metrics above.
    "equal-error-power": Metric(lambda outcome: np.nan, label="Power at equal error rate"),
    # A call that fails has no outcome.
    "failed": Metric(lambda outcome: 0, label="Failure rate", needs=Detail.GLOBAL),
}
ALWAYS = tuple(name for name, metric in METRICS.items() if metric.always)
# These describe the call and not its outcome. Every task stores them.
OF_THE_CALL = ("seconds", "failed")
EQUAL_ERROR = "equal-error-power"
# Every task stores these too, so that adding θ* = 0 later gives the power at equal error rate.
SMALLEST_PVALUES = ("smallest-null-p", "smallest-signal-p")


def find_metric(name: str) -> Metric:
    """Return the built-in metric of this name, or the user's `file.py:function` as a metric."""
    if is_plugin(name):
        label = name.rpartition(":")[2].replace("_", " ")
        return Metric(
            partial(custom.measure, name), label=label[:1].upper() + label[1:], needs=Detail.GLOBAL
        )
    return METRICS[name]


def score(outcome: Outcome, metrics: Sequence[str] = ALWAYS) -> Floats:
    """Return the values of these metrics for one outcome, of shape (alphas, metrics)."""
    values = np.full((len(outcome.alphas), len(metrics)), np.nan)
    with np.errstate(invalid="ignore"):
        for column, name in enumerate(metrics):
            if outcome.detail >= (metric := find_metric(name)).needs:
                values[:, column] = metric.measure(outcome)
    return values
