"""Draw cases of a disease, as a list of their dates or as counts. The widths in `eta` are days."""

from typing import Any, Literal, get_args

import numpy as np

from contest_lib.data.arrays import Floats, Ints
from contest_lib.data.counts import Counts
from contest_lib.study.designs.dataset import Dataset

_FIRST_DAY = np.datetime64("2021-01-01")
_DAY = np.timedelta64(86_400_000, "ms")
_OUTBREAK_DAYS = 14
# At θ* = 1 the outbreak adds this many standard deviations of its days' usual count.
_DEVIATIONS = 6
_N_SAMPLES = {"two-sample": 2, "k-sample": 3}

Recorded = Literal["times", "days", "weeks", "months", "counts"]
Flaw = Literal["none", "daily-noise", "weekly-noise", "weekends"]


def cases(
    rng: np.random.Generator,
    test: str,
    nu: float,
    theta: float,
    recorded: Recorded = "counts",
    days: int = 364,
    season: float = 0,
    ends_on_last_date: bool = False,
    gap: int = 0,
    silence: int = 0,
    flaw: Flaw = "none",
    excess_variance: float = 0,
) -> Dataset:
    """Draw daily cases, with an outbreak of two weeks in the first sample.

    The outbreak lies anywhere in the third quarter of the `days`. `recorded` is the precision of
    the dates, or "counts". With `ends_on_last_date`, the domain ends on the last day and not after
    it.

    `season` is the amplitude of a yearly cycle, which a homogeneity test is told of. From the
    second quarter on, `gap` days are not observed, or `silence` days have no case. The first
    quarter is a baseline test's baseline. A `flaw` raises the variance of a day's count by
    `excess_variance` times its mean, and the test is not told.
    """
    for name, value, known in (("recorded", recorded, Recorded), ("flaw", flaw, Flaw)):
        if value not in get_args(known):
            raise ValueError(f"`{name}` cannot be {value!r}; use {', '.join(get_args(known))}")
    if days < 4 * _OUTBREAK_DAYS or not 0 <= season <= 1 or excess_variance < 0:
        raise ValueError("give `days` from 56, `season` from 0 to 1, and `excess_variance` from 0")
    edges, quarter = _FIRST_DAY + np.arange(days + 1), days // 4
    shape = 1 + season * np.cos(2 * np.pi * np.arange(days) / 365.25)
    means = np.tile(shape * nu / shape.sum(), (n_samples := _N_SAMPLES.get(test, 1), 1)) / n_samples
    start = rng.integers(2 * quarter, 3 * quarter - _OUTBREAK_DAYS + 1)
    outbreak = means[0, start : start + _OUTBREAK_DAYS]
    outbreak *= 1 + theta * _DEVIATIONS / np.sqrt(outbreak.sum())
    means[0, quarter : quarter + max(gap, silence)] = 0
    counts = rng.poisson(means * _noise(rng, flaw, excess_variance / means.mean(), means.shape))

    signal: list[Any] = [edges[[start, start + _OUTBREAK_DAYS]]] if theta else []
    signal += [edges[[quarter, quarter + silence]]] if silence else []
    options: dict[str, Any] = {"domain": (edges[0], edges[days - ends_on_last_date])}
    if test == "baseline":
        options = {"baseline": edges[[0, quarter]], "domain": edges[[quarter, days]]}
    if season and test == "homogeneity":
        options["background"] = edges, shape
    if gap:
        options["exclude"] = [edges[[quarter, quarter + gap]]]
    samples = [_record(rng, edges, own, recorded) for own in counts]
    return Dataset(samples, signal, options, width_unit="d")


def _noise(rng: np.random.Generator, flaw: Flaw, variance: float, size: tuple[int, ...]) -> Floats:
    """Return random factors of the rate, with mean 1, of shape (samples, days)."""
    day = np.arange(size[1])
    if flaw == "none" or not variance:
        return np.ones(size)
    if flaw == "weekends":
        pattern = np.where(day % 7 < 5, 2, -5) / np.sqrt(10)
        return np.asarray(np.maximum(1 + np.sqrt(variance) * pattern, 0))
    factors = rng.gamma(1 / variance, variance, size)
    return factors[:, day // 7] if flaw == "weekly-noise" else factors


def _record(rng: np.random.Generator, edges: Any, counts: Ints, recorded: Recorded) -> Any:
    """Return one sample's daily counts as Counts, or as dates of the `recorded` precision."""
    if recorded == "counts":
        return Counts(edges, counts)
    dates = np.repeat(edges[:-1], counts)
    if recorded == "times":
        return dates + _DAY * rng.random(len(dates))
    if recorded == "weeks":
        return dates - (dates - _FIRST_DAY) % np.timedelta64(7, "D")
    return dates.astype("datetime64[M]").astype(dates.dtype) if recorded == "months" else dates
