"""Notice the data files that Python plug-ins read, so that undeclared ones get a warning.

It uses Python's audit events, and so misses the files that compiled code or another program opens.
"""

import os
import sys
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

_CODE_SUFFIXES = (".py", ".pyc", ".so", ".nbi", ".nbc")
_PACKAGE_FOLDERS = ("-packages", "-info", "__pycache__", "contest_lib", "Caches")
_SYSTEM_FOLDERS = ("/dev", "/etc", "/proc", "/sys", "/usr", "/var/cache", "/System", "/Library")

# These are the plug-ins that are running, of which the last is the innermost.
_running: list[str] = []
# The absolute paths that were read are keyed by the working directory and the plug-in.
_read: dict[tuple[str, str], set[str]] = defaultdict(set)
_written: set[str] = set()


@cache
def start_recording() -> None:
    """Record from now on. A hook cannot be removed and slows Python a little, so jobs have none."""
    sys.addaudithook(_record)


@contextmanager
def attributed_to(plugin: str) -> Iterator[None]:
    """Count the files that are opened in this block as the plug-in's."""
    _running.append(plugin)
    try:
        yield
    finally:
        _running.pop()


def read_by(plugin: str) -> list[str]:
    """Return the data files that a plug-in has read, in a call or when its module was loaded.

    A file within the working directory has a relative path.
    """
    here = Path.cwd()
    names = _read[str(here), plugin] | _read[str(here), plugin.rpartition(":")[0]]
    paths = (path for path in map(Path, names - _written) if _is_data(path, here))
    return sorted(str(path.relative_to(here) if here in path.parents else path) for path in paths)


def _record(event: str, arguments: tuple[Any, ...]) -> None:
    if not _running or event not in ("open", "sqlite3.connect"):
        return
    if isinstance(arguments[0], str | bytes | os.PathLike):
        path = str(Path.cwd() / os.fsdecode(arguments[0]))
        creates = event == "open" and arguments[2] & (os.O_CREAT | os.O_WRONLY)
        (_written if creates else _read[str(Path.cwd()), _running[-1]]).add(path)


def _is_data(path: Path, here: Path) -> bool:
    """Return whether a path is a file of the user's, and not code, a cache or a system file."""
    if path.suffix in _CODE_SUFFIXES or not path.is_file():
        return False
    folders = Path(os.path.relpath(path.parent, here)).parts
    if any(name.endswith(_PACKAGE_FOLDERS) or name.rstrip(".").startswith(".") for name in folders):
        return False
    installed = (*_SYSTEM_FOLDERS, sys.prefix, sys.base_prefix)
    return here in path.parents or not any(map(path.is_relative_to, installed))
