"""The regression test: its findings, its estimates, its warnings and its refusals."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

import contest_lib as ct

pytestmark = pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")
OPTIONS = {"domain": (0, 1), "rng": 1}


def draw(x, slope, level=1.0, rate=30, seed=0):
    """Draw trials whose log rate has this slope on x from 0.3 to 0.6."""
    rng, trials = np.random.default_rng(seed), []
    for own, scale in zip(x, np.broadcast_to(level, len(x)), strict=True):
        outside = rng.uniform(0, 0.7, rng.poisson(0.7 * rate * scale))
        inside = rng.uniform(0.3, 0.6, rng.poisson(0.3 * rate * scale * np.exp(slope * own)))
        trials.append(np.append(outside + 0.3 * (outside > 0.3), inside))
    return trials


X = np.random.default_rng(5).normal(size=60)
BLOCK = np.arange(60) // 20


@pytest.mark.parametrize("procedure", ["maxt", "alr", "region-bh"])
@pytest.mark.parametrize(("slope", "direction"), [(0.5, "excess"), (-0.5, "deficit")])
def test_a_finding_has_its_place_direction_and_fold(procedure, slope, direction):
    result = ct.regression_test(draw(X, slope), X, procedures=procedure, **OPTIONS)
    (found,) = result.summary().itertuples()
    assert (found.direction, result.notes) == (direction, ())
    assert (found.onset, found.offset) == pytest.approx((0.3, 0.6), abs=0.04)
    assert np.log(found.fold_change) == pytest.approx(slope, abs=0.13)
    assert 0 < np.log(found.fold_bound) / slope < 1
    assert set(result.regions()["direction"]) == {direction}


def test_the_fold_change_is_that_of_a_poisson_regression_with_blocks():
    x = X + 2 * BLOCK
    trials = draw(x, -0.4, level=np.exp(0.8 * BLOCK), rate=15)
    (found,) = ct.regression_test(trials, x, blocks=BLOCK, **OPTIONS).summary().itertuples()
    low, high = found.onset - 1e-9, found.offset + 1e-9
    counts = np.array([np.sum((low < one) & (one < high)) for one in trials])
    design = np.column_stack([np.eye(3)[BLOCK], x])
    fit = optimize.root(lambda b: design.T @ (counts - np.exp(design @ b)), [1, 2, 3, 0])
    assert found.fold_change == pytest.approx(np.exp(fit.x[-1]), rel=1e-6)
    assert found.rate == pytest.approx(counts.mean() / (high - low))


def test_the_unit_of_the_covariate_changes_only_the_fold():
    trials = draw(X, 0.5)
    plain, scaled = (ct.regression_test(trials, x, **OPTIONS) for x in (X, 1024 * X + 1e6))
    pd.testing.assert_frame_equal(plain.to_frame(), scaled.to_frame(), atol=1e-4)
    folds = ["fold_change", "fold_bound"]
    np.testing.assert_allclose(scaled.summary()[folds] ** 1024, plain.summary()[folds], rtol=1e-5)
    assert ">1.000" in str(scaled)


@pytest.mark.parametrize("procedure", ["maxt", "alr"])
def test_one_sided_tests(procedure):
    trials, options = draw(X, 0.5), OPTIONS | {"procedures": procedure}
    assert ct.regression_test(trials, X, alternative="greater", **options).pvalue == 0.001
    assert ct.regression_test(trials, X, alternative="less", **options).pvalue > 0.05


def test_events_in_the_extreme_trials_alone_give_an_infinite_fold():
    x = np.arange(40) % 2
    found = ct.regression_test([np.linspace(0.4, 0.5, 5 * own) for own in x], x, **OPTIONS)
    assert list(found.summary()["fold_change"]) == [np.inf]


@pytest.mark.slow
def test_the_level_holds_under_confounding_beside_a_strong_effect():
    def is_false(seed):
        x = np.random.default_rng(seed).normal(size=60) + BLOCK
        trials = draw(x, 0.7, level=1 + BLOCK, rate=3, seed=seed + 1000)
        options = {"window": [0.05, 0.1], "n_resamples": 99, "domain": (0, 1), "rng": seed}
        frame = ct.regression_test(trials, x, blocks=BLOCK, **options).to_frame()
        half = frame["window"] / 2
        is_null = (frame["start"] + half < 0.3) | (frame["end"] - half > 0.6)
        return frame["maxt"][is_null].min() <= 0.1

    assert np.mean([is_false(seed) for seed in range(200)]) <= 0.1 + 3 * np.sqrt(0.09 / 200)


def test_trials_with_a_missing_value_are_left_out_and_counted():
    trials = draw(X, 0.5)
    result = ct.regression_test(trials[:2] + trials, [None, np.nan, *X], **OPTIONS)
    assert result.notes == ("Left out: 2 of the 62 trials, whose covariate is missing.",)
    clean = ct.regression_test(trials, X, **OPTIONS)
    pd.testing.assert_frame_equal(result.to_frame(), clean.to_frame())


def test_an_unobserved_trial_takes_its_covariate_with_it():
    neo, trials = pytest.importorskip("neo"), draw(X, 0.5)
    trains = [neo.SpikeTrain(np.sort(one), t_stop=1, units="s") for one in trials]
    short = neo.SpikeTrain([0.1], t_stop=0.5, units="s")
    result = ct.regression_test([short, *trains], [9, *X], **OPTIONS)
    clean = ct.regression_test(trials, X, **OPTIONS)
    pd.testing.assert_frame_equal(result.to_frame(), clean.to_frame())


def test_too_few_permutations_are_reported():
    result = ct.regression_test(draw([0, 1, 2], 1), [0, 1, 2], **OPTIONS)
    assert (result.n_resamples, result.attainable["maxt"]) == (5, 2 / 6)
    assert "6 distinct permutations" in result.notes[0]


def test_an_outlier_is_reported():
    x = pd.Series([30, *X[1:]], name="rt")
    assert "in which rt is 30" in ct.regression_test(draw(X, 0), x, **OPTIONS).notes[0]


def test_two_slow_series_fail_a_check_until_they_are_blocked():
    slow = np.sin(np.arange(60) / 6)
    trials = draw(X, 0, level=np.exp(0.5 * np.sin(np.arange(60) / 6 + 1)))
    x = slow + 0.3 * X
    assert ct.regression_test(trials, x, **OPTIONS).failed_checks == ("drift",)
    assert not ct.regression_test(trials, X, **OPTIONS).failed_checks
    assert not ct.regression_test(trials, x, blocks=np.arange(60) // 3, **OPTIONS).failed_checks


def test_a_screen_shares_one_covariate():
    units = {"flat": draw(X, 0), "tuned": draw(X, 0.5)}
    found = ct.screen(ct.regression_test, units, covariate=X, blocks=BLOCK, **OPTIONS).to_frame()
    assert list(found["name"][found["selected"]]) == ["tuned"]
    assert found["fold_change"].max() == pytest.approx(np.exp(0.5), rel=0.15)


def test_the_raster_is_sorted_by_the_covariate():
    x = np.array([3, 1, 4, 2, 0])
    figure = ct.regression_test([[own / 10 + 0.1] for own in x], x, **OPTIONS).plot()
    times, rows = figure.axes[0].lines[0].get_data()
    assert list(rows[np.argsort(times)]) == [5, 4, 3, 2, 1]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"covariate": np.ones(60)}, "same value in every trial"),
        ({"covariate": ["fast", "slow"] * 30}, "must hold numbers, and it has 'fast'"),
        ({"covariate": X[1:]}, "59 values, and the sample has 60 trials"),
        ({"covariate": np.ones((60, 2))}, "one value for each trial"),
        ({"covariate": "rt"}, "one value for each trial"),
        ({"covariate": None}, "needs `covariate`"),
        ({"covariate": [np.inf, *X[1:]]}, "infinite"),
        ({"covariate": [np.nan] * 60}, "missing for every trial"),
        ({"covariate": BLOCK, "blocks": BLOCK}, "nothing is left to permute"),
        ({"blocks": BLOCK[1:]}, "59 values"),
        ({"blocks": "session"}, "one value for each trial"),
        ({"trials": np.array([0.1, 0.2])}, "needs trials"),
        ({"procedures": "minp"}, "no procedure 'minp'"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(ValueError, match=message):
        ct.regression_test(**{"trials": draw(X, 0), "covariate": X} | OPTIONS | changes)
