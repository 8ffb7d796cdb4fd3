"""The design `pilot`: what it reads, and that it plants the change that it states."""

import numpy as np
import pandas as pd
import pytest

from contest_lib.data.counts import Counts
from contest_lib.study.fingerprint import files_of
from contest_lib.study.run.plan import make_plan
from contest_lib.study.run.replicate import run_replicate


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write_trials(trials, name="pilot.csv"):
    numbers = np.repeat(np.arange(len(trials)) + 1, [*map(len, trials)])
    pd.DataFrame({"trial": numbers, "time": np.concatenate(trials)}).to_csv(name, index=False)
    return {"files": name, "domain": [0, 1]}


def poisson_trials(n=40, rate=20, start=0):
    rng = np.random.default_rng(0)
    return [np.sort(rng.uniform(start, 1, rng.poisson(rate * (1 - start)))) for _ in range(n)]


def task_of(data, test="two-sample", lasting=0.2, parameters=None, **keys):
    experiment = {"name": "e", "test": test, "design": "pilot", "data": data, "eta": 0.2}
    experiment |= {"parameters": {"lasting": lasting} | (parameters or {}), "theta": [0, 1]}
    experiment |= {"procedure": "maxt"} | keys
    (task,) = make_plan({"name": "x", "experiments": [experiment]}).tasks.values()
    return task


def inside(times, stretch):
    return (stretch[0] <= times) & (times < stretch[1])


def total(member, stretch=None):
    if not isinstance(member, Counts):
        return inside(member, stretch).sum() if stretch else len(member)
    return member.counts[inside(member.edges[:-1], stretch) if stretch else slice(None)].sum()


@pytest.mark.parametrize("fold", [0, 0.7, 1.3, 3.5])
@pytest.mark.parametrize("test", ["two-sample", "homogeneity"])
def test_the_rate_changes_by_the_fold_in_the_stretch_and_nowhere_else(test, fold):
    task = task_of(write_trials(poisson_trials()), test, parameters={"size": 500})
    counts = np.zeros(2)
    for replicate in range(10):
        changed, null = task.data(replicate, fold - 1), task.data(replicate, 0)
        (stretch,) = changed.signal
        assert stretch[1] - stretch[0] == pytest.approx(0.2)
        assert not null.signal
        pair = [np.concatenate(one.samples[0]) for one in (changed, null)]
        assert np.array_equal(*(times[~inside(times, stretch)] for times in pair))
        counts += [total(times, stretch) for times in pair]
    assert abs(counts[0] - fold * counts[1]) < 5 * np.sqrt((1 + fold) * counts[1])


def test_an_increase_keeps_bursts_whole():
    trials = [one.repeat(3) + np.tile([0, 1e-7, 2e-7], len(one)) for one in poisson_trials()]
    dataset = task_of(write_trials(trials)).data(0, 0.5)
    assert all(len(trial) % 3 == 0 for trial in dataset.samples[0])


def test_shifts_remove_the_pilots_own_response_and_fill_the_gap_after_the_baseline():
    trials = [np.append(one, [0.5, 0.51]) for one in poisson_trials(start=-1)]
    data = write_trials(trials) | {"baseline": [-1, -0.5]}
    (sample,) = task_of(data, "baseline", parameters={"size": 2000}).data(0, 0).samples
    counts = np.histogram(np.concatenate(sample), 20, (-1, 1))[0]
    assert np.abs(counts - counts.mean()).max() < 5 * np.sqrt(counts.mean())


def test_nothing_is_planted_or_shifted_where_nothing_was_observed():
    pd.DataFrame({"start": [0.3], "end": [0.6]}).to_csv("gaps.csv", index=False)
    task = task_of(write_trials(poisson_trials()) | {"exclude": "gaps.csv"}, "homogeneity")
    stretches = np.array([task.data(replicate, 1).signal[0] for replicate in range(30)])
    assert ((stretches[:, 1] <= 0.3) | (stretches[:, 0] >= 0.6)).all()
    assert np.ptp(stretches[:, 0]) > 0.6


def test_runs_share_a_resample_of_the_pilot_in_tens():
    task = task_of(write_trials(poisson_trials()), parameters={"size": 200, "resampled": True})
    used = [{one[0] for one in task.data(number, 0).samples[0]} for number in (0, 9, 10)]
    assert used[0] == used[1] != used[2]
    assert len(used[0]) <= 12


@pytest.mark.parametrize("form", ["counts", "dates", "times"])
def test_a_series_gains_poisson_cases_at_its_nearby_rate(form):
    days = pd.date_range("2020-01-01", periods=400)
    rng = np.random.default_rng(0)
    cases = rng.poisson(np.where(np.arange(400) < 200, 10, 50))
    dates = days.repeat(cases)
    if form == "times":
        dates += pd.to_timedelta(rng.integers(86_400_000, size=len(dates)), "ms")
    table = {"date": days, "cases": cases} if form == "counts" else {"date": dates}
    pd.DataFrame(table).to_csv("cases.csv", index=False)
    data = {"files": "cases.csv", "domain": ["2020-01-01", "2021-02-04"]}
    data |= {"counts": "cases"} if form == "counts" else {}
    task = task_of(data, "homogeneity", "10d", eta=10)
    assert total(task.data(0, 0).samples[0]) == cases.sum()
    for replicate in range(10):
        dataset = task.data(replicate, 2)
        (series,), (stretch,) = dataset.samples, dataset.signal
        # Dates are rounded to days, and so must the planted cases be.
        assert isinstance(series, Counts) == (form != "times")
        day = (stretch[0] - days[0]).days
        if abs(day - 195) > 20:
            expected = 2 * 10 * (10 if day < 200 else 50)
            assert abs(total(series) - cases.sum() - expected) < 6 * np.sqrt(expected)


