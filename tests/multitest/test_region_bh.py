"""region-bh against a brute-force count of regions, and the formula against simulation."""

import numpy as np
import pytest
from scipy import stats

import contest_lib as ct
from contest_lib.multitest import expected_regions
from contest_lib.study.designs.many_regions import many_regions

pytestmark = pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")

PIECES = {"a": (0, 30), "b": (100, 120)}


def draw(seed):
    """Two samples on two pieces, with bumps in each, one of them across a piece's end."""
    rng, samples = np.random.default_rng(seed), ({}, {})
    for piece, (low, high) in PIECES.items():
        for sample in samples:
            bumps = np.append(rng.uniform(0, high - low, 3), -0.5)
            extra = np.repeat(bumps, 24) + rng.uniform(0, 1, 96)
            flat = rng.uniform(0, high - low, 6 * (high - low))
            sample[piece] = low + np.append(flat, extra) % (high - low)
    return samples


def count(events, piece, start, end):
    low, high = PIECES[piece]
    copies = np.add.outer([low - high, 0, high - low], events[piece])
    return np.count_nonzero((copies > start) & (copies <= end))


def with_copies(rows, circular):
    """(piece, sign, start, end) of the windows, and on a circle of their copies."""
    shifts = [0, -1, 1] if circular else [0]
    return [
        (piece, sign, start + shift * np.ptp(PIECES[piece]), end + shift * np.ptp(PIECES[piece]))
        for piece, sign, start, end in rows
        for shift in shifts
    ]


def naive_regions(rows, circular):
    """Windows that no window of their direction reaches from the left."""
    others = with_copies(rows, circular)
    return sum(
        not any(one[:2] == row[:2] and one[2] < row[2] <= one[3] + 1e-9 for one in others)
        for row in rows
    )


def is_separate(row, stronger, samples, circular):
    piece, _, start, end = row
    others = [one for one in with_copies(stronger, circular) if one[:2] == row[:2]]
    if any(one[2] <= end and start <= one[3] for one in others):
        return False
    first, second = (count(events, piece, start, end) for events in samples)
    r = np.sqrt((first + 0.5) / (second + 0.5))
    before = [(one[3], start) for one in others if one[3] < start]
    after = [(end, one[2]) for one in others if one[2] > end]
    for gap in (max(before, default=None), min(after, default=None)):
        if gap:
            k, m = (count(events, piece, *gap) for events in samples)
            if stats.binom.logpmf(k, k + m, r / (1 + r)) - stats.binom.logpmf(k, k + m, 0.5) > -2:
                return False
    return True


@pytest.mark.slow
@pytest.mark.parametrize("circular", [False, True])
@pytest.mark.parametrize("window", [1, [0.5, 1]])
def test_it_is_the_step_up_over_a_brute_force_count(window, circular):
    samples = draw(3)
    result = ct.two_sample_test(
        *samples,
        window=window,
        domain=PIECES,
        circular=circular,
        procedures=["region-bh", "minp"],
        n_resamples=999,
        rng=1,
    )
    frame = result.to_frame().assign(level=lambda table: -np.log1p(-table.minp.clip(0, 0.9999)))
    frame["window"] = frame.get("window", 1)
    frame = frame[frame.level < 2].sort_values(["level", "pvalue"], kind="stable")
    rows = []
    for one in frame.itertuples():
        half, centre = one.window / 2, (one.start + one.end) / 2
        first, second = (count(own, one.piece, centre - half, centre + half) for own in samples)
        rows.append((one.piece, np.sign(first - second), one.start - half, one.end + half))
    separate = np.cumsum(
        [is_separate(row, rows[:at], samples, circular) for at, row in enumerate(rows)]
    )
    ratios = {}
    for level in frame.level.unique():
        size = np.count_nonzero(frame.level <= level)
        by_width = (
            [row for row, own in zip(rows[:size], frame.window, strict=False) if own == width]
            for width in result.windows
        )
        regions = max(naive_regions(own, circular) for own in by_width)
        ratios[level] = level / max(min(regions, separate[size - 1]), 1)
    expected = np.array([min(q for t, q in ratios.items() if t >= level) for level in frame.level])
    # Looser thresholds than those counted here could lower only the larger values.
    small = expected < 0.08
    assert separate[-1] >= 5
    assert np.count_nonzero(small) > 50
    np.testing.assert_allclose(frame["region-bh"][small], expected[small])


