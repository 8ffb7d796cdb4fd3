"""Counts against a baseline, and counts that come as trials."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import contest_lib as ct
from tests import naive

pytestmark = pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")

EDGES = np.arange(31)
SPLIT = {"baseline": (0, 10), "domain": (10, 30)}


def raised(seed, mean, factor):
    lift = np.where((EDGES[:-1] >= 18) & (EDGES[:-1] < 22), factor, 1)
    return np.random.default_rng(seed).poisson(mean * lift)


def root(count, reference, share):
    total = count + reference
    likelihoods = (stats.binom.logpmf(count, total, one) for one in (count / total, share))
    return np.sign(count - total * share) * np.sqrt(2 * np.maximum(np.subtract(*likelihoods), 0))


def test_a_baseline_of_counts_matches_the_naive_scan():
    counts, widths = raised(1, 20, 1.4), (1, 4, 20)
    result = ct.baseline_test(
        ct.Counts(EDGES, counts), window=widths, n_resamples=60, rng=1, **SPLIT
    )
    frame, scan = result.to_frame(), result._solution.problem.null.scan

    def sums(cells):
        return np.concatenate([np.convolve(cells, np.ones(one), "valid") for one in widths])

    width = sums(np.ones(20))
    share, reference, observed = width / (width + 10), counts[:10].sum(), sums(counts[10:])
    exact = naive.tail(stats.binom(observed + reference, share), observed, "two-sided")
    np.testing.assert_allclose(frame.pvalue, exact, rtol=1e-6)

    drawn = np.concatenate([scan.draw(batch) for batch in scan.batches()])
    roots = [root(observed, reference, share), *(root(sums(r[1:]), r[0], share) for r in drawn)]
    scores = np.full((len(roots), len(width)), -np.inf)
    for own in (width == one for one in widths):
        for signed in (np.array(roots)[:, own], -np.array(roots)[:, own]):
            pilot = signed[1:100].max(axis=1)
            studentised = (signed - pilot.mean()) / max(pilot.std(), 0.25)
            scores[:, own] = np.maximum(scores[:, own], studentised)
    np.testing.assert_allclose(frame.maxt, naive.minp(-scores[0], -scores[100:].T))


@pytest.mark.parametrize("mean", [20, 1e9])
def test_a_baseline_of_counts_dates_an_outbreak(mean):
    result = ct.baseline_test(ct.Counts(EDGES, raised(1, mean, 4)), rng=1, **SPLIT)
    assert result.onsets().values.tolist() == [["excess", 18, 19]]
    assert result.regions().expected.sum() == pytest.approx(4 * mean, rel=0.15)
    assert f"from {raised(1, mean, 4)[:10].sum():,} events" in str(result)
    assert result.plot().axes


def test_a_cell_across_the_end_of_the_baseline_is_in_neither():
    counts = ct.Counts(EDGES, np.full(30, 7))
    result = ct.baseline_test(counts, baseline=(0, 10.5), domain=(10.5, 30), procedures="wbh")
    assert "Domain: 11 to 30, in 19 cells; baseline 0 to 10," in str(result)
    assert "7 more lie in neither" in str(result)
    with pytest.raises(ValueError, match="No cell of the counts lies wholly in the baseline"):
        ct.baseline_test(counts, baseline=(0, 0.5), domain=(1, 30))


def test_months_against_a_baseline_are_counts():
    months = pd.date_range("2019-01-01", "2022-01-01", freq="MS")
    counts = 50 * (np.diff(months) // pd.Timedelta("1D"))
    ends = {"baseline": months[[0, 12]], "domain": months[[12, 36]], "rng": 1}
    rounded = ct.baseline_test(months[:-1].repeat(counts), **ends)
    pd.testing.assert_frame_equal(
        rounded.to_frame(), ct.baseline_test(ct.Counts(months, counts), **ends).to_frame()
    )
    assert rounded.pvalue > 0.5


@pytest.mark.parametrize(
    ("test", "options"),
    [
        (ct.homogeneity_test, {}),
        (ct.baseline_test, SPLIT),
        (ct.two_sample_test, {}),
        (ct.two_sample_test, {"paired": True}),
    ],
)
def test_trials_of_counts_are_resampled_as_trials(test, options):
    tables = [[raised(seed, 1, 4) for seed in range(8)]]
    tables += [[raised(seed, 1, 1) for seed in range(8, 16)]] * (test is ct.two_sample_test)
    options = {"window": 4, "domain": (0, 30), "procedures": "maxt", "rng": 1} | options
    result = test(*([ct.Counts(EDGES, row) for row in rows] for rows in tables), **options)
    tied = ([np.repeat(EDGES[:-1] + 0.5, row) for row in rows] for rows in tables)
    pd.testing.assert_frame_equal(result.to_frame(), test(*tied, **options).to_frame())
    assert result.resample == "trials"
    assert (result.regions().start < 20).any()


@pytest.mark.parametrize(
    ("edges", "mean", "options", "fault"),
    [
        (EDGES**2 / 30, 1, {}, "different lengths"),
        (EDGES, 1e9, {}, "over 5,000,000 events"),
        (EDGES, 1, {"background": ([0, 9, 30], [1, 2])}, "a background"),
    ],
)
def test_trials_of_counts_that_cannot_be_moved_name_the_mend(edges, mean, options, fault):
    trials = [ct.Counts(edges, raised(seed, mean * np.diff(edges), 1)) for seed in range(3)]
    options = {"window": 4, "domain": (0, 30), "procedures": "wbh"} | options
    with pytest.raises(ValueError, match=f"{fault}.*resample='events'"):
        ct.homogeneity_test(trials, **options)
    assert ct.homogeneity_test(trials, resample="events", **options).regions().empty
