"""`contest inspect`, sample sheets, and the ledger in the record."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from contest_lib.cli.main import app


@pytest.fixture
def recording(contest):
    """Unit 2 responds from 0.1 to 0.2 after each of 30 onsets."""
    rng, onsets = np.random.default_rng(1), np.arange(2, 62, 2)
    burst = (onsets + rng.uniform(0.1, 0.2, (4, 30))).ravel()
    times = [rng.uniform(0, 64, 300), np.append(rng.uniform(0, 64, 300), burst)]
    units = [pd.DataFrame({"unit": at, "time": np.sort(one)}) for at, one in enumerate(times, 1)]
    pd.concat(units).to_csv("spikes.csv", index=False)
    pd.DataFrame({"onset": onsets}).to_csv("onsets.csv", index=False)
    for at, one in enumerate(times, 1):
        np.savetxt(f"u{at}.txt", one)


def suggested(printed):
    return re.search(r"To test it:\n  contest (.*)", printed)[1]


@pytest.mark.slow
def test_the_command_that_it_suggests_finds_the_response(contest, recording):
    printed = contest("inspect spikes.csv --onsets onsets.csv --out data.png")
    assert re.search(r"Units +2: '1', '2'\nTrials +30 ", printed)
    assert "720 events in spikes.csv" in printed
    assert Path("data.png").stat().st_size > 5000
    assert "--procedures alr" in suggested(printed)
    contest(f"{suggested(printed)} --seed 1 --out out")
    assert pd.read_csv("out/units.csv").set_index("name")["selected"].to_dict() == {1: 0, 2: 1}
    events, onsets = json.loads(Path("out/run.json").read_text())["ledger"]
    assert events["used"] + events["left_out"]["in no trial"] == events["held"] == 720
    assert onsets["used"] == 30


def test_a_file_for_each_unit(contest, recording):
    line = "baseline u1.txt u2.txt --onsets onsets.csv --baseline -0.5 0 --domain 0 1 --seed 1"
    assert "--each unit" in contest(line, status=2)
    contest(f"{line} --each unit --out out")
    assert pd.read_csv("out/units.csv").query("selected")["name"].tolist() == ["u2"]


def test_a_refused_file_shows_its_candidates(contest):
    Path("a.txt").write_text("0.1 0.25 0.5\n0.35\n0.2 0.4\n")
    outcome = CliRunner().invoke(app, ["inspect", "a.txt"])
    assert outcome.exit_code == 2
    assert re.search(r"contest inspect a.txt --layout rows\n.*Trials: 3", outcome.stdout)


def test_serial_days_with_a_duration(contest):
    Path("a.csv").write_text("when,n\n" + "".join(f"{44562 + at},3\n" for at in range(30)))
    assert "--date-format excel" in contest("homogeneity a.csv --counts n --window 5d", status=2)
    assert "2022-01-01" in contest("homogeneity a.csv --counts n --window 5d --date-format excel")


@pytest.fixture
def replicates(contest):
    rng = np.random.default_rng(1)
    Path("data").mkdir()
    Path("sizes").write_text("".join(f"chr{at}\t100000\n" for at in range(1, 21)))
    table = pd.DataFrame({"chr": "chr1", "start": np.arange(100) * 1000})
    table["end"] = table["start"] + 1000
    for name in ("a1", "b1", "a2", "b2"):
        is_high = table["start"].between(40_000, 45_000) & (name[0] == "a")
        table[name] = rng.poisson(np.where(is_high, 150, 30))
        own = table[["chr", "start", "end", name]]
        own.to_csv(f"data/{name}.bed", sep="\t", index=False, header=False)
    table.to_csv("matrix.tsv", sep="\t", index=False)
    Path("columns.csv").write_text("column,group\na1,A\na2,A\nb1,B\nb2,B\n")
    Path("data/files.csv").write_text("Group;File\nA;a1.bed\nB;b1.bed\nB;b2.bed\nA;a2.bed\n")


@pytest.mark.slow
def test_a_matrix_and_sample_sheets_give_one_result(contest, replicates):
    ways = [
        "matrix.tsv --counts a1,b1,a2,b2 --groups A,B,A,B",
        "matrix.tsv --samples columns.csv",
        "--samples data/files.csv --counts 4",
    ]
    found = []
    for way in ways:
        contest(f"compare {way} --genome sizes --chromosomes chr1 --window 5kb --out out")
        found.append(pd.read_csv("out/regions.csv"))
        pd.testing.assert_frame_equal(found[0], found[-1])
    assert found[0][["direction", "piece"]].to_numpy().tolist() == [["excess", "chr1"]]


def test_replicates_on_one_chromosome_of_many(contest, replicates):
    line = "compare matrix.tsv --samples columns.csv --genome sizes --window 5kb"
    assert "--chromosomes chr1" in contest(line)
    for name in ("a1", "a2", "b1", "b2"):
        Path(f"data/{name}.bed").write_text("chr1\t5\t6\nchr1\t70\t71\n")
    line = "compare --samples data/files.csv --genome sizes --window 5kb"
    assert "--chromosomes" in contest(line, status=2)
