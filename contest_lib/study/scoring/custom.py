"""Call a user's own metric, which is a function of one procedure's regions on one data set."""

import math
from numbers import Real

import numpy as np

from contest_lib.data import intervals
from contest_lib.data.arrays import Floats
from contest_lib.report.tables import region_table
from contest_lib.study.plugins import python
from contest_lib.study.plugins.isolation import running
from contest_lib.study.scoring.numeric import as_numbers, signal_as_numbers
from contest_lib.study.scoring.outcome import Detail, Outcome

ARGUMENTS = ("regions", "signal", "pvalue", "alpha", "samples", "facts")


def check_signature(name: str) -> None:
    """Raise ValueError if the metric requires an argument that the study cannot give it."""
    try:
        python.keywords_for(python.load(name), dict.fromkeys(ARGUMENTS))
    except python.SignatureError as error:
        raise ValueError(f"{error}. A metric can name {', '.join(ARGUMENTS)}.") from None


def measure(name: str, outcome: Outcome) -> list[float]:
    """Return the value of the user's metric `name` at each level α."""
    function, dataset, values = python.load(name), outcome.dataset, []
    offered = {
        "signal": np.reshape(signal_as_numbers(dataset), (-1, 2)),
        "pvalue": outcome.pvalue,
        "samples": dataset.samples,
        "facts": dataset.facts,
    }
    for alpha, level in zip(outcome.alphas, outcome.levels, strict=True):
        if python.takes(function, "regions"):
            offered["regions"] = _regions(outcome, level)
        with running(name):
            value = python.call(function, offered | {"alpha": alpha})
        if value is not None and (not isinstance(value, Real | np.bool_) or math.isinf(value)):
            raise ValueError(
                f"the metric {name} must return a finite number or None, not {value!r}"
            )
        values.append(np.nan if value is None else float(value))
    return values


def _regions(outcome: Outcome, level: float) -> Floats:
    """Return the union of the rejected windows or bins, as sorted rows of (start, end)."""
    rejected, truth, dataset = outcome.adjusted <= level, outcome.truth, outcome.dataset
    if not rejected.any():
        return np.empty((0, 2))
    if outcome.detail == Detail.GLOBAL:
        return as_numbers(dataset.domain, dataset).reshape(1, 2)
    if outcome.solution:
        found = region_table(outcome.solution, outcome.procedure, level, "windows")
        start, end = (as_numbers(found[column], dataset) for column in ("start", "end"))
    else:
        rejected &= truth.null + truth.signal > 0
        start, end = truth.low[rejected], truth.high[rejected]
    return np.column_stack(intervals.union(start, end, truth.tolerance))
