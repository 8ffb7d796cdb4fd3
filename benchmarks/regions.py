"""Time region-bh beside min-p or wBH, and the summary of a signal with many findings."""

import statistics
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

import contest_lib as ct
from benchmarks.measure import Row, require, timed
from contest_lib.study.designs.many_regions import many_regions

_REPEATS = 5
# Each case: its test, the design's settings, the procedure to compare with, and the most it allows.
_CASES: dict[str, tuple[Any, ...]] = {
    "One sample of 4,000 events": ("homogeneity", 4000, "events", "minp", 1),
    "Two samples, 4,000 events": ("two-sample", 4000, "events", "minp", 1),
    "Two samples of 20 trials": ("two-sample", 4000, "trials", "minp", 1),
    "Two samples of 1,000 cells": ("two-sample", 4000, "counts", "minp", 1),
    "Six replicates, 12,000 events": ("replicate", 12_000, "replicates", "wbh", 2),
    "Six replicates, 600,000 events": ("replicate", 600_000, "replicates", "wbh", 2),
}


def _call(test: str, samples: Any) -> Callable[..., ct.Result]:
    if test == "replicate":
        return partial(ct.replicate_test, dict(zip("AB", samples, strict=True)))
    return partial(ct.homogeneity_test if len(samples) == 1 else ct.two_sample_test, *samples)


def region_bh() -> Iterator[Row]:
    for case, (test, nu, recorded, other, most) in _CASES.items():
        drawn = many_regions(np.random.default_rng(0), test, nu, 1, "both", recorded)
        run = partial(_call(test, drawn.samples), window=0.005, domain=(0, 1), rng=1)
        require(len(run(procedures="region-bh").regions()) > 0, f"{case}: no region was found")
        ours, theirs = (
            statistics.median(timed(partial(run, procedures=name), 1)[0] for _ in range(_REPEATS))
            for name in ("region-bh", other)
        )
        found = f"{ours / theirs:.2f}× the time"
        yield Row(
            f"{case}, region-bh", ours, other, theirs, found, f"{most}×", ours <= most * theirs
        )


def _summary_seconds(n_bursts: int) -> tuple[float, int]:
    """Time the first `summary()` of 100 events for each burst, and count its findings."""
    rng, length = np.random.default_rng(0), 5 * n_bursts
    bursts = np.repeat(rng.uniform(0, length - 1, n_bursts), 25) + rng.random(25 * n_bursts)
    events = np.append(rng.uniform(0, length, 75 * n_bursts), bursts)
    options: dict[str, Any] = {"window": 0.5, "domain": (0, length), "procedures": "wbh"}
    results = (ct.homogeneity_test(events, rate=15, **options) for _ in range(3))
    times, tables = zip(*(timed(result.summary, 1) for result in results), strict=True)
    return statistics.median(times), len(tables[0])


def fragmented() -> Iterator[Row]:
    (usual, few), (seconds, many) = _summary_seconds(1000), _summary_seconds(10_000)
    require(8 * few < many < 12 * few, "the findings do not grow with the bursts")
    case, growth = f"The summary of a million events, with {many:,} findings", seconds / usual
    yield Row(case, seconds, "a tenth", usual, f"{growth:.1f}x the time", "12x", growth <= 12)


CASES = {"region_bh": region_bh, "fragmented": fragmented}
