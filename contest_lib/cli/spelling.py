"""Show messages on the command line, with each option that Python names spelled as its flag."""

import ast
import re
import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, get_args, get_origin

import typer

from contest_lib.analysis.spec import Analysis
from contest_lib.methods import all_tests

# Keywords and functions whose counterpart on the command line has another name.
_RENAMED = {"rng": "seed", "around": "domain", "replicate_test": "groups", "screen": "each"}
_COMMANDS = {test.function.__name__: f"contest {test.command}" for test in all_tests().values()}
_BAD_INPUT = 2
_OTHER_FLAGS = ("workers", "out")
_STRING = r"'(?:\\.|[^'\\\n])*'" + r'|"(?:\\.|[^"\\\n])*"'
# A user's label is printed in quotes, and is no option even if it is spelled like one.
_OPTION = re.compile(rf"(?<!['\"])`([a-z_]+(?:=(?:{_STRING}|[^`'\"\n])+)?)`")
_COMPARISON = re.compile(r"[<>]=? *[-+.]?\d|!=")


def as_flags(message: str) -> str:
    """Respell each known option in backticks as a flag, quoted so that it can be pasted.

    >>> as_flags("Give `crop=True`, or `where={'unit': '3'}`.")
    'Give --crop, or --where unit=3.'
    """
    return _OPTION.sub(lambda found: _respelled(found[1]) or found[0], message)


def hints_in(message: str) -> list[dict[str, Any]]:
    """Return the options and values that a message recommends, for each pair of backticks."""
    parsed = (_keywords(found[1]) for found in _OPTION.finditer(message))
    return [keywords for keywords in parsed if keywords]


def flag(option: str) -> str:
    return "--" + _RENAMED.get(option, option).replace("_", "-")


def arguments(option: str, value: Any) -> list[str]:
    """Return the words of a command line that give an option this value."""
    name = flag(option)
    if value is True:
        return [name]
    if isinstance(value, dict):
        tests = [(column, test) for column, one in value.items() for test in _as_list(one)]
        return [word for column, test in tests for word in (name, _filter(column, str(test)))]
    if not isinstance(value, list | tuple):
        return [name, str(value)]
    items = [str(item) for item in value]
    if _is_interval(_RENAMED.get(option, option)):
        return [name, *items]
    if option == "ratio":
        return [name, ":".join(items)]
    if any("," in item for item in items):
        return [word for item in items for word in (name, item)]
    return [name, ",".join(items)]


def _respelled(code: str) -> str | None:
    """Return the flags for `name` or for `name=value, ...`, or None if there are none."""
    if "=" not in code:
        return flag(code) if _is_known(code) else _COMMANDS.get(code)
    keywords = _keywords(code)
    if not keywords:
        return None
    return " ".join(
        f"no {flag(name)}"
        if value is None or value is False
        else shlex.join(arguments(name, value))
        for name, value in keywords.items()
    )


def _keywords(code: str) -> dict[str, Any]:
    """Parse `name=value, ...` into a mapping, which is empty unless every name is an option."""
    try:
        call = ast.parse(f"f({code})", mode="eval").body
        given = call.keywords if isinstance(call, ast.Call) else []
        keywords = {str(one.arg): _value(one.value) for one in given}
    except (SyntaxError, ValueError):
        return {}
    return keywords if all(map(_is_known, keywords)) else {}


def _value(node: ast.expr | None) -> Any:
    """Evaluate a literal, in which a bare name such as NAME is a placeholder."""
    if isinstance(node, ast.Name):
        return node.id
    if isinstance(node, ast.Dict):
        pairs = zip(node.keys, node.values, strict=True)
        return {str(_value(key)): _value(value) for key, value in pairs}
    if isinstance(node, ast.List | ast.Tuple):
        return [_value(item) for item in node.elts]
    value = ast.literal_eval(node or "")
    return "..." if value is ... else value


def _is_known(name: str) -> bool:
    return name in Analysis.model_fields or name in _RENAMED or name in _OTHER_FLAGS


def _is_interval(option: str) -> bool:
    field = Analysis.model_fields.get(option)
    alternatives = get_args(field.annotation) if field else ()
    return any(get_origin(one) is tuple for one in alternatives)


def _as_list(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value]


def _filter(column: str, test: str) -> str:
    return f"{column}{test}" if _COMPARISON.match(test) else f"{column}={test}"


@contextmanager
def refusals(respell: bool = True) -> Iterator[None]:
    """Turn bad input into one message and exit status 2.

    Without `respell`, options keep their names, as a config spells them.
    """
    try:
        yield
    except BrokenPipeError:
        # The reader of the output has left, as `head` does. Typer ends quietly on this.
        raise
    except (ValueError, OSError) as error:
        typer.echo(f"Error: {as_flags(str(error)) if respell else error}", err=True)
        raise typer.Exit(_BAD_INPUT) from None
