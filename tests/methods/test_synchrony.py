import itertools

import numpy as np
import pytest

import contest_lib as ct
from contest_lib.arguments.inputs import read_data
from contest_lib.arguments.options import read_options
from contest_lib.methods.synchrony.counts import Jittered, Permuted
from contest_lib.methods.synchrony.trains import Trains

pytestmark = pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")
USUAL = {"domain": (0, 2), "delay": 0.002, "rng": 1}


def poisson(rng, n_trials=40, rate=10, gains=1):
    return [rng.uniform(0, 2, n) for n in rng.poisson(2 * rate * gains, n_trials)]


def with_copies(rng, a, b, lag=0.0):
    """Copy A's spikes from 1 to 1.2 into B, to within a millisecond of the lag."""
    copied = (own[(own > 1) & (own < 1.2)] + lag for own in a)
    moved = (own + rng.uniform(-0.001, 0.001, len(own)) for own in copied)
    return list(map(np.append, b, moved))


def trains_of(a, b, domain, delay, cell, lag=0.0, **more):
    events = read_data({"a": a, "b": b}, read_options(window=1, domain=domain)).data
    return Trains(events, delay, lag, cell, **more)


def in_windows(count, trains, runs, resample):
    """Return the count of each window in one resample, then its null mean and variance."""
    before = np.append(0, count.terms(resample[None])[count.term_of_event, 0]).cumsum()
    return before[runs.stop] - before[runs.first], *count.moments(runs)[:2]


def small_trains(n_trials):
    rng = np.random.default_rng(n_trials)
    return [[np.unique(rng.integers(0, 100, 16)) for _ in range(n_trials)] for _ in "ab"]


@pytest.mark.parametrize("lag", [0, 3, -4])
@pytest.mark.parametrize("block", [[0] * 4, [0, 1, 0, 1, 0, 2]])
def test_permuted_counts_and_moments_match_every_permutation(block, lag):
    block, (a, b) = np.array(block), small_trains(len(block))
    trains = trains_of(a, b, (0, 100), 2, 10, lag)
    runs, count = trains.runs(30), Permuted(trains, block)
    orders = np.array(list(itertools.permutations(range(len(block)))))
    orders = orders[(block[orders] == block).all(axis=1)]

    def naive(order, left, right):
        pairs = ((x, y) for i, j in enumerate(order) for y in b[i] for x in a[j])
        return sum(left <= y < right and abs(y - x - lag) <= 2 for x, y in pairs)

    windows = list(zip(runs.left, runs.right, strict=True))
    every = np.array([[naive(order, *window) for window in windows] for order in orders])
    for order, expected in zip(orders, every, strict=True):
        found, mean, variance = in_windows(count, trains, runs, order)
        np.testing.assert_array_equal(found, expected)
    np.testing.assert_allclose([mean, variance], [every.mean(axis=0), every.var(axis=0)])


@pytest.mark.parametrize("lag", [0, 3, -4])
@pytest.mark.parametrize("gap", [0, 3])
def test_jittered_counts_and_moments_match_every_placing(gap, lag):
    a, b = small_trains(3)
    trains = trains_of(a, b, (0, 100), 2, 10, lag, burst_gap=gap / 10)
    runs, count = trains.runs(30), Jittered(trains)
    naive = np.zeros((3, len(runs)))
    for of_a, of_b in zip(a, b, strict=True):
        for burst in np.split(of_b, np.flatnonzero(np.diff(of_b) > gap) + 1):
            moved = burst - burst[0] + burst[0] // 10 * 10 + np.arange(10)[:, None]
            counts = (np.abs(moved[..., None] - of_a - lag) <= 2).sum(axis=(1, 2))
            holds = (runs.left <= burst[0]) & (burst[0] < runs.right)
            naive += np.outer([counts[burst[0] % 10], counts.mean(), counts.var()], holds)
    np.testing.assert_allclose(in_windows(count, trains, runs, count.sampler.observed), naive)
    drawn = count.terms(count.sampler.at_random(4000, 1)).sum(axis=0)
    _, (mean,), (variance,) = in_windows(count, trains, trains.runs(100), count.sampler.observed)
    assert abs(drawn.mean() - mean) < 4 * np.sqrt(variance / 4000)


