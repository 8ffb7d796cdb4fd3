"""The procedure alr, against naive twins and on data that strain it."""

import itertools
from functools import partial

import numpy as np
import pytest
from scipy.special import rel_entr

import contest_lib as ct
from contest_lib.methods.baseline.average import AverageRatio, Grid
from contest_lib.multitest.alr import joint_pvalue
from contest_lib.study.designs.responses import responses

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
COMPARISON = {"domain": (0, 1), "window": "auto", "procedures": "alr", "rng": 1}
BASELINE = {"baseline": (-0.5, 0), "domain": (0, 1), "procedures": "alr", "rng": 1}


def trials(seed, n_trials, *bumps, start=0, rate=6):
    """Draw Poisson trials up to 1. A bump is (start, end, the mean of its extra events)."""
    rng, parts = np.random.default_rng(seed), [(start, 1, rate * (1 - start)), *bumps]
    return [
        np.concatenate([rng.uniform(low, high, rng.poisson(mean)) for low, high, mean in parts])
        for _ in range(n_trials)
    ]


def naive_scores(counts, share, labels, block, sign):
    """Score one width's windows from `counts` (windows, trials), for each row of `labels`."""
    member = labels[..., None] == np.arange(labels.max() + 1)
    observed = np.einsum("wt,ltj->lwj", counts, member)
    shares = np.array([member[0, block == own].mean(axis=0) for own in block])
    expected, size = counts @ shares, counts.sum(axis=1)
    independent = counts @ (shares * (1 - shares)).sum(axis=1)
    # Every relabelling is given, so this is the exact variance under permutation.
    permuted = observed.var(axis=0).sum(axis=1)
    own = permuted / np.maximum(independent, 1e-9)
    dispersion = np.clip(share @ permuted / (share @ independent), own / 1.5, own * 1.5)
    dispersion = np.maximum(dispersion, 0.05)
    multinomial = (expected * (1 - expected / np.maximum(size, 1)[:, None])).sum(axis=1)
    half = rel_entr(observed, expected).sum(axis=2)
    half *= np.where(sign * (observed[..., 0] - expected[:, 0]) < 0, -1, 1)
    ratio = half * multinomial / np.maximum(independent, 1e-9) / dispersion
    return ratio, size, dispersion


def naive_adjusted(samples, block, result):
    """Run the step-down over every relabelling within blocks, on the result's own windows."""
    every, frame = [one for sample in samples for one in sample], result.to_frame()
    label = np.repeat(np.arange(len(samples)), list(map(len, samples)))
    places = [np.flatnonzero(block == own) for own in np.unique(block)]
    labels = []
    for parts in itertools.product(*(set(itertools.permutations(label[at])) for at in places)):
        labels.append(np.empty_like(label))
        labels[-1][np.concatenate(places)] = np.concatenate(parts)
    labels, scores, total = np.array(labels), [], sum(map(len, every))
    sign = {"two-sided": 0, "greater": 1, "less": -1}[result.alternative]
    for width, rows in frame.groupby("window"):
        centre, length = ((rows.start + rows.end) / 2).to_numpy(), rows.end - rows.start
        counts = np.array([(abs(one - centre[:, None]) < width / 2).sum(axis=1) for one in every]).T
        share = length.to_numpy() / length.sum()
        ratio, size, dispersion = naive_scores(counts, share, labels, block, sign)
        weight = 3
        if width < 1:
            pooled = rel_entr(size, total * width) + rel_entr(total - size, total * (1 - width))
            u = np.exp(np.minimum(pooled / dispersion, 10))
            weight = width**1.25 * (0.25 + 0.75 * u / (share @ u))
        scores.append(ratio + np.log(weight))
    scores = np.hstack(scores)
    own = scores[(labels == label).all(axis=1)][0]
    raw = np.array([(scores[:, own <= at + 1e-7].max(axis=1) >= at - 1e-7).mean() for at in own])
    return np.array([raw[own >= at - 1e-7].max() for at in own])


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
@pytest.mark.parametrize("design", ["equal", "unequal", "blocks", "pairs"])
def test_two_samples_agree_with_the_naive_step_down(design, alternative):
    n_first = {"equal": 4, "unequal": 3, "blocks": 6, "pairs": 6}[design]
    a = trials(1, n_first, (0.2, 0.3, 3))
    b = trials(2, 4 if design == "equal" else 5 if design == "unequal" else 6, (0.6, 0.9, 2))
    block, options = np.zeros(len(a) + len(b), int), {"paired": design == "pairs"}
    if design == "pairs":
        block = np.tile(np.arange(6), 2)
    if design == "blocks":
        block = np.array([0, 0, 0, 0, 1, 1, 0, 0, 1, 1, 1, 1])
        options["blocks"] = [block[:6], block[6:]]
    result = ct.two_sample_test(a, b, alternative=alternative, **COMPARISON, **options)
    assert result.windows[-1] == 1
    np.testing.assert_allclose(result.to_frame()["alr"], naive_adjusted([a, b], block, result))


