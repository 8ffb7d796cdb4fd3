"""The contract of a procedure of one's own, in Python."""

import json
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from contest_lib.cli.main import app
from contest_lib.study.findings.stored import failure_warning
from contest_lib.study.run.first_call import unfair_comparisons
from contest_lib.study.run.plan import make_plan
from contest_lib.study.run.replicate import outcomes
from tests.study.running import config_of, run_study

SOURCE = """
import time
import numpy as np

def constant(samples, window, p=0.5):
    with open("calls", "a") as calls:
        calls.write(".")
    return p

def sided(samples, window, alternative):
    return 0.5

def drawn(samples, window):
    return np.random.random()

def slow(samples, window):
    time.sleep(0.2)
    return 0.5

def odd(samples, window):
    if len(samples[0]) % 2:
        raise KeyError("odd")
    return 0.01

def invalid(samples, window):
    return np.nan if len(samples[0]) % 2 else 0.01

def widths(samples, window, domain):
    assert window == "auto"
    return {0.1: (domain, [1]), 0.2: ([0, 0.4, 0.5, 1], [1, 0, 1])}

def middle(samples, window):
    return [[0.6, 0.8], [0.3, 0.45], [0.35, 0.5], [0.1, 0.2]], [0, 0, 0, 1]

def length(regions):
    return np.diff(regions).sum()

def events(samples):
    return len(samples[0])

def wrong(times):
    return 1
"""


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(SOURCE)


def summary_of(top=None, **changes):
    return run_study(Path.cwd(), config_of(top, **changes)).summary


def value(summary, **wanted):
    (estimate,) = summary.estimate[(summary[list(wanted)] == list(wanted.values())).all(axis=1)]
    return estimate


def test_a_built_in_competitor_scores_the_same_as_a_plug_in():
    copy = {"name": "contest_lib.study.competitors.binned:bonferroni", "returns": "bins"}
    summary = summary_of({"replicates": 40}, procedure=["binned-bonferroni", copy], nu=400)
    ours, theirs = (rows[["metric", "estimate"]] for _, rows in summary.groupby("procedure"))
    assert ours.to_numpy().tolist() == theirs.to_numpy().tolist()
    assert value(summary, procedure=copy["name"], metric="detection") > 0.8


def test_each_value_of_a_parameter_is_a_procedure():
    summary = summary_of(procedure={"name": "mine.py:constant", "parameters": {"p": [0.05, 1]}})
    detection = summary[summary.metric == "detection"]
    assert detection[["procedure", "p", "estimate"]].to_numpy().tolist() == [
        ["mine.py:constant[p=0.05]", "0.05", 1],
        ["mine.py:constant[p=1]", "1", 0],
    ]


def test_overlapping_bins_are_scored_as_bins_and_merged_into_regions():
    entry = {"name": "mine.py:middle", "returns": "bins"}
    summary = summary_of(procedure=entry, theta=1, metrics="mine.py:length")
    assert value(summary, metric="fdr") == pytest.approx(0.2 / 0.5)
    assert value(summary, metric="region-fdr") == 0.5
    assert value(summary, metric="mine.py:length") == pytest.approx(0.4)


def test_a_plug_in_joins_a_study_with_automatic_widths():
    summary = summary_of(procedure=["wbh", "mine.py:widths", "mine.py:drawn"], eta="auto", theta=1)
    own = summary[summary.procedure == "mine.py:widths"]
    assert (value(own, metric="detection"), value(own, metric="fwer")) == (1, 0)
    # Of the centres whose window meets the signal: 0.1 of 0.3 at one width, and none of 0.2.
    assert value(own, metric="sensitivity") == pytest.approx(
        (0.1 / 0.8) / (0.3 / 0.8 + 0.2 / 0.9), abs=1e-7
    )


def test_the_global_generator_is_seeded_by_the_replicate():
    task, _ = make_plan(config_of(procedure="mine.py:drawn")).tasks.values()
    drawn = [next(outcomes(task, replicate)).adjusted[0] for replicate in (0, 1, 0)]
    assert drawn[0] == drawn[2] != drawn[1]


@pytest.mark.slow
def test_growing_a_study_calls_a_plug_in_only_for_what_is_new():
    def new_calls(p, theta, others=()):
        Path("calls").write_text("")
        entry = {"name": "mine.py:constant", "parameters": {"p": p}}
        summary_of(procedure=[*others, entry], theta=theta)
        return len(Path("calls").read_text())

    # A setting is also called once when the config is checked.
    assert new_calls([0.5], [1]) == 8 + 1
    assert new_calls([0.5], [1], ["wbh", "chan-zhang", "mine.py:drawn"]) == 0
    assert new_calls([0.2, 0.5], [1]) == 8 + 1
    assert new_calls([0.2, 0.5], [0, 1]) == 2 * 8


def test_the_files_that_it_depends_on_count_as_its_code():
    config = config_of(procedure={"name": "mine.py:drawn", "depends_on": "table.csv"})
    with pytest.raises(ValueError, match=r"table\.csv is no file"):
        make_plan(config)
    ids = []
    for text in ("1", "22", "1"):
        Path("table.csv").write_text(text)
        ids.append(set(make_plan(config).tasks))
    assert ids[0] == ids[2]
    assert not ids[0] & ids[1]


