"""Call a function in an R file. One R process serves all the calls of a job.

Values travel as binary data through two pipes, so nothing is rounded or pasted into R source, and
whatever the function prints goes to the job's log. `worker.R` is the other end.
"""

import atexit
import os
import re
import shutil
import struct
import subprocess
from collections.abc import Iterable, Mapping
from contextlib import suppress
from enum import IntEnum
from pathlib import Path
from typing import IO, Any

import numpy as np
import psutil

from contest_lib.study.plugins.python import SignatureError

WORKER = Path(__file__).with_name("worker.R")
# This prefix stands for the study package's folder, so that a task's id does not depend on where
# contest is installed.
BUILT_IN = "<contest>/"
_SECONDS_TO_EXIT = 2


class RError(Exception):
    """The R function raised an error, or R stopped."""


class _Tag(IntEnum):
    """The type of a value in the binary messages between Python and R."""

    NULL = 0
    NUMBERS = 1
    TEXT = 2
    LOGICAL = 3
    LIST = 4
    NAMED_LIST = 5


def is_r(name: str) -> bool:
    """Return whether `name` has the form `file.R:function`."""
    return name.rpartition(":")[0].lower().endswith(".r")


def file_of(name: str) -> Path:
    """Return the R file in a name of the form `file.R:function`."""
    file = name.rpartition(":")[0]
    if file.startswith(BUILT_IN):
        return Path(__file__).parents[1] / file.removeprefix(BUILT_IN)
    return Path(file)


def signature_of(name: str) -> str | None:
    """Return the text of an R function's arguments, or None unless it has one plain definition.

    It reads the source, since starting R would slow the planning of every job.
    """
    source = file_of(name).read_text(encoding="utf-8", errors="replace")
    definition = rf"^{re.escape(name.rpartition(':')[2])}\s*(?:<-|=)\s*function\s*(\(.*?\))\s*\{{"
    signatures = re.findall(definition, source, re.DOTALL | re.MULTILINE)
    return signatures[0] if len(signatures) == 1 else None


def may_take(name: str, argument: str) -> bool:
    """Return False only if the R function's source shows that it has no such argument."""
    signature = signature_of(name)
    return signature is None or bool(re.search(rf"\b{argument}\b", signature))


def find_rscript(name: str) -> str:
    """Return the path of Rscript, or raise ValueError if it or the function's file is missing."""
    if not file_of(name).is_file():
        raise ValueError(f"cannot load {file_of(name)}: there is no such file")
    if not (rscript := shutil.which("Rscript")):
        raise ValueError(
            f"{file_of(name).name} needs R, but Rscript is not on the PATH. Install R (on Debian, "
            "r-base-core), or load its module before you start the study."
        )
    return rscript


class RFunction:
    """A function in a running R process.

    `arguments` are the names of its formal arguments, and `versions` those of R and of the packages
    that its file loads.
    """

    def __init__(self, name: str) -> None:
        rscript, file, function = find_rscript(name), str(file_of(name)), name.rpartition(":")[2]
        (theirs_in, ours_out), (ours_in, theirs_out) = os.pipe(), os.pipe()
        self._process = subprocess.Popen(
            [rscript, "--no-save", "--no-restore", WORKER, str(theirs_in), str(theirs_out)],
            stdin=subprocess.DEVNULL,
            pass_fds=(theirs_in, theirs_out),
        )
        os.close(theirs_in)
        os.close(theirs_out)
        self._requests, self._replies = os.fdopen(ours_out, "wb"), os.fdopen(ours_in, "rb")
        self._name = function
        try:
            loaded = self._ask({"file": file, "name": function})
        except RError as error:
            self.close()
            raise ValueError(f"cannot load {file}: {error}") from None
        self.arguments: list[str] = loaded["arguments"]
        self.versions: dict[str, str] = loaded["versions"]

    @property
    def is_running(self) -> bool:
        return self._process.poll() is None

    @property
    def core_seconds(self) -> float:
        """Return the processor time that R has used so far, or 0 once `os.times` counts it."""
        return sum(psutil.Process(self._process.pid).cpu_times()[:4]) if self.is_running else 0.0

    def __call__(self, seed: int, given: list[Any], keywords: Mapping[str, Any]) -> Any:
        """Seed R's generator, call the function, and return its value.

        The value is None, an array of floats (2-d for a matrix), text, or a list or dict of those.
        """
        if "..." not in self.arguments:
            if unknown := [key for key in keywords if key not in self.arguments]:
                raise SignatureError(f"{self._name}: it has no argument {unknown[0]!r}")
            if len(self.arguments) < len(given) + len(keywords):
                raise SignatureError(f"{self._name}: its first arguments must be (samples, window)")
        # R's seeds are signed 32-bit integers.
        return self._ask({"seed": seed % 2**31, "given": given, "keywords": keywords})

    def close(self) -> None:
        """End the R process, by force if it does not exit in time."""
        with suppress(BrokenPipeError):
            self._requests.close()
        self._replies.close()
        try:
            self._process.wait(_SECONDS_TO_EXIT)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()

    def _ask(self, request: Mapping[str, Any]) -> Any:
        """Send one request to R, and return the value in its reply."""
        try:
            self._requests.write(_encode(request))
            self._requests.flush()
            reply = _decode(self._replies)
        except (BrokenPipeError, EOFError):
            raise RError(f"R stopped, with exit status {self._process.wait()}") from None
        if "missing" in reply:
            raise SignatureError(f"{self._name}: missing a required argument: {reply['missing']!r}")
        if "error" in reply:
            raise RError(reply["error"])
        return reply["value"]


