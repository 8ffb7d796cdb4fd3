"""Warnings and suggestions that apply whatever the null."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from contest_lib.data.arrays import Floats
from contest_lib.data.binned import Binned
from contest_lib.data.rounding import common_step
from contest_lib.engine.problem import Problem
from contest_lib.multitest import PROCEDURES, region_bh
from contest_lib.multitest.evidence import Evidence, Needs
from contest_lib.multitest.regions import Region, count_meeting, find_regions

# Rounding to a smaller share of the window than this hardly changes its expected count.
_COARSE_STEP = 0.005
_SLOW_SECONDS = 1
# One doubtful region is within what any error rate allows.
_MIN_DOUBTFUL = 2
_MAXT = "`procedures='maxt'`"


def unreachable_level(
    problem: Problem, procedure: str, attainable: float, alpha: float, n_resamples: int
) -> str | None:
    """Return a warning if the procedure's smallest attainable adjusted p-value exceeds `alpha`."""
    if attainable <= alpha:
        return None
    scan, needs = problem.null.scan, PROCEDURES[procedure].needs
    # The number of resamples that tie at the smallest p-value hardly grows with B.
    n_tied = attainable * (n_resamples + 1)
    has_ties, is_minp = n_tied > 2.5, Needs.MINIMA in needs
    needed = math.ceil(round(n_tied / alpha, 6)) - 1
    if has_ties and Needs.PVALUES in needs:
        needed = max(2 * needed, scan.default_resamples)
    what = "the narrowest window " if is_minp and len(problem.method.windows) > 1 else ""
    found = (
        f"{procedure} cannot reject {what}at alpha = {alpha:g}, however strong the signal: its "
        f"smallest attainable adjusted p-value is {attainable:.3g}."
    )
    if trials := scan.trials_needed(needed):
        hint = f"Too few trials: {trials}."
    else:
        hint = f"Too few resamples: raise `n_resamples` from {n_resamples} to about {needed}."
    # maxt has no such ties, and needs only 1/α labellings.
    if is_minp and has_ties and problem.method.counts_only:
        hint += f" Or use {_MAXT}, which needs far fewer."
    return f"{found} {hint}"


def better_procedure(problem: Problem) -> str | None:
    """Suggest a procedure with the same error rate and more power or speed, if there is one."""
    scan, asked = problem.null.scan, problem.method.procedures
    could_use_alr = problem.resample == "trials" and scan.gives_ratios and "alr" not in asked
    if could_use_alr and any(PROCEDURES[name].controls == "fwer" for name in asked):
        return "For trials, `procedures='alr'` has the same error rate and usually more power."
    return _slow_procedure(problem)


def _slow_procedure(problem: Problem) -> str | None:
    """Return a suggestion of maxt if min-p is slow here. It is no warning: the result is sound."""
    scan, needs = problem.null.scan, problem.method.needs
    could_use_maxt = problem.method.counts_only and Needs.MAXIMA not in needs
    if Needs.MINIMA not in needs or not could_use_maxt or scan.analytic:
        return None
    if scan.cost().core_seconds < _SLOW_SECONDS:
        return None
    return (
        f"Min-p needs many resamples here. To control the same error rate in a fraction of the "
        f"time, use {_MAXT}."
    )


def unsupported_regions(
    evidence: Evidence,
    procedure: str,
    regions: Sequence[Region],
    every_adjusted: Mapping[str, Floats],
    alpha: float,
) -> str | None:
    """Return a warning if most of the regions of wbh or wby would not be found by region-bh."""
    if len(regions) < _MIN_DOUBTFUL:
        return None
    known = every_adjusted.get("region-bh")
    stricter = region_bh.adjust(evidence) if known is None else known.copy()
    # A simulated p-value at its floor may be far smaller, so it gets the benefit of the doubt.
    stricter[evidence.pvalue <= evidence.min_pvalue] = 0
    n_doubtful = len(regions) - count_meeting(regions, find_regions(evidence, stricter, alpha))
    if n_doubtful < _MIN_DOUBTFUL or 2 * n_doubtful <= len(regions):
        return None
    return (
        f"{n_doubtful:,} of the {len(regions):,} regions of {procedure} would not be found by "
        f"region-bh, and many may be false: {procedure} controls the false share of the rejected "
        "length, and not of the regions. To report regions, use `procedures='region-bh'`."
    )


def coarse_rounding(problem: Problem) -> str | None:
    """Return a warning if the times are rounded, and a window is no multiple of their step."""
    events, axis = problem.data, problem.axis
    if isinstance(events, Binned):
        return None
    position = problem.original(events.position, events.piece, "start")
    gaps = np.diff(position)[events.piece[1:] == events.piece[:-1]]
    for window in problem.method.windows:
        step = common_step(gaps, _COARSE_STEP * window)
        if step and abs(window / step - round(window / step)) > 1e-3:
            return (
                f"The times are rounded to steps of {axis.show_width(float(f'{step:.6g}'))}, and "
                f"the window ({axis.show_width(window)}) is no multiple of that, so some windows "
                "span one step more than others. Use a multiple of the step."
            )
    return None
