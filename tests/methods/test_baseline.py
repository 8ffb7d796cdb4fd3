import numpy as np
import pandas as pd
import pytest
from scipy import stats

import contest_lib as ct

pytestmark = pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")
SPAN = {"baseline": (-0.5, 0), "domain": (0, 1)}


def unit(rng, n_trials=40, rate=10, during=(0, 0), factor=1):
    """Poisson trials from -0.5 to 1, whose rate is multiplied for a while."""
    top, found = max(factor, 1), []
    for _ in range(n_trials):
        times = rng.uniform(-0.5, 1, rng.poisson(1.5 * rate * top))
        height = np.where((times > during[0]) & (times < during[1]), factor, 1)
        found.append(times[rng.uniform(0, top, len(times)) < height])
    return found


def roots(times, window):
    """z at each centre of a fine grid, written out."""
    starts = np.linspace(0, 1 - window, 2000)[:, None]
    inside = ((times > starts) & (times <= starts + window)).sum(axis=1)
    before, share = (times <= 0).sum(), window / (window + 0.5)
    total = inside + before
    gain = stats.binom.logpmf(inside, total, inside / total) - stats.binom.logpmf(
        inside, total, share
    )
    return starts[:, 0] + window / 2, np.sign(inside - total * share) * np.sqrt(2 * abs(gain))


def test_the_statistic_and_its_null_against_turns_written_out():
    rng = np.random.default_rng(1)
    trials = unit(rng, 10, 4, (0.2, 0.5), 1.6)
    found = ct.baseline_test(
        trials, window=0.25, alternative="greater", n_resamples=9999, rng=1, **SPAN
    )
    frame, (centres, z) = found.to_frame(), roots(np.concatenate(trials), 0.25)
    rows = np.searchsorted(frame["start"], centres, side="right") - 1
    np.testing.assert_allclose(frame["statistic"].to_numpy()[rows], z, atol=1e-6)

    def shifted():
        return np.concatenate([(trial + rng.uniform(0, 1.5)) % 1.5 - 0.5 for trial in trials])

    naive = np.mean([roots(shifted(), 0.25)[1].max() >= z.max() - 1e-6 for _ in range(500)])
    assert 0.05 < naive < 0.95
    assert abs(found.pvalue - naive) < 4 * np.sqrt(naive * (1 - naive) / 500)


@pytest.mark.slow
def test_the_level_with_bursts():
    rng, n_runs = np.random.default_rng(2), 200

    def bursty():
        heads = [rng.uniform(-0.6, 1, rng.poisson(4)) for _ in range(30)]
        trials = [(one[:, None] + [0, 0.004, 0.008]).ravel() for one in heads]
        return ct.baseline_test(trials, crop=True, n_resamples=99, rng=rng, **SPAN).pvalue

    share = np.mean([bursty() <= 0.2 for _ in range(n_runs)])
    assert abs(share - 0.2) < 3 * np.sqrt(0.2 * 0.8 / n_runs)


@pytest.mark.slow
def test_a_long_silence_is_a_deficit_and_leaves_the_rest_alone():
    rng, n_runs, false = np.random.default_rng(3), 60, 0
    for _ in range(n_runs):
        trials = unit(rng, 30, 15, (0.1, 0.7), 0)
        regions = ct.baseline_test(trials, n_resamples=199, rng=rng, **SPAN).regions()
        assert "deficit" in set(regions["direction"])
        false += ((regions["end"] <= 0.1) | (regions["start"] >= 0.7)).any()
    assert false <= 0.05 * n_runs + 3 * stats.binom.std(n_runs, 0.05)


@pytest.mark.slow
def test_the_silence_of_a_sparse_unit_is_not_dated_too_early():
    rng, n_runs, early = np.random.default_rng(11), 60, 0
    for _ in range(n_runs):
        trials = [rng.uniform(-0.2, 0.05, rng.poisson(0.5)) for _ in range(40)]
        found = ct.baseline_test(trials, baseline=(-0.2, 0), domain=(0, 0.6), rng=rng)
        early += found.onsets()["latest"][0] < 0.05
    assert early <= 0.05 * n_runs + 3 * stats.binom.std(n_runs, 0.05)


