"""Average the replicates, one cell at a time, so that memory does not grow with the grid."""

import itertools
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from contest_lib.data.arrays import Floats
from contest_lib.io.write import write_csv
from contest_lib.study.findings.equal_error import power_at_equal_error
from contest_lib.study.findings.roc_gain import kernel_against_count
from contest_lib.study.run.chunks import plan_chunks, read_chunk
from contest_lib.study.run.failures import dataset_command
from contest_lib.study.run.plan import Plan
from contest_lib.study.scoring import ALWAYS, EQUAL_ERROR, SMALLEST_PVALUES
from contest_lib.study.spec.scenarios import SCENARIO, Cell
from contest_lib.study.spec.task import Task
from contest_lib.study.spec.variants import show

COLUMNS = [*SCENARIO, "alpha", "metric", "estimate", "mcse", "replicates"]
_DIGITS = 8
_TABLE_COLUMNS = {
    "summary.csv": COLUMNS,
    "paired.csv": COLUMNS,
    "differences.csv": [*COLUMNS, "reference"],
    "seconds.csv": COLUMNS,
    "failures.csv": [*SCENARIO, "replicate", "error", "command"],
    "work/timings.csv": ["experiment", "task", "first", "last", "seconds", "processor"],
}

_Row = dict[str, Any]
# Each task's values, by its id, have the shape (replicates, thetas, procedures, alphas, measures).
_Values = dict[str, Floats]


def summarise(plan: Plan) -> None:
    """Read every chunk, and write the tables that `_TABLE_COLUMNS` names."""
    rows: dict[str, list[_Row]] = {name: [] for name in _TABLE_COLUMNS}
    for cell in plan.cells:
        values: _Values = {}
        for task in cell.tasks:
            wanted = cell.replicates_of(task)
            stored = plan_chunks(plan.out, task, wanted, wanted)
            parts, headers = zip(*(read_chunk(plan.out, task, one) for one in stored), strict=True)
            values[task.id] = np.concatenate(parts)[:wanted]
            rows["failures.csv"] += _failures(plan.out, cell, task, headers)
            rows["work/timings.csv"] += (_timing(cell, task, header) for header in headers)
        metrics = _reported_metrics(cell, values)
        for task in cell.tasks:
            rows["summary.csv"] += _means(cell, task, values[task.id], metrics)
            times = _means(cell, task, values[task.id], ["seconds"])
            rows["seconds.csv"] += (row for row in times if row["alpha"] == show(task.alphas[0]))
        rows["summary.csv"] += _at_equal_error(cell, values)
        rows["paired.csv"] += _kernel_minus_count(cell, values, metrics)
        rows["differences.csv"] += _minus_reference(cell, values, metrics)
    for name, columns in _TABLE_COLUMNS.items():
        write_csv(pd.DataFrame(rows[name], columns=columns).round(_DIGITS), plan.out / name)


def mean_and_error(values: Floats) -> tuple[float, float, int]:
    """Return the mean of the values that are not NaN, its standard error, and their number."""
    defined = values[~np.isnan(values)]
    if len(defined) < 2:
        return (defined[0] if len(defined) else np.nan), np.nan, len(defined)
    return defined.mean(), defined.std(ddof=1) / np.sqrt(len(defined)), len(defined)


def _reported_metrics(cell: Cell, values: _Values) -> list[str]:
    """Return the metrics to report, with `failed` if a call could fail without ending the run."""
    shows_failures = any(
        task.on_error == "record" or values[task.id][..., task.measures.index("failed")].any()
        for task in cell.tasks
    )
    return list(dict.fromkeys([*ALWAYS, *cell.experiment.metrics, *["failed"] * shows_failures]))


def _means(cell: Cell, task: Task, values: Floats, metrics: list[str]) -> Iterator[_Row]:
    """Yield a row for each θ*, procedure, level and metric of a task, with the mean of `values`."""
    for (row, theta), (column, procedure) in _scenarios(task):
        names = _names(cell, task, theta, procedure)
        yield from _rows(names, task.alphas, _by_metric(task, values[:, row, column], metrics))


