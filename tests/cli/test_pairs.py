"""`contest synchrony`: which units make a pair, on which trials, and what is written."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

import contest_lib as ct
from contest_lib.analysis import jobs
from contest_lib.analysis.pairs import load_pairs
from contest_lib.analysis.spec import Analysis
from contest_lib.messages import collect
from contest_lib.study.spec.loading import validate

TEST = "--delay 0.002 --domain 0 1 --seed 1 --workers 1"
N_TRIALS = 20


@pytest.fixture
def units(contest):
    """Write three neurons' trials. From 0.4 to 0.6, the third copies the first."""
    rng = np.random.default_rng(0)
    trials = {name: [np.sort(rng.random(20)) for _ in range(N_TRIALS)] for name in (1, 2, 3)}
    trials[2][4] = np.empty(0)
    for own, source in enumerate(trials[1]):
        copies = source[(source > 0.4) & (source < 0.6)] + 0.001
        trials[3][own] = np.sort(np.append(trials[3][own], copies))
    table(trials).to_csv("spikes.csv", index=False)
    return trials


def table(trials):
    return pd.concat(
        pd.DataFrame({"neuron": name, "trial": trial, "time": times})
        for name, own in trials.items()
        for trial, times in enumerate(own)
    )


def loaded(*files, **keys):
    keys = {"between": "neuron", "delay": 0.002, "domain": (0, 1)} | keys
    with collect():
        return load_pairs(Analysis(name="pairs", test="synchrony", files=list(files), **keys))


@pytest.mark.slow
def test_one_pair_is_the_librarys_result_in_the_order_given(contest, units):
    printed = contest(f"synchrony spikes.csv --between neuron --pairs 3:1 {TEST} --out one")
    assert "neuron 3" in printed
    wanted = ct.synchrony_test(units[3], units[1], domain=(0, 1), delay=0.002, rng=1)
    found = pd.read_csv("one/summary.csv")
    assert len(found) == 1
    for column in ("onset", "offset", "observed", "expected", "adjusted_pvalue"):
        np.testing.assert_allclose(found[column], wanted.summary()[column])
    ledger = json.loads(Path("one/run.json").read_text())["ledger"][0]
    assert ledger["held"] - ledger["used"] == sum(map(len, units[2]))


@pytest.mark.slow
def test_many_pairs_are_a_screen(contest, units):
    printed = contest(f"synchrony spikes.csv --between neuron {TEST} --out all")
    assert "3 pairs: 1 selected" in printed.splitlines()[0]
    pairs = pd.read_csv("all/pairs.csv")
    assert pairs[["first", "second", "selected"]].to_numpy().tolist() == [
        [1, 2, False],
        [1, 3, True],
        [2, 3, False],
    ]
    assert pd.read_csv("all/summary.csv")["name"].tolist() == ["1:3"]
    contest(
        f"synchrony spikes.csv --between neuron --where neuron=1 --where neuron=2 {TEST} --out all"
    )
    assert not Path("all/pairs.csv").exists()


def test_silent_trials_keep_the_others_aligned(units):
    inputs = loaded("spikes.csv", trials=N_TRIALS + 2)["2", "3"]
    for found, name in zip(inputs.samples.values(), (2, 3), strict=True):
        assert len(found) == N_TRIALS + 2
        for times, wanted in zip(found, [*units[name], [], []], strict=True):
            np.testing.assert_allclose(times, wanted)


def test_units_of_different_recordings_are_no_pair(contest, units):
    others = table({4: units[1], 5: units[2]}).assign(session="b")
    pd.concat([table(units).assign(session="a"), others]).to_csv("two.csv", index=False)
    assert [pair.name for pair in loaded("two.csv")] == ["1:2", "1:3", "2:3", "4:5"]
    assert "share no trial" in contest(f"synchrony two.csv --between neuron --pairs 1:5 {TEST}", 2)


def test_trials_are_cut_around_onsets_and_keep_their_blocks(units):
    spikes = table(units)
    spikes["time"] += 2 * spikes.pop("trial").to_numpy()
    spikes.to_csv("clock.csv", index=False)
    stimuli = ["tone", "noise"] * (N_TRIALS // 2)
    pd.DataFrame({"onset": 2 * np.arange(N_TRIALS), "stimulus": stimuli}).to_csv(
        "on.csv", index=False
    )
    keys = {"onsets": "on.csv", "onset_column": "onset", "block_by": "stimulus"}
    inputs = loaded("clock.csv", pairs="1:2", **keys)["1", "2"]
    assert inputs.design == {"blocks": stimuli}
    np.testing.assert_allclose(np.concatenate(inputs.samples["neuron 2"]), np.concatenate(units[2]))
    (without_trials,) = loaded("clock.csv", pairs="1:2", domain=(0, 40)).values()
    assert len(without_trials.samples["neuron 1"]) == 20 * N_TRIALS


def test_a_file_for_each_neuron(units):
    for name, own in ("a", 1), ("b", 2):
        table({own: units[own]})[["trial", "time"]].to_csv(f"{name}.csv", index=False)
    (inputs,) = loaded("a.csv", "b.csv", between="unit").values()
    assert [*map(len, inputs.samples["b"])] == [*map(len, units[2])]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "give --between"),
        ("--between neuron --pairs 1:9", "There is no unit '9'"),
        ("--between neuron --pairs 1:1", "paired with itself"),
        ("--between neuron --pairs 1,2", "with a colon"),
        ("--between neuron --pairs 1:2,1:2", "a pair twice"),
        ("--between neuron --where neuron=1", "needs two units"),
        ("--between neuron --names a,b", "name one pair in --pairs"),
    ],
)
def test_refusals(contest, units, flags, message):
    assert message in contest(f"synchrony spikes.csv {flags} {TEST}", 2)


CONFIG = """
name: mine
analyses:
  - &all {name: all, test: synchrony, files: spikes.csv, between: neuron, delay: 0.002,
          domain: [0, 1], null: trials, seed: 1}
  - {<<: *all, name: one, pairs: "1:3", variants: {trials: {}, jitter: {null: jitter}}}
experiments:
  - {name: level, test: synchrony, design: spike-pairs, nu: 400, eta: auto, theta: 0, delay: 0.002,
     null: [trials, jitter], figures: [{name: level, kind: cases, metrics: fwer, x: null}]}
"""


def test_a_config_takes_the_key_null_and_refuses_a_pair_that_yaml_made_a_number():
    study = validate(yaml.safe_load(CONFIG))
    assert [one.null for one in study.analyses[1].expanded().values()] == ["trials", "jitter"]
    assert study.experiments[0].options["null"] == ["trials", "jitter"]
    assert study.experiments[0].figures[0].x == "null"
    with pytest.raises(ValueError, match="quote it"):
        validate(yaml.safe_load(CONFIG.replace('"1:3"', "1:3")))


@pytest.mark.slow
def test_a_configs_screen_is_drawn_from_its_stored_scans(units, monkeypatch):
    monkeypatch.setattr("contest_lib.analysis.stored_scans._MIN_SECONDS", 0)
    analysis = validate(yaml.safe_load(CONFIG)).analyses[0].model_copy(update={"null": "both"})
    jobs.run_job(analysis, jobs.Targets("a.csv", "a.json", [], "a.txt", "details"), 1)
    found, drawn = pd.read_csv("a.csv"), pd.read_csv("details/pairs.csv")
    assert found.query("selected")["name"].tolist() == ["1:3"]
    pd.testing.assert_frame_equal(found, drawn)
