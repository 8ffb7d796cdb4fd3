"""The multinomial deviance of a window's counts, split between and within groups of replicates.

Replicate r has y_r of the window's k events and the share s_r; its group has Y_g and S_g.

    between = 2 Σ_g Y_g log(Y_g / (k S_g))        within = 2 Σ_r y_r log(y_r S_g / (Y_g s_r))
"""

from typing import NamedTuple

import numpy as np

from contest_lib.data.arrays import Floats, Ints
from contest_lib.data.observations import Observations
from contest_lib.runtime.jit import compiled


class Deviances(NamedTuple):
    """An entry for each window."""

    between: Floats
    within: Floats
    # Of `within`. A group with no event tells nothing of the dispersion (Lun and Smyth 2017).
    df: Floats
    total: Floats
    # The first group's count less its null mean.
    excess: Floats


class ReplicateDeviance:
    def __init__(self, events: Observations, shares: Floats) -> None:
        unrolled, group = events.unrolled, events.sample_of_trial.astype(np.int64)
        before = unrolled.count_before(np.ones(unrolled.n_rows, np.bool_))
        group_shares = np.asarray(np.bincount(group, shares), np.float64)
        self._given = unrolled.trial, before, group, shares, group_shares, events.n_trials

    def of(self, first: Ints, stop: Ints) -> Deviances:
        """For the slices `first:stop`. It is quickest if they come in order."""
        out = np.empty((len(Deviances._fields), len(first)))
        _slide(*self._given, first, stop, out)
        return Deviances(*out)

    def poisson_dispersion(self, total: Floats) -> float:
        return 1.0


@compiled
def _slide(
    replicate: Ints,
    before: Ints,
    group: Ints,
    shares: Floats,
    group_shares: Floats,
    sizes: Ints,
    first: Ints,
    stop: Ints,
    out: Floats,
) -> None:
    """Only counts are carried from window to window, so no rounding error builds up."""
    counts, terms = np.zeros(len(shares)), np.zeros(len(shares))
    summed, left, right = np.zeros(len(sizes)), 0, 0
    for window in range(len(first)):
        if not left <= first[window] <= right <= stop[window]:
            counts[:], terms[:], summed[:] = 0, 0, 0
            left = right = first[window]
        for sign, low, high in ((1, right, stop[window]), (-1, left, first[window])):
            for row in range(low, high):
                own, change = replicate[row], sign * (before[row + 1] - before[row])
                counts[own] += change
                summed[group[own]] += change
                terms[own] = _term(counts[own], shares[own])
        left, right = first[window], stop[window]
        of_groups, df, total = 0.0, 0, float(before[right] - before[left])
        for one in range(len(sizes)):
            of_groups += _term(summed[one], group_shares[one])
            df += (summed[one] > 0) * (sizes[one] - 1)
        out[0, window] = 2 * max(of_groups - _term(total, 1.0), 0)
        out[1, window] = 2 * max(terms.sum() - of_groups, 0)
        out[2, window], out[3, window] = df, total
        out[4, window] = summed[0] - total * group_shares[0]


@compiled
def _term(count: float, share: float) -> float:
    return float(count * np.log(count / share)) if count else 0.0
