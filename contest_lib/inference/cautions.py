"""Signs that a valid request may still mislead. Each returns a sentence, or None."""

import math

import numpy as np
from scipy import special

from contest_lib.core.arrays import Floats
from contest_lib.inference.cost import default_resamples
from contest_lib.inference.problem import Problem
from contest_lib.procedures import PROCEDURES
from contest_lib.resampling.relabelling import n_relabellings

_PLAIN_DISPERSION = 1.25
_GROSS_IMBALANCE = 1.25
_BEYOND_CHANCE = 1e-4
# A finer step changes a window's expected count by under this share.
_COARSE_STEP = 0.005
_FEWEST_DISTINCT_TIMES = 6


class ContestWarning(UserWarning):
    """The result stands, but something about the data or the request needs a look."""


def data_cautions(problem: Problem) -> list[str]:
    checks = _too_few_to_shift, _over_dispersion, _gross_totals, _coarse_rounding
    found = (check(problem) for check in checks)
    return [sentence for sentence in found if sentence]


def blindness(
    problem: Problem, procedure: str, attainable: float, alpha: float, n_resamples: int
) -> str | None:
    if attainable <= alpha:
        return None
    method, sizes = problem.method, [int(size) for size in problem.events.n_trials]
    # The number of resamples that tie at the least p-value hardly grows with B.
    n_tied = attainable * (n_resamples + 1)
    needed = math.ceil(round(n_tied / alpha, 6)) - 1
    if n_tied > 2.5:
        needed = max(2 * needed, default_resamples(method, problem.events.domain.length))
    narrowest = len(method.windows) > 1 and PROCEDURES[procedure].controls == "fwer"
    found = (
        f"{procedure} cannot reject {'the narrowest window ' * narrowest}at alpha = {alpha:g}, "
        f"however strong the signal: its smallest attainable adjusted p-value is {attainable:.3g}."
    )
    permuted = method.resample == "trials" and method.test != "homogeneity"
    if not permuted or n_relabellings(sizes) > needed:
        return f"{found} Too few resamples: raise n_resamples from {n_resamples} to about {needed}."
    each = 1
    while n_relabellings([each] * len(sizes)) <= needed:
        each += 1
    return f"{found} Too few trials: about {each} are needed in each sample."


def _too_few_to_shift(problem: Problem) -> str | None:
    """Shifts line up even the sharpest responses of T trials with probability T (η/L)^(T - 1)."""
    method, n_trials = problem.method, len(problem.events.sample_of_trial)
    if method.test != "homogeneity" or method.resample != "trials":
        return None
    share, needed = method.windows[0] / problem.events.domain.length, 1
    while needed * share ** (needed - 1) > problem.alpha:
        needed += 1
    if n_trials >= needed:
        return None
    return (
        f"Too few trials: with {n_trials}, shifting them cannot single out a response at alpha = "
        f"{problem.alpha:g}; about {needed} are needed. If the events are Poisson, use "
        "resample='events' (--resample events)."
    )


def _over_dispersion(problem: Problem) -> str | None:
    """Pearson's test that trials differ, window by window, no more than Poisson counts do."""
    events = problem.events
    if not problem.has_trials or problem.method.resample == "trials" or not len(events):
        return None
    stretch = events.domain.on_line(events.position, events.piece) // problem.method.windows[-1]
    _, cell, in_cell = np.unique(
        stretch * len(events.n_trials) + events.sample, return_inverse=True, return_counts=True
    )
    n_trials = np.empty(len(in_cell))
    n_trials[cell] = events.n_trials[events.sample]
    pairs, in_pair = np.unique(
        cell * len(events.sample_of_trial) + events.trial, return_counts=True
    )
    squares = np.bincount(pairs // len(events.sample_of_trial), weights=in_pair**2)
    chi_square, freedom = (squares * n_trials / in_cell - in_cell).sum(), (n_trials - 1).sum()
    if chi_square <= _PLAIN_DISPERSION * freedom:
        return None
    if not special.chdtrc(freedom, chi_square) < _BEYOND_CHANCE:
        return None
    return (
        f"The trials are over-dispersed: their counts vary {chi_square / freedom:.1f} times as "
        "much as Poisson counts, so resampling events raises false alarms. Use "
        "resample='trials' (--resample trials)."
    )


def _gross_totals(problem: Problem) -> str | None:
    totals = problem.events.totals
    if problem.ratio != "default" or problem.method.resample == "trials" or not totals.any():
        return None
    expected = totals.sum() * problem.shares
    relative, chi_square = totals / expected, ((totals - expected) ** 2 / expected).sum()
    if relative.max() <= _GROSS_IMBALANCE * relative.min():
        return None
    if special.chdtrc(len(totals) - 1, chi_square) >= _BEYOND_CHANCE:
        return None
    return (
        f"The samples' totals differ grossly ({', '.join(map(str, totals))}), and that alone can "
        "cause rejections anywhere. ratio='observed' (--ratio observed) compares their shapes."
    )


def _coarse_rounding(problem: Problem) -> str | None:
    events, axis = problem.events, problem.axis
    position = problem.original(events.position, events.piece, "start")
    gaps = np.diff(position)[np.diff(events.piece) == 0]
    for window in problem.method.windows:
        step = _common_step(gaps, _COARSE_STEP * window)
        if step and abs(window / step - round(window / step)) > 1e-3:
            return (
                f"The times are rounded to steps of {axis.show_width(float(f'{step:.6g}'))}, and "
                f"the window ({axis.show_width(window)}) is no multiple of that, so some windows "
                "span one step more than others. Use a multiple of the step."
            )
    return None


def _common_step(gaps: Floats, finest: float) -> float | None:
    """Euclid's algorithm, given up below `finest`."""
    noise = 1e-3 * finest
    gaps = gaps[gaps > noise]
    if len(gaps) + 1 < _FEWEST_DISTINCT_TIMES:
        return None
    step = float(gaps.min())
    while step >= finest:
        remainders = np.abs(gaps - step * np.rint(gaps / step))
        if remainders.max() <= noise:
            return step
        step = float(remainders[remainders > noise].min())
    return None
