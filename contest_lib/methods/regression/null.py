"""The null of the regression test: any trial of a block could have had any of its covariates."""

from functools import partial

import numpy as np
import pandas as pd
from scipy import special

from contest_lib.data.arrays import Floats, Ints
from contest_lib.data.events import Events
from contest_lib.diagnostics import FALSE_WARNINGS
from contest_lib.engine.null import Assumptions, Diagnoses, Null
from contest_lib.messages import warn
from contest_lib.methods.regression.slope import Slope
from contest_lib.resampling.permutation import BlockPermutation
from contest_lib.scans.base import Method
from contest_lib.scans.covariate_sum import CovariateSum, centred_within
from contest_lib.scans.trials import TrialScan

# A trial is an outlier if it has this share of the covariate's variance, and is this many standard
# deviations from the mean.
_OUTLIER_SHARE, _OUTLIER_DISTANCE = 0.3, 3.5


def build(events: Events, method: Method, covariate: "pd.Series[float]", blocks: Ints) -> Null:
    """Return the null. `covariate` and `blocks` have an entry for each trial."""
    values = np.asarray(covariate, np.float64)
    slope = Slope(events, values, blocks, str(covariate.name or "the covariate"))
    _warn_of_outlier(slope)
    statistic, sampler = CovariateSum(events, values, blocks), BlockPermutation(blocks, values)
    n_blocks = blocks.max() + 1
    within = " within each block" * bool(n_blocks > 1)
    assumptions = Assumptions(
        statement=f"trials that do not depend on {slope.name}"
        + f" within each of {n_blocks} blocks" * bool(within),
        condition=f"the trials are exchangeable{within} (independent, and with no drift that "
        f"follows {slope.name})",
        no_signal=f"the events there do not depend on {slope.name}{within}, in their bursts and "
        "spread as well as in rate",
    )
    scan = TrialScan(events, slope, method, [statistic], sampler)
    return Null(scan, assumptions, partial(_diagnose, slope))


def _warn_of_outlier(slope: Slope) -> None:
    """Warn if one trial's covariate is so extreme that the test rests largely on that trial."""
    extreme = int(np.abs(slope.standardised).argmax())
    distance = abs(slope.standardised[extreme])
    share = distance**2 / len(slope.block)
    if share >= _OUTLIER_SHARE and distance >= _OUTLIER_DISTANCE:
        warn(
            f"One trial, in which {slope.name} is {slope.covariate[extreme]:.4g}, has {share:.0%} "
            "of its variance. The error rate still holds, but an effect in the other trials can be "
            "missed. Give its ranks or its logarithm as `covariate`."
        )


def _diagnose(slope: Slope, alpha: float, flagged: float) -> Diagnoses:
    """Check whether both the covariate and the rate change slowly over the trials of a block.

    Two such series often correlate by chance. Either one alone does no harm.
    """
    events, block, x = slope.events, slope.block, slope.standardised
    totals = centred_within(np.sqrt(np.bincount(events.trial, minlength=len(block))), block)
    residuals = totals - x * (x @ totals) / (x @ x)
    pvalue = max(_serial_pvalue(x, block), _serial_pvalue(residuals, block))
    warning = (
        f"Both {slope.name} and the rate change slowly from trial to trial, so they can seem "
        "related when they are not. Make each short run of consecutive trials a block."
    )
    return {"drift": warning if pvalue < FALSE_WARNINGS else None}


def _serial_pvalue(centred: Floats, block: Ints) -> float:
    """Return the one-sided p-value of the correlation between consecutive trials of each block."""
    order = np.argsort(block, kind="stable")
    values, follows = centred[order], np.diff(block[order]) == 0
    variance = float(np.mean(values**2))
    if variance < 1e-12:
        return 1.0
    products = (values[1:] * values[:-1])[follows]
    return float(special.ndtr(-products.sum() / variance / np.sqrt(len(products))))
