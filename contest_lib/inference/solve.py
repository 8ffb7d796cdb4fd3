"""Join a statistic to a null scheme, and run the scan that suits them."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from functools import partial

from contest_lib.core.partition import Partition, partition
from contest_lib.inference.problem import Problem
from contest_lib.inference.result import Result
from contest_lib.procedures.evidence import Evidence
from contest_lib.procedures.minp import width_factors
from contest_lib.resampling.binomial_scan import binomial_scan
from contest_lib.resampling.double_monte_carlo import double_monte_carlo
from contest_lib.resampling.labels import IndependentMarks, LabelScheme
from contest_lib.resampling.position_scan import Width, position_scan
from contest_lib.resampling.positions import PositionScheme, ShiftedTrials, Uniform
from contest_lib.resampling.relabelling import PermutedTrials
from contest_lib.resampling.window_law import ExactLaw, WindowLaw, simulate_law
from contest_lib.statistics.base import LabelStatistic, PositionStatistic
from contest_lib.statistics.gaussian import Gaussian
from contest_lib.statistics.label_counts import ChiSquare, MeanDifference
from contest_lib.statistics.label_kernel import MOST_EVENTS_IN_WINDOW, LabelKernel
from contest_lib.statistics.position_count import PositionCount
from contest_lib.statistics.position_kernel import PositionKernel
from contest_lib.statistics.tails import binomial_pvalue, poisson_pvalue

_Outcome = tuple[list[Partition], Evidence]


def solve(problems: Sequence[Problem]) -> list[Result]:
    """Each result is the one its problem gets alone, but problems with one null share the work."""
    groups: defaultdict[Hashable, list[Problem]] = defaultdict(list)
    for problem in problems:
        groups[_null_key(problem)].append(problem)
    results = {}
    for group in groups.values():
        scan = _scan_positions if group[0].method.test == "homogeneity" else _scan_labels
        outcomes, n_resamples = scan(group)
        for problem, outcome in zip(group, outcomes, strict=True):
            results[problem] = Result(problem, *outcome, n_resamples * problem.method.resamples)
    return [results[problem] for problem in problems]


def label_scheme(problem: Problem) -> LabelScheme:
    if problem.method.resample == "trials":
        symmetric = problem.method.alternative == "two-sided"
        return PermutedTrials(problem.events, problem.n_resamples, problem.seed, symmetric)
    return IndependentMarks(problem.shares, problem.n_resamples, problem.seed)


def position_scheme(problem: Problem) -> PositionScheme:
    events, domain = problem.events, problem.events.domain
    if problem.method.resample == "trials":
        on_line = domain.on_line(events.position, events.piece)
        return ShiftedTrials(domain.length, on_line, events.trial, len(events.sample_of_trial))
    return Uniform(domain.length, problem.total, problem.known_total is not None)


def _null_key(problem: Problem) -> Hashable:
    """Everything that the resamples depend on."""
    events, method = problem.events, problem.method
    if method.resample == "trials":
        return problem
    arrays = [events.domain.start, events.domain.end, problem.shares]
    if method.test != "homogeneity":
        arrays += [events.position, events.offsets.astype(float)]
    null = problem.total, problem.known_total, *(array.tobytes() for array in arrays)
    return method, problem.n_resamples, problem.seed, null


def _scan_labels(group: list[Problem]) -> tuple[list[_Outcome], int]:
    problem, method = group[0], group[0].method
    datasets = [member.events for member in group]
    partitions = [partition(problem.events, window) for window in method.windows]
    scheme = label_scheme(problem)
    run = scheme, method.needs, problem.workers
    if method.exact:
        shares = problem.shares[0], problem.shares[1]
        found = binomial_scan(datasets, partitions, shares, method.alternative, *run)
    else:
        statistics = [_label_statistic(problem, segments) for segments in partitions]
        found = double_monte_carlo(datasets, partitions, statistics, *run)
    return [(partitions, evidence) for evidence in found], scheme.n_resamples


def _label_statistic(problem: Problem, segments: Partition) -> LabelStatistic:
    method, fullest = problem.method, int(segments.size.max())
    if method.statistic != "count":
        if fullest > MOST_EVENTS_IN_WINDOW:
            raise ValueError(
                f"One window holds {fullest} events, and the kernel's limit is "
                f"{MOST_EVENTS_IN_WINDOW}. Narrow the window, or use the count statistic."
            )
        kernel = Gaussian(segments.window, method.bandwidth or segments.window)
        position = problem.events.position
        return LabelKernel(position, kernel, problem.shares, method.alternative, fullest)
    if method.test == "k-sample":
        return ChiSquare(problem.shares, fullest)
    return MeanDifference(problem.events.n_trials, method.alternative, fullest)


def _scan_positions(group: list[Problem]) -> tuple[list[_Outcome], int]:
    problem, method = group[0], group[0].method
    scheme = position_scheme(problem)
    run = problem.n_resamples, problem.seed, problem.workers
    widths = []
    for window, factor in zip(method.windows, width_factors(method.windows), strict=True):
        statistic = _position_statistic(problem, window)
        law: WindowLaw = (
            _count_law(problem, window)
            if method.exact
            else simulate_law(statistic, scheme, window, *run)
        )
        widths.append(Width(window, statistic, law, factor, alone=len(method.windows) == 1))
    datasets = [member.events for member in group]
    return position_scan(datasets, widths, scheme, method.needs, *run), problem.n_resamples


def _position_statistic(problem: Problem, window: float) -> PositionStatistic:
    method, total = problem.method, problem.total
    if method.statistic == "count":
        return PositionCount(window, method.alternative)
    totals = (max(total, 1), max(total - 1, 1)) if problem.known_total is None else (total, total)
    kernel, length = Gaussian(window, method.bandwidth or window), problem.events.domain.length
    printed = method.statistic == "kernel-printed"
    return PositionKernel(kernel, length, totals, method.alternative, printed)


def _count_law(problem: Problem, window: float) -> ExactLaw:
    share, alternative = window / problem.events.domain.length, problem.method.alternative
    if problem.known_total is not None:
        mean = problem.known_total * share
        return ExactLaw(partial(poisson_pvalue, mean=mean, alternative=alternative))
    total, shares = len(problem.events), (share, 1 - share)
    return ExactLaw(partial(binomial_pvalue, total=total, shares=shares, alternative=alternative))
