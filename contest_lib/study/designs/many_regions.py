"""Draw long and short regions of excess in a domain of 200 windows, in each kind of data."""

from typing import Any, Literal, get_args

import numpy as np

from contest_lib.data.arrays import Floats, offsets_of
from contest_lib.data.counts import Counts
from contest_lib.study.designs.dataset import Dataset

_WINDOWS, _CELLS_IN_WINDOW, _CELLS_IN_COUNT = 200, 20, 4
_N_CELLS = _WINDOWS * _CELLS_IN_WINDOW
_TRIALS, _BURST = 20, 2
_REPLICATES, _DISPERSION = 3, 0.05
_SPARSE_WINDOWS, _STRETCHES = 5000, 10
# Hot spots lie on a grid, whose step is so many windows.
_SPOTS, _SPOTS_APART, _EVENTS_IN_SPOT = 8, 50, 20

DataKind = Literal["events", "trials", "counts", "replicates"]
# A pattern gives the change in a region 30 windows long (0 for none), in standard errors of one
# window; and the number, the length in windows, and the change of the short regions.
_PATTERNS = {
    "none": (0, 0, 1, 0),
    "paper": (0, 3, 0.5, 8),
    "long": (6, 0, 1, 0),
    "weak": (0, 20, 1, 3),
    "both": (6, 10, 1, 3),
    "faint": (2, 0, 1, 0),
}


def many_regions(
    rng: np.random.Generator,
    test: str,
    nu: float,
    theta: float,
    pattern: str,
    recorded: DataKind = "events",
) -> Dataset:
    """Draw a `pattern` of long and short regions of excess in the first sample, for η = 0.005.

    Trials come in bursts of two events on average, and replicates are negative binomial. The fold
    change allows for that, so that a pattern is about as hard to find in each kind of data.
    """
    for name, value, known in (
        ("pattern", pattern, tuple(_PATTERNS)),
        ("recorded", recorded, get_args(DataKind)),
    ):
        if value not in known:
            raise ValueError(f"`{name}` cannot be {value!r}; use {', '.join(known)}")
    n_samples = 1 if test == "homogeneity" else 2
    in_window = nu / n_samples / _WINDOWS
    variance = {
        "trials": (_BURST + 1 - 1 / _BURST) / in_window,
        "replicates": 1 / in_window + _DISPERSION / _REPLICATES,
    }.get(recorded, 1 / in_window)
    fold, changes = np.ones(_N_CELLS), []
    for first, stop, errors in _blocks(rng, pattern) if theta else []:
        shift = theta * errors * np.sqrt(n_samples * variance)
        # The variance is stable for the logarithm of replicates, and for the root of other counts.
        fold[first:stop] = np.exp(shift) if recorded == "replicates" else (1 + shift / 2) ** 2
        changes.append((first / _N_CELLS, stop / _N_CELLS, fold[first]))
    means = np.array([fold, np.ones(_N_CELLS)])[:n_samples] * nu / n_samples / _N_CELLS
    # One sample is compared with its own mean rate.
    reference = fold.mean() if n_samples == 1 else 1
    facts: dict[str, Any] = {"rate": nu / 2} if n_samples == 2 else {}
    facts["changes"] = [(start, end, own / reference) for start, end, own in changes]
    return Dataset(
        [_record(rng, mean, recorded) for mean in means],
        [change[:2] for change in changes],
        facts=facts,
    )


def hot_spots(
    rng: np.random.Generator, test: str, nu: float, theta: float, background: str = "even"
) -> Dataset:
    """Draw eight hot spots of the first sample, far apart in sparse data. η should be 0.0002.

    Each is one window long, and adds 20 × `theta` events on average to the `nu` of the background.
    An "uneven" background has ten stretches with log-normal rates, which two samples share. The
    test of one sample is not told of them, so those above the mean are signal too.
    """
    if background not in ("even", "uneven"):
        raise ValueError(f"`background` cannot be {background!r}; use even, uneven")
    n_samples = 1 if test == "homogeneity" else 2
    heights = rng.lognormal(0, 1.5 * (background == "uneven"), _STRETCHES)
    usual = np.repeat(heights / heights.mean(), _SPARSE_WINDOWS // _STRETCHES)
    means = np.tile(usual * nu / n_samples / _SPARSE_WINDOWS, (n_samples, 1))
    spots = _SPOTS_APART * np.sort(rng.choice(_SPARSE_WINDOWS // _SPOTS_APART, _SPOTS, False))
    spots += _SPOTS_APART // 2
    means[0, spots] += theta * _EVENTS_IN_SPOT
    null = means[1] if n_samples == 2 else means[0].mean()
    fold, step = means[0] / null, 1 / _SPARSE_WINDOWS
    raised = np.flatnonzero(np.diff(np.r_[0, fold > 1 + 1e-9, 0])).reshape(-1, 2)
    return Dataset(
        [_events(rng, mean) for mean in means],
        [(first * step, stop * step) for first, stop in raised],
        facts={"changes": [(one * step, (one + 1) * step, fold[one]) for one in spots if theta]},
    )


def _blocks(rng: np.random.Generator, pattern: str) -> list[tuple[int, int, float]]:
    """Return each region as (first cell, last cell + 1, its change in standard errors)."""
    long, count, length, errors = _PATTERNS[pattern]
    blocks = [(10 * _CELLS_IN_WINDOW, 40 * _CELLS_IN_WINDOW, float(long))] if long else []
    places = np.linspace(45 * _CELLS_IN_WINDOW * bool(long), _N_CELLS, count + 2)[1:-1]
    starts = places.astype(int) + rng.integers(-_CELLS_IN_WINDOW, _CELLS_IN_WINDOW, count)
    return blocks + [(first, first + int(length * _CELLS_IN_WINDOW), errors) for first in starts]


def _record(rng: np.random.Generator, mean: Floats, recorded: DataKind) -> Any:
    """Draw one sample in the `recorded` form, from the expected count of each cell."""
    if recorded == "counts":
        counts = rng.poisson(mean.reshape(-1, _CELLS_IN_COUNT).sum(axis=1))
        return Counts(np.linspace(0, 1, len(counts) + 1), counts)
    if recorded == "replicates":
        variance = _DISPERSION * _CELLS_IN_WINDOW
        noise = rng.gamma(1 / variance, variance, (_REPLICATES, _N_CELLS))
        return [_events(rng, own * mean / _REPLICATES) for own in noise]
    if recorded == "trials":
        return [_events(rng, mean / _TRIALS / _BURST, _BURST) for _ in range(_TRIALS)]
    return _events(rng, mean)


def _events(rng: np.random.Generator, mean: Floats, burst: float = 1) -> Floats:
    """Draw events from the expected count of each cell. A burst stays within one cell."""
    area = offsets_of(mean)
    cell = np.searchsorted(area, rng.uniform(0, area[-1], rng.poisson(area[-1])), "right") - 1
    cell = np.repeat(cell, 1 + rng.poisson(burst - 1, len(cell)))
    return np.asarray(np.sort(cell + rng.random(len(cell))) / len(mean))
