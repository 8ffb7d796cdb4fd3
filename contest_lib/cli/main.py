"""The `contest` command and its subcommands."""

import sys
from importlib import import_module
from typing import Annotated

import typer

from contest_lib.methods import COMMANDS
from contest_lib.version import __version__

# Each subcommand's module, and its line in `contest --help`.
_COMMANDS = {
    "inspect": ("inspect", "Show what is understood of a file."),
    **{name: ("analyse", summary) for name, summary in COMMANDS.items()},
    "fetch": ("analyse", "Download public data to try them on."),
    "study": ("study", "Run a simulation study, with its figures and report."),
    "dataset": ("study", "Print the data set on which a study's procedure failed."),
    "init": ("study", "Make an editable copy of the workflow and its configs."),
}


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"contest {__version__}")
        raise typer.Exit


_VERSION = typer.Option(
    "--version", callback=_print_version, is_eager=True, help="Print the version."
)


def _contest(_: Annotated[bool, _VERSION] = False) -> None:
    """Find where the rate of events changes, with no bins and a controlled error rate."""


def _application(only_listed: bool) -> typer.Typer:
    """With `only_listed` the subcommands cannot run, and nothing is imported for them."""
    built = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    built.callback()(_contest)
    for name, (module, summary) in _COMMANDS.items():
        if only_listed:
            built.command(name, short_help=summary)(lambda: None)
            continue
        from contest_lib.cli.flags import NoRepeats

        source = import_module(f"contest_lib.cli.{module}")
        function = source.command_for(name) if name in COMMANDS else getattr(source, name)
        kind = None if module == "study" else NoRepeats
        built.command(name, short_help=summary, no_args_is_help=name != "study", cls=kind)(function)
    return built


def __getattr__(name: str) -> typer.Typer:
    """`app`, the whole application, is built on first use."""
    if name != "app":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return globals().setdefault(name, _application(only_listed=False))  # type: ignore[no-any-return]


def main() -> None:
    _application(only_listed=sys.argv[1:] in ([], ["--help"], ["--version"]))(prog_name="contest")
