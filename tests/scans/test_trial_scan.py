"""The scan that permutes trials, against a naive twin and against full enumeration."""

import itertools

import numpy as np
import pytest
from scipy import special, stats

from contest_lib.arguments.inputs import read_data
from contest_lib.arguments.options import read_options
from contest_lib.resampling.permutation import BlockPermutation
from contest_lib.scans.base import Method
from contest_lib.scans.covariate_sum import CovariateSum
from contest_lib.scans.trials import PILOT_SEED, TrialScan

WINDOWS = 0.03, 0.2, 0.6


def make_scan(covariates, block, rate, alternative="two-sided", n_resamples=75, circular=False):
    rng = np.random.default_rng(len(block))
    trials = [
        np.append(rng.random(rng.poisson(rate * (1 + own))), rng.uniform(0.4, 0.5, int(x > 0.5)))
        for x, own in zip(covariates[0], block, strict=True)
    ]
    options = read_options(window=WINDOWS, domain=(0, 1), circular=circular)
    events = read_data({"a": trials}, options).data
    method = Method(
        "count",
        alternative,
        ("maxt", "alr")[: 1 + (len(covariates) == 1)],
        WINDOWS,
        None,
        n_resamples,
        3,
    )
    statistics = [CovariateSum(events, x, block) for x in covariates]
    return TrialScan(events, None, method, statistics, BlockPermutation(block, covariates[0]))


def trial_counts(scan):
    """Return each window's count in each trial, and the index of its width."""
    trial, n_trials = scan.data.unrolled.trial, len(scan.data.sample_of_trial)
    rows = [
        (np.bincount(trial[first:stop], minlength=n_trials), width)
        for width, segments in enumerate(scan.partitions)
        for first, stop in zip(segments.first, segments.stop, strict=True)
    ]
    return map(np.array, zip(*rows, strict=True))


def naive_roots(scan, x, block, permutations):
    """Return z with shape (windows, permutations), from the textbook formulas."""
    (counts, width), (score, variance, third, independent) = trial_counts(scan), [0] * 4
    for own in block == np.unique(block)[:, None]:
        n, centred = own.sum(), x - x[own].mean()
        deviation = counts[:, own] - counts[:, own].mean(axis=1, keepdims=True)
        score = score + deviation @ centred[permutations[:, own]].T
        variance += (centred[own] ** 2).sum() * (deviation**2).sum(axis=1) / (n - 1)
        independent += x[own].var() * counts[:, own].sum(axis=1)
        if n > 2:
            third += n * (centred[own] ** 3).sum() * (deviation**3).sum(axis=1) / (n - 1) / (n - 2)
    sd = np.sqrt(np.where(variance > 1e-12, variance, np.inf))[:, None]
    share = np.concatenate([segments.share for segments in scan.partitions])
    dispersion = np.bincount(width, share * variance) / np.bincount(width, share * independent)
    u = score / np.clip(
        np.sqrt(dispersion[width] * independent)[:, None], sd / 1.5**0.5, sd * 1.5**0.5
    )
    tilt = u * np.reshape(third, (-1, 1)) / sd**3
    safe = np.clip(np.where(abs(tilt) < 1e-5, 1, tilt), -1, None)
    return u * np.where(abs(tilt) < 1e-5, 1, np.sqrt(2 * special.kl_div(1 + safe, 1)) / abs(safe))


def naive_scores(scan, covariates, block, resamples):
    """Return max-T's score, with shape (windows, 1 + resamples). Column 0 is the data's."""
    (_, width), alternative = trial_counts(scan), scan.method.alternative

    def roots(permutations):
        return np.array([naive_roots(scan, x, block, permutations) for x in covariates])

    pilot = roots(scan.sampler.at_random(99, scan.method.seed + PILOT_SEED))
    found, scores = roots(np.vstack([np.arange(len(block)), resamples])), []
    for sign in {"greater": [1], "less": [-1], "two-sided": [1, -1]}[alternative]:
        signs = [1, -1] if scan._is_symmetric else [sign]
        maxima = np.array(
            [
                np.concatenate([(side * pilot[:, width == own]).max(axis=(0, 1)) for side in signs])
                for own in range(len(WINDOWS))
            ]
        )
        mean, sd = maxima.mean(axis=1), np.maximum(maxima.std(axis=1), 0.25)
        scores.append((sign * found - mean[width, None]) / sd[width, None])
    return np.max(scores, axis=(0, 1))


def naive_pvalues(scan, covariates, block, resamples):
    """Return the single-step and the step-down adjusted p-values."""
    score = naive_scores(scan, covariates, block, resamples)
    observed, tie = score[:, 0], 1e-9
    single = (score.max(axis=0) >= observed[:, None] - tie).mean(axis=1)
    raw = np.array([(score[observed <= t + tie].max(axis=0) >= t - tie).mean() for t in observed])
    raw[observed <= -1] = 1
    return single, np.array([raw[observed >= t - tie].max() for t in observed])


