"""`contest baseline`, and `--each` on every test."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import contest_lib as ct
from contest_lib.analysis.jobs import Targets, resolve, run_job
from contest_lib.analysis.run import run
from contest_lib.analysis.spec import Analysis

AROUND = "--onsets stimuli.csv --baseline -0.5 0 --domain 0 1 --seed 3"
SPAN = {"baseline": (-0.5, 0), "domain": (0, 1)}


@pytest.fixture
def units(contest):
    """On a clock that adds no rounding. `=up` responds at 0.25 and `down` at 0.5."""
    rng = np.random.default_rng(0)

    def trials(extra=0, pause=(0, 0)):
        for _ in range(24):
            times = np.append(rng.uniform(-0.5, 1, 15), rng.uniform(0.25, 0.35, extra))
            times = np.sort(np.round(times * 2**20) / 2**20)
            yield times[(times < pause[0]) | (times > pause[1])]

    found = {"=up": list(trials(4)), "down": list(trials(0, (0.5, 0.8))), "flat": list(trials())}
    rows = [
        (name, 4 * (number + 1) + time)
        for name, own in found.items()
        for number, trial in enumerate(own)
        for time in trial
    ]
    table = pd.DataFrame([*rows, ("silent", 500.0)], columns=["unit", "time"])
    table.to_csv("spikes.csv", index=False)
    pd.DataFrame({"onset": 4 * np.arange(1, 25)}).to_csv("stimuli.csv", index=False)
    return found | {"silent": [np.empty(0)] * 24}


@pytest.mark.slow
def test_the_baseline_command_gives_the_librarys_result(contest, units):
    printed = contest(f"baseline spikes.csv --where unit=down {AROUND} --out out")
    result = ct.baseline_test(units["down"], **SPAN, rng=3)
    pd.testing.assert_frame_equal(pd.read_csv("out/process.csv"), result.to_frame())
    (row,) = pd.read_csv("out/latencies.csv").itertuples()
    assert (row.direction, row.onset) == ("deficit", pytest.approx(0.5, abs=0.02))
    assert "Onset of the first deficit" in printed
    assert json.loads(Path("out/run.json").read_text())["pvalue"] == result.pvalue


@pytest.mark.slow
def test_each_gives_the_librarys_screen_and_the_record_repeats_it(contest, units):
    contest(f"baseline spikes.csv --each unit {AROUND} --mark 0 0.5 --out out")
    expected = ct.screen(ct.baseline_test, units, **SPAN, rng=3).to_frame()
    written = pd.read_csv("out/units.csv")
    assert list(written["name"]) == ["'=up", "down", "flat", "silent"]
    assert list(written["selected"]) == [True, True, False, False]
    assert list(written["direction"][:2]) == ["excess", "deficit"]
    np.testing.assert_allclose(written["pvalue"], expected["pvalue"])
    assert set(pd.read_csv("out/regions.csv")["name"]) == {"'=up", "down"}
    record = json.loads(Path("out/run.json").read_text())
    assert (record["units"], record["selected"], record["failed"]) == (4, 2, [])
    assert run(Analysis(**record["analysis"]), 2).found.to_frame().equals(expected)


@pytest.mark.slow
def test_a_folder_holds_one_run_only(contest, units):
    contest(f"baseline spikes.csv --where unit=flat {AROUND} --out out")
    contest(f"baseline spikes.csv --each unit {AROUND} --out out")
    names = {path.name for path in Path("out").iterdir()}
    assert names == {"units.csv", "summary.csv", "regions.csv", "figure.png", "run.json"}


def test_each_compares_conditions_and_names_the_unit_that_fails(contest):
    rng = np.random.default_rng(1)
    rows = [
        (unit, odour, trial, time)
        for unit in (1, 2, 3)
        for odour in "ab"
        for trial in range(12)
        for time in [*rng.random(8), *rng.uniform(0.4, 0.5, 6 * ((unit, odour) == (2, "a")))]
    ]
    table = pd.DataFrame([*rows, (3, "a", 0, 7.0)], columns=["unit", "odour", "trial", "time"])
    table.to_csv("aligned.csv", index=False)
    flags = "--by odour --each unit --window auto --domain 0 1 --seed 1 --out out"
    printed = contest(f"compare aligned.csv {flags}")
    written = pd.read_csv("out/units.csv")
    assert list(written["selected"]) == [False, True, False]
    assert list(written["error"].notna()) == [False, False, True]
    assert "Not tested: '3'" in printed
    assert "by maxt at the level" in printed
    assert "those of a, and the expected ones come from b" in printed


def test_each_works_on_a_genome(contest):
    rng = np.random.default_rng(2)
    places = {"p 1": rng.integers(0, 10**6, 200), "p2": rng.integers(0, 10**6, 200)}
    places["p 1"][:60] = rng.integers(300_000, 320_000, 60)
    rows = [(name, "chr1", place) for name, own in places.items() for place in own]
    pd.DataFrame(rows, columns=["patient", "chrom", "pos"]).to_csv("calls.csv", index=False)
    Path("sizes").write_text("chr1\t1000000\n")
    contest("homogeneity calls.csv --each patient --genome sizes --window 20kb --seed 1 --out out")
    (line,) = Path("out/regions.bed").read_text().splitlines()
    chromosome, start, end, name, *_ = line.split("\t")
    assert (chromosome, name) == ("chr1", "p_1:excess")
    assert 270_000 < int(start) < 300_000 < 320_000 < int(end) < 350_000


@pytest.mark.slow
def test_a_configs_analysis_screens_too(units):
    settings = {"name": "a", "test": "baseline", "files": "spikes.csv", "onsets": "stimuli.csv"}
    analysis = resolve(Analysis(**settings, **SPAN, each="unit"), 3, "data")
    run_job(analysis, Targets("a.csv", "a.json", ["a.pdf"], "a.txt", "details"), 1)
    assert list(pd.read_csv("a.csv")["selected"]) == [True, True, False, False]
    assert Path("details/regions.csv").exists()


def test_procedures_that_were_named_are_recorded_even_if_they_are_the_usual_ones():
    analysis = Analysis(
        name="a", test="compare", files="a", window=1, domain=(0, 9), procedures=["minp", "wbh"]
    )
    assert analysis.model_dump(exclude_defaults=True)["procedures"] == ["minp", "wbh"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--onsets stimuli.csv --domain 0 1", "give --baseline, the stretch with no response"),
        (f"{AROUND} --each unit --procedures maxt,wbh", "selects by one procedure"),
        (f"{AROUND} --each unit --kind points", "--kind does not go with --each"),
        ("--onsets stimuli.csv --baseline -0.5 0.5 --domain 0 1", "overlaps the domain"),
        (f"{AROUND} --baseline -0.4 0", "--baseline takes one value, and is given 2 times"),
        (f"{AROUND} --each neuron", "neuron"),
    ],
)
def test_refusals(contest, units, flags, message):
    assert message in contest(f"baseline spikes.csv {flags}", status=2)
