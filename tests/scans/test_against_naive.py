"""Every combination, against the naive reference on the same resamples."""

import itertools
from functools import partial

import numpy as np
import pytest
from scipy import stats

import contest_lib as ct
from contest_lib.methods.comparison import strips
from contest_lib.resampling.batches import Batches
from tests import naive

pytestmark = pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")

DOMAIN = {"left": (-2.0, 4.0), "right": (10.0, 13.0), "empty": (0.0, 2.5)}
PIECES = list(DOMAIN.values())
LENGTH = 11.5
ALTERNATIVES = ["greater", "less", "two-sided"]
WIDTHS = [[1.0], [0.5, 2.0]]
OPTIONS = {"domain": DOMAIN, "procedures": ["minp", "minp-stepdown", "wbh", "wby"], "rng": 7}


@pytest.fixture(autouse=True)
def short_strips(monkeypatch):
    """So that small data cross the seams between strips, and between blocks of resamples."""
    monkeypatch.setattr(strips, "_MIN_ROWS", 7)
    monkeypatch.setattr(strips, "_MAX_ROWS", 7)
    monkeypatch.setattr(strips, "_LABELS_PER_BLOCK", 2**12)


def trials(seed, n_trials, bump=0):
    """On a grid, so that events tie and one leaves just as another enters."""
    rng = np.random.default_rng(seed)

    def draw(low, high, mean):
        return rng.integers(16 * low, 16 * high + 1, rng.poisson(mean)) / 16

    return [
        {"left": np.r_[draw(-2, 4, 2.5), draw(1, 2, bump)], "right": draw(10, 13, 1)}
        for _ in range(n_trials)
    ]


def pooled(sample):
    return sorted(
        (piece, float(time))
        for trial in sample
        for piece, name in enumerate(DOMAIN)
        for time in trial.get(name, [])
    )


def check_procedures(result, cuts, score, null, slack=0.0):
    frame = result.to_frame()
    flat = [segment for cut in cuts for segment in cut]
    assert list(frame.piece) == [list(DOMAIN)[segment[0]] for segment in flat]
    np.testing.assert_allclose(frame[["start", "end"]], [segment[1:3] for segment in flat])
    lengths = [np.array([end - start for _, start, end, _ in cut]) for cut in cuts]
    weights = np.concatenate([length / length.sum() for length in lengths]) / len(cuts)
    delta = min(result.windows) / LENGTH / 10 / len(cuts)
    pvalues = frame.pvalue.to_numpy()
    np.testing.assert_allclose(frame.wbh, naive.weighted_bh(pvalues, weights))
    np.testing.assert_allclose(frame.wby, naive.weighted_by(pvalues, weights, delta))
    widths = np.repeat(result.windows, list(map(len, cuts)))
    score, null = score / widths, null / widths[:, None]
    np.testing.assert_allclose(frame.minp, naive.minp(score, null), atol=slack)
    np.testing.assert_allclose(frame["minp-stepdown"], naive.minp_stepdown(score, null), atol=slack)


def check_labels(result, samples, shares, bandwidth):
    events = result._solution.problem.data
    places = list(zip(events.piece.tolist(), events.position.tolist(), strict=True))
    for label, sample in enumerate(samples):
        assert list(itertools.compress(places, events.sample == label)) == pooled(sample)
    scan = result._solution.problem.null.scan
    drawn = scan.sampler.draw(scan.n_resamples, result.seed).labels(range(len(events)), range(224))
    labels = np.column_stack([events.sample, drawn[:, : result.n_resamples]])
    exact = (result.test, result.statistic, result.resample) == ("two-sample", "count", "events")

    def value(inside, window):
        if result.statistic != "count":
            kernel = events.position[inside], labels[inside], shares, bandwidth or window
            return naive.label_kernel(*kernel, result.alternative)
        if result.test == "k-sample":
            return naive.chi_square(labels[inside], shares)
        if exact:
            return (labels[inside] == 0).sum(axis=0)
        return naive.mean_difference(labels[inside], list(map(len, samples)), result.alternative)

    cuts = [naive.segments(places, PIECES, window) for window in result.windows]
    windows = [(seg[3], w) for w, cut in zip(result.windows, cuts, strict=True) for seg in cut]
    values = np.array([value(*window) for window in windows])
    if exact:
        null_distribution = stats.binom([[len(inside)] for inside, _ in windows], shares[0])
        pvalues = naive.tail(null_distribution, values, result.alternative)
    else:
        pvalues = naive.rank_pvalues(values)
    frame = result.to_frame()
    # Rounded kernel weights can split a chance near-tie between two different labellings.
    slack = 0 if result.statistic == "count" else 1.01 / (result.n_resamples + 1)
    np.testing.assert_allclose(frame.statistic, values[:, 0], atol=1e-3 * abs(values).max())
    np.testing.assert_allclose(frame.pvalue, pvalues[:, 0], atol=slack)
    assert np.mean(~np.isclose(frame.pvalue, pvalues[:, 0])) < 0.05
    check_procedures(result, cuts, frame.pvalue.to_numpy(), pvalues[:, 1:], 2 * slack)


@pytest.mark.parametrize("window", WIDTHS)
@pytest.mark.parametrize("null", [1, 0.4, "observed", "trials"])
@pytest.mark.parametrize("alternative", ALTERNATIVES)
@pytest.mark.parametrize(
    ("statistic", "bandwidth"), [("count", None), ("kernel", None), ("kernel-printed", 0.75)]
)
def test_two_samples(statistic, bandwidth, alternative, null, window):
    a, b = trials(1, 5, bump=1.5), trials(2, 7)
    scheme = {} if null == "trials" else {"resample": "events", "ratio": null}
    method = {"statistic": statistic, "bandwidth": bandwidth, "alternative": alternative}
    result = ct.two_sample_test(a, b, window=window, n_resamples=199, **OPTIONS, **scheme, **method)
    ratio = {"trials": 5 / 7, "observed": len(pooled(a)) / len(pooled(b))}.get(null, null)
    check_labels(result, [a, b], [ratio / (1 + ratio), 1 / (1 + ratio)], bandwidth)


