"""The search for a sample size, its interval, and `contest power`."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy import special
from typer.testing import CliRunner

from contest_lib.cli.main import app
from contest_lib.study.power.answer import find_answer
from contest_lib.study.power.curve import Resamples, find_crossing
from contest_lib.study.power.plots import draw_power
from contest_lib.study.power.request import Question, Request
from contest_lib.study.power.search import search
from contest_lib.study.power.wording import paragraphs
from contest_lib.study.run.chunks import Chunk, simulate_chunks
from contest_lib.study.run.plan import make_plan
from contest_lib.study.spec.loading import validate
from tests.study.test_pilot import poisson_trials, write_trials

SIZES = np.array([50, 70, 100, 140])
ASKED = {"test": "compare", "fold": 0.5, "lasting": 0.2, "window": 0.2}
FLAGS = ["pilot.csv", "--test", "compare", "--domain", "0", "1", "--lasting", "0.2"]


@pytest.fixture(autouse=True)
def data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_trials(poisson_trials(20))


def power_at(size, needed):
    return special.ndtr(special.ndtri(0.8) + 1.6 * np.log(size / needed))


def answer_to(data, found, **asked):
    question = Question(Request(**ASKED | asked), data)
    plan = make_plan(question.config("x", dict.fromkeys(question.curves, found)))
    chunks = [Chunk(plan.tasks[name], range(runs)) for name, runs in plan.replicates.items()]
    simulate_chunks(plan.out, chunks)
    return find_answer(plan)


@pytest.mark.slow
def test_the_interval_covers_a_size_that_varies_from_pilot_to_pilot():
    rng, n_pilots, spread = np.random.default_rng(0), 40, 0.25
    covered = np.zeros(2)
    for needed in 100 * np.exp(rng.normal(0, spread, n_pilots)):
        hits = rng.binomial(120, power_at(SIZES, needed))
        of_resamples = needed * np.exp(rng.normal(0, spread * np.sqrt(19 / 10), 40))
        resamples = Resamples([rng.binomial(10, power_at(70, of_resamples))], 10, 10, 20)
        for index, given in enumerate((resamples, None)):
            found = find_crossing(np.log(SIZES), hits, np.full(4, 120), 0.8, given)
            covered[index] += found.low < np.log(100) < found.high
    assert covered[0] / n_pilots > 0.95 - 3 * np.sqrt(0.95 * 0.05 / n_pilots)
    # The Monte Carlo error alone is far too small.
    assert covered[1] / n_pilots < 0.6


@pytest.mark.parametrize(
    ("hits", "expected"),
    [([0, 0, 0, 0], np.inf), ([30, 28, 33, 31], np.inf), ([120] * 4, -np.inf), ([100], -np.inf)],
)
def test_a_target_that_the_runs_do_not_approach_is_out_of_reach(hits, expected):
    x = np.log(SIZES[: len(hits)])
    assert find_crossing(x, np.array(hits), np.full(len(hits), 120), 0.8).estimate == expected


def test_a_jump_from_no_power_to_full_power_is_placed_within_the_jump():
    found = find_crossing(np.log([10, 40, 160]), np.array([0, 0, 100]), np.full(3, 100), 0.8)
    assert 40 < np.exp(found.low) < np.exp(found.high) < 160


@pytest.mark.parametrize("needed", [12, 150, 1500, 1e6])
def test_the_search_spends_its_runs_near_the_target(data, needed):
    question, rng, sizes = Question(Request(**ASKED), data), np.random.default_rng(0), []

    def detects(size, fold, run):
        sizes.append(size)
        return rng.random() < power_at(size, needed)

    found = np.exp(search(question, question.curves[0], detects))
    if needed < 1e6:
        # Its standard error is about 0.14.
        assert abs(np.log(found / needed)) < 0.5
        assert abs(np.log(np.median(sizes) / needed)) < 0.7
    else:
        assert found > 2 * max(sizes)
        assert len(sizes) < 30


@pytest.mark.slow
def test_a_method_that_takes_bursts_for_signal_is_marked():
    data = write_trials(
        [one.repeat(4) + np.tile(np.arange(4) / 1e4, len(one)) for one in poisson_trials(20, 5)]
    )
    answer = answer_to(data, 9, procedures=["maxt", "binned-bh"], sizes=[10, 20], replicates=120)
    assert answer.false_alarms.holds_level.to_dict() == {"maxt": True, "binned-bh": False}
    assert answer.power.groupby("procedure").holds_level.all().to_dict()["binned-bh"] is False
    assert answer.sizes["size"].isna().tolist()[0]
    text = "\n".join(paragraphs(answer))
    assert "Bins, BH DOES NOT HOLD ITS LEVEL" in text
    assert text.count("DO NOT RELY ON THIS") == 1
    assert "The target of 80% is OUT OF REACH" in text
    labels = [one.get_text() for one in draw_power(answer).legends[0].texts]
    assert labels[:2] == ["max-T", "Bins, BH († above its level)"]


@pytest.mark.slow
def test_for_a_series_the_answer_is_the_smallest_change():
    cases = np.random.default_rng(1).poisson(20, 200)
    pd.DataFrame({"day": range(200), "cases": cases}).to_csv("cases.csv", index=False)
    data = {"files": "cases.csv", "counts": "cases"}
    asked = {"test": "homogeneity", "lasting": 10, "window": 10, "fold": [], "replicates": 200}
    answer = answer_to(data, 2 * np.log(0.27), **asked)
    (row,) = answer.sizes.itertuples()
    # The stretch has 200 cases, and 80% power needs about 3 + 0.84 of their standard deviations.
    assert row.fold_low < row.fold < row.fold_high
    assert row.fold == pytest.approx(1 + 3.9 / np.sqrt(200), abs=0.07)
    assert "own outbreaks count as false alarms" in "".join(paragraphs(answer))


@pytest.mark.slow
def test_one_unlucky_split_of_four_replicates_does_not_condemn_a_method():
    counts = np.random.default_rng(0).poisson(100, (100, 4))
    counts[50:55, :2] *= 3
    table = pd.DataFrame(counts, columns=[*"abcd"]).assign(day=range(100))
    table.to_csv("counts.csv", index=False)
    data = {"files": "counts.csv", "counts": [*"abcd"], "model": "negative-binomial"}
    answer = answer_to(data, -2, lasting=5, window=5, fold=[], replicates=150)
    ((estimate, holds),) = answer.false_alarms[["estimate", "holds_level"]].to_numpy()
    assert 0.15 < estimate < 0.6
    assert holds


def test_a_pilot_that_responds_gets_a_warning():
    for extra, n_warnings in (([], 0), ([0.5, 0.51, 0.52], 1)):
        trials = [np.append(one, extra) for one in poisson_trials(20, start=-1)]
        data = write_trials(trials, f"{len(extra)}.csv") | {"baseline": [-1, 0]}
        warnings = Question(Request(**ASKED | {"test": "baseline"}), data).warnings()
        assert sum("own rate changes" in one for one in warnings) == n_warnings


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"alpha": 0.01}, "the same `alpha`"),
        ({"eta": 0.1}, "the same `eta`"),
        ({"eta": [0.1, 0.2]}, "cannot vary"),
    ],
)
def test_one_table_of_power_never_mixes_questions(data, change, message):
    question = Question(Request(**ASKED), data)
    config = question.config("x", {question.curves[0]: 4})
    validate(config)
    config["experiments"][-1] |= change
    with pytest.raises(ValueError, match=message):
        validate(config)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ([], "Give the change to find"),
        (["--fold", "-1"], "--fold -1"),
        (["--fold", "0.5", "--target", "80"], "--target 80"),
        (["--fold", "0.5", "--alternative", "greater"], "cannot find a fold change of 0.5"),
        (["--fold", "0.5", "--procedures", "edger"], "no rival for the two-sample test"),
        (["--fold", "0.5", "--procedures", "binned-bh", "--window", "auto"], "takes one width"),
        (["--fold", "0.5", "--procedures", "maxx"], "'maxx' is no procedure"),
    ],
)
def test_refusals(flags, message):
    done = CliRunner().invoke(app, ["power", *FLAGS, *flags, "--out", "out"])
    assert done.exit_code == 2
    assert message in done.output
    assert not Path("out").exists()


@pytest.mark.slow
def test_the_command_runs_a_users_method_through_the_workflow_and_resumes():
    Path("mine.py").write_text(
        "def by_size(samples, window, rng):\n"
        "    first, second = (sum(map(len, trials)) for trials in samples)\n"
        "    return float(second - first < 1.96 * (first + second) ** 0.5)\n"
    )
    command = [Path(sys.executable).with_name("contest"), "power", *FLAGS, "--fold", "0"]
    command += ["--procedures", "mine.py:by_size", "--replicates", "200", "--out", "my plan"]
    done = subprocess.run([*command, "--cores", "1"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    (row,) = pd.read_csv("my plan/sample_size.csv").itertuples()
    # A loss of 4 events a trial, against a variance of 36, needs (2.8 * 6 / 4)² = 18 trials.
    assert row.size_low < 18 < row.size_high
    assert f"{row.size} trials per condition (95% interval {row.size_low} to" in done.stdout
    power = pd.read_csv("my plan/power.csv")
    assert list(power)[:6] == ["procedure", "fold", "lasting", "size", "estimate", "mcse"]
    assert set(power.fold) == {0, 1}
    assert Path("my plan/figure.png").stat().st_size
    assert not Path("results").exists()
    # Whatever runs the config next finds every replicate done.
    plan = make_plan(yaml.safe_load(Path("my plan/study.yaml").read_text()), Path("my plan"))
    assert all(Path(file).exists() for file in plan.chunk_files())
