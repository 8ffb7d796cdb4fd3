"""Nothing is lost and nothing goes stale, on the real workflow."""

import contextlib
import os
import shutil
import signal
import time

import pandas as pd
import psutil
import pytest

# Its jobs stall while the file `hold` exists.
HELD_DESIGN = """
import pathlib, sys, time

def held(rng, nu):
    while pathlib.Path("hold").exists() and sys.argv[0].endswith("simulate.py"):
        pathlib.Path("holding").touch()
        time.sleep(0.1)
    return [rng.random(50), rng.random(50)], []
"""


def append(path, text):
    path.write_text(path.read_text() + text)


@pytest.mark.slow
def test_a_killed_run_resumes_and_a_live_one_is_not_joined(project, twin):
    for one in (project, twin):
        (one.folder / "design.py").write_text(HELD_DESIGN)
        one.experiment["design"] = "design.py:held"
    twin.run()

    project.config |= {"chunk_size": 3, "replicates": 3}
    project.run()
    project.config["replicates"] = 6
    (project.folder / "hold").touch()
    first = project.start()
    try:
        while not (project.folder / "holding").exists():
            assert first.poll() is None, first.communicate()[0]
            time.sleep(0.1)
        assert "Another run is writing" in project.run(succeeds=False)
    finally:
        os.killpg(first.pid, signal.SIGKILL)
        first.communicate()
    (project.folder / "hold").unlink()

    finished = project.chunks()
    project.run()
    assert len(finished) == 1
    assert finished.items() < project.chunks().items()
    assert project.summary() == twin.summary()

    append(project.folder / "design.py", "EDITED = True\n")
    assert project.pending()["simulate"] == 2


@pytest.mark.slow
@pytest.mark.parametrize(
    ("send", "number", "stage"),
    [
        (os.killpg, signal.SIGINT, "simulate.py"),
        (os.kill, signal.SIGINT, "simulate.py"),
        (os.kill, signal.SIGKILL, "simulate.py"),
        (os.kill, signal.SIGTERM, "contest"),
    ],
)
def test_a_signal_ends_the_run_and_a_plug_in_that_hangs(project, send, number, stage):
    (project.folder / "design.py").write_text(HELD_DESIGN.replace("simulate.py", stage))
    (project.folder / "hold").touch()
    project.experiment["design"] = "design.py:held"
    run = project.start(contest=True)
    try:
        while not (project.folder / "holding").exists():
            assert run.poll() is None, run.communicate()[0]
            time.sleep(0.1)
        started = psutil.Process(run.pid).children(recursive=True)
        send(run.pid, number)
        output = run.communicate(timeout=60)[0]
        deadline = time.monotonic() + 30
        while any(map(is_alive, started)):
            assert time.monotonic() < deadline, [one for one in started if is_alive(one)]
            time.sleep(0.1)
    finally:
        (project.folder / "hold").unlink()
    if number == signal.SIGKILL:
        project.run()
        return
    assert run.returncode == 128 + number
    assert output.endswith("Interrupted. The same command goes on from the finished jobs.\n")
    assert "Traceback" not in output
    assert "Error" not in output


