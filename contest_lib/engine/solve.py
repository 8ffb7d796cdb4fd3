"""Run the scans, once for all the problems that can share their resamples."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from typing import Any

from contest_lib.engine.advice import coarse_rounding, unreachable_level, unsupported_regions
from contest_lib.engine.problem import Problem
from contest_lib.multitest import PROCEDURES
from contest_lib.multitest.evidence import Evidence
from contest_lib.multitest.regions import Region, find_regions


class Solution:
    """A solved problem: its evidence, each procedure's adjusted p-values, and its warnings."""

    def __init__(self, problem: Problem, evidence: Evidence) -> None:
        self.problem, self.evidence, self.partitions = problem, evidence, evidence.partitions
        procedures = {name: PROCEDURES[name] for name in problem.method.procedures}
        self.attainable = {name: one.attainable(evidence) for name, one in procedures.items()}
        self.adjusted = {name: one.adjust(evidence) for name, one in procedures.items()}
        # Each procedure's p-value of no signal anywhere.
        self.pvalues = {
            name: one.global_pvalue(evidence) or float(self.adjusted[name].min())
            for name, one in procedures.items()
        }
        # The tables of findings that have been built, by procedure and level.
        self.summaries: dict[tuple[str, float], Any] = {}
        self._regions: dict[tuple[str, float], list[Region]] = {}

    def regions(self, procedure: str, alpha: float) -> Sequence[Region]:
        """Return the regions of rejected windows, which the warnings and the findings share."""
        if (key := (procedure, alpha)) not in self._regions:
            self._regions[key] = find_regions(self.evidence, self.adjusted[procedure], alpha)
        return self._regions[key]

    @cached_property
    def diagnoses(self) -> dict[str, str]:
        """Return the warning of each check of the assumptions that fails, by the check's name."""
        alpha = self.problem.alpha
        flagged = max(
            float(segments.share[own <= alpha].sum()) if own.min() <= alpha else 0.0
            for adjusted in self.adjusted.values()
            for segments, own in zip(self.partitions, self.evidence.by_width(adjusted), strict=True)
        )
        found = self.problem.null.diagnose(alpha, flagged)
        found["rounding"] = coarse_rounding(self.problem)
        return {name: warning for name, warning in found.items() if warning}

    @property
    def failed_checks(self) -> tuple[str, ...]:
        """Return the names of the checks of the assumptions that the inputs or the data failed."""
        # What is compared shares its rounding, so that deserves a warning but breaks no assumption.
        harmless = ["rounding"] * self.problem.test.is_comparison
        failed = (name for name in self.diagnoses if name not in harmless)
        return (*self.problem.notes.failed_checks, *failed)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Return every warning about the inputs, the assumptions and the procedures."""
        alpha, found = self.problem.alpha, [*self.problem.notes.warnings, *self.diagnoses.values()]
        if interpret := self.problem.null.interpret:
            found += filter(None, [interpret(alpha)])
        for name in self.adjusted:
            found += filter(None, [self.unreachable(name, alpha)])
            if PROCEDURES[name].controls == "fdr" and self.adjusted[name].min() <= alpha:
                regions = self.regions(name, alpha)
                doubt = unsupported_regions(self.evidence, name, regions, self.adjusted, alpha)
                found += filter(None, [doubt])
        return tuple(found)

    def unreachable(self, procedure: str, alpha: float) -> str | None:
        """Return a warning if no data could have been rejected at this level, or else None."""
        attainable, n_resamples = self.attainable[procedure], self.evidence.n_resamples
        return unreachable_level(self.problem, procedure, attainable, alpha, n_resamples)


# `solve`, or a stand-in for it, such as one that loads stored evidence.
Solver = Callable[[Sequence[Problem]], list[Solution]]


def solve(problems: Sequence[Problem]) -> list[Solution]:
    """Solve the problems, sharing resamples where possible. Each gets the answer it would get
    alone.
    """
    groups: defaultdict[Hashable, list[Problem]] = defaultdict(list)
    for problem in problems:
        groups[problem.null.scan.key].append(problem)
    solved = {}
    for group in groups.values():
        scans = [problem.null.scan for problem in group]
        found = scans[0].run_together(scans, group[0].workers)
        for problem, evidence in zip(group, found, strict=True):
            solved[problem] = Solution(problem, evidence)
    return [solved[problem] for problem in problems]
