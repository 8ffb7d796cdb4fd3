"""Fit a rising power curve, and find where it meets the target, with an interval.

The curve is a probit in x, which is the logarithm of the number of trials. Where the size is fixed,
x is that of the squared log fold change, which raises the power at about the same rate. Each fit is
a posterior on a grid, so it exists even if every run, or none, found the change.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from contest_lib.data.arrays import Floats, Ints

CONFIDENCE = 0.95
# The curve is extended no further than this beyond the values of x that were run.
REACH = math.log(1.5)
# A decrease to 0 counts as one to this fold change.
SMALLEST_FOLD = 0.01
_SLOPES = np.geomspace(0.25, 8, 41)
# The slope has a wide log-normal prior about that of a z-test with a scan's threshold. Otherwise a
# few runs could not rule out a flat curve, and the interval would have no bounds.
_USUAL_SLOPE, _LOG_SLOPE_SD = 1.6, 0.6
# The probit is trusted only within this many standard deviations of the target.
_NEAR_TARGET = 1.5
# This share of the runs may go against the curve, so that no single run can overturn a fit.
_LAPSE = 0.002
_N_DRAWS = 20_000


@dataclass(frozen=True)
class Crossing:
    """The x at which the power meets the target. Its limits are NaN if there is no interval."""

    estimate: float
    low: float
    high: float


@dataclass(frozen=True)
class Resamples:
    """How often the change was found on each of several resamples of the pilot.

    `hits` has an array for each size that was run, with a count out of `runs` for each resample.
    A resample has `resample_size` trials, which are drawn from the pilot's `pilot_size`.
    """

    hits: Sequence[Ints]
    runs: int
    resample_size: int
    pilot_size: int


def x_of_fold(fold: float) -> float:
    """Return the position of a fold change other than 1 on the curve's axis."""
    return 2 * math.log(abs(math.log(max(fold, SMALLEST_FOLD))))


def fold_of_x(x: float, sign: int) -> float:
    """Return the increase, or with a `sign` of -1 the decrease, at this position on the axis."""
    return math.exp(sign * math.exp(min(x / 2, 5)))


def posterior(
    x: Floats, hits: Ints, runs: Ints, target: float, crossings: Floats, slopes: Floats
) -> Floats:
    """Return the probability of each crossing and slope, of shape (crossings, slopes).

    At each x, `hits` of the `runs` found the change. The crossings are equally likely a priori.
    """
    z = special.ndtri(target) + slopes[:, None] * (x - crossings[:, None, None])
    power = _LAPSE + (1 - 2 * _LAPSE) * special.ndtr(z)
    log_likelihood = np.log(power) @ hits + np.log1p(-power) @ (runs - hits)
    log_prior = -((np.log(slopes / _USUAL_SLOPE) / _LOG_SLOPE_SD) ** 2) / 2
    return np.asarray(special.softmax(log_likelihood + log_prior))


def find_crossing(
    x: Floats, hits: Ints, runs: Ints, target: float, resamples: Resamples | None = None
) -> Crossing:
    """Return where the power meets the target, from the runs at rising values of x.

    The estimate is infinite if that is out of reach: positive if the power is still too low at the
    largest x, and negative if it is already enough at the smallest. The interval covers the Monte
    Carlo error, and with `resamples` the sampling error of the pilot too.
    """
    near = _near_target(hits, runs, target)
    grid = np.arange(x[near][0] - 3, x[near][-1] + 3, 0.01)
    weights = posterior(x[near], hits[near], runs[near], target, grid, _SLOPES)
    rng = np.random.default_rng(0)
    row, column = np.divmod(rng.choice(weights.size, _N_DRAWS, p=weights.ravel()), len(_SLOPES))
    crossings = grid[row] + rng.uniform(-0.005, 0.005, _N_DRAWS)
    estimate = float(np.median(crossings))
    if len(x) == 1 or not x[0] - REACH <= estimate <= x[-1] + REACH:
        return Crossing(math.copysign(math.inf, estimate - x[0]), math.nan, math.nan)
    if resamples is not None:
        # As in a t interval, the spread is itself estimated from the pilot's few trials.
        freedom = resamples.pilot_size - 1
        spread = _draw_spread(rng, resamples) * math.sqrt(resamples.resample_size / freedom)
        crossings += spread / _SLOPES[column] * rng.standard_t(freedom, _N_DRAWS)
    low, high = np.quantile(crossings, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2])
    return Crossing(estimate, float(low), float(high))


def _near_target(hits: Ints, runs: Ints, target: float) -> slice:
    """Return the points whose power is near the target, and at least two around the crossing."""
    from scipy.optimize import isotonic_regression

    rising = isotonic_regression((hits + 0.5) / (runs + 1), weights=runs).x
    distance = special.ndtri(rising) - special.ndtri(target)
    first, crossing, stop = np.searchsorted(distance, [-_NEAR_TARGET, 0, _NEAR_TARGET])
    after = min(max(crossing, 1), len(hits) - 1)
    return slice(max(min(first, after - 1), 0), max(stop, after + 1))


def _draw_spread(rng: np.random.Generator, resamples: Resamples) -> Floats:
    """Draw from the posterior of the standard deviation of the probit of power between resamples.

    The probits are taken to be normal about a mean for each size, and the priors are uniform.
    """
    means, spreads = np.linspace(-3, 4, 71), np.linspace(0.01, 2.49, 63)
    nodes, node_weights = special.roots_hermitenorm(41)
    power = special.ndtr(means[:, None, None] + spreads[:, None] * nodes)[..., None]
    count = np.arange(resamples.runs + 1)
    # Its shape is (means, spreads, counts).
    chance = np.einsum(
        "msnk,n->msk", power**count * (1 - power) ** (resamples.runs - count), node_weights
    )
    log_likelihood = sum(
        special.logsumexp(np.log(chance) @ np.bincount(hits, minlength=len(count)), axis=0)
        for hits in resamples.hits
    )
    return rng.choice(spreads, _N_DRAWS, p=special.softmax(log_likelihood))
