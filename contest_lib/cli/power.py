"""`contest power`: a study on the user's pilot data, which says how many trials are needed."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
import yaml

from contest_lib.analysis.outputs import check_writable
from contest_lib.cli.analyse import OptionalFiles
from contest_lib.cli.flags import NoRepeats, parse, split_lists, with_flags
from contest_lib.cli.spelling import as_flags, refusals
from contest_lib.cli.study import Cores, interruptible, run_rule
from contest_lib.io.write import write_text
from contest_lib.messages import counted, printable
from contest_lib.study.designs.pilot.keys import PilotData, as_analysis
from contest_lib.study.power import FILES

if TYPE_CHECKING:
    from contest_lib.study.power.request import Question

_CONFIG = "study.yaml"
_PASSED = "contest.passed"
_FLAGS = {*PilotData.model_fields, "alternative", "alpha"} - {"files", "each"}
_HEADING = """\
# `contest power` wrote this study. To run it again, into results/{name}/, go to the folder
# in which that command ran, and give this file to `contest study --config`.
"""


def _option(metavar: str, description: str) -> Any:
    """Return one of the command's own flags, whose text `Request` converts and checks."""
    return typer.Option(metavar=metavar, help=description, rich_help_panel="The question")


_TEST = "The planned command: compare, baseline or homogeneity."
_LASTING = "How long the change lasts, such as 0.2, 4w or 5kb."
_OUT = "Write the tables, the figure, the config and the runs here."
_FOLD = (
    "The fold change of the rate, such as 0.7 for a drop of 30%. For replicates and series, the "
    "smallest that would be found is sought in the same direction."
)
_SIZES = "Run these numbers of trials in each condition. Default: search from 5 to 2,560."
_PROCEDURES = (
    "Procedures, rivals such as zeta or t-test, file.py:function or file.R:function. Default: "
    "maxt, or wbh for replicates."
)
_WINDOW = (
    "The window's widths, or auto. Default: auto, or the change's duration for a rival that needs "
    "one width and for your own method."
)
_RESAMPLES = "The resamples of each simulated test. Default for maxt on trials: 10/alpha - 1."
_REPLICATES = (
    "The runs on each power curve, shared among its points. Default: 600, or down to 200 where the "
    "data sets are large."
)


class PassesOn(NoRepeats):
    """Keeps the arguments after `--` for Snakemake, where Typer would take them for files."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        end = args.index("--") if "--" in args else len(args)
        ctx.meta[_PASSED] = args[end + 1 :]
        return super().parse_args(ctx, args[:end])


@with_flags("inspect", _FLAGS)
def power(
    context: typer.Context,
    files: OptionalFiles = None,
    *,
    test: Annotated[str, _option("NAME", _TEST)],
    lasting: Annotated[list[str], _option("WIDTH,...", _LASTING)],
    out: Annotated[Path, _option("DIR", _OUT)],
    fold: Annotated[list[str] | None, _option("FOLD,...", _FOLD)] = None,
    sizes: Annotated[list[str] | None, _option("N,...", _SIZES)] = None,
    target: Annotated[str | None, _option("POWER", "The power to reach. Default: 0.8.")] = None,
    procedures: Annotated[list[str] | None, _option("NAME,...", _PROCEDURES)] = None,
    window: Annotated[list[str] | None, _option("WIDTH,...", _WINDOW)] = None,
    n_resamples: Annotated[str | None, _option("N", _RESAMPLES)] = None,
    replicates: Annotated[str | None, _option("N", _REPLICATES)] = None,
    seed: Annotated[str | None, _option("N", "Another seed gives other runs. Default: 0.")] = None,
    cores: Cores = None,
    **flags: Any,
) -> None:
    """Find from pilot data how many trials are needed, and which methods hold their level.

    For replicates and series, it finds the smallest change that would be detected. The same command
    resumes a run, and arguments after -- go to Snakemake, as in -- --profile profiles/slurm.

    contest power spikes.csv --test compare --domain 0 1 --fold 0.7 --lasting 0.2 --out plan

    contest power cases.csv --counts cases --test homogeneity --season 1y --lasting 4w --out plan
    """
    asked = {"test": test, "lasting": lasting, "fold": fold, "sizes": sizes, "target": target}
    asked |= {"procedures": procedures, "window": window, "n_resamples": n_resamples}
    asked |= {"replicates": replicates, "seed": seed}
    asked |= {name: flags.pop(name) for name in ("alternative", "alpha")}
    with interruptible():
        with refusals():
            question = _question(split_lists(asked), split_lists(flags) | {"files": files or []})
            _write_study(question, out)
        _progress("Running the study. If it is stopped, the same command resumes it.")
        if not run_rule("power", out / _CONFIG, out, cores, context.meta.get(_PASSED, [])):
            return
    typer.echo("\n" + printable(as_flags((out / FILES[-1]).read_text(encoding="utf-8"))))
    typer.echo(f"Wrote to {out}: {', '.join(FILES)}, {_CONFIG}")


def _question(asked: Mapping[str, Any], reading: Mapping[str, Any]) -> "Question":
    """Check the flags, read the pilot, and say what was read."""
    from contest_lib.study.power.request import Question, Request

    request = parse(Request, asked)
    question = Question(
        request, parse(PilotData, reading).model_dump(mode="json", exclude_defaults=True)
    )
    question.check()
    source = question.source
    members = "one series" if source.kind == "series" else f"{len(source.members):,} {source.kind}"
    _progress(f"The pilot has {members}, with {counted(source.n_events, 'event')}.")
    for line in source.notes.information:
        _progress(f"Read: {line}")
    for line in question.warnings():
        _progress(f"Warning: {line}")
    return question


def _write_study(question: "Question", out: Path) -> None:
    """Search each curve, and write the config of the study that runs where it meets the target."""
    from contest_lib.study.power.search import search_curves
    from contest_lib.study.run.guard import refuse_if_locked
    from contest_lib.study.spec.variants import show

    if re.search(r"[{}]", str(out)):
        raise ValueError(
            f"Snakemake takes the braces in {out} for a wildcard. Choose another --out."
        )
    inputs = as_analysis(question.data, question.request.test).inputs
    check_writable(out, (*FILES, _CONFIG), inputs)
    if (out / "run.json").exists():
        raise ValueError(f"{out} holds the results and figure of a test. Choose another --out.")
    refuse_if_locked(out)
    found, n_curves = {}, len(question.curves)
    if n_curves:
        _progress(f"Searching {counted(n_curves, 'power curve')} for the target.")
    for number, (curve, x) in enumerate(search_curves(question, out), 1):
        found[curve] = x
        size, fold = question.steps(curve)[question.nearest_step(curve, x)]
        place = f"{size:,} trials, for a fold of {fold:g}"
        if question.source.fixed_size:
            place = f"a fold of {fold:.3g}"
        _progress(
            f"{number} of {n_curves}: {curve.procedure} will be run near {place} lasting "
            f"{show(curve.lasting)}."
        )
    name = "-".join(re.findall(r"[A-Za-z0-9]+", out.resolve().name)) or "power"
    config = yaml.safe_dump(
        question.config(name, found), sort_keys=False, default_flow_style=None, allow_unicode=True
    )
    # The answer of an earlier question must not stand beside this one's config.
    for file in FILES:
        (out / file).unlink(missing_ok=True)
    write_text(_HEADING.format(name=name) + config, out / _CONFIG)


def _progress(line: str) -> None:
    typer.echo(printable(as_flags(line)), err=True)
