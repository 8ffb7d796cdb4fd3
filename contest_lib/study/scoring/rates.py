"""Measure the error and the power of one set of rejections.

With R the rejected centres, X all of them, and J₀ those whose window meets no signal:

    fwer          1 if R ∩ J₀ has positive length     detection     1 if R ∖ J₀ has
    fdr           |R ∩ J₀| / |R|, and 0/0 = 0         ppv           |R ∖ J₀| / |R|
    sensitivity   |R ∖ J₀| / |X ∖ J₀|                 npv           |J₀ ∖ R| / |X ∖ R|
    specificity   |J₀ ∖ R| / |J₀|

Any other 0/0 is NaN, and that replicate does not count towards that metric.
"""

import numpy as np
from numpy.typing import ArrayLike

from contest_lib.data.arrays import Floats
from contest_lib.study.scoring.outcome import Detail, Outcome


def fwer(outcome: Outcome) -> ArrayLike:
    """Return whether any null is rejected. For a global test it is NaN if there is signal."""
    if len(outcome.dataset.signal):
        return np.nan if outcome.detail == Detail.GLOBAL else outcome.totals.false > 0
    return rejection(outcome) if outcome.solution else outcome.totals.false > 0


def rejection(outcome: Outcome) -> ArrayLike:
    """Return whether "no signal anywhere" is rejected, whether or not a place is named."""
    return outcome.pvalue <= outcome.levels


def fdr(outcome: Outcome) -> ArrayLike:
    """Return the null share of the rejected length, or 0 if nothing is rejected."""
    false = outcome.totals.false
    return np.where(false > 0, _share(false, outcome.totals.true), 0)


def sensitivity(outcome: Outcome) -> ArrayLike:
    """Return the share of the non-null length that is rejected."""
    return _share(outcome.totals.true, outcome.totals.missed)


def specificity(outcome: Outcome) -> ArrayLike:
    """Return the share of the null length that is accepted."""
    return _share(outcome.totals.kept, outcome.totals.false)


def ppv(outcome: Outcome) -> ArrayLike:
    """Return the non-null share of the rejected length."""
    return _share(outcome.totals.true, outcome.totals.false)


def npv(outcome: Outcome) -> ArrayLike:
    """Return the null share of the accepted length."""
    return _share(outcome.totals.kept, outcome.totals.missed)


def detection(outcome: Outcome) -> ArrayLike:
    """Return whether any non-null hypothesis is rejected, or NaN if there is none."""
    true = outcome.totals.true
    return np.where(true + outcome.totals.missed > 0, true > 0, np.nan)


def smallest_null_pvalue(outcome: Outcome) -> ArrayLike:
    """Return the smallest adjusted p-value of a null hypothesis, or NaN if there is none."""
    return _smallest(outcome.adjusted, outcome.truth.null)


def smallest_signal_pvalue(outcome: Outcome) -> ArrayLike:
    """Return the smallest adjusted p-value of a non-null hypothesis, or NaN if there is none."""
    return _smallest(outcome.adjusted, outcome.truth.signal)


def _smallest(adjusted: Floats, lengths: Floats) -> float:
    smallest = np.min(adjusted, where=lengths > 0, initial=np.inf)
    return float(smallest) if np.isfinite(smallest) else np.nan


def blind(outcome: Outcome) -> ArrayLike:
    """Return whether there were too few resamples for any signal to be rejected."""
    attainable = outcome.solution.attainable[outcome.procedure] if outcome.solution else 0
    return np.less(outcome.alphas, attainable)


def _share(part: Floats, rest: Floats) -> Floats:
    return part / (part + rest)
