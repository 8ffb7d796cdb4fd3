"""What release d811e94 stored opens whole. It made `stored/results` and `stored/bump`."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import yaml

from contest_lib.analysis.run import run
from contest_lib.analysis.spec import Analysis
from contest_lib.study.run.chunks import read_replicates
from tests.promises.program import contest

ROOT = Path(__file__).parents[2]
STORED = Path(__file__).with_name("stored")
OUT = Path("results/kept")
RULES = "all scenarios simulate summarise claims provenance fetch analyse figures report_items"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(STORED, tmp_path / "stored"))
    monkeypatch.setenv("PYTHONPATH", str(ROOT))


def python(*arguments):
    done = subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_replicates_still_give_their_summary():
    scenarios = pd.read_csv(STORED / OUT / "scenarios.csv")
    keys = ["experiment", "theta", "statistic", "procedure"]
    summary = pd.read_csv(STORED / OUT / "summary.csv").query("alpha == 0.1 and metric == 'fdr'")
    assert len(summary) == len(scenarios) == 10
    for row in scenarios.merge(summary, on=keys).itertuples():
        table, header = read_replicates(STORED / OUT / "replicates" / row.task / "0-3.csv.gz")
        assert header["format_version"] == 1
        own = table[(table.theta == row.theta) & (table.procedure == row.procedure)]
        assert own[own.alpha == 0.1].fdr.mean() == pytest.approx(row.estimate, abs=1e-5)


def test_a_run_is_repeated_from_its_record(folder):
    record = json.loads(Path("bump/run.json").read_text())
    stored = pd.read_csv("bump/regions.csv")
    found = run(Analysis.model_validate(record["analysis"]), 1).regions()
    pd.testing.assert_frame_equal(found[stored.columns], stored, check_dtype=False)
    assert contest("homogeneity events.txt --window 1 --domain 0 10 --out bump")[0] == 0
    assert json.loads(Path("bump/run.json").read_text()).keys() >= record.keys()


def test_the_workflow_takes_the_stored_config_and_has_every_target(folder):
    files = [path.relative_to(STORED) for path in (STORED / OUT).glob("**/*.*")]
    targets = [path for path in files if path.suffix != ".gz"]
    targets += [
        path.with_suffix(kind) for path in OUT.glob("figures/*") for kind in (".png", ".pdf")
    ]
    options = ["--snakefile", ROOT / "Snakefile", "--configfile", OUT / "config.yaml", "-c1"]
    for path in targets:
        if path.name != "config.yaml":
            path.unlink(missing_ok=True)
    allowed = [*RULES.split(), "stamp", "draw_analysis"]
    python("-m", "snakemake", *targets, *options, "--dry-run", "--allowed-rules", *allowed)
    listed = python("-m", "snakemake", *options, "--list-rules")
    assert set(listed.split()) >= set(RULES.split())


def test_an_old_copy_of_the_workflow_runs_the_study_again(folder):
    names = ["Snakefile", "config", "environment.yml", "profiles", "workflow"]
    copy = subprocess.run(["git", "-C", ROOT, "archive", "d811e94", *names], capture_output=True)
    if copy.returncode:
        pytest.skip("this checkout does not have the release's commit")
    subprocess.run(["tar", "-x"], input=copy.stdout, check=True)
    python("-m", "snakemake", "--configfile", "study.yaml", "--cores", "1", "--forceall")

    for path in (STORED / OUT).glob("**/*.csv"):
        stored, found = pd.read_csv(path), pd.read_csv(path.relative_to(STORED))
        assert set(found) >= set(stored), path.name
    stored, found = (pd.read_csv(base / OUT / "summary.csv") for base in (STORED, Path()))
    keys = list(stored.columns[: stored.columns.get_loc("estimate")])
    both = stored.merge(found, "left", on=keys, suffixes=("", "_now"), indicator=True)
    assert (both["_merge"] == "both").all()
    exact = both[both.statistic != "kernel"]
    assert list(exact.estimate_now) == pytest.approx(list(exact.estimate), nan_ok=True)

    for name in ("config.yaml", "provenance.json", "analyses/bump.json"):
        stored, found = (
            yaml.safe_load((base / OUT / name).read_text()) for base in (STORED, Path())
        )
        assert found.keys() >= stored.keys()
    for path in (STORED / OUT).glob("replicates/*/*"):
        assert path.relative_to(STORED).read_bytes() == path.read_bytes()
