"""Run SciPy's t-test on the trials' mean rates: paired with a baseline, or else Welch's."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy

from contest_lib.data.arrays import Floats
from contest_lib.statistics.base import Alternative

_Interval = tuple[float, float]


def t_test(
    samples: Sequence[Sequence[Floats]],
    window: Any,
    alternative: Alternative,
    domain: _Interval,
    baseline: _Interval | None = None,
) -> float:
    """Return the p-value of the t-test on each trial's mean rate in the domain."""
    rates = [_rates(trials, domain) for trials in samples]
    with warnings.catch_warnings():
        # Trials that are all empty have no variance, and show no difference.
        warnings.simplefilter("ignore", RuntimeWarning)
        if baseline is None:
            found = scipy.stats.ttest_ind(
                rates[0], rates[1], equal_var=False, alternative=alternative
            )
        else:
            found = scipy.stats.ttest_rel(
                rates[0], _rates(samples[0], baseline), alternative=alternative
            )
    return float(np.nan_to_num(found.pvalue, nan=1))


def _rates(trials: Sequence[Floats], interval: _Interval) -> Floats:
    """Return each trial's mean rate in the interval, in events per unit of time."""
    start, end = interval
    return np.array([((one > start) & (one <= end)).sum() / (end - start) for one in trials])
