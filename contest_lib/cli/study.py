"""Define the commands `contest study`, `contest dataset` and `contest init`."""

import argparse
import json
import os
import shutil
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, redirect_stdout, suppress
from functools import partial
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
import yaml

from contest_lib.cli.spelling import refusals

if TYPE_CHECKING:
    from contest_lib.study.spec.config import Study

_PROJECT_FILES = ("Snakefile", "config", "examples", "profiles", "workflow")
# Snakemake gets this long to stop its own jobs, or to cancel those on a cluster.
_SECONDS_TO_STOP, _SECONDS_TO_CANCEL = 3, 30

# With any of these, Snakemake runs no job and so makes no report.
_FLAGS_THAT_RUN_NO_JOB = (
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


def _installed_project() -> Path:
    """Return the workflow's folder, which is in the package in a wheel and beside it in a clone."""
    package = Path(__file__).parent.parent
    return package / "project" if (package / "project").is_dir() else package.parent


def _named_configs(root: Path) -> dict[str, Path]:
    """Return the shipped configs under `root` by name. `config.yaml` is called "quick"."""
    files = {file.stem: file for file in sorted(root.glob("config/*.yaml"))}
    return {"quick": files.pop("config", root / "config/config.yaml")} | files


_NAMES = ", ".join(_named_configs(_installed_project()))
Config = Annotated[str, typer.Option(metavar="NAME|FILE", help=f"{_NAMES}, or a YAML file.")]
Redraw = Annotated[
    bool,
    typer.Option("--redraw", help="Only draw the figures and the report, from the stored tables."),
]
Cores = Annotated[int | None, typer.Option(metavar="N", min=1, help="Default: every core.")]
Passed = Annotated[
    list[str] | None, typer.Argument(metavar="[-- SNAKEMAKE ARGS]", help="Passed to Snakemake.")
]


def study(
    config: Config = "quick", cores: Cores = None, passed: Passed = None, redraw: Redraw = False
) -> None:
    """Run a study into results/NAME, with its figures and an HTML report.

    contest study --config paper

    contest study --config paper --redraw

    contest study -- --config name=trial replicates=50
    """
    with interruptible():
        _run_study(config, cores, passed, redraw)


def run_rule(rule: str, config: Path, out: Path, cores: int | None, passed: list[str]) -> bool:
    """Run the installed workflow up to a rule, into the folder `out`. Return whether jobs ran."""
    from contest_lib.study.findings.preflight import check_study
    from contest_lib.study.run.logs import RESULTS_FOLDER

    root = _installed_project()
    arguments = [rule, "--configfile", str(config), "--envvars", RESULTS_FOLDER]
    arguments += ["--snakefile", str(root / "Snakefile")]
    with refusals(respell=False):
        options = _read_arguments([*arguments, *passed])
        check_study(_read_config(options, root), out)
    _run_snakemake(arguments, options, cores, passed, {RESULTS_FOLDER: out.as_posix()})
    return options.idle is None and options.executor != "dryrun"


def _run_study(config: str, cores: int | None, passed: list[str] | None, redraw: bool) -> None:
    """Check the config, run Snakemake or redraw, and say where the results are."""
    from contest_lib.study.findings.report import write_report
    from contest_lib.study.findings.stored import Results

    # A copy from `contest init` is there to be edited, so it comes before the installed one.
    root = Path() if Path("workflow/rules/simulate.smk").exists() else _installed_project()
    file = _named_configs(root).get(config, config)
    arguments = ["--configfile", str(file), "--snakefile", str(root / "Snakefile")]
    with refusals(respell=False):
        options = _read_arguments([*arguments, *(passed or [])])
        runs = options.idle is None and options.executor != "dryrun"
        if redraw:
            if not runs:
                raise ValueError("--redraw does not start Snakemake, so has no dry run.")
            _show_results(_redraw(_read_config(options, root), cores))
            return
        checked = _checked_study(_read_config(options, root))
    arguments += ["--report-after-run"] if runs and options.report else []
    _run_snakemake(arguments, options, cores, passed or [], {})
    out = Path("results", checked.name)
    if runs and (out / "config.yaml").exists():
        # In a copy made by an older version, no rule writes this report.
        if not (root / "workflow/scripts/report.py").exists():
            write_report(Results(checked, out))
        _show_results(out)


def dataset(
    results: Annotated[Path, typer.Argument(metavar="RESULTS", help="Such as results/mine.")],
    task: Annotated[str, typer.Argument(metavar="TASK", help="The id that the error gives.")],
    replicate: Annotated[int, typer.Option(metavar="N", min=0)],
    theta: Annotated[float, typer.Option(metavar="X")],
) -> None:
    """Print as JSON the data set on which a procedure of a study failed.

    The error gives the whole command, and so does failures.csv.
    """
    from contest_lib.study.run.failures import dataset_record

    with refusals(respell=False), redirect_stdout(sys.stderr):
        record = dataset_record(results, task, replicate, theta)
    typer.echo(json.dumps(record))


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
                    # Only the contents are copied, since the installed files may be read-only.
                    shutil.copyfile(path, copy)
        python, requirement = "{}.{}".format(*sys.version_info), json.dumps(_requirement())
        environment = _ENVIRONMENT.format(python=python, requirement=requirement)
        (folder / "environment.yml").write_text(environment, encoding="utf-8")
    typer.echo(f"Wrote {folder}. There, edit config/config.yaml and run: snakemake --cores all")


def _requirement() -> str:
    """Return the requirement with which pip would install this very package (PEP 610)."""
    origin = json.loads(metadata.distribution("contest-lib").read_text("direct_url.json") or "{}")
    if not origin:
        return f"contest-lib[slurm]=={metadata.version('contest-lib')}"
    vcs = origin.get("vcs_info")
    url = f"{vcs['vcs']}+{origin['url']}@{vcs['commit_id']}" if vcs else origin["url"]
    return f"contest-lib[slurm] @ {url}"


def _read_arguments(arguments: list[str]) -> argparse.Namespace:
    """Parse those of Snakemake's flags that decide whether anything runs, and with what config."""
    parser = argparse.ArgumentParser(add_help=False, exit_on_error=False)
    parser.add_argument("--configfile", "--configfiles", nargs="+")
    parser.add_argument("--config", "-C", nargs="*", default=[])
    parser.add_argument("--directory", "-d")
    parser.add_argument("--report", nargs="?", const="report.html")
    parser.add_argument("--profile", default=os.environ.get("SNAKEMAKE_PROFILE"))
    parser.add_argument("--executor", "-e", default="local")
    parser.add_argument(*_FLAGS_THAT_RUN_NO_JOB, dest="idle", nargs="?", const="")
    # These are declared so that -pn is seen to hold -n.
    parser.add_argument("-p", "-k", "-f", "-F", action="store_true")
    try:
        return parser.parse_known_args(arguments)[0]
    except argparse.ArgumentError as error:
        raise ValueError(f"For Snakemake, {error}.") from None


@contextmanager
def _on_stop_signal(action: Callable[[int], None]) -> Iterator[None]:
    """Within the block, call `action` with the signal's number on SIGINT and on SIGTERM."""
    earlier = {
        number: signal.signal(number, lambda received, _: action(received))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)


def interruptible() -> AbstractContextManager[None]:
    """Return a context in which a stop signal ends the command, with a line on how to resume."""
    return _on_stop_signal(_exit_interrupted)


def _exit_interrupted(signal_number: int) -> None:
    """Exit at once. An exception could be caught by a module that is being imported."""
    os.write(2, b"Interrupted. The same command goes on from the finished jobs.\n")
    os._exit(128 + signal_number)


def _run_snakemake(
    arguments: list[str],
    options: argparse.Namespace,
    cores: int | None,
    passed: list[str],
    variables: Mapping[str, str],
) -> None:
    """Run Snakemake with these arguments, and with these further environment variables."""
    from contest_lib.study.run.logs import IN_COMMAND

    is_remote = options.profile not in (None, "none") or options.executor not in _LOCAL_EXECUTORS
    # On a cluster, --cores would cap the cores of all jobs together.
    limit = ["--cores", str(cores or "all")] if cores or not is_remote else []
    command = [sys.executable, "-m", "snakemake", *arguments, *limit, *passed]
    environment = {**os.environ, IN_COMMAND: "1", **variables}
    _run_watched(command, environment, _SECONDS_TO_CANCEL if is_remote else _SECONDS_TO_STOP)


def _run_watched(command: list[str], environment: Mapping[str, str], grace: float) -> None:
    """Run a command, which gets `grace` seconds to end its jobs if this process is stopped."""
    from contest_lib.study.plugins.watchdog import watchdog

    received: list[int] = []

    def stop(signal_number: int) -> None:
        received.append(signal_number)
        end_snakemake()

    with (
        subprocess.Popen(command, env=environment, stderr=subprocess.PIPE) as run,
        watchdog(run.pid, grace) as end_snakemake,
        _on_stop_signal(stop),
    ):
        # Once stopped, Snakemake and its jobs print tracebacks, and call each job a failure.
        for line in run.stderr or ():
            if not received:
                typer.echo(line, nl=False, err=True)
        run.wait()
    if received:
        _exit_interrupted(received[0])
    if run.returncode:
        raise typer.Exit(1)


def _show_results(out: Path) -> None:
    """Print where the figures and the report are, after a warning of any failed calls."""
    from contest_lib.study.findings.stored import failure_warning

    if warning := failure_warning(out):
        typer.echo(f"Warning: {warning}", err=True)
    typer.echo(f"\nFigures: {out / 'figures'}\nReport:  {out / 'report.html'}")


def _redraw(config: Mapping[str, Any], cores: int | None) -> Path:
    """Draw a study's figures and report again, and return its results folder."""
    from contest_lib.study.findings.redraw import redraw
    from contest_lib.study.spec.loading import validate

    out = Path("results", (checked := validate(config)).name)
    for note in redraw(checked, out, cores or os.cpu_count() or 1):
        typer.echo(f"Note: {note}", err=True)
    return out


def _checked_study(config: Mapping[str, Any]) -> "Study":
    """Return the study, or raise ValueError for whatever the workflow would refuse."""
    from contest_lib.study.findings.preflight import check_study
    from contest_lib.study.spec.loading import validate

    checked = validate(config)
    check_study(config, Path("results", checked.name))
    return checked


def _read_config(options: argparse.Namespace, root: Path) -> Mapping[str, Any]:
    """Return the config as Snakemake will see it, with the files and `--config` merged."""
    from snakemake.common.configfile import load_configfile
    from snakemake.exceptions import WorkflowError

    from contest_lib.study.spec.loading import amend_default, refuse_repeated_keys

    if options.directory:
        raise ValueError("Run `contest study` from that folder instead of giving --directory.")
    config: dict[str, Any] = {}
    for file in options.configfile:
        if not Path(file).is_file():
            raise ValueError(
                f"{file} is no file, and not one of {', '.join(_named_configs(root))}."
            )
        try:
            config |= load_configfile(file)
        except (WorkflowError, UnicodeError) as error:
            cause = " ".join(str(error.__context__ or error).split())
            raise ValueError(f"{file} must be a YAML mapping, saved as UTF-8: {cause}") from None
    refuse_repeated_keys(options.configfile)
    config |= dict(map(_setting, options.config))
    return amend_default(config, root / "config/config.yaml")


def _setting(entry: str) -> tuple[str, Any]:
    """Parse KEY=VALUE as Snakemake does, which leaves the values in a list or mapping as text."""
    key, equals, text = entry.partition("=")
    if not equals:
        raise ValueError(f"--config takes KEY=VALUE, not {entry!r}.")
    for read in (int, float, partial(yaml.load, Loader=yaml.BaseLoader)):
        with suppress(ValueError, yaml.YAMLError):
            return key, read(text)
    return key, text
