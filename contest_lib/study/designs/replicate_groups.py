"""Draw groups of replicates with negative binomial counts, and regions of known fold change.

A replicate's rate is its depth, times a landscape that all share, times a gamma process of its own.
So wherever a window of width η lies, its count has mean μ and variance μ + φμ², and the noise
favours no set of bins.
"""

from typing import Any, Literal, get_args

import numpy as np

from contest_lib.data.arrays import Floats, Ints
from contest_lib.data.counts import Counts
from contest_lib.study.designs.dataset import Dataset

_CELLS_IN_WINDOW = 20
# The landscape is constant on stretches of this many cells, and its logarithm has this spread.
_STRETCH, _LANDSCAPE = 53, 0.5
_DEPTHS = 0.25
# At θ* = 1 the log fold change is this many of its own standard errors, in a typical window.
_STANDARD_ERRORS = 5
# There are this many hot spots, each with this many times the usual events of a window.
_HOT_SPOTS, _HOT_SPOT_GAIN = 3, 30
# An outlier multiplies one replicate's rate by this, and each has one for every so many windows.
_OUTLIER_GAIN, _WINDOWS_PER_OUTLIER = 4, 100

Flaw = Literal[
    "none",
    "uneven-dispersion",
    "deeper-group",
    "smooth-noise",
    "outliers",
    "hot-spots",
    "sharp-hot-spots",
    "batch",
]
_FLAWS = get_args(Flaw)


