"""Each unit has the trials of its own recording, and each sample the rows that describe them."""

import numpy as np
import pandas as pd
import pytest

from contest_lib import ContestWarning
from contest_lib.analysis.load import load, load_each
from contest_lib.analysis.spec import Analysis
from contest_lib.io import read_conditions, read_events
from contest_lib.messages import collect

pytestmark = pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")

COMPARE = {"test": "compare", "domain": (0, 1), "column": "time"}


def pooled(rate=20, n_sessions=3, units_a_session=2):
    """Return spikes from sessions that each have 10 errors among trials numbered from 1 to 40."""
    rng, rows = np.random.default_rng(0), []
    for session in range(n_sessions):
        outcomes = rng.permutation(["error"] * 10 + ["correct"] * 30)
        for trial, outcome in enumerate(outcomes, 1):
            rt = round(rng.uniform(0.3, 0.9), 3)
            for unit in range(units_a_session):
                rows += [
                    (f"s{session}", f"u{session}{unit}", trial, outcome, rt, time)
                    for time in np.sort(rng.random(rng.poisson(20 if unit == 0 else rate)))
                ]
    return pd.DataFrame(rows, columns=["session", "unit", "trial", "outcome", "rt", "time"])


def sizes(loaded):
    return {
        tuple(len(one.samples[name]) for name in sorted(one.samples)) for one in loaded.values()
    }


def lists(samples):
    return {name: [trial.tolist() for trial in trials] for name, trials in samples.items()}


@pytest.mark.parametrize("name", ["session", "penetration"])
def test_a_column_that_tells_recordings_apart_is_used_and_named(saved, analysis, name):
    path = saved(pooled(rate=0.7).rename(columns={"session": name}).to_csv(index=False))
    with collect() as notes:
        loaded = load_each(analysis(path, each="unit", by="outcome", **COMPARE))
    assert sizes(loaded) == {(30, 10)}
    assert any(f"'{name}' tells the recordings apart" in note for note in notes.information)


def test_without_such_a_column_each_unit_has_its_own_rows(saved, analysis):
    path = saved(pooled().drop(columns="session").to_csv(index=False))
    with pytest.warns(ContestWarning, match="'outcome' equal to .* do not share their trials"):
        assert sizes(load_each(analysis(path, each="unit", by="outcome", **COMPARE))) == {(30, 10)}


def test_a_filter_does_not_hide_that_trials_differ(saved, analysis):
    spikes = pooled(rate=1).drop(columns="session").query("unit.str.endswith('1')")
    path = saved(spikes.to_csv(index=False))
    loaded = load_each(
        analysis(path, each="unit", where="outcome=error", column="time", domain=(0, 1))
    )
    own = spikes.query("outcome == 'error'").groupby("unit")["trial"].nunique()
    assert {unit: len(one.samples["events"]) for unit, one in loaded.items()} == own.to_dict()


def test_a_file_for_each_condition_does_not_hide_it_either(saved, analysis):
    parts = pooled().groupby("outcome")[["unit", "trial", "time"]]
    paths = [saved(part.to_csv(index=False), f"{name}.csv") for name, part in parts]
    with pytest.warns(ContestWarning, match="busiest unit has no row in"):
        assert sizes(load_each(analysis(*paths, each="unit", **COMPARE))) == {(30, 10)}


def test_numbers_that_restart_in_each_block_of_each_recording(saved, analysis):
    spikes = pooled().drop(columns=["session", "rt"])
    spikes["block"], spikes["trial"] = np.divmod(spikes["trial"] - 1, 20)
    loaded = load_each(
        analysis(saved(spikes.to_csv(index=False)), each="unit", by="outcome", **COMPARE)
    )
    assert sizes(loaded) == {(30, 10)}


def test_a_unit_that_is_silent_in_a_whole_condition_keeps_those_trials(saved, analysis):
    spikes = pooled(n_sessions=1).query("unit == 'u00' or outcome == 'correct'")
    loaded = load_each(
        analysis(saved(spikes.to_csv(index=False)), each="unit", by="outcome", **COMPARE)
    )
    assert sizes(loaded) == {(30, 10)}


def test_a_unit_is_not_silent_in_a_session_that_lacks_it(saved, analysis):
    spikes = pooled().replace({"u00": "kept", "u20": "kept"})
    loaded = load_each(
        analysis(saved(spikes.to_csv(index=False)), each="unit", by="outcome", **COMPARE)
    )
    assert sizes({"kept": loaded.pop("kept")}) == {(60, 20)}
    assert sizes(loaded) == {(30, 10)}


@pytest.mark.parametrize("dropped", [[], ["session"]])
def test_a_sparse_unit_alone_has_the_trials_that_it_has_in_a_screen(saved, analysis, dropped):
    path = saved(pooled(rate=0.7).drop(columns=dropped).to_csv(index=False))
    for unit, inputs in load_each(analysis(path, each="unit", by="outcome", **COMPARE)).items():
        alone = read_conditions(path, "outcome", where={"unit": unit}, column="time")
        assert lists(alone) == lists(inputs.samples)


