"""How much the counts of trials vary, against the variance of Poisson counts."""

import numpy as np

from contest_lib.data.arrays import Floats
from contest_lib.data.observations import Observations


def trial_dispersion(data: Observations, width: float) -> tuple[Floats, Floats]:
    """Compute Pearson's chi-square of the trials about their sample's mean, in disjoint bins.

    Returns each trial's part of the statistic, and of its degrees of freedom. For Poisson counts
    the two are equal on average.
    """
    index, n_trials = data.bins(width)[0], data.n_trials
    sample_of, mean = data.sample_of_trial, data.histogram(width) / n_trials
    # Only the bins where a trial has events are visited: (k - m)²/m = k²/m - 2k + m.
    pairs, pair = np.unique(index * len(sample_of) + data.trial, return_inverse=True)
    count = data.count_by(pair, len(pairs)).astype(np.float64)
    (where, trial), count = np.divmod(pairs[count > 0], len(sample_of)), count[count > 0]
    terms = count**2 / mean[where, sample_of[trial]] - 2 * count
    chi_square = np.bincount(trial, terms, len(sample_of)) + mean.sum(axis=0)[sample_of]
    return chi_square, (np.count_nonzero(mean, axis=0) * (1 - 1 / n_trials))[sample_of]
