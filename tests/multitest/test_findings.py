"""`summary()`: one row for each change, with its ends, its rates and a bound."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats

import contest_lib as ct

pytestmark = pytest.mark.filterwarnings("error", "ignore::contest_lib.ContestWarning")

COLUMNS = ["direction", "start", "end", "onset", "offset", "peak", "rate", "expected_rate"]
COLUMNS += ["fold_change", "fold_bound", "adjusted_pvalue", "observed", "expected", "excess"]
COLUMNS += ["excess_low", "excess_high", "failed_checks"]
QUICK = {"domain": (0, 100), "procedures": "maxt", "n_resamples": 199, "rng": 1}


def poisson(rng, rate, changes=()):
    """On (0, 100), with the rate multiplied in each (start, end, fold)."""
    most = max([1, *(fold for *_, fold in changes)])
    events = rng.uniform(0, 100, rng.poisson(100 * rate * most))
    fold = np.ones(len(events))
    for start, end, own in changes:
        fold[(events - start) % 100 < end - start] = own
    return np.sort(events[rng.uniform(0, most, len(events)) < fold])


@pytest.mark.parametrize("window", [2, "auto"])
@pytest.mark.parametrize(
    "changes",
    [
        [(40, 100, 1.6)],
        [(20, 24, 3), (60, 64, 3)],
        [(20, 25, 3), (25, 45, 0.3)],
    ],
)
def test_one_row_for_each_change(changes, window):
    events = poisson(np.random.default_rng(2), 40, changes)
    result = ct.homogeneity_test(
        events, window=window, rate=40, alternative="two-sided", alpha=0.01, **QUICK
    )
    found, (start, end, fold) = result.summary(), np.transpose(changes)
    assert list(found) == COLUMNS
    assert list(found.direction) == ["excess" if one > 1 else "deficit" for one in fold]
    np.testing.assert_allclose(found[["onset", "offset"]].T, [start, end], atol=1)
    np.testing.assert_allclose(found.fold_change, fold, rtol=0.15)
    np.testing.assert_allclose(found.expected_rate, 40)
    assert (np.log(found.fold_bound) / np.log(fold)).between(0.3, 1).all()


def test_weak_regions_far_apart_stay_apart():
    changes = [(start, start + 1, 2.2) for start in range(5, 100, 12)]
    events = poisson(np.random.default_rng(1), 30, changes)
    assert len(ct.homogeneity_test(events, window=1, rate=30, **QUICK).summary()) == len(changes)


def test_hot_spots_stay_apart_when_the_gap_holds_no_event():
    first = np.r_[np.linspace(20, 20.05, 15), 47, np.linspace(80, 80.05, 15)]
    found = ct.two_sample_test(first, [5, 95], window=0.1, **QUICK).summary()
    np.testing.assert_allclose(found[["onset", "offset"]], [[20, 20.05], [80, 80.05]])


def test_hot_spots_stay_apart_when_the_gap_is_mildly_raised():
    events = np.r_[np.linspace(40, 40.005, 6), np.linspace(41, 59, 40), np.linspace(60, 60.005, 6)]
    found = ct.homogeneity_test(events, window=0.01, **QUICK).summary()
    np.testing.assert_allclose(found[["onset", "offset"]], [[40, 40.005], [60, 60.005]])


def test_a_long_faint_change_is_one_finding():
    events = poisson(np.random.default_rng(1), 30, [(30, 70, 1.45)])
    result = ct.homogeneity_test(events, window=1, rate=30, **QUICK)
    assert len(result.regions()) > 3
    (row,) = result.summary().itertuples()
    assert (row.onset, row.offset) == pytest.approx((30, 70), abs=3)


def test_the_change_meets_every_rejected_window_and_the_bound_stays_within_the_estimate():
    """On its own, the likelihood would choose the peak and leave out the plateau."""
    cases = np.r_[np.full(20, 10), np.full(10, 30), 900, np.full(69, 10)]
    result = ct.homogeneity_test(ct.Counts(range(101), cases), window=1, rate=10, **QUICK)
    (row,) = result.summary().itertuples()
    assert row.onset <= result.onsets().latest[0] == 21
    assert (row.offset, row.peak) == (31, 30.5)
    assert row.fold_bound == row.fold_change


@pytest.mark.parametrize("fold", [0.3, 2.5])
def test_the_ends_maximise_the_likelihood_and_the_rate_is_counted_between_them(fold):
    events = poisson(np.random.default_rng(1), 8, [(30, 50, fold)])
    result = ct.homogeneity_test(events, window=8, rate=8, alternative="two-sided", **QUICK)
    (row,) = result.summary().itertuples()
    first, last = np.triu_indices(len(events), 1)
    # An excess holds the events at its ends, and a deficit lies between them.
    count, expected = last - first + (1 if fold > 1 else -1), 8 * (events[last] - events[first])
    is_fit = ((count > expected) == (fold > 1)) & (expected > 16)
    best = (special.kl_div(count, expected) * is_fit).argmax()
    assert (row.onset, row.offset) == (events[first[best]], events[last[best]])
    assert row.fold_change == pytest.approx(count[best] / expected[best])


def test_a_comparison_measures_the_first_sample_against_the_second_for_each_trial():
    rng = np.random.default_rng(1)
    first = [poisson(rng, 4, [(30, 50, 2)]) for _ in range(10)]
    second = [poisson(rng, 4) for _ in range(25)]
    (row,) = ct.two_sample_test(first, second, window=5, **QUICK).summary().itertuples()
    pooled = np.concatenate(first), np.concatenate(second)
    counts = [((own >= row.onset) & (own <= row.offset)).sum() for own in pooled]
    length = row.offset - row.onset
    assert (row.rate, row.expected_rate) == pytest.approx(np.divide(counts, [10, 25]) / length)
    assert (row.observed, row.expected) == pytest.approx((counts[0], counts[1] * 10 / 25))
    assert 1.2 < row.fold_bound < 2


def test_of_k_samples_it_names_the_one_that_stands_out():
    rng = np.random.default_rng(1)
    samples = [poisson(rng, 30, own) for own in ([], [(10, 20, 2.5)], [(60, 75, 0.2)])]
    found = ct.k_sample_test(samples, names=list("abc"), window=4, **QUICK).summary()
    assert found[["sample", "direction"]].to_numpy().tolist() == [["b", "excess"], ["c", "deficit"]]
    np.testing.assert_allclose(found.fold_change, [2.5, 0.2], rtol=0.25)


def test_a_background_leaves_the_ends_and_the_rates_in_the_datas_units():
    events = poisson(np.random.default_rng(1), 10, [(0, 50, 4), (20, 30, 10)])
    background = [0, 50, 100], [4, 1]
    result = ct.homogeneity_test(events, window=3, background=background, rate=25, **QUICK)
    (row,) = result.summary().itertuples()
    assert (row.onset, row.offset) == pytest.approx((20, 30), abs=0.3)
    assert (row.rate, row.expected_rate) == pytest.approx((100, 40), rel=0.1)


@pytest.mark.parametrize("window", [3, [1.5, 6]])
def test_a_circle_gives_the_same_findings_wherever_its_origin_is(window):
    events = poisson(np.random.default_rng(1), 20, [(10, 40, 1.8), (40, 55, 0.3)])
    options = QUICK | {"window": window, "rate": 20, "circular": True, "alternative": "two-sided"}
    tables = []
    for shift in (0, 50, 60, 75, 89):
        found = ct.homogeneity_test((events + shift) % 100, **options).summary()
        found[COLUMNS[1:6]] = (found[COLUMNS[1:6]] - shift) % 100
        tables.append(found.sort_values("onset", ignore_index=True))
    assert list(tables[0].direction) == ["excess", "deficit"]
    for table in tables[1:]:
        pd.testing.assert_frame_equal(table.drop(columns="peak"), tables[0].drop(columns="peak"))


def test_weekly_cases_have_dates_for_ends_and_a_rate_per_week():
    edges = pd.date_range("2020-01-06", periods=105, freq="7D")
    counts = ct.Counts(edges, np.where(np.arange(104) // 4 == 10, 40, 5))
    result = ct.homogeneity_test(counts, window="2w", **QUICK | {"domain": edges[[0, -1]]})
    (row,) = result.summary().itertuples()
    assert (row.onset, row.offset, row.rate_per) == (edges[40], edges[44], "week")
    assert (row.rate, row.expected_rate) == pytest.approx((40, 660 / 104))


def test_no_finding_gives_the_same_columns():
    assert list(ct.homogeneity_test([], window=2, **QUICK).summary()) == COLUMNS


@pytest.mark.slow
def test_the_bound_covers_where_the_estimate_does_not():
    overstated = []
    for seed in range(150):
        events = poisson(np.random.default_rng(seed), 10, [(20, 60, 1.5)])
        found = ct.homogeneity_test(events, window=2, rate=10, alpha=0.1, **QUICK).summary()
        overstated.append([(found[name] > 1.5).any() for name in ("fold_bound", "fold_change")])
    bound, estimate = np.mean(overstated, axis=0)
    assert bound <= 0.1 + 3 * stats.sem(overstated)[0]
    assert estimate > 0.4


@pytest.mark.slow
@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    seed=st.integers(0, 10**6),
    n_samples=st.integers(1, 3),
    window=st.sampled_from([3, 30, [2, 8, 32]]),
    procedure=st.sampled_from(["wbh", "region-bh", "maxt"]),
    form=st.sampled_from(["events", "tied", "counts", "trials"]),
    shape=st.sampled_from([{}, {"circular": True}, {"exclude": [(45, 52)]}]),
)
def test_every_region_lies_in_a_finding_that_holds_its_estimates(
    seed, n_samples, window, procedure, form, shape
):
    rng = np.random.default_rng(seed)

    def sample():
        starts, lengths = rng.uniform(0, 100, 3), rng.choice([0.01, 3, 60], 3)
        changes = zip(starts, starts + lengths, rng.choice([0, 0.4, 3, 9], 3), strict=True)
        events = poisson(rng, rng.choice([0.2, 4]), list(changes))
        return {
            "tied": np.append(events, np.full(15, rng.choice([0, 17.3, 100]))),
            "counts": ct.Counts(range(101), np.histogram(events, range(101))[0]),
            "trials": [events[one::8] for one in range(8)],
        }.get(form, events)

    samples = [sample() for _ in range(n_samples)]
    options = QUICK | shape | {"window": window, "procedures": procedure, "alpha": 0.2}
    test = [ct.homogeneity_test, ct.two_sample_test, ct.k_sample_test][n_samples - 1]
    result = test(*samples if n_samples < 3 else [samples], alternative="two-sided", **options)
    found = result.summary()
    str(result)

    def along(position):
        """From each finding's start."""
        return (position - found.start + 1e-9) % (100 + 2e-9)

    length = along(found.end)
    for region in result.regions().itertuples():
        assert (along(region.start) <= length).any()
    assert (along(found.peak) <= length + 1e-6).all()
    assert np.isfinite(found[["rate", "expected_rate", "fold_bound"]]).all(axis=None)
    sign = found.direction.map({"excess": 1, "deficit": -1}).astype(float)
    assert (sign * np.log(found.fold_bound) >= 0).all()
    assert (sign * (found.rate - found.expected_rate) > 0).all()
    assert (found.adjusted_pvalue <= 0.2).all()
    assert (sign * (found.fold_change - found.fold_bound) >= 0).all()
    assert found.excess.between(found.excess_low, found.excess_high).all()
    if n_samples < 3 and not shape:
        first = found.groupby("direction").onset.first()
        assert (first - result.onsets().set_index("direction").latest <= 1e-9).all()
