import pickle
import warnings

import numpy as np
import pandas as pd
import pytest

import contest_lib as ct
from contest_lib.study.designs import steps
from contest_lib.study.designs.series import series

pytestmark = pytest.mark.filterwarnings("error::contest_lib.ContestWarning")

ESTIMATED = {"dispersion": "estimated"}
SPAN = {"domain": (0, 400), "window": 4}


def cells(counts):
    return ct.Counts(np.arange(len(counts) + 1), counts)


def noisy(seed=0, mean=10, outbreak=60):
    """400 counts with three times the Poisson variance, and an outbreak from 200 to 204."""
    rng = np.random.default_rng(seed)
    counts = rng.poisson(rng.gamma(mean / 2, 2, 400))
    counts[200:204] += outbreak
    return counts


def found(result):
    return result.summary()[["onset", "offset"]].to_numpy().tolist()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("design", "options"),
    [
        ({"noise": "poisson"}, ESTIMATED),
        ({"noise": "autocorrelated"}, ESTIMATED),
        ({"noise": "log-normal", "days": 182}, ESTIMATED),
        ({"noise": "variance-x5", "mean": "seasonal"}, {"trend": "1y", "season": ["1y", "7d"]}),
    ],
)
def test_level(design, options):
    warnings.simplefilter("ignore", ct.ContestWarning)
    size, alarms, warned = 120, 0, 0
    for seed in range(size):
        drawn = series(np.random.default_rng(seed), "homogeneity", 7280, 0, **design)
        result = ct.homogeneity_test(*drawn.samples, window="7d", **drawn.options, **options)
        alarms += result.pvalue <= 0.05
        warned += bool(result.notes)
    assert alarms / size <= 0.05 + 3 * np.sqrt(0.05 * 0.95 / size)
    # Each of the two checks of the fit is set to fail in 1% of sound series.
    assert warned / size <= 0.02 + 3 * np.sqrt(0.02 * 0.98 / size)


@pytest.mark.slow
@pytest.mark.parametrize("test", [ct.homogeneity_test, ct.two_sample_test])
def test_level_on_bursty_trains(test):
    size, alarms, n_samples = 120, 0, 1 + (test is ct.two_sample_test)
    for seed in range(size):
        drawn = steps.draw(np.random.default_rng(seed), [], 2000, n_samples, burst=3)
        alarms += test(*drawn.samples, window=0.05, domain=(0, 1), **ESTIMATED).pvalue <= 0.05
    assert alarms / size <= 0.05 + 3 * np.sqrt(0.05 * 0.95 / size)


@pytest.mark.parametrize(
    "options",
    [
        ESTIMATED,
        {"trend": 100},
        {"season": [7, 52]},
        {"trend": 100, "window": [2, 4, 8]},
        {"trend": 100, "window": "auto"},
        {"rate": 10, **ESTIMATED},
        {"circular": True, **ESTIMATED},
        {"procedures": "region-bh", "alternative": "two-sided", **ESTIMATED},
    ],
)
def test_it_finds_the_outbreak_and_nothing_else(options):
    result = ct.homogeneity_test(cells(noisy()), **SPAN | options)
    assert found(result) == [[200, 204]]
    (row,) = result.summary().itertuples()
    assert 1 < row.fold_bound < 7
    assert row.expected_rate == pytest.approx(10, rel=0.25)
    assert (result.n_resamples, result.resample) == (0, None)
    assert "null is estimated" in result.guarantee()
    assert "most of the domain holds no signal" in result.guarantee()


def test_a_large_outbreak_does_not_become_the_season():
    rng, week = np.random.default_rng(0), np.arange(208)
    counts = rng.poisson(0.5 * np.exp(0.5 * np.cos(2 * np.pi * week / 52)))
    counts[70:82] += 30
    result = ct.homogeneity_test(
        cells(counts), window=[2, 4, 8], domain=(0, 208), trend=104, season=52
    )
    assert found(result) == [[70, 82]]
    assert result.summary()["expected_rate"][0] < 1


def test_a_background_is_an_offset_and_gaps_keep_the_season_in_step():
    day = np.arange(400)
    population, cycle = np.where(day < 120, 1, 4), np.where(day % 7 < 5, 1, 0.2)
    counts = noisy(mean=10 * population * cycle, outbreak=100) * ((day < 30) | (day >= 47))
    options = SPAN | {"background": (np.arange(401), population), "exclude": [(30, 47)]}
    result = ct.homogeneity_test(cells(counts), **options, season=7, alternative="two-sided")
    assert found(result) == [[200, 204]]
    (row,) = result.summary().itertuples()
    assert row.expected_rate == pytest.approx(40 * cycle[200:204].mean(), rel=0.15)


def test_event_times_are_tested_as_their_counts_in_fine_cells():
    rng = np.random.default_rng(0)
    events = np.repeat(np.arange(400), noisy()) + rng.random(noisy().sum())
    edges = np.linspace(0, 400, 2001)
    as_counts = ct.Counts(edges, np.histogram(events, edges)[0])
    results = [ct.homogeneity_test(one, **SPAN, trend=100) for one in (events, as_counts)]
    pd.testing.assert_frame_equal(*(result.to_frame() for result in results))
    assert found(results[0]) == [pytest.approx([200, 204], abs=0.3)]