def replicate_groups(
    rng: np.random.Generator,
    nu: float,
    theta: float,
    size: int,
    dispersion: float,
    groups: int = 2,
    bins: int = 100,
    regions: int = 1,
    aligned: bool = False,
    flaw: Flaw = "none",
    shared: float = 0,
    batches: int = 0,
    tell_blocks: bool = False,
    slope: float = 0,
    tell_covariate: bool = False,
    steps: int = 0,
) -> Dataset:
    """Draw `groups` of `size` negative binomial replicates, each with about ν* events.

    η is 1/`bins`. A region is η long. It fills one of the disjoint bins if `aligned`, and else lies
    anywhere.

    The replicates of a block share a gain that changes along the domain, whose logarithm has the
    standard deviation `shared`. Every group's replicates are dealt in turn to the `batches`, or
    without those are matched one to one. The test is given the blocks if `tell_blocks`.

    Each replicate has a normal covariate, whose mean is one standard deviation higher in the first
    group. Its effect on the log rate changes along the domain, with the standard deviation `slope`.
    The test is given it if `tell_covariate`.

    With `steps`, the replicates are counts in that many cells to a window, and not events.
    """
    if flaw not in _FLAWS:
        raise ValueError(f"{flaw!r} is no `flaw`; use {', '.join(_FLAWS)}")
    if dispersion <= 0 or not 0 <= 3 * regions <= bins:
        raise ValueError("`dispersion` must be above 0, and `regions` at most a third of `bins`")
    if steps < 0 or _CELLS_IN_WINDOW % (steps or 1):
        raise ValueError(f"`steps` must divide {_CELLS_IN_WINDOW}")
    n_cells, group = bins * _CELLS_IN_WINDOW, np.repeat(np.arange(groups), size)
    depth = _lognormal(rng, _DEPTHS, len(group))
    if flaw == "deeper-group":
        depth *= np.where(group == 0, 1.5, 0.5)
    mean = nu / n_cells * np.outer(depth, _stretches(rng, _LANDSCAPE, n_cells))
    mean *= _noise(rng, dispersion, group, n_cells, flaw)
    block = np.arange(size) % (batches or size)
    if shared:
        gains = np.array([_stretches(rng, shared, n_cells) for _ in np.unique(block)])
        mean *= gains[np.tile(block, groups)]
    if slope or tell_covariate:
        covariate = rng.normal(np.where(group == 0, 0.5, -0.5))
        mean *= np.exp(np.outer(covariate, np.log(_stretches(rng, slope, n_cells))))

    log_fold = theta * _STANDARD_ERRORS * np.sqrt(2 * (bins / nu + dispersion) / size)
    starts = 3 * rng.choice(bins // 3, regions, replace=False) * _CELLS_IN_WINDOW
    starts += rng.integers(_CELLS_IN_WINDOW, size=regions) * (not aligned)
    for start, sign in zip(starts, rng.choice([-1, 1], regions), strict=True):
        change = np.exp(sign * log_fold * np.where(group == 0, 0.5, -0.5))
        mean[:, start : start + _CELLS_IN_WINDOW] *= change[:, None]

    replicates = _counts(rng, mean, bins * steps) if steps else _events(rng, mean)
    samples = [replicates[one * size : (one + 1) * size] for one in range(groups)]
    signal = [(start / n_cells, (start + _CELLS_IN_WINDOW) / n_cells) for start in starts if theta]
    named = {f"group {number + 1}": sample for number, sample in enumerate(samples)}
    options: dict[str, Any] = {}
    if tell_blocks:
        options["blocks"] = dict.fromkeys(named, block.tolist())
    if tell_covariate:
        options["covariates"] = {"x": dict(zip(named, np.split(covariate, groups), strict=True))}
    return Dataset(named if options else samples, sorted(signal), options)


def _events(rng: np.random.Generator, mean: Floats) -> list[Any]:
    """Draw each replicate's positions, from its mean counts, of shape (replicates, cells)."""
    n_cells = mean.shape[1]
    cells = [np.repeat(np.arange(n_cells), counts) for counts in rng.poisson(mean)]
    return [np.sort(cell + rng.random(len(cell))) / n_cells for cell in cells]


def _counts(rng: np.random.Generator, mean: Floats, n_steps: int) -> list[Any]:
    """Draw each replicate's counts in `n_steps` equal parts of the domain."""
    counts = rng.poisson(mean.reshape(len(mean), n_steps, -1).sum(axis=2))
    return [Counts(np.linspace(0, 1, n_steps + 1), own) for own in counts]


def _noise(
    rng: np.random.Generator, dispersion: float, group: Ints, n_cells: int, flaw: Flaw
) -> Floats:
    """Draw the factor on each replicate's rate in each cell, of shape (replicates, cells)."""
    if flaw == "smooth-noise":
        spread = np.sqrt(np.log1p(dispersion))
        return np.array([_stretches(rng, spread, n_cells) for _ in group])
    variance = np.full(n_cells, dispersion * _CELLS_IN_WINDOW)
    if flaw == "uneven-dispersion":
        variance *= _stretches(rng, 1.0, n_cells)
    noise = rng.gamma(1 / variance, variance, (len(group), n_cells))
    if flaw == "outliers":
        for own in noise:
            for _ in range(max(n_cells // _CELLS_IN_WINDOW // _WINDOWS_PER_OUTLIER, 1)):
                start = rng.integers(n_cells)
                own[start : start + _CELLS_IN_WINDOW] *= _OUTLIER_GAIN
    if flaw in ("hot-spots", "sharp-hot-spots"):
        # A sharp one averages the noise of fewer cells, so has four times the dispersion.
        length = _CELLS_IN_WINDOW // (1 if flaw == "hot-spots" else 4)
        for start in rng.choice(n_cells // length, _HOT_SPOTS, replace=False) * length:
            noise[:, start : start + length] *= _HOT_SPOT_GAIN * _CELLS_IN_WINDOW / length
    if flaw == "batch":
        noise *= np.array([_stretches(rng, 0.2, n_cells) for _ in np.unique(group)])[group]
    return noise


def _stretches(rng: np.random.Generator, spread: float, n_cells: int) -> Floats:
    """Draw a lognormal factor for each cell, which is constant on stretches of `_STRETCH`."""
    stretch = (np.arange(n_cells) + rng.integers(_STRETCH)) // _STRETCH
    return _lognormal(rng, spread, stretch[-1] + 1)[stretch]


def _lognormal(rng: np.random.Generator, spread: float, size: int) -> Floats:
    """Draw lognormal values with mean 1, whose logarithms have the standard deviation `spread`."""
    return rng.lognormal(-(spread**2) / 2, spread, size)
