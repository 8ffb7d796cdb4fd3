"""The baseline test's own assumptions, and its gaps."""

import re

import numpy as np
import pytest

import contest_lib as ct
from contest_lib.study.designs.departures import flawed_trials

pytestmark = pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")

SPAN = {"baseline": (-0.5, 0), "domain": (0, 1), "n_resamples": 99, "rng": 1}


def run(seed, theta, flaw, nu=1800, **design):
    drawn = flawed_trials(np.random.default_rng(seed), nu, theta, flaw, **design)
    return ct.baseline_test(*drawn.samples, **SPAN | drawn.options)


def test_an_unsteady_baseline_is_located():
    (note,) = run(0, 1, "unsteady").notes
    ends = re.search(r"not steady.* from (\S+) to (\S+)\. ", note).groups()
    assert list(map(float, ends)) == pytest.approx([-0.4, -0.3], abs=0.02)


def test_trials_that_end_early():
    (note,) = run(0, 0.5, "short").notes
    assert "end early" in note
    assert "trial_duration" in note


@pytest.mark.slow
@pytest.mark.parametrize("burst", [1, 3])
def test_sound_trials_with_a_lasting_deficit_seldom_get_a_warning(burst):
    size, warned = 100, 0
    for seed in range(size):
        rng = np.random.default_rng(seed)
        (trials,) = flawed_trials(rng, 900, 0, "unsteady", burst=burst).samples
        thinned = [one[(one < 0.3) | (rng.random(len(one)) < 0.3)] for one in trials]
        warned += bool(ct.baseline_test(thinned, **SPAN).notes)
    assert warned / size <= 0.02 + 3 * np.sqrt(0.02 / size)


@pytest.mark.slow
def test_excluding_the_blanking_removes_its_deficit():
    assert run(0, 1, "blanked").pvalue <= 0.05
    size = 100
    alarms = np.mean([run(seed, 1, "excluded", nu=600).pvalue <= 0.05 for seed in range(size)])
    assert alarms <= 0.05 + 3 * np.sqrt(0.05 * 0.95 / size)


@pytest.mark.parametrize("resample", ["trials", "events"])
@pytest.mark.parametrize("as_counts", [False, True])
def test_a_response_beside_gaps(resample, as_counts):
    rng, edges = np.random.default_rng(0), np.linspace(-0.5, 1, 151)
    gaps = [(-0.3, -0.1), (0, 0.02), (0.4, 0.5)]
    trials = [np.r_[rng.uniform(-0.5, 1, 30), rng.uniform(0.7, 0.8, 6)] for _ in range(40)]
    # The artefact itself is counted as events.
    trials = [np.r_[one, rng.uniform(0.401, 0.499, 20)] for one in trials]
    if as_counts:
        trials = [ct.Counts(edges, np.histogram(one, edges)[0]) for one in trials]
    result = ct.baseline_test(trials, **SPAN, exclude=gaps, resample=resample)
    (row,) = result.summary().itertuples()
    assert [row.onset, row.offset] == pytest.approx([0.7, 0.8], abs=0.011)
    assert row.expected_rate == pytest.approx(20, rel=0.2)
    assert sum("were dropped" in note for note in result.notes) == 1


def test_a_gap_at_the_start_only_shortens_the_domain():
    (trials,) = flawed_trials(np.random.default_rng(0), 900, 0, "short").samples
    excluded = ct.baseline_test(trials, **SPAN, exclude=[(0, 0.1)])
    shortened = ct.baseline_test(trials, **SPAN | {"domain": (0.1, 1)})
    assert excluded.to_frame().equals(shortened.to_frame())


def test_a_gap_cannot_take_the_whole_baseline():
    with pytest.raises(ValueError, match="covers the whole baseline"):
        ct.baseline_test([[-0.2, 0.3], [0.5]], **SPAN, exclude=[(-1, 0)])
