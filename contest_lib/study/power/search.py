"""Find roughly where each power curve meets the target, so that the study spends its runs there."""

import json
import math
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from contest_lib.io.write import write_json
from contest_lib.study.fingerprint import digest, fingerprint
from contest_lib.study.plugins import r
from contest_lib.study.plugins.isolation import map_isolated
from contest_lib.study.power.curve import REACH, posterior, x_of_fold
from contest_lib.study.power.request import Curve, Question, theta_of
from contest_lib.study.run.failures import FailureLog
from contest_lib.study.run.logs import redirected
from contest_lib.study.run.plan import make_plan

_N_RUNS = 48
# A search is too short to estimate the slope, so it allows only for the usual ones.
_SLOPES = np.geomspace(0.8, 2.4, 5)
# It starts where runs are cheap, and rises by at most this much in x at a time.
_FIRST_SIZE, _FIRST_FOLD, _LARGEST_RISE = 20, 1.5, 0.7
# It stops early once the target is this likely to be out of reach.
_SURE = 0.995
# Its replicates are numbered from here, so that the study does not run them again.
_FIRST_REPLICATE = 10**9


def search_curves(question: Question, out: Path) -> Iterator[tuple[Curve, float]]:
    """Yield each curve, with the x at which its power is about the target.

    The procedures run in a child process, and what they print goes to `logs/search.log` in `out`.
    """
    curves = question.curves
    yield from zip(
        curves, map_isolated(partial(_stored_search, question, out), curves), strict=True
    )


def _stored_search(question: Question, out: Path, curve: Curve) -> float:
    """Return the result of a curve's search, which is kept so that a run can be resumed."""
    size, fold = question.steps(curve)[0]
    experiment = question.experiment(curve.procedure, curve.lasting) | {
        "name": "search",
        "procedure": curve.procedure,
        "parameters": {"lasting": curve.lasting, "size": size},
        "theta": theta_of(fold),
    }
    (out / "logs").mkdir(parents=True, exist_ok=True)
    with (out / "logs/search.log").open("a", encoding="utf-8") as log, redirected(log):
        config = {"name": "search", "seed": question.request.seed, "experiments": [experiment]}
        (task,) = make_plan(config, out).tasks.values()
        key = digest(task.id, question.steps(curve), question.request.target, fingerprint("search"))
        if (file := out / "work/searches" / f"{key}.json").exists():
            return float(json.loads(file.read_bytes()))

        def detects(size: int, fold: float, run: int) -> bool:
            parameters = task.parameters | {"size": size}
            own = task.changed(parameters=parameters, thetas=(theta_of(fold),))
            values = FailureLog(out, own).run(_FIRST_REPLICATE + run)
            return bool(values[0, task.measures.index("detection")] == 1)

        try:
            found = search(question, curve, detects)
        finally:
            r.close_all()
    write_json(found, file)
    return found


def search(question: Question, curve: Curve, detects: Callable[[int, float, int], bool]) -> float:
    """Return the x at which the power is about the target, by running each time at the best guess.

    `detects(size, fold, run)` simulates one data set, and returns whether the change was found.
    """
    steps, positions = question.steps(curve), question.positions(curve)
    grid = np.arange(positions[0] - 3, positions[-1] + 3, 0.05)
    hits, runs = np.zeros((2, len(steps)), np.int64)
    guess = x = x_of_fold(_FIRST_FOLD) if question.source.fixed_size else math.log(_FIRST_SIZE)
    for run in range(_N_RUNS):
        step = question.nearest_step(curve, x)
        hits[step] += detects(*steps[step], run)
        runs[step] += 1
        weights = posterior(positions, hits, runs, question.request.target, grid, _SLOPES)
        below = np.cumsum(weights.sum(axis=1))
        guess = float(grid[np.searchsorted(below, 0.5)])
        if np.interp(positions[-1] + 2 * REACH, grid, below) < 1 - _SURE:
            break
        x = min(guess, x + _LARGEST_RISE)
    return guess
