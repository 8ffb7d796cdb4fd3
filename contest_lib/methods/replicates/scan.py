"""Compare groups of replicates by a moderated quasi-likelihood F test in every window.

    F = (deviance between the groups / (groups - 1)) / moderated dispersion

edgeR and csaw test bins in this way (Lund et al. 2012). Nothing is resampled. The two models,
`quasi_poisson` and `negative_binomial`, differ in the deviance and in the dispersion's prior.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from contest_lib.data.arrays import Floats, Ints
from contest_lib.data.domain import Domain
from contest_lib.data.partition import Partition
from contest_lib.data.widths import by_width
from contest_lib.methods.replicates.deviance import Deviances
from contest_lib.methods.replicates.recentring import normal_scores, null_shift, recentred
from contest_lib.multitest.evidence import Evidence
from contest_lib.scans.base import Pvalues, Scan
from contest_lib.statistics.base import Alternative
from contest_lib.statistics.count_models import GroupShares
from contest_lib.statistics.tails import f_pvalue

_SEGMENTS_AT_ONCE = 2**15
# If a group expects fewer events than this in a window, the window's score is too skewed to tell
# whether the null is biased.
MIN_EXPECTED = 5


class Moderated(NamedTuple):
    """The deviances of several windows, and their moderated dispersions.

    Attributes
    ----------
    dispersion, df
        Shape (windows,): the denominator of F, and its degrees of freedom.
    poisson_dispersion
        The dispersion that Poisson counts would have, on the scale of these deviances.
    """

    deviances: Deviances
    dispersion: Floats
    df: Floats
    poisson_dispersion: Floats | float

    def f_test(self, n_groups: int, alternative: Alternative) -> tuple[Floats, Floats]:
        """Return each window's F and its p-value. One side refers ±√F to Student's t."""
        statistic = self.deviances.between / (n_groups - 1) / self.dispersion
        pvalue = f_pvalue(statistic, n_groups - 1, self.df)
        if alternative != "two-sided":
            agrees = self.deviances.excess * (1 if alternative == "greater" else -1) > 0
            pvalue = np.where(agrees, pvalue / 2, 1 - pvalue / 2)
        pvalue = np.where(self.deviances.total > 0, np.maximum(pvalue, np.finfo(float).tiny), 1.0)
        return statistic, np.asarray(pvalue, np.float64)


class NoiseModel(ABC):
    """How much the replicates vary in the windows of one width, as learnt from all of them."""

    @abstractmethod
    def moderated(self, first: Ints, stop: Ints) -> Moderated:
        """Return the deviances and dispersions of the windows that hold the rows `first:stop`."""


@dataclass(frozen=True, eq=False)
class ReplicateScan(Scan):
    """A scan of groups of replicates. In the data, each replicate is a trial of its group."""

    can_resample = False

    model: GroupShares
    # Whether the depths are medians, which assume that most windows hold no signal.
    has_median_depths: bool

    @abstractmethod
    def fit_noise(self, segments: Partition, disjoint: Ints) -> NoiseModel:
        """Learn the noise of one width. `disjoint` indexes segments that are a window apart."""

    def run(self, workers: int) -> Evidence:
        partitions = [self.data.partition(window) for window in self.method.windows]
        # The rows are F, its p-value, and the dispersion over Poisson's.
        found, centred = np.empty((3, sum(map(len, partitions)))), []
        for segments, own in zip(partitions, by_width(found.T, partitions), strict=True):
            disjoint = spaced_windows(segments, self.data.domain)
            noise, sign = self.fit_noise(segments, disjoint), np.empty(len(segments), np.int8)
            for rows in _strips(segments):
                strip = noise.moderated(segments.first[rows], segments.stop[rows])
                own.T[:2, rows] = strip.f_test(len(self.data.n_trials), self.method.alternative)
                own.T[2, rows] = strip.dispersion / strip.poisson_dispersion
                sign[rows] = np.sign(strip.deviances.excess)
            total = self.data.counts(segments.first[disjoint], segments.stop[disjoint]).sum(axis=1)
            is_large = total * self.model.shares.min() >= MIN_EXPECTED
            centred.append(self._centred(own[:, 1], sign, disjoint[is_large]))
        evidence = self._evidence(partitions, Pvalues(found[0], found[1], None, found[2]))
        # A copy of a genome's p-values would be large, and most need no correction.
        joined = centred[0] if len(centred) == 1 else np.concatenate(centred)
        return replace(evidence, centred_pvalue=joined)

    @property
    def analytic(self) -> str:
        return "p-values from a moderated F distribution"

    def _centred(self, pvalue: Floats, sign: NDArray[Any], disjoint: Ints) -> Floats:
        """Return one width's p-values, corrected for the bias that the `disjoint` windows show."""
        if not (self.has_median_depths and self.model.directed):
            return pvalue
        side = self.method.alternative
        shift = null_shift(normal_scores(pvalue[disjoint], sign[disjoint], side))
        if not shift:
            return pvalue
        # The shift could be a faint signal instead, so it may only raise a p-value.
        return np.maximum(pvalue, recentred(normal_scores(pvalue, sign, side), shift, side))


def spaced_windows(segments: Partition, domain: Domain, per_window: int = 1) -> Ints:
    """Return the indices of the segments that hold a regular grid of centres.

    The grid has `per_window` centres to a window's width, so by default its windows are disjoint.
    """
    step = segments.window / per_window
    origins = domain.start + segments.window / 2 + domain.tolerance(segments.window)
    holds = np.empty(len(segments), np.bool_)
    for rows in _strips(segments):
        origin = origins[segments.piece[rows]]
        before, after = segments.start[rows] - origin, segments.end[rows] - origin
        holds[rows] = np.ceil(after / step) > np.ceil(before / step)
    return np.flatnonzero(holds)


def _strips(segments: Partition) -> list[slice]:
    """Split the segments into runs that are short enough to bound the memory of a scan."""
    starts = range(0, len(segments), _SEGMENTS_AT_ONCE)
    return [slice(start, start + _SEGMENTS_AT_ONCE) for start in starts]
