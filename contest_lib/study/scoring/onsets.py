"""Compare the first onset that a test reports with the start of the signal."""

import numpy as np
from numpy.typing import ArrayLike

from contest_lib.multitest.onsets import Onset, find_onsets
from contest_lib.study.scoring.outcome import Outcome, signal_as_tested


def early_latest(outcome: Outcome) -> ArrayLike:
    """Return whether any onset's `latest` comes before the signal does, and so is wrong."""
    onsets, start = _found_and_true(outcome)
    return np.nan if start is None else any(one.latest < start for one in onsets)


def onset_error(outcome: Outcome) -> ArrayLike:
    """Return the first onset's distance from the true one, or NaN if none is reported."""
    onsets, start = _found_and_true(outcome)
    return abs(onsets[0].onset - start) if onsets and start is not None else np.nan


def _found_and_true(outcome: Outcome) -> tuple[list[Onset], float | None]:
    """Return the reported onsets, and the start of the signal if there is one."""
    solution = outcome.solution
    assert solution
    onsets = find_onsets(solution.evidence, outcome.adjusted, outcome.levels[0])
    starts = (start for start, _ in signal_as_tested(outcome.dataset, solution))
    return onsets, min(starts, default=None)
