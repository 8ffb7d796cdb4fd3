"""Continuous tests of Poisson intensities (Picard, Reynaud-Bouret and Roquain, arXiv 1705.08800).

A window slides over every possible centre, and each position is a hypothesis: "no signal anywhere
in this window". The p-values form a step function, which is adjusted as a whole.
"""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from contest_lib.api.result import Result
from contest_lib.inference.cautions import ContestWarning
from contest_lib.inference.options import EstimatedRatio, Options
from contest_lib.inference.prepare import prepare
from contest_lib.inference.solve import solve
from contest_lib.nulls.base import Resample, Test
from contest_lib.procedures import ProcedureName
from contest_lib.statistics import StatisticName
from contest_lib.statistics.base import Alternative

# Event times, a list of trials, or either of them for each piece of the domain.
Sample = ArrayLike | Sequence[Any] | Mapping[Any, Any]
Extent = Sequence[Any] | Mapping[Any, Sequence[Any]]
Width = float | str | timedelta | np.timedelta64
Seed = int | np.random.Generator | None

_MOST_SAMPLES = 255


def homogeneity_test(
    events: Sample,
    *,
    window: Width | Iterable[Width],
    domain: Extent,
    statistic: StatisticName = "count",
    bandwidth: Width | None = None,
    alternative: Alternative = "greater",
    procedures: ProcedureName | Iterable[ProcedureName] = ("minp", "wbh"),
    rate: float | None = None,
    background: Any = None,
    resample: Resample | None = None,
    n_resamples: int | None = None,
    rng: Seed = None,
    workers: int = 1,
    alpha: float = 0.05,
    crop: bool = False,
    name: str | None = None,
) -> Result:
    """Find where the rate of events departs from flat.

    Parameters
    ----------
    events
        Event times or positions, or a list of arrays for trials. With a domain of several pieces,
        a mapping from piece to either.
    window
        A width in the data's units, a list of widths, or "auto". With dates, a timedelta or "30d".
    domain
        (start, end) of the observation, or a mapping from piece to (start, end).
    statistic, bandwidth
        "count", "kernel" or "kernel-printed". The kernel's bandwidth defaults to the window.
    alternative
        "greater", "less" or "two-sided".
    procedures
        Any of "minp" and "minp-stepdown" (family-wise error), "wbh" and "wby" (false discoveries).
    rate
        A known null rate, for each trial and unit of the domain (each second, with dates).
        Without it the test is conditional on the number of events.
    background
        The expected shape, up to a constant: (edges, values), or a table with start, end and value.
        The window then widens where the background is low, to keep the same expected count.
    resample
        "events" assumes a Poisson process. "trials", the default for trials, keeps their bursts.
    n_resamples, rng, workers
        The number of resamples, a seed or Generator, and the number of threads (-1 for every core).
        The result does not depend on `workers`.
    alpha
        The level that the result's summary, regions and plot use unless given another.
    crop
        Drop events outside the domain, with a warning, instead of refusing them.
    name
        What to call the sample in messages and figures.
    """
    return _run("homogeneity", {"the sample" if name is None else str(name): events}, locals())


def two_sample_test(
    a: Sample,
    b: Sample,
    *,
    window: Width | Iterable[Width],
    domain: Extent,
    statistic: StatisticName = "count",
    bandwidth: Width | None = None,
    alternative: Alternative = "two-sided",
    procedures: ProcedureName | Iterable[ProcedureName] = ("minp", "wbh"),
    ratio: float | EstimatedRatio | None = None,
    paired: bool = False,
    resample: Resample | None = None,
    n_resamples: int | None = None,
    rng: Seed = None,
    workers: int = 1,
    alpha: float = 0.05,
    crop: bool = False,
    names: Sequence[str] | None = None,
) -> Result:
    """Find where the rate of `a` differs from that of `b`. "greater" means that `a` is higher.

    `ratio` is the null ratio of a's total rate to b's: by default that of their numbers of trials,
    so 1 without trials. To compare shapes, "median" takes the median ratio over disjoint windows,
    and "observed" the ratio of the totals, which a strong signal moves.
    `paired` says that trial i of `a` goes with trial i of `b`, so labels swap only within pairs.
    `names` label the samples. The other keywords are those of `homogeneity_test`.
    """
    return _run("two-sample", _named([a, b], ("A", "B") if names is None else names), locals())


def k_sample_test(
    samples: Sequence[Sample] | Mapping[str, Sample],
    *,
    window: Width | Iterable[Width],
    domain: Extent,
    statistic: StatisticName = "count",
    bandwidth: Width | None = None,
    alternative: Alternative = "two-sided",
    procedures: ProcedureName | Iterable[ProcedureName] = ("minp", "wbh"),
    ratio: Sequence[float] | EstimatedRatio | None = None,
    resample: Resample | None = None,
    n_resamples: int | None = None,
    rng: Seed = None,
    workers: int = 1,
    alpha: float = 0.05,
    crop: bool = False,
    names: Sequence[str] | None = None,
) -> Result:
    """Find where the rates of several samples differ, and which are high or low there.

    `samples` is a list, or a mapping from name to sample. `ratio` has one number for each, or is
    "median" or "observed". The test is two-sided. Other keywords are as in `two_sample_test`.
    """
    listed = list(samples.values() if isinstance(samples, Mapping) else samples)
    if not 2 <= len(listed) <= _MOST_SAMPLES:
        raise ValueError(f"Give from 2 to {_MOST_SAMPLES} samples, not {len(listed)}.")
    if names is None:
        numbered = [f"sample {number + 1}" for number in range(len(listed))]
        names = list(samples) if isinstance(samples, Mapping) else numbered
    return _run("k-sample", _named(listed, names), locals())


def _named(samples: Sequence[Sample], names: Sequence[str]) -> dict[str, Sample]:
    if len(names) != len(samples) or len(set(map(str, names))) != len(samples):
        raise ValueError(f"names must be {len(samples)} different labels, not {names!r}.")
    return dict(zip(map(str, names), samples, strict=True))


def _run(test: Test, samples: Mapping[str, Sample], arguments: Mapping[str, Any]) -> Result:
    """`arguments` are the caller's own, so that no keyword can be left behind."""
    keywords = arguments.keys() & {*Options.model_fields, "rng", "workers"}
    (findings,) = solve([prepare(test, samples, **{name: arguments[name] for name in keywords})])
    for note in findings.notes:
        warnings.warn(note, ContestWarning, stacklevel=3)
    return Result(findings)
