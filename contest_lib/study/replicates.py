"""Run one replicate of a task: draw the data, apply each procedure, and score it."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from contest_lib.competitors import find_competitor
from contest_lib.core.arrays import Floats
from contest_lib.inference.prepare import prepare
from contest_lib.inference.problem import Problem
from contest_lib.inference.solve import solve
from contest_lib.procedures import PROCEDURES
from contest_lib.study import plugins
from contest_lib.study.metrics import METRICS, Signal, Truth
from contest_lib.study.sampling import Sample
from contest_lib.study.task import Task

# `blind` is 1 if there were too few resamples for any signal to be rejected.
MEASURES = (*METRICS, "blind")
_N_SAMPLES = {"homogeneity": (1, 1), "two-sample": (2, 2), "k-sample": (2, 255)}
_ROUNDING = 1e-9

_Decision = tuple[Truth, Floats, float]


def run_replicate(task: Task, replicate: int) -> Floats:
    """Shape (thetas × procedures × alphas, measures), in that order."""
    decide = _by_library if task.procedures[0] in PROCEDURES else _by_others
    return np.concatenate(
        [
            np.column_stack([truth.score(adjusted, task.alphas), np.less(task.alphas, attainable)])
            for truth, adjusted, attainable in decide(task, replicate)
        ]
    )


def problem_of(task: Task, samples: Sequence[Sample], replicate: int) -> Problem:
    """The same request as a user's call of the public test makes."""
    fewest, most = _N_SAMPLES[task.test]
    if not fewest <= len(samples) <= most:
        raise ValueError(f"the design gives {len(samples)} samples, which is no {task.test} test")
    n_trials = len(samples[0]) if isinstance(samples[0], list) else 1
    return prepare(
        task.test,
        {f"sample {number + 1}": sample for number, sample in enumerate(samples)},
        window=task.eta,
        domain=(0, 1),
        statistic=task.statistic,
        bandwidth=task.bandwidth * _one_width(task) if task.bandwidth else None,
        alternative=task.alternative,
        procedures=[name for name in task.procedures if name in PROCEDURES] or "wbh",
        rate=task.nu / n_trials if task.known_rate else None,
        resample=task.resample,
        n_resamples=task.n_resamples,
        rng=task.generator(replicate, "resamples"),
    )


def _one_width(task: Task) -> float:
    assert isinstance(task.eta, float), "the config allows nothing else here"
    return task.eta


def _by_library(task: Task, replicate: int) -> Iterator[_Decision]:
    datasets = [task.data(replicate, theta) for theta in task.thetas]
    results = solve([problem_of(task, samples, replicate) for samples, _ in datasets])
    for (_, signal), result in zip(datasets, results, strict=True):
        frame = {name: column.to_numpy() for name, column in result.to_frame().items()}
        window = frame.get("window", np.full(len(frame["start"]), result.problem.method.windows[0]))
        truth = Truth.of_centres(frame["start"], frame["end"], window, signal)
        for name in task.procedures:
            yield truth, frame[name], result.attainable[name]


def _by_others(task: Task, replicate: int) -> Iterator[_Decision]:
    window = _one_width(task)
    for theta in task.thetas:
        samples, signal = task.data(replicate, theta)
        pooled = [np.concatenate(one) if isinstance(one, list) else one for one in samples]
        for name in task.procedures:
            baseline = find_competitor(name)
            offered = {
                "alternative": task.alternative,
                "rng": task.generator(replicate, "procedure"),
            }
            function = baseline.adjust if baseline else plugins.load(name)
            steps = plugins.call(function, offered, pooled if baseline else samples, window)
            if baseline and baseline.tests_bins:
                yield Truth.of_bins(steps[0], signal), steps[1], 0.0
            else:
                yield *_over_centres(steps, window, signal, name), 0.0


def _over_centres(steps: Any, window: float, signal: Signal, name: str) -> tuple[Truth, Floats]:
    low, high = window / 2, 1 - window / 2
    try:
        edges, adjusted = (np.asarray(part, np.float64) for part in steps)
        fits = adjusted.shape == (len(edges) - 1,) and (np.diff(edges) >= 0).all()
        covers = edges[0] <= low + _ROUNDING and edges[-1] >= high - _ROUNDING
    except (TypeError, ValueError, IndexError):
        fits = covers = False
    if not (fits and covers and ((adjusted >= 0) & (adjusted <= 1)).all()):
        raise ValueError(
            f"{name} must return (edges, adjusted): rising edges that cover the centres from "
            f"{low:g} to {high:g}, and one adjusted p-value from 0 to 1 between each two"
        )
    edges = np.clip(edges, low, high)
    return Truth.of_centres(edges[:-1], edges[1:], np.full(len(adjusted), window), signal), adjusted
