"""A null that is fitted to a reference period, and tests the rest."""

import pickle

import numpy as np
import pandas as pd
import pytest

import contest_lib as ct
from contest_lib.study.designs.series import after_reference

pytestmark = pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")

WEEK = np.arange(246)
USUAL = 1000 * np.exp(0.07 * np.cos(2 * np.pi * WEEK / 52) + 0.0003 * WEEK)
PEAKS = [185, 210, 238]
# The rate stays a tenth too high between the waves.
WAVES = 0.1 * (WEEK >= 165) + 0.4 * np.exp(-(((WEEK[:, None] - PEAKS) / 5) ** 2) / 2).sum(axis=1)
OPTIONS = {"window": [2, 4, 8], "trend": 104, "season": 52, "reference": (0, 165)}


def weekly(extra=0, usual=USUAL):
    return np.random.default_rng(0).poisson(usual * (1 + extra))


def run(counts, **changes):
    options = {"domain": (0, 246), "procedures": "minp"} | OPTIONS | changes
    return ct.homogeneity_test(ct.Counts(np.arange(247), counts), **options)


@pytest.mark.parametrize("window", [[2, 4, 8], 4, "auto"])
def test_three_waves_are_three_findings_with_the_right_excess(window):
    result = run(weekly(WAVES), window=window)
    found = result.summary()
    assert found["peak"].tolist() == pytest.approx(PEAKS, abs=3)
    assert found["excess"].sum() == pytest.approx((USUAL * WAVES).sum(), rel=0.15)
    assert "reference period" in result.guarantee()
    assert not result.failed_checks


@pytest.mark.parametrize("trend", [52, 104])
def test_without_it_the_waves_are_found_or_a_warning_names_it(trend):
    result = run(weekly(WAVES), reference=None, trend=trend)
    found = result.summary()
    are_found = all(((found.start < peak) & (peak < found.end)).any() for peak in PEAKS)
    assert are_found or (result.failed_checks and "`reference`" in str(result))


def test_the_null_does_not_depend_on_the_tested_counts():
    quiet, waves = (run(weekly() + extra).expected() for extra in (0, (1000 * WAVES).astype(int)))
    assert waves["expected"].to_numpy() == pytest.approx(quiet["expected"], rel=1e-4)


def test_the_prediction_and_its_variance_against_a_dense_regression():
    counts = weekly()
    null = run(counts, window=4)._solution.problem.model.null
    kept, angle = null.fitted.kept, np.outer(WEEK + 0.5, 2 * np.pi * np.arange(1, 4) / 52)
    design = np.c_[np.ones(246), WEEK / 100, np.cos(angle), np.sin(angle)]
    coefficients = np.r_[7.0, np.zeros(7)]
    for _ in range(10):
        mean = np.exp(design @ coefficients)
        information = design.T * (kept * mean) @ design
        coefficients += np.linalg.solve(information, design.T @ (kept * (counts - mean)))
    assert null.mean == pytest.approx(mean, rel=1e-4)
    gradient = mean[-4:] @ design[-4:]
    leverage = gradient @ np.linalg.solve(information, gradient) / mean[-4:].sum()
    (fit,) = null.widths
    assert fit.error_ratio[-1] == pytest.approx(1 + fit.noise.inflation * leverage, rel=1e-3)


@pytest.mark.parametrize(
    ("reference", "peaks"), [((0, 165), [222]), ((60, 200), [22, 222]), ((100, 246), [22])]
)
def test_only_the_rest_is_tested_and_an_outbreak_in_the_period_does_no_harm(reference, peaks):
    counts = weekly(0.4 * np.isin(WEEK // 4, [5, 30, 55]))
    result = run(counts, reference=reference, window=4)
    assert result.summary()["peak"].tolist() == peaks
    tested = result.to_frame()
    assert ((tested.end <= reference[0]) | (tested.start >= reference[1])).all()


def test_event_times_a_gap_and_a_background():
    rng, population = np.random.default_rng(0), np.where(WEEK < 180, 1, 2)
    counts = rng.poisson(20 * population * np.where(WEEK // 4 == 50, 3, 1)) * (WEEK // 10 != 5)
    result = ct.homogeneity_test(
        np.repeat(WEEK, counts) + rng.random(counts.sum()),
        window=4,
        domain=(0, 246),
        reference=(0, 165),
        exclude=[(50, 60)],
        background=(np.arange(247), population),
    )
    assert result.summary()["onset"].tolist() == pytest.approx([200], abs=0.3)
    assert str(pickle.loads(pickle.dumps(result))) == str(result)


@pytest.mark.slow
def test_level_two_years_past_the_period():
    size, alarms = 60, 0
    for seed in range(size):
        drawn = after_reference(np.random.default_rng(seed), 3650, 0, years=2)
        options = drawn.options | {"window": "28d", "trend": "2y", "procedures": "minp"}
        alarms += ct.homogeneity_test(*drawn.samples, **options, season="1y").pvalue <= 0.05
    assert alarms / size <= 0.05 + 3 * np.sqrt(0.05 * 0.95 / size)


@pytest.mark.parametrize(
    ("usual", "changes", "check", "message"),
    [
        (USUAL, {"trend": None}, "reference-trend", "taken as constant"),
        (USUAL * np.exp(((WEEK - 80) / 200) ** 2), {}, "reference-trend", "trend bends"),
        (USUAL, {"reference": (0, 104), "window": 4}, "far-from-reference", "1.4 times the length"),
    ],
)
def test_failed_checks(usual, changes, check, message):
    with pytest.warns(ct.ContestWarning, match=message):
        assert check in run(weekly(usual=usual), **changes).failed_checks


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"reference": (0, 80)}, "Too few periods.*`reference` period covers 1.5"),
        ({"reference": (-20, 165)}, "reaches outside the data"),
        ({"reference": (300, 500)}, "reaches outside the data"),
        ({"reference": (165, 0)}, "must start before it ends"),
        ({"reference": (0, 246)}, "leaves nothing to test"),
        ({"reference": (0, 240)}, "No window of 8 fits outside"),
        ({"reference": (0, 30), "season": None}, "`reference` period holds 3 disjoint windows"),
        ({"reference": (50, 60), "exclude": [(40, 70)]}, "holds no observed time"),
        ({"reference": 165}, "a start and an end"),
        ({"reference": ("2020-01-01", "2021-01-01")}, "Each end of `reference`"),
        ({"circular": True}, "one interval"),
        ({"rate": 1000, "trend": None, "season": None}, "cannot use `reference` and `rate`"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(ValueError, match=message):
        run(weekly(), **changes)


def test_dates_may_begin_within_a_cell_before_the_data():
    edges = pd.date_range("2017-01-02", periods=247, freq="7D")
    result = ct.homogeneity_test(
        ct.Counts(edges, weekly(WAVES)),
        window="4w",
        domain=(edges[0], edges[-1]),
        trend="2y",
        season="1y",
        reference=("2017-01-01", "2020-03-01"),
    )
    assert len(result.summary()) == 3
    assert "reference period 2017-01-02 to 2020-03-01" in str(result)
