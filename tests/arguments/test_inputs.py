"""The arrays that users bring, and the right outcome for each."""

import datetime
import subprocess
import sys
import warnings

import neo
import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import contest_lib as ct
from contest_lib.arguments.options import read_options
from contest_lib.engine.prepare import prepare
from contest_lib.methods.comparison import K_SAMPLE

pytestmark = pytest.mark.filterwarnings("error")

RNG = np.random.default_rng(0)
CLEAN = np.sort(np.r_[RNG.integers(-500, 500, 150), RNG.integers(100, 150, 40)]).astype(float)
OTHER = np.sort(RNG.uniform(-500, 500, 170))
OPTIONS = {"window": 100, "domain": (-500, 500), "rng": 1, "n_resamples": 4999}
EVERY = ["minp", "minp-stepdown", "wbh", "wby"]
NOTHING = np.empty(0)


def table(events, **options):
    return ct.homogeneity_test(events, **OPTIONS | options).to_frame()


@pytest.mark.parametrize(
    "dress",
    [
        list,
        tuple,
        lambda times: times[::-1],
        lambda times: times.astype(np.int16),
        lambda times: times.astype(np.float32),
        lambda times: times.astype(object),
        lambda times: times[:, None],
        lambda times: pd.Series(times, index=np.arange(len(times))[::-1], dtype="Int64"),
        lambda times: pd.DataFrame({"time": times}),
    ],
)
def test_any_container_gives_the_clean_result(dress):
    assert_frame_equal(table(dress(CLEAN)), table(CLEAN))


def test_the_callers_array_is_not_changed():
    shuffled = RNG.permutation(CLEAN)
    before = shuffled.copy()
    table(shuffled)
    assert (shuffled == before).all()


@pytest.mark.parametrize("two_samples", [False, True])
@pytest.mark.parametrize(("unit", "offset"), [(30_000, 0), (30, 0), (30_000, 1.7e9)])
def test_a_sampling_grid_opens_no_slivers(unit, offset, two_samples):
    ticks = np.random.default_rng(1).integers(0, 30_000, (2, 1500))

    def frame(unit, offset):
        a, b = ticks / unit + offset
        options = OPTIONS | {"window": 1500 / unit, "domain": (offset, offset + 30_000 / unit)}
        test = (
            ct.two_sample_test(a, b, **options)
            if two_samples
            else ct.homogeneity_test(a, **options)
        )
        return test.to_frame()

    exact, found = frame(1, 0), frame(unit, offset)
    assert found.statistic.tolist() == exact.statistic.tolist()
    np.testing.assert_allclose(found[["pvalue", "minp"]], exact[["pvalue", "minp"]], rtol=1e-9)


def test_coarse_rounding_is_named():
    days = np.random.default_rng(2).integers(0, 365, 80)
    with pytest.warns(ct.ContestWarning, match="steps of 1, and the window .7.5."):
        ct.two_sample_test(days[:40], days[40:], window=7.5, domain=(0, 365), procedures="wbh")
    table(days, window=7, domain=(0, 365))


@pytest.mark.parametrize("statistic", ["count", "kernel"])
@pytest.mark.parametrize("events", [[], [3.0], [NOTHING] * 5, [[3.0], [], [], [], []]])
def test_next_to_no_events(events, statistic):
    options = OPTIONS | {"statistic": statistic, "procedures": EVERY, "n_resamples": 199}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ct.ContestWarning)
        results = [
            ct.homogeneity_test(events, **options),
            ct.homogeneity_test(events, **options | {"window": "auto"}),
            ct.two_sample_test(events, events, **options),
            ct.k_sample_test([events] * 3, **options),
        ]
    for result in results:
        assert result.to_frame()[["pvalue", *EVERY]].stack().between(0.05, 1).all()
        assert result.regions().empty
        assert "no finding" in str(result)


@pytest.mark.parametrize("statistic", ["count", "kernel"])
def test_one_sample_empty(statistic):
    with pytest.warns(ct.ContestWarning, match="compare shapes with `ratio='median'`"):
        result = ct.two_sample_test([], OTHER, statistic=statistic, **OPTIONS)
    assert set(result.regions("wbh").direction) == {"deficit"}
    shapes = ct.two_sample_test([], OTHER, statistic=statistic, ratio="observed", **OPTIONS)
    assert (shapes.to_frame().pvalue == 1).all()


def test_an_empty_trial_and_an_empty_piece_count():
    a, b = [[1.0, 1.5], [1.2]] * 4, [[8.0]] * 8
    options = {"window": 2, "domain": (0, 10), "alternative": "greater", "rng": 1}
    assert ct.two_sample_test(a, b, **options).to_frame().statistic.max() == 1.5
    assert ct.two_sample_test(a + [[]] * 4, b, **options).to_frame().statistic.max() == 1
    frame = table({"a": [0.0]}, domain={"a": (-500, 500), "b": (0, 1000)})
    assert frame.pvalue.min() == pytest.approx(100 / 2000)
    assert list(frame.piece.unique()) == ["a", "b"]


