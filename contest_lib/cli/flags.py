"""The flags of the analysis commands: one for each field of `Analysis`, with its description."""

import inspect
import re
from collections import Counter
from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin

import typer
from pydantic import BaseModel, ValidationError
from typer.core import TyperCommand

from contest_lib.analysis.commands import default_of, not_for, procedures_help, tests_of
from contest_lib.analysis.spec import Analysis
from contest_lib.arguments.options import Flag, Options
from contest_lib.cli.spelling import as_flags, flag, refusals
from contest_lib.io.options import ReadOptions

Command = Callable[..., None]
_Model = TypeVar("_Model", bound=BaseModel)

# How each type of field is typed. `Analysis` converts and checks the text.
_SHAPES: dict[Any, tuple[Any, str | None]] = {
    bool: (bool, None),
    tuple: (tuple[str, str], "START END"),
    list: (list[str], "VALUE,..."),
    dict: (list[str], "COLUMN=VALUE"),
    Path: (str, "FILE"),
    Literal: (str, "NAME"),
}
_NEVER_SPLIT = ("where", "onset_where", "each")
_PANELS: dict[type[BaseModel], str] = {
    Options: "The test",
    ReadOptions: "Tables",
    Analysis: "The report",
}


class NoRepeats(TyperCommand):
    """Refuses a second value for a flag that takes one, where Typer would drop the first."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        args = _with_optional_values(args)
        for option, times in Counter(self.make_parser(ctx).parse_args(args=list(args))[2]).items():
            if times == 1 or option.multiple or getattr(option, "is_flag", False):
                continue
            name = option.opts[0]
            values = [args[at + 1 :][: option.nargs] for at, one in enumerate(args) if one == name]
            if values != values[:1] * times:
                with refusals():
                    raise ValueError(f"{name} takes one value, and is given {times} times.")
        return super().parse_args(ctx, args)


def _with_optional_values(args: list[str]) -> list[str]:
    """Give an empty value to a --unique that names no columns. Typer has no optional values."""
    return [
        "--unique=" if word == "--unique" and (after[:1] == "-" or Path(after).is_file()) else word
        for word, after in zip(args, [*args[1:], "-"], strict=False)
    ]


def with_flags(test: str, only: Collection[str] | None = None) -> Callable[[Command], Command]:
    """Show Typer the flags of `test`, or `only` these, in place of the command's `**flags`."""

    def declare(command: Command) -> Command:
        signature = inspect.signature(command)
        *own, _ = signature.parameters.values()
        flags = [
            _parameter(test, name)
            for name in dict.fromkeys(name for model in _PANELS for name in model.model_fields)
            if (name not in not_for(test) if only is None else name in only) and _style(name).shown
        ]
        command.__signature__ = signature.replace(parameters=[*own, *flags])  # type: ignore[attr-defined]
        return command

    return declare


def analysis_of(test: str, files: list[Path], flags: Mapping[str, Any]) -> Analysis:
    """Build the analysis that a command line describes."""
    return parse(Analysis, split_lists(flags), name=test, test=test, files=files)


def split_lists(flags: Mapping[str, Any]) -> dict[str, Any]:
    """Return the flags that were given, with each list split at its commas."""
    given = {name: value for name, value in flags.items() if value not in (None, [])}
    for name, value in given.items():
        if name not in _NEVER_SPLIT and isinstance(value, list) and len(value) == 1:
            # Repeat the flag instead to give values that hold a comma.
            given[name] = _items(name, value[0])
    return given


def parse(model: type[_Model], given: Mapping[str, Any], **others: Any) -> _Model:
    """Validate the options, and report the first fault as a flag's."""
    try:
        return model.model_validate(others | dict(given))
    except ValidationError as error:
        raise ValueError(_in_flags(error)) from None


def _style(name: str) -> Flag:
    marks = Analysis.model_fields[name].metadata
    return next((mark for mark in marks if isinstance(mark, Flag)), Flag())


def _bare(annotation: Any) -> Any:
    """Return the first of a type's alternatives, without its validators."""
    while get_origin(annotation) in (Annotated, Union, UnionType):
        annotation = next(part for part in get_args(annotation) if part is not NoneType)
    return annotation


def _parameter(test: str, name: str) -> inspect.Parameter:
    """Build the parameter from which Typer makes a command's flag for one field."""
    own_default = default_of(test, name) if name in ("window", "alternative") else None
    field, style = Analysis.model_fields[name], _style(name)
    kind = _bare(field.annotation)
    shape, metavar = _SHAPES.get(get_origin(kind) or kind, (str, name.rpartition("_")[2].upper()))
    panel = next(panel for model, panel in _PANELS.items() if name in model.model_fields)
    choices = get_args(kind) if get_origin(kind) is Literal and not style.metavar else ()
    description = procedures_help(tests_of(test)) if name == "procedures" else field.description
    words = [f"{' | '.join(choices)}." if choices else "", description]
    required = field.is_required() and not own_default and test != "inspect"
    if default := own_default or (not field.is_required() and field.default):
        words.append(f"Default: {','.join(default) if isinstance(default, list) else default}.")
    option = typer.Option(
        flag(name),
        metavar=style.metavar or metavar,
        help=as_flags(" ".join(filter(None, words))),
        rich_help_panel=style.panel or panel,
        show_default=False,
    )
    return inspect.Parameter(
        name,
        inspect.Parameter.KEYWORD_ONLY,
        default=inspect.Parameter.empty if required else None,
        annotation=Annotated[shape | None, option],
    )


def _items(name: str, text: str) -> list[str]:
    if name == "window" and re.search(r"^0,|,0\d", text):
        raise ValueError(f"--window {text}: a comma separates widths. Write 0.75 or 1500000.")
    return text.split(",")


def _in_flags(error: ValidationError) -> str:
    """Describe the first fault of a validation, with the fields spelled as flags."""
    fault = error.errors()[0]
    message = fault["msg"].removeprefix("Value error, ").rstrip(".")
    if fault["loc"]:
        name, given = fault["loc"][0], fault["input"]
        if name == "files":
            return "Give the files to test, or a sheet of them with --samples."
        shown = " ".join(given) if name in _NEVER_SPLIT and isinstance(given, list) else given
        return f"{flag(str(name))} {shown}: {message}."
    return f"{message}."