def test_a_stated_number_of_trials_overrules_the_other_units(saved):
    path = saved("unit,trial,time\n1,1,0.1\n2,1,0.2\n2,2,0.2\n2,3,0.2\n")
    assert len(read_events(path, where={"unit": 1}, trials=2)) == 2


def test_a_trial_with_two_labels_gets_a_warning(saved):
    spikes = pooled(n_sessions=1)
    spikes.loc[spikes.query("outcome == 'correct'").index[0], "outcome"] = "error"
    with pytest.warns(ContestWarning, match="has events under two values of 'outcome'"):
        read_conditions(saved(spikes.to_csv(index=False)), "outcome", column="time", each="unit")


def on_the_clock(saved, name="session"):
    spikes = pooled().rename(columns={"session": name})
    spikes["onset"] = 3.0 * spikes["trial"]
    spikes["time"] += spikes["onset"]
    onsets = spikes[[name, "onset", "outcome", "rt"]].drop_duplicates()
    path = saved(spikes[[name, "unit", "time"]].to_csv(index=False))
    return path, saved(onsets.to_csv(index=False), "onsets.csv"), onsets


@pytest.mark.parametrize("name", ["session", "penetration"])
def test_a_unit_has_only_the_onsets_of_its_own_recording(saved, analysis, name):
    path, file, onsets = on_the_clock(saved, name)
    keys = {"by": "outcome", "onsets": file, **COMPARE}
    loaded = load_each(analysis(path, each="unit", **keys))
    assert sizes(loaded) == {(30, 10)}
    alone = load(analysis(path, where="unit=u11", **keys))
    assert lists(alone.samples) == lists(loaded["u11"].samples)
    expected = onsets.query(f"{name} == 's1' and outcome == 'error'")["rt"]
    assert alone.trials["error"].numbers("rt").tolist() == expected.tolist()


def test_each_sample_carries_its_trials_rows_silent_ones_included(saved, analysis):
    spikes = pooled(rate=0.7)
    path = saved(spikes.sample(frac=1, random_state=0).to_csv(index=False))
    loaded = load_each(analysis(path, each="unit", by="outcome", **COMPARE))
    rows = loaded["u11"].trials["error"]
    expected = spikes.query("unit == 'u10' and outcome == 'error'").drop_duplicates("trial")
    assert rows.columns == ["session", "trial", "outcome", "rt"]
    assert rows.numbers("rt").tolist() == expected["rt"].tolist()
    assert rows.labels("trial").tolist() == expected["trial"].astype(str).tolist()
    assert [len(one) for one in rows.shared_with(loaded["u10"].trials["error"])] == [10, 10]
    assert [len(one) for one in rows.shared_with(loaded["u20"].trials["error"])] == [0, 0]
    with pytest.raises(ValueError, match="'time' has several values within one trial"):
        rows.numbers("time")
    with pytest.raises(ValueError, match=r"no column 'speed'.*'rt'"):
        rows.labels("speed")


def test_the_rows_follow_the_trials_that_are_added_or_dropped(saved, analysis):
    path = saved("trial,duration,rt,time\n1,2,0.5,0.1\n2,0.5,0.6,0.2\n3,2,,0.3\n")
    inputs = load(analysis(path, column="time", domain=(0, 1), trials=4))
    assert lists(inputs.samples) == {"events": [[0.1], [0.3], []]}
    np.testing.assert_array_equal(inputs.trials["events"].numbers("rt"), [0.5, np.nan, np.nan])
    assert inputs.trials["events"].labels("trial").tolist() == ["1", "3", None]


def test_a_covariate_that_differs_between_units_separates_their_trials(saved):
    class WithCovariate(Analysis):
        design_columns = property(lambda self: ["rt"])

    spikes = pooled()[["unit", "trial", "rt", "time"]].rename(columns={"time": "t"})
    keys = {"name": "a", "test": "homogeneity", "window": 0.1, "domain": (0, 1), "each": "unit"}
    loaded = load_each(WithCovariate(files=[saved(spikes.to_csv(index=False))], **keys))
    expected = spikes.query("unit == 'u20'").drop_duplicates("trial")["rt"]
    assert loaded["u20"].trials["events"].numbers("rt").tolist() == expected.tolist()


def test_a_condition_that_a_recording_lacks_fails_its_units_alone(saved, analysis):
    path, _, onsets = on_the_clock(saved)
    kept = "session != 's1' or outcome == 'correct'"
    file = saved(onsets.query(kept).to_csv(index=False), "onsets.csv")
    aligned = saved(pooled().query(kept).to_csv(index=False), "aligned.csv")
    for events, keys in ((path, {"onsets": file}), (aligned, {})):
        loaded = load_each(analysis(events, each="unit", by="outcome", **keys, **COMPARE))
        assert all("no trial of 'error'" in str(loaded.pop(unit)) for unit in ("u10", "u11"))
        assert sizes(loaded) == {(30, 10)}
