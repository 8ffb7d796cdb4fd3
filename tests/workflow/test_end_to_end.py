import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

COLUMNS = "experiment,test,nu,eta,theta,statistic,procedure,alpha,metric,estimate,mcse,replicates"


@pytest.mark.slow
def test_a_study_gives_every_table_and_figure_and_a_report(project):
    shutil.copy(project.root / "examples/alm.py", project.folder)
    caption = "<b>bold</b> $x_ `a` *b"
    layout = {"name": "own", "metrics": ["fwer", "fdr"], "columns": "metric", "caption": caption}
    project.experiment |= {"statistic": ["count", "kernel"], "roc": [0.3, 0.5], "figures": [layout]}
    procedures = ["minp", "wbh", "chan-zhang", "szy-50-gaussian", "alm.py:alm"]
    flat = {"name": "flat", "test": "homogeneity", "nu": 500, "eta": 0.05, "theta": 0.2}
    project.config["experiments"].append(flat | {"procedure": procedures, "n_resamples": 99})
    output = project.run(contest=True, cores=2)

    assert project.summary().decode().startswith(COLUMNS + "\n")
    summary = pd.read_csv(project.out / "summary.csv")
    assert set(summary.procedure) == set(procedures)
    assert summary.estimate.between(0, 1).all()
    assert set(pd.read_csv(project.out / "claims.csv").verdict) == {"inconclusive"}
    names = {"signal", "pvalue-process", "against-authors", "two-own", "two-roc"}
    names |= {"flat-fwer", "flat-fdr", "flat-region-fdr", "flat-sensitivity"}
    names |= {"flat-detection", "two-roc-gain"}
    for suffix in ("png", "pdf"):
        assert {path.stem for path in project.out.glob(f"figures/*.{suffix}")} == names

    report = (project.out / "report.html").read_text()
    assert {name for name in names if f"{name}.png" not in report} == {"pvalue-process"}
    assert (project.out / "performance.tex").read_text().count("\\toprule") == 2
    differences = pd.read_csv(project.out / "differences.csv")
    assert ",".join(differences) == f"{COLUMNS},reference"
    assert "&lt;b&gt;bold&lt;/b&gt; $x_ `a` *b" in report
    assert 'src="http' not in report
    assert output.endswith("Figures: results/tiny/figures\nReport:  results/tiny/report.html\n")
    assert len(output.splitlines()) < 80


@pytest.mark.slow
def test_a_bad_config_starts_no_job(project):
    project.experiment["theta"] = 1.5
    for contest in (False, True):
        output = project.run(succeeds=False, contest=contest)
        assert "experiments[two].theta" in output
        assert "Traceback" not in output
    assert not project.out.exists()


@pytest.mark.slow
def test_a_replicate_that_fails_is_named(project):
    source = "def never(samples, window):\n    raise ZeroDivisionError('oops')\n"
    (project.folder / "mine.py").write_text(source)
    project.experiment["procedure"] = "mine:never"
    assert "Replicate 0 failed" in project.run(succeeds=False)
    assert not project.chunks()


@pytest.mark.slow
def test_the_workflow_serves_as_a_module_with_a_prefix(project):
    (project.folder / "events.txt").write_text("\n".join(map(str, range(1, 99))))
    analysis = {"name": "a", "test": "homogeneity", "files": "events.txt", "procedures": "wbh"}
    project.config["analyses"] = [analysis | {"domain": [0, 100], "window": 10}]

    def snakemake(*options):
        (project.folder / "Snakefile").write_text(
            f"module contest:\n"
            f"    snakefile: {str(project.root / 'workflow/Snakefile')!r}\n"
            f"    config: {project.config!r}\n"
            f"    prefix: 'inner'\n"
            f"use rule * from contest as contest_*\n"
        )
        command = [sys.executable, "-m", "snakemake", "contest_all", "--cores", "2", *options]
        done = subprocess.run(command, cwd=project.folder, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    snakemake()
    out = project.folder / "inner/results/tiny"
    for name in ("figures/two-fwer.png", "figures/a.png", "work/report/Tables/summary.html"):
        assert (out / name).exists()
    assert not (project.folder / "results").exists()
    project.config["replicates"] = 9
    assert "/6-8.csv.gz" in snakemake("--dry-run")


@pytest.mark.slow
def test_a_graph_is_all_that_is_printed(project):
    (project.folder / "c.json").write_text(json.dumps(project.config, indent="\t"))
    command = [Path(sys.executable).with_name("contest"), "study", "--config", "c.json"]
    environment = os.environ | {"PYTHONPATH": str(project.root)}
    graph = subprocess.check_output(
        [*command, "--", "--rulegraph"], cwd=project.folder, env=environment, text=True
    )
    assert graph.startswith("digraph")
    assert graph.rstrip().endswith("}")
