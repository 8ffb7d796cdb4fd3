"""What a release stored opens whole, and the copies that its `contest init` made keep running."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import yaml

# The copies of the workflow import these modules, so they stay.
from contest_lib.analysis.jobs import find
from contest_lib.analysis.spec import Analysis
from contest_lib.study.run.chunks import read_replicates
from contest_lib.study.run.plan import make_plan
from contest_lib.study.spec.loading import amend_default
from tests.promises.compare import assert_keeps
from tests.promises.recording import contest

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
COMMITS = {"v0_1": "d811e94", "v0_2": "414da74", "v0_3": "2385c7f"}
OUT = Path("results/kept")
RULES = "all scenarios simulate summarise claims provenance fetch analyse figures report_items"
RULES += " stamp draw_analysis"
# The way to run each copy. The first starts a process for every job, as a user's does.
SNAKEMAKE = dict.fromkeys(COMMITS, "tests.promises.in_process") | {"v0_1": "snakemake"}

every_release = pytest.mark.parametrize("release", COMMITS)


@pytest.fixture
def stored(release, tmp_path, monkeypatch):
    """The release's stored folder. The test runs in a copy of it."""
    folder = HERE / release / "stored"
    monkeypatch.chdir(shutil.copytree(folder, tmp_path / "stored"))
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    return folder


@pytest.fixture
def old_copy(release, stored):
    """Add what the release's `contest init` wrote."""
    names = ["Snakefile", "config", "environment.yml", "examples", "profiles", "workflow"]
    command = ["git", "-C", ROOT, "archive", COMMITS[release], *names]
    archive = subprocess.run(command, capture_output=True)
    if archive.returncode:
        pytest.skip("this checkout does not have the release's commit")
    subprocess.run(["tar", "-x"], input=archive.stdout, check=True)


def python(*arguments):
    done = subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, text=True)
    logs = (path.read_text() for path in Path().glob("results/*/logs/**/*.log"))
    assert done.returncode == 0, done.stdout + done.stderr + "".join(logs)
    return done.stdout


def load(path):
    return yaml.safe_load(path.read_text())


def with_current_estimates(stored, out):
    """The stored summary, with the new run's estimate of each row in `estimate_now`."""
    then, now = (pd.read_csv(base / out / "summary.csv") for base in (stored, Path()))
    keys = list(then.columns[: then.columns.get_loc("estimate")])
    both = then.merge(now, "left", on=keys, suffixes=("", "_now"), indicator=True)
    assert both[both["_merge"] != "both"][keys].to_numpy().tolist() == []
    return both


@pytest.mark.parametrize(
    ("release", "version", "rows"), [("v0_1", 1, 10), ("v0_2", 2, 4), ("v0_3", 3, 4)]
)
def test_the_replicates_still_give_their_summary(stored, version, rows):
    scenarios = pd.read_csv(OUT / "scenarios.csv")
    keys = ["experiment", "theta", "statistic", "procedure"]
    summary = pd.read_csv(OUT / "summary.csv").query("alpha == 0.1")
    assert len(summary.query("metric == 'fdr'")) == len(scenarios) == rows
    for row in scenarios.merge(summary, on=keys).itertuples():
        (path,) = (OUT / "replicates" / row.task).iterdir()
        table, header = read_replicates(path)
        assert header["format_version"] == version
        own = table[(table.theta == row.theta) & (table.procedure == row.procedure)]
        mean = own[own.alpha == 0.1][row.metric].mean()
        assert mean == pytest.approx(row.estimate, abs=1e-5, nan_ok=True)


@pytest.mark.parametrize(
    ("release", "folder", "table"),
    [
        ("v0_1", "bump", "regions"),
        ("v0_2", "groups", "regions"),
        ("v0_2", "screened", "units"),
        ("v0_3", "bump", "regions"),
    ],
)
def test_a_run_is_repeated_from_its_record(stored, folder, table):
    record = json.loads(Path(folder, "run.json").read_text())
    analysis = Analysis.model_validate(record["analysis"])
    find(analysis, "again.csv", "again.json", Path("scans"), 1)
    then, now = pd.read_csv(f"{folder}/{table}.csv"), pd.read_csv("again.csv")
    if table == "regions":
        now = now.query("kind == 'windows'")
    assert set(now) >= set(then)
    # The screen's p-values are Monte Carlo values.
    columns = then.columns if table == "regions" else ["name", "selected", "direction"]
    pd.testing.assert_frame_equal(now[columns], then[columns], check_dtype=False)


