"""What `contest study` asks of Snakemake, and what `contest init` writes."""

import subprocess

import pytest
import typer
import yaml
from packaging.requirements import Requirement

from contest_lib.cli import study as commands
from contest_lib.study.findings import preflight

EXPERIMENT = {"name": "e", "test": "homogeneity", "nu": 100, "eta": 0.1, "theta": 0.5}


@pytest.fixture
def asked(tmp_path, monkeypatch):
    commands_run = []

    def ask(*passed):
        commands.study("c.yaml", None, list(passed))
        return subprocess.list2cmdline(commands_run[-1])

    monkeypatch.setattr(commands, "_run_watched", lambda words, *_: commands_run.append(words))
    # A fork of this process would otherwise load Numba's cache again in every test.
    monkeypatch.setattr(preflight, "map_isolated", map)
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
    asked(passed)
    assert capsys.readouterr().out == ""


def test_the_report_follows_the_name(asked, tmp_path, capsys):
    (tmp_path / "results/7").mkdir(parents=True)
    (tmp_path / "results/7/config.yaml").touch()
    asked("--config", "name=7", "replicates=1e1", "-k")
    assert capsys.readouterr().out.endswith("Report:  results/7/report.html\n")


def test_snakemakes_own_report_follows_a_run(asked):
    assert "--report" not in asked()
    assert "--report-after-run" in asked("--report", "theirs.html")


def test_a_refusal_spells_keys_as_the_config_does(asked, tmp_path, capsys):
    config = {"name": "c", "experiments": [EXPERIMENT | {"bandwidth": 1}]}
    (tmp_path / "c.yaml").write_text(yaml.safe_dump(config))
    with pytest.raises(typer.Exit):
        asked()
    assert "`bandwidth` needs a kernel in `statistic`" in capsys.readouterr().err


def test_a_copys_environment_needs_no_file_that_the_copy_lacks(tmp_path):
    commands.init(tmp_path)
    *_, installed = yaml.safe_load((tmp_path / "environment.yml").read_text())["dependencies"]
    (requirement,) = map(Requirement, installed["pip"])
    assert requirement.name == "contest-lib"
    assert requirement.url or requirement.specifier