def test_a_short_piece_is_left_out_with_a_notice():
    with pytest.warns(ct.ContestWarning, match="Left out.*'chrM'"):
        frame = table({"chrM": [5], "1": CLEAN}, domain={"chrM": (0, 16), "1": (-500, 500)})
    assert_frame_equal(frame.drop(columns="piece"), table(CLEAN))


@pytest.mark.parametrize(
    ("events", "options", "message"),
    [
        ([1, np.nan], {}, "NaN.*nan, at index 1"),
        ([1, np.inf], {}, "inf, at index 1"),
        ([1, None], {}, "missing"),
        ([1, 700, 900], {}, "2 of the 3 events.*from 700 to 900.*crop"),
        (["1", "2"], {}, "not numbers"),
        ([True, False], {}, "not numbers"),
        (np.ones((3, 2)), {}, r"shape \(3, 2\)"),
        (np.ma.array([1, 2], mask=[0, 1]), {}, "masked"),
        (neo.SpikeTrain([1, 2], units="ms", t_stop=9), {}, "0 to 0.009 s"),
        ([neo.SpikeTrain([1], units="s", t_stop=9)] * 2, {}, "not observed throughout"),
        (neo.SpikeTrain([1, 2], units="ms", t_stop=9).times, {}, "carries units"),
        (np.array([1, 2], "timedelta64[s]"), {}, "not numbers"),
        (np.array(["2020-01-01"], "datetime64[D]"), {}, "holds dates"),
        ({"a": [1]}, {}, "mapping"),
        ({"1": [1]}, {"domain": {"chr1": (0, 500)}, "crop": True}, "'1'.*'chr1'"),
        ([1], {"window": 0}, "`window` must be greater than 0, not 0"),
        ([1], {"window": 1000}, r"window \(1000\) must be shorter"),
        ([1], {"window": []}, "empty"),
        ([1], {"window": "wide"}, "'wide'"),
        ([1.7e9], {"window": 1e-6, "domain": (1.7e9, 1.8e9)}, "rounding"),
        ([1], {"domain": (10, 0)}, "from 10 to 0"),
        ([1], {"domain": None}, r"\(start, end\)"),
        ([1], {"alpha": 5}, "not 5"),
        ([1], {"rate": -1}, "rate.*-1"),
        ([1], {"n_resamples": 0.5}, "n_resamples.*0.5"),
        ([1], {"rng": -3}, "-3"),
        ([1], {"workers": 0}, "workers"),
        ([1], {"procedures": ["bh"]}, "'wbh'.*not 'bh'"),
        ([1], {"statistic": "Kernel"}, "not 'Kernel'"),
        ([1], {"bandwidth": 3}, "no bandwidth"),
        ([1], {"statistic": "kernel-printed", "alternative": "less"}, "no form"),
        ([1], {"resample": "trials"}, "needs trials"),
        ([[1], [2]], {"rate": 1}, "resample='events'"),
        (CLEAN, {"n_resamples": 10**10}, "GB of memory.*Lower `n_resamples`"),
        (np.zeros(10**5), {"statistic": "kernel"}, "hours.*Lower `n_resamples`"),
    ],
)
def test_refusals_name_the_cause(events, options, message):
    with pytest.raises(ValueError, match=message):
        table(events, **options)


@pytest.mark.parametrize(("statistic", "n_resamples"), [("count", 5 * 10**6), ("kernel", 10**6)])
def test_the_limit_on_time_allows_for_the_number_of_samples(statistic, n_resamples):
    def ask(n_samples):
        events = np.linspace(0, 1, 40_000).reshape(n_samples, -1)
        samples = {str(name): sample for name, sample in enumerate(events)}
        method = {"statistic": statistic, "alternative": "two-sided", "procedures": "minp"}
        return prepare(
            K_SAMPLE,
            samples,
            read_options(window=0.05, domain=(0, 1), n_resamples=n_resamples, **method),
        )

    assert ask(4).null.scan.n_resamples == n_resamples
    with pytest.raises(ValueError, match="hours"):
        ask(40)


def test_crop_says_how_many():
    with pytest.warns(ct.ContestWarning, match="2 of the 192 events.*dropped"):
        assert_frame_equal(table(np.r_[CLEAN, 600, -700], crop=True), table(CLEAN))


@pytest.mark.parametrize("statistic", ["count", "kernel"])
@pytest.mark.parametrize("null", ["equal", "observed", "trials"])
def test_swapping_the_samples_reverses_only_the_directions(statistic, null):
    a, b = np.r_[OTHER[::2], CLEAN[80:], 110 + np.arange(30)], np.r_[OTHER[1::2], CLEAN[:80]]
    if null == "trials":
        a, b = [a[i::9] for i in range(9)], [b[i::9] for i in range(9)]
    options = OPTIONS | {"statistic": statistic, "ratio": null if null == "observed" else None}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ct.ContestWarning)
        one, other = ct.two_sample_test(a, b, **options), ct.two_sample_test(b, a, **options)
    columns = ["pvalue", "minp", "wbh"]
    assert_frame_equal(one.to_frame()[columns], other.to_frame()[columns])
    reverse = {"excess": "deficit", "deficit": "excess", "mixed": "mixed"}
    assert len(one.regions("wbh"))
    assert one.regions("wbh").direction.map(reverse).equals(other.regions("wbh").direction)