@pytest.mark.parametrize("blocks", [None, [[0, 1], [0, 0, 1], [0, 1]]])
def test_three_samples_agree_with_the_naive_step_down(blocks):
    samples = [trials(1, 2), trials(2, 3, (0.2, 0.4, 6)), trials(3, 2)]
    result = ct.k_sample_test(samples, blocks=blocks, **COMPARISON)
    block = np.concatenate(blocks) if blocks else np.zeros(7, int)
    np.testing.assert_allclose(result.to_frame()["alr"], naive_adjusted(samples, block, result))


def test_the_average_ratio_agrees_with_a_direct_count():
    rng, size = np.random.default_rng(1), 40
    grid = Grid.of(origin=0.5, domain=1, windows=[0.125, 0.5], step=0)
    pilot, data = rng.uniform(0, 1.5, (9, size)), rng.uniform(0.3, 1.5, size)

    def half_deviances(sample, width):
        starts = 0.5 + np.arange(0, 1 - width + 1e-9, width / 4)[:, None]
        count, mean = ((sample > starts) & (sample <= starts + width)).sum(axis=1), width / 1.5
        total = len(sample)
        return rel_entr(count, total * mean) + rel_entr(total - count, total * (1 - mean))

    def mean_ratio(sample, width):
        dispersion = 2 * np.mean([half_deviances(one, width) for one in pilot])
        return np.exp(0.7 * half_deviances(sample, width) / dispersion).mean()

    def naive(sample):
        return np.mean([mean_ratio(sample, width) for width in (0.125, 0.5, 1)])

    average = AverageRatio(grid, size, [pilot[:4], pilot[4:]])
    assert average.of(np.append(data, [0.6, 0.7])[None]) == pytest.approx([naive(data)])


def test_the_joint_pvalue_is_valid_whichever_resample_is_the_data():
    averages, maxima = np.random.default_rng(1).integers(0, 150, (2, 200)).astype(float)
    pvalues = np.array([joint_pvalue(*np.roll([averages, maxima], at, 1)) for at in range(200)])
    assert all((pvalues <= level).mean() <= level for level in pvalues)
    assert pvalues.min() <= 0.02


@pytest.mark.slow
def test_against_a_baseline_the_findings_are_those_of_maxt_if_the_global_test_rejects():
    outcomes = set()
    for seed in range(25):
        sample = trials(seed, 30, (0.1, 0.7, 1.3), start=-0.5)
        result = ct.baseline_test(sample, **BASELINE | {"procedures": ["alr", "maxt"]})
        frame = result.to_frame()
        np.testing.assert_array_equal(frame["alr"], np.maximum(frame["maxt"], result.pvalue))
        is_unplaced = result.pvalue <= 0.05 < frame["alr"].min()
        assert ("a signal too weak to place" in str(result).splitlines()[0]) == is_unplaced
        outcomes.add(is_unplaced)
    assert outcomes == {True, False}
    alone = ct.baseline_test(sample, **BASELINE | {"procedures": "maxt"})
    np.testing.assert_array_equal(alone.to_frame()["maxt"], frame["maxt"])


def test_the_average_does_not_hide_a_very_brief_response():
    sample = trials(1, 40, (0.3, 0.3005, 0.3), start=-0.5)
    result = ct.baseline_test(sample, **BASELINE, window=[0.001, 0.1, 0.5])
    assert (result.summary()["start"] < 0.3005).tolist() == [True]


def test_a_huge_difference_does_not_hide_a_smaller_one():
    a = trials(1, 30, (0.05, 0.55, 200), (0.8, 0.85, 1.5))
    found = ct.two_sample_test(a, trials(2, 30), **COMPARISON).regions()
    assert (found["start"] < 0.3).any()
    assert (found["start"] > 0.7).any()


