"""Call a competitor or a plug-in, in Python or in R."""

import time
from collections.abc import Mapping
from typing import Any

import numpy as np

from contest_lib.data.counts import Counts
from contest_lib.study.competitors import is_built_in
from contest_lib.study.designs.dataset import Dataset
from contest_lib.study.plugins import python, r
from contest_lib.study.scoring.numeric import as_numbers
from contest_lib.study.spec.task import Call, Task


def call_procedure(
    call: Call, task: Task, dataset: Dataset, replicate: int, seed: int
) -> tuple[Any, float]:
    """Call a procedure on a data set, and return its value and the elapsed seconds.

    `seed` seeds the global generators of NumPy, of `random` and of R.
    """
    offered, samples = offered_keywords(task, dataset), given_samples(task, dataset)
    if task.pilot_data and is_built_in(call.function):
        # The competitors take positions as numbers, but a pilot may hold counts or dates.
        offered["domain"] = tuple(as_numbers(dataset.domain, dataset))
        samples = _as_positions(samples, dataset)
    if r.is_r(call.function):
        in_r = r.load(call.function)
        keywords = {key: value for key, value in offered.items() if key in in_r.arguments}
        given = [as_plain_data(samples, dataset), as_plain_data(task.eta, dataset)]
        began = time.perf_counter()
        returned = in_r(seed, given, as_plain_data(keywords, dataset) | call.parameters)
        return _from_r(returned), time.perf_counter() - began
    function = python.load(call.function)
    if python.takes(function, "rng"):
        offered["rng"] = task.generator(replicate, "procedure")
    with python.global_seed(seed):
        began = time.perf_counter()
        returned = python.call(function, offered, samples, task.eta, **call.parameters)
        return returned, time.perf_counter() - began


def given_samples(task: Task, dataset: Dataset) -> Any:
    """Return the samples as a procedure gets them.

    A built-in design's samples come as a list, even if it names them. A user's design keeps the
    form in which it returned them.
    """
    is_named = isinstance(dataset.samples, Mapping) and not python.is_plugin(task.design)
    return list(dict(dataset.samples).values()) if is_named else dataset.samples


def _as_positions(sample: Any, dataset: Dataset) -> Any:
    """Return nested samples as numbers in the domain, with counts as events at cells' middles."""
    if isinstance(sample, list):
        return [_as_positions(part, dataset) for part in sample]
    if not isinstance(sample, Counts):
        return as_numbers(sample, dataset)
    edges, (start, end) = as_numbers(sample.edges, dataset), as_numbers(dataset.domain, dataset)
    middles = (edges[:-1] + edges[1:]) / 2
    return np.repeat(middles, sample.counts * ((start < middles) & (middles < end)))


def offered_keywords(task: Task, dataset: Dataset) -> dict[str, Any]:
    """Return the options that the library's test is given. A procedure gets those it names."""
    offered = {"domain": dataset.domain, "alternative": task.alternative}
    offered |= known_rate(task, dataset) | {**dataset.options, **task.options}
    offered.pop("window", None)
    return offered


def known_rate(task: Task, dataset: Dataset) -> dict[str, float]:
    """Return the option `rate`, in events per trial and unit of the domain, if it is known."""
    if not task.known_rate:
        return {}
    (sample,) = (
        dataset.samples.values() if isinstance(dataset.samples, Mapping) else dataset.samples
    )
    assert task.nu is not None, "a config with `known_rate` and no `nu` is refused"
    start, end = task.domain or (0, 1)
    return {"rate": task.nu / (len(sample) if isinstance(sample, list) else 1) / (end - start)}


def as_plain_data(value: Any, dataset: Dataset) -> Any:
    """Convert a value to dicts, lists, float arrays and scalars, with dates as numbers."""
    if value is None or isinstance(value, str | bool | int | float):
        return value
    if isinstance(value, Counts):
        return {
            "edges": as_numbers(value.edges, dataset),
            "counts": value.counts.astype(np.float64),
        }
    if isinstance(value, Mapping):
        return {str(key): as_plain_data(item, dataset) for key, item in value.items()}
    if isinstance(value, list | tuple):
        is_vector = bool(value) and all(
            np.isscalar(one) and not isinstance(one, str) for one in value
        )
        if not is_vector:
            return [as_plain_data(item, dataset) for item in value]
    return as_numbers(value, dataset)


def _from_r(returned: Any) -> Any:
    """Convert an R function's value to the form in which a Python function would return it."""
    if isinstance(returned, np.ndarray) and returned.size == 1:
        return returned.item()
    if _has(returned, "edges", "adjusted"):
        return returned["edges"], returned["adjusted"]
    parts = returned if isinstance(returned, list) else []
    if parts and all(_has(part, "window", "edges", "adjusted") for part in parts):
        return {_from_r(part["window"]): _from_r(part) for part in parts}
    return returned


def _has(value: Any, *keys: str) -> bool:
    """Return whether `value` is a dict that has all these keys."""
    return isinstance(value, dict) and all(key in value for key in keys)
