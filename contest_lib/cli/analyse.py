"""The commands that test a user's files, and `contest fetch` for data to try them on."""

from pathlib import Path
from typing import Annotated, Any

import typer

from contest_lib.analysis import datasets
from contest_lib.analysis.commands import tests_of
from contest_lib.analysis.outputs import check_folder, write_outputs
from contest_lib.analysis.run import run
from contest_lib.cli.flags import Command, analysis_of, with_flags
from contest_lib.cli.spelling import as_flags, refusals
from contest_lib.io.formats import FORMATS
from contest_lib.messages import collect, printable
from contest_lib.methods import COMMANDS
from contest_lib.report.sections import as_text

_FORMATS = f"{', '.join(FORMATS)}; - for standard input."

Files = Annotated[list[Path], typer.Argument(metavar="FILE", help=_FORMATS)]
OptionalFiles = Annotated[list[Path] | None, typer.Argument(metavar="FILE", help=_FORMATS)]
Datasets = Annotated[list[str], typer.Argument(metavar="NAME", help=", ".join(datasets.DATASETS))]
Out = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Write the tables and the figure here.")
]
Workers = Annotated[
    int, typer.Option(metavar="N", help="Threads. Default: every core.", show_default=False)
]


def command_for(name: str) -> Command:
    """Build the subcommand that runs the tests whose records name it."""

    def command(files: Files, out: Out = None, workers: Workers = -1, **flags: Any) -> None:
        _analyse(name, files, out, workers, flags)

    def with_sheet(
        files: OptionalFiles = None, out: Out = None, workers: Workers = -1, **flags: Any
    ) -> None:
        _analyse(name, files or [], out, workers, flags)

    tests = tests_of(name)
    # A sample sheet lists the files itself.
    chosen = with_sheet if any(test.takes_groups for test in tests) else command
    examples = (f"contest {name} {usage}" for test in tests for usage in test.usage)
    chosen.__doc__ = "\n\n".join([COMMANDS[name], *examples])
    return with_flags(name)(chosen)


def fetch(names: Datasets) -> None:
    """Download the paper's public data into the current folder, and check it.

    The data belong to their authors: see docs/applications.md for the credit.
    """
    for name in names:
        with refusals():
            if Path(name).exists():
                raise ValueError(f"{name} is already here. Remove it to fetch it again.")
            datasets.build(Path(name))
        typer.echo(f"Wrote {name}")


def _analyse(
    test: str, files: list[Path], out: Path | None, workers: int, flags: dict[str, Any]
) -> None:
    """Run one analysis from its flags, print the report, and write any files."""
    with refusals():
        analysis = analysis_of(test, files, flags)
        if out is not None:
            check_folder(out, analysis)
        done = run(analysis, workers)
        with collect() as of_writing:
            written = write_outputs(done, out) if out else []
    typer.echo(as_flags(as_text(done.report())))
    for line in done.reading_notes.information:
        typer.echo(printable(as_flags(f"Read: {line}")))
    for warning in of_writing.warnings:
        typer.echo(printable(f"Warning: {warning}"))
    if out is None:
        typer.echo("\nGive --out DIR for the tables and the figure.")
    else:
        typer.echo(f"\nWrote to {out}: {', '.join(written)}")
