"""The estimated null's tails and fits, against SciPy's distributions and dense linear algebra."""

import numpy as np
import pytest
from scipy import integrate, interpolate, optimize, special, stats

from contest_lib.methods.estimated.families import (
    BetaBinomial,
    CountsAndMeans,
    Dispersion,
    NegativeBinomial,
    lognormal_score,
)
from contest_lib.methods.estimated.regression import Regression, Trend, harmonics


def held(count, mean, total=None):
    arrays = np.broadcast_arrays(count, mean, count if total is None else total)
    return CountsAndMeans(*(np.array(one, float) for one in arrays))


def mid_p_score(distribution, count):
    tail = np.where(
        count > distribution.mean(), distribution.sf(count), distribution.cdf(count - 1)
    )
    return stats.norm.isf(tail + distribution.pmf(count) / 2)


@pytest.mark.parametrize(("mean", "excess"), [(2, 0.01), (8, 3), (70, 0.5), (5000, 40)])
def test_negative_binomial_scores_are_those_of_mid_p_values(mean, excess):
    distribution = stats.nbinom(mean / excess, 1 / (1 + excess))
    count = distribution.ppf([0.001, 0.02, 0.99, 0.9999])
    found = NegativeBinomial().score(held(count, mean), np.full(4, excess))
    # A count of 0 has no smooth neighbour below it.
    assert found[count > 0] == pytest.approx(mid_p_score(distribution, count)[count > 0], abs=0.05)


@pytest.mark.parametrize(
    ("total", "share", "excess"), [(30, 0.5, 1), (400, 0.2, 4), (9000, 0.7, 20)]
)
def test_beta_binomial_scores_are_those_of_mid_p_values(total, share, excess):
    distribution = stats.betabinom(total, share * total / excess, (1 - share) * total / excess)
    count = distribution.ppf([0.0001, 0.02, 0.98, 0.9999])
    found = BetaBinomial().score(held(count, share * total, total), np.full(4, float(excess)))
    assert found == pytest.approx(mid_p_score(distribution, count), abs=0.02)


@pytest.mark.parametrize(
    ("count", "mean", "variance"), [(12, 2, 0.3), (150, 70, 0.05), (4000, 500, 0.5)]
)
def test_the_log_normal_tail_against_its_integral(count, mean, variance):
    def integrand(z):
        rate = mean * np.exp(np.sqrt(variance) * z - variance / 2)
        return stats.norm.pdf(z) * special.gammainc(count, rate)

    tail = integrate.quad(integrand, -6, 9, points=np.arange(8))[0]
    found = lognormal_score(np.array([count], float), np.array([mean], float), variance)
    assert found[0] == pytest.approx(stats.norm.isf(tail), abs=0.05)


def test_the_dispersion_is_the_maximum_of_scipys_likelihood():
    rng = np.random.default_rng(0)
    mean = rng.uniform(5, 50, 300)
    count = rng.poisson(rng.gamma(mean / 3, 3))
    found = Dispersion.fit(NegativeBinomial(), held(count, mean))
    for fitted, shape in ((found.constant, 1), (found.slope, mean)):

        def loss(a, shape=shape):
            return -stats.nbinom.logpmf(count, mean / (a * shape), 1 / (1 + a * shape)).sum()

        assert fitted == pytest.approx(optimize.minimize_scalar(loss, bounds=(0.01, 9)).x, rel=0.01)


def test_the_banded_fit_and_its_error_against_a_dense_design():
    rng, left = np.random.default_rng(1), np.arange(300.0)
    exposure, weights = rng.uniform(1, 2, 300), (np.abs(left - 100) > 10).astype(float)
    counts = rng.poisson(20 * exposure * np.exp(np.sin(left / 8) / 2 + left / 300)).astype(float)
    trend = Trend.smooth(left, left + 1, np.zeros(300, int), 100)
    model = Regression(exposure, trend, harmonics(left, left + 1, [50], 300))

    splines = interpolate.BSpline.design_matrix(left + 0.5, 100 * np.arange(-3, 7), 3).toarray()
    angle = np.outer(left + 0.5, 2 * np.pi * np.arange(1, 4) / 50)
    design, differences = np.c_[splines, np.cos(angle), np.sin(angle)], np.diff(np.eye(6), axis=0)
    penalty = np.eye(12)
    penalty[:6, :6] = differences.T @ differences / 4
    coefficients = np.r_[np.full(6, 3.0), np.zeros(6)]
    for _ in range(30):
        mean = exposure * np.exp(design @ coefficients)
        information = design.T * (weights * mean) @ design + penalty
        score = design.T @ (weights * (counts - mean)) - penalty @ coefficients
        coefficients += np.linalg.solve(information, score)

    assert model.mean(model.fit(counts, weights, model.constant(30))) == pytest.approx(
        mean, rel=1e-5
    )
    trend_variance, loadings = model.uncertainty(weights * mean)
    variance = np.einsum("ij,jk,ik->i", design, np.linalg.inv(information), design)
    assert trend_variance + (loadings**2).sum(axis=0) == pytest.approx(variance, rel=1e-4)
