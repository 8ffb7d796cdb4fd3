"""Counts in cells, against every window of every resample worked out afresh."""

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import contest_lib as ct
from contest_lib.data.widths import WidthWeights
from tests import naive

pytestmark = pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")

N_CELLS, N_RESAMPLES = 24, 60
EDGES = np.arange(N_CELLS + 1)
EXPOSURE = 1 + np.arange(N_CELLS) % 5
EVERY = ("minp", "minp-stepdown", "maxt", "wbh")


def table(seed, mean):
    lift = np.where((EDGES[:-1] >= 9) & (EDGES[:-1] < 12), 1 + 2 / np.sqrt(mean), 1)
    return np.random.default_rng(seed).poisson(mean * lift)


def windows(widths, circular):
    """A row for each window, with 1 in its cells; and the number of its width."""
    rows = [
        (np.roll(np.arange(N_CELLS) < width, first), number)
        for number, width in enumerate(widths)
        for first in (np.arange(N_CELLS) - width // 2 if circular else range(N_CELLS - width + 1))
    ]
    return np.array([row for row, _ in rows], int), np.array([number for _, number in rows])


def drawn(result, n_resamples, stream):
    scan = result._solution.problem.null.scan
    batches = scan._batches(n_resamples, stream)
    return np.concatenate([scan.sampler.draw(batch) for batch in batches])


def check(result, observed, width, pvalue_of, root_of, alternative):
    """The functions take a table of shape (cells, samples)."""
    frame, resamples = result.to_frame(), drawn(result, N_RESAMPLES, 0)
    np.testing.assert_allclose(frame.pvalue, pvalue_of(observed), rtol=1e-6)
    factor = WidthWeights.for_pvalues(result.windows).factors[width]
    score = pvalue_of(observed) * factor
    null = np.stack([pvalue_of(one) * factor for one in resamples], axis=1)
    np.testing.assert_allclose(frame.minp, naive.minp(score, null))
    np.testing.assert_allclose(frame["minp-stepdown"], naive.minp_stepdown(score, null))

    signs = {"greater": [1], "less": [-1], "two-sided": [1, -1]}[alternative]
    pilot = np.stack([root_of(one) for one in drawn(result, 99, 1)])

    def studentised(counts):
        scores = []
        for sign in signs:
            top = np.stack([(sign * pilot[:, width == w]).max(axis=1) for w in np.unique(width)])
            spread = np.maximum(top.std(axis=1), 0.25)
            scores.append((sign * root_of(counts) - top.mean(axis=1)[width]) / spread[width])
        return -np.max(scores, axis=0)

    null = np.stack([studentised(one) for one in resamples], axis=1)
    np.testing.assert_allclose(frame.maxt, naive.minp_stepdown(studentised(observed), null))


def root(count, mean, total=None):
    half = special.kl_div(count, mean)
    if total is not None:
        half = half + special.kl_div(total - count, total - mean)
    return np.sign(count - mean) * np.sqrt(2 * np.maximum(half, 0))


@pytest.mark.parametrize("alternative", ["greater", "less", "two-sided"])
@pytest.mark.parametrize(("mean", "known", "circular"), [(0.4, 0, 0), (30, 1, 1), (1e4, 0, 1)])
def test_homogeneity_matches_the_naive_scan(alternative, mean, known, circular):
    counts, (inside, width) = table(1, mean * EXPOSURE), windows((2, 5), circular)
    share, rate = inside @ EXPOSURE / EXPOSURE.sum(), 3 * mean
    result = ct.homogeneity_test(
        ct.Counts(EDGES, counts),
        **{"window": (2, 5), "domain": (0, N_CELLS), "background": (EDGES, EXPOSURE)},
        **{"alternative": alternative, "procedures": EVERY, "n_resamples": N_RESAMPLES},
        rate=rate if known else None,
        circular=bool(circular),
        rng=1,
    )
    total = None if known else counts.sum()
    distribution = stats.poisson(share * rate * N_CELLS) if known else stats.binom(total, share)
    check(
        result,
        counts[:, None],
        width,
        lambda one: naive.tail(distribution, inside @ one[:, 0], alternative),
        lambda one: root(inside @ one[:, 0], distribution.mean(), total),
        alternative,
    )


@pytest.mark.parametrize(("mean", "alternative"), [(2, "two-sided"), (500, "greater")])
def test_two_samples_match_the_naive_scan(mean, alternative):
    counts = np.stack([table(2, 2 * mean), np.random.default_rng(3).poisson(mean, N_CELLS)], axis=1)
    inside, width = windows((1, 4), False)
    result = ct.two_sample_test(
        *(ct.Counts(EDGES, column) for column in counts.T),
        **{"window": (1, 4), "domain": (0, N_CELLS), "ratio": 2, "rng": 1},
        **{"alternative": alternative, "procedures": EVERY, "n_resamples": N_RESAMPLES},
    )
    total = inside @ counts.sum(axis=1)
    check(
        result,
        counts,
        width,
        lambda one: naive.tail(stats.binom(total, 2 / 3), inside @ one[:, 0], alternative),
        lambda one: root(inside @ one[:, 0], total * 2 / 3, total),
        alternative,
    )


def test_three_samples_name_the_one_that_stands_out():
    counts = np.full((3, N_CELLS), 200)
    counts[1, 10:12] = 400
    samples = {name: ct.Counts(EDGES, row) for name, row in zip("xyz", counts, strict=True)}
    result = ct.k_sample_test(
        samples, window=2, domain=(0, N_CELLS), procedures=EVERY, n_resamples=199, rng=1
    )
    assert result.to_frame().pvalue[10] == pytest.approx(stats.chisquare([400, 800, 400]).pvalue)
    for procedure in EVERY:
        (found,) = result.regions(procedure).itertuples()
        assert (found.start, found.end, found.sample, found.observed) == (9, 13, "y", 1200)


def test_each_kind_of_region_is_made_of_whole_cells():
    counts = np.where((EDGES[:-1] >= 10) & (EDGES[:-1] < 13), 500, 50)
    result = ct.homogeneity_test(
        ct.Counts(EDGES, counts), window=3, domain=(0, N_CELLS), rate=50, procedures="wbh"
    )
    found = {
        kind: result.regions(kind=kind)[["start", "end", "observed", "expected"]].values.tolist()
        for kind in ("windows", "centres", "points")
    }
    assert found["windows"] == [[8, 15, 1700, 350]]
    assert found["centres"] == [[9, 14, 1700, 350]]
    assert found["points"] == [[10, 13, 1500, 150]]
    assert result.onsets()[["onset", "latest"]].values.tolist() == [[10, 11]]


def test_a_window_of_months_is_the_nearest_run_of_them():
    edges = pd.date_range("2019-01-01", "2021-01-01", freq="MS")
    days = np.diff(edges) // pd.Timedelta("1D")
    counts = 100 * days
    counts[13:16] *= 2
    result = ct.homogeneity_test(
        ct.Counts(edges, counts), window="90d", domain=(edges[0], edges[-1]), procedures="wbh"
    )
    sums, lengths = (np.convolve(one, np.ones(3), "valid") for one in (counts, days))
    exact = stats.binom.sf(sums - 1, counts.sum(), lengths / days.sum())
    np.testing.assert_allclose(result.to_frame().pvalue, exact, rtol=1e-6, atol=1e-300)
    assert result.regions(kind="points")[["start", "end"]].values.tolist() == [
        [edges[13], edges[16]]
    ]


def test_a_billion_cases_are_never_expanded():
    counts = np.random.default_rng(1).poisson(1e6, 1000)
    counts[500:507] += 4000
    result = ct.homogeneity_test(
        ct.Counts(range(1001), counts), window=7, domain=(0, 1000), n_resamples=99, rng=1
    )
    (found,) = result.regions().itertuples()
    assert 494 <= found.start <= 500
    assert 507 <= found.end <= 513


def test_threads_and_the_order_of_samples_change_nothing():
    a, b = (ct.Counts(EDGES, table(seed, 20)) for seed in (1, 2))
    options = {"window": (2, 4), "domain": (0, N_CELLS), "procedures": EVERY, "rng": 1}
    one = ct.two_sample_test(a, b, **options, n_resamples=199).to_frame()
    other = ct.two_sample_test(b, a, **options, n_resamples=199, workers=2).to_frame()
    pd.testing.assert_frame_equal(one[list(EVERY)], other[list(EVERY)])


@pytest.mark.parametrize(("spread", "warned"), [(1e-6, False), (0.3, True)])
def test_over_dispersion_is_told_from_a_trend_and_an_outbreak(spread, warned):
    rng = np.random.default_rng(1)
    mean = 50 + np.arange(200) / 2 + 200 * (np.abs(np.arange(200) - 90) < 5)
    counts = rng.poisson(mean * rng.gamma(spread**-2, spread**2, 200))
    result = ct.homogeneity_test(
        ct.Counts(range(201), counts), window=7, domain=(0, 200), procedures="wbh"
    )
    assert any("over-dispersed" in note for note in result.notes) == warned


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"statistic": "kernel"}, "needs the events' own times"),
        ({"domain": (0, 20)}, "crop=True"),
        ({"domain": (100, 200), "crop": True}, "No cell"),
        ({"domain": (0, 30), "circular": True}, "all the way round"),
        ({"background": ([0, 20], [1])}, "background is 0 or not given, from 20 to 24"),
    ],
)
def test_counts_that_do_not_fit_are_refused(changes, message):
    options = {"window": 2, "domain": (0, N_CELLS)} | changes
    with pytest.raises(ValueError, match=message):
        ct.homogeneity_test(ct.Counts(EDGES, table(1, 20)), **options)


