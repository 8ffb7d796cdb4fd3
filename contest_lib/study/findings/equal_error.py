"""Estimate each method's power at an equal, empirical error rate (size-adjusted power).

A method that exceeds its level gains power by doing so. Here its threshold on the adjusted p-value
is moved until it raises a false alarm in a share α of the replicates that have no signal.
"""

import numpy as np

from contest_lib.data.arrays import Floats

# With fewer expected false alarms than this, the threshold is too uncertain to use.
FEWEST_FALSE_ALARMS = 5


def power_at_equal_error(null: Floats, signal: Floats, alpha: float) -> tuple[float, float, int]:
    """Return the power, its standard error, and the number of replicates, which is 0 if too few.

    Both arrays have a value for each replicate: `null` the smallest adjusted p-value on its data
    with no signal, and `signal` the smallest among the non-null hypotheses of its data with signal.
    Ties at the threshold are rejected at random, but a p-value of 1 never is. The standard error
    comes from the influence function, so it includes the error of the threshold.
    """
    defined = ~np.isnan(null) & ~np.isnan(signal)
    null, signal, n_replicates = null[defined], signal[defined], int(defined.sum())
    if n_replicates * alpha < FEWEST_FALSE_ALARMS:
        return np.nan, np.nan, 0
    ordered = np.sort(null)

    def rejected(pvalues: Floats, level: float) -> Floats:
        """Return the chance that each p-value is rejected, if the error rate is to be `level`."""
        threshold = ordered[min(int(level * n_replicates), n_replicates - 1)]
        n_below, n_tied = (ordered < threshold).sum(), (ordered == threshold).sum()
        share = (level * n_replicates - n_below) / n_tied if threshold < 1 else 0
        return np.asarray((pvalues < threshold) + share * (pvalues == threshold), np.float64)

    step = min(2 * np.sqrt(alpha * (1 - alpha) / n_replicates), alpha, 1 - alpha)
    slope = (rejected(signal, alpha + step) - rejected(signal, alpha - step)).mean() / (2 * step)
    found = rejected(signal, alpha)
    influence = found - slope * rejected(null, alpha)
    return found.mean(), influence.std(ddof=1) / np.sqrt(n_replicates), n_replicates
