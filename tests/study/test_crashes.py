"""A plug-in that ends its process is named, with its replicate, and `on_error` is honoured."""

from pathlib import Path

import pandas as pd
import pytest

from contest_lib.study.findings.preflight import check_study
from contest_lib.study.run.chunks import simulate
from contest_lib.study.run.plan import make_plan
from tests.study.running import config_of, run_study

SOURCE = """
import os, signal, sys

ENDS = {
    "exit": lambda: os._exit(0),
    "kill": lambda: os.kill(os.getpid(), signal.SIGKILL),
    "raise": lambda: sys.exit(0),
}

def procedure(samples, window, how="exit"):
    ENDS[how]()

def design(rng, how="exit"):
    ENDS[how]()

def metric(pvalue):
    os._exit(0)

def sometimes(samples, window):
    if len(samples[0]) == int(os.environ.get("FATAL_SIZE", -1)):
        os._exit(0)
    return 0.01
"""


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(SOURCE)
    Path("loads.py").write_text("import os\nos._exit(0)\n")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"procedure": "mine.py:procedure"},
            "Replicate 0 failed in mine.py:procedure .* ended its process with exit status 0",
        ),
        (
            {"procedure": {"name": "mine.py:procedure", "parameters": {"how": "kill"}}},
            "with signal 9 .*lack of memory",
        ),
        ({"design": "mine.py:design"}, "mine.py:design ended its process"),
        ({"design": "mine.py:design", "parameters": {"how": "raise"}}, r"called sys.exit\(0\)"),
        ({"metrics": "mine.py:metric"}, "mine.py:metric ended its process"),
        ({"procedure": "loads.py:f"}, "cannot load loads.py: .* ended its process"),
    ],
)
def test_in_the_check_call(changes, message):
    config = config_of(**{"procedure": "mine.py:sometimes"} | changes)
    with pytest.raises(ValueError, match=message):
        check_study(config, Path("results/x"))


@pytest.mark.slow
def test_in_a_job(monkeypatch):
    config = config_of(procedure="mine.py:sometimes", theta=1)
    plan = make_plan(config)
    (task,) = plan.tasks.values()
    sizes = [len(task.data(replicate, 1).samples[0]) for replicate in range(8)]
    fatal = [replicate for replicate, size in enumerate(sizes) if size == sizes[5]]
    assert 0 not in fatal
    monkeypatch.setenv("FATAL_SIZE", str(sizes[5]))
    with pytest.raises(ValueError, match=f"Replicate {fatal[0]} failed in mine.py:sometimes"):
        simulate(plan.out, task, range(8))

    results = run_study(Path.cwd(), config, on_error="record")
    failures = pd.read_csv(results.out / "failures.csv")
    assert list(failures.replicate) == fatal
    assert failures.error.str.contains("ended its process with exit status 0").all()
    rows = results.summary.set_index("metric")
    assert (rows.estimate["detection"], rows.replicates["detection"]) == (1, 8 - len(fatal))
