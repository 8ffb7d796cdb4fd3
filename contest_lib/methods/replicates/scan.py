"""Groups of replicates: a moderated quasi-likelihood F test in every window.

    F = (deviance between the groups / (groups - 1)) / moderated dispersion

as edgeR and csaw do for bins (Lund et al. 2012). Nothing is resampled.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from contest_lib.data.arrays import Floats, Ints
from contest_lib.data.domain import Domain
from contest_lib.data.partition import Partition
from contest_lib.data.widths import by_width
from contest_lib.methods.replicates.blocked_deviance import BlockedDeviance, BlockedShares
from contest_lib.methods.replicates.deviance import Deviances, ReplicateDeviance
from contest_lib.methods.replicates.dispersion import Prior
from contest_lib.methods.replicates.recentring import normal_scores, null_shift, recentred
from contest_lib.multitest.evidence import Evidence
from contest_lib.scans.base import Pvalues, Scan
from contest_lib.statistics.count_models import GroupShares

_SEGMENTS_AT_ONCE = 2**15
# The scores of smaller counts are skewed, which would pass for a bias.
_MIN_EXPECTED = 5


@dataclass(frozen=True, eq=False)
class ReplicateScan(Scan):
    """Each replicate is a trial of its group."""

    can_resample = False

    model: GroupShares
    # Whether the depths are medians, which assume that most windows hold no signal.
    has_median_depths: bool

    def run(self, workers: int) -> Evidence:
        partitions = [self.data.partition(window) for window in self.method.windows]
        # F, its p-value, the dispersion, and the first group's excess.
        found, centred = np.empty((4, sum(map(len, partitions)))), []
        for segments, own in zip(partitions, by_width(found.T, partitions), strict=True):
            disjoint = _disjoint_windows(segments, self.data.domain)
            first, stop = segments.first[disjoint], segments.stop[disjoint]
            deviance = self._deviance(first, stop)
            fitted = deviance.of(first, stop)
            prior = Prior.fit(fitted.within, fitted.df, fitted.total)
            if isinstance(deviance, BlockedDeviance):
                prior = prior.refined(fitted.within, fitted.df, fitted.total)
            for rows in _strips(segments):
                strip = deviance.of(segments.first[rows], segments.stop[rows])
                poisson = deviance.poisson_dispersion(strip.total)
                own.T[:, rows] = *self._f_test(strip, prior, poisson), strip.excess
            is_large = fitted.total * self.model.shares.min() >= _MIN_EXPECTED
            centred.append(self._centred(own[:, 1], own[:, 3], disjoint[is_large]))
        evidence = self._evidence(partitions, Pvalues(found[0], found[1], None, found[2]))
        return replace(evidence, centred_pvalue=np.concatenate(centred, out=found[3]))

    @property
    def analytic(self) -> str:
        return "p-values from a moderated F distribution"

    def _centred(self, pvalue: Floats, excess: Floats, disjoint: Ints) -> Floats:
        """One width's p-values, corrected for the bias that the `disjoint` windows show."""
        if not (self.has_median_depths and self.model.directed):
            return pvalue
        side = self.method.alternative
        shift = null_shift(normal_scores(pvalue[disjoint], excess[disjoint], side))
        if not shift:
            return pvalue
        # The shift could be a faint signal instead, so it may only raise a p-value.
        return np.maximum(pvalue, recentred(normal_scores(pvalue, excess, side), shift, side))

    def _deviance(self, first: Ints, stop: Ints) -> BlockedDeviance | ReplicateDeviance:
        """For windows as wide as these disjoint ones."""
        if isinstance(self.model, BlockedShares):
            return self.model.deviance.fitted_to(first, stop)
        return self._unblocked

    @cached_property
    def _unblocked(self) -> ReplicateDeviance:
        return ReplicateDeviance(self.data, self.model.depths)

    def _f_test(
        self, found: Deviances, prior: Prior, poisson: Floats | float
    ) -> tuple[Floats, Floats, Floats]:
        """F, its p-value, and the dispersion over `poisson`. One side reads ±√F as Student's t."""
        if isinstance(self.model, BlockedShares):
            usual = prior.scale(found.total)
        else:
            usual = prior.extrapolated(found.within, found.df, found.total, len(self.model.depths))
        dispersion, df = prior.moderate(found.within, found.df, usual, poisson)
        n_effects, alternative = len(self.data.n_trials) - 1, self.method.alternative
        statistic = found.between / n_effects / dispersion
        pvalue = special.fdtrc(n_effects, df, statistic)
        if alternative != "two-sided":
            agrees = found.excess > 0 if alternative == "greater" else found.excess < 0
            pvalue = np.where(agrees, pvalue / 2, 1 - pvalue / 2)
        pvalue = np.where(found.total > 0, np.maximum(pvalue, np.finfo(float).tiny), 1.0)
        return statistic, np.asarray(pvalue, np.float64), dispersion / poisson


def _disjoint_windows(segments: Partition, domain: Domain) -> Ints:
    """The indices of the segments that hold a grid of centres one window apart."""
    window = segments.window
    origins = domain.start + window / 2 + domain.tolerance(window)
    holds = np.empty(len(segments), np.bool_)
    for rows in _strips(segments):
        origin = origins[segments.piece[rows]]
        before, after = segments.start[rows] - origin, segments.end[rows] - origin
        holds[rows] = np.ceil(after / window) > np.ceil(before / window)
    return np.flatnonzero(holds)


def _strips(segments: Partition) -> list[slice]:
    starts = range(0, len(segments), _SEGMENTS_AT_ONCE)
    return [slice(start, start + _SEGMENTS_AT_ONCE) for start in starts]
