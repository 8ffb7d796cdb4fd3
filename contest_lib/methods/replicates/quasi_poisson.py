"""The default model of replicates: a dispersion that is shrunk towards a trend (Smyth 2004).

A window's dispersion s² on d degrees of freedom is taken to be σ² χ²_d / d, where σ² has a scaled
inverse chi-square prior with d₀ degrees of freedom about s₀². The moderated dispersion

    (d₀ s₀² + d s²) / (d₀ + d)

then has d₀ + d of them. log s₀² is a smooth function of the window's log total. Far above the
totals of the fit, s₀² - 1 grows in proportion to the total, as for negative binomial counts.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import scipy
from numpy.polynomial import Polynomial
from scipy import special

from contest_lib.data.arrays import Floats, Ints
from contest_lib.data.partition import Partition
from contest_lib.methods.replicates.blocked_deviance import BlockedDeviance, BlockedShares
from contest_lib.methods.replicates.deviance import ReplicateDeviance
from contest_lib.methods.replicates.scan import Moderated, NoiseModel, ReplicateScan

_WINDOWS_PER_COEFFICIENT = 30
_HIGHEST_DEGREE = 2
# Small counts can agree exactly, and log 0 would swamp the fit. So a deviance is raised to at least
# this quantile of χ²_d.
_MIN_QUANTILE = 0.002
# Totals beyond these quantiles are too few to bend the trend.
_TRIMMED_SHARE = 0.02
# Up to this multiple of the highest of those totals the trend is flat. From its square on, the
# growth is proportional, and between the two it catches up.
_FLAT_UP_TO = 2
# Poisson counts with a mean below this have s² above 1 too. So a trend fitted to them grows only as
# far as the window's own s² bears out.
_MIN_MEAN_COUNT = 5
# The likelihood may move a coefficient of the trend this far from its estimate by moments.
_MAX_MOVE = 3


@dataclass(frozen=True)
class Prior:
    """The prior of σ².

    Attributes
    ----------
    trend
        log s₀² as a function of a window's log total.
    log_totals
        The range of log totals outside which the trend is flat.
    df
        d₀.
    """

    trend: Polynomial
    log_totals: tuple[float, float]
    df: float

    @classmethod
    def fit(cls, deviance: Floats, df: Floats, total: Floats) -> Self:
        """Match the moments of log s², given the residual deviances of disjoint windows."""
        deviance, total, df = (one[df > 0] for one in (deviance, total, df))
        if len(df) < 2:
            return cls(Polynomial([0.0]), (0.0, 0.0), 0.0)
        floor = special.chdtri(df, 1 - _MIN_QUANTILE)
        logs = np.log(np.maximum(deviance, floor) / df) - _mean_log(df)
        low, high = np.quantile(np.log(total), [_TRIMMED_SHARE, 1 - _TRIMMED_SHARE])
        log_total = np.clip(np.log(total), low, high)
        n_distinct = len(np.unique(log_total))
        degree = min(len(logs) // _WINDOWS_PER_COEFFICIENT, n_distinct - 1, _HIGHEST_DEGREE)
        trend = Polynomial.fit(log_total, logs, degree, domain=[low, high + 1])
        variance = ((logs - trend(log_total)) ** 2).sum() / (len(logs) - degree - 1)
        excess = variance - _variance_of_log(df).mean()
        # The trend is itself an estimate, on no more than the windows' own degrees of freedom.
        uncertain = (degree + 1) * variance / len(logs)
        prior = _df_for_variance(max(excess, 0) + uncertain, max_df=float(df.sum()))
        return cls(trend + float(_mean_log(prior)), (low, high), prior)

    def refined(self, deviance: Floats, df: Floats, total: Floats) -> Self:
        """Return the maximum-likelihood prior of the same windows, searching from this one.

        On one or two degrees of freedom, as with few pairs, the moments of log s² are mostly noise.
        """
        deviance, total, df = (one[df > 0] for one in (deviance, total, df))
        if not self.df or not deviance.any():
            return self
        log_total, max_df = np.clip(np.log(total), *self.log_totals), float(df.sum())
        offset, scale = self.trend.mapparms()
        powers = np.vander(offset + scale * log_total, len(self.trend.coef), increasing=True)

        def loss(parameters: Floats) -> float:
            """Return minus the log-likelihood of s²/s₀², given 1/d₀ and then the trend."""
            prior = 1 / parameters[0]
            scaled = prior * np.exp(powers @ parameters[1:])
            terms = df * np.log(scaled) + (df + prior) * np.log1p(deviance / scaled)
            return float((terms / 2 + special.betaln(df / 2, prior / 2)).mean())

        start = np.append(np.clip(1 / self.df, 1 / max_df, 1), self.trend.coef)
        bounds = [(1 / max_df, 1), *((one - _MAX_MOVE, one + _MAX_MOVE) for one in start[1:])]
        best = scipy.optimize.minimize(loss, start, bounds=bounds).x
        # The trend's error, and half a standard error of the spread of log σ², widen the prior.
        uncertain = 2 * len(self.trend.coef) / max_df + _spread_error(df) / 2
        prior = _df_for_variance(float(_variance_of_log(1 / best[0])) + uncertain, max_df)
        return replace(self, trend=Polynomial(best[1:], self.trend.domain), df=prior)

    def scale(self, total: Floats) -> Floats:
        """Return s₀² for windows with these totals. It is flat beyond the totals of the fit."""
        log_total = np.clip(np.log(np.maximum(total, 1)), *self.log_totals)
        return np.asarray(np.exp(self.trend(log_total)))

    def extrapolated(
        self, deviance: Floats, df: Floats, total: Floats, n_replicates: int
    ) -> Floats:
        """Return s₀², which grows with the total far above the totals of the fit.

        That suits a deviance that assumes Poisson counts. The arrays have shape (windows,).
        """
        flat, highest = self.scale(total), np.exp(self.log_totals[1])
        beyond = total / highest
        factor = np.maximum(np.minimum((beyond / _FLAT_UP_TO) ** 2, beyond), 1)
        growth = np.maximum(flat - 1, 0) * (factor - 1)
        if highest < _MIN_MEAN_COUNT * n_replicates:
            growth = np.clip(deviance / np.maximum(df, 1) - flat, 0, growth)
        return np.asarray(flat + growth)

    def moderate(
        self, deviance: Floats, df: Floats, scale: Floats, poisson: Floats | float
    ) -> tuple[Floats, Floats]:
        """Return each window's moderated dispersion, and its degrees of freedom.

        `scale` is s₀², and `poisson` is the dispersion of Poisson counts, which is the lowest.
        """
        total_df = np.maximum(df + self.df, 1e-9)
        return np.maximum((self.df * scale + deviance) / total_df, poisson), total_df


@dataclass(frozen=True, eq=False)
class QuasiPoissonNoise(NoiseModel):
    """The deviance and the prior of σ² for the windows of one width."""

    deviance: BlockedDeviance | ReplicateDeviance
    prior: Prior
    n_replicates: int

    def moderated(self, first: Ints, stop: Ints) -> Moderated:
        found, prior = self.deviance.deviances(first, stop), self.prior
        if isinstance(self.deviance, BlockedDeviance):
            scale = prior.scale(found.total)
        else:
            scale = prior.extrapolated(found.within, found.df, found.total, self.n_replicates)
        poisson = self.deviance.poisson_dispersion(found.total)
        return Moderated(found, *prior.moderate(found.within, found.df, scale, poisson), poisson)


@dataclass(frozen=True, eq=False)
class QuasiPoissonScan(ReplicateScan):
    """A scan by the default model."""

    def fit_noise(self, segments: Partition, disjoint: Ints) -> NoiseModel:
        first, stop = segments.first[disjoint], segments.stop[disjoint]
        deviance: BlockedDeviance | ReplicateDeviance
        if isinstance(self.model, BlockedShares):
            deviance = self.model.deviance.fitted_to(first, stop)
        else:
            deviance = self._unblocked
        fitted = deviance.deviances(first, stop)
        prior = Prior.fit(fitted.within, fitted.df, fitted.total)
        if isinstance(deviance, BlockedDeviance):
            prior = prior.refined(fitted.within, fitted.df, fitted.total)
        return QuasiPoissonNoise(deviance, prior, len(self.model.depths))

    @cached_property
    def _unblocked(self) -> ReplicateDeviance:
        return ReplicateDeviance(self.data, self.model.depths)


def _spread_error(df: Floats) -> float:
    """Return the standard error of the estimated variance of log σ², if its true value is 0."""
    return float(np.sqrt(8 / (df * (df + 2)).sum()))


def _mean_log(df: Floats | float) -> Floats:
    """Return the mean of log(χ²_d / d)."""
    return np.asarray(special.digamma(df / 2) - np.log(df / 2))


def _variance_of_log(df: Floats | float) -> Floats:
    """Return the variance of log(χ²_d / d)."""
    return np.asarray(special.polygamma(1, df / 2))


def _df_for_variance(variance: float, max_df: float) -> float:
    """Return the d, up to `max_df`, for which log(χ²_d / d) has this variance."""
    if variance <= _variance_of_log(max_df):
        return max_df
    return scipy.optimize.brentq(lambda one: float(_variance_of_log(one)) - variance, 1e-3, max_df)
