"""Run unitary event analysis (Grün, Diesmann and Aertsen 2002) through the elephant package."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from contest_lib.data.arrays import Floats

_Trains = tuple[tuple[bytes, ...], ...]


def unitary_events(
    samples: Sequence[Sequence[Floats]],
    window: object,
    domain: tuple[float, float],
    bin_ms: int = 5,
    window_ms: int = 100,
    step_ms: int = 5,
    bonferroni: bool = False,
) -> tuple[Floats, Floats]:
    """Return the windows of `jointJ_window_analysis`, and the p-value of an excess in each.

    Times are in seconds, and the defaults are elephant's. The p-values are uncorrected, as they
    are usually shown, unless `bonferroni` multiplies them by the number of windows.
    """
    by_trial = zip(*samples, strict=True)
    trains = tuple(tuple(np.asarray(one, float).tobytes() for one in own) for own in by_trial)
    surprise = _joint_surprise(trains, domain[0], domain[1], bin_ms, window_ms, step_ms)
    # The joint surprise is log10((1 - p) / p). It is NaN where no coincidence is expected.
    pvalues = np.nan_to_num(1 / (1 + 10**surprise), nan=1)
    starts = domain[0] + np.arange(len(pvalues)) * step_ms / 1000
    windows = np.column_stack([starts, starts + window_ms / 1000])
    return windows, np.minimum(pvalues * (len(pvalues) if bonferroni else 1), 1)


# The analysis is slow, and a study asks for it with and without the correction.
@lru_cache(maxsize=1)
def _joint_surprise(
    trains: _Trains, start: float, end: float, bin_ms: int, window_ms: int, step_ms: int
) -> Floats:
    """Return each window's joint surprise. `trains` has each trial's two arrays, as bytes."""
    import neo
    import quantities as pq
    from elephant.unitary_event_analysis import jointJ_window_analysis

    stop = (end - start) * 1000
    trials = [
        [neo.SpikeTrain((np.frombuffer(one) - start) * 1000, stop, "ms") for one in own]
        for own in trains
    ]
    with np.errstate(divide="ignore", invalid="ignore"):
        found = jointJ_window_analysis(trials, bin_ms * pq.ms, window_ms * pq.ms, step_ms * pq.ms)
    return np.asarray(found["Js"], np.float64).ravel()
