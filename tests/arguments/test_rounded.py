"""Times on a coarse step give what the counts in its cells give."""

import numpy as np
import pandas as pd
import pytest

import contest_lib as ct

pytestmark = pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")

DAYS = pd.date_range("2021-01-01", "2022-01-01")
WEEKS = pd.date_range("2021-01-04", periods=53, freq="7D")
MONTHS = pd.date_range("2019-01-01", "2022-01-01", freq="MS")
YEARS = pd.date_range("1990-01-01", "2020-01-01", freq="YS")
LOCAL_DAYS = DAYS.tz_localize("Europe/Paris")
WHOLE = np.arange(61.0)
SEASON = 2 + np.cos(np.arange(365) / 58)


@pytest.mark.parametrize(
    ("edges", "times", "options"),
    [
        (DAYS, DAYS[:-1], {"window": "7d", "background": (DAYS, SEASON)}),
        (DAYS, DAYS[:-1], {"window": "auto"}),
        (DAYS, DAYS[:-1], {"window": "7d", "domain": DAYS[[0, -2]]}),
        (DAYS, DAYS[:-1], {"window": "7d", "exclude": [DAYS[[40, 60]]]}),
        (LOCAL_DAYS, LOCAL_DAYS[:-1], {"window": "7d"}),
        (WEEKS, WEEKS[1:] - pd.Timedelta("1D"), {"window": "30d"}),
        (MONTHS, MONTHS[:-1], {"window": "90d"}),
        (MONTHS, MONTHS[:-1] + pd.Timedelta("14D"), {"window": "90d"}),
        (YEARS, YEARS[:-1], {"window": "5y"}),
        (WHOLE, WHOLE[:-1], {"window": 2.5, "circular": True}),
        (WHOLE, WHOLE[1:], {"window": 2.5}),
        (np.r_[0, WHOLE[:-1] + 0.5, 60], WHOLE, {"window": 3}),
    ],
)
def test_a_time_stands_for_its_whole_step(edges, times, options):
    lengths = np.diff(edges)
    counts = np.random.default_rng(1).poisson(60 * np.asarray(lengths / lengths.max(), float))
    options = {"domain": (edges[0], edges[-1]), "procedures": "wbh"} | options
    rounded = ct.homogeneity_test(times.repeat(counts), **options)
    counted = ct.homogeneity_test(ct.Counts(edges, counts), **options | {"domain": edges[[0, -1]]})
    pd.testing.assert_frame_equal(rounded.to_frame(), counted.to_frame())
    assert f"counts in {len(counts)} cells" in rounded.notes[0]


def test_a_fine_step_leaves_the_times_exact():
    times = np.random.default_rng(1).uniform(0, 10, 2000).round(3)
    result = ct.homogeneity_test(times, window=0.7503, domain=(0, 10), procedures="wbh")
    assert len(np.unique(times)) < len(times)
    assert "cells" not in str(result)


def test_rounded_trials_against_a_background_are_warned_of():
    rng = np.random.default_rng(1)
    trials = [np.sort(rng.integers(60, size=size)) for size in range(100, 106)]
    options = {"window": 3, "domain": (0, 60), "background": ([0, 20, 60], [1, 1.1])}
    result = ct.homogeneity_test(trials, procedures="maxt", n_resamples=19, rng=1, **options)
    assert "their ties can pass for signal" in result.notes[0]
