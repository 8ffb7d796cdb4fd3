"""Expand a config's grids into tasks, and into the table of scenarios."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from contest_lib.study.plugins import python, r
from contest_lib.study.scoring import (
    ALWAYS,
    EQUAL_ERROR,
    OF_THE_CALL,
    SMALLEST_PVALUES,
    find_metric,
)
from contest_lib.study.scoring.outcome import Detail
from contest_lib.study.spec.config import Experiment, Study
from contest_lib.study.spec.options import checked_option
from contest_lib.study.spec.task import Eta, Task
from contest_lib.study.spec.variants import Variant, show, with_values

# These columns together name a scenario.
SCENARIO = ["experiment", "test", "nu", "eta", "theta", "statistic", "procedure"]
# Asking for one of these metrics changes no task, since every task stores what they need.
_STORED_METRICS = (*ALWAYS, *SMALLEST_PVALUES, EQUAL_ERROR, "failed")


@dataclass(frozen=True)
class Cell:
    """The tasks that see the same data through the same window."""

    experiment: Experiment
    # The label is the experiment's name, with the values of its own axes.
    label: str
    tasks: tuple[Task, ...]
    replicates: int

    @cached_property
    def variants(self) -> dict[str, Variant]:
        """Return the experiment's procedures at each setting, by id."""
        return {one.id: one for one in self.experiment.variants}

    def replicates_of(self, task: Task) -> int:
        """Return the number of replicates that the experiment wants of one of these tasks."""
        variant, limits = self.variants[task.procedures[0]], self.experiment.replicates_of
        fewer = limits.get(variant.id, limits.get(variant.name, self.replicates))
        return min(fewer, self.replicates)

    def names(self, task: Task) -> dict[str, str]:
        """Return those of the columns that name a scenario which a task has in common."""
        statistic = "custom" if self.variants[task.procedures[0]].is_external else task.statistic
        return {
            "experiment": self.label,
            "test": task.test,
            "nu": show(task.nu),
            "eta": show(task.eta),
            "statistic": f"{statistic}:{show(task.bandwidth)}" if task.bandwidth else statistic,
        }


def expand(study: Study) -> list[Cell]:
    """Return the cells of every experiment. This loads the plug-ins, to hash their code."""
    return [cell for experiment in study.experiments for cell in _cells(experiment, study)]


def scenario_table(cells: list[Cell]) -> pd.DataFrame:
    """Return the table of scenarios.csv, with a row for each task, θ* and procedure."""
    rows = [
        {
            **cell.names(task),
            "theta": show(theta),
            "procedure": procedure,
            "family": cell.experiment.name,
            "design": task.design if isinstance(task.design, str) else "blocks",
            "alternative": task.alternative,
            "bandwidth": show(task.bandwidth or ""),
            "resample": task.resample or "",
            "known_rate": str(task.known_rate),
            "n_resamples": show(task.n_resamples or ""),
            "task": task.id,
            **{name: show(value) for name, value in _further_axes(cell, task, procedure).items()},
        }
        for cell in cells
        for task in cell.tasks
        for theta, procedure in itertools.product(task.thetas, task.procedures)
    ]
    table = pd.DataFrame(rows).fillna("")
    return table[[*SCENARIO, *(name for name in table if name not in SCENARIO)]]


def _further_axes(cell: Cell, task: Task, procedure: str) -> dict[str, Any]:
    """Return a scenario's values of the design's, the test's and the procedure's parameters."""
    setting, axes = cell.variants[procedure].setting, cell.experiment.procedure_axes
    # An option that the procedure does not take stays blank.
    options = {name: task.options.get(name, "") for name in cell.experiment.options}
    return task.parameters | options | {key: setting[key] for key in setting if key in axes}


def settings(experiment: Experiment, study: Study) -> Iterator[Task]:
    """Yield, for each cell of an experiment, a task that draws its data but has no procedure."""
    axes: dict[str, list[Any]] = {**experiment.parameters, **experiment.options}
    axes |= {"resample": experiment.resample} if experiment.resample else {}
    nus: list[float | None] = [*experiment.nu] or [None]
    for values, nu, eta in itertools.product(
        itertools.product(*axes.values()), nus, experiment.eta
    ):
        named = dict(zip(axes, values, strict=True))
        window: Eta = tuple(sorted(eta)) if isinstance(eta, list) else eta
        yield Task(
            experiment=with_values(experiment.name, named),
            seed=study.seed,
            test=experiment.test,
            design=experiment.design
            if isinstance(experiment.design, str)
            else tuple(experiment.design),
            parameters={name: named[name] for name in experiment.parameters},
            options={name: named[name] for name in experiment.options},
            metrics=tuple(name for name in experiment.metrics if name not in _STORED_METRICS),
            domain=experiment.domain,
            depends_on=(*experiment.depends_on, *experiment.pilot_files),
            pilot_data=experiment.pilot_data,
            nu=nu,
            eta=window,
            thetas=tuple(sorted(experiment.theta)),
            alternative=experiment.sidedness,
            known_rate=experiment.known_rate,
            alphas=tuple(sorted({*experiment.alpha, *experiment.roc})),
            statistic="count",
            bandwidth=None,
            resample=named.get("resample"),
            n_resamples=experiment.n_resamples,
            procedures=(),
            on_error=study.on_error,
        )