def test_the_first_call_sizes_the_jobs_and_is_stored():
    config = config_of({"replicates": 3000}, procedure="mine.py:slow", theta=1)
    plan = make_plan(config)
    ((task, chunks),) = plan.chunks.items()
    assert len(chunks) >= 3000 * 0.2 / 60
    assert make_plan(config).seconds == plan.seconds
    declared = {"name": "mine.py:slow", "seconds": 2}
    plan = make_plan(config_of({"replicates": 3000}, procedure=declared, theta=1))
    assert len(plan.chunks[task]) == pytest.approx(100, abs=4)
    assert plan.chunk_minutes(task, 3000) > 100


@pytest.mark.parametrize("on_error", ["stop", "record"])
@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"procedure": "mine.py:wrong"}, r"mine.py:wrong.*called with \(samples, window\)"),
        ({"procedure": {"name": "mine.py:drawn", "parameters": {"q": 1}}}, "argument 'q'"),
        ({"metrics": "mine.py:wrong"}, "'times'. A metric can name regions"),
        ({"procedure": {"name": "minp", "parameters": {"q": 1}}}, "has no parameter 'q'"),
        ({"reference": "maxt"}, "`reference`: 'maxt' is not one of minp, wbh"),
    ],
)
def test_a_wrong_declaration_is_refused_before_any_job(changes, message, on_error):
    with pytest.raises(ValueError, match=message):
        _ = make_plan(config_of({"on_error": on_error}, **changes)).chunks


def dataset_of(command):
    done = CliRunner().invoke(app, shlex.split(command)[1:])
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout)


def test_an_error_names_its_data_set_and_a_command_hands_that_back():
    named = r"Replicate (\d) failed in mine.py:odd \(experiment e, nu = 100, eta = 0.1, theta = 1\)"
    config = config_of(procedure="mine.py:odd", theta=1)
    with pytest.raises(ValueError, match=named) as raised:
        run_study(Path.cwd(), config)
    record = dataset_of(str(raised.value).partition("run: ")[2].splitlines()[0])
    (task,) = make_plan(config).tasks.values()
    assert record["samples"] == [task.data(record["replicate"], 1).samples[0].tolist()]
    assert len(record["samples"][0]) % 2


@pytest.mark.slow
@pytest.mark.parametrize("name", ["mine.py:odd", "mine.py:invalid"])
def test_recorded_failures_are_counted_and_left_out_of_the_other_metrics(name):
    config = config_of({"on_error": "record", "replicates": 20}, procedure=["wbh", name], theta=1)
    results = run_study(Path.cwd(), config)
    task = next(iter(make_plan(config).tasks.values()))
    odd = [one for one in range(20) if len(task.data(one, 1).samples[0]) % 2]
    rows = results.summary.set_index(["procedure", "metric"])
    assert rows.estimate[name, "failed"] == len(odd) / 20
    assert rows.estimate["wbh", "failed"] == 0
    assert rows.replicates[name, "detection"] == 20 - len(odd)
    failures = pd.read_csv(results.out / "failures.csv")
    assert list(failures.replicate) == odd
    assert dataset_of(failures.command.iloc[-1])["replicate"] == odd[-1]
    assert failure_warning(results.out).startswith(f"{len(odd)} calls of {name} failed")


def test_seconds_and_a_metric_of_ones_own():
    metrics = ["seconds", "mine.py:events", "mine.py:length"]
    config = config_of({"replicates": 3}, procedure=["wbh", "mine.py:slow"], theta=1, nu=900)
    config["experiments"][0]["metrics"] = metrics
    summary = run_study(Path.cwd(), config).summary
    task = next(iter(make_plan(config).tasks.values()))
    mean = np.mean([len(task.data(one, 1).samples[0]) for one in range(3)])
    assert list(summary.estimate[summary.metric == metrics[1]]) == pytest.approx([mean, mean])
    assert 0.1 < value(summary, procedure="wbh", metric=metrics[2]) < 0.6
    assert value(summary, procedure="mine.py:slow", metric="seconds") >= 0.2


@pytest.mark.parametrize(
    ("rival", "alternative", "expected"),
    [
        ({"name": "mine.py:drawn", "alternative": "two-sided"}, "greater", "can only be two-sided"),
        ("mine.py:drawn", "greater", "may be two-sided"),
        ({"name": "mine.py:drawn", "alternative": "greater"}, "greater", None),
        ("mine.py:sided", "greater", None),
        ("mine.py:drawn", "two-sided", None),
    ],
)
def test_one_sided_procedures_beside_two_sided_rivals_get_a_warning(rival, alternative, expected):
    plan = make_plan(config_of(procedure=["wbh", rival], alternative=alternative, theta=0))
    warnings = unfair_comparisons(plan.cells, plan.out)
    assert [expected in warning for warning in warnings] == [True] * bool(expected)
