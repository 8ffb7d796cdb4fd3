"""Compute and store the metrics of a range of replicates, which is called a chunk.

A chunk's file is gzipped CSV, under one line of JSON that describes it.
"""

import gzip
import hashlib
import io
import itertools
import json
import os
import re
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from filelock import FileLock
from llvmlite import binding

from contest_lib.data.arrays import Floats
from contest_lib.io.atomic import atomic_path
from contest_lib.study.fingerprint import digest
from contest_lib.study.plugins import r
from contest_lib.study.plugins.isolation import map_isolated
from contest_lib.study.run.failures import FailureLog
from contest_lib.study.spec.task import Task

# Version 1 always had the same eight metrics. Version 2 has those of its task. Version 3 adds
# `seconds` and `failed`, and lists the failures in its header.
# Version 4 adds the smallest adjusted p-values.
FORMAT_VERSION = 4
_NAME = re.compile(r"(\d+)-(\d+)\.csv\.gz")


class Chunk(NamedTuple):
    """A range of one task's replicates, which is stored in one file."""

    task: Task
    replicates: range


class _Replicate(NamedTuple):
    # The metrics have the shape (thetas × procedures × alphas, measures).
    values: Floats
    failures: list[dict[str, Any]]
    core_seconds: float


def chunk_path(out: Path, task: Task, replicates: range) -> Path:
    """Return the path of a chunk's file within the results folder `out`."""
    return out / "replicates" / task.id / f"{replicates[0]}-{replicates[-1]}.csv.gz"


def plan_chunks(out: Path, task: Task, n_replicates: int, size: int) -> list[range]:
    """Cover the replicates with the stored chunks, and fill the gaps with new ones of `size`."""
    matches = (_NAME.fullmatch(path.name) for path in (out / "replicates" / task.id).glob("*.gz"))
    stop_of = dict(sorted((int(match[1]), int(match[2]) + 1) for match in matches if match))
    starts, chunks, first = np.array([*stop_of, n_replicates]), [], 0
    while first < n_replicates:
        stop = stop_of.get(first) or min(first + size, int(starts[starts > first].min()))
        chunks.append(range(first, stop))
        first = stop
    return chunks


def simulate(out: Path, task: Task, replicates: range) -> None:
    """Run these replicates of a task, and write their file."""
    simulate_chunks(out, [Chunk(task, replicates)])


def simulate_chunks(out: Path, chunks: Sequence[Chunk]) -> None:
    """Run each chunk in turn, and write its file. One R process serves consecutive chunks."""
    steps = [(chunk, replicate) for chunk in chunks for replicate in chunk.replicates]
    mapper = map_isolated if any(chunk.task.has_user_code for chunk in chunks) else map
    results = mapper(_Runner(out, steps[-1]), steps)
    try:
        for chunk in chunks:
            _write_chunk(out, chunk, list(itertools.islice(results, len(chunk.replicates))))
        # Reaching the end lets the child process exit.
        next(results, None)
    finally:
        r.close_all()


class _Runner:
    """Runs one replicate of a chunk at each call, and keeps what consecutive calls share."""

    def __init__(self, out: Path, last_step: tuple[Chunk, int]) -> None:
        self._out, self._last_step = out, last_step
        self._task: Task | None = None

    def __call__(self, step: tuple[Chunk, int]) -> _Replicate:
        (task, _), replicate = step
        began, is_first = _core_seconds(), task is not self._task
        if is_first:
            self._start(task)
        n_earlier = len(self._log.recorded)
        with _compiling(self._out, task) if is_first else nullcontext():
            values = self._log.run(replicate)
        if step is self._last_step:
            r.close_all()
        return _Replicate(values, self._log.recorded[n_earlier:], _core_seconds() - began)

    def _start(self, task: Task) -> None:
        if task.code != task.current_code():
            raise ValueError(
                "The code, or a file in `depends_on`, has changed since this run began. Start the "
                "run again."
            )
        if self._task and self._task.functions != task.functions:
            r.close_all()
        self._task, self._log = task, FailureLog(self._out, task)


