import numpy as np
import pandas as pd
import pytest

from contest_lib.analysis.spec import Analysis
from contest_lib.analysis.split_half import split_half
from contest_lib.plots.split_half import draw_split_half


def check(path, n_trials, **settings):
    """The check on trials whose spikes come in bursts of five."""
    rng = np.random.default_rng(0)
    times = np.repeat(rng.uniform(0, 3.9, 4 * n_trials), 5) + rng.uniform(0, 0.1, 20 * n_trials)
    pd.DataFrame({"trial": np.arange(len(times)) // 20, "time": times}).to_csv(path, index=False)
    fixed = {"files": path, "window": 1, "domain": (0, 4), "procedures": "minp", "seed": 1}
    analysis = Analysis(name="a", test="split-half", trials=n_trials, **fixed | settings)
    return split_half(analysis)


@pytest.mark.slow
def test_bursts_raise_false_alarms_unless_trials_are_resampled(tmp_path):
    table = check(tmp_path / "a.csv", 20, splits=100, n_resamples=499, alpha=0.1)
    events, trials = table.itertuples()
    assert (events.resample, trials.resample) == ("events", "trials")
    assert events.false_alarms > 0.5
    assert 0 < trials.false_alarms <= 0.1 + 3 * np.sqrt(0.1 * 0.9 / 100)
    assert trials.blind == 0
    assert events.mcse == pytest.approx(
        np.sqrt(events.false_alarms * (1 - events.false_alarms)) / 10
    )
    (axes,) = draw_split_half(table, None).axes
    assert [bar.get_height() for bar in axes.patches] == list(100 * table["false_alarms"])


def test_a_rate_of_zero_from_too_few_trials_is_marked_blind(tmp_path):
    _, trials = check(tmp_path / "a.csv", 4, splits=3, n_resamples=99).itertuples()
    assert (trials.false_alarms, trials.blind) == (0, 1)
