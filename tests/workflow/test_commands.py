"""What `contest study` asks of Snakemake, and what `contest init` writes."""

import contextlib
import signal
import subprocess
from types import SimpleNamespace

import pytest
import yaml
from packaging.requirements import Requirement

from contest_lib.cli import study as commands

EXPERIMENT = {"name": "e", "test": "homogeneity", "nu": 100, "eta": 0.1, "theta": 0.5}


@pytest.fixture
def asked(tmp_path, monkeypatch):
    commands_run = []

    def popen(command):
        commands_run.append(command)
        return contextlib.nullcontext(SimpleNamespace(returncode=0))

    def ask(*passed):
        with monkeypatch.context() as patched:
            patched.setattr(commands, "subprocess", SimpleNamespace(Popen=popen))
            patched.setattr(signal, "signal", lambda *_: None)
            commands.study("c.yaml", None, list(passed))
        return subprocess.list2cmdline(commands_run[-1])

    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("SNAKEMAKE_PROFILE", raising=False)
    (tmp_path / "c.yaml").write_text(yaml.safe_dump({"name": "c", "experiments": [EXPERIMENT]}))
    return ask


@pytest.mark.parametrize("passed", ["-e slurm", "-eslurm", "--executor=slurm", "--profile p"])
def test_the_cores_of_a_cluster_are_not_capped(asked, passed):
    assert "--cores" not in asked(*passed.split())


def test_a_profile_in_the_environment_counts_unless_it_is_turned_off(asked, monkeypatch):
    assert "--cores all" in asked()
    monkeypatch.setenv("SNAKEMAKE_PROFILE", "slurm")
    assert "--cores" not in asked()
    assert "--cores all" in asked("--profile", "none")


@pytest.mark.parametrize(
    "passed", ["-n", "-np", "-pn", "--dry-r", "--dag", "--rulegraph=mermaid-js"]
)
def test_nothing_is_reported_or_printed_where_nothing_runs(asked, passed, capsys):
    assert "--report" not in asked(passed)
    assert capsys.readouterr().out == ""


def test_the_report_follows_the_name(asked):
    assert "--report results/7/report.html" in asked("--config", "name=7", "replicates=1e1", "-k")


def test_a_copys_environment_needs_no_file_that_the_copy_lacks(tmp_path):
    commands.init(tmp_path)
    *_, installed = yaml.safe_load((tmp_path / "environment.yml").read_text())["dependencies"]
    (requirement,) = map(Requirement, installed["pip"])
    assert requirement.name == "contest-lib"
    assert requirement.url or requirement.specifier