def _write_chunk(out: Path, chunk: Chunk, results: list[_Replicate]) -> None:
    """Write a chunk's file, with a row for each replicate, θ*, procedure and level."""
    (task, replicates), values = chunk, [result.values for result in results]
    if len(values) > 1:
        # The first call also loads packages and compiled code.
        values[0][:, task.measures.index("seconds")] = np.nan
    keys = itertools.product(replicates, task.thetas, task.procedures, task.alphas)
    table = pd.DataFrame(keys, columns=["replicate", "theta", "procedure", "alpha"])
    table[list(task.measures)] = np.concatenate(values)
    body = table.to_csv(index=False, lineterminator="\n").encode()
    header = {
        "format_version": FORMAT_VERSION,
        "task": task.stored,
        "replicates": [replicates[0], replicates[-1]],
        "core_seconds": round(sum(result.core_seconds for result in results), 2),
        "failures": [failure for result in results for failure in result.failures],
        "processor": binding.get_host_cpu_name(),
        "sha256": hashlib.sha256(body).hexdigest(),
    }
    with atomic_path(chunk_path(out, task, replicates)) as partial:
        partial.write_bytes(gzip.compress(f"# {json.dumps(header)}\n".encode() + body, 6, mtime=0))


def read_chunk(out: Path, task: Task, replicates: range) -> tuple[Floats, dict[str, Any]]:
    """Return a chunk's values and its header.

    The values have the shape (replicates, thetas, procedures, alphas, measures). A metric that the
    file is too old to have is NaN.
    """
    table, header = read_replicates(chunk_path(out, task, replicates))
    shape = len(replicates), len(task.thetas), len(task.procedures), len(task.alphas), -1
    return table.reindex(columns=task.measures).to_numpy(np.float64).reshape(shape), header


def read_replicates(path: Path) -> tuple[pd.DataFrame, dict[str, Any]]:
    """Return the rows and the header of a chunk's file of any version, or raise ValueError."""
    try:
        line, _, body = gzip.decompress(path.read_bytes()).partition(b"\n")
        header = json.loads(line[1:])
        if header["format_version"] not in range(1, FORMAT_VERSION + 1):
            raise ValueError(f"its format version, {header['format_version']}, is not known here")
        if header["sha256"] != hashlib.sha256(body).hexdigest():
            raise ValueError("its rows do not match their checksum")
        name = digest(header["task"]), "{}-{}.csv.gz".format(*header["replicates"])
        if name != path.absolute().parts[-2:]:
            raise ValueError("it holds other replicates than its name says")
    except (OSError, EOFError, zlib.error, ValueError, LookupError, TypeError) as error:
        raise ValueError(
            f"{path} is damaged ({error}). Delete it and run again: only it will be recomputed."
        ) from None
    return pd.read_csv(io.BytesIO(body)), header


def _core_seconds() -> float:
    """Return the processor time of this process, of its R processes, and of ended children."""
    return r.core_seconds() + sum(os.times()[:4])


@contextmanager
def _compiling(out: Path, task: Task) -> Iterator[None]:
    """Let one job at a time use a method for the first time, and so fill Numba's cache.

    Simultaneous first compiles can corrupt a cache on a shared file system. The cache is specific
    to a processor, so it cannot be filled beforehand from a cluster's login node.
    """
    named = {"test", "statistic", "alternative", "resample", "procedures", "options"}
    # The parameters are left out, or else every setting of a slow plug-in would wait for the lock.
    method = task.functions or task.model_dump(include=named)
    done = out / "work" / "compiled" / digest(method, task.code, binding.get_host_cpu_name())
    done.parent.mkdir(parents=True, exist_ok=True)
    if not done.exists():
        with FileLock(done.with_name("lock")):
            if not done.exists():
                yield
                done.touch()
                return
    yield
