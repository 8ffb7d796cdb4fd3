"""Find the step to which times were rounded."""

import numpy as np

from contest_lib.data.arrays import Floats

_MIN_DISTINCT_TIMES = 6
_TICK_IN_ERRORS = 50


def common_step(gaps: Floats, finest: float) -> float | None:
    """Return the greatest common divisor of the gaps between times, or None if below `finest`."""
    noise = 1e-3 * finest
    gaps = gaps[gaps > noise]
    if len(gaps) + 1 < _MIN_DISTINCT_TIMES:
        return None
    step = float(gaps.min())
    while step >= finest:
        remainders = np.abs(gaps - step * np.rint(gaps / step))
        if remainders.max() <= noise:
            return step
        step = float(remainders[remainders > noise].min())
    return None


def refined_step(gaps: Floats, step: float) -> float:
    """Improve a rough estimate of the step, of which the sorted gaps are about whole multiples."""
    # Each estimate is just good enough to count the ticks in somewhat longer gaps.
    for reach in 1.5 * gaps[0] * 4.0 ** np.arange(1 + np.log2(gaps[-1] / gaps[0]) / 2):
        near = gaps[: np.searchsorted(gaps, reach)]
        step = float(near.sum() / np.rint(near / step).sum())
    return step


def on_clock(times: Floats, error: float) -> Floats:
    """Move sorted times onto the ticks of their sampling clock, which they miss by up to `error`.

    They are returned unchanged unless they lie on ticks that are far more than `error` apart.
    """
    gaps = np.diff(times)
    apart = np.sort(gaps[gaps > 2 * error])
    if len(apart) + 1 < _MIN_DISTINCT_TIMES or apart[0] < _TICK_IN_ERRORS * error:
        return times
    step = refined_step(apart, apart[0])
    rate = float(f"{np.rint(gaps / step).sum() / (times[-1] - times[0]):.5g}")
    ticks = np.rint(times * rate) / rate
    return ticks if np.abs(ticks - times).max() <= error else times
