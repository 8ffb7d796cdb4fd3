"""Evidence kept in files, so that a figure can be drawn again without resampling again."""

import hashlib
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np

from contest_lib.data.binned import Runs
from contest_lib.data.partition import Partition
from contest_lib.engine.problem import Problem
from contest_lib.engine.solve import Solution, solve
from contest_lib.io.atomic import atomic_path
from contest_lib.multitest.evidence import Evidence, Exceedances

# A quicker scan is not worth its file: a screen has thousands of them.
_MIN_SECONDS = 0.05
_CLASSES = {kind.__name__: kind for kind in (Exceedances, Partition, Runs)}
# The other fields of the evidence come from the problem.
_STORED = [field.name for field in fields(Evidence) if field.name not in ("data", "effect")]


@dataclass(frozen=True)
class StoringSolver:
    """Solves as `solve` does, but loads the evidence from `folder` if it is there.

    The folder must serve one analysis and one version of the code: a scan is known by its data,
    method and seed, and not by the null's other options.
    """

    folder: Path

    def __call__(self, problems: Sequence[Problem]) -> list[Solution]:
        return [self._solve(problem) for problem in problems]

    def _solve(self, problem: Problem) -> Solution:
        file = self.folder / f"{_digest(problem)}.npz"
        if file.exists():
            with np.load(file, allow_pickle=False) as arrays:
                stored = {name: _unflatten(arrays, name) for name in _STORED}
            return Solution(problem, Evidence(problem.data, problem.model, **stored))
        began = time.perf_counter()
        (solution,) = solve([problem])
        if time.perf_counter() - began >= _MIN_SECONDS:
            parts = (_flatten(getattr(solution.evidence, name), name) for name in _STORED)
            with atomic_path(file) as partial:
                np.savez(partial, **{path: value for part in parts for path, value in part})
        return solution


def _digest(problem: Problem) -> str:
    hashed = hashlib.sha256(repr((problem.test.name, problem.resample, problem.method)).encode())
    for path, value in _flatten(problem.data, "data"):
        is_array = isinstance(value, np.ndarray) and value.dtype != object
        hashed.update(path.encode() + (value.tobytes() if is_array else repr(value).encode()))
    return hashed.hexdigest()[:32]


def _flatten(value: Any, path: str) -> Iterator[tuple[str, Any]]:
    """Yield the arrays and scalars within dataclasses and lists, each under a dotted path."""
    if is_dataclass(value):
        yield f"{path}:class", type(value).__name__
        for field in fields(value):
            yield from _flatten(getattr(value, field.name), f"{path}.{field.name}")
    elif isinstance(value, list):
        yield f"{path}:length", len(value)
        for index, item in enumerate(value):
            yield from _flatten(item, f"{path}.{index}")
    elif value is not None:
        yield path, value


def _unflatten(arrays: Any, path: str) -> Any:
    if f"{path}:class" in arrays:
        kind = _CLASSES[arrays[f"{path}:class"].item()]
        return kind(**{one.name: _unflatten(arrays, f"{path}.{one.name}") for one in fields(kind)})
    if f"{path}:length" in arrays:
        return [_unflatten(arrays, f"{path}.{index}") for index in range(arrays[f"{path}:length"])]
    value = arrays.get(path)
    return value if value is None or value.ndim else value.item()