def riehle(folder):
    code, time = np.loadtxt(folder / "riehle" / "winny131_23.gdf").T
    cut = [[time[code == own] - at + 1800 for at in time[code == 124]] for own in (2, 3)]
    return [[one[(one >= 0) & (one <= 2100)] for one in own] for own in cut]


@pytest.mark.parametrize(
    ("start", "end", "expected"),
    [
        (0, 2100, (154, 134.6111, 123.4900, 123.6500, 93.5275)),
        (1100, 1300, (21, 13.0278, 11.8095, 12.4500, 8.9025)),
        (1400, 1600, (19, 10.3056, 9.5043, 10.1000, 7.7200)),
    ],
)
def test_the_counts_of_riehles_pair_match_a_brute_force_count(real_data, start, end, expected):
    trains = trains_of(*riehle(real_data), (0, 2100), 2, 20, burst_gap=0)
    assert moments_in(trains, start, end) == pytest.approx(expected, abs=1e-4)


def test_the_counts_of_a_cockroachs_pair_match_a_brute_force_count(real_data, tmp_path):
    from contest_lib.analysis import datasets
    from contest_lib.io import read_events

    datasets.build(file := tmp_path / "cockroach.csv")
    a, b = (read_events(file, where={"neuron": own, "odour": "citronellal"}) for own in (1, 2))
    trains = trains_of(a, b, (0, 15), 0.005, 0.02, burst_gap=0)
    expected = 264, 158.5, 157.75, 225.4609, 117.9781
    assert moments_in(trains, 6, 7) == pytest.approx(expected, abs=1e-4)


def moments_in(trains, start, end):
    """Return a window's count, then its mean and variance under permutation and under jitter."""
    runs, trials = trains.runs(end - start), np.arange(trains.n_trials)
    runs, jittered = runs.rows(np.flatnonzero(np.isclose(runs.left, start))), Jittered(trains)
    by_trials = in_windows(Permuted(trains, 0 * trials), trains, runs, trials)
    by_jitter = in_windows(jittered, trains, runs, jittered.sampler.observed)
    assert by_trials[0] == by_jitter[0]
    return tuple(np.concatenate([*by_trials, *by_jitter[1:]]))


@pytest.mark.parametrize("null", ["trials", "jitter", "both"])
@pytest.mark.parametrize("lag", [0, -0.007])
def test_copied_spikes_are_found_at_their_lag(null, lag):
    rng = np.random.default_rng(0)
    a = poisson(rng)
    b = with_copies(rng, a, poisson(rng), lag)
    (found,) = ct.synchrony_test(a, b, **USUAL, null=null, lag=lag).summary().itertuples()
    assert (found.onset, found.offset) == pytest.approx((1, 1.2), abs=0.05)
    assert found.fold_change == found.observed / found.expected > found.fold_bound > 2
    assert ct.synchrony_test(a, b, **USUAL, null=null, lag=lag + 0.05).pvalue > 0.05


def test_both_takes_the_larger_adjusted_pvalue():
    rng = np.random.default_rng(0)
    a = poisson(rng, rate=2)
    b = with_copies(rng, a, poisson(rng))
    nulls = ("trials", "jitter", "auto")
    *each, both = (ct.synchrony_test(a, b, **USUAL, null=null).to_frame() for null in nulls)
    is_excess = (each[0]["statistic"] > 0) & (each[1]["statistic"] > 0)
    larger = np.maximum(*(one["maxt"] for one in each))
    np.testing.assert_array_equal(both["maxt"], np.where(is_excess, larger, both["maxt"]))
    assert (both["maxt"] >= larger).all()


