"""Derive the tables of options, competitors and designs in config/README.md: `make schema`."""

import inspect
import re
import sys
from collections.abc import Callable, Collection, Iterable, Iterator
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from contest_lib.io.write import write_text
from contest_lib.methods import all_tests
from contest_lib.study.competitors import COMPETITORS, Competitor
from contest_lib.study.designs import DESIGNS, pilot
from contest_lib.study.designs.signals import SIGNALS
from contest_lib.study.plugins import python, r
from contest_lib.study.spec.options import OPTION_AXES

_ROOT = Path(__file__).parents[2]
_TABLE = re.compile(r"(<!-- generated: (\w+) -->\n\n)(?:\|.*\n)*")
# The study fills in these arguments, so they are not among a function's `parameters`.
_DESIGN_ARGUMENTS = ("rng", "test", "nu", "theta", "eta", "domain", "pilot_rng", "pilot_data")
_PROCEDURE_ARGUMENTS = ("samples", "window", "rng", "domain", "alternative", *OPTION_AXES)


def with_current_tables(page: str) -> str:
    """Return the page with a new table after each comment `<!-- generated: NAME -->`."""
    tables = {"options": _options, "competitors": _competitors, "designs": _designs}
    return _TABLE.sub(lambda found: found[1] + _markdown(tables[found[2]]()), page)


def _markdown(rows: Iterable[tuple[str, ...]]) -> str:
    """Return a Markdown table whose first row is the header."""
    header, *body = rows
    lines = [header, ("---",) * len(header), *body]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def _options() -> Iterator[tuple[str, ...]]:
    yield "Key", "Tests", "Meaning"
    for name in OPTION_AXES:
        if tests := [test for test in all_tests().values() if name in test.options]:
            names = (
                "all" if len(tests) == len(all_tests()) else ", ".join(one.name for one in tests)
            )
            yield f"`{name}`", names, _first_sentence(tests[0].function, name)


def _first_sentence(function: Callable[..., Any], parameter: str) -> str:
    """Return the start of a parameter's description in a NumPy-style docstring."""
    entry = rf"^(?:\w+, )*{parameter}\b(?:, \w+)*\n((?: +.*\n)+)"
    found = re.search(entry, inspect.getdoc(function) or "", re.MULTILINE)
    if not found:
        raise ValueError(f"The docstring of {function.__name__} does not describe `{parameter}`.")
    return re.split(r"\.(?: |$)", " ".join(found[1].split()))[0]


def _competitors() -> Iterator[tuple[str, ...]]:
    yield "`procedure`", "Tests", "Returns", "`parameters`", "Needs"
    for name, one in COMPETITORS.items():
        tests = ", ".join(one.tests) + f" (only {one.alternative})" * bool(one.alternative)
        needs = "R" if r.is_r(one.name) else (one.package or "").replace("scipy", "")
        yield f"`{name}`", tests, one.returns or "", _competitor_parameters(one), needs


def _competitor_parameters(competitor: Competitor) -> str:
    filled = (*_PROCEDURE_ARGUMENTS, *competitor.parameters)
    if not r.is_r(competitor.name):
        return _parameters(python.load(competitor.name), filled)
    defaults = re.findall(r"(\w+) = ([^,)]+)", r.signature_of(competitor.name) or "")
    return ", ".join(f"`{key}` = {value.lower()}" for key, value in defaults if key not in filled)


def _designs() -> Iterator[tuple[str, ...]]:
    yield "`design`", "Gives", "`parameters`"
    for name, function in (SIGNALS | DESIGNS | {pilot.NAME: python.load(pilot.FUNCTION)}).items():
        source = Path(inspect.getfile(function)).relative_to(_ROOT).as_posix()
        _verb, summary = (inspect.getdoc(function) or "").splitlines()[0].rstrip(".").split(" ", 1)
        summary = summary[0].upper() + summary[1:]
        yield f"[`{name}`](../{source})", summary, _parameters(function, _DESIGN_ARGUMENTS)


def _parameters(function: Callable[..., Any], filled: Collection[str]) -> str:
    """List a function's parameters but the `filled` ones, with their defaults and choices."""
    listed = []
    for name, one in inspect.signature(function).parameters.items():
        choices = get_args(one.annotation) if get_origin(one.annotation) is Literal else ()
        others = ", ".join(str(choice) for choice in choices if choice != one.default)
        if name not in filled:
            default = "" if one.default is one.empty else f" = {str(one.default).lower()}"
            listed.append(
                f"`{name}`{default}" + f" ({'or ' * bool(default)}{others})" * bool(others)
            )
    return ", ".join(listed)


if __name__ == "__main__":
    write_text(with_current_tables(Path(sys.argv[1]).read_text(encoding="utf-8")), sys.argv[1])