@pytest.mark.parametrize("shape", [{"circular": True}, {"exclude": [(0.5, 0.6)]}])
def test_a_difference_is_found_on_a_circle_and_beside_a_gap(shape):
    a, b = trials(1, 30, (0.2, 0.3, 2)), trials(2, 30)
    one, two = (ct.two_sample_test(a, b, **COMPARISON, **shape, workers=n) for n in (1, 2))
    assert one.summary()["peak"].between(0.2, 0.3).tolist() == [True]
    assert one.to_frame().equals(two.to_frame())


def test_trials_that_are_identical_or_nearly_empty_give_no_finding():
    same, nearly_empty = [np.array([0.2, 0.5, 0.7])] * 8, [np.array([0.4]), *[np.array([])] * 7]
    assert ct.two_sample_test(same, same, **COMPARISON).pvalue == 1
    assert ct.two_sample_test(nearly_empty, [np.array([])] * 8, **COMPARISON).pvalue == 1
    assert ct.baseline_test([np.array([-0.2]), *nearly_empty], **BASELINE).pvalue > 0.1


@pytest.mark.slow
@pytest.mark.parametrize("case", ["none-bursty", "rounded", "strong-gain"])
def test_the_level_holds(case):
    n_runs, alpha, n_false = 150, 0.2, 0
    for seed in range(n_runs):
        draw = partial(responses, np.random.default_rng(seed), theta=1, trials=12)
        options = {"rng": seed, "n_resamples": 49, "alpha": alpha}
        if case == "strong-gain":
            data = draw("two-sample", 150, response=case)
            frame = ct.two_sample_test(*data.samples, **COMPARISON | options).to_frame()
            reach = frame["window"] / 2
            is_null = (frame["start"] - reach > 0.3) | (frame["end"] + reach < 0.1)
            n_false += frame["alr"][is_null].min() <= alpha
            continue
        (sample,) = draw("baseline", 600, response=case.replace("rounded", "none")).samples
        if case == "rounded":
            sample = [np.ceil(one * 50) / 50 for one in sample]
        n_false += ct.baseline_test(sample, **BASELINE | options).pvalue <= alpha
    assert n_false / n_runs <= alpha + 3 * np.sqrt(alpha * (1 - alpha) / n_runs)


def test_a_screen_keeps_a_unit_whose_response_cannot_be_placed():
    units = {seed: trials(seed, 30, (0.1, 0.7, 1.3), start=-0.5) for seed in range(12)}
    found = ct.screen(ct.baseline_test, units, **BASELINE, workers=1)
    selected = found.to_frame().query("selected")
    assert 0 < selected["onset"].isna().sum() < len(selected)
    assert f"In {selected['onset'].isna().sum()} unit" in str(found)
    assert found.plot().axes


def test_maxt_on_trials_suggests_alr_only_where_it_applies():
    a, b, maxt = trials(1, 8, start=-0.5), trials(2, 8), {"procedures": "maxt"}
    compare = partial(ct.two_sample_test, b, trials(3, 8), **COMPARISON)
    respond = partial(ct.baseline_test, a, **BASELINE)
    hint = "procedures='alr'"
    assert hint in str(compare(**maxt))
    assert hint in str(respond(**maxt))
    assert hint in str(ct.screen(ct.baseline_test, {"a": a}, **BASELINE | maxt))
    for other in compare(), compare(**maxt, resample="events"), respond(**maxt, alternative="less"):
        assert hint not in str(other)


def test_one_error_says_where_alr_does_not_apply():
    a, b = trials(1, 8), trials(2, 8)
    edges = np.linspace(-0.5, 1, 16)
    counts = [ct.Counts(edges, np.full(15, 3 + trial)) for trial in range(4)]
    calls = [
        partial(ct.two_sample_test, a, b, **COMPARISON, resample="events"),
        partial(ct.two_sample_test, a[0], b[0], **COMPARISON),
        partial(ct.two_sample_test, a, b, **COMPARISON, statistic="kernel"),
        partial(ct.two_sample_test, *counts[:2], **COMPARISON | {"domain": (-0.5, 1)}),
        partial(ct.baseline_test, counts[0], **BASELINE),
        partial(ct.baseline_test, trials(1, 8, start=-0.5), **BASELINE, alternative="greater"),
    ]
    for call in calls:
        with pytest.raises(ValueError, match="alr needs event times"):
            call()
    with pytest.raises(ValueError, match="no procedure 'alr'"):
        ct.homogeneity_test(a, **COMPARISON)
