"""The warnings that lead from a Poisson test to the estimated null."""

import re

import numpy as np
import pytest

import contest_lib as ct
from contest_lib.study.designs.departures import estimated_background
from contest_lib.study.designs.series import series

pytestmark = pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")

QUICK = {"procedures": "wbh", "rng": 1}


def checks_failed(result):
    return result._solution.diagnoses


def of_series(seed, theta=0, test="homogeneity", **design):
    drawn = series(np.random.default_rng(seed), test, 7280, theta, **design)
    function = ct.homogeneity_test if test == "homogeneity" else ct.two_sample_test
    return checks_failed(function(*drawn.samples, window="7d", **drawn.options, **QUICK))


def of_counts(counts, **options):
    cells, size = ct.Counts(np.arange(len(counts) + 1), counts), len(counts)
    return ct.homogeneity_test(cells, window=7, domain=(0, size), **QUICK, **options)


@pytest.mark.parametrize("test", ["homogeneity", "two-sample"])
@pytest.mark.parametrize("noise", ["weekly-gain", "autocorrelated"])
def test_noise_as_long_as_the_window_names_the_option(noise, test):
    for seed in range(10):
        assert "`dispersion='estimated'`" in "".join(
            of_series(seed, test=test, noise=noise).values()
        )


@pytest.mark.slow
@pytest.mark.parametrize("outbreak", [{}, {"theta": 1, "outbreak": 28, "strength": 15}])
def test_poisson_counts_seldom_get_the_warning(outbreak):
    size = 150
    failed = [of_series(seed, **outbreak).keys() for seed in range(size)]
    warned = np.mean([bool(names & {"window-variance", "widespread"}) for names in failed])
    assert warned <= 0.01 + 3 * np.sqrt(0.01 / size)


def test_many_short_signals_in_a_long_domain_are_no_dispersion():
    mean = np.where(np.arange(14_000) % 280 < 7, 25, 10)
    assert "window-variance" not in checks_failed(of_counts(np.random.default_rng(0).poisson(mean)))


def test_a_season_names_all_three_options():
    cases = np.random.default_rng(0).poisson(30 + 8 * np.cos(np.arange(1400) / 58))
    assert re.search("dispersion.*`trend`.*`season`", of_counts(cases).notes[0])


def test_much_of_the_domain_is_flagged():
    cases = np.random.default_rng(0).poisson(12, 700)
    assert "of the windows" in checks_failed(of_counts(cases, rate=7))["widespread"]


def test_a_noisy_background_is_noticed_and_an_exact_one_is_not():
    noisy, exact, size = 0, 0, 100
    for seed in range(size):
        rng = np.random.default_rng(seed)
        drawn = estimated_background(rng, "homogeneity", 1000, 1, 20)
        edges, heights = drawn.options["background"]
        following = ct.Counts(edges, rng.poisson(heights))
        options = {"window": 0.05, "domain": (0, 1), **drawn.options, **QUICK}
        noisy += "noisy-background" in checks_failed(ct.homogeneity_test(*drawn.samples, **options))
        exact += "noisy-background" in checks_failed(ct.homogeneity_test(following, **options))
    assert noisy / size > 0.7
    assert exact / size <= 0.01 + 3 * np.sqrt(0.01 / size)


@pytest.mark.parametrize("alternative", ["greater", "two-sided"])
def test_a_strong_signal_does_not_pass_for_the_usual_rate(alternative):
    mean = np.r_[np.linspace(1, 20, 60), np.linspace(500, 1500, 40)]
    result = of_counts(np.random.default_rng(0).poisson(mean), alternative=alternative)
    (share,) = re.findall(r"elsewhere the rate is (\d+)%", checks_failed(result)["moved-mean"])
    assert int(share) == pytest.approx(100 * mean[:60].mean() / mean.mean(), abs=1)
