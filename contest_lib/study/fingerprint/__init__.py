"""Hash the code behind each stage of a study, so that an edit reruns just what it can change.

A stage's code is its entry module and all that this imports from contest, however indirectly. Other
packages never count, so the hash is the same in a clone and in an installation. Comments,
docstrings, layout and file names do not count either. Nor does the wording of messages, for the
stages whose output is numbers.
"""

import hashlib
import json
import re
import sysconfig
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from contest_lib.io.atomic import atomic_path
from contest_lib.study.fingerprint.source import Ignore, Source, read_source
from contest_lib.study.plugins import python, r

_PACKAGE = Path(__file__).parents[2]
# A folder or a module of this name draws figures, wherever it is.
_PLOTS = {"plots", "plots.py"}
# The public tests import this for what they return, which a simulation never builds.
_RESULT = _PACKAGE / "result.py"
_R_SOURCE_CALL = re.compile(rb"""\bsource\(\s*(?:file\s*=\s*)?["']([^"']+)["']""")


class _Stage(NamedTuple):
    """A stage's entry module, and whether its output depends on plotting code and on wording."""

    entry: str
    draws: bool = False
    writes_text: bool = True
    uses_results: bool = True
    # It reads these files, which lie beside its entry module.
    resources: tuple[str, ...] = ()


_STAGES = {
    "simulation": _Stage("study/run/replicate.py", writes_text=False, uses_results=False),
    "pilot": _Stage("study/designs/pilot/planting.py", writes_text=False, uses_results=False),
    "summary": _Stage("study/findings/summary.py", writes_text=False, uses_results=False),
    "claims": _Stage("study/findings/claims.py"),
    "figures": _Stage(
        "study/findings/figures/__init__.py", draws=True, resources=("authors_reported.csv",)
    ),
    "report": _Stage("study/findings/report/__init__.py", resources=("report.html",)),
    "search": _Stage("study/power/search.py", writes_text=False, uses_results=False),
    "power": _Stage("study/power/outputs.py", draws=True),
    "scans": _Stage("analysis/jobs.py"),
    "analysis": _Stage("analysis/jobs.py", draws=True),
}


def digest(*values: Any) -> str:
    """Return a hash of 16 hexadecimal digits of any values that JSON can hold."""
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()[:16]


@cache
def fingerprint(stage: str) -> str:
    """Return the hash of a stage's code.

    Every job needs one and parsing is slow, so it is cached beside the package's bytecode.
    """
    kept, contents = Path(__file__).with_name("__pycache__") / f"{stage}.txt", _package_contents()
    with suppress(OSError, ValueError):
        of_contents, found = kept.read_text().split()
        if of_contents == contents:
            return found
    found = _parsed_fingerprint(stage)
    # An installation may be read-only, and a file may have changed meanwhile.
    with suppress(OSError):
        if contents == _package_contents():
            with atomic_path(kept) as partial:
                partial.write_text(f"{contents} {found}")
    return found


def _package_contents() -> str:
    """Return a hash of the bytes of every file that a stage can depend on."""
    files = sorted(
        [*_PACKAGE.rglob("*.py"), *(one for name in _STAGES for one in _resources(name))]
    )
    return digest([(file.relative_to(_PACKAGE).as_posix(), _content(file)) for file in files])


def _resources(stage: str) -> list[Path]:
    return [(_PACKAGE / _STAGES[stage].entry).with_name(one) for one in _STAGES[stage].resources]


def _parsed_fingerprint(stage: str) -> str:
    """Compute the hash of a stage's code from its syntax trees, without the cache."""
    ignore = Ignore.NOTHING if _STAGES[stage].writes_text else Ignore.PROSE
    hashes = [read_source(file).hashes[ignore] for file in files_of(stage)]
    return digest(sorted(hashes), *map(_content, _resources(stage)))


def files_of(stage: str) -> set[Path]:
    """Return a stage's entry module and every file of contest that it imports."""
    entry = _PACKAGE / _STAGES[stage].entry
    return {entry, *_imported_files(read_source(entry), stage=_STAGES[stage])}


def script_code(file: str | Path) -> str:
    """Return the hash of one of the workflow's scripts, without what it imports."""
    return read_source(Path(file)).hashes[Ignore.NOTHING]


