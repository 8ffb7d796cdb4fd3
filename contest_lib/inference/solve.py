"""Run the scans, once for all the problems that can share their resamples."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager

from contest_lib.inference.findings import Findings
from contest_lib.inference.problem import Problem
from contest_lib.nulls.base import Scanned

Scanner = Callable[[Sequence[Problem]], list[Scanned]]


def solve(problems: Sequence[Problem]) -> list[Findings]:
    """Each problem gets the findings that it would get alone."""
    groups: defaultdict[Hashable, list[Problem]] = defaultdict(list)
    for problem in problems:
        groups[problem.null.key].append(problem)
    findings = {}
    for group in groups.values():
        for problem, scanned in zip(group, _scanners[-1](group), strict=True):
            findings[problem] = Findings(problem, scanned)
    return [findings[problem] for problem in problems]


def scan(group: Sequence[Problem]) -> list[Scanned]:
    return list(group[0].null.scan([problem.null for problem in group], group[0].workers))


_scanners: list[Scanner] = [scan]


@contextmanager
def scanning_by(scanner: Scanner) -> Iterator[None]:
    """In every thread of this process, so only for a job of the workflow."""
    _scanners.append(scanner)
    try:
        yield
    finally:
        _scanners.pop()