@pytest.mark.slow
@pytest.mark.parametrize("fullest", [2**15 - 1, 2**15 + 4000])
def test_counts_on_either_side_of_16_bits(fullest):
    in_b = fullest // 100 + 10
    a, b = [{"left": np.ones(fullest - in_b)}], [{"left": np.ones(in_b)}]
    result = ct.two_sample_test(
        a, b, window=1.0, n_resamples=199, resample="events", ratio=99, **OPTIONS
    )
    check_labels(result, [a, b], [0.99, 0.01], None)


@pytest.mark.parametrize("window", WIDTHS)
@pytest.mark.parametrize("null", [(1, 1, 1), (1, 2, 5), "observed", "trials"])
@pytest.mark.parametrize("statistic", ["count", "kernel"])
def test_three_samples(statistic, null, window):
    samples = [trials(1, 4, bump=2), trials(2, 3), trials(3, 5)]
    scheme = {} if null == "trials" else {"resample": "events", "ratio": null}
    result = ct.k_sample_test(
        samples, window=window, statistic=statistic, n_resamples=199, **OPTIONS, **scheme
    )
    totals = [len(pooled(sample)) for sample in samples]
    weights = np.array({"trials": (4, 3, 5), "observed": totals}.get(null, null))
    check_labels(result, samples, weights / weights.sum(), None)


def redraw(result, window=None):
    """The resamples that the test used: whole samples, or the contents of one window."""
    scheme, drawn = result._solution.problem.null.scan.sampler, []
    size = scheme.drawn_per_window(window) if window else scheme.mean_size
    for batch in Batches(result.n_resamples, size, result.seed, stream=int(bool(window))):
        arguments = batch.generator(), batch.count
        times, offsets = (
            scheme.windows(*arguments, window) if window else scheme.samples(*arguments)
        )
        drawn += np.split(times, offsets[1:-1])
    return drawn


def off_the_line(times):
    piece = np.searchsorted([6, 9], times, side="right")
    return list(zip(piece, times + np.array([-2, 10 - 6, 0 - 9])[piece], strict=True))


@pytest.mark.slow
@pytest.mark.parametrize("window", WIDTHS)
@pytest.mark.parametrize("null", ["conditional", "rate", "trials"])
@pytest.mark.parametrize(
    ("statistic", "alternative"),
    [
        pair
        for pair in itertools.product(["count", "kernel", "kernel-printed"], ALTERNATIVES)
        if pair != ("kernel-printed", "less")
    ],
)
def test_homogeneity(statistic, alternative, null, window):
    sample, n_resamples = trials(4, 4, bump=1.5), 59
    scheme = {"conditional": {"resample": "events"}, "rate": {"resample": "events", "rate": 0.4}}
    method = {"statistic": statistic, "alternative": alternative, "n_resamples": n_resamples}
    result = ct.homogeneity_test(sample, window=window, **OPTIONS, **scheme.get(null, {}), **method)
    events = pooled(sample)
    n, expected = len(events), 0.4 * 4 * LENGTH
    side = alternative if statistic == "count" else "greater"

    def scan(events, value, width):
        times = np.array([time for _, time in events])
        cut = naive.segments(events, PIECES, width)
        return cut, np.array([value(times[segment[3]]) for segment in cut])

    def null_distribution(value, width):
        if statistic == "count" and null != "trials":
            poisson = stats.poisson(expected * width / LENGTH)
            exact = poisson if null == "rate" else stats.binom(n, width / LENGTH)
            return [lambda values: naive.tail(exact, values, side)] * 2
        draws = np.array([value(times) for times in redraw(result, width)])
        pvalue = partial(naive.simulated_pvalue, draws, alternative=side)
        return pvalue, lambda values: pvalue(values) * naive.tie_breaker(draws, values, side)

    cuts, values, pvalues, scores, null_scores = [], [], [], [], []
    for width in window:
        totals = (expected, expected) if null == "rate" else (n, n - 1)
        form = alternative, statistic == "kernel-printed"
        kernel = naive.position_kernel(width, width, LENGTH, totals, *form)
        value = len if statistic == "count" else kernel
        pvalue, score = null_distribution(value, width)
        if len(window) == 1 and side != "two-sided":
            score = np.negative if side == "greater" else np.positive
        cut, observed = scan(events, value, width)
        least = np.empty((len(cut), n_resamples))
        for column, times in enumerate(redraw(result)):
            own, drawn = scan(off_the_line(times), value, width)
            piece, start, end = np.array([segment[:3] for segment in own]).T
            drawn = score(drawn)
            for row, (on, low, high, _) in enumerate(cut):
                least[row, column] = drawn[(piece == on) & (start < high) & (end > low)].min()
        cuts.append(cut)
        values += list(observed)
        pvalues += list(pvalue(observed))
        scores += list(score(observed))
        null_scores += list(least)

    frame = result.to_frame()
    slack = 0 if statistic == "count" else 1.01 / (n_resamples + 1)
    np.testing.assert_allclose(frame.statistic, values, atol=2e-5)
    np.testing.assert_allclose(frame.pvalue, pvalues, atol=slack)
    assert np.mean(~np.isclose(frame.pvalue, pvalues)) < 0.05
    check_procedures(result, cuts, np.array(scores), np.array(null_scores), slack)
