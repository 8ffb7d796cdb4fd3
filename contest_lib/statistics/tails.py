"""Exact p-values of a count."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from contest_lib.data.arrays import Floats
from contest_lib.statistics.base import Alternative

_BITS_KEPT = 40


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
