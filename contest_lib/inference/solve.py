"""Run the scans, once for all the problems that can share their resamples."""

from collections import defaultdict
from collections.abc import Hashable, Sequence

from contest_lib.inference.findings import Findings
from contest_lib.inference.problem import Problem


def solve(problems: Sequence[Problem]) -> list[Findings]:
    """Each problem gets the findings that it would get alone."""
    groups: defaultdict[Hashable, list[Problem]] = defaultdict(list)
    for problem in problems:
        groups[problem.null.key].append(problem)
    findings = {}
    for group in groups.values():
        outcomes = group[0].null.scan([problem.null for problem in group], group[0].workers)
        for problem, scanned in zip(group, outcomes, strict=True):
            findings[problem] = Findings(problem, scanned)
    return [findings[problem] for problem in problems]
