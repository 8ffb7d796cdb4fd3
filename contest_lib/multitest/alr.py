"""The procedure alr, which weighs windows by their likelihood ratios (Chan and Walther 2013).

It controls the family-wise error rate, and has two forms. A comparison of trials runs step-down
max-T on weighted likelihood ratios (`methods/comparison/weighted_maximum.py`). The baseline and
regression tests average the ratios, which tests only whether there is any signal
(`methods/baseline/average.py` and `scans/trials.py`). Their windows are those of max-T, and none is
rejected unless that global test rejects.
"""

import numpy as np

from contest_lib.data.arrays import Floats
from contest_lib.multitest.evidence import Evidence, Exceedances

# No sum of ratios overflows below this.
MAX_LOG_RATIO = 600
# The rank of max-T counts this many times over, so it decides only where it is the far smaller.
_MAXIMUM_HANDICAP = 4


def adjust(evidence: Evidence) -> Floats:
    """Return each segment's adjusted p-value, which is never below the global p-value."""
    return np.maximum(_exceedances(evidence).adjusted(step_down=True), evidence.global_pvalue or 0)


def attainable(evidence: Evidence) -> float:
    """Return the smallest adjusted p-value that any data could have had."""
    return _exceedances(evidence).attainable


def global_pvalue(evidence: Evidence) -> float | None:
    """Return the p-value of the global test, or None if the scan has no separate one."""
    return evidence.global_pvalue


def joint_pvalue(averages: Floats, maxima: Floats) -> float:
    """Return the p-value of the average ratio and of max-T together. Entry 0 is the data's.

    The average dilutes a very brief signal. So the data and each resample get the smaller of
    their rank by the average and a multiple of their rank by the maximum, and those are compared.
    """
    by_average, by_maximum = (
        len(values) - np.searchsorted(np.sort(values), values - 1e-12 * np.abs(values))
        for values in (averages, maxima)
    )
    rank = np.minimum(by_average, _MAXIMUM_HANDICAP * by_maximum)
    return float(np.mean(rank <= rank[0]))


def _exceedances(evidence: Evidence) -> Exceedances:
    found = evidence.weighted_maxima or evidence.maxima
    assert found, "a scan that offers alr gives one of the two"
    return found
