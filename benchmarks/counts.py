"""Counts in cells: a billion cases should cost what a thousand do."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import contest_lib as ct
from benchmarks.measure import Row, peak_megabytes, require, timed

N_CELLS, WINDOW, OUTBREAK = 1000, 7, 500
TOTALS = {"A million": 1e6, "A billion": 1e9}


def _test(total: float) -> ct.Result:
    """With the default procedures and resamples."""
    means = np.full(N_CELLS, total / N_CELLS)
    means[OUTBREAK : OUTBREAK + WINDOW] += 4 * np.sqrt(total / N_CELLS)
    counts = ct.Counts(np.arange(N_CELLS + 1), np.random.default_rng(0).poisson(means))
    result = ct.homogeneity_test(counts, window=WINDOW, domain=(0, N_CELLS), rng=1)
    found = result.regions().query("start <= @OUTBREAK < end")
    require(len(found) == 1, f"the outbreak among {total:g} cases was missed")
    return result


def cells() -> Iterator[Row]:
    few, few_memory = timed(partial(_test, 1e3))[0], peak_megabytes(partial(_test, 1e3))
    for name, total in TOTALS.items():
        seconds, memory = timed(partial(_test, total))[0], peak_megabytes(partial(_test, total))
        found = f"{seconds / few:.2f}× the time, {memory:.0f} MB against {few_memory:.0f}"
        met = seconds <= 1.5 * few and memory <= 1.1 * few_memory
        yield Row(f"{name} cases in 1,000 cells", seconds, "A thousand", few, found, "1.5×", met)


CASES = {"cells": cells}
