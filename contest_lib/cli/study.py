"""`contest study` and `contest init`."""

import argparse
import json
import os
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from functools import partial
from importlib import metadata
from pathlib import Path
from typing import Annotated, Any

import typer
import yaml

from contest_lib.cli.refusals import refusals

_PROJECT_FILES = ("Snakefile", "config", "examples", "profiles", "workflow")
_NAMED_CONFIGS = {"quick": "config"} | {
    name: name for name in ("paper", "extended", "neurons", "counts", "replicates", "applications")
}

# With any of these, Snakemake runs no job and so makes no report.
_RUNS_NOTHING = (
    *("-n", "--dry-run", "--dryrun", "-h", "--help", "-v", "--version", "--lint", "--unlock"),
    *("--dag", "--rulegraph", "--filegraph", "--d3dag", "-S", "--summary", "-D"),
    *("--detailed-summary", "-l", "--list", "--list-rules", "--list-target-rules", "--lt"),
    *("--list-changes", "--lc", "--list-input-changes", "--li", "--list-params-changes", "--lp"),
    *("--list-untracked", "--lu", "--delete-all-output", "--delete-temp-output", "--archive"),
    *("--cleanup-metadata", "--cm", "--print-compilation", "--containerize"),
)
_LOCAL_EXECUTORS = ("local", "dryrun", "touch")
_ENVIRONMENT = """\
# conda env create -f environment.yml: the contest that made this copy, from where it came.
name: contest
channels:
  - conda-forge
dependencies:
  - python={python}
  - pip
  - pip:
      - {requirement}
"""

Config = Annotated[
    str, typer.Option(metavar="NAME|FILE", help=f"{', '.join(_NAMED_CONFIGS)}, or a YAML file.")
]
Cores = Annotated[int | None, typer.Option(metavar="N", min=1, help="Default: every core.")]
Passed = Annotated[
    list[str] | None, typer.Argument(metavar="[-- SNAKEMAKE ARGS]", help="Passed to Snakemake.")
]


def study(config: Config = "quick", cores: Cores = None, passed: Passed = None) -> None:
    """Run a study into results/NAME, with its figures and an HTML report.

    contest study --config paper

    contest study -- --config name=trial replicates=50
    """
    # A copy from `contest init` is there to be edited, so it comes before the installed one.
    root = Path() if Path("workflow/rules/simulate.smk").exists() else _installed_project()
    file = (
        root / "config" / f"{_NAMED_CONFIGS[config]}.yaml" if config in _NAMED_CONFIGS else config
    )
    arguments = ["--configfile", str(file), "--snakefile", str(root / "Snakefile")]
    with refusals():
        options = _read_arguments([*arguments, *(passed or [])])
        out = _foresee(options, root)
    # On a cluster, --cores would cap the cores of all jobs together.
    elsewhere = options.profile not in (None, "none") or options.executor not in _LOCAL_EXECUTORS
    arguments += ["--cores", str(cores or "all")] if cores or not elsewhere else []
    report, runs = out / "report.html", options.idle is None and options.executor != "dryrun"
    if runs:
        arguments += ["--report", str(report), "--report-after-run"]
    command = [sys.executable, "-m", "snakemake", *arguments, *(passed or [])]
    with subprocess.Popen(command) as snakemake:
        # Ctrl-C reaches Snakemake too, which needs time to stop its jobs.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGTERM, lambda *_: snakemake.terminate())
    if snakemake.returncode:
        raise typer.Exit(1)
    if runs:
        typer.echo(f"\nFigures: {out / 'figures'}\nReport:  {report}")