@pytest.mark.parametrize(
    ("changes", "note"),
    [
        ({"window": 2.4}, "steps of 1, so 2.4 was taken as 2"),
        ({"domain": (0, 30)}, "covers 6 of the domain, which is left out as unobserved"),
        ({"exclude": [(3.5, 4.5)]}, "20 of the 240 events lie in cells that"),
    ],
)
def test_what_was_changed_is_said(changes, note):
    options = {"window": 2, "domain": (0, N_CELLS), "procedures": "wbh"} | changes
    result = ct.homogeneity_test(ct.Counts(EDGES, np.full(N_CELLS, 10)), **options)
    assert any(note in one for one in result.notes)
    assert result.regions().empty


@pytest.mark.parametrize("total", [0, 1])
def test_next_to_no_events_give_a_result(total):
    counts = ct.Counts(EDGES, (EDGES[1:] == 5) * total)
    options = {"window": "auto", "domain": (0, N_CELLS), "procedures": EVERY, "n_resamples": 99}
    for result in (
        ct.homogeneity_test(counts, **options, rng=1),
        ct.two_sample_test(counts, counts, **options, ratio="observed", rng=1),
    ):
        assert result.pvalue > 0.5
        assert "no finding" in str(result)


def test_noise_that_lasts_a_week_is_seen_in_daily_counts():
    rng = np.random.default_rng(1)
    counts = ct.Counts(range(1401), rng.poisson(rng.gamma(8, 10 / 8, 200).repeat(7)))
    result = ct.homogeneity_test(counts, window=14, domain=(0, 1400), procedures="wbh")
    assert any("over-dispersed" in note for note in result.notes)
