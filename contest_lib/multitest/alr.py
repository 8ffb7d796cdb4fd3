"""The procedure alr, which weighs windows by their likelihood ratios (Chan and Walther 2013).

It controls the family-wise error rate, and has two forms. A comparison of trials runs step-down
max-T on weighted likelihood ratios (`methods/comparison/weighted_maximum.py`). The baseline test
averages the ratios, which tests only whether there is any response (`methods/baseline/average.py`).
Its windows are those of max-T, and none is rejected unless that global test rejects.
"""

import numpy as np

from contest_lib.data.arrays import Floats
from contest_lib.multitest.evidence import Evidence, Exceedances


def adjust(evidence: Evidence) -> Floats:
    """Return each segment's adjusted p-value, which is never below the global p-value."""
    return np.maximum(_exceedances(evidence).adjusted(step_down=True), evidence.global_pvalue or 0)


def attainable(evidence: Evidence) -> float:
    """Return the smallest adjusted p-value that any data could have had."""
    return _exceedances(evidence).attainable


def global_pvalue(evidence: Evidence) -> float | None:
    """Return the p-value of the global test, or None if the scan has no separate one."""
    return evidence.global_pvalue


def _exceedances(evidence: Evidence) -> Exceedances:
    found = evidence.weighted_maxima or evidence.maxima
    assert found, "a scan that offers alr gives one of the two"
    return found
