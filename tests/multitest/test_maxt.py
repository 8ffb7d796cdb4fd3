import itertools

import numpy as np
import pytest
from scipy import stats

import contest_lib as ct
from tests import naive

pytestmark = pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")
WINDOWS = [0.125, 0.25]
OPTIONS = {"window": WINDOWS, "domain": (0, 1), "procedures": "maxt", "rng": 1}


def trials(rng, n, bump=0):
    plain = [rng.integers(1, 64, rng.poisson(6)) / 64 for _ in range(n)]
    return [np.r_[one, rng.integers(24, 32, rng.poisson(bump)) / 64] for one in plain]


def root(counts, shares):
    total = sum(counts)
    deviance = 2 * sum(c * np.log(c / total / s) for c, s in zip(counts, shares, strict=True) if c)
    below = len(counts) == 2 and counts[0] < total * shares[0]
    return np.sqrt(max(deviance, 0)) * (-1 if below else 1)


def written_out(samples, labellings, signs):
    """Step-down maxt over these labellings of the trials. The first is the observed one."""
    pooled = [trial for sample in samples for trial in sample]
    events = [(0, time) for trial in pooled for time in trial]
    trial_of = np.repeat(np.arange(len(pooled)), [len(trial) for trial in pooled])
    shares, scores = [len(sample) / len(pooled) for sample in samples], []
    for window in WINDOWS:
        z = np.array(
            [
                [
                    root(np.bincount(one[trial_of[inside]], minlength=len(shares)), shares)
                    for one in labellings
                ]
                for *_, inside in naive.segments(events, [(0, 1)], window)
            ]
        )
        tops = [(sign * z).max(axis=0) for sign in signs]
        each = [
            (s * z - top.mean()) / max(top.std(), 0.25) for s, top in zip(signs, tops, strict=True)
        ]
        scores.append(np.max(each, axis=0))
    score = np.concatenate(scores)
    seen, tie = score[:, 0], 1e-4
    raw = np.array([(score[seen <= t + tie].max(axis=0) >= t - tie).mean() for t in seen])
    return [raw[seen >= t - tie].max() for t in seen]


def permutations(sizes):
    first = tuple(np.repeat(np.arange(len(sizes)), sizes))
    return np.array([first, *sorted(set(itertools.permutations(first)) - {first})])


@pytest.mark.parametrize("sizes", [(4, 4), (3, 5)])
@pytest.mark.parametrize(
    ("alternative", "signs"), [("greater", [1]), ("less", [-1]), ("two-sided", [1, -1])]
)
def test_two_samples_against_every_labelling_written_out(sizes, alternative, signs):
    rng = np.random.default_rng(2)
    a, b = trials(rng, sizes[0], bump=3), trials(rng, sizes[1])
    found = ct.two_sample_test(a, b, alternative=alternative, **OPTIONS).to_frame().maxt
    np.testing.assert_allclose(found, written_out([a, b], permutations(sizes), signs))


def test_three_samples_against_every_labelling_written_out():
    rng = np.random.default_rng(3)
    samples = [trials(rng, 2, bump=5), trials(rng, 1), trials(rng, 3)]
    found = ct.k_sample_test(samples, **OPTIONS).to_frame().maxt
    np.testing.assert_allclose(found, written_out(samples, permutations((2, 1, 3)), [1]))


def test_pairs_against_every_swap_written_out():
    rng = np.random.default_rng(4)
    a, b = trials(rng, 6, bump=3), trials(rng, 6)
    swaps = np.array(list(itertools.product([0, 1], repeat=6)))
    found = ct.two_sample_test(a, b, paired=True, **OPTIONS).to_frame().maxt
    np.testing.assert_allclose(found, written_out([a, b], np.hstack([swaps, 1 - swaps]), [1, -1]))


def test_one_width_of_homogeneity_is_the_scan_statistic():
    """Naus's exact chance of 7 of 15 points within a fifth of the line."""
    events = np.r_[np.linspace(0.4, 0.55, 7), [0.02, 0.06, 0.1, 0.14, 0.8, 0.85, 0.9, 0.95]]
    found = ct.homogeneity_test(events, **OPTIONS | {"window": 0.2}, n_resamples=20_000)
    assert abs(found.pvalue - 0.2977920) < 4 * np.sqrt(0.3 * 0.7 / 20_000)


