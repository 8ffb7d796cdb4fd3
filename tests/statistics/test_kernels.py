"""Whole-number weights: no drift, no overflow, and rounding far below the Monte Carlo error."""

import numpy as np
import pytest

from contest_lib.statistics.gaussian import Gaussian
from contest_lib.statistics.label_kernel import LabelKernel
from contest_lib.statistics.position_kernel import PositionKernel
from tests import naive

POSITION = np.sort(np.random.default_rng(0).uniform(0, 30, 3000))
FIRST = np.arange(2900)
STOP = np.searchsorted(POSITION, POSITION[FIRST] + 1)


@pytest.mark.parametrize("alternative", ["greater", "two-sided"])
def test_a_window_has_one_value_wherever_the_slide_began(alternative):
    kernel = LabelKernel(POSITION, Gaussian(1, 1), np.array([0.3, 0.7]), alternative, 200)
    labels = np.random.default_rng(1).integers(0, 2, (3000, 32), np.uint8)
    slid, fresh = np.empty((2900, 32), kernel.dtype), np.empty((1, 32), kernel.dtype)
    kernel.over(0, FIRST, STOP)(labels, slid)
    kernel.over(2899, np.array([0]), STOP[-1:] - 2899)(labels[2899:], fresh)
    assert (slid[-1] == fresh[0]).all()
    scan = PositionKernel(Gaussian(1, 1), 30, (3000, 2999), alternative, printed=False)
    assert scan.values(POSITION, FIRST, STOP)[-1] == scan.values(POSITION, FIRST[-1:], STOP[-1:])


@pytest.mark.parametrize("alternative", ["greater", "two-sided"])
@pytest.mark.parametrize("share", [0.5, 1 / np.pi])
@pytest.mark.parametrize("size", [60, 700, 750, 2500])
def test_crowded_windows_neither_overflow_nor_lose_precision(size, share, alternative):
    times, shares = POSITION[:size] / POSITION[size], np.array([share, 1 - share])
    labels = (np.random.default_rng(2).random((size, 32)) > share).astype(np.uint8)
    labels[:, 0] = 0
    kernel = LabelKernel(times, Gaussian(1, 1), shares, alternative, size)
    out = np.empty((1, 32), kernel.dtype)
    kernel.over(0, np.array([0]), np.array([size]))(labels, out)
    found = kernel.reported(out[0], np.array([size]))
    exact = naive.label_kernel(times, labels, shares, 1, alternative)
    assert found[0] == pytest.approx(exact[0], rel=1e-2)
    assert abs(found - exact)[1:].max() < 0.01 * exact[1:].std()
