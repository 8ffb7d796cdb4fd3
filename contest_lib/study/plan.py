"""From a raw config to the jobs of a run. Whatever is wrong with the config is refused here."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from contest_lib.inference import cost
from contest_lib.procedures import PROCEDURES
from contest_lib.study import plugins
from contest_lib.study.chunks import chunk_path, plan_chunks
from contest_lib.study.config import Study
from contest_lib.study.loading import validate
from contest_lib.study.replicates import MEASURES, problem_of
from contest_lib.study.scenarios import Cell, expand
from contest_lib.study.task import Task

# Python's own share of one data set, and of a job.
_SECONDS_PER_DATASET = 0.006
_BASE_MEGABYTES = 600
_BASE_MINUTES = 5
# For a processor slower than the one that the estimates come from.
_TIME_MARGIN = 3
# The keys that change no result.
_OF_RUNNING = {"chunk_seconds", "chunk_size", "overwrite"}


@dataclass(frozen=True)
class Plan:
    study: Study
    cells: list[Cell]
    tasks: dict[str, Task]
    # Of one replicate.
    costs: dict[str, cost.Cost]
    chunks: dict[str, list[range]]

    @property
    def out(self) -> Path:
        return Path("results", self.study.name)

    @property
    def resolved(self) -> dict[str, Any]:
        """The config with its defaults filled in, less the keys that change no result."""
        return self.study.model_dump(mode="json", exclude=_OF_RUNNING)

    def chunk_files(self) -> list[str]:
        return [
            chunk_path(self.out, self.tasks[task], replicates).as_posix()
            for task, chunks in self.chunks.items()
            for replicates in chunks
        ]

    def chunk_minutes(self, task: str, n_replicates: int) -> int:
        seconds = _TIME_MARGIN * self.costs[task].core_seconds * n_replicates
        return _BASE_MINUTES + math.ceil(seconds / 60)

    def chunk_megabytes(self, task: str, n_replicates: int) -> int:
        table = 10 * _megabytes(self.tasks[task], n_replicates)
        return _BASE_MEGABYTES + math.ceil(1500 * self.costs[task].gigabytes + table)

    def summary_minutes(self) -> int:
        read = sum(_megabytes(task, self.study.replicates) for task in self.tasks.values())
        return _BASE_MINUTES + math.ceil(read / 200)

    def summary_megabytes(self) -> int:
        held = (sum(_megabytes(t, self.study.replicates) for t in c.tasks) for c in self.cells)
        return _BASE_MEGABYTES + math.ceil(3 * max(held, default=0))


def make_plan(config: Mapping[str, Any]) -> Plan:
    study = validate(config)
    cells = expand(study)
    tasks = {task.id: task for cell in cells for task in cell.tasks}
    costs = {task.id: _try_out(task, cell) for cell in cells for task in cell.tasks}
    out, chunks = Path("results", study.name), {}
    for name, task in tasks.items():
        n_jobs = math.ceil(study.replicates * costs[name].core_seconds / study.chunk_seconds)
        size = study.chunk_size or math.ceil(study.replicates / n_jobs)
        chunks[name] = plan_chunks(out, task, study.replicates, size)
    return Plan(study, cells, tasks, costs, chunks)


def _try_out(task: Task, cell: Cell) -> cost.Cost:
    """Draw one data set and prepare its test, which shows up bad settings and gives the size."""
    try:
        samples, _ = task.data(0, task.thetas[-1])
        problem = problem_of(task, samples, 0)
        net = _net_signal(task)
    except Exception as error:
        kind = "" if isinstance(error, ValueError) else f"{type(error).__name__}: "
        raise ValueError(
            f"experiments[{cell.experiment.name}] cannot run its `design` at nu = {task.nu:g}, "
            f"eta = {task.eta}, theta = {task.thetas[-1]:g}: {kind}{error}"
        ) from None
    if not task.known_rate and abs(net) > 1e-9 and task.alternative != _harmless_side(net):
        raise ValueError(
            f"experiments[{cell.experiment.name}]: this `design` moves the mean rate, so with "
            f"alternative {task.alternative} no window is null; set `known_rate: true`, or make "
            "the blocks cancel"
        )
    n_thetas, one = len(task.thetas), cost.estimate(problem.null)
    shared = problem.null.resample == "events" and abs(net) <= 1e-9
    resampling = one.core_seconds * (1 if shared else n_thetas) * (task.procedures[0] in PROCEDURES)
    scoring = _SECONDS_PER_DATASET * n_thetas * max(1, task.nu / 2000)
    return cost.Cost(resampling + scoring, one.gigabytes)


def _net_signal(task: Task) -> float:
    if task.test != "homogeneity" or plugins.is_plugin(task.design):
        return 0.0
    blocks = task.blocks(np.random.default_rng(0))
    return task.thetas[-1] * sum((end - start) * height for start, end, height in blocks)


def _harmless_side(net: float) -> str:
    """The flat part lies below a mean that the signal raises, and so is no excess."""
    return "greater" if net > 0 else "less"


def _megabytes(task: Task, n_replicates: int) -> float:
    n_rows = n_replicates * len(task.thetas) * len(task.procedures) * len(task.alphas)
    return 8e-6 * n_rows * len(MEASURES)
