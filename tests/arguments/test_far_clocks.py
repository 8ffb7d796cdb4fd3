"""Shifting the clock changes nothing, even where floats then hold the times only roughly."""

import numpy as np
import pandas as pd
import pytest

import contest_lib as ct

pytestmark = pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")
QUICK = {"procedures": "maxt", "n_resamples": 199, "rng": 1}


def within(trials, zero):
    return [trial[trial >= zero] for trial in trials]


CALLS = {
    "baseline": lambda trials, zero: ct.baseline_test(
        trials, baseline=(zero - 0.5, zero), domain=(zero, zero + 1), **QUICK
    ),
    "pooled": lambda trials, zero: ct.homogeneity_test(
        np.concatenate(within(trials, zero)), window="auto", domain=(zero, zero + 1), **QUICK
    ),
    "estimated": lambda trials, zero: ct.homogeneity_test(
        np.concatenate(within(trials, zero)),
        window=0.02,
        domain=(zero, zero + 1),
        exclude=[(zero + 0.8, zero + 0.9)],
        dispersion="estimated",
    ),
    "comparison": lambda trials, zero: ct.two_sample_test(
        within(trials[:10], zero),
        within(trials[10:], zero),
        window="auto",
        domain=(zero, zero + 1),
        **QUICK,
    ),
}


def rounded_trials(rate):
    rng = np.random.default_rng(0)
    drawn = (np.append(rng.uniform(-0.5, 1, 20), rng.uniform(0.3, 0.4, 2)) for _ in range(20))
    return [np.floor(trial * rate) / rate for trial in drawn]


@pytest.mark.parametrize("zero", [1.7e9, -1.7e9, 1e6])
@pytest.mark.parametrize("rate", [100, 300, 1000, 12_800])
@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_rounded_times_give_the_same_answer(call, rate, zero):
    trials = rounded_trials(rate)
    near, far = call(trials, 0), call([trial + zero for trial in trials], zero)
    assert far.pvalue == pytest.approx(near.pvalue, rel=1e-9)
    assert far.failed_checks == near.failed_checks
    found = far.summary()
    found[["start", "end", "onset", "offset", "peak"]] -= zero
    pd.testing.assert_frame_equal(found, near.summary(), atol=1e-6)


def test_the_report_and_the_figure_keep_the_users_clock():
    result = CALLS["baseline"]([trial + 1.7e9 for trial in rounded_trials(1000)], 1.7e9)
    assert "1700000000 to 1700000001" in str(result)
    assert result.plot().axes[0].get_xlim() == (1.7e9 - 0.5, 1.7e9 + 1)