@pytest.mark.parametrize("binned", [False, True])
def test_replicates_on_a_genome_are_split_and_one_side_is_thinned(binned, tmp_path):
    rng, files = np.random.default_rng(0), []
    (tmp_path / "g.sizes").write_text("chr1\t60000\nchr2\t40000\n")
    for number in range(5):
        lines = []
        for name, length in (("chr1", 60_000), ("chr2", 40_000)):
            starts = np.sort(rng.integers(length - 1, size=length // 25 + number))
            rows = [f"{start}\t{start + 1}" for start in starts]
            if binned:
                counts = enumerate(np.bincount(starts // 1000))
                rows = [f"{at * 1000}\t{at * 1000 + 1000}\t{count}" for at, count in counts]
            lines += [f"{name}\t{row}\n" for row in rows]
        files.append(f"r{number}.{'bedGraph' if binned else 'bed'}")
        (tmp_path / files[-1]).write_text("".join(lines))
    data = {"files": files, "genome": "g.sizes"} | ({"counts": "4"} if binned else {})
    task = task_of(data, "replicate", "10kb", eta=10_000, procedure="wbh", theta=3)
    totals = [total(one) for group in task.data(0, 0).samples for one in group]
    assert len(set(totals)) == 4
    assert set(totals) < {4000, 4002, 4004, 4006, 4008}
    for replicate in range(10):
        dataset = task.data(replicate, 3)
        (stretch,) = dataset.signal
        assert stretch[1] <= 60_000 or stretch[0] >= 60_000
        first, second = (sum(total(one, stretch) for one in group) for group in dataset.samples)
        assert abs(np.log(first / second / 4)) < 5 * np.sqrt(1 / first + 1 / second)
    assert run_replicate(task, 0)[0, task.measures.index("detection")] == 1


def test_a_rival_gets_dated_counts_as_positions():
    days = pd.date_range("2020-01-01", periods=200)
    pd.DataFrame({"date": days, "cases": 10}).to_csv("cases.csv", index=False)
    data = {"files": "cases.csv", "counts": "cases"}
    task = task_of(data, "homogeneity", "10d", eta=10, procedure="binned-bh", theta=[0, 3])
    null, changed = run_replicate(task, 0)
    assert (null[task.measures.index("fwer")], changed[task.measures.index("detection")]) == (0, 1)


def test_nothing_is_planted_in_a_reference_period():
    cases = np.random.default_rng(0).poisson(10, 200)
    pd.DataFrame({"day": range(200), "cases": cases}).to_csv("cases.csv", index=False)
    data = {"files": "cases.csv", "counts": "cases", "reference": [0, 150]}
    task = task_of(data, "homogeneity", 10, eta=10)
    assert min(task.data(replicate, 1).signal[0][0] for replicate in range(20)) >= 150


def test_a_file_of_several_units_is_refused_without_advising_each():
    data = write_trials(poisson_trials())
    pd.read_csv("pilot.csv").assign(unit=lambda rows: rows.index % 3).to_csv(
        "pilot.csv", index=False
    )
    with pytest.raises(ValueError, match="`where") as refusal:
        task_of(data)
    assert "each" not in str(refusal.value)


def test_the_contents_of_the_data_are_part_of_the_tasks_id():
    data = write_trials(poisson_trials())
    first = task_of(data).id
    write_trials(poisson_trials())
    assert task_of(data).id == first
    write_trials(poisson_trials(41))
    assert task_of(data).id != first


@pytest.mark.slow
def test_the_readers_are_part_of_a_pilots_hash_only():
    def reads_files(stage):
        return any(file.match("analysis/load.py") for file in files_of(stage))

    assert reads_files("pilot")
    assert not reads_files("simulation")


@pytest.mark.parametrize(
    ("trials", "data", "keys", "message"),
    [
        (poisson_trials(9), {}, {}, "too small: it has 9 trials, and at least 10"),
        ([np.array([0.5])] * 12, {}, {}, "too small: it has 12 events"),
        (None, {"continuous": True}, {"test": "replicate"}, "no trials, and 1 replicate"),
        (None, {}, {"test": "replicate"}, "holds trials, so give `test: two-sample`"),
        (None, {}, {"test": "k-sample"}, "is for the tests"),
        (None, {}, {"lasting": 2}, "`lasting` is 2, but the longest"),
        (None, {}, {"theta": -1.5}, "at least -1"),
        (None, {}, {"domain": [0, 1]}, "move it into `data`"),
        (None, {}, {"design": "paper"}, "go together"),
        (None, {}, {"parameters": {"size": 2.5}}, "whole number"),
        (None, {}, {"parameters": {"resampled": "no"}}, "true or false"),
        (None, {"each": "unit"}, {}, "a pilot is one unit"),
        (None, {"files": "absent.csv"}, {}, "absent.csv is no file"),
        (None, {"wher": "unit=1"}, {}, "data.wher"),
        (None, {"dispersion": "estimated"}, {}, "does not apply to a pilot of trials"),
    ],
)
def test_refusals(trials, data, keys, message):
    with pytest.raises(ValueError, match=message):
        task_of(write_trials(trials or poisson_trials()) | data, **keys)