def test_widths_of_event_times_are_kept():
    events = np.random.default_rng(0).uniform(0, 400, 3000)
    result = ct.homogeneity_test(events, window=[3, 5, 11], domain=(0, 400), **ESTIMATED)
    assert result.windows == (3, 5, 11)


def test_each_piece_has_its_own_trend():
    samples = {"low": cells(noisy(1)), "high": cells(noisy(2, mean=100, outbreak=0))}
    result = ct.homogeneity_test(
        samples, window=4, domain=dict.fromkeys(samples, (0, 400)), trend=200
    )
    assert result.summary()["piece"].tolist() == ["low"]


def test_the_band_holds_the_share_of_the_windows_that_it_should():
    rng = np.random.default_rng(0)
    counts = cells(rng.poisson(rng.gamma(5, 4, 4000)))
    evidence = ct.homogeneity_test(
        counts, window=1, domain=(0, 4000), **ESTIMATED
    )._solution.evidence
    held = evidence.window_counts(np.arange(len(evidence.partitions[0])))
    low, high = evidence.effect.band(held, 1.645)
    outside = np.mean((held.counts[:, 0] < low) | (held.counts[:, 0] > high))
    assert outside == pytest.approx(0.1, abs=0.025)
    assert evidence.effect.root(held, 0) == pytest.approx(evidence.statistic)


def test_comparisons():
    samples = [cells(noisy(seed, outbreak=80 * (seed == 1))) for seed in range(3)]
    two = ct.two_sample_test(*samples[:2], **SPAN, **ESTIMATED).summary()
    assert two[["direction", "onset", "offset"]].to_numpy().tolist() == [["deficit", 200, 204]]
    three = ct.k_sample_test(samples, **SPAN, **ESTIMATED).regions()
    assert three[["sample", "direction"]].to_numpy().tolist() == [["sample 2", "excess"]]


def test_unequal_depths_are_not_taken_for_noise_in_silence():
    warnings.filterwarnings("ignore", "Signal may have been taken for noise")
    with pytest.warns(ct.ContestWarning, match="hide a signal"):
        ct.two_sample_test(cells(noisy()), cells(noisy(1, mean=30)), **SPAN, **ESTIMATED)


def test_a_screen():
    units = {seed: cells(noisy(seed, outbreak=60 * (seed == 2))) for seed in range(4)}
    selected = ct.screen(ct.homogeneity_test, units, **SPAN, trend=100, workers=1)
    assert pickle.loads(pickle.dumps(selected)).to_frame().query("selected")["name"].tolist() == [2]


@pytest.mark.parametrize("counts", [np.zeros(400), np.full(400, 7), np.arange(400) == 9])
def test_degenerate_series_hold_no_signal(counts):
    assert ct.homogeneity_test(cells(counts), **SPAN, trend=100, season=52).pvalue > 0.05


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"window": 80, **ESTIMATED}, "Too few windows.*holds 5 disjoint windows of 80"),
        ({"window": 25, "trend": 100, "season": 100}, "Too few windows.*simplify the `trend`"),
        ({"season": 300}, "Too few periods.*cover 1.3"),
        ({"season": 1}, "cannot be seen in counts that are 1 apart"),
        ({"trend": 5}, "`trend` of at least 16"),
        ({"trend": -1}, "`trend` must be greater than 0"),
        ({"trend": 100, "rate": 10}, "cannot use .*`rate`"),
        ({"statistic": "kernel", **ESTIMATED}, "statistic='count'"),
        ({"dispersion": "quasi"}, "'poisson', 'estimated'"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ValueError, match=message):
        ct.homogeneity_test(cells(noisy()), **SPAN | options)


def test_trials_are_pooled_and_cannot_be_resampled():
    trials = [cells(noisy(seed)) for seed in range(2)]
    pooled = ct.homogeneity_test(cells(noisy(0) + noisy(1)), **SPAN, **ESTIMATED)
    assert ct.homogeneity_test(trials, **SPAN, **ESTIMATED).pvalue == pytest.approx(pooled.pvalue)
    with pytest.raises(ValueError, match="nothing is resampled"):
        ct.homogeneity_test(trials, **SPAN, **ESTIMATED, resample="trials")


def test_warnings_of_a_null_that_is_hard_to_estimate():
    with pytest.warns(ct.ContestWarning, match="can follow a signal"):
        ct.homogeneity_test(cells(noisy()), **SPAN, trend=10)
    shifted = cells(noisy() + 200 * (np.arange(400) > 270))
    with pytest.warns(ct.ContestWarning, match="of the domain stands out"):
        ct.homogeneity_test(shifted, **SPAN, **ESTIMATED, procedures="minp")


@pytest.mark.parametrize(("name", "onsets"), [("campyDE", []), ("salmNewport", ["2011-10-31"])])
def test_real_series(real_data, name, onsets):
    table = pd.read_csv(real_data / "surveillance" / f"{name}.csv", parse_dates=["period"])
    edges = pd.date_range(table["period"][0], periods=len(table) + 1, freq="7D")
    options = {"domain": (edges[0], edges[-1]), "trend": "2y", "season": "1y"}
    result = ct.homogeneity_test(
        ct.Counts(edges, table["count"]), window=["2w", "4w", "8w"], **options
    )
    assert [str(onset.date()) for onset in result.summary()["onset"]] == onsets
