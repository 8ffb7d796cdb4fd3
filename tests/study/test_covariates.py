"""The design and the competitors of the regression test."""

import numpy as np
import pytest
from scipy import optimize, stats

from contest_lib.study.competitors.covariates import binned_glm, median_split, mne_regression
from contest_lib.study.designs.covariates import NOISES, covariate_trials


def draw(noise, strength, **parameters):
    return covariate_trials(
        np.random.default_rng(0), "regression", 600, 1, noise, strength=strength, **parameters
    )


@pytest.mark.parametrize("noise", NOISES)
def test_the_rate_follows_the_covariate_only_in_the_signal(noise):
    data = covariate_trials(
        np.random.default_rng(1), "regression", 6000, 1, noise, strength=15, trials=600
    )
    (trials,), ((start, end),) = data.samples, data.signal
    inside = np.array([np.sum((start < one) & (one < end)) for one in trials])
    outside, x = np.array(list(map(len, trials))) - inside, data.options["covariate"]
    assert stats.pearsonr(x, inside).pvalue < 1e-10
    assert (stats.pearsonr(x, outside).pvalue < 1e-3) == (noise == "confounded")


def test_the_glm_against_a_direct_fit():
    data = draw("confounded", 3, lasting=1)
    counts, options = np.array(list(map(len, data.samples[0]))), data.options

    def log_likelihood(design):
        fit = optimize.root(
            lambda b: design.T @ (counts - np.exp(design @ b)), [2, 2, 2, 0][: design.shape[1]]
        )
        return stats.poisson.logpmf(counts, np.exp(design @ fit.x)).sum()

    null = np.eye(3)[options["blocks"]]
    gain = log_likelihood(np.column_stack([null, options["covariate"]])) - log_likelihood(null)
    _, (pvalue,) = binned_glm(data.samples, None, (0, 1), bins=1, **options)
    assert pvalue == pytest.approx(stats.chi2.sf(2 * gain, 1), rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("rival", [median_split, mne_regression])
def test_a_rival_finds_an_effect_and_uses_the_blocks(rival):
    if rival is mne_regression:
        pytest.importorskip("mne")

    def pvalue(data):
        rng = np.random.default_rng(0)
        return rival(data.samples, "auto", rng, (0, 1), permutations=200, **data.options)

    assert pvalue(draw("poisson", 10)) < 0.01
    assert pvalue(draw("confounded", 0, blocked=False)) < 0.05 < pvalue(draw("confounded", 0))
