"""From a raw config to the jobs of a run. Whatever is wrong with the config is refused here."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from contest_lib.scans.base import Cost
from contest_lib.study.run.checks import check_plugins, check_task
from contest_lib.study.run.chunks import chunk_path, plan_chunks
from contest_lib.study.run.first_call import seconds_of_calls
from contest_lib.study.spec.config import Study
from contest_lib.study.spec.loading import validate
from contest_lib.study.spec.options import OPTION_AXES
from contest_lib.study.spec.scenarios import Cell, expand
from contest_lib.study.spec.task import Task

# The overhead of a job.
_BASE_MEGABYTES = 600
_BASE_MINUTES = 5
# For R, or for the packages that a procedure loads.
_CALLS_MEGABYTES = 600
# For a processor slower than the one that the estimates come from.
_TIME_MARGIN = 3
# The keys that change no result.
_OF_RUNNING = {"chunk_seconds", "chunk_size", "overwrite"}


@dataclass(frozen=True)
class Plan:
    study: Study
    out: Path

    @cached_property
    def cells(self) -> list[Cell]:
        return expand(self.study)

    @cached_property
    def tasks(self) -> dict[str, Task]:
        return {task.id: task for cell in self.cells for task in cell.tasks}

    @cached_property
    def replicates(self) -> dict[str, int]:
        """Of each task: the most that any experiment wants."""
        wanted = ((task.id, cell.replicates_of(task)) for cell in self.cells for task in cell.tasks)
        return dict.fromkeys(self.tasks, 0) | dict(sorted(wanted))

    @cached_property
    def costs(self) -> dict[str, Cost]:
        """Of one replicate of each task, without the calls of competitors and plug-ins."""
        return {task.id: check_task(task, cell) for cell in self.cells for task in cell.tasks}

    @cached_property
    def seconds(self) -> dict[str, float]:
        """Of one replicate of each task. The first use calls each plug-in, and stores its time."""
        calls = seconds_of_calls(self.cells, self.out)
        return {name: cost.core_seconds + calls[name] for name, cost in self.costs.items()}

    @cached_property
    def chunks(self) -> dict[str, list[range]]:
        chunks = {}
        for name, wanted in self.replicates.items():
            n_jobs = math.ceil(wanted * self.seconds[name] / self.study.chunk_seconds)
            size = self.study.chunk_size or math.ceil(wanted / n_jobs)
            chunks[name] = plan_chunks(self.out, self.tasks[name], wanted, size)
        return chunks

    @property
    def resolved(self) -> dict[str, Any]:
        return resolved(self.study)

    def at(self, out: Path) -> "Plan":
        """The same plan in another folder, without checking its tasks again."""
        moved = Plan(self.study, out)
        vars(moved).update(cells=self.cells, costs=self.costs)
        return moved

    def chunk_files(self, out: Path | None = None) -> list[str]:
        """`out` is the folder's name to a module's rules, which leave its prefix out."""
        return [
            chunk_path(out or self.out, self.tasks[task], replicates).as_posix()
            for task, chunks in self.chunks.items()
            for replicates in chunks
        ]

    def chunk_minutes(self, task: str, n_replicates: int) -> int:
        return job_minutes(self.seconds[task] * n_replicates)

    def chunk_megabytes(self, task: str, n_replicates: int) -> int:
        table = 10 * _megabytes(self.tasks[task], n_replicates)
        base = _BASE_MEGABYTES + _CALLS_MEGABYTES * bool(self.tasks[task].calls)
        return base + math.ceil(1500 * self.costs[task].gigabytes + table)

    def summary_minutes(self) -> int:
        read = sum(_megabytes(self.tasks[name], wanted) for name, wanted in self.replicates.items())
        return _BASE_MINUTES + math.ceil(read / 200)

    def summary_megabytes(self) -> int:
        held = (sum(_megabytes(t, c.replicates) for t in c.tasks) for c in self.cells)
        return _BASE_MEGABYTES + math.ceil(3 * max(held, default=0))


def make_plan(config: Mapping[str, Any], out: Path | None = None) -> Plan:
    study = validate(config)
    plan = Plan(study, out or Path("results", study.name))
    for experiment in study.experiments:
        check_plugins(experiment)
    # Drawing a data set for each task refuses the faults that only data can show.
    _ = plan.costs
    return plan


def job_minutes(seconds: float) -> int:
    """Return the run time to ask of a cluster for a job that should take `seconds`."""
    return _BASE_MINUTES + math.ceil(_TIME_MARGIN * seconds / 60)


def resolved(study: Study) -> dict[str, Any]:
    """The config with its defaults filled in, less unused options and what changes no result."""
    config = study.model_dump(mode="json", exclude=_OF_RUNNING)
    config["experiments"] = [
        {key: value for key, value in experiment.items() if value or key not in OPTION_AXES}
        for experiment in config["experiments"]
    ]
    return config


def _megabytes(task: Task, n_replicates: int) -> float:
    n_rows = n_replicates * len(task.thetas) * len(task.procedures) * len(task.alphas)
    return 8e-6 * n_rows * len(task.measures)
