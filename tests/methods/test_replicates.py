import warnings

import numpy as np
import pytest
from scipy import optimize, special, stats

import contest_lib as ct
from contest_lib.methods.replicates.quasi_poisson import Prior
from contest_lib.study.designs.replicate_groups import replicate_groups
from tests import naive

pytestmark = pytest.mark.filterwarnings("error::contest_lib.ContestWarning")


def draw(sizes=(3, 2), gain=2, n=400, seed=0):
    """On (0, 100), at uneven depths. On (40, 45) the first group's rate is times 1 + gain."""
    rng = np.random.default_rng(seed)

    def replicate(gain):
        depth = rng.uniform(0.6, 1.6) * n
        noise = rng.gamma(20, 1 / 20, 100) * (1 + gain * (np.arange(100) // 5 == 8))
        cell = np.repeat(np.arange(100), rng.poisson(depth / 100 * noise))
        return cell + rng.random(len(cell))

    return {
        name: [replicate(gain * (name == "a")) for _ in range(size)]
        for name, size in zip("abc", sizes, strict=False)
    }


def run(groups, **options):
    return ct.replicate_test(groups, **{"window": 5, "domain": (0, 100)} | options)


def naive_deviances(counts, depths, group):
    """Between and within, as differences of three multinomial fits, and the latter's df."""
    if not counts.sum():
        return 0, 0, 0
    members = group == group[:, None]
    by_group = depths * (members @ counts) / (members @ depths)
    null, grouped, full = (
        stats.multinomial.logpmf(counts, counts.sum(), mean / mean.sum())
        for mean in (depths, by_group, counts)
    )
    seen = members @ counts > 0
    return 2 * (grouped - null), 2 * (full - grouped), seen.sum() - len(set(group[seen]))


def naive_prior(within, df):
    """Smyth's moments, with no trend, which is all that fewer than 30 windows get."""
    within, df = within[df > 0], df[df > 0]
    within = np.maximum(within, stats.chi2.ppf(0.002, df))
    logs = np.log(within / 2) - special.digamma(df / 2)
    variance = logs.var(ddof=1)
    wanted = max(variance - special.polygamma(1, df / 2).mean(), 0) + variance / len(logs)
    d0 = optimize.brentq(lambda d: special.polygamma(1, d / 2) - wanted, 1e-3, 1e9)
    d0 = min(d0, df.sum())
    return d0, np.exp(logs.mean() + special.digamma(d0 / 2) - np.log(d0 / 2))


@pytest.mark.parametrize(
    ("sizes", "alternative"),
    [((3, 2), "two-sided"), ((2, 1), "greater"), ((2, 2), "less"), ((2, 1, 2), "two-sided")],
)
def test_every_window_agrees_with_the_formulas(sizes, alternative):
    warnings.filterwarnings("ignore", "The depths in `ratio`")  # They are arbitrary here.
    groups = draw(sizes, n=35)
    replicates = [one for own in groups.values() for one in own]
    group, depths = np.repeat(range(len(sizes)), sizes), 1.0 + np.arange(len(replicates)) % 3
    frame = run(groups, ratio=list(depths), alternative=alternative).to_frame()

    def at(centre):
        return np.array([((centre - 2.5 < x) & (x <= centre + 2.5)).sum() for x in replicates])

    disjoint = np.array([naive_deviances(at(x), depths, group) for x in np.arange(2.5, 95, 5)])
    d0, usual = naive_prior(*disjoint.T[1:])
    pieces = naive.segments([(0, x) for x in np.concatenate(replicates)], [(0, 100)], 5)
    expected = []
    for _, start, end, _ in pieces:
        counts = at((start + end) / 2)
        between, within, d = naive_deviances(counts, depths, group)
        f = max(between, 0) / (len(sizes) - 1) / max((d0 * usual + within) / (d0 + d), 1)
        lead = counts[group == 0].sum() - counts.sum() * depths[group == 0].sum() / depths.sum()
        t = np.sign(lead) * np.sqrt(f)
        tails = {"greater": stats.t.sf(t, d0 + d), "less": stats.t.cdf(t, d0 + d)}
        tail = tails.get(alternative, stats.f.sf(f, len(sizes) - 1, d0 + d))
        expected.append(tail if counts.sum() else 1)
    np.testing.assert_allclose(frame["pvalue"], expected, rtol=1e-5)
    lengths = np.array([end - start for _, start, end, _ in pieces])
    adjusted = naive.weighted_bh(frame["pvalue"].to_numpy(), lengths / 95)
    np.testing.assert_allclose(frame["wbh"], adjusted, rtol=1e-6)


def test_the_prior_recovers_a_known_trend_and_freedom():
    rng, n = np.random.default_rng(0), 20_000
    total, df = np.exp(rng.uniform(3, 7, n)), np.full(n, 4.0)
    usual = np.sqrt(total)
    prior = Prior.fit(usual * 10 / rng.chisquare(10, n) * rng.chisquare(4, n), df, total)
    # Their standard errors are about 0.6, and 1%.
    assert prior.df == pytest.approx(10, abs=2)
    np.testing.assert_allclose(np.exp(prior.trend(np.array([4, 6]))), np.exp([2, 3]), rtol=0.04)


def test_a_region_has_its_direction_and_fold_change():
    groups = draw(n=3000)
    (region,) = run(groups, alpha=0.01).regions().itertuples()
    assert region.start < 40 < 45 < region.end
    assert region.direction == "excess"
    depths = [1, 2, 3, 2, 1]
    scaled = {"a": [np.linspace(0, 100, 1000 * one) for one in depths[:3]]}
    scaled["b"] = [np.linspace(0, 100, 1000 * one) for one in depths[3:]]
    scaled["b"] = [x[(x < 40) | (x > 60) | (np.arange(len(x)) % 4 == 0)] for x in scaled["b"]]
    (inner,) = run(scaled).regions(kind="points").itertuples()
    assert inner.fold_change == pytest.approx(4, rel=0.1)


def test_the_median_depth_is_not_moved_by_a_strong_signal():
    groups = draw(gain=20, n=3000)
    assert set(run(groups).regions()["direction"]) == {"excess"}
    with pytest.warns(ct.ContestWarning, match="median"):
        assert "deficit" in set(run(groups, ratio="observed").regions()["direction"])


def test_of_three_groups_the_odd_one_is_named():
    (region,) = run(draw((2, 2, 2), n=3000), alpha=0.01).regions().itertuples()
    assert (region.sample, region.direction) == ("a", "excess")
    assert region.fold_change > 1.5


@pytest.mark.slow
def test_the_level_holds_where_pooling_the_replicates_fails():
    n, alarms, pooled_alarms = 100, 0, 0
    for seed in range(n):
        drawn = replicate_groups(np.random.default_rng(seed), 900, 0, 2, 0.1, bins=30).samples
        where = {"window": 1 / 30, "domain": (0, 1)}
        alarms += ct.replicate_test(dict(zip("ab", drawn, strict=True)), **where).pvalue <= 0.05
        if seed < 10:
            with pytest.warns(ct.ContestWarning):
                pooled = ct.two_sample_test(
                    *map(np.concatenate, drawn), **where, ratio="observed", procedures="wbh"
                )
            pooled_alarms += pooled.pvalue <= 0.05
    assert alarms / n <= 0.05 + 3 * np.sqrt(0.05 * 0.95 / n)
    assert pooled_alarms >= 9


def test_counts_give_the_statistic_of_their_events():
    groups, edges = draw(n=3000), np.arange(101)
    counted = {
        name: [ct.Counts(edges, np.histogram(one, edges)[0]) for one in own]
        for name, own in groups.items()
    }
    cells, events = run(counted).to_frame(), run(groups).to_frame()
    row = np.searchsorted(events["start"], np.arange(2.5, 97), "right") - 1
    # Only the counts have the last disjoint window to learn from.
    np.testing.assert_allclose(cells["statistic"][:-1], events["statistic"][row], 0.15, 1e-6)
    (region,) = run(counted, alpha=0.01).regions().itertuples()
    assert region.start < 40 < 45 < region.end


def test_a_region_may_cross_the_origin_of_a_circle_or_be_excluded():
    groups = draw(n=3000)
    shifted = {name: [(one - 42) % 100 for one in own] for name, own in groups.items()}
    (region,) = run(shifted, circular=True, alpha=0.01).regions().itertuples()
    assert 3 < region.end < 10 < 90 < region.start < 98
    with pytest.warns(ct.ContestWarning, match="excluded"):
        assert run(groups, exclude=[(40, 45)]).pvalue > 0.05


@pytest.mark.slow
def test_the_figure_has_a_row_and_a_curve_for_each_replicate():
    rows, curves, _ = run(draw()).plot().axes
    assert [one.get_text() for one in rows.get_yticklabels()] == ["a 1", "a 2", "a 3", "b 1", "b 2"]
    assert len(curves.lines) == 5


def test_a_replicate_cut_short_is_warned_of():
    groups = draw(n=2000)
    groups["a"][1] = groups["a"][1][groups["a"][1] < 60]
    with pytest.warns(ct.ContestWarning, match="Replicate 2, .* no event in a long stretch"):
        run(groups)


def test_scale_factors_given_as_depths_are_warned_of():
    groups = draw()
    totals = np.array([len(one) for group in groups.values() for one in group])
    run(groups, ratio=totals)
    with pytest.warns(ct.ContestWarning, match="give their inverses"):
        run(groups, ratio=1 / totals)


def test_depths_from_a_cropped_domain_are_warned_of():
    with pytest.warns(ct.ContestWarning) as caught:
        run(draw(), domain=(30, 55), window=2, crop=True)
    assert any("cropped domain alone" in str(one.message) for one in caught)


def test_a_copy_and_a_short_domain_are_warned_of():
    groups = draw()
    with pytest.warns(ct.ContestWarning, match="Replicates 1 and 2.* identical"):
        run(groups | {"a": [groups["a"][0]] * 2})
    with pytest.warns(ct.ContestWarning, match="only 5 disjoint windows"):
        run(groups, window=20)


@pytest.mark.parametrize(
    ("groups", "options", "message"),
    [
        (draw((2,)), {}, "2 to 255 groups"),
        (list(draw().values()), {}, "Give a mapping"),
        (draw() | {"b": np.arange(5.0)}, {}, "'b' must be a list of its replicates"),
        (draw() | {"b": []}, {}, "'b' must be a list"),
        (draw((1, 1)), {}, "two_sample_test"),
        (draw() | {"b": [np.array([])]}, {}, "empty one"),
        (draw(), {"ratio": [1, 2]}, "for 5 replicates"),
        (draw(), {"procedures": "minp-stepdown"}, "needs resamples"),
        (draw((2, 2, 2)), {"alternative": "less"}, "no direction"),
    ],
)
def test_refusals(groups, options, message):
    with pytest.raises(ValueError, match=message):
        run(groups, **options)


def test_single_samples_say_what_they_cannot_tell():
    a, b = draw().values()
    options = {"window": 5, "domain": (0, 100), "procedures": "wbh", "ratio": "observed"}
    edges = np.arange(101)
    counted = [ct.Counts(edges, np.histogram(one, edges)[0]) for one in (a[0], b[0])]
    assert "use `replicate_test`" in str(ct.two_sample_test(a[0], b[0], **options))
    with pytest.warns(ct.ContestWarning, match="over-dispersed"):
        assert "but not that their conditions do" in str(ct.two_sample_test(*counted, **options))
    assert "replicate_test" not in str(run({"a": a, "b": b}))


@pytest.mark.parametrize("n", [60, 3000])
def test_the_counts_of_three_samples_need_no_resamples_for_wbh(n):
    samples = list(np.random.default_rng(0).uniform(0, 100, (3, n)))
    options = {"window": 5, "domain": (0, 100), "procedures": "wbh", "rng": 0}
    by_law = ct.k_sample_test(samples, **options)
    assert by_law.n_resamples == 0
    assert "no resampling" in str(by_law)
    resampled = ct.k_sample_test(samples, **options, n_resamples=1999).to_frame()["pvalue"]
    pvalue = by_law.to_frame()["pvalue"]
    # The chi-square distribution is continuous, so is allowed the largest atom of the true one.
    slack = 4.5 * np.sqrt(pvalue * (1 - pvalue) / 2000) + 0.002 + 0.02 * (n > 60)
    assert (abs(pvalue - resampled) <= slack).all()


def test_widths_and_strips_do_not_touch_each_other(monkeypatch):
    groups = draw()
    alone = [run(groups, window=width).to_frame()["pvalue"] for width in (2, 5)]
    monkeypatch.setattr("contest_lib.methods.replicates.scan._SEGMENTS_AT_ONCE", 97)
    together = run(groups, window=[2, 5]).to_frame()["pvalue"]
    # The depths are the narrowest width's, which here is widened to the same for both.
    np.testing.assert_array_equal(together, np.concatenate(alone))


def share_rejected(mean, shape, extras, n_runs=200):
    """Three replicates against three in 400 cells, of which one has these extra events."""
    rng, rejected = np.random.default_rng(0), 0

    def replicate(extra):
        rate = (mean + extra * (np.arange(400) == 100)) * rng.gamma(shape, 1 / shape, 400)
        return ct.Counts(np.arange(401.0), rng.poisson(rate))

    for _ in range(n_runs):
        groups = {
            name: [replicate(extra) for _ in range(3)]
            for name, extra in zip("ab", extras, strict=True)
        }
        rejected += run(groups, window=1, domain=(0, 400), procedures="wbh").pvalue <= 0.05
    return rejected / n_runs


@pytest.mark.slow
@pytest.mark.parametrize("mean", [1, 50])
def test_a_hot_spot_that_the_groups_share_is_no_difference(mean):
    assert share_rejected(mean, 20, (1000, 1000)) < 0.05 + 3 * np.sqrt(0.05 * 0.95 / 200)


@pytest.mark.parametrize("extras", [(30, 0), (900, 300)])
def test_a_hot_spot_whose_replicates_agree_is_found_among_sparse_counts(extras):
    assert share_rejected(0.2, 1e6, extras, n_runs=30) == 1
