"""Power at an equal, empirical error rate."""

from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from contest_lib.study.findings.equal_error import power_at_equal_error
from tests.study.running import config_of, run_study


@pytest.mark.parametrize("correlation", [0, 0.8])
def test_it_finds_a_z_tests_power_and_its_standard_error_is_the_spread(correlation):
    rng, n_studies = np.random.default_rng(1), 400
    null, other = rng.normal(size=(2, n_studies, 500))
    signal = 2 + correlation * null + np.sqrt(1 - correlation**2) * other
    # These p-values are far too small, which must not matter.
    pairs = zip(stats.norm.sf(3 * null), stats.norm.sf(3 * signal), strict=True)
    power, error, _ = np.transpose([power_at_equal_error(*pair, 0.1) for pair in pairs])
    exact = stats.norm.sf(stats.norm.isf(0.1) - 2)
    assert abs(power.mean() - exact) < 4 * power.std() / np.sqrt(n_studies)
    assert error.mean() == pytest.approx(power.std(), rel=4 / np.sqrt(2 * n_studies))


def test_ties_are_split_but_a_p_value_of_one_is_never_rejected():
    always, never = np.zeros(100), np.ones(100)
    assert power_at_equal_error(always, always, 0.1)[0] == pytest.approx(0.1)
    assert power_at_equal_error(never, never, 0.1)[0] == 0
    assert power_at_equal_error(always[:40], always[:40], 0.1)[2] == 0


@pytest.mark.slow
def test_a_method_gains_nothing_by_shrinking_its_p_values(tmp_path):
    Path(tmp_path, "mine.py").write_text(
        "import math\n"
        "def count(samples, window, scale):\n"
        "    excess = (abs(samples[0] - 0.45) < 0.05).sum() - 10\n"
        "    return scale * math.erfc(excess / 20**0.5) / 2\n"
    )
    entry = {"name": "mine.py:count", "parameters": {"scale": [1, 0.2]}}
    summary = run_study(
        tmp_path, config_of({"replicates": 100}, procedure=entry, theta=[0, 0.5])
    ).summary
    honest, liberal = (
        summary[(summary.scale == scale) & (summary.theta == "0.5")].set_index("metric").estimate
        for scale in ("1", "0.2")
    )
    assert liberal["detection"] > honest["detection"] + 0.2
    assert liberal["equal-error-power"] == honest["equal-error-power"] > 0.3
