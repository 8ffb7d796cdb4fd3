"""The multinomial deviance of a window's counts, split between and within groups of replicates.

Replicate r has y_r of the window's k events and the share s_r; its group has Y_g and S_g.

    between = 2 Σ_g Y_g log(Y_g / (k S_g))        within = 2 Σ_r y_r log(y_r S_g / (Y_g s_r))
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from contest_lib.core.arrays import Floats, Ints
from contest_lib.core.domain import Events


@dataclass(frozen=True, eq=False)
class Deviances:
    """An entry for each window."""

    between: Floats
    within: Floats
    # Of `within`. A group with no event tells nothing of the dispersion (Lun and Smyth 2017).
    freedom: Floats
    total: Floats
    # The first group's count less its null mean.
    lead: Floats

    @classmethod
    def of(cls, events: Events, shares: Floats, first: Ints, stop: Ints) -> Self:
        """For the slices `first:stop`. One replicate's counts are held at a time."""
        unrolled = events.unrolled
        of_replicates, of_groups, freedom, total, lead = np.zeros((5, len(first)))
        group_shares = np.bincount(events.sample_of_trial, shares)
        for group, group_share in enumerate(group_shares):
            summed = np.zeros(len(first))
            for replicate in np.flatnonzero(events.sample_of_trial == group):
                before = unrolled.count_before(unrolled.trial == replicate)
                count = before[stop] - before[first]
                of_replicates += special.xlogy(count, count / shares[replicate])
                summed += count
            of_groups += special.xlogy(summed, summed / group_share)
            freedom += (summed > 0) * (events.n_trials[group] - 1)
            total += summed
            lead = summed if group == 0 else lead
        between = 2 * np.maximum(of_groups - special.xlogy(total, total), 0)
        within = 2 * np.maximum(of_replicates - of_groups, 0)
        return cls(between, within, freedom, total, lead - total * group_shares[0])
