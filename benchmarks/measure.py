"""Time and peak memory of one call, and the row that reports them."""

import multiprocessing
import resource
import sys
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from contest_lib import ContestWarning

_Answer = TypeVar("_Answer")


@dataclass(frozen=True)
class Row:
    case: str
    seconds: float
    baseline: str
    baseline_seconds: float | None
    found: str
    target: str
    met: bool


def require(agree: bool, fault: str) -> None:
    if not agree:
        raise SystemExit(f"Wrong answer: {fault}.")


def timed(
    call: Callable[[], _Answer], repeats: int = 3, clock: Callable[[], float] = time.process_time
) -> tuple[float, _Answer]:
    """The best of `repeats` times, which leaves compilation out.

    Threads and child processes need `time.perf_counter` as the clock.
    """
    times = []
    for _ in range(repeats):
        began = clock()
        answer = call()
        times.append(clock() - began)
    return min(times), answer


def peak_megabytes(call: Callable[[], object]) -> float:
    """Of a new process that makes the call: interpreter and libraries included."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_peak_after, call).result()


def _peak_after(call: Callable[[], object]) -> float:
    warnings.simplefilter("ignore", ContestWarning)
    call()
    if sys.platform == "linux":  # There, ru_maxrss starts from the parent's peak.
        return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1e3
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