def _cells(experiment: Experiment, study: Study) -> Iterator[Cell]:
    """Yield a cell for each combination of an experiment's parameters, options, ν* and η."""
    variants = experiment.variants
    for shared in settings(experiment, study):
        methods = (
            *_library_methods(experiment, variants, shared),
            *_called_methods(experiment, variants, shared),
        )
        drafts = (shared.changed(**method) for method in methods)
        tasks = tuple(one.changed(code=one.current_code()) for one in drafts)
        yield Cell(experiment, shared.experiment, tasks, experiment.replicates or study.replicates)


def _library_methods(
    experiment: Experiment, variants: list[Variant], shared: Task
) -> Iterator[dict[str, Any]]:
    """Yield the fields of a task for each statistic, bandwidth and setting of the parameters."""
    by_setting: dict[tuple[Any, ...], list[str]] = {}
    for one in variants:
        if not one.call:
            by_setting.setdefault(tuple(sorted(one.setting.items())), []).append(one.id)
    bandwidths: list[float | None] = [*experiment.bandwidth] or [None]
    for (setting, ids), statistic in itertools.product(by_setting.items(), experiment.statistic):
        options = {name: checked_option(name, value) for name, value in setting}
        fields = {
            name: options.pop(name) for name in ("resample", "n_resamples") if name in options
        }
        fields |= {"procedures": tuple(ids), "options": shared.options | options}
        for bandwidth in [None] if statistic == "count" else bandwidths:
            yield fields | {"statistic": statistic, "bandwidth": bandwidth}


def _called_methods(
    experiment: Experiment, variants: list[Variant], shared: Task
) -> Iterator[dict[str, Any]]:
    """Yield the fields of the tasks of competitors and plug-ins.

    The quick competitors that take the same options share a task. Every other procedure has a task
    for each θ*, unless it shares its work with another.
    """
    others = [one for one in variants if one.call]
    limited = experiment.replicates_of.keys()
    separate = [one for one in others if one.is_external or limited & {one.id, one.name}]
    quick = [one for one in others if one not in separate]
    by_options: dict[tuple[str, ...], list[Variant]] = {}
    for one in quick:
        by_options.setdefault(tuple(_options_taken(one, shared)), []).append(one)
    groups = [(group, shared.thetas) for group in by_options.values()]
    by_work: dict[Any, list[Variant]] = {}
    for one in separate:
        by_work.setdefault(_work_of(one, experiment), []).append(one)
    groups += [(group, (theta,)) for group in by_work.values() for theta in shared.thetas]
    # Asking for a metric that they always store, or cannot have, must not recompute them.
    metrics = tuple(
        name
        for name in shared.metrics
        if name not in OF_THE_CALL and find_metric(name).needs != Detail.FINDINGS
    )
    for group, thetas in groups:
        yield {
            "procedures": tuple(one.id for one in group),
            "calls": tuple(one.call for one in group),
            "thetas": thetas,
            "options": _options_taken(group[0], shared),
            "metrics": metrics,
            "resample": None,
            "n_resamples": None,
        }


def _work_of(variant: Variant, experiment: Experiment) -> Any:
    """Return a key that is equal for variants which share a computation and their replicates."""
    if not (variant.competitor and variant.competitor.shares_work):
        return variant.id
    limits = experiment.replicates_of
    return variant.competitor.name, limits.get(variant.id, limits.get(variant.name))


def _options_taken(variant: Variant, shared: Task) -> dict[str, Any]:
    """Return the test's options that a competitor or plug-in names, and does not set itself."""
    call = variant.call
    assert call

    def is_taken(name: str) -> bool:
        if r.is_r(call.function):
            return r.may_take(call.function, name)
        return python.takes(python.load(call.function), name)

    return {
        name: value
        for name, value in shared.options.items()
        if name not in call.parameters and is_taken(name)
    }
