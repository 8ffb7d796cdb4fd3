"""Numbers that were worked out by other means."""

import numpy as np
import pytest
from scipy import stats

import contest_lib as ct
from contest_lib.multitest.weighted_bh import step_up

A, B = [1, 2, 2.5, 3], [2, 8]
EXAMPLE = {"window": 2, "domain": (0, 10), "alternative": "greater", "procedures": "wbh"}


def test_worked_example():
    frame = ct.two_sample_test(A, B, **EXAMPLE).to_frame()
    assert list(frame) == ["start", "end", "statistic", "pvalue", "wbh"]
    assert frame.start.tolist() == [1, 1.5, 2, 3, 3.5, 4, 7]
    assert frame.end.tolist() == [1.5, 2, 3, 3.5, 4, 7, 9]
    assert frame.statistic.tolist() == [2, 3, 3, 2, 1, 0, 0]
    assert frame.pvalue.tolist() == [0.5, 0.3125, 0.3125, 0.25, 0.5, 1, 1]
    alone = ct.homogeneity_test(A, **EXAMPLE).to_frame()
    np.testing.assert_allclose(alone.pvalue, [0.1808, 0.0272, 0.0272, 0.1808, 0.5904, 1])


@pytest.mark.parametrize(
    ("k", "n", "share", "exact"),
    [
        (5, 10, 1 / 5, 0.4329959),
        (7, 15, 1 / 5, 0.2977920),
        (8, 19, 1 / 5, 0.3755347),
        (9, 20, 1 / 4, 0.4841946),
    ],
)
def test_minp_gives_the_exact_scan_probability_of_naus(k, n, share, exact):
    events = np.r_[np.linspace(0.01, 0.02, k), np.linspace(0.3, 0.99, n - k)]
    result = ct.homogeneity_test(events, window=share, domain=(0, 1), n_resamples=200_000, rng=1)
    frame = result.to_frame()
    assert frame.statistic.max() == k
    assert abs(frame.minp.min() - exact) < 4 * np.sqrt(exact * (1 - exact) / 200_000)


def test_equal_weights_give_benjamini_hochberg():
    pvalues = np.random.default_rng(0).random(200).round(2) ** 3
    expected = stats.false_discovery_control(pvalues)
    np.testing.assert_allclose(step_up(pvalues, np.full(200, 1 / 200)), expected)
