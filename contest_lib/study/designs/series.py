"""Draw daily counts that are not Poisson, about a mean that need not be flat. Widths are days."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy

from contest_lib.data.arrays import Floats, Ints
from contest_lib.data.counts import Counts
from contest_lib.study.designs.dataset import Dataset

_FIRST_DAY = np.datetime64("2021-01-04")
_N_SAMPLES = {"two-sample": 2, "k-sample": 3}
_WEEKDAYS = np.array([1.3, 1.2, 1.1, 1.1, 1.0, 0.7, 0.6])
# These are the coefficients of variation of a gain, and of each day's log-normal noise.
_GAIN, _LOG_NORMAL = 0.25, 0.6
_DAILY_CORRELATION, _CLUMP_SIZE, _QUASI_VARIANCE = 0.8, 3, 5
# These describe a series of deaths: the amplitude of its log rate's season, and its yearly growth.
_MILD_SEASON, _SLOW_GROWTH = 0.15, 0.02
_YEAR, _WAVE_DAYS = 365.25, 56


def _gamma(rng: np.random.Generator, size: int) -> Floats:
    """Draw gamma-distributed gains with mean 1."""
    return rng.gamma(_GAIN**-2, _GAIN**2, size)


def _lognormal(normal: Floats, cv: float) -> Floats:
    """Turn standard normal values into log-normal ones with mean 1 and standard deviation `cv`."""
    variance = np.log1p(cv**2)
    return np.asarray(np.exp(np.sqrt(variance) * normal - variance / 2))


def _autocorrelated(rng: np.random.Generator, size: int) -> Floats:
    """Draw a stationary autoregression of order 1, with variance 1."""
    shocks = rng.normal(size=size)
    shocks[1:] *= np.sqrt(1 - _DAILY_CORRELATION**2)
    return np.asarray(scipy.signal.lfilter([1], [1, -_DAILY_CORRELATION], shocks))


def _clumps(rng: np.random.Generator, mean: Floats) -> Ints:
    """Draw daily counts of cases that come in clumps, each of geometric size and on one day."""
    day = np.repeat(np.arange(len(mean)), rng.poisson(mean / _CLUMP_SIZE))
    return np.bincount(day, rng.geometric(1 / _CLUMP_SIZE, len(day)), len(mean)).astype(np.int64)


# Each draws the days' counts from their means.
NOISES: dict[str, Callable[[np.random.Generator, Floats], Ints]] = {
    "poisson": lambda rng, mean: rng.poisson(mean),
    "variance-x5": lambda rng, mean: rng.poisson(
        rng.gamma(mean / (_QUASI_VARIANCE - 1), _QUASI_VARIANCE - 1)
    ),
    "daily-gain": lambda rng, mean: rng.poisson(mean * _gamma(rng, len(mean))),
    "weekly-gain": lambda rng, mean: rng.poisson(
        mean * _gamma(rng, len(mean))[np.arange(len(mean)) // 7]
    ),
    "autocorrelated": lambda rng, mean: rng.poisson(
        mean * _lognormal(_autocorrelated(rng, len(mean)), _GAIN)
    ),
    "log-normal": lambda rng, mean: rng.poisson(
        mean * _lognormal(rng.normal(size=len(mean)), _LOG_NORMAL)
    ),
    "clumps": _clumps,
}


def _seasonal(rng: np.random.Generator, day: Ints) -> Floats:
    """Return a mean with a yearly cycle of random phase, 20% growth a year and a weekend dip."""
    cycle = 0.6 * np.cos(2 * np.pi * (day / 365.25 + rng.random()))
    return np.asarray(np.exp(cycle + 0.2 * day / 365.25) * _WEEKDAYS[day % 7])


def _wandering(rng: np.random.Generator, day: Ints) -> Floats:
    """Return a mean whose logarithm is a Gaussian process, of SD 0.3 and range 120 days."""
    frequency, phase = rng.normal(0, 1 / 120, 50), rng.uniform(0, 2 * np.pi, 50)
    return np.asarray(np.exp(0.3 * np.cos(np.outer(day, frequency) + phase).sum(axis=1) / 5))


# Each gives the shape of the days' means.
MEANS: dict[str, Callable[[np.random.Generator, Ints], Floats]] = {
    "flat": lambda rng, day: np.ones(len(day)),
    "seasonal": _seasonal,
    "wandering": _wandering,
}


def series(
    rng: np.random.Generator,
    test: str,
    nu: float,
    theta: float,
    noise: str = "poisson",
    mean: str = "flat",
    days: int = 728,
    outbreak: int = 7,
    strength: float = 6,
) -> Dataset:
    """Draw daily counts with noise beyond Poisson's, about a flat or changing mean.

    The samples share the shape of their `mean`, and each has its own `noise`. The first has an
    outbreak of `outbreak` days, anywhere. At θ* = 1 it adds `strength` standard deviations of the
    Poisson count of those days.
    """
    _check_names(noise, mean)
    if not 0 < outbreak < days:
        raise ValueError("`outbreak` must be from 1 to fewer than `days`")
    n_samples, shape = _N_SAMPLES.get(test, 1), MEANS[mean](rng, np.arange(days))
    means = shape * nu / shape.sum() / n_samples
    counts = [NOISES[noise](rng, means) for _ in range(n_samples)]
    start = rng.integers(days - outbreak + 1)
    usual = means[start : start + outbreak]
    counts[0][start : start + outbreak] += rng.poisson(
        theta * strength * usual / np.sqrt(usual.sum())
    )

    return _dataset(counts, [(start, start + outbreak)] if theta else [])


def outbreaks(
    rng: np.random.Generator,
    test: str,
    nu: float,
    stretches: int,
    fold: float,
    share: float = 0.25,
    noise: str = "poisson",
    mean: str = "flat",
    days: int = 730,
) -> Dataset:
    """Draw daily counts with many outbreaks, which together cover a `share` of the days.

    ν* is each sample's expected count with no outbreak. The first sample's rate is multiplied by
    `fold` in so many `stretches`. They are equally long, lie at random, and do not touch.
    """
    _check_names(noise, mean)
    length = int(share * days / max(stretches, 1))
    if stretches < 1 or length < 1 or (spare := days - stretches * (length + 1) + 1) < 0:
        raise ValueError("each of the `stretches` needs a day or more, and a day after it")
    starts = np.sort(rng.integers(spare + 1, size=stretches)) + (length + 1) * np.arange(stretches)
    shape = MEANS[mean](rng, np.arange(days))
    means = np.tile(shape * nu / shape.sum(), (_N_SAMPLES.get(test, 1), 1))
    means[0, starts[:, None] + np.arange(length)] *= fold
    signal = [(start, start + length) for start in starts] if fold != 1 else []
    return _dataset([NOISES[noise](rng, own) for own in means], signal)


def after_reference(
    rng: np.random.Generator,
    nu: float,
    theta: float,
    noise: str = "poisson",
    bend: float = 0,
    years: float = 3,
    years_after: float = 2,
    fold: float = 1.2,
) -> Dataset:
    """Draw seasonal daily counts for a reference period of so many `years`, and for some after it.

    ν* is the expected count in a year, at the end of the period. The rate then grows by 2% a year,
    and that growth changes by `bend` each year. At θ* = 1, the rate is multiplied by `fold` in the
    last eight weeks.
    """
    _check_names(noise, "flat")
    n_before, n_days = round(_YEAR * years), round(_YEAR * (years + years_after))
    if n_before < 1 or n_days - n_before < _WAVE_DAYS:
        raise ValueError("give `years` above 0, and `years_after` of eight weeks or more")
    time = (np.arange(n_days) - n_before) / _YEAR
    cycle = _MILD_SEASON * np.cos(2 * np.pi * (time + rng.random()))
    means = nu / _YEAR * np.exp(cycle + _SLOW_GROWTH * time + bend * time**2 / 2)
    means[-_WAVE_DAYS:] *= 1 + theta * (fold - 1)
    signal = [(n_days - _WAVE_DAYS, n_days)] if theta else []
    reference = _FIRST_DAY, _FIRST_DAY + n_before
    return _dataset([NOISES[noise](rng, means)], signal, reference=reference)


def _check_names(noise: str, mean: str) -> None:
    """Refuse a kind of noise or a shape of the mean that is not known."""
    for name, value, known in (("noise", noise, NOISES), ("mean", mean, MEANS)):
        if value not in known:
            raise ValueError(f"`{name}` cannot be {value!r}; use {', '.join(known)}")


def _dataset(counts: list[Ints], signal: list[tuple[Any, Any]], **options: Any) -> Dataset:
    """Put each sample's daily counts on the calendar. `signal` has first and stop days, from 0."""
    edges = _FIRST_DAY + np.arange(len(counts[0]) + 1)
    options["domain"] = edges[0], edges[-1]
    dated = [(edges[first], edges[stop]) for first, stop in signal]
    return Dataset([Counts(edges, own) for own in counts], dated, options, width_unit="d")
