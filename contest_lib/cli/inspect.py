"""`contest inspect`: what the readers understand of a file, and no test."""

import shlex
import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from contest_lib.analysis.inspection import Inspection, Request, inspect_files
from contest_lib.cli.analyse import OptionalFiles
from contest_lib.cli.flags import parse, split_lists, with_flags
from contest_lib.cli.spelling import arguments, as_flags, hints_in, refusals
from contest_lib.io.formats import read_recording
from contest_lib.io.options import NO_COUNTS, PERIOD_NAMES
from contest_lib.io.source import STANDARD_INPUT, Source
from contest_lib.io.tables.decoding import opening
from contest_lib.io.tables.recording import TIME, TRIAL
from contest_lib.io.write import write_figure
from contest_lib.messages import collect, printable

Out = Annotated[
    Path | None,
    typer.Option(
        metavar="PATH", help="Draw the data: in a .png, .pdf or .svg file, or in a folder."
    ),
]

_FLAGS = Request.model_fields.keys() - {"files"}
_PLACEHOLDERS = ("ID", "NAME", "VALUE")
# These only overrule a refusal, so they are no candidates.
_OVERRULING = ({"layout": "table"}, {"counts": NO_COUNTS})
_EVERY_UNIT = "take them all with"
_MOST_CANDIDATES, _LINES_SHOWN = 6, 5


@with_flags("inspect", _FLAGS)
def inspect(files: OptionalFiles = None, out: Out = None, **flags: Any) -> None:
    """Show what is understood of a file, and a command that would test it.

    contest inspect spikes.csv --onsets stimuli.csv

    contest inspect cases.csv --layout columns --out cases.png
    """
    given, paths = split_lists(flags), files or []
    with refusals():
        request = parse(Request, given, files=paths)
        if not request.files:
            raise ValueError("Give a file to inspect, or a sheet of files with `samples`.")
        try:
            found, given = _read(paths, given)
        except ValueError as error:
            _echo(_refused(request, given, str(error)))
            raise
        written = out and _draw(found, out)
    _echo(_described(found, paths, given))
    if written:
        typer.echo(f"\nWrote {written}")


def _read(files: list[Path], given: dict[str, Any]) -> tuple[Inspection, dict[str, Any]]:
    """Read every unit, or every chromosome, of a file in which a test would need a choice."""
    request = parse(Request, given, files=files)
    try:
        return inspect_files(request), given
    except ValueError as error:
        if Path(STANDARD_INPUT) in files:
            raise
        if each := _every_unit(request, str(error)):
            return _read(files, given | each)
        if "`genome`" in str(error) and not request.genome:
            return inspect_files(request, on_genome=True), given
        raise


def _every_unit(request: Request, message: str) -> dict[str, Any]:
    """Return the option that takes every unit, if the message offers it and it is not yet given."""
    each = next((one["each"] for one in hints_in(message) if one.keys() == {"each"}), None)
    is_offered = each and _EVERY_UNIT in message and each not in request.each_columns
    return {"each": [*request.each_columns, each]} if is_offered else {}


def _cures(request: Request, warnings: Sequence[str]) -> dict[str, Any]:
    """Return the options that the warnings offer against pooled units and against confounding."""
    cures: dict[str, Any] = {}
    for warning in reversed(warnings):
        cures |= _every_unit(request, warning)
        cures |= next((one for one in hints_in(warning) if one.keys() == {"block_by"}), {})
    return cures


def _described(found: Inspection, files: list[Path], given: dict[str, Any]) -> Iterator[str]:
    width = max(len(heading) for heading, _ in found.facts) + 2
    yield from (f"{heading:<{width}}{text}" for heading, text in found.facts)
    yield from (f"Warning: {as_flags(note)}" for note in found.notes.warnings)
    yield "\nTo test it:"
    cures = _cures(parse(Request, given, files=files), found.notes.warnings)
    yield "  " + _command(found.command, files, given | cures | found.suggested)
    if found.is_domain_guessed:
        yield "That domain is only the events' range. Give the observation's true start and end."
    if "genome" in found.suggested:
        yield "SIZES is a file with each chromosome's name and size."


def _refused(request: Request, given: dict[str, Any], message: str) -> Iterator[str]:
    """Describe a refused file: its first lines, and each reading that the refusal leaves open."""
    path = request.files[0]
    if not path.is_file() or len(request.files) > 1:
        return
    text = opening(Source(path))
    if "\0" not in text and "\ufffd" not in text[:20]:
        yield f"{path} begins:"
        lines = [line for line in text.split("\n", 50) if line][:_LINES_SHOWN]
        yield from ("  " + line.expandtabs()[:96] for line in lines)
    outcomes = (_tried(request.files, given | one) for one in _candidates(request, message))
    if candidates := list(dict.fromkeys(filter(None, outcomes)))[:_MOST_CANDIDATES]:
        yield "\nCandidates. Choose the one that describes your data:"
        yield from candidates
    yield ""


def _candidates(request: Request, message: str) -> list[dict[str, Any]]:
    hints = [
        hint
        for hint in hints_in(message)
        if hint not in _OVERRULING and not any(f"'{name}'" in repr(hint) for name in _PLACEHOLDERS)
    ]
    if hints or "several columns of numbers" not in message:
        return [{"column": None} | hint for hint in hints]
    with collect():
        table = read_recording(Source(request.files[0]), request).events
    if not message.startswith(table.source):
        return []
    columns = [one for one in table.columns[:50] if table.holds_values(one)]
    columns = [one for one in columns if one not in table.find_all([TRIAL, *request.selectors])]
    n_values = {one: table.cells[one].nunique() for one in columns}
    # Times have about the most distinct values, and labels few.
    times = [one for one in columns if n_values[one] > max(n_values.values()) / 2]
    is_binned = any(PERIOD_NAMES.fullmatch(one) and one.casefold() != TIME for one in columns)
    counts = [one for one in columns if is_binned and not PERIOD_NAMES.fullmatch(one)]
    return [{"counts": one} for one in counts] + [{"column": one} for one in times]


def _tried(files: list[Path], given: dict[str, Any]) -> str | None:
    """Return a candidate reading's command and its outcome, or the options that it still needs."""
    try:
        found, given = _read(files, given)
    except ValueError as error:
        if "`bin_width`" not in str(error) or "layout" not in given:
            return None
        outcome = as_flags(str(error))
    else:
        skipped = ("File", "Format", "Ledger", "Not used", "Of the onsets", "Events")
        outcome = "; ".join(f"{key}: {text}" for key, text in found.facts if key not in skipped)
    explained = textwrap.fill(outcome, 96, initial_indent=" " * 6, subsequent_indent=" " * 6)
    return f"  {_command('inspect', files, given)}\n{explained}"


def _command(name: str, files: list[Path], given: dict[str, Any]) -> str:
    words = ["contest", name, *map(str, files)]
    for option, value in given.items():
        is_repeated = option in ("where", "onset_where", "each") and isinstance(value, list)
        for one in value if is_repeated else [] if value is None else [value]:
            words += arguments(option, one)
    return shlex.join(words)


def _draw(found: Inspection, out: Path) -> Path:
    from contest_lib.plots.data import draw_samples

    path = out if out.suffix.lower() in (".png", ".pdf", ".svg") else out / "figure.png"
    with collect() as notes:
        write_figure(draw_samples(found.samples, found.ledgers[0].source), path)
    for warning in notes.warnings:
        typer.echo(printable(f"Warning: {warning}"))
    return path


def _echo(lines: Iterator[str]) -> None:
    for line in lines:
        typer.echo(printable(line))
