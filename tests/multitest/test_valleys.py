"""A run of rejected windows is cut into several findings only at a deep valley."""

import numpy as np
import pytest

import contest_lib as ct


def findings(folds, as_events=False, seed=0):
    """Return the findings among 50 events a cell, where each fold change lasts for 20 cells."""
    rng = np.random.default_rng(seed)
    counts = rng.poisson(50 * np.repeat([1, *folds, 1], 20))
    data = ct.Counts(np.arange(len(counts) + 1), counts)
    if as_events:
        data = np.repeat(np.arange(len(counts)), counts) + rng.random(counts.sum())
    options = {"window": 4, "rate": 50, "alternative": "two-sided", "procedures": "wby"}
    found = ct.homogeneity_test(data, domain=(0, len(counts)), **options).summary()
    return found[found["adjusted_pvalue"] < 1e-6]


@pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")
@pytest.mark.parametrize("as_events", [False, True])
@pytest.mark.parametrize(
    ("folds", "peaks_in"),
    [
        ([6, 1.7, 6], [1, 3]),
        ([0.05, 0.55, 0.05], [1, 3]),
        ([6, 4, 7], [3]),
        ([1.7, 6, 1.7], [2]),
    ],
)
def test_only_a_deep_valley_parts_two_peaks(folds, peaks_in, as_events):
    assert (findings(folds, as_events)["peak"] // 20).tolist() == peaks_in


@pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")
@pytest.mark.parametrize("fold", [0.2, 1.8])
def test_the_noise_of_a_long_constant_change_makes_no_valley(fold):
    assert [len(findings([fold] * 20, seed=seed)) for seed in range(5)] == [1] * 5
