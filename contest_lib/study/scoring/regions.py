"""Measure the share of the reported regions that hold no signal."""

import numpy as np
from numpy.typing import ArrayLike

from contest_lib.engine.solve import Solution
from contest_lib.multitest.regions import find_regions
from contest_lib.study.scoring.outcome import Outcome, signal_as_tested
from contest_lib.study.scoring.truth import Truth


def region_fdr(outcome: Outcome) -> ArrayLike:
    """Return the false share of the regions at each level, or 0 if there is no region."""
    solution, totals = outcome.solution, outcome.totals
    if solution is None or _regions_are_runs(solution):
        return (totals.runs - totals.true_runs) / np.maximum(totals.runs, 1)
    return [
        of_reported_regions(outcome, solution, level) if any_false else 0.0
        for level, any_false in zip(outcome.levels, totals.false > 0, strict=True)
    ]


def of_reported_regions(outcome: Outcome, solution: Solution, alpha: float) -> float:
    """Return the false share of the regions that the library reports at the level `alpha`."""
    regions = find_regions(solution.evidence, outcome.adjusted, alpha)
    start, end = np.array([(region.start, region.end) for region in regions]).reshape(-1, 2).T
    truth = Truth.of_stretches(start, end, signal_as_tested(outcome.dataset, solution))
    return np.count_nonzero(truth.null) / max(len(regions), 1)


def _regions_are_runs(solution: Solution) -> bool:
    """Return whether the regions are plain runs, and not split by width or by direction."""
    method = solution.problem.method
    return len(method.windows) == 1 and method.alternative != "two-sided"
