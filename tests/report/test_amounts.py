"""The numbers for a report: counts, the excess and its interval, and the expected series."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import contest_lib as ct

pytestmark = pytest.mark.filterwarnings("error", "ignore::contest_lib.ContestWarning")

DAYS = pd.date_range("2021-01-01", periods=61)
CASES = np.r_[np.full(25, 20), np.full(5, 80), np.full(5, 160), np.full(25, 40)]
PEOPLE = pd.DataFrame({"start": DAYS[[0, 30]], "end": DAYS[[30, 60]], "value": [1, 2]})
PEOPLE["population"] = [200_000, 400_000]


def outbreak(background=PEOPLE):
    options = {"window": "1d", "domain": DAYS[[0, -1]], "procedures": "wbh"}
    return ct.homogeneity_test(ct.Counts(DAYS, CASES), background=background, **options)


def test_a_finding_has_its_counts_and_its_rate_per_100_000():
    result = outbreak()
    (row,) = result.summary().itertuples()
    assert (row.onset, row.offset, row.observed) == (DAYS[25], DAYS[35], 1200)
    assert (row.expected, row.excess) == pytest.approx((2700 / 6, 750))
    assert (row.rate_per_100k, row.expected_rate_per_100k) == pytest.approx((40, 15))
    assert "rate per 100,000" in str(result)


def test_the_expected_series_has_a_row_for_each_cell():
    series = outbreak().expected()
    assert list(series) == ["start", "end", "observed", "expected", "population"]
    assert list(series.start) == list(DAYS[:-1])
    assert list(series.observed) == list(CASES)
    np.testing.assert_allclose(series.expected, np.repeat([30, 60], 30))
    np.testing.assert_allclose(series.population, np.repeat([200_000, 400_000], 30))


def test_an_estimated_mean_sums_to_the_findings_expected_count():
    cases = np.random.default_rng(1).poisson(np.linspace(20, 60, 400))
    cases[200:210] *= 3
    options = {"window": 5, "domain": (0, 400), "dispersion": "estimated", "trend": 400}
    result = ct.homogeneity_test(ct.Counts(range(401), cases), **options)
    series, row = result.expected(), result.summary().nlargest(1, "excess").iloc[0]
    np.testing.assert_allclose(series.expected, np.linspace(20, 60, 400), rtol=0.12)
    assert series.expected[int(row.onset) : int(row.offset)].sum() == pytest.approx(row.expected)
    assert row.excess == pytest.approx(cases[200:210].sum() - 10 * 40.5, rel=0.03)
    assert row.excess_low < row.excess < row.excess_high


def test_without_a_usable_population_there_is_no_such_rate():
    assert "rate_per_100k" not in outbreak(PEOPLE.drop(columns="population")).summary()
    result = outbreak(PEOPLE.assign(population=["many", "more"]))
    assert "rate_per_100k" not in result.summary()
    assert "No rate per 100,000" in result.notes[0]


def test_events_have_no_expected_series():
    with pytest.raises(ValueError, match="one sample of counts"):
        ct.homogeneity_test([1, 2, 3], window=1, domain=(0, 5), procedures="wbh").expected()


def test_at_a_known_rate_the_interval_is_that_of_the_poisson_likelihood():
    counts = ct.Counts(range(21), np.where(np.arange(20) == 7, 30, 4))
    result = ct.homogeneity_test(counts, window=1, domain=(0, 20), rate=4, procedures="wbh")

    def beyond(mean):
        drop = stats.poisson.logpmf(30, 30) - stats.poisson.logpmf(30, mean)
        return 2 * drop - stats.chi2.ppf(0.95, 1)

    limits = [optimize.brentq(beyond, 30, other) - 4 for other in (1, 100)]
    np.testing.assert_allclose(result.summary()[["excess_low", "excess_high"]], [limits], 1e-6)


@pytest.mark.parametrize("test", ["comparison", "baseline"])
def test_the_interval_allows_for_the_error_of_both_counts(test):
    """The variance of 9,000 - 1,000 is 10,000, where that given their sum is only 3,600."""
    cases = ct.Counts(range(4), [1000, 9000, 1000])
    if test == "baseline":
        result = ct.baseline_test(cases, baseline=(0, 1), domain=(1, 3), window=1, rng=1)
    else:
        others = ct.Counts(range(4), [1000] * 3)
        result = ct.two_sample_test(cases, others, window=1, domain=(0, 3), procedures="wbh")
    limits = result.summary()[["excess_low", "excess_high"]]
    np.testing.assert_allclose(limits, [[8000 - 196, 8000 + 196]], atol=3)


def test_editing_a_summary_leaves_the_next_one_whole():
    result = outbreak()
    first = result.summary()
    first.loc[0, "observed"] = 0
    assert result.summary().observed[0] == 1200


def test_a_screen_takes_each_onset_from_the_first_finding():
    rng = np.random.default_rng(1)
    rises = np.r_[rng.uniform(2, 6, 90), rng.uniform(5, 6, 200), rng.uniform(0, 20, 600)]
    options = {"window": 1, "domain": (0, 20), "rate": 30, "n_resamples": 199, "rng": 1}
    found = ct.screen(ct.homogeneity_test, {"a": rises}, workers=1, **options)
    unit, finding = found.to_frame().iloc[0], found.summary().iloc[0]
    assert (unit.onset, unit.offset) == (finding.onset, finding.offset)
    assert unit.onset <= unit.latest
