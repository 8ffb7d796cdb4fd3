"""Comparisons of trials within blocks."""

import itertools
from functools import partial

import numpy as np
import pandas as pd
import pytest

import contest_lib as ct

pytestmark = pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")
OPTIONS = {"domain": (0, 1), "window": 0.2, "procedures": "maxt", "rng": 1}
# The first sample has most of the trials of the block with the high rate.
BLOCKS = [["high"] * 24 + ["low"] * 6, ["high"] * 6 + ["low"] * 24]


def confounded(seed, fold=1.0):
    """Draw two samples. From 0.4 to 0.7 the first one's rate is multiplied by `fold`."""
    rng = np.random.default_rng(seed)

    def trial(block, own_fold):
        times = rng.random(rng.poisson(60 if block == "high" else 15))
        return times[(times < 0.4) | (times > 0.7) | (rng.random(len(times)) < own_fold)]

    return [
        [trial(one, own) for one in labels] for labels, own in zip(BLOCKS, (fold, 1), strict=False)
    ]


@pytest.mark.slow
def test_blocks_hold_the_level_under_confounding():
    assert ct.two_sample_test(*confounded(0), **OPTIONS).pvalue < 0.01
    options = OPTIONS | {"blocks": BLOCKS, "n_resamples": 99}
    found = [ct.two_sample_test(*confounded(s), **options | {"rng": s}).pvalue for s in range(150)]
    assert np.mean(np.array(found) <= 0.1) == pytest.approx(0.1, abs=3 * np.sqrt(0.09 / 150))


@pytest.mark.parametrize("procedure", ["maxt", "region-bh", "minp", "wbh"])
@pytest.mark.parametrize("n_samples", [2, 3])
def test_a_deficit_within_blocks_is_found_although_the_sample_is_higher(procedure, n_samples):
    samples, options = confounded(1, fold=0.4), OPTIONS | {"procedures": procedure}
    if n_samples == 2:
        result = ct.two_sample_test(*samples, blocks=BLOCKS, **options)
    else:
        samples.append(confounded(2)[1])
        result = ct.k_sample_test(samples, blocks=[*BLOCKS, BLOCKS[1]], **options)
    (found,) = result.summary().itertuples()
    assert found.direction == "deficit"
    assert (found.onset, found.offset, found.fold_change) == pytest.approx((0.4, 0.7, 0.4), abs=0.1)
    assert found.rate / found.expected_rate == pytest.approx(found.fold_change)
    assert 0.4 < found.fold_bound <= 1


def test_pvalues_against_full_enumeration():
    rng = np.random.default_rng(0)
    trials = [rng.random(rng.poisson(5)) for _ in range(9)]
    block = np.array([0, 0, 1, 1, 1, 0, 0, 0, 1])
    frame = ct.two_sample_test(
        trials[:5], trials[5:], blocks=[block[:5], block[5:]], **OPTIONS
    ).to_frame()
    centres = (frame["start"] + frame["end"]) / 2
    counts = np.array([[np.sum(abs(one - x) < 0.1) for one in trials] for x in centres])
    choices = (itertools.combinations(np.flatnonzero(block == b), n) for b, n in [(0, 2), (1, 3)])
    sums = np.array([counts[:, [*a, *b]].sum(axis=1) for a, b in itertools.product(*choices)])
    excess = abs(sums - sums.mean(axis=0))
    np.testing.assert_allclose(frame["statistic"], excess[0], atol=1e-4)
    np.testing.assert_allclose(frame["pvalue"], (excess >= excess[0] - 1e-9).mean(axis=0))


@pytest.mark.parametrize("alternative", ["greater", "less", None])
def test_one_block_gives_the_pvalues_of_no_blocks(alternative):
    rng = np.random.default_rng(0)
    samples = [
        [rng.random(4) for _ in range(size)] for size in ((4, 5) if alternative else (2, 2, 4))
    ]
    test = partial(ct.k_sample_test, samples)
    if alternative:
        test = partial(ct.two_sample_test, *samples, alternative=alternative)
    plain, blocked = (
        test(blocks=blocks, **OPTIONS).to_frame()
        for blocks in (None, [[0] * len(one) for one in samples])
    )
    np.testing.assert_allclose(blocked["pvalue"], plain["pvalue"])


def test_trials_that_cannot_be_compared_are_left_out_and_counted():
    a, b = confounded(0, fold=0.5)
    blocks = {"B": [*BLOCKS[1], np.nan], "A": [None, "alone", "alone", *BLOCKS[0]]}
    result = ct.two_sample_test(b[:3] + a, b + a[:1], blocks=blocks, **OPTIONS)
    assert "2 of the 64 trials" in result.notes[0]
    assert "2 trials in 1 block" in result.notes[1]
    assert "other 60" in result.notes[1]
    clean = ct.two_sample_test(a, b, blocks=BLOCKS, **OPTIONS)
    pd.testing.assert_frame_equal(result.to_frame(), clean.to_frame())


def test_counts_in_cells_take_blocks():
    edges = np.linspace(0, 1, 21)
    a, b = (
        [ct.Counts(edges, np.histogram(trial, edges)[0]) for trial in sample]
        for sample in confounded(1, fold=0.4)
    )
    result = ct.two_sample_test(a, b, blocks=[[None, *BLOCKS[0][1:]], BLOCKS[1]], **OPTIONS)
    assert list(result.summary()["direction"]) == ["deficit"]


def test_the_figure_shows_rates_within_blocks():
    figure = ct.two_sample_test(*confounded(0), blocks=BLOCKS, **OPTIONS).plot()
    first, second = (np.nanmean(curve.get_ydata()) for curve in figure.axes[1].lines)
    assert (first, second) == pytest.approx((37.5, 37.5), rel=0.1)


def test_too_few_permutations_are_reported():
    a, b = (sample[:4] for sample in confounded(0))
    result = ct.two_sample_test(a, b, blocks=[range(4), range(4)], **OPTIONS)
    assert result.attainable["maxt"] == 2 / 16
    assert "16 distinct permutations within their blocks" in " ".join(result.notes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"blocks": [[1] * 30, [2] * 30]}, "nothing is left to permute"),
        ({"blocks": [[1] * 30, [1] * 29]}, "29 values, and B has 30 trials"),
        ({"blocks": [1] * 60}, "a list for each of the samples"),
        ({"blocks": [["x"] * 30, ["X"] * 30]}, "differ only in case"),
        ({"blocks": [[None] * 30] * 2}, "missing for every trial"),
        ({"paired": True}, "cannot use `blocks` and `paired`"),
        ({"resample": "events"}, "Resampling events cannot use `blocks`"),
        ({"statistic": "kernel", "procedures": "minp"}, "no form within blocks"),
    ],
)
def test_bad_blocks(changes, message):
    with pytest.raises(ValueError, match=message):
        ct.two_sample_test(*confounded(0), **OPTIONS | {"blocks": BLOCKS} | changes)


def test_blocks_need_trials_and_a_partner_for_each_sample():
    a, b = confounded(0)
    with pytest.raises(ValueError, match="`blocks` needs trials"):
        ct.two_sample_test(a[0], b[0], blocks=[[1], [1]], **OPTIONS)
    with pytest.raises(ValueError, match="No trial of 'sample 3' shares a block"):
        ct.k_sample_test([a, b, b], blocks=[*BLOCKS, [0] * 30], **OPTIONS)