def test_the_number_of_resamples_that_the_warning_names_is_enough():
    options = OPTIONS | {"statistic": "kernel", "window": 50}
    with pytest.warns(ct.ContestWarning, match="minp cannot reject.*Too few resamples") as caught:
        too_few = ct.two_sample_test(CLEAN, OTHER, **options | {"n_resamples": 199})
    assert too_few.attainable["minp"] > 0.05
    needed = int(str(caught[0].message).split()[-1].rstrip("."))
    enough = ct.two_sample_test(CLEAN, OTHER, **options | {"n_resamples": needed})
    assert enough.attainable["minp"] <= 0.05
    with pytest.warns(ct.ContestWarning, match="cannot reject at alpha = 1e-05"):
        enough.regions(alpha=1e-5)


def test_too_few_resamples_blind_the_narrowest_window_first():
    options = OPTIONS | {"statistic": "kernel", "window": [20, 320], "n_resamples": 999}
    middle = np.mean(OPTIONS["domain"])
    crowded = np.r_[CLEAN, np.linspace(middle - 5, middle + 5, 100)]
    with pytest.warns(ct.ContestWarning) as caught:
        frame = ct.two_sample_test(crowded, OTHER, **options).to_frame()
    assert any("minp cannot reject the narrowest window" in str(one.message) for one in caught)
    least = frame.groupby("window").minp.min()
    assert least[320] <= 0.05 < least[20]


def test_few_trials_are_enumerated_and_called_too_few():
    a, b = [[1.0, 1.1, 1.2]] * 3, [[]] * 3
    with pytest.warns(ct.ContestWarning, match=r"Too few trials: about \d+ are needed"):
        result = ct.two_sample_test(a, b, window=2, domain=(0, 10))
    assert result.n_resamples == 19
    assert result.to_frame().pvalue.min() == 2 / 20


def test_too_few_trials_to_shift():
    with pytest.warns(ct.ContestWarning, match="Too few trials: with 2.*about 3 are needed"):
        assert table([[1.0] * 30] * 2).minp.min() > 0.05
    assert table([[1.0] * 30] * 3).minp.min() <= 0.05


def test_only_bursty_trials_are_called_over_dispersed():
    rng = np.random.default_rng(3)
    poisson = [rng.uniform(-500, 500, rng.poisson(60)) for _ in range(20)]
    table(poisson, resample="events")
    bursty = [np.repeat(trial[:20], 3) for trial in poisson]
    table(bursty)
    with pytest.warns(ct.ContestWarning, match="over-dispersed"):
        table(bursty, resample="events")


@pytest.mark.parametrize("zone", [None, "Asia/Tokyo"])
@pytest.mark.parametrize("window", ["100d", datetime.timedelta(100), np.timedelta64(2400, "h")])
def test_dates_are_converted_and_reported_as_dates(window, zone):
    origin, day = pd.Timestamp("2020-01-01", tz=zone), pd.Timedelta(days=1)
    dates = pd.Series(origin + CLEAN * day)
    domain = origin - 500 * day, origin + 500 * day
    found = ct.homogeneity_test(dates, **OPTIONS | {"window": window, "domain": domain}).regions()
    plain = ct.homogeneity_test(CLEAN, **OPTIONS).regions()
    assert len(plain)
    assert ((found.start - origin) / day).tolist() == plain.start.tolist()
    with pytest.raises(ValueError, match="duration"):
        table(dates, window=100, domain=domain)


@pytest.mark.slow
@pytest.mark.parametrize("statistic", ["count", "kernel"])
def test_the_recorded_seed_repeats_the_run_on_any_number_of_workers(statistic):
    options = OPTIONS | {"statistic": statistic, "procedures": EVERY, "n_resamples": 1999}
    big = np.random.default_rng(4).uniform(-500, 500, (2, 2500))
    for test, samples, window in [(ct.homogeneity_test, [OTHER], 50), (ct.two_sample_test, big, 5)]:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ct.ContestWarning)
            first = test(*samples, **options | {"rng": np.random.default_rng(5), "window": window})
            again = test(*samples, **options | {"rng": first.seed, "window": window}, workers=3)
        assert_frame_equal(first.to_frame(), again.to_frame(), check_exact=True)


@pytest.mark.slow
@pytest.mark.parametrize("module", ["contest_lib", "contest_lib.study.run.replicate"])
def test_importing_leaves_the_large_libraries_until_they_are_used(module):
    large = {"snakemake", "matplotlib", "scipy.stats", "scipy.optimize"}
    code = f"import sys, {module}; sys.exit(sorted({large} & set(sys.modules)) or None)"
    subprocess.run([sys.executable, "-c", code], check=True)