def init(folder: Annotated[Path, typer.Argument(metavar="DIR")]) -> None:
    """Make an editable copy of the workflow and its configs, which plain `snakemake` runs."""
    source = _installed_project()
    with refusals():
        if taken := [
            name for name in (*_PROJECT_FILES, "environment.yml") if (folder / name).exists()
        ]:
            raise ValueError(f"{folder / taken[0]} exists already. Choose a new folder.")
        for name in _PROJECT_FILES:
            for path in (source / name, *(source / name).rglob("*")):
                if path.is_file() and "__pycache__" not in path.parts:
                    copy = folder / path.relative_to(source)
                    copy.parent.mkdir(parents=True, exist_ok=True)
                    # Contents only: the installed files may be read-only.
                    shutil.copyfile(path, copy)
        python, requirement = "{}.{}".format(*sys.version_info), json.dumps(_requirement())
        environment = _ENVIRONMENT.format(python=python, requirement=requirement)
        (folder / "environment.yml").write_text(environment, encoding="utf-8")
    typer.echo(f"Wrote {folder}. There, edit config/config.yaml and run: snakemake --cores all")


def _installed_project() -> Path:
    """Inside the package in a wheel, and beside it in a checkout."""
    package = Path(__file__).parent.parent
    return package / "project" if (package / "project").is_dir() else package.parent


def _requirement() -> str:
    """What pip must be given to install this very package (PEP 610)."""
    origin = json.loads(metadata.distribution("contest-lib").read_text("direct_url.json") or "{}")
    if not origin:
        return f"contest-lib[slurm]=={metadata.version('contest-lib')}"
    vcs = origin.get("vcs_info")
    url = f"{vcs['vcs']}+{origin['url']}@{vcs['commit_id']}" if vcs else origin["url"]
    return f"contest-lib[slurm] @ {url}"


def _read_arguments(arguments: list[str]) -> argparse.Namespace:
    """Those of Snakemake's documented flags that decide where the results go, and if any do."""
    parser = argparse.ArgumentParser(add_help=False, exit_on_error=False)
    parser.add_argument("--configfile", "--configfiles", nargs="+")
    parser.add_argument("--config", "-C", nargs="*", default=[])
    parser.add_argument("--directory", "-d")
    parser.add_argument("--profile", default=os.environ.get("SNAKEMAKE_PROFILE"))
    parser.add_argument("--executor", "-e", default="local")
    parser.add_argument(*_RUNS_NOTHING, dest="idle", nargs="?", const="")
    # So that -pn is seen to hold -n.
    parser.add_argument("-p", "-k", "-f", "-F", action="store_true")
    try:
        return parser.parse_known_args(arguments)[0]
    except argparse.ArgumentError as error:
        raise ValueError(f"For Snakemake, {error}.") from None


def _foresee(options: argparse.Namespace, root: Path) -> Path:
    """Check the config as Snakemake will see it. Returns the results' folder."""
    from snakemake.api import ConfigSettings
    from snakemake.exceptions import WorkflowError

    from contest_lib.study.run.guard import refuse_overwriting
    from contest_lib.study.run.plan import make_plan
    from contest_lib.study.spec.loading import amend_default, refuse_repeated_keys

    if options.directory:
        raise ValueError("Run `contest study` from that folder instead of giving --directory.")
    config: dict[str, Any] = {}
    for file in options.configfile:
        if not Path(file).is_file():
            raise ValueError(f"{file} is no file, and not one of {', '.join(_NAMED_CONFIGS)}.")
        try:
            config |= ConfigSettings(configfiles=[Path(file)]).overwrite_config
        except (WorkflowError, UnicodeError) as error:
            cause = " ".join(str(error.__context__ or error).split())
            raise ValueError(f"{file} must be a YAML mapping, saved as UTF-8: {cause}") from None
    refuse_repeated_keys(options.configfile)
    config |= dict(map(_setting, options.config))
    plan = make_plan(amend_default(config, root / "config/config.yaml"))
    refuse_overwriting(plan)
    return plan.out


def _setting(entry: str) -> tuple[str, Any]:
    """Snakemake reads a number as one, and leaves the values within a list or a mapping as text."""
    key, equals, text = entry.partition("=")
    if not equals:
        raise ValueError(f"--config takes KEY=VALUE, not {entry!r}.")
    for read in (int, float, partial(yaml.load, Loader=yaml.BaseLoader)):
        with suppress(ValueError, yaml.YAMLError):
            return key, read(text)
    return key, text
