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
    """The analysis of deviance of several windows. Every array has shape (windows,).

    Attributes
    ----------
    between, within
        The deviance that the groups explain, and the residual deviance.
    df
        The degrees of freedom of `within`. A group with no event tells nothing of the dispersion,
        so its replicates are not counted (Lun and Smyth 2017).
    total
        The number of events of all replicates.
    excess
        With two groups, positive if the first is the higher and negative if the second is.
    """

    between: Floats
    within: Floats
    df: Floats
    total: Floats
    excess: Floats


def replicate_counts(data: Observations, first: Ints, stop: Ints) -> Floats:
    """Return each replicate's events in the rows `first:stop`, with shape (slices, replicates).

    It is quickest if the slices come in order.
    """
    rows = data.unrolled
    return _slide_counts(rows.trial, rows.weights(), len(data.sample_of_trial), first, stop)


class ReplicateDeviance:
    """Computes the deviances of windows. `shares` has each replicate's share of the events."""

    def __init__(self, events: Observations, shares: Floats) -> None:
        unrolled, group = events.unrolled, events.sample_of_trial.astype(np.int64)
        weight = unrolled.weights()
        group_shares = np.asarray(np.bincount(group, shares), np.float64)
        self._loop_arguments = unrolled.trial, weight, group, shares, group_shares, events.n_trials

    def deviances(self, first: Ints, stop: Ints) -> Deviances:
        """Return the deviances of the windows that hold the rows `first:stop`, best in order."""
        out = np.empty((len(Deviances._fields), len(first)))
        _slide_deviances(*self._loop_arguments, first, stop, out)
        return Deviances(*out)

    def poisson_dispersion(self, total: Floats) -> float:
        """Return the dispersion of Poisson counts, which is 1 at any total."""
        return 1.0


@compiled
def _slide_counts(
    replicate: Ints, weight: Ints | None, n_replicates: int, first: Ints, stop: Ints
) -> Floats:
    """Count each replicate's events in each slice, by updating the counts of the slice before."""
    table, counts = np.empty((len(first), n_replicates)), np.zeros(n_replicates)
    left, right = 0, 0
    for window in range(len(first)):
        if not left <= first[window] <= right <= stop[window]:
            counts[:] = 0
            left = right = first[window]
        for row in range(right, stop[window]):
            counts[replicate[row]] += 1 if weight is None else weight[row]
        for row in range(left, first[window]):
            counts[replicate[row]] -= 1 if weight is None else weight[row]
        left, right = first[window], stop[window]
        table[window] = counts
    return table


@compiled
def _slide_deviances(
    replicate: Ints,
    weight: Ints | None,
    group: Ints,
    shares: Floats,
    group_shares: Floats,
    sizes: Ints,
    first: Ints,
    stop: Ints,
    out: Floats,
) -> None:
    """Fill `out`, of shape (fields of `Deviances`, windows), for the slices `first:stop`.

    `replicate` has each row's replicate, and `weight` its number of events. `group` and `shares`
    have shape (replicates,), and `group_shares` and `sizes` have shape (groups,).
    Only counts are carried from window to window, so no rounding error builds up.
    """
    counts, terms = np.zeros(len(shares)), np.zeros(len(shares))
    group_counts, left, right = np.zeros(len(sizes)), 0, 0
    for window in range(len(first)):
        if not left <= first[window] <= right <= stop[window]:
            counts[:], terms[:], group_counts[:] = 0, 0, 0
            left = right = first[window]
        for sign, low, high in ((1, right, stop[window]), (-1, left, first[window])):
            for row in range(low, high):
                own, change = replicate[row], sign * (1 if weight is None else weight[row])
                counts[own] += change
                group_counts[group[own]] += change
                terms[own] = _term(counts[own], shares[own])
        left, right = first[window], stop[window]
        group_terms, df, total = 0.0, 0, 0.0
        for one in range(len(sizes)):
            group_terms += _term(group_counts[one], group_shares[one])
            total += group_counts[one]
            df += (group_counts[one] > 0) * (sizes[one] - 1)
        out[0, window] = 2 * max(group_terms - _term(total, 1.0), 0)
        out[1, window] = 2 * max(terms.sum() - group_terms, 0)
        out[2, window], out[3, window] = df, total
        out[4, window] = group_counts[0] - total * group_shares[0]


@compiled
def _term(count: float, share: float) -> float:
    """Return y log(y / s), which is 0 for a count of 0."""
    return float(count * np.log(count / share)) if count else 0.0
