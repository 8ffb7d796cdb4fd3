"""The estimated null on series that hold much signal: it finds that signal, or fails a check."""

import numpy as np
import pytest

import contest_lib as ct
from contest_lib.methods.estimated.series import CellWindows
from contest_lib.study.designs.series import outbreaks, series

pytestmark = pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")

TESTS = {"homogeneity": ct.homogeneity_test, "two-sample": ct.two_sample_test}


def run(test, design, seed=0, **options):
    """Return the share of the outbreaks that a region meets, and the result."""
    drawn = outbreaks(np.random.default_rng(seed), test, 14_600, **design)
    options = {"window": "7d", "dispersion": "estimated", "procedures": "minp"} | options
    result = TESTS[test](*drawn.samples, **drawn.options, **options)
    regions = result.regions()
    met = [((regions.start < end) & (start < regions.end)).any() for start, end in drawn.signal]
    return np.mean(met), result


def of_counts(counts, **options):
    cells = ct.Counts(np.arange(len(counts) + 1), counts)
    options = {"window": 7, "dispersion": "estimated", "procedures": "minp"} | options
    return ct.homogeneity_test(cells, domain=(0, len(counts)), **options)


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize("stretches", [1, 7, 18, 60])
def test_threefold_outbreaks_in_a_quarter_of_the_days_are_found(test, stretches):
    found, result = run(test, {"stretches": stretches, "fold": 3})
    assert found >= 0.9
    assert not result.failed_checks


@pytest.mark.parametrize("window", ["28d", ["7d", "14d", "28d"], "auto"])
def test_windows_that_are_wider_than_the_gaps_between_outbreaks(window):
    assert run("homogeneity", {"stretches": 18, "fold": 3}, window=window)[0] >= 0.9


@pytest.mark.parametrize("test", TESTS)
def test_a_stronger_signal_is_not_found_less_often(test):
    found = [run(test, {"stretches": 10, "share": 0.14, "fold": f})[0] for f in (1.3, 2, 5, 1000)]
    assert found == sorted(found)
    assert found[1] >= 0.9


def test_many_deficits():
    assert run("homogeneity", {"stretches": 18, "fold": 0.3}, alternative="two-sided")[0] >= 0.9


def test_the_median_ratio_is_that_of_the_days_between_outbreaks():
    found, result = run("two-sample", {"stretches": 60, "fold": 50}, ratio="median")
    assert found == 1
    assert set(result.summary()["direction"]) == {"excess"}


def test_an_observed_ratio_that_outbreaks_have_moved_fails_a_check():
    result = run("two-sample", {"stretches": 18, "fold": 3}, ratio="observed")[1]
    assert "moved-mean" in result.failed_checks


@pytest.mark.parametrize("trend", ["1y", "2y"])
def test_a_long_outbreak_does_not_become_the_trend_or_the_season(trend):
    design = {"stretches": 1, "share": 0.124, "fold": 5, "mean": "seasonal"}
    result = run("homogeneity", design, trend=trend, season=["1y", "7d"])[1]
    assert result.summary()["fold_change"].max() == pytest.approx(5, rel=0.2)


@pytest.mark.parametrize("trend", [None, 365])
def test_a_tenfold_step_over_two_fifths_of_the_domain(trend):
    counts = np.random.default_rng(0).poisson(np.where(np.arange(730) < 438, 20, 200))
    result = of_counts(counts, trend=trend)
    assert result.summary()["onset"].tolist() == [438]
    assert {"masked", "uneven-fit"} & set(result.failed_checks)


@pytest.mark.parametrize("lasting", [35, 45, 60])
def test_signal_in_most_of_the_domain_fails_a_check_in_the_first_line(lasting):
    rng, day = np.random.default_rng(0), np.arange(730)
    fold = np.where(day % 73 < lasting, rng.uniform(3, 50, 10)[day // 73], 1)
    result = of_counts(rng.poisson(20 * fold))
    assert {"masked", "signal-as-noise"} & set(result.failed_checks)
    assert result.failed_checks[0] in str(result).splitlines()[0]
    assert "`reference`" in str(result)


def test_a_part_that_is_much_noisier_than_the_rest_fails_a_check():
    rng = np.random.default_rng(0)
    gain = np.where(np.arange(730) < 550, 1, rng.gamma(10, 0.1, 730))
    result = of_counts(rng.poisson(50 * gain), window=3)
    assert "uneven-fit" in result.failed_checks


@pytest.mark.slow
@pytest.mark.parametrize(("noise", "nu"), [("log-normal", 7280), ("clumps", 150)])
def test_the_tail_of_the_noise_is_not_taken_for_gross_outliers(noise, nu):
    n_set_aside = 0
    for seed in range(30):
        drawn = series(np.random.default_rng(seed), "homogeneity", nu, 0, noise)
        result = ct.homogeneity_test(
            *drawn.samples, **drawn.options, window="7d", dispersion="estimated"
        )
        n_set_aside += result._solution.problem.model.null.outliers.gross.any()
    assert n_set_aside <= 1


def test_windows_that_skip_cells_against_a_plain_loop():
    rng = np.random.default_rng(0)
    values, kept = rng.random(50), rng.random(50) < 0.7
    expected = [values[kept][first : first + 4].sum() for first in range(kept.sum() - 3)]
    whole = CellWindows.over(np.ones(50, bool), 4)
    assert whole.within(kept).sums(values) == pytest.approx(expected)
    assert CellWindows.over(kept, 4).sums(values) == pytest.approx(expected)
