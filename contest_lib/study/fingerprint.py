"""Hashes of the code behind each stage, so that an edit reruns just what it can change.

A stage's code is its entry module and all that this imports from the package, however indirectly.
Comments, docstrings, layout, and the place and time of a file do not count. Code that draws counts
only for the stages that draw.
"""

import ast
import hashlib
import json
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import Any

from contest_lib.study import plugins

_PACKAGE = Path(__file__).parent.parent
_PLOTS = _PACKAGE / "plots"

# Each stage's entry module, and whether it draws.
_STAGES = {
    "simulation": ("study/run/replicate.py", False),
    "summary": ("study/findings/summary.py", False),
    "claims": ("study/findings/claims.py", False),
    "figures": ("study/findings/figures/__init__.py", True),
    "report": ("study/findings/report.py", False),
    "scans": ("analysis/jobs.py", False),
    "analysis": ("analysis/jobs.py", True),
}


def digest(*values: Any) -> str:
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()[:16]


@cache
def fingerprint(stage: str) -> str:
    return _hash(files_of(stage))


def files_of(stage: str) -> set[Path]:
    entry, draws = _STAGES[stage]
    return _reached([_PACKAGE / entry], _PACKAGE.parent, None if draws else _PLOTS)


def script_code(file: str | Path) -> str:
    """Of one of the workflow's scripts, without what it imports."""
    return _read(Path(file))[0]


def task_code(*names: object) -> str:
    """For a task with this design and these procedures, any of which may be a user's."""
    users = [_plugin_code(str(name)) for name in names if plugins.is_plugin(name)]
    return digest(fingerprint("simulation"), users)


def _plugin_code(name: str) -> list[str]:
    """The file that defines the function, and the files beside it that it imports."""
    return sorted(_hash(_reached([file], file.parent, _PACKAGE)) for file in plugins.files(name))


def _hash(files: Iterable[Path]) -> str:
    return digest(sorted(_read(file)[0] for file in files))


def _reached(entries: list[Path], root: Path, left_out: Path | None) -> set[Path]:
    """The entries, and the modules that they import from the folder `root`."""
    found, waiting = set(entries), list(entries)
    while waiting:
        importer = waiting.pop()
        for level, name in _read(importer)[1]:
            file = _module_file(importer.parents[level - 1] if level else root, name)
            if file and file not in found and left_out not in file.parents:
                found.add(file)
                waiting.append(file)
    return found


@cache
def _module_file(folder: Path, name: str) -> Path | None:
    stem = folder.joinpath(*name.split("."))
    return next(filter(Path.is_file, (stem / "__init__.py", Path(f"{stem}.py"))), None)


@cache
def _read(file: Path) -> tuple[str, list[tuple[int, str]]]:
    """A hash of what the file does, and what it may import, with the number of leading dots."""
    if file.suffix != ".py":
        return hashlib.sha256(file.read_bytes()).hexdigest(), []
    words: list[str] = []
    imports: list[tuple[int, str]] = []

    def visit(node: ast.AST) -> None:
        if isinstance(node, ast.Import | ast.ImportFrom):
            imports.extend(_imported(node))
        words.append(type(node).__name__)
        for name in node._fields:
            value = getattr(node, name, None)
            # Empty fields differ between versions of Python.
            for item in value if type(value) is list else () if value is None else (value,):
                if type(item) is ast.Expr and type(item.value) is ast.Constant:
                    continue
                words.append(name)
                if isinstance(item, ast.AST):
                    visit(item)
                else:
                    words.append(repr(item))
        words.append(";")

    visit(ast.parse(file.read_bytes(), file))
    return hashlib.sha256(" ".join(words).encode()).hexdigest(), imports


def _imported(node: ast.Import | ast.ImportFrom) -> Iterator[tuple[int, str]]:
    if isinstance(node, ast.Import):
        yield from ((0, alias.name) for alias in node.names)
    else:
        yield node.level, node.module or ""
        yield from ((node.level, f"{node.module or ''}.{alias.name}") for alias in node.names)