def uniform(rng):
    return rng.uniform(0, 1, rng.poisson(60))


NULLS = {
    "events": (ct.homogeneity_test, lambda rng: [uniform(rng)], {"alternative": "two-sided"}),
    "rate": (ct.homogeneity_test, lambda rng: [uniform(rng)], {"rate": 60}),
    "marks": (ct.two_sample_test, lambda rng: [uniform(rng), uniform(rng)], {}),
    "trials": (ct.two_sample_test, lambda rng: [trials(rng, 5), trials(rng, 12)], {}),
}


@pytest.mark.slow
@pytest.mark.parametrize("null", NULLS)
def test_the_level_is_held_and_used(null):
    rng, n_runs = np.random.default_rng(5), 200
    test, draw, own = NULLS[null]
    given = OPTIONS | own | {"n_resamples": 99, "rng": rng}
    found = np.array([test(*draw(rng), **given).pvalue for _ in range(n_runs)])
    error = stats.binom.std(n_runs, 0.3) / n_runs
    # Ties among counts make it somewhat conservative.
    assert 0.2 - 3 * error < (found <= 0.3).mean() < 0.3 + 3 * error


@pytest.mark.parametrize("sizes", [(12, 12), (9, 14)])
def test_neither_the_order_of_the_samples_nor_the_workers_matter(sizes):
    rng = np.random.default_rng(6)
    a, b = trials(rng, sizes[0], bump=1), trials(rng, sizes[1])
    one, other = ct.two_sample_test(a, b, **OPTIONS), ct.two_sample_test(b, a, workers=3, **OPTIONS)
    assert one.n_resamples == 999
    np.testing.assert_array_equal(one.to_frame().maxt, other.to_frame().maxt)


def test_five_trials_against_five_blind_minp_and_not_maxt():
    rng = np.random.default_rng(7)
    a, b = ([rng.uniform(0, 1, 40) for _ in range(5)] for _ in "ab")
    a = [np.r_[trial, rng.uniform(0.5, 0.55, 30)] for trial in a]
    found = ct.two_sample_test(a, b, window=0.05, domain=(0, 1), procedures=("maxt", "minp"))
    assert found.pvalue == pytest.approx(2 / 252)
    assert found.regions("minp").empty
    assert "procedures='maxt'" in found.notes[-1]


@pytest.mark.slow
def test_a_slow_minp_names_maxt():
    rng = np.random.default_rng(8)
    a, b = ([rng.uniform(0, 1, 20) for _ in range(30)] for _ in "ab")
    # A comparison of trials would be pointed to alr instead.
    given = {"window": 0.1, "domain": (0, 1), "procedures": "minp", "resample": "events"}
    samples = [a, b, a[:10] + b[:10]]
    assert "maxt" in str(ct.k_sample_test(samples, n_resamples=130_000, **given))
    assert "Min-p needs" not in str(ct.k_sample_test(samples, n_resamples=999, **given))


@pytest.mark.parametrize("events", [[], [0.5]])
def test_hardly_any_events(events):
    assert ct.homogeneity_test(events, **OPTIONS).regions().empty
    assert ct.two_sample_test(events, [], **OPTIONS).regions().empty


def test_kernels_are_refused():
    with pytest.raises(ValueError, match="maxt has no form for the kernel"):
        ct.homogeneity_test([0.5], statistic="kernel", **OPTIONS)


@pytest.mark.parametrize("paired", [False, True])
def test_the_automatic_widths_of_a_comparison_reach_the_whole_domain(paired):
    rng = np.random.default_rng(9)
    a, b = ([rng.uniform(0, 1, rng.poisson(rate)) for _ in range(20)] for rate in (12, 6))
    found = ct.two_sample_test(a, b, paired=paired, **OPTIONS | {"window": "auto"})
    (whole,) = found.to_frame().query("window == 1").itertuples()
    assert (whole.start, whole.end) == pytest.approx((0.5, 0.5))
    assert whole.maxt == found.pvalue == 0.001
    released = ct.two_sample_test(a, b, window="auto", domain=(0, 1), procedures="wbh", rng=1)
    assert released.to_frame().window.max() == 0.25