def _at_equal_error(cell: Cell, values: _Values) -> Iterator[_Row]:
    """Yield each method's power at the threshold that gives it an FWER of α where θ* = 0."""
    # For each method and θ*, these are the two smallest p-values, of shape (2, replicates).
    smallest: dict[tuple[Any, ...], dict[float, tuple[Task, Floats]]] = {}
    for task in cell.tasks:
        measures = [task.measures.index(name) for name in SMALLEST_PVALUES]
        for (row, theta), (column, procedure) in _scenarios(task):
            by_theta = smallest.setdefault((procedure, task.statistic, task.bandwidth), {})
            by_theta[theta] = task, values[task.id][:, row, column, 0][:, measures].T
    for (procedure, *_), by_theta in smallest.items():
        # A design that has a signal even at θ* = 0 has no null scenario.
        if 0 not in by_theta or not np.isnan(by_theta[0][1][1]).all():
            continue
        null = by_theta.pop(0)[1][0]
        for (theta, (task, own)), alpha in itertools.product(
            by_theta.items(), cell.experiment.alpha
        ):
            if (found := power_at_equal_error(null, own[1], alpha))[-1]:
                names = _names(cell, task, theta, procedure) | {"alpha": show(alpha)}
                yield names | {"metric": EQUAL_ERROR} | dict(zip(COLUMNS[-3:], found, strict=True))


def _minus_reference(cell: Cell, values: _Values, metrics: list[str]) -> Iterator[_Row]:
    """Yield each procedure's difference from the reference, on the replicates that both have.

    With several statistics, the reference is that procedure with the first of them.
    """
    reference = cell.experiment.reference_variant.id
    scenarios = [
        (task, theta, procedure, _by_metric(task, values[task.id][:, row, column], metrics))
        for task in cell.tasks
        for (row, theta), (column, procedure) in _scenarios(task)
    ]
    subtracted = {theta: own for _, theta, name, own in reversed(scenarios) if name == reference}
    for task, theta, procedure, own in scenarios:
        if own is not (theirs := subtracted[theta]):
            n = min(len(own["fwer"]), len(theirs["fwer"]))
            differences = {name: own[name][:n] - theirs[name][:n] for name in own if name in theirs}
            names = _names(cell, task, theta, procedure) | {"reference": reference}
            yield from _rows(names, task.alphas, differences)


def _kernel_minus_count(cell: Cell, values: _Values, metrics: list[str]) -> Iterator[_Row]:
    """Yield each kernel statistic's difference from the count, and its gain along the ROC curve."""
    library = [task for task in cell.tasks if not task.calls]
    for task, count in itertools.permutations(library, 2):
        if count.statistic != "count" or count.procedures != task.procedures:
            continue
        yield from _means(cell, task, values[task.id] - values[count.id], metrics)
        if not cell.experiment.roc:
            continue
        for (row, theta), (column, procedure) in _scenarios(task):
            curves = values[task.id][:, row, column], values[count.id][:, row, column]
            gain = kernel_against_count(*curves, task.generator(0, "bootstrap"))
            if gain[-1]:
                names = _names(cell, task, theta, procedure) | {"alpha": "", "metric": "roc_gain"}
                yield names | dict(zip(COLUMNS[-3:], gain, strict=True))


def _scenarios(task: Task) -> Iterator[tuple[tuple[int, float], tuple[int, str]]]:
    """Return each pair of a θ* and a procedure of the task, each with its index."""
    return itertools.product(enumerate(task.thetas), enumerate(task.procedures))


def _names(cell: Cell, task: Task, theta: float, procedure: str) -> _Row:
    """Return the columns that name a scenario."""
    return cell.names(task) | {"theta": show(theta), "procedure": procedure}


def _by_metric(task: Task, values: Floats, metrics: list[str]) -> dict[str, Floats]:
    """Split an array of (replicates, alphas, measures) into (replicates, alphas) by metric."""
    return {
        name: values[..., task.measures.index(name)] for name in metrics if name in task.measures
    }


def _rows(names: _Row, alphas: tuple[float, ...], by_metric: dict[str, Floats]) -> Iterator[_Row]:
    """Yield a row for each level and metric, unless no replicate defines it."""
    for index, alpha in enumerate(alphas):
        for metric, values in by_metric.items():
            found = mean_and_error(values[:, index])
            if found[-1]:
                estimate = dict(zip(COLUMNS[-3:], found, strict=True))
                yield names | {"alpha": show(alpha), "metric": metric} | estimate


def _failures(out: Path, cell: Cell, task: Task, headers: Iterable[_Row]) -> Iterator[_Row]:
    """Yield a row for each failed call that the chunks' headers record."""
    for failure in (one for header in headers for one in header.get("failures", ())):
        replicate, theta = failure["replicate"], failure["theta"]
        if replicate < cell.replicates_of(task):
            command = dataset_command(out, task, replicate, theta)
            yield failure | _names(cell, task, theta, failure["procedure"]) | {"command": command}


def _timing(cell: Cell, task: Task, header: _Row) -> _Row:
    """Return the row of timings.csv for the chunk that has this header."""
    values = cell.experiment.name, task.id, *header["replicates"]
    values += header["core_seconds"], header["processor"]
    return dict(zip(_TABLE_COLUMNS["work/timings.csv"], values, strict=True))