@pytest.mark.parametrize(
    ("release", "folder", "line"),
    [
        ("v0_1", "bump", "homogeneity events.txt --window 1 --domain 0 10"),
        ("v0_2", "screened", "homogeneity units.csv --where unit=a --window 1 --domain 0 10"),
    ],
)
def test_a_new_run_replaces_the_stored_one(stored, folder, line):
    assert contest(f"{line} --procedures wbh --out {folder}")[0] == 0
    record = json.loads(Path(folder, "run.json").read_text())
    assert {path.name for path in Path(folder).iterdir()} == set(record["outputs"])


@pytest.mark.slow
@every_release
def test_the_workflow_takes_the_stored_config_and_has_every_target(stored):
    targets = [path for path in OUT.glob("**/*.*") if path.suffix != ".gz"]
    targets += [
        path.with_suffix(kind) for path in OUT.glob("figures/*") for kind in (".png", ".pdf")
    ]
    # The stored config stays, and being protected is compared with itself as read today.
    for path in targets:
        if path.name != "config.yaml":
            path.unlink(missing_ok=True)
    options = ["--snakefile", ROOT / "Snakefile", "--configfile", OUT / "config.yaml", "-c1"]
    python("-m", "snakemake", *targets, *options, "--dry-run")


@pytest.mark.slow
def test_contest_study_has_every_rule(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    line = "study --config applications --cores 1 -- --list-rules"
    listed = python("-c", "from contest_lib.cli.main import main; main()", *line.split())
    assert set(listed.split()) >= set(RULES.split())


@pytest.mark.slow
@every_release
def test_an_old_copy_of_the_workflow_runs_the_study_again(release, stored, old_copy):
    python("-m", SNAKEMAKE[release], "--configfile", "study.yaml", "--cores", "1", "--forceall")

    for path in (stored / OUT).glob("**/*.csv"):
        then, now = pd.read_csv(path), pd.read_csv(path.relative_to(stored))
        assert set(now) >= set(then), path.name
    exact = with_current_estimates(stored, OUT).query("statistic != 'kernel'")
    assert list(exact.estimate_now) == pytest.approx(list(exact.estimate), nan_ok=True)

    for path in (stored / OUT).glob("**/*.json"):
        assert load(path.relative_to(stored)).keys() >= load(path).keys(), path.name
    assert load(OUT / "config.yaml").keys() >= load(stored / OUT / "config.yaml").keys()
    for path in (stored / OUT).glob("replicates/*/*"):
        assert read_replicates(path.relative_to(stored))[0].equals(read_replicates(path)[0])


@pytest.mark.slow
@pytest.mark.parametrize("release", ["v0_2"])
def test_every_design_procedure_and_metric_still_runs(release, stored, old_copy):
    out = Path("results/designs")
    shutil.rmtree(out)
    targets = [out / "summary.csv", out / "config.yaml"]
    python("-m", SNAKEMAKE[release], *targets, "--configfile", "designs.yaml", "--cores", "1")
    # The estimates are of two replicates, so only the rows are compared.
    assert with_current_estimates(stored, out).experiment.nunique() == 11
    then = load(stored / out / "config.yaml") | {"format_version": None}
    assert_keeps(load(out / "config.yaml"), then, "the config with its defaults")


@pytest.mark.slow
@pytest.mark.parametrize(("release", "n_configs"), [("v0_2", 8), ("v0_3", 11)])
def test_the_configs_of_an_old_copy_are_accepted(old_copy, n_configs):
    pytest.importorskip("zetapy", reason="two of the configs need the peers extra")
    paths = [*Path("config").glob("*.yaml"), Path("examples/alm.yaml")]
    assert len(paths) == n_configs
    for path in paths:
        config = load(path)
        plan = make_plan(amend_default(config, Path("config/config.yaml")))
        assert plan.out == Path("results", config["name"])
