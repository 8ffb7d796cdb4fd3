"""Domains with stretches that were not observed, and domains with no ends."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import contest_lib as ct
from contest_lib.data.domain import Domain
from contest_lib.resampling.circles import PeriodicPositions
from contest_lib.resampling.positions import UniformPositions

pytestmark = pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")

CLOCK = {"domain": (0, 24), "circular": True, "rng": 1}


def around_midnight(seed, flat=200, peak=80):
    rng = np.random.default_rng(seed)
    return np.append(rng.uniform(0, 24, flat), rng.uniform(-0.5, 0.5, peak) % 24)


def in_window(events, centres, width, length=24):
    return (np.abs((events - centres[:, None] + length / 2) % length - length / 2) < width / 2).sum(
        1
    )


def at(frame, centres, column):
    return frame[column].to_numpy()[np.searchsorted(frame.start, centres, "right") - 1]


def test_a_gap_is_the_same_as_two_pieces():
    events = np.random.default_rng(1).uniform(0, 100, 300)
    options = {"window": 5, "n_resamples": 99, "rng": 1}
    cut = ct.homogeneity_test(events, domain=(0, 100), exclude=[(30, 40), (35, 45)], **options)
    pieces = {"a": events[events < 30], "b": events[events >= 45]}
    given = ct.homogeneity_test(pieces, domain={"a": (0, 30), "b": (45, 100)}, **options)
    pd.testing.assert_frame_equal(cut.to_frame(), given.to_frame().drop(columns="piece"))
    assert cut.notes[0].startswith(f"{np.sum((events >= 30) & (events < 45))} of the 300 events")


def test_gaps_on_named_pieces_keep_the_names_and_the_background():
    rng = np.random.default_rng(1)
    events = {
        "x": np.r_[rng.uniform(0, 3, 60), rng.uniform(8, 10, 80)],
        "y": rng.uniform(0, 5, 100),
    }
    events["x"] = np.append(events["x"], rng.uniform(9, 9.2, 60))
    result = ct.homogeneity_test(
        events,
        **{"window": 0.5, "domain": {"x": (0, 10), "y": (0, 5)}, "procedures": "wbh"},
        exclude={"x": [(3, 8), (0.1, 0.11)]},
        background={"x": ([0, 8, 10], [1, 2]), "y": ([0, 5], [1])},
    )
    (found,) = result.regions().itertuples()
    assert found.piece == "x"
    assert 8.5 < found.start < 9
    assert 9.2 < found.end < 9.7
    assert any("parts of 'x' (1 of 4 pieces)" in note for note in result.notes)


@pytest.mark.parametrize(
    ("exclude", "message"),
    [
        ((3, 4), "Give a list of intervals"),
        ([(4, 3)], "start must come first"),
        ([(-1, 11)], "covers the whole domain"),
        ({"x": [(3, 4)]}, "no named pieces"),
        ([(3, np.nan)], "Each end in exclude"),
    ],
)
def test_gaps_that_make_no_sense_are_refused(exclude, message):
    with pytest.raises(ValueError, match=message):
        ct.homogeneity_test([1.0, 2.5], window=1, domain=(0, 10), exclude=exclude)


def test_every_centre_of_a_circle_has_its_exact_pvalue():
    events, centres = around_midnight(1), np.random.default_rng(2).uniform(0, 24, 500)
    frame = ct.homogeneity_test(events, window=(1, 5), n_resamples=99, **CLOCK).to_frame()
    for width, own in frame.groupby("window"):
        assert (own.end - own.start).sum() == pytest.approx(24)
        exact = stats.binom.sf(in_window(events, centres, width) - 1, len(events), width / 24)
        np.testing.assert_allclose(at(own, centres, "pvalue"), exact, rtol=1e-8)


def test_a_resample_of_circles_repeats_each_round_its_own():
    circles = Domain(np.array([0.0, 5.0]), np.array([3.0, 12.0]), circular=True)
    scheme = UniformPositions(10, 30, known_rate=False)
    plain, cuts = scheme.samples(np.random.default_rng(1), 4)
    shifted, offsets = PeriodicPositions(scheme, circles, 2).samples(np.random.default_rng(1), 4)
    for one, found in zip(
        np.split(plain, cuts[1:-1]), np.split(shifted, offsets[1:-1]), strict=True
    ):
        first = np.add.outer([-3, 0, 3], one[one < 3] + 1).ravel()
        second = np.add.outer([-7, 0, 7], one[one >= 3] - 2).ravel()
        wanted = np.r_[first[(first >= 0) & (first < 5)], 5 + second[(second >= 0) & (second < 9)]]
        np.testing.assert_allclose(found, wanted)


@pytest.mark.parametrize("statistic", ["count", "kernel"])
def test_turning_a_circle_of_trials_turns_every_adjusted_pvalue(statistic):
    trials = [around_midnight(seed, 10, 4 * (seed < 4)) for seed in range(8)]
    procedures = ["minp-stepdown", "wbh", *["maxt"] * (statistic == "count")]
    centres, found = np.random.default_rng(2).uniform(0, 24, 200), []
    for shift in (0, 9):
        shifted = [(trial + shift) % 24 for trial in trials]
        frame = ct.two_sample_test(
            shifted[:4], shifted[4:], window=3, statistic=statistic, procedures=procedures, **CLOCK
        ).to_frame()
        found.append([at(frame, (centres + shift) % 24, name) for name in ("pvalue", *procedures)])
    np.testing.assert_allclose(*found)


@pytest.mark.parametrize("kind", ["windows", "centres", "points"])
@pytest.mark.parametrize("binned", [False, True])
def test_a_region_crosses_the_origin(kind, binned):
    events, edges = around_midnight(1, 200, 200), np.arange(97) / 4
    sample = ct.Counts(edges, np.histogram(events, edges)[0]) if binned else events
    result = ct.homogeneity_test(sample, window=1, n_resamples=199, **CLOCK)
    (found,) = result.regions(kind=kind).itertuples()
    assert 22 < found.start < 24
    assert 0 < found.end < 2
    if kind != "centres":
        assert found.observed == np.sum((events > found.start) | (events <= found.end))
        assert found.expected == pytest.approx(400 * (found.end - found.start + 24) / 24)


@pytest.mark.parametrize("kind", ["windows", "centres", "points"])
def test_a_region_may_be_the_whole_circle(kind):
    result = ct.homogeneity_test(around_midnight(1), window=6, rate=1, procedures="wbh", **CLOCK)
    columns = ["start", "end", "observed", "expected"]
    assert result.regions(kind=kind)[columns].values.tolist() == [[0, 24, 280, 24]]


@pytest.mark.slow
@pytest.mark.parametrize("procedure", ["minp", "minp-stepdown", "maxt"])
def test_the_level_on_a_circle_is_alpha(procedure):
    """Wide windows, of which a line would have far fewer."""
    rng, n_runs, alpha = np.random.default_rng(1), 200, 0.3
    options = CLOCK | {"window": (9, 18), "procedures": procedure, "n_resamples": 39, "rng": rng}
    found = [ct.homogeneity_test(rng.uniform(0, 24, 300), **options).pvalue for _ in range(n_runs)]
    assert abs(np.mean(np.array(found) <= alpha) - alpha) < 3 * np.sqrt(
        alpha * (1 - alpha) / n_runs
    )
