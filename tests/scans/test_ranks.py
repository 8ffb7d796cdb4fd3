import numpy as np
import pytest
from scipy import stats

from contest_lib.methods.comparison.ranks import lower_minima
from contest_lib.methods.comparison.upper_tails import UpperTails, pilot_size

SPREADS = {
    "few values": lambda rng, shape: rng.integers(-5, 5, shape),
    "wide": lambda rng, shape: rng.integers(-(2**30), 2**30, shape),
    "tied at the least": lambda rng, shape: np.maximum(rng.integers(-(10**6), 10**6, shape), 0),
    "one crowded bucket": lambda rng, shape: (10**7 * rng.random(shape) ** 30).astype(int),
    "few values, far apart": lambda rng, shape: rng.integers(0, 5, shape) * (10**8 + 7),
    "constant": lambda rng, shape: np.full(shape, 7),
}


@pytest.mark.parametrize("dtype", [np.int32, np.float64])
@pytest.mark.parametrize("n_resamples", [1, 33, 20_001])
@pytest.mark.parametrize("spread", SPREADS)
def test_histogram_ranks_match_a_full_sort(spread, n_resamples, dtype):
    rng = np.random.default_rng(0)
    values, seen = (SPREADS[spread](rng, (6, size)).astype(dtype) for size in (n_resamples, 3))
    minima = np.full((n_resamples, 3), n_resamples + 1, np.int32)
    whose = np.tile(np.arange(n_resamples, dtype=np.uint32), (6, 1))
    lower_minima(values, whose, np.full(6, n_resamples), seen, minima[:, 0].copy(), minima)
    for index in range(3):
        assert (minima[:, index] == sorted_ranks(seen[:, index], values)[:, 1:].min(axis=0)).all()


@pytest.mark.parametrize("dtype", [np.int32, np.float64])
@pytest.mark.parametrize("depth", [1, 300, 20_002])
@pytest.mark.parametrize("spread", SPREADS)
def test_a_tail_holds_every_rank_below_its_depth(spread, depth, dtype):
    rng = np.random.default_rng(1)
    values, seen = (SPREADS[spread](rng, (6, size)).astype(dtype) for size in (20_001, 1))
    tails, ranks = sift(values, seen, depth)
    expected = sorted_ranks(seen[:, 0], values)
    assert (ranks[:, 0] == expected[:, 0]).all()
    assert not tails.missed()
    for row, size in enumerate(tails.sizes):
        whose = tails.resamples[row, :size]
        assert (tails.values[row, :size] == values[row, whose]).all()
        assert set(whose) >= set(np.flatnonzero(expected[row, 1:] < depth))


def test_a_window_whose_first_resamples_mislead_is_reported_as_missed():
    values = np.random.default_rng(2).integers(0, 10**6, (3, 20_001), np.int32)
    values[0, : pilot_size(20_001)] += 10**6
    values[2, pilot_size(20_001) :] += 10**6
    tails, _ = sift(values, np.zeros((3, 1), np.int32), depth=300)
    assert tails.missed() == [0, 2]


def sorted_ranks(seen, values):
    return stats.rankdata(-np.c_[seen, values], "max", axis=1)


def sift(values, seen, depth):
    tails = UpperTails(values.shape[1])
    tails.begin(values[:, : pilot_size(values.shape[1])], seen, depth)
    for start in range(0, values.shape[1], 1024):
        tails.add(values[:, start : start + 1024].copy(), slice(start, start + 1024))
    return tails, tails.end()
