"""How much the counts of trials vary, against the variance of Poisson counts."""

import numpy as np

from contest_lib.data.arrays import Floats
from contest_lib.data.observations import Observations

_MAX_DISPERSION_RATIO = 1.5


def moderated_dispersion(permuted: Floats, independent: Floats, share: Floats) -> Floats:
    """Return the dispersion of a width's windows, kept within a factor of each window's own.

    The arguments give each window's variance under permutation, the variance that independent
    events would have, and its share of the centres. A window's own ratio of the two is noisy, and
    its signal raises it. But a huge signal raises the width's, and would hide a smaller one
    elsewhere.
    """
    independent = np.maximum(independent, 1e-9)
    own, common = permuted / independent, (share * permuted).sum() / (share * independent).sum()
    return np.asarray(np.clip(common, own / _MAX_DISPERSION_RATIO, own * _MAX_DISPERSION_RATIO))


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
