"""Signs that a valid request may still mislead, whatever its null."""

import math

import numpy as np

from contest_lib.core.rounding import common_step
from contest_lib.inference.problem import Problem
from contest_lib.procedures import PROCEDURES

# A finer step changes a window's expected count by under this share.
_COARSE_STEP = 0.005


class ContestWarning(UserWarning):
    """The result stands, but something about the data or the request needs a look."""


def unreachable_level(
    problem: Problem, procedure: str, attainable: float, alpha: float, n_resamples: int
) -> str | None:
    if attainable <= alpha:
        return None
    # The number of resamples that tie at the least p-value hardly grows with B.
    n_tied = attainable * (n_resamples + 1)
    needed = math.ceil(round(n_tied / alpha, 6)) - 1
    if n_tied > 2.5:
        needed = max(2 * needed, problem.null.default_resamples)
    narrowest = len(problem.method.windows) > 1 and PROCEDURES[procedure].controls == "fwer"
    found = (
        f"{procedure} cannot reject {'the narrowest window ' * narrowest}at alpha = {alpha:g}, "
        f"however strong the signal: its smallest attainable adjusted p-value is {attainable:.3g}."
    )
    if trials := problem.null.trials_needed(needed):
        return f"{found} Too few trials: {trials}."
    return f"{found} Too few resamples: raise n_resamples from {n_resamples} to about {needed}."


def coarse_rounding(problem: Problem) -> str | None:
    events, axis = problem.events, problem.axis
    position = problem.original(events.position, events.piece, "start")
    gaps = np.diff(position)[np.diff(events.piece) == 0]
    for window in problem.method.windows:
        step = common_step(gaps, _COARSE_STEP * window)
        if step and abs(window / step - round(window / step)) > 1e-3:
            return (
                f"The times are rounded to steps of {axis.show_width(float(f'{step:.6g}'))}, and "
                f"the window ({axis.show_width(window)}) is no multiple of that, so some windows "
                "span one step more than others. Use a multiple of the step."
            )
    return None