def naive_global_pvalue(scan, x, block, resamples):
    """Return the p-value of alr, from the windows at evenly spaced centres."""
    z, average, origin = (
        naive_roots(scan, x, block, np.vstack([np.arange(len(x)), resamples])),
        0,
        0,
    )
    z = {"two-sided": abs(z), "greater": z, "less": -z}[scan.method.alternative]
    for segments in scan.partitions:
        low, high = segments.start[0], segments.end[-1]
        edges = np.linspace(low, high, round(2 * (high - low) / segments.window) + 2)
        own = z[origin + np.searchsorted(segments.end, (edges[1:] + edges[:-1]) / 2)]
        average, origin = average + np.exp(own * abs(own) / 2).mean(axis=0), origin + len(segments)
    largest = naive_scores(scan, [x], block, resamples).max(axis=0)
    ranks = [(one >= one[:, None] - 1e-9).sum(axis=1) for one in (average, largest)]
    rank = np.minimum(ranks[0], 4 * ranks[1])
    return np.mean(rank <= rank[0])


def eighths(values):
    """Round to a grid that the scan holds exactly."""
    return np.round(8 * values) / 8


RNG = np.random.default_rng(0)
THREE = np.arange(24) % 3
DESIGNS = {
    "normal": ([eighths(RNG.normal(size=24))], THREE * 0),
    "outlier": ([np.append(eighths(RNG.exponential(size=23)), 40)], THREE),
    "balanced": ([np.arange(24) % 2 * 1.0], THREE),
    "rare": ([(np.arange(24) < 4) * 1.0], np.arange(24) % 2),
    "pairs": ([eighths(RNG.normal(size=24))], np.arange(24) // 2),
    "three samples": ([(np.arange(24) // 8 == one) * 1.0 for one in range(3)], THREE),
}


@pytest.mark.parametrize(
    ("design", "rate", "alternative", "circular"),
    [
        *((design, 3, "two-sided", False) for design in DESIGNS),
        ("outlier", 0.3, "greater", False),
        ("outlier", 8, "less", False),
        ("normal", 3, "two-sided", True),
    ],
)
def test_against_the_naive_twin(design, rate, alternative, circular):
    covariates, block = DESIGNS[design]
    scan = make_scan(covariates, block, rate, alternative, circular=circular)
    (_, maxima, global_pvalue), resamples = scan.resample(workers=1), scan.sampler.at_random(75, 3)
    single, step_down = naive_pvalues(scan, covariates, block, resamples)
    if len(covariates) == 1:
        assert global_pvalue == pytest.approx(
            naive_global_pvalue(scan, *covariates, block, resamples)
        )
    np.testing.assert_allclose(maxima.adjusted(step_down=False), single)
    np.testing.assert_allclose(maxima.adjusted(step_down=True), step_down)


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
def test_against_full_enumeration(alternative):
    x, block = np.array([0, 1, 1, 5, 0.5, 2, 4]), np.array([0, 0, 0, 0, 1, 1, 1])
    scan = make_scan([x], block, 3, alternative, n_resamples=999)
    orders = itertools.product(itertools.permutations(range(4)), itertools.permutations([4, 5, 6]))
    every = np.array([first + second for first, second in orders])
    pvalues, maxima, global_pvalue = scan.resample(workers=1)
    # The two trials with the value 1 halve the number of distinct permutations.
    assert maxima.n_resamples + 1 == len(every) // 2
    np.testing.assert_allclose(maxima.adjusted(True), naive_pvalues(scan, [x], block, every[1:])[1])
    assert global_pvalue == pytest.approx(naive_global_pvalue(scan, x, block, every[1:]))

    counts, _ = trial_counts(scan)
    sums = counts @ x[every].T
    sums -= sums.mean(axis=1, keepdims=True)
    signed = {"two-sided": abs(sums), "greater": sums, "less": -sums}[alternative]
    np.testing.assert_allclose(pvalues, (signed >= signed[:, :1] - 1e-9).mean(axis=1))

    (statistic,), varies = scan.statistics, sums.std(axis=1) > 1e-9
    _, variance, skewness = np.hstack([statistic.exact_moments(one) for one in scan.partitions])
    np.testing.assert_allclose(
        variance / variance.max(), sums.var(1) / sums.var(1).max(), atol=1e-9
    )
    np.testing.assert_allclose(skewness[varies], stats.skew(sums[varies], axis=1), atol=1e-9)


def test_permutations_stay_within_blocks_and_are_uniform():
    block = np.array([0, 1, 0, 1, 0])
    drawn = BlockPermutation(block, np.arange(5)).at_random(2400, 1)
    assert (block[drawn] == block).all()
    frequencies = np.unique(drawn, axis=0, return_counts=True)[1]
    assert len(frequencies) == 12
    assert stats.chisquare(frequencies).pvalue > 0.001
