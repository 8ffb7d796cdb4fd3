"""Turn a raw config into the jobs of a run, and refuse a config that cannot run."""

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

# Every job asks for at least this much memory and time.
_BASE_MEGABYTES = 600
_BASE_MINUTES = 5
# This much is added for R, or for the packages that a procedure loads.
_CALLS_MEGABYTES = 600
# The margin allows for a processor slower than the one that the estimates come from.
_TIME_MARGIN = 3
# These keys of a config change no result.
_RUNNING_KEYS = {"chunk_seconds", "chunk_size", "overwrite"}


@dataclass(frozen=True)
class Plan:
    """A study's tasks and jobs for the results folder `out`, each computed on first use."""

    study: Study
    out: Path

    @cached_property
    def cells(self) -> list[Cell]:
        """Return the groups of tasks that see the same data through the same window."""
        return expand(self.study)

    @cached_property
    def tasks(self) -> dict[str, Task]:
        """Return every task, by its id. Experiments that have the same task share it."""
        return {task.id: task for cell in self.cells for task in cell.tasks}

    @cached_property
    def replicates(self) -> dict[str, int]:
        """Return the most replicates that any experiment wants, by each task's id."""
        wanted = ((task.id, cell.replicates_of(task)) for cell in self.cells for task in cell.tasks)
        return dict.fromkeys(self.tasks, 0) | dict(sorted(wanted))

    @cached_property
    def costs(self) -> dict[str, Cost]:
        """Return the cost of one replicate without competitors and plug-ins, by each task's id."""
        return {task.id: check_task(task, cell) for cell in self.cells for task in cell.tasks}

    @cached_property
    def seconds(self) -> dict[str, float]:
        """Return the seconds of one replicate, by task id. The first use makes the check calls."""
        calls = seconds_of_calls(self.cells, self.out)
        return {name: cost.core_seconds + calls[name] for name, cost in self.costs.items()}

    @cached_property
    def chunks(self) -> dict[str, list[range]]:
        """Return the ranges of replicates, both stored and still to compute, by each task's id."""
        chunks = {}
        for name, wanted in self.replicates.items():
            n_jobs = math.ceil(wanted * self.seconds[name] / self.study.chunk_seconds)
            size = self.study.chunk_size or math.ceil(wanted / n_jobs)
            chunks[name] = plan_chunks(self.out, self.tasks[name], wanted, size)
        return chunks

    @property
    def resolved(self) -> dict[str, Any]:
        """Return the config with its defaults, as it is stored in `config.yaml`."""
        return resolved(self.study)

    def at(self, out: Path) -> "Plan":
        """Return the same plan for another folder. Older copies of the workflow call this."""
        moved = Plan(self.study, out)
        vars(moved).update(cells=self.cells, costs=self.costs)
        return moved

    def chunk_files(self, out: Path | None = None) -> list[str]:
        """Return the path of every chunk's file.

        A Snakemake module's rules name their files without its prefix, and give that folder as
        `out`.
        """
        return [
            chunk_path(out or self.out, self.tasks[task], replicates).as_posix()
            for task, chunks in self.chunks.items()
            for replicates in chunks
        ]

    def chunk_minutes(self, task: str, n_replicates: int) -> int:
        """Return the run time to ask for, for that many replicates of the task with this id."""
        return job_minutes(self.seconds[task] * n_replicates)

    def chunk_megabytes(self, task: str, n_replicates: int) -> int:
        """Return the memory to ask for, for that many replicates of the task with this id."""
        table = 10 * _megabytes(self.tasks[task], n_replicates)
        base = _BASE_MEGABYTES + _CALLS_MEGABYTES * bool(self.tasks[task].calls)
        return base + math.ceil(1500 * self.costs[task].gigabytes + table)

    def summary_minutes(self) -> int:
        """Return the run time to ask for, for the job that reads every chunk."""
        read = sum(_megabytes(self.tasks[name], wanted) for name, wanted in self.replicates.items())
        return _BASE_MINUTES + math.ceil(read / 200)

    def summary_megabytes(self) -> int:
        """Return the memory to ask for, for the job that holds one cell's replicates at a time."""
        held = (sum(_megabytes(t, c.replicates) for t in c.tasks) for c in self.cells)
        return _BASE_MEGABYTES + math.ceil(3 * max(held, default=0))


def make_plan(config: Mapping[str, Any], out: Path | None = None) -> Plan:
    """Return the plan of a config, or raise ValueError. `out` is results/NAME by default."""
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
    """Return the config with its defaults, but without unused options or the size of jobs."""
    config = study.model_dump(mode="json", exclude=_RUNNING_KEYS)
    config["experiments"] = [
        {key: value for key, value in experiment.items() if value or key not in OPTION_AXES}
        for experiment in config["experiments"]
    ]
    return config


def _megabytes(task: Task, n_replicates: int) -> float:
    """Return the size in memory of the metrics of that many replicates of a task."""
    n_rows = n_replicates * len(task.thetas) * len(task.procedures) * len(task.alphas)
    return 8e-6 * n_rows * len(task.measures)
