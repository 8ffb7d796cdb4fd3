"""The low-rank kernel against the naive one, and its shortcuts against its own exact values."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import contest_lib as ct
from contest_lib.methods.comparison import double_monte_carlo
from contest_lib.statistics.gaussian import Gaussian
from contest_lib.statistics.low_rank import feature_table, rough_rank
from contest_lib.statistics.moment_kernel import MomentKernel
from tests import naive

pytestmark = pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")

RNG = np.random.default_rng(0)
# Dense, then nearly empty, then with ties.
POSITION = np.sort(
    np.r_[RNG.uniform(0, 4, 600), RNG.uniform(4, 8, 20), RNG.uniform(8, 10, 200).round(1)]
)
CENTRES = np.sort(np.r_[POSITION - 0.5, POSITION + 0.5]) + 1e-9
FIRST, STOP = POSITION.searchsorted(CENTRES - 0.5), POSITION.searchsorted(CENTRES + 0.5)


def labelled(shares, n_events=POSITION.size, n_labellings=64):
    drawn = np.random.default_rng(1).choice(len(shares), (n_events, n_labellings), p=shares)
    return drawn.astype(np.uint8)


def values_of(fill, labels, n_rows=FIRST.size):
    out = np.empty((n_rows, labels.shape[1]), np.int32)
    fill(labels, out)
    return out


@pytest.mark.parametrize("bandwidth", [2, 1, 1 / 8])
def test_the_features_give_the_kernel(bandwidth):
    table, points = feature_table(2**12, 2 / bandwidth)[::16], np.linspace(0, 2, 257)
    exact = np.exp(-0.5 * (np.subtract.outer(points, points) / bandwidth) ** 2)
    assert abs(table @ table.T - exact).max() <= 2**-15
    assert table.shape[1] == pytest.approx(rough_rank(Gaussian(1, bandwidth)), abs=2)


@pytest.mark.parametrize(
    ("alternative", "shares", "bandwidth"),
    [
        ("two-sided", [0.5, 0.5], 1),
        ("two-sided", [0.2, 0.3, 0.5], 1 / 8),
        ("greater", [0.5, 0.5], 1),
        ("less", [1 / np.pi, 1 - 1 / np.pi], 2),
    ],
)
def test_every_window_has_the_naive_value_wherever_the_slide_began(alternative, shares, bandwidth):
    kernel = MomentKernel(POSITION, Gaussian(1, bandwidth), np.array(shares), alternative, 200)
    labels = labelled(shares)
    labels[:, 0], labels[:, 1] = 0, POSITION % 1 < 0.5
    values = values_of(kernel.over(0, FIRST, STOP), labels)
    for row in range(0, len(FIRST), 13):
        inside, size = slice(FIRST[row], STOP[row]), STOP[[row]] - FIRST[row]
        exact = naive.label_kernel(POSITION[inside], labels[inside], shares, bandwidth, alternative)
        found = kernel.reported(values[row], size)
        np.testing.assert_allclose(found, exact, rtol=1e-3, atol=2e-3 * exact[2:].std() + 1e-9)
        fresh = kernel.over(FIRST[row], np.array([0]), size)
        np.testing.assert_array_equal(values_of(fresh, labels[inside], 1)[0], values[row])


def test_a_lazy_value_is_exact_above_the_pivot_and_changes_no_rank():
    kernel = MomentKernel(POSITION, Gaussian(1, 1), np.full(2, 0.5), "greater", 200)
    fill, labels = kernel.over(0, FIRST, STOP), labelled([0.5, 0.5], n_labellings=256)
    exact = values_of(fill, labels)
    levels = np.column_stack([exact[:, :2], np.sort(exact)[:, 190]])
    lazy = values_of(fill.given(levels), labels)
    assert np.mean(lazy < exact) > 0.05
    np.testing.assert_array_equal(lazy[exact >= levels[:, -1:]], exact[exact >= levels[:, -1:]])
    for level in levels.T:
        np.testing.assert_array_equal(lazy >= level[:, None], exact >= level[:, None])


def compared(alternative, procedures, n_resamples):
    rng = np.random.default_rng(1)
    a, b = np.r_[rng.uniform(0, 4, 170), rng.uniform(2, 3, 30)], rng.uniform(0, 4, 170)
    options = {"alternative": alternative, "procedures": procedures, "n_resamples": n_resamples}
    return ct.two_sample_test(a, b, window=1, domain=(0, 4), statistic="kernel", rng=1, **options)


@pytest.mark.slow
@pytest.mark.parametrize("alternative", ["two-sided", "greater"])
def test_the_pvalues_are_the_naive_ones_on_the_same_resamples(alternative):
    result = compared(alternative, "minp", 2047)
    scan, (segments,) = result._solution.problem.null.scan, result._solution.partitions
    assert isinstance(scan._statistic(segments), MomentKernel)
    drawn = scan.relabellings(2047, result.seed).labels(range(len(scan.data)), range(2048))
    labels = np.column_stack([scan.data.sample, drawn[:, :-1]])
    values = [
        naive.label_kernel(scan.data.position[inside], labels[inside], [0.5, 0.5], 1, alternative)
        for inside in map(slice, segments.first, segments.stop)
    ]
    pvalues = stats.rankdata(np.negative(values), "max", axis=1) / 2048
    frame = result.to_frame()
    np.testing.assert_allclose(frame.pvalue, pvalues[:, 0], atol=0.002)
    np.testing.assert_allclose(frame.minp, naive.minp(frame.pvalue, pvalues[:, 1:]), atol=0.002)


@pytest.mark.parametrize("procedure", ["minp", "minp-stepdown"])
def test_neither_lazy_values_nor_the_cap_on_the_ranks_change_a_result(monkeypatch, procedure):
    quick = compared("greater", procedure, 8999).to_frame()
    monkeypatch.setattr(double_monte_carlo, "LazyFill", type(None))
    monkeypatch.setattr(double_monte_carlo, "_CAP_MARGIN", np.iinfo(np.int16).max)
    pd.testing.assert_frame_equal(compared("greater", procedure, 8999).to_frame(), quick)


@pytest.mark.parametrize("alternative", ["two-sided", "greater"])
def test_a_window_of_a_hundred_thousand_events(alternative):
    """They lie at 50 places, so the naive sums can be taken over those."""
    places, size = np.linspace(0, 1, 50), 100_000
    labels = labelled([0.5, 0.5], size, 32)
    labels[:, 0] = 0
    kernel = MomentKernel(places.repeat(2000), Gaussian(1, 1), np.full(2, 0.5), alternative, size)
    values = values_of(kernel.over(0, np.array([0]), np.array([size])), labels, 1)[0]
    marks = 1.0 - 2 * labels
    gram = naive.gram(places, 1) + np.eye(50) * (peak := Gaussian(1, 1).peak)
    g = (gram @ marks.reshape(50, 2000, 32).sum(axis=1)).repeat(2000, axis=0) - peak * marks
    exact = (marks * g if alternative == "two-sided" else np.maximum(g, 0)).sum(axis=0)
    found = kernel.reported(values, np.array([size]))
    np.testing.assert_allclose(found, exact, rtol=1e-3, atol=5e-3 * exact[1:].std())