def test_a_shared_gain_is_no_synchrony_and_blocks_can_explain_it():
    rng, gains = np.random.default_rng(0), np.tile([0.2, 3], 20)
    a, b = (poisson(rng, gains=gains) for _ in "ab")
    result = ct.synchrony_test(a, b, **USUAL)
    assert result.summary().empty
    assert "share slow changes" in result.notes[-1]
    assert ct.synchrony_test(a, b, **USUAL, null="trials").pvalue < 0.01
    assert ct.synchrony_test(a, b, **USUAL, null="trials", blocks=gains).pvalue > 0.05


def test_a_sharp_response_fails_a_check_of_the_jitter():
    rng = np.random.default_rng(0)
    a, b = ([np.append(own, rng.normal(1, 0.003)) for own in poisson(rng)] for _ in "ab")
    assert ct.synchrony_test(a, b, **USUAL).failed_checks == ("sharp-change",)
    assert not ct.synchrony_test(a, b, **USUAL, null="trials").failed_checks


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("onset_on_clock", [True, False])
def test_rounded_times_are_jittered_on_their_own_clock(dtype, onset_on_clock):
    """Both ends of the delay count, so a jitter between ticks would expect a fifth too few."""
    rng = np.random.default_rng(0)
    phases = rng.uniform(0, 0.001, 60) * (not onset_on_clock)
    a, b = (
        [(np.floor(own * 999) / 1000 + phase).astype(dtype) for own, phase in pairs]
        for pairs in (zip(poisson(rng, 60, 60), phases, strict=True) for _ in "ab")
    )
    count, *moments = moments_in(trains_of(a, b, (0, 2), 0.002, 0.02, burst_gap=0), 0, 2)
    for mean, variance in (moments[:2], moments[2:]):
        assert abs(count - mean) < 3 * np.sqrt(variance)


def test_one_long_recording_with_a_gap_is_jittered():
    rng = np.random.default_rng(0)
    a = rng.uniform(0, 200, 2000)
    b = np.append(rng.uniform(0, 200, 2000), a[(a > 150) & (a < 160)][::2])
    result = ct.synchrony_test(a, b, domain=(0, 200), delay=0.002, exclude=[(40, 50.01)], rng=1)
    (found,) = result.summary().itertuples()
    assert 140 < found.onset < 151
    assert 159 < found.offset < 170


def test_an_empty_train_gives_a_pvalue_of_1():
    a = poisson(np.random.default_rng(0))
    assert ct.synchrony_test(a, [[]] * 40, **USUAL).pvalue == 1
    assert ct.synchrony_test([], a[0], **USUAL).pvalue == 1


def test_too_few_trials_are_named():
    rng = np.random.default_rng(0)
    result = ct.synchrony_test(poisson(rng, 3), poisson(rng, 3), **USUAL)
    assert result.n_resamples == 5
    assert "Too few trials" in result.notes[0]


A, B = (poisson(np.random.default_rng(seed), 5) for seed in (1, 2))


@pytest.mark.parametrize(
    ("a", "b", "options", "message"),
    [
        (A, B[:4], {}, "A has 5 trials, and B has 4"),
        (A, [own[::-1] for own in A], {}, "given twice"),
        (A, B, {"jitter": 0.005}, "at least 4 times the delay"),
        (A, B, {"delay": 2}, "in the spikes' unit"),
        (A[0], B[0], {"null": "both"}, "none to permute"),
        (A, B, {"null": "shift"}, "must be one of"),
        (A, B, {"blocks": [1, 2]}, "has 2 values"),
        ([np.round(own, 2) for own in A], [np.round(own, 2) for own in B], {}, "too coarse"),
        (ct.Counts([0, 1, 2], [3, 4]), ct.Counts([0, 1, 2], [1, 4]), {}, "spikes' own times"),
    ],
)
def test_bad_input(a, b, options, message):
    with pytest.raises(ValueError, match=message):
        ct.synchrony_test(a, b, **USUAL | options)
