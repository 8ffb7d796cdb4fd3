"""The usual ways to ask when a rate depends on a covariate. Each makes use of any blocks."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy
from scipy import special

from contest_lib.data.arrays import Floats, Ints
from contest_lib.messages import collect
from contest_lib.methods.comparison import two_sample_test
from contest_lib.multitest.weighted_bh import step_up
from contest_lib.scans.covariate_sum import centred_within
from contest_lib.study.competitors.mne_cluster import smoothed_rates
from contest_lib.study.competitors.pooling import Interval

_Samples = Sequence[Sequence[Floats]]
_NEWTON_STEPS = 25


def mne_regression(
    samples: _Samples,
    window: Any,
    rng: np.random.Generator,
    domain: Interval,
    covariate: Floats,
    blocks: Any = None,
    smoothing: float = 0.025,
    permutations: int = 1024,
) -> float:
    """Run MNE's cluster permutation test on the t statistic of a regression of smoothed rates.

    `smoothing` is the standard deviation of a Gaussian, as a fraction of the domain. Clusters form
    where the two-sided p-value is below 0.05. MNE cannot permute within blocks, so each block's
    mean is first taken from the rates and from the covariate.
    """
    from mne.stats import permutation_cluster_test

    block = _numbered(blocks, len(covariate))
    rates = smoothed_rates(samples[0], domain, smoothing)
    for own in block == np.unique(block)[:, None]:
        rates[own] -= rates[own].mean(axis=0)
    x, df = centred_within(np.asarray(covariate, float), block), len(block) - block.max() - 2
    norms = np.linalg.norm(x) * np.maximum(np.linalg.norm(rates, axis=0), 1e-9)

    def t_values(first: Floats, rest: Floats) -> Floats:
        correlation = (x[: len(first)] @ first + x[len(first) :] @ rest) / norms
        return np.asarray(correlation * np.sqrt(df / np.maximum(1 - correlation**2, 1e-12)))

    # MNE shuffles the trials among its groups, and so in order against the fixed covariate.
    groups, threshold = np.array_split(rates, 2), scipy.stats.t.isf(0.025, df)
    pvalues = permutation_cluster_test(
        groups, threshold, permutations, stat_fun=t_values, rng=rng, verbose="error"
    )[2]
    return float(np.min(pvalues, initial=1))


def binned_glm(
    samples: _Samples,
    window: Any,
    domain: Interval,
    covariate: Floats,
    blocks: Any = None,
    bins: int = 10,
    quasi: bool = False,
) -> tuple[Floats, Floats]:
    """Fit a Poisson regression in each of `bins` equal bins, and adjust the p-values by BH.

    The model has a term for each block, and the slope has a likelihood-ratio test. With `quasi` it
    is an F test, with Pearson's estimate of each bin's dispersion.
    """
    edges, block = np.linspace(*domain, int(bins) + 1), _numbered(blocks, len(covariate))
    counts = np.array([np.histogram(trial, edges)[0] for trial in samples[0]]).T
    x, member = centred_within(np.asarray(covariate, float), block), np.eye(block.max() + 1)[block]
    x, totals, slope = x / x.std(), counts @ member, np.zeros(len(counts))

    def fitted(slope: Floats) -> Floats:
        weight = np.exp(np.outer(slope, x))
        return np.asarray(weight * (totals / (weight @ member))[:, block])

    null = mean = fitted(slope)
    for _ in range(_NEWTON_STEPS):
        between = (((mean * x) @ member) ** 2 / np.maximum(totals, 1)).sum(axis=1)
        slope += np.clip((counts - mean) @ x / np.maximum(mean @ x**2 - between, 1e-9), -0.5, 0.5)
        mean = fitted(slope)
    deviance = 2 * (special.kl_div(counts, null) - special.kl_div(counts, mean)).sum(axis=1)
    deviance, df = np.maximum(deviance, 0), len(x) - member.shape[1] - 1
    dispersion = ((counts - mean) ** 2 / np.maximum(mean, 1e-12)).sum(axis=1) / df
    pvalues = special.chdtrc(1, deviance)
    if quasi:
        pvalues = special.fdtrc(1, df, deviance / np.maximum(dispersion, 1))
    return edges, step_up(pvalues, np.diff(edges))


def median_split(
    samples: _Samples,
    window: Any,
    rng: np.random.Generator,
    domain: Interval,
    covariate: Floats,
    blocks: Any = None,
    permutations: int = 999,
) -> float:
    """Compare, by contest's max-T, the trials above and below the median of their block."""
    values, block = np.asarray(covariate), _numbered(blocks, len(covariate))
    medians = np.array([np.median(values[block == own]) for own in range(block.max() + 1)])
    halves = [np.flatnonzero((values > medians[block]) == side) for side in (True, False)]
    a, b = ([samples[0][trial] for trial in half.tolist()] for half in halves)
    own: Any = None if blocks is None else [block[half] for half in halves]
    options: dict[str, Any] = {"procedures": "maxt", "n_resamples": permutations, "rng": rng}
    with collect():
        return two_sample_test(a, b, window=window, domain=domain, blocks=own, **options).pvalue


def _numbered(blocks: Any, n_trials: int) -> Ints:
    """Return the number of each trial's block, which is 0 for all if there are no blocks."""
    return np.unique(np.zeros(n_trials) if blocks is None else blocks, return_inverse=True)[1]
