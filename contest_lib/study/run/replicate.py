"""Run one replicate of a task: draw the data, apply each procedure, and score it."""

import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from contest_lib.arguments.options import read_options
from contest_lib.data.arrays import Floats
from contest_lib.engine.prepare import prepare
from contest_lib.engine.problem import Problem
from contest_lib.engine.solve import solve
from contest_lib.methods import all_tests
from contest_lib.study.designs.dataset import Dataset
from contest_lib.study.plugins.isolation import running
from contest_lib.study.run.calling import call_procedure, known_rate
from contest_lib.study.run.returned import read_returned
from contest_lib.study.scoring import score
from contest_lib.study.scoring.outcome import Outcome
from contest_lib.study.spec.task import Eta, Task


@dataclass(frozen=True)
class Failure:
    """A procedure raised an error on one data set, or returned an invalid value."""

    theta: float
    procedure: str
    error: BaseException


def run_replicate(
    task: Task, replicate: int, on_failure: Callable[[Failure], None] | None = None
) -> Floats:
    """Return a replicate's metrics, of shape (thetas × procedures × alphas, measures).

    A failure is raised, or else passed to `on_failure`. Then `failed` is 1, and the other metrics
    are NaN.
    """
    rows = []
    for outcome in outcomes(task, replicate):
        if isinstance(outcome, Outcome):
            rows.append(score(outcome, task.measures))
        elif on_failure is None:
            raise outcome.error
        else:
            on_failure(outcome)
            failed = [1 if name == "failed" else np.nan for name in task.measures]
            rows.append(np.tile(failed, (len(task.alphas), 1)))
    return np.concatenate(rows)


def outcomes(task: Task, replicate: int) -> Iterator[Outcome | Failure]:
    """Yield an outcome or a failure for each θ*, and within it for each procedure."""
    datasets = {theta: task.data(replicate, theta) for theta in task.thetas}
    if task.calls:
        seed = task.global_seed(replicate, "procedure")
        for theta, dataset in datasets.items():
            for name, call in zip(task.procedures, task.calls, strict=True):
                try:
                    with running(call.function, name, replicate, theta):
                        returned, seconds = call_procedure(call, task, dataset, replicate, seed)
                    read = read_returned(returned, call.returns, task.eta, dataset)
                except Exception as error:
                    yield Failure(theta, name, error)
                else:
                    yield Outcome(dataset, name, task.alphas, *read, seconds=seconds)
    elif "seconds" in task.metrics:
        # Each is timed as a user would call it, with no resamples in common.
        yield from _separate_outcomes(task, datasets, replicate)
    else:
        try:
            found = _library_outcomes(task, list(datasets.values()), replicate)
        except Exception:
            yield from _separate_outcomes(task, datasets, replicate)
        else:
            yield from found


def _separate_outcomes(
    task: Task, datasets: dict[float, Dataset], replicate: int
) -> Iterator[Outcome | Failure]:
    """Yield the outcomes of the library's procedures, with a call for each θ* and procedure."""
    for theta, dataset in datasets.items():
        for name in task.procedures:
            try:
                (outcome,) = _library_outcomes(
                    task.changed(procedures=(name,)), [dataset], replicate
                )
            except Exception as error:
                yield Failure(theta, name, error)
            else:
                yield outcome


def _library_outcomes(task: Task, datasets: list[Dataset], replicate: int) -> list[Outcome]:
    """Run every procedure on every data set in one call, whose time they share equally."""
    began = time.perf_counter()
    found = solve([problem_of(task, dataset, replicate) for dataset in datasets])
    seconds = (time.perf_counter() - began) / len(datasets)
    return [
        replace(outcome, seconds=seconds)
        for dataset, solution in zip(datasets, found, strict=True)
        for outcome in Outcome.of_solution(dataset, solution, task.alphas)
    ]


def problem_of(task: Task, dataset: Dataset, replicate: int) -> Problem:
    """Prepare the same problem that a user's call of the public test would."""
    samples = dataset.samples
    if not isinstance(samples, Mapping):
        samples = {f"sample {number + 1}": sample for number, sample in enumerate(samples)}
    options: dict[str, Any] = {
        "window": _window(task.eta, dataset.width_unit),
        "domain": dataset.domain,
        "statistic": task.statistic,
        "alternative": task.alternative,
        # An id such as `minp[dispersion=estimated]` has its parameters in `task.options`.
        "procedures": [name.partition("[")[0] for name in task.procedures],
        "alpha": task.alphas[0],
        "resample": task.resample,
        "n_resamples": task.n_resamples,
    }
    if task.bandwidth:
        options["bandwidth"] = task.bandwidth * task.width
    options |= known_rate(task, dataset) | {**dataset.options, **task.options}
    if "window" in task.options:
        options["window"] = _window(task.options["window"], dataset.width_unit)
    # The power at equal error rate may need a threshold above α. A timed call is a user's call.
    reach = 2 if 0 in task.thetas and "seconds" not in task.metrics else 1
    rng, highest = task.generator(replicate, "resamples"), min(reach * max(task.alphas), 1)
    return prepare(
        all_tests()[task.test], samples, read_options(**options), rng=rng, highest_alpha=highest
    )


def _window(eta: Eta, unit: str) -> Eta | list[str]:
    """Return `eta` as the option `window`, with the design's unit of time if it has one."""
    if isinstance(eta, str) or not unit:
        return eta
    return [f"{width}{unit}" for width in np.atleast_1d(eta)]
