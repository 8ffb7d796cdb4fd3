"""Define what a metric is given, which is one procedure's decisions on one data set."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from contest_lib.arguments.axis import FarAxis, TimeAxis
from contest_lib.data.arrays import Floats
from contest_lib.engine.solve import Solution
from contest_lib.multitest.findings import Finding, find_findings
from contest_lib.runtime.jit import compiled
from contest_lib.study.designs.dataset import Dataset, Signal
from contest_lib.study.scoring.truth import ROUNDING, Truth


class Detail(IntEnum):
    """How much a procedure reports. Each level includes those below."""

    GLOBAL = 0
    PLACES = 1
    # Only the library's own procedures have these.
    FINDINGS = 2


class Totals(NamedTuple):
    """How much of the domain is decided rightly and wrongly. Each array has a value for each α."""

    # These are the lengths that are rejected and null, rejected and non-null, accepted and null,
    # and accepted and non-null.
    false: Floats
    true: Floats
    kept: Floats
    missed: Floats
    # These count the runs of overlapping rejected windows, and those of them that hold signal.
    runs: Floats
    true_runs: Floats


@dataclass(frozen=True, eq=False)
class Outcome:
    """One procedure's adjusted p-values on one data set, with the truth of its hypotheses."""

    dataset: Dataset
    procedure: str
    alphas: tuple[float, ...]
    truth: Truth
    # Each of the truth's segments has a value. Those above every level may have been given as 1.
    adjusted: Floats
    detail: Detail
    # Only the library's own procedures have a solution. Its level is the first of `alphas`.
    solution: Solution | None = None
    # The procedure's call took this many seconds.
    seconds: float = np.nan

    @cached_property
    def levels(self) -> Floats:
        """Return the levels, raised a little, since a p-value of exactly α may round to just above
        it.
        """
        return np.multiply(self.alphas, 1 + ROUNDING)

    @property
    def pvalue(self) -> float:
        """Return the p-value of no signal anywhere."""
        if self.solution:
            return self.solution.pvalues[self.procedure]
        return float(np.min(self.adjusted, initial=1))

    @cached_property
    def totals(self) -> Totals:
        """Return the lengths of the right and the wrong decisions, at each level."""
        truth, adjusted = self.truth, np.array(self.adjusted, np.float64)
        high = truth.high + truth.tolerance
        return Totals(*_total(truth.null, truth.signal, truth.low, high, adjusted, self.levels))

    @cached_property
    def findings(self) -> list[Finding]:
        """Return the findings at the first level. Only the library's own procedures have them."""
        assert self.solution
        return find_findings(self.solution.evidence, self.adjusted, self.levels[0])

    @classmethod
    def of_solution(
        cls, dataset: Dataset, solution: Solution, alphas: tuple[float, ...]
    ) -> list["Outcome"]:
        """Return an outcome for each procedure of the library's solution."""
        truth = Truth.of_windows(solution.partitions, signal_as_tested(dataset, solution))
        return [
            cls(dataset, name, alphas, truth, adjusted, Detail.FINDINGS, solution)
            for name, adjusted in solution.adjusted.items()
        ]


def signal_as_tested(dataset: Dataset, solution: Solution) -> Signal:
    """Return the signal's intervals in the test's own coordinates, where the background is flat."""
    rescaling, axis, signal = solution.problem.rescaling, solution.problem.axis, dataset.signal
    if isinstance(axis, TimeAxis | FarAxis):
        signal = [(axis.point(start, "signal"), axis.point(end, "signal")) for start, end in signal]
    if rescaling is None:
        return signal
    if len(rescaling.edges) > 1:
        raise ValueError("a study cannot score a background on a domain of several pieces")
    flat = np.interp(np.reshape(signal, (-1, 2)), rescaling.edges[0], rescaling.flat[0])
    return [(start, end) for start, end in flat]


@compiled
def _total(
    null: Floats, signal: Floats, low: Floats, high: Floats, adjusted: Floats, levels: Floats
) -> Floats:
    """Return the fields of `Totals`, of shape (6, levels). The segments are in order of `low`."""
    totals = np.zeros((6, len(levels)))
    for column, level in enumerate(levels):
        false = true = kept = missed = reach = 0.0
        runs, true_runs, run_is_true = 0, 0, False
        for row in range(len(adjusted)):
            if adjusted[row] > level:
                kept += null[row]
                missed += signal[row]
            elif null[row] + signal[row] > 0:
                false += null[row]
                true += signal[row]
                if runs == 0 or low[row] > reach:
                    runs, run_is_true, reach = runs + 1, False, high[row]
                if signal[row] > 0 and not run_is_true:
                    true_runs, run_is_true = true_runs + 1, True
                reach = max(reach, high[row])
        for place, value in enumerate((false, true, kept, missed, float(runs), float(true_runs))):
            totals[place, column] = value
    return totals
