import itertools

import numpy as np
import pytest

import contest_lib as ct
from tests import naive

pytestmark = pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")
OPTIONS = {"window": 0.25, "domain": (0, 1), "paired": True, "procedures": "minp", "rng": 1}


def pairs(seed, n_pairs, bump=0):
    rng = np.random.default_rng(seed)
    gains = rng.gamma(2, 4, n_pairs)
    b = [rng.integers(1, 64, rng.poisson(gain)) / 64 for gain in gains]
    a = [rng.integers(1, 64, rng.poisson(gain)) / 64 for gain in gains]
    return [np.r_[one, rng.integers(24, 36, rng.poisson(bump)) / 64] for one in a], b


@pytest.mark.parametrize("alternative", ["greater", "less", "two-sided"])
def test_against_every_swap_written_out(alternative):
    a, b = pairs(1, 7, bump=3)
    found = ct.two_sample_test(a, b, alternative=alternative, **OPTIONS)
    events = [(0, time) for trial in a + b for time in trial]
    trial_of = np.repeat(np.arange(14), [len(trial) for trial in a + b])
    values = []
    for *_, inside in naive.segments(events, [(0, 1)], 0.25):
        counts = np.bincount(trial_of[inside], minlength=14)
        gap = np.array(list(itertools.product([1, -1], repeat=7))) @ (counts[:7] - counts[7:])
        values.append({"greater": gap, "less": -gap, "two-sided": abs(gap)}[alternative])
    pvalues = naive.rank_pvalues(np.array(values))
    assert found.n_resamples == 127
    np.testing.assert_allclose(found.to_frame().pvalue, pvalues[:, 0])
    np.testing.assert_allclose(found.to_frame().minp, naive.minp(pvalues[:, 0], pvalues[:, 1:]))


def test_random_swaps_come_close_to_all_of_them():
    a, b = pairs(2, 13, bump=1)
    exact, drawn = (
        ct.two_sample_test(a, b, n_resamples=n, **OPTIONS).to_frame().pvalue for n in (8191, 4000)
    )
    assert (abs(drawn - exact) <= 4 * np.sqrt(exact * (1 - exact) / 4000) + 1 / 4000).all()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"b": pairs(1, 5)[1]}, "same number of trials, not 4 and 5"),
        ({"resample": "events"}, "Resampling events cannot use `paired`"),
        ({"ratio": 2}, "cannot use .*paired"),
        ({"a": [0.5], "b": [0.2]}, "give trials"),
    ],
)
def test_refusals(changes, message):
    a, b = pairs(1, 4)
    with pytest.raises(ValueError, match=message):
        ct.two_sample_test(**{"a": a, "b": b} | OPTIONS | changes)


def test_too_few_pairs():
    assert "pairs are needed" in ct.two_sample_test(*pairs(1, 4), **OPTIONS).notes[-1]