def task_code(functions: Iterable[str], files: Iterable[str] = ()) -> str:
    """Return the hash of a simulation that calls these plug-ins and reads these files."""
    plugins = [_plugin_code(name, Path.cwd()) for name in functions]
    return digest(fingerprint("simulation"), plugins, [checksums(file) for file in files])


def checksums(file_or_folder: str) -> dict[str, str]:
    """Return the SHA-256 of a file, or of each file in a folder that is not hidden, by its path."""
    path = Path(file_or_folder)
    if not path.is_dir():
        return {file_or_folder: _content(path)}
    files = (file.relative_to(path) for file in sorted(path.rglob("*")) if file.is_file())
    shown = (file for file in files if not any(part.startswith(".") for part in file.parts))
    return {(path / file).as_posix(): _content(path / file) for file in shown}


@cache
def _plugin_code(name: str, folder: Path) -> list[str]:
    """Return the hashes of a plug-in's file and of the files it imports, seen from `folder`."""
    if r.is_r(name):
        return sorted(map(_content, {r.WORKER, *_sourced_files(r.file_of(name))}))
    hashes = set()
    for module in python.modules(name):
        if not module.__file__:
            continue
        file = Path(module.__file__)
        if file.suffix != ".py":
            hashes.add(_content(file))
            continue
        root = file.parents[module.__name__.count(".") + (file.name == "__init__.py")]
        entry = read_source(file, only=name.rpartition(":")[2])
        for source in (entry, *map(read_source, _imported_files(entry, root))):
            # Any string of a user's may be code for another program.
            ours = _PACKAGE in source.file.parents
            hashes.add(source.hashes[Ignore.PROSE if ours else Ignore.MESSAGES])
    return sorted(hashes)


def _content(file: Path) -> str:
    """Return a file's SHA-256, which is cached until its size or time changes."""
    status = file.stat()
    return _content_at(file.resolve(), status.st_mtime_ns, status.st_size)


@cache
def _content_at(file: Path, *_version: int) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _imported_files(
    entry: Source, root: Path | None = None, stage: _Stage | None = None
) -> set[Path]:
    """Return the files that `entry` imports, directly or not, from contest or from `root`."""
    found: set[Path] = set()
    waiting = [entry]
    while waiting:
        importer = waiting.pop()
        for level, name in importer.imports:
            folder = _search_folder(importer.file, level, name.partition(".")[0], root)
            file = folder and _module_file(folder, name)
            if file and file not in found and _can_affect(file, stage):
                found.add(file)
                waiting.append(read_source(file))
    return found


def _can_affect(file: Path, stage: _Stage | None) -> bool:
    """Return whether an imported file can change the output of a stage, or else of a plug-in."""
    if file == _RESULT:
        return stage is None or stage.uses_results
    is_plot = _PACKAGE in file.parents and _PLOTS & set(file.relative_to(_PACKAGE).parts)
    return not is_plot or (stage is not None and stage.draws)


def _search_folder(importer: Path, level: int, top: str, root: Path | None) -> Path | None:
    """Return where to look for a module of the package `top`, or None for a dependency's."""
    if level:
        return importer.parents[level - 1]
    if top == _PACKAGE.name:
        return _PACKAGE.parent
    if root is None or _PACKAGE in importer.parents:
        return None
    holds_other_packages = root.name.endswith("-packages") or root == _standard_library()
    return None if holds_other_packages and root / top not in importer.parents else root


@cache
def _standard_library() -> Path:
    return Path(sysconfig.get_path("stdlib"))


@cache
def _module_file(folder: Path, name: str) -> Path | None:
    """Return the file of the module with this dotted name within `folder`, if it exists."""
    stem = folder.joinpath(*name.split("."))
    return next(filter(Path.is_file, (stem / "__init__.py", Path(f"{stem}.py"))), None)


def _sourced_files(file: Path) -> list[Path]:
    """Return an R file, and those that it names in calls of `source`, directly or not."""
    found = [file]
    for one in found:
        named = (Path(name.decode()) for name in _R_SOURCE_CALL.findall(one.read_bytes()))
        found += [path for path in named if path.is_file() and path not in found]
    return found