@pytest.mark.parametrize(("n_samples", "cells"), [(1, 1), (1, 10), (3, 10)])
def test_the_formula_is_near_the_resampled_number_of_regions(n_samples, cells):
    rng = np.random.default_rng(1)
    means = np.where(np.arange(600) // cells % 7 == 0, 400 * (1 + 0.12 / np.sqrt(cells)), 400)
    counts = [
        ct.Counts(range(601), rng.poisson(means if not one else 400, 600)) for one in range(3)
    ]
    options = {"window": cells, "domain": (0, 600), "procedures": "minp", "n_resamples": 1999}
    if n_samples == 1:
        result = ct.homogeneity_test(counts[0], rate=400, rng=1, **options)
    else:
        result = ct.k_sample_test(counts, rng=1, **options)
    evidence = result._solution.evidence
    resampled = result.to_frame().minp.to_numpy()
    resolved = (resampled > 0.05) & (resampled < 0.8)
    ratio = expected_regions.by_formula(evidence)[resolved] / -np.log1p(-resampled[resolved])
    assert len(ratio) >= 3
    assert 0.85 < ratio.min() <= ratio.max() < 1.35


def test_hundreds_of_regions_are_counted_beyond_what_the_resamples_resolve():
    rng = np.random.default_rng(1)
    means = np.where(np.arange(20_000) % 20 == 0, 135, 100)
    counts = ct.Counts(range(20_001), rng.poisson(means))
    result = ct.homogeneity_test(
        counts,
        window=1,
        domain=(0, 20_000),
        rate=100,
        procedures="region-bh",
        n_resamples=99,
        rng=1,
    )
    is_true = result.regions().eval("(end - 1) // 20 * 20 >= start")
    assert is_true.sum() > 600
    assert 1 - is_true.mean() < 0.05 + 3 * np.sqrt(0.05 / len(is_true))


@pytest.mark.slow
def test_one_long_region_pays_for_no_false_ones_and_wbh_says_that_it_does():
    shares, warned = {"region-bh": [], "wbh": []}, []
    for seed in range(40):
        drawn = many_regions(
            np.random.default_rng(seed), "replicate", 6000, 1, "long", "replicates"
        )
        groups = dict(zip("AB", drawn.samples, strict=True))
        result = ct.replicate_test(
            groups, window=0.005, domain=(0, 1), procedures=list(shares), alpha=0.1
        )
        ((start, end),) = drawn.signal
        for name, found in shares.items():
            regions = result.regions(name)
            found.append(((regions.end < start) | (regions.start > end)).mean())
        warned.append(any("would not be found by region-bh" in note for note in result.notes))
    assert np.mean(shares["region-bh"]) <= 0.1 + 3 * stats.sem(shares["region-bh"])
    assert np.mean(shares["wbh"]) > 0.6
    assert np.mean(warned) > 0.9


def test_wbh_does_not_warn_of_regions_that_stand():
    events = np.append(np.linspace(0, 30, 600), np.repeat([5, 15, 25], 60))
    result = ct.homogeneity_test(events, window=1, domain=(0, 30), rate=20, procedures="wbh")
    assert len(result.regions()) == 3
    assert not [note for note in result.notes if "region-bh" in note]


def replicate_groups(seed, nu, theta, pattern):
    drawn = many_regions(np.random.default_rng(seed), "replicate", nu, theta, pattern, "replicates")
    return dict(zip("AB", drawn.samples, strict=True))


@pytest.mark.slow
def test_the_replicate_test_holds_the_family_wise_error():
    rejected = []
    for seed in range(300):
        groups = replicate_groups(seed, 3000, 0, "none")
        result = ct.replicate_test(groups, window=0.02, domain=(0, 1), procedures="minp")
        rejected.append(result.pvalue <= 0.1)
    assert 0.02 < np.mean(rejected) <= 0.1 + 3 * np.sqrt(0.09 / len(rejected))
    assert "any false finding" in result.guarantee()
    assert "approximately" in result.guarantee()


@pytest.mark.slow
def test_signal_that_moves_the_median_depths_makes_no_false_regions():
    """A fifth of the domain holds an excess, so elsewhere the first group looks too low."""
    shares = []
    for seed in range(60):
        groups = replicate_groups(seed, 12000, 1, "both")
        result = ct.replicate_test(groups, window=0.005, domain=(0, 1), procedures="region-bh")
        shares.append((result.regions(alpha=0.1).direction == "deficit").mean())
    assert np.mean(shares) <= 0.05 + 3 * stats.sem(shares)


def test_a_shift_everywhere_is_signal_when_the_depths_are_given():
    rng = np.random.default_rng(1)
    groups = {name: list(rng.random((3, size))) for name, size in (("A", 4400), ("B", 4000))}
    result = ct.replicate_test(groups, window=0.01, domain=(0, 1), ratio=[1] * 6, procedures="minp")
    evidence = result._solution.evidence
    np.testing.assert_array_equal(evidence.score, evidence.pvalue)