def test_a_response_over_the_whole_domain():
    found = ct.baseline_test(unit(np.random.default_rng(4), 60, 10, (0, 1), 1.5), rng=1, **SPAN)
    assert found.windows == tuple(2.0 ** np.arange(-7, 1))
    whole = found.to_frame().iloc[-1]
    assert (whole["window"], whole["maxt"]) == (1, 0.001)


@pytest.mark.parametrize(("factor", "direction"), [(6, "excess"), (0, "deficit")])
def test_onsets(factor, direction):
    trials = unit(np.random.default_rng(5), 100, 10, (0.06, 0.3), factor)
    (row,) = ct.baseline_test(trials, rng=1, **SPAN).onsets().itertuples()
    assert row.direction == direction
    assert row.onset == pytest.approx(0.06, abs=0.005)
    assert max(row.onset, 0.06) <= row.latest < 0.1


def test_no_response_has_no_onset():
    found = ct.baseline_test([[], []], **SPAN)
    assert found.pvalue == 1
    assert list(found.onsets()) == ["direction", "onset", "latest"]
    assert found.onsets().empty


def test_a_baseline_apart_from_the_domain_or_after_it():
    trials = unit(np.random.default_rng(6), 60, 10, (0.2, 0.3), 5)
    for baseline, domain in [((-0.5, -0.1), (0, 1)), ((0.6, 1), (-0.5, 0.5))]:
        found = ct.baseline_test(trials, baseline=baseline, domain=domain, rng=1)
        assert found.onsets()["onset"][0] == pytest.approx(0.2, abs=0.01)
        assert "lie in neither" in str(found)


@pytest.mark.parametrize("rounding", [np.floor, np.ceil])
def test_times_in_coarse_bins_raise_no_alarm(rounding):
    trials = [rounding(trial * 10) / 10 for trial in unit(np.random.default_rng(7), 200)]
    found = ct.baseline_test(trials, rng=1, **SPAN)
    assert found.windows[0] == pytest.approx(0.1)
    assert found.regions().empty


def test_one_array_of_dates():
    rng, origin = np.random.default_rng(8), pd.Timestamp("2020-01-01")
    days = np.r_[rng.uniform(0, 200, 600), rng.uniform(150, 170, 200)]
    found = ct.baseline_test(
        origin + pd.to_timedelta(days, "D"),
        baseline=(origin, origin + pd.Timedelta(days=100)),
        domain=(origin + pd.Timedelta(days=100), origin + pd.Timedelta(days=200)),
        rng=1,
    )
    assert abs(found.onsets()["onset"][0] - origin - pd.Timedelta(days=150)) < pd.Timedelta(days=1)
    assert "first excess: 2020-05" in str(found)


def test_the_workers_do_not_matter():
    trials = unit(np.random.default_rng(9), 40, 10, (0.2, 0.3), 3)
    one, many = (ct.baseline_test(trials, rng=1, workers=n, **SPAN).to_frame() for n in (1, 3))
    pd.testing.assert_frame_equal(one, many)


@pytest.mark.parametrize(("first", "last"), [(-0.3, 1), (-0.5, 0.8)])
def test_trials_cut_too_short(first, last):
    trials = unit(np.random.default_rng(10))
    assert not ct.baseline_test(trials, **SPAN).notes
    cut = [trial[(trial > first) & (trial < last)] for trial in trials]
    (note,) = ct.baseline_test(cut, **SPAN).notes
    assert "No event lies from" in note


def test_trials_cut_without_their_baseline():
    trials = [trial[trial > 0] for trial in unit(np.random.default_rng(10))]
    assert "baseline holds no event" in ct.baseline_test(trials, **SPAN).notes[0]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"baseline": (-0.5, 0.1)}, "overlaps the domain"),
        ({"baseline": (0, -0.5)}, "start must come first"),
        ({"baseline": 0.5}, r"must be \(start, end\)"),
        ({"baseline": None}, "needs `baseline`"),
        ({"baseline": (-0.2, 0)}, "outside the domain"),
        ({"domain": {"a": (0, 1)}}, "one interval"),
        ({"procedures": "minp"}, "Use one of 'maxt'"),
        ({"window": 1.5}, "must be shorter"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(ValueError, match=message):
        ct.baseline_test([[-0.3, 0.5]] if changes.get("baseline", 1) else [[0.5]], **SPAN | changes)
