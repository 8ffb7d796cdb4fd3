"""Counts in cells: a billion cases should cost what a thousand do."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import contest_lib as ct
from benchmarks.measure import Row, peak_megabytes, require, timed

N_CELLS, WINDOW, OUTBREAK = 1000, 7, 500
TOTALS = {"A million": 1e6, "A billion": 1e9}


def _test(total: float) -> ct.Result:
    """Test this many cases, among them one outbreak, with the default procedures and resamples."""
    means = np.full(N_CELLS, total / N_CELLS)
    means[OUTBREAK : OUTBREAK + WINDOW] += 4 * np.sqrt(total / N_CELLS)
    counts = ct.Counts(np.arange(N_CELLS + 1), np.random.default_rng(0).poisson(means))
    result = ct.homogeneity_test(counts, window=WINDOW, domain=(0, N_CELLS), rng=1)
    found = result.regions().query("start <= @OUTBREAK < end")
    require(len(found) == 1, f"the outbreak among {total:g} cases was missed")
    return result


def cells() -> Iterator[Row]:
    """Compare the time and memory of many cases with those of a thousand, in the same cells."""
    few, few_memory = timed(partial(_test, 1e3))[0], peak_megabytes(partial(_test, 1e3))
    for name, total in TOTALS.items():
        seconds, memory = timed(partial(_test, total))[0], peak_megabytes(partial(_test, total))
        found = f"{seconds / few:.2f}× the time, {memory:.0f} MB against {few_memory:.0f}"
        met = seconds <= 1.5 * few and memory <= 1.1 * few_memory
        yield Row(f"{name} cases in 1,000 cells", seconds, "A thousand", few, found, "1.5×", met)


def _seasonal(years: int, every: int | None = None, reference: int | None = None) -> ct.Result:
    """Test daily counts with a season, four times the Poisson variance, and outbreaks.

    There is one outbreak, or one of 60 days in `every` so many days. `reference` is the number of
    the last years that the null is fitted to.
    """
    rng, day = np.random.default_rng(0), np.arange(int(365.25 * years))
    means = 20 * np.exp(0.5 * np.cos(2 * np.pi * day / 365.25))
    means[OUTBREAK : OUTBREAK + WINDOW] *= 5
    if every:
        means[(day - OUTBREAK) % every < 60] *= 3
    result = ct.homogeneity_test(
        ct.Counts(np.arange(len(day) + 1), rng.poisson(rng.gamma(means / 3, 3))),
        window=[7, 14, 28],
        domain=(0, len(day)),
        trend=730,
        season=[365.25, 7],
        reference=(len(day) - 365 * reference, len(day)) if reference else None,
    )
    found = result.regions().query("start <= @OUTBREAK + 3 < end")
    require(len(found) == 1, f"the outbreak in {years} years was missed")
    return result


def estimated_null() -> Iterator[Row]:
    """Time twenty years of days, and show that time and memory grow no faster than the cells."""
    kinds = {
        "": {},
        ", with many outbreaks": {"every": 400},
        ", with a reference": {"reference": 18},
    }
    times = {name: timed(partial(_seasonal, 20, **given))[0] for name, given in kinds.items()}
    for name, seconds in times.items():
        case = f"An estimated null, 20 years of days{name}"
        yield Row(case, seconds, "", None, f"{seconds:.2f} s", "1 s", seconds < 1)
    short, long = times[""], timed(partial(_seasonal, 200))[0]
    found, met = f"{long / short:.1f}× the time", long <= 12 * short
    yield Row("An estimated null, 200 years", long, "20 years", short, found, "12×", met)
    # Two years show what the interpreter and the libraries take.
    base, half, full = (peak_megabytes(partial(_seasonal, years)) for years in (2, 100, 200))
    found = f"{full - base:.0f} MB more than two years; 100 years, {half - base:.0f}"
    yield Row("Its memory", long, "", None, found, "2.5×", full - base <= 2.5 * (half - base))


CASES = {"cells": cells, "estimated_null": estimated_null}
