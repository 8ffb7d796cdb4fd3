"""Rough time and memory of a test, for refusing hopeless ones and for sizing cluster jobs."""

from dataclasses import dataclass

from contest_lib.nulls.base import Null

MOST_HOURS = 4
MOST_GIGABYTES = 8

_NANOSECONDS_PER_SEGMENT = 1000
_BYTES_PER_SEGMENT = 200


@dataclass(frozen=True)
class Cost:
    core_seconds: float
    gigabytes: float


def estimate(null: Null, workers: int = 1) -> Cost:
    work, n_segments = null.work(workers), 2 * null.size * len(null.method.windows)
    return Cost(
        1e-9 * (work.nanoseconds * null.n_resamples + _NANOSECONDS_PER_SEGMENT * n_segments),
        1e-9 * (work.n_bytes * null.n_resamples + _BYTES_PER_SEGMENT * n_segments),
    )


def refuse_if_too_large(cost: Cost, workers: int) -> None:
    hours = cost.core_seconds / workers / 3600
    if cost.gigabytes > MOST_GIGABYTES:
        raise ValueError(
            f"This test needs about {cost.gigabytes:,.0f} GB of memory, and the limit is "
            f"{MOST_GIGABYTES}. Lower n_resamples, workers, or the number of windows or events."
        )
    if hours > MOST_HOURS:
        raise ValueError(
            f"This test needs about {hours:,.0f} hours, and the limit is {MOST_HOURS}. Lower "
            "n_resamples or the window, add workers, or use the count statistic with 'maxt' or "
            "'wbh' alone."
        )
