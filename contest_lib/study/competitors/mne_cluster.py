"""Run MNE's cluster permutation test (Maris and Oostenveld 2007) on smoothed rates."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy

from contest_lib.data.arrays import Floats

_Interval = tuple[float, float]
_N_BINS = 200


def mne_cluster(
    samples: Sequence[Sequence[Floats]],
    window: Any,
    rng: np.random.Generator,
    domain: _Interval,
    smoothing: float = 0.025,
) -> float:
    """Return the smallest cluster p-value, with MNE's default threshold and 1,024 permutations.

    `smoothing` is the standard deviation of a Gaussian, as a fraction of the domain.
    """
    from mne.stats import permutation_cluster_test

    rates = [smoothed_rates(trials, domain, smoothing) for trials in samples]
    with warnings.catch_warnings():
        # A stretch with no spike in any trial has no variance.
        warnings.simplefilter("ignore", RuntimeWarning)
        pvalues = permutation_cluster_test(rates, rng=rng, verbose="error")[2]
    return float(np.min(pvalues, initial=1))


def smoothed_rates(trials: Sequence[Floats], domain: _Interval, smoothing: float) -> Floats:
    """Return the trials' smoothed rates, of shape (trials, bins)."""
    edges = np.linspace(*domain, _N_BINS + 1)
    rates = np.array([np.histogram(trial, edges)[0] for trial in trials]) / (edges[1] - edges[0])
    return np.asarray(scipy.ndimage.gaussian_filter1d(rates, smoothing * _N_BINS, axis=1))
