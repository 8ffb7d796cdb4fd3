"""The exact p-values of a count, and those of an F statistic."""

from functools import lru_cache

import numpy as np
import scipy
from numpy.typing import ArrayLike
from scipy import special

from contest_lib.data.arrays import Floats
from contest_lib.statistics.base import Alternative

_BITS_KEPT = 40
# The knots of `f_pvalue` lie on the root of the chi-square, up to 24, where no tail underflows.
_KNOTS, _KNOT_STEP = 8192, 0.003


def binomial_pvalue(
    count: ArrayLike,
    total: ArrayLike,
    shares: tuple[ArrayLike, ArrayLike],
    alternative: Alternative,
) -> Floats:
    """Return the exact p-value of a Binomial(total, shares[0]) count.

    Both shares are given, so that the two tails are computed symmetrically.
    """
    count = np.asarray(count, dtype=np.float64)
    rest = np.asarray(total) - count
    own, others = (np.asarray(share, dtype=np.float64) for share in shares)
    greater = np.where(count > 0, special.betainc(np.maximum(count, 1), rest + 1, own), 1.0)
    less = np.where(rest > 0, special.betainc(np.maximum(rest, 1), count + 1, others), 1.0)
    return _settled(from_tails(greater, less, alternative))


def poisson_pvalue(count: ArrayLike, mean: ArrayLike, alternative: Alternative) -> Floats:
    """Return the exact p-value of a Poisson count with this mean."""
    count = np.asarray(count, dtype=np.float64)
    greater = np.where(count > 0, special.gammainc(np.maximum(count, 1), mean), 1.0)
    return _settled(from_tails(greater, special.gammaincc(count + 1, mean), alternative))


def from_tails(greater: Floats, less: Floats, alternative: Alternative) -> Floats:
    """Return the p-value for the alternative, from the upper and lower tail probabilities."""
    if alternative == "two-sided":
        return np.asarray(np.minimum(2 * np.minimum(greater, less), 1.0))
    return greater if alternative == "greater" else less


def _settled(pvalue: Floats) -> Floats:
    """Drop the last bits, so that equal probabilities from different counts tie, and avoid 0."""
    mantissa, exponent = np.frexp(np.maximum(pvalue, np.finfo(np.float64).tiny))
    return np.asarray(np.ldexp(np.rint(np.ldexp(mantissa, _BITS_KEPT)), exponent - _BITS_KEPT))


def f_pvalue(statistic: Floats, numerator_df: int, df: Floats) -> Floats:
    """Return the upper tail of the F distribution, whose denominator has `df` degrees of freedom.

    A genome has millions of windows, and nearly all have the full `df`. In a long array their
    tails are therefore interpolated, to about ten digits, which is several times as fast.
    """
    if len(statistic) < 2 * _KNOTS:
        return np.asarray(special.fdtrc(numerator_df, df, statistic))
    full, place = float(df.max()), np.sqrt(numerator_df * statistic) / _KNOT_STEP
    others = np.flatnonzero(~(place < _KNOTS - 1) | (df != full))
    place[others] = 0
    knot = place.astype(np.int64)
    cubic, square, linear, constant = _log_f_tail(numerator_df, full).take(knot, axis=1)
    place -= knot
    logarithm = ((cubic * place + square) * place + linear) * place + constant
    pvalue: Floats = np.exp(np.minimum(logarithm, 0))
    pvalue[others] = special.fdtrc(numerator_df, df[others], statistic[others])
    return pvalue


@lru_cache(maxsize=16)
def _log_f_tail(numerator_df: int, df: float) -> Floats:
    """Return the coefficients of a cubic spline of the log tail, with shape (4, knots - 1)."""
    knots = np.arange(_KNOTS)
    logarithm = np.log(special.fdtrc(numerator_df, df, (knots * _KNOT_STEP) ** 2 / numerator_df))
    return np.asarray(scipy.interpolate.CubicSpline(knots, logarithm).c)
