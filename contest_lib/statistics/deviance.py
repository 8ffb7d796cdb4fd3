"""The signed root of a count's deviance, which is close to standard normal in every window."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from contest_lib.data.arrays import Floats


def signed_root(count: ArrayLike, expected: ArrayLike, total: ArrayLike | None = None) -> Floats:
    """Return the signed root deviance of a Poisson count, or of a binomial one among `total`."""
    count, expected = np.asarray(count, np.float64), np.asarray(expected, np.float64)
    half = special.kl_div(count, expected)
    if total is not None:
        others = np.asarray(total, np.float64)
        half = half + special.kl_div(
            np.maximum(others - count, 0), np.maximum(others - expected, 0)
        )
    return np.asarray(np.sign(count - expected) * np.sqrt(2 * np.maximum(half, 0)))
