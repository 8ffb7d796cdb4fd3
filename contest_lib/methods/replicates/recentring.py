"""Correct the normal scores of a comparison for a bias in its estimated depths.

A median is moved by signal that lies mostly on one side. Every window with no signal then leans
the other way, by a fraction of a standard error, which multiplies the far tail. The bulk of the
scores shows by how much, as in an empirical null (Efron 2004).
"""

import numpy as np
from scipy import special

from contest_lib.data.arrays import Floats
from contest_lib.statistics.base import Alternative
from contest_lib.statistics.tails import from_tails

_MIN_WINDOWS = 20
_BULK_HALF_WIDTH = 2.0
_ROUNDS = 10
# A shift is ignored unless it exceeds this many of its own standard errors, and this many of a
# window's.
_MIN_STANDARD_ERRORS, _MIN_SHIFT = 2.5, 0.15


def normal_scores(pvalue: Floats, excess: Floats, alternative: Alternative) -> Floats:
    """Return the normal score that has each p-value. It is positive for an excess."""
    if alternative == "two-sided":
        return np.asarray(-np.sign(excess) * special.ndtri(pvalue / 2))
    return np.asarray(special.ndtri(pvalue) * (-1 if alternative == "greater" else 1))


def null_shift(scores: Floats) -> float:
    """Return the centre of the bulk of disjoint windows' scores, or 0 if the centre is near 0."""
    if len(scores) < _MIN_WINDOWS:
        return 0.0
    centre = float(np.median(scores))
    for _ in range(_ROUNDS):
        bulk = scores[np.abs(scores - centre) <= _BULK_HALF_WIDTH]
        if len(bulk) < len(scores) / 2:
            return 0.0
        centre = float(bulk.mean())
    return centre * (abs(centre) > max(_MIN_STANDARD_ERRORS / np.sqrt(len(scores)), _MIN_SHIFT))


def recentred(scores: Floats, shift: float, alternative: Alternative) -> Floats:
    """Return the p-values of the scores after the shift is subtracted."""
    return from_tails(special.ndtr(shift - scores), special.ndtr(scores - shift), alternative)
