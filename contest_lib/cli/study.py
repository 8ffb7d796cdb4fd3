"""`contest study` and `contest init`."""

import shutil
import signal
import subprocess
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from contest_lib.cli.refusals import refusals

_PROJECT_FILES = ("Snakefile", "config", "environment.yml", "examples", "profiles", "workflow")
_NAMED_CONFIGS = {"quick": "config"} | {
    name: name for name in ("paper", "extended", "neurons", "counts", "replicates", "applications")
}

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
    arguments += ["--cores", str(cores or "all")] if cores or not _has_profile(passed) else []
    with refusals():
        out, dry_run = _foresee([*arguments, *(passed or [])], root)
    report = out / "report.html"
    if not dry_run:
        arguments += ["--report", str(report), "--report-after-run"]
    command = [sys.executable, "-m", "snakemake", *arguments, *(passed or [])]
    with subprocess.Popen(command) as snakemake:
        # Ctrl-C reaches Snakemake too, which needs time to stop its jobs.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGTERM, lambda *_: snakemake.terminate())
    if snakemake.returncode:
        raise typer.Exit(1)
    if not dry_run:
        typer.echo(f"\nFigures: {out / 'figures'}\nReport:  {report}")


def init(folder: Annotated[Path, typer.Argument(metavar="DIR")]) -> None:
    """Make an editable copy of the workflow and its configs, which plain `snakemake` runs."""
    source = _installed_project()
    with refusals():
        if taken := [name for name in _PROJECT_FILES if (folder / name).exists()]:
            raise ValueError(f"{folder / taken[0]} exists already. Choose a new folder.")
        for name in _PROJECT_FILES:
            for path in (source / name, *(source / name).rglob("*")):
                if path.is_file() and "__pycache__" not in path.parts:
                    copy = folder / path.relative_to(source)
                    copy.parent.mkdir(parents=True, exist_ok=True)
                    # Contents only: the installed files may be read-only.
                    shutil.copyfile(path, copy)
    typer.echo(f"Wrote {folder}. There, edit config/config.yaml and run: snakemake --cores all")


def _installed_project() -> Path:
    """Inside the package in a wheel, and beside it in a checkout."""
    package = Path(__file__).parent.parent
    return package / "project" if (package / "project").is_dir() else package.parent


def _has_profile(passed: list[str] | None) -> bool:
    """On a cluster, --cores would cap the cores of all jobs together."""
    return any(word.startswith(("--profile", "--executor")) for word in passed or [])


def _foresee(arguments: list[str], root: Path) -> tuple[Path, bool]:
    """Check the config as Snakemake will see it. Returns the results' folder, and if -n is set."""
    from snakemake.cli import parse_args, parse_config
    from snakemake.common.configfile import load_configfile
    from snakemake.exceptions import WorkflowError

    from contest_lib.study.run.guard import refuse_overwriting
    from contest_lib.study.run.plan import make_plan
    from contest_lib.study.spec.loading import amend_default, refuse_repeated_keys

    # With no profile to read, this does not announce what the run itself is about to.
    options = parse_args([*arguments, "--workflow-profile", "none"])[1]
    config: dict[str, Any] = {}
    if options.directory:
        raise ValueError("Run `contest study` from that folder instead of giving --directory.")
    for file in options.configfile:
        if not Path(file).is_file():
            raise ValueError(f"{file} is no file, and not one of {', '.join(_NAMED_CONFIGS)}.")
        try:
            config |= load_configfile(file)
        except (WorkflowError, UnicodeError) as error:
            cause = " ".join(str(error.__context__ or error).split())
            raise ValueError(f"{file} must be a YAML mapping, saved as UTF-8: {cause}") from None
    refuse_repeated_keys(options.configfile)
    plan = make_plan(
        amend_default(config | parse_config(options.config), root / "config/config.yaml")
    )
    refuse_overwriting(plan)
    return plan.out, bool(options.dryrun)