def is_alive(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


@pytest.mark.slow
def test_growing_a_study_computes_only_what_is_new(project, twin):
    project.config["chunk_size"] = 4
    project.run(cores=2)
    assert "Nothing to be done" in project.run()
    small, finished = pd.read_csv(project.out / "summary.csv"), project.chunks()

    project.experiment["nu"] = [60, 100]
    project.config["chunk_size"] = 100
    project.run(cores=2)
    grown = pd.read_csv(project.out / "summary.csv")
    assert grown[grown.nu == 100].reset_index(drop=True).equals(small)

    project.experiment["nu"] = 100
    project.config["replicates"] = twin.config["replicates"] = 9
    project.run()
    assert finished.items() < project.chunks().items()
    assert sorted(path.name for path in project.chunks().keys() - finished.keys()) == [
        "0-5.csv.gz",
        "6-8.csv.gz",
    ]
    twin.run()
    assert project.summary() == twin.summary()

    project.experiment["eta"] = [0.1, 0.2]
    assert project.pending() == {"stamp": 1, "simulate": 1, "summarise": 1}


@pytest.mark.slow
def test_short_tasks_share_a_job_and_an_edit_reruns_only_what_it_touches(project):
    source = (
        "def one(samples, window, p):\n    return p\ndef other(samples, window):\n    return {}\n"
    )
    (project.folder / "mine.py").write_text(source.format(1))
    (project.folder / "table.txt").write_text("1")
    grid = {"name": "mine.py:one", "parameters": {"p": [0.01, 0.5]}}
    project.experiment |= {"procedure": [grid, "mine.py:other"], "depends_on": "table.txt"}
    project.run()
    assert len(project.chunks()) == 6
    assert len(list(project.out.glob("logs/simulate/**/*.log"))) == 1
    assert project.pending() == {}

    (project.folder / "mine.py").write_text(source.format(0.5))
    assert project.pending()["simulate"] == 2
    (project.folder / "table.txt").write_text("2")
    assert project.pending()["simulate"] == 6


def install(checkout, folder):
    """As pip does it: the same contents, in a new place and with new dates."""
    for name in ("contest_lib", "config", "profiles", "workflow"):
        shutil.copytree(checkout / name, folder / name, copy_function=shutil.copy)
    for name in ("Snakefile", "environment.yml"):
        shutil.copy(checkout / name, folder)
    return folder


@pytest.mark.slow
def test_only_a_change_to_the_numbers_computes_them_again(project, tmp_path):
    def computing():
        return project.pending(target=None).keys() & {"simulate", "summarise", "analyse"}

    (project.folder / "events.txt").write_text("\n".join(map(str, range(1, 99))))
    analysis = {"name": "a", "test": "homogeneity", "files": "events.txt", "procedures": "wbh"}
    project.config["analyses"] = [analysis | {"domain": [0, 100], "window": 10}]
    project.run(target=None, cores=2)

    project.root = install(project.root, tmp_path / "reinstalled")
    for name in ("contest_lib/multitest/fwer.py", "workflow/scripts/simulate.py"):
        append(project.root / name, '\n# A comment.\n"""And a docstring."""\n')
    assert not computing()

    append(project.root / "contest_lib/plots/style.py", "EDITED = True\n")
    drawing = {"figures", "draw_analysis", "report_items", "default"}
    assert project.pending(target=None).keys() == drawing

    project.experiment["n_resamples"] = 299
    assert project.pending()["simulate"] == 1
    project.experiment["n_resamples"] = 199

    # A clone has the tables, but no replicates, and no record of Snakemake's.
    shutil.rmtree(project.folder / ".snakemake")
    for name in ("replicates", "logs", "work"):
        shutil.rmtree(project.out / name)
    # An analysis keeps its scans in `work`, and its figure needs them.
    assert computing() == {"analyse"}
    project.config["replicates"] = 4
    assert "simulate" in computing()
    project.config["replicates"] = 6
    append(project.root / "contest_lib/multitest/fwer.py", "EDITED = True\n")
    assert computing() == {"simulate", "summarise", "analyse"}


@pytest.mark.slow
def test_analyses_that_run_again_in_a_clone_renew_their_provenance(project):
    (project.folder / "events.txt").write_text("\n".join(map(str, range(1, 99))))
    analysis = {"name": "a", "test": "homogeneity", "files": "events.txt", "procedures": "wbh"}
    project.config["analyses"] = [analysis | {"domain": [0, 100], "window": 10}]
    project.config["experiments"] = []
    project.out.mkdir(parents=True)
    for name in ("config.yaml", "provenance.json"):
        (project.out / name).write_text("{}")
    assert project.pending(target=None).keys() >= {"analyse", "provenance"}


@pytest.mark.slow
def test_a_truncated_chunk_is_named_and_never_averaged(project):
    project.run()
    summary, (chunk,) = project.summary(), project.chunks()
    chunk.write_bytes(chunk.read_bytes()[:-20])
    assert f"{chunk.relative_to(project.folder)} is damaged" in project.run(succeeds=False)
    assert not (project.out / "summary.csv").exists()
    chunk.unlink()
    project.run()
    assert project.summary() == summary


@pytest.mark.slow
def test_the_committed_results_are_not_overwritten_by_another_config(project):
    shutil.copytree(project.root / "results/counts", project.folder / "results/counts")
    refusal = project.run("--config", "name=counts", target=None, succeeds=False)
    assert "results/counts holds protected results" in refusal
    counts = "--configfile", project.root / "config/counts.yaml"
    project.run("--dry-run", *counts, target=None)
    fewer = project.run(*counts, "--config", "replicates=5", target=None, succeeds=False)
    assert "differs in `replicates`" in fewer
