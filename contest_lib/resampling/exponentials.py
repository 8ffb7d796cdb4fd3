"""Standard exponential numbers, in a loop that vectorises.

Many SFC64 generators run side by side, and each word becomes -log U. The logarithm uses only
additions, multiplications and a division, none fused, so every processor gives the same bits.
"""

import math

import numpy as np
from numpy.typing import NDArray

from contest_lib.data.arrays import Floats
from contest_lib.runtime.jit import compiled

_N_GENERATORS = 64
_MANTISSA_BITS = np.uint64(52)
_ONE, _ROOT_HALF, _TWO_TO_52 = np.array([1.0, math.sqrt(0.5), 2.0**52]).view(np.uint64)
_LOG_2 = 0.6931471805599453


def exponentials(rng: np.random.Generator, count: int) -> Floats:
    """Draw `count` standard exponential numbers, from generators that `rng` seeds."""
    out = np.empty((-(-count // _N_GENERATORS), _N_GENERATORS))
    _fill(rng.integers(0, 2**64, (3, _N_GENERATORS), np.uint64), out)
    return out.ravel()[:count]


@compiled
def _fill(states: NDArray[np.uint64], out: Floats) -> None:
    a, b, c = states[0], states[1], states[2]
    for counter in range(len(out)):
        row = out[counter]
        words = row.view(np.uint64)
        for one in range(len(row)):
            word = a[one] + b[one] + np.uint64(counter)
            a[one] = b[one] ^ (b[one] >> np.uint64(11))
            b[one] = c[one] + (c[one] << np.uint64(3))
            c[one] = ((c[one] << np.uint64(24)) | (c[one] >> np.uint64(40))) + word
            words[one] = _ONE | (word >> np.uint64(12))
        for one in range(len(row)):
            row[one] = _minus_log(2.0 - row[one])


@compiled
def _minus_log(uniform: float) -> float:
    """Return -log(uniform) to 13 digits, for a number in (0, 1].

    The number is first written as 2^-k m, with m between √½ and √2.
    """
    bits = np.float64(uniform).view(np.uint64)
    halvings = (_ROOT_HALF + (np.uint64(1) << _MANTISSA_BITS) - bits) >> _MANTISSA_BITS
    m = np.uint64(bits + (halvings << _MANTISSA_BITS)).view(np.float64)
    k = np.uint64(_TWO_TO_52 | halvings).view(np.float64) - 2.0**52
    # -log m = 2 artanh s, and |s| < 0.172.
    s = (1.0 - m) / (1.0 + m)
    s2 = s * s
    s4 = s2 * s2
    low = (2 + s2 * (2 / 3)) + s4 * (2 / 5 + s2 * (2 / 7))
    high = (2 / 9 + s2 * (2 / 11)) + s4 * (2 / 13 + s2 * (2 / 15))
    return float(k * _LOG_2 + s * (low + s4 * s4 * high))
