"""The differences, the table of performance, the report, and redrawing them."""

import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from typer.testing import CliRunner

from contest_lib.cli.main import app
from contest_lib.study.findings.figures import draw_figures
from contest_lib.study.findings.performance import performance
from contest_lib.study.findings.report import write_report
from contest_lib.study.findings.stored import Results, stored_study
from contest_lib.study.run import guard
from contest_lib.study.run.chunks import read_replicates
from tests.study.running import config_of, run_study

ROOT = Path(__file__).parents[2]
LABEL = r"<b>50% & {a_b} \x [1] ^~ ν"
SOURCE = """
def liberal(samples, window):
    if len(samples[0]) % 5 == 0:
        raise RuntimeError("five")
    return 0.0
"""


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    (folder / "mine.py").write_text(SOURCE)
    config = config_of(
        {"replicates": 120, "on_error": "record"},
        procedure=["binned-bonferroni", "wbh", {"name": "mine.py:liberal", "label": LABEL}],
        reference="wbh",
        replicates_of={"mine.py:liberal": 60},
        nu=[100, 150],
    )
    found = run_study(folder, config)
    draw_figures(found)
    write_report(found)
    return found


@pytest.mark.slow
def test_the_figures_do_not_depend_on_the_workers(results, tmp_path):
    copy = shutil.copytree(results.out, tmp_path / "copy", ignore=lambda *_: ["figures"])
    draw_figures(Results(results.study, copy), workers=3)
    alone, shared = (
        {file.name: file.read_bytes() for file in (out / "figures").iterdir()}
        for out in (results.out, copy)
    )
    assert len(alone) > 9
    assert shared == alone


def detections(results, procedure):
    """By replicate, at ν* = 100 and θ* = 1."""
    rows = results.summary.query("procedure == @procedure and nu == '100' and theta == '1'")
    files = (results.out / "replicates" / rows.task.iloc[0]).iterdir()
    table = pd.concat(read_replicates(file)[0] for file in files)
    return table.query("procedure == @procedure and theta == 1").set_index("replicate").detection


@pytest.mark.parametrize("procedure", ["binned-bonferroni", "mine.py:liberal"])
def test_a_difference_comes_from_the_replicates_that_both_have(results, procedure):
    paired = (detections(results, procedure) - detections(results, "wbh")).dropna()
    rows = results.differences.query("metric == 'detection' and nu == '100'")
    (row,) = rows[rows.procedure == procedure].itertuples()
    assert (row.reference, row.replicates) == ("wbh", len(paired))
    assert (row.estimate, row.mcse) == pytest.approx((paired.mean(), paired.sem()), abs=1e-8)
    assert "wbh" not in set(results.differences.procedure)


def test_the_table_has_each_methods_worst_error_power_time_and_failures(results):
    table = performance(results).set_index("procedure")
    assert list(table.error_rate) == ["fwer", "fdr", "fwer"]
    assert list(table.above_level) == ["no", "no", "yes"]
    assert list(table.failed > 0) == [False, False, True]
    assert (table.seconds > 0).all()
    own = results.summary[results.summary.procedure == "wbh"]
    power = own[own.metric == "detection"]
    assert table.worst_error["wbh"] == own.estimate[own.metric == "fdr"].max()
    assert table.power["wbh"] == pytest.approx(power.estimate.mean())
    assert table.power_mcse["wbh"] == pytest.approx(np.hypot(*power.mcse) / 2)
    gap = table.power["binned-bonferroni"] - table.power["wbh"]
    assert table.power_difference["binned-bonferroni"] == pytest.approx(gap)
    assert [table.power_low["wbh"], table.power_high["wbh"]] == sorted(power.estimate)


@pytest.mark.slow
def test_each_value_of_a_tests_option_is_a_method():
    out = ROOT / "results/extended"
    table = performance(Results(stored_study(out), out)).query("experiment == 'bursts-two-sample'")
    assert table[["options", "above_level"]].to_numpy().tolist() == [
        ["resample=events", "yes"],
        ["resample=trials", "no"],
    ]


def test_the_report_opens_on_results_and_shows_only_what_the_study_has(results):
    page = (results.out / "report.html").read_text()
    sections = re.findall(r'<h2 id="(\w+)"', page)
    assert sections == ["design", "performance", "figures", "run"]
    shown = ["e-fwer", "e-fdr", "e-region-fdr", "e-detection", "e-detection-equal-error"]
    shown += ["e-sensitivity", "signal"]
    assert re.findall(r'id="figure-([\w-]+)"', page) == shown
    assert page.count("<table") == len(re.findall(r"</thead>\n(?:<tbody>\n)?<tr", page)) == 4
    assert "claim" not in page
    assert "<b>" not in page
    assert "may be two-sided" in page
    assert "contest dataset results/x" in page


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX")
def test_the_latex_table_compiles(results, tmp_path):
    table = (results.out / "performance.tex").read_text()
    preamble = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "a.tex").write_text(preamble + table + r"\end{document}")
    command = ["pdflatex", "-halt-on-error", "-draftmode", "a.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    assert "Overfull" not in done.stdout


def test_a_label_is_text_in_latex(results):
    escaped = r"$<$b$>$50\% \& \{a\_b\} \textbackslash{}x {[}1{]} \textasciicircum{}"
    assert escaped in (results.out / "performance.tex").read_text()


def redraw(config):
    Path("config.yaml").write_text(yaml.safe_dump(config))
    try:
        return CliRunner().invoke(app, ["study", "--config", "config.yaml", "--redraw"])
    finally:
        guard._held_locks.clear()


@pytest.mark.slow
@pytest.mark.parametrize("release", ["v0_1", "v0_2"])
def test_a_releases_tables_are_redrawn_without_their_plug_ins(release, tmp_path, monkeypatch):
    stored = ROOT / "tests/promises" / release / "stored"
    monkeypatch.chdir(shutil.copytree(stored, tmp_path / "copy"))
    Path("mine.py").unlink()
    out, config = Path("results/kept"), yaml.safe_load(Path("study.yaml").read_text())
    before = {path: path.read_bytes() for path in out.glob("*.*")}
    name = config["experiments"][0]["name"]
    (earlier,) = config["experiments"][0]["figures"]
    replaced, mine = out / f"figures/{name}-{earlier['name']}.png", out / f"figures/{name}-mine.png"
    replaced.touch()
    mine.touch()
    earlier["name"] = "renamed"
    done = redraw(config | {"labels": {name: "A new title"}})
    assert not list(replaced.parent.glob(f"{replaced.stem}.*"))
    assert mine.exists()
    assert done.exit_code == 0, done.output
    assert {path: path.read_bytes() for path in before} == before
    assert "<figcaption>A new title." in (out / "report.html").read_text()
    assert len(list(out.glob("replicates/*"))) == len(list((stored / out).glob("replicates/*")))


def test_redrawing_refuses_missing_tables_and_notes_another_config(results, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "nothing to redraw: results/x/scenarios.csv is missing" in redraw(config_of()).output
    shutil.copytree(results.out, "results/x")
    assert "experiments differ from those that made the tables" in redraw(config_of()).output
    assert Path("results/x/report.html").read_text() == (results.out / "report.html").read_text()
    Path("results/x/summary.csv").write_text("")
    assert "summary.csv is damaged" in redraw(config_of()).output