_running: dict[str, RFunction] = {}


def load(name: str) -> RFunction:
    """Return the R function of this name, and start R for it if it is not running."""
    if name in _running and not _running[name].is_running:
        _running.pop(name).close()
    if name not in _running:
        _running[name] = RFunction(name)
    return _running[name]


def versions(names: Iterable[str]) -> dict[str, str]:
    """Return the versions of R and of the packages that these functions' files load."""
    try:
        return {key: value for name in names for key, value in load(name).versions.items()}
    finally:
        close_all()


def core_seconds() -> float:
    """Return the processor time of the R processes that are still running."""
    return sum(function.core_seconds for function in _running.values())


@atexit.register
def close_all() -> None:
    """End every R process that `load` has started."""
    while _running:
        _running.popitem()[1].close()


def _encode(value: Any) -> bytes:
    """Encode a value for R as its tag and length (two 32-bit integers) and then its content."""
    if value is None:
        return _header(_Tag.NULL, 0)
    if isinstance(value, bool | np.bool_):
        return _header(_Tag.LOGICAL, int(value))
    if isinstance(value, str):
        return _header(_Tag.TEXT, len(value.encode())) + value.encode()
    if isinstance(value, Mapping):
        items = (_encode(str(key)) + _encode(item) for key, item in value.items())
        return _header(_Tag.NAMED_LIST, len(value)) + b"".join(items)
    if isinstance(value, list) or (isinstance(value, np.ndarray) and value.ndim > 1):
        return _header(_Tag.LIST, len(value)) + b"".join(map(_encode, value))
    numbers = np.asarray(value, "<f8")
    return _header(_Tag.NUMBERS, numbers.size) + numbers.tobytes()


def _header(tag: _Tag, length: int) -> bytes:
    return struct.pack("<ii", tag, length)


def _decode(stream: IO[bytes]) -> Any:
    """Read one value that R has encoded."""
    tag, length = struct.unpack("<ii", _read(stream, 8))
    if tag == _Tag.NUMBERS:
        (n_columns,) = struct.unpack("<i", _read(stream, 4))
        numbers = np.frombuffer(_read(stream, 8 * length), "<f8").copy()
        return numbers.reshape(n_columns, -1).T if n_columns > 1 else numbers
    if tag == _Tag.TEXT:
        return _read(stream, length).decode(errors="replace")
    if tag == _Tag.LIST:
        return [_decode(stream) for _ in range(length)]
    if tag == _Tag.NAMED_LIST:
        return dict((_decode(stream), _decode(stream)) for _ in range(length))  # noqa: C402
    return None


def _read(stream: IO[bytes], size: int) -> bytes:
    """Read exactly `size` bytes, or raise EOFError if R has closed the pipe."""
    data = stream.read(size)
    if len(data) < size:
        raise EOFError
    return data
