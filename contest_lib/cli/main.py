"""The `contest` command and its subcommands."""

import signal
import sys
from importlib import import_module
from typing import TYPE_CHECKING, Annotated

from contest_lib.methods import COMMANDS
from contest_lib.version import __version__

if TYPE_CHECKING:
    import typer

# Each subcommand's module, and its line in `contest --help`.
_COMMANDS = {
    "inspect": ("inspect", "Show what is understood of a file."),
    **{name: ("analyse", summary) for name, summary in COMMANDS.items()},
    "fetch": ("analyse", "Download public data to try them on."),
    "power": ("power", "Find from pilot data how many trials are needed."),
    "study": ("study", "Run a simulation study, with its figures and report."),
    "dataset": ("study", "Print the data set on which a study's procedure failed."),
    "init": ("study", "Make an editable copy of the workflow and its configs."),
}


def _application(only_listed: bool) -> "typer.Typer":
    """Build the command. With `only_listed` it can show its help, and imports no subcommand."""
    import typer

    def print_version(asked: bool) -> None:
        if asked:
            typer.echo(f"contest {__version__}")
            raise typer.Exit

    version = typer.Option(
        "--version", callback=print_version, is_eager=True, help="Print the version."
    )

    def contest(_: Annotated[bool, version] = False) -> None:
        """Find where the rate of events changes, with no bins and a controlled error rate."""

    built = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    built.callback()(contest)
    for name, (module, summary) in _COMMANDS.items():
        if only_listed:
            built.command(name, short_help=summary)(lambda: None)
            continue
        from contest_lib.cli.flags import NoRepeats

        source = import_module(f"contest_lib.cli.{module}")
        function = source.command_for(name) if name in COMMANDS else getattr(source, name)
        kind = None if module == "study" else getattr(source, "PassesOn", NoRepeats)
        built.command(name, short_help=summary, no_args_is_help=name != "study", cls=kind)(function)
    return built


def __getattr__(name: str) -> "typer.Typer":
    """Build `app`, the whole application, on first use."""
    if name != "app":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return globals().setdefault(name, _application(only_listed=False))  # type: ignore[no-any-return]


def main() -> None:
    """Run the command line. During the slow imports, Ctrl-C ends it with no traceback."""
    handler = signal.getsignal(signal.SIGINT)
    if handler is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    application = _application(only_listed=sys.argv[1:] in ([], ["--help"], ["--version"]))
    signal.signal(signal.SIGINT, handler)
    application(prog_name="contest")
