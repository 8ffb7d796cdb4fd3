"""Which of many units hold a signal, and how many resamples each needs for that.

Benjamini and Hochberg's procedure selects R of the m units. Reporting their regions at the level
αR/m bounds the expected share of them that show a false one (Benjamini and Bogomolov 2014).

Selection needs p-values near αR/m, but only of the few units that have them. So units are tested
with ever more resamples, and one is settled once 20 match it, as in Besag and Clifford (1991). A
p-value that stops there exceeds every p-value that goes on, so it stays valid.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy

from contest_lib.data.arrays import Bools, Floats
from contest_lib.multitest.fwer import DEFAULT_RESAMPLES

_FIRST_RESAMPLES = 199
_GROWTH = 4
_MATCHES_TO_SETTLE = 20
# The level is resolved once this many of the possible p-values reach it.
_STEPS_BELOW_LEVEL = 2


@dataclass(frozen=True, eq=False)
class Selection:
    adjusted: Floats
    selected: Bools
    # The level at which the selected units' regions are reported.
    level: float

    @classmethod
    def of(cls, pvalues: Floats, alpha: float) -> "Selection":
        """Select units by Benjamini and Hochberg. A unit whose p-value is NaN counts, but fails."""
        tested = ~np.isnan(pvalues)
        adjusted = scipy.stats.false_discovery_control(np.where(tested, pvalues, 1.0))
        # A p-value of k/(B + 1) can equal its threshold but for rounding.
        adjusted = np.where(np.isclose(adjusted, alpha, rtol=1e-12, atol=0), alpha, adjusted)
        selected = tested & (adjusted <= alpha)
        level = alpha * max(int(selected.sum()), 1) / len(pvalues)
        level = max(level, pvalues[selected].max(initial=0))
        return cls(np.where(tested, adjusted, np.nan), selected, float(level))


def stages(most: int | None) -> Iterator[int]:
    """Yield the number of resamples for each round of testing, up to `most` if it is given."""
    count = _FIRST_RESAMPLES
    while most is None or count < most:
        yield count
        count = max(_GROWTH * (count + 1) - 1, DEFAULT_RESAMPLES)
    yield most


def is_settled(pvalue: float, n_resamples: int) -> bool:
    """Return whether so many resamples match a unit's data that more would not select it."""
    return round(pvalue * (n_resamples + 1)) > _MATCHES_TO_SETTLE


def is_resolved(level: float, n_resamples: int) -> bool:
    """Return whether this many resamples give p-values fine enough for the level."""
    return n_resamples >= DEFAULT_RESAMPLES and level * (n_resamples + 1) >= _STEPS_BELOW_LEVEL
