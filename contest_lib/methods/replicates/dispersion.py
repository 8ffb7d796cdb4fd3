"""How much replicates vary beyond Poisson noise, shrunk towards a trend (Smyth 2004).

A window's dispersion s² on d degrees of freedom is taken to be σ² χ²_d / d, where σ² has a scaled
inverse chi-square prior with d₀ degrees of freedom about s₀². The moderated dispersion

    (d₀ s₀² + d s²) / (d₀ + d)

then has d₀ + d of them. log s₀² is a smooth function of the window's log total. Far above the
totals of the fit, s₀² - 1 grows in proportion to the total, as for negative binomial counts.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import scipy
from numpy.polynomial import Polynomial
from scipy import special

from contest_lib.data.arrays import Floats

_WINDOWS_PER_COEFFICIENT = 30
_HIGHEST_DEGREE = 2
# Small counts can agree exactly, and log 0 would swamp the fit. This is a quantile of χ²_d.
_MIN_QUANTILE = 0.002
# Totals beyond these quantiles are too few to bend the trend.
_TRIMMED = 0.02
# Up to this multiple of the highest of those totals the trend is flat. From its square on, the
# growth is proportional, and between the two it catches up.
_FLAT_UP_TO = 2
# Smaller Poisson counts have s² above 1 too. So a trend fitted to them grows only as far as the
# window's own s² bears out.
_MIN_MEAN_COUNT = 5
# How far the likelihood may move a coefficient of the trend from its estimate by moments.
_REACH = 3


@dataclass(frozen=True)
class Prior:
    trend: Polynomial
    log_totals: tuple[float, float]
    df: float

    @classmethod
    def fit(cls, deviance: Floats, df: Floats, total: Floats) -> Self:
        """Match the moments of log s², given the residual deviances of disjoint windows."""
        deviance, total, df = (one[df > 0] for one in (deviance, total, df))
        if len(df) < 2:
            return cls(Polynomial([0.0]), (0.0, 0.0), 0.0)
        least = special.chdtri(df, 1 - _MIN_QUANTILE)
        logs = np.log(np.maximum(deviance, least) / df) - _mean_log(df)
        low, high = np.quantile(np.log(total), [_TRIMMED, 1 - _TRIMMED])
        size = np.clip(np.log(total), low, high)
        n_sizes = len(np.unique(size))
        degree = min(len(logs) // _WINDOWS_PER_COEFFICIENT, n_sizes - 1, _HIGHEST_DEGREE)
        trend = Polynomial.fit(size, logs, degree, domain=[low, high + 1])
        variance = ((logs - trend(size)) ** 2).sum() / (len(logs) - degree - 1)
        excess = variance - _variance_of_log(df).mean()
        # The trend is itself an estimate, on no more than the windows' own degrees of freedom.
        uncertain = (degree + 1) * variance / len(logs)
        prior = _df_with(max(excess, 0) + uncertain, most=float(df.sum()))
        return cls(trend + float(_mean_log(prior)), (low, high), prior)

    def refined(self, deviance: Floats, df: Floats, total: Floats) -> Self:
        """The maximum-likelihood prior, searched from this one on the same windows.

        On one or two degrees of freedom, as with few pairs, the moments of log s² are mostly noise.
        """
        deviance, total, df = (one[df > 0] for one in (deviance, total, df))
        if not self.df or not deviance.any():
            return self
        size, most = np.clip(np.log(total), *self.log_totals), float(df.sum())
        offset, scale = self.trend.mapparms()
        powers = np.vander(offset + scale * size, len(self.trend.coef), increasing=True)

        def loss(parameters: Floats) -> float:
            """Minus the log-likelihood of s²/s₀², which is F on d and d₀ degrees of freedom."""
            prior = 1 / parameters[0]
            scaled = prior * np.exp(powers @ parameters[1:])
            terms = df * np.log(scaled) + (df + prior) * np.log1p(deviance / scaled)
            return float((terms / 2 + special.betaln(df / 2, prior / 2)).mean())

        start = np.append(np.clip(1 / self.df, 1 / most, 1), self.trend.coef)
        bounds = [(1 / most, 1), *((one - _REACH, one + _REACH) for one in start[1:])]
        best = scipy.optimize.minimize(loss, start, bounds=bounds).x
        # The trend's error, and half a standard error of the spread of log σ², widen the prior.
        uncertain = 2 * len(self.trend.coef) / most + _spread_error(df) / 2
        prior = _df_with(float(_variance_of_log(1 / best[0])) + uncertain, most)
        return replace(self, trend=Polynomial(best[1:], self.trend.domain), df=prior)

    def scale(self, total: Floats) -> Floats:
        """s₀² for windows with these totals. It is flat beyond the totals of the fit."""
        size = np.clip(np.log(np.maximum(total, 1)), *self.log_totals)
        return np.asarray(np.exp(self.trend(size)))

    def extrapolated(
        self, deviance: Floats, df: Floats, total: Floats, n_replicates: int
    ) -> Floats:
        """s₀², growing far above those totals. For a deviance that assumes Poisson counts."""
        flat, highest = self.scale(total), np.exp(self.log_totals[1])
        beyond = total / highest
        factor = np.maximum(np.minimum((beyond / _FLAT_UP_TO) ** 2, beyond), 1)
        growth = np.maximum(flat - 1, 0) * (factor - 1)
        if highest < _MIN_MEAN_COUNT * n_replicates:
            growth = np.clip(deviance / np.maximum(df, 1) - flat, 0, growth)
        return np.asarray(flat + growth)

    def moderate(
        self, deviance: Floats, df: Floats, usual: Floats, least: Floats | float
    ) -> tuple[Floats, Floats]:
        """Each window's dispersion, no lower than Poisson's `least`, and its degrees of freedom.

        `usual` is s₀².
        """
        both = np.maximum(df + self.df, 1e-9)
        return np.maximum((self.df * usual + deviance) / both, least), both


def _spread_error(df: Floats) -> float:
    """The standard error of the variance of log σ² where that is 0, from its Fisher information."""
    return float(np.sqrt(8 / (df * (df + 2)).sum()))


def _mean_log(df: Floats | float) -> Floats:
    """The mean of log(χ²_d / d)."""
    return np.asarray(special.digamma(df / 2) - np.log(df / 2))


def _variance_of_log(df: Floats | float) -> Floats:
    return np.asarray(special.polygamma(1, df / 2))


def _df_with(variance: float, most: float) -> float:
    """The d for which log(χ²_d / d) has this variance."""
    if variance <= _variance_of_log(most):
        return most
    return scipy.optimize.brentq(lambda one: float(_variance_of_log(one)) - variance, 1e-3, most)
