"""The negative binomial model of replicates, for any design.

In each window, log μ = log depth + blocks + covariates + group, and a count has the variance
σ²(μ + φμ²). φ is common to the windows of a width, and is estimated by Cox and Reid's adjusted
likelihood (McCarthy, Chen and Smyth 2012). σ² is the window's own, and has a scaled inverse
chi-square prior with d₀ degrees of freedom about s₀². So a residual deviance D on d degrees of
freedom has D / (d s₀²) distributed as F(d, d₀), and the prior is fitted by that likelihood.

A hot spot is a place where every group has far more events than usual. Hot spots are few, and need
not vary as the rest of the domain does, so the windows that touch one get a prior of their own.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import scipy
from scipy import special

from contest_lib.data.arrays import Bools, Floats, Ints
from contest_lib.data.observations import Observations
from contest_lib.data.partition import Partition
from contest_lib.methods.replicates import glm
from contest_lib.methods.replicates.design import indicators
from contest_lib.methods.replicates.deviance import Deviances, replicate_counts
from contest_lib.methods.replicates.scan import Moderated, NoiseModel, ReplicateScan, spaced_windows

_LOG_PHI_RANGE = (-16.0, 3.0)
# Of each doubling of the windows' totals, at most so many windows are used. That bounds the time,
# and keeps the many nearly empty windows of a genome from outweighing its peaks.
_WINDOWS_FOR_PHI, _WINDOWS_FOR_PRIOR = 300, 2000
# In a hot spot every group has more than this multiple of the median count, and more than this
# many events a replicate.
_HOT_MULTIPLE, _HOT_COUNT = 4, 5
# A window's dispersion is at least its own estimate over this, so that one outlying replicate is
# not shrunk into a difference of the groups.
_MAX_SHRINKAGE = 3

# The likelihood is maximised at these values of 1/d₀, and interpolated between them.
_INVERSE_DFS = np.array([0.001, 0.01, 0.02, 0.035, 0.05, 0.075, 0.1, 0.14, 0.2, 0.28, 0.4, 0.6, 1])
_FINE_INVERSE_DFS = np.linspace(0.001, 1, 1000)
# Too large a d₀ gives false alarms, so the smallest within this of the best log-likelihood is
# taken. The value was chosen on simulations, as were the next two.
_LOG_LIKELIHOOD_MARGIN = 0.03
# A prior that is learnt from n disjoint windows has (this / n)² added to its 1/d₀, though that
# takes d₀ no lower than the next value.
_FEW_WINDOWS, _DF_OF_FEW_WINDOWS = 4, 2
# If φ is right, log s₀² is 0 at every total. These normal precisions pull the trend's intercept
# and slope towards that.
_TREND_PRECISION = np.diag([0.5, 100.0])
_MAX_ITERATIONS, _TOLERANCE, _LONGEST_STEP = 50, 1e-3, 1.5


@dataclass(frozen=True, eq=False)
class Regression:
    """The data and the design of the log-linear model.

    Attributes
    ----------
    depths
        Shape (replicates,): each replicate's share of the events where there is no signal.
    nuisance
        Shape (replicates, columns): the null model's design matrix, with the intercept first.
    """

    data: Observations
    depths: Floats
    nuisance: Floats

    @cached_property
    def design(self) -> Floats:
        """Return the full design matrix, which ends with a column for each group but the first."""
        return np.hstack([self.nuisance, indicators(self.data.sample_of_trial.astype(np.int64))])

    @cached_property
    def offsets(self) -> Floats:
        """Return the logarithms of the depths."""
        return np.log(self.depths)

    def deviances(self, counts: Floats, phi: float) -> Deviances:
        """Fit both models to counts of shape (windows, replicates), and return the deviances."""
        full = glm.fit(counts, self.offsets, self.design, phi)
        null = glm.fit(counts, self.offsets, self.nuisance, phi)
        between = np.maximum(null.deviance - full.deviance, 0)
        excess = -full.coefficients[:, -1]
        return Deviances(between, full.deviance, full.df, counts.sum(axis=1), excess)

    def common_dispersion(self, counts: Floats) -> float:
        """Return the φ that maximises Cox and Reid's adjusted likelihood of these windows."""
        design = self.design
        # An infinite coefficient makes the information singular. With the ridge it adds a constant.
        ridge = 1e-8 * np.eye(design.shape[1])
        values, repeats = np.unique(counts, return_counts=True)

        def loss(log_phi: float) -> float:
            phi = float(np.exp(log_phi))
            fitted = glm.fit(counts, self.offsets, design, phi)
            saturated = special.gammaln(values + 1 / phi) - special.gammaln(1 / phi)
            saturated += values * log_phi - (values + 1 / phi) * np.log1p(phi * values)
            mean = np.exp(self.offsets + fitted.coefficients @ design.T)
            weight = mean / (1 + phi * mean) * (mean >= glm.ZERO_MEAN)
            _, log_det = np.linalg.slogdet((weight[:, None, :] * design.T) @ design + ridge)
            return float((fitted.deviance + log_det).sum() / 2 - repeats @ saturated)

        if not len(counts):
            return 0.0
        best = scipy.optimize.minimize_scalar(
            loss, bounds=_LOG_PHI_RANGE, method="bounded", options={"xatol": 0.05}
        )
        return float(np.exp(best.x))


@dataclass(frozen=True)
class LikelihoodPrior:
    """The prior of σ², with log s₀² linear in log(1 + total) over the totals of its fit.

    Attributes
    ----------
    df
        d₀.
    log_totals, log_scales
        The lowest and the highest log(1 + total), and log s₀² at each of them.
    """

    df: float = _DF_OF_FEW_WINDOWS
    log_totals: tuple[float, float] = (0.0, 0.0)
    log_scales: tuple[float, float] = (0.0, 0.0)

    @classmethod
    def fit(cls, deviance: Floats, df: Floats, total: Floats, weight: float = 1.0) -> Self:
        """Fit the prior to windows' residual deviances. `weight` is below 1 if they overlap."""
        deviance, total, df = (one[df > 0] for one in (deviance, total, df))
        if not len(df):
            return cls()
        log_total = np.log1p(total)
        predictors = np.column_stack([np.ones(len(df)), log_total - log_total.mean()])
        trends, likelihood = _profile_likelihood(deviance, df, predictors, weight)
        curve = scipy.interpolate.CubicSpline(_INVERSE_DFS, likelihood)(_FINE_INVERSE_DFS)
        inverse_df = _FINE_INVERSE_DFS[curve >= curve.max() - _LOG_LIKELIHOOD_MARGIN].max()
        trend = [np.interp(inverse_df, _INVERSE_DFS, column) for column in trends.T]
        widened = inverse_df + (_FEW_WINDOWS / (weight * len(df))) ** 2
        inverse_df = max(inverse_df, min(widened, 1 / _DF_OF_FEW_WINDOWS))
        ends = [log_total.argmin(), log_total.argmax()]
        return cls(1 / inverse_df, tuple(log_total[ends]), tuple(predictors[ends] @ trend))

    def scale(self, total: Floats) -> Floats:
        """Return s₀² for windows with these totals."""
        return np.asarray(np.exp(np.interp(np.log1p(total), self.log_totals, self.log_scales)))


@dataclass(frozen=True, eq=False)
class NegativeBinomialNoise(NoiseModel):
    """The dispersion φ and the priors of σ² for the windows of one width.

    Attributes
    ----------
    hot_spots
        Shape (2, hot spots): the rows `first:stop` of each window that is a hot spot, ascending.
    disjoint
        Shape (2, windows): the rows of disjoint windows, on which the fit can be checked.
    """

    regression: Regression
    window: float
    phi: float
    prior: LikelihoodPrior
    hot_prior: LikelihoodPrior
    hot_spots: Ints
    disjoint: Ints

    @classmethod
    def fit(cls, regression: Regression, segments: Partition) -> Self:
        """Learn the noise from windows that overlap by half, which tell more than disjoint ones."""
        data, rows = regression.data, np.array([segments.first, segments.stop])
        disjoint, spaced = (rows[:, spaced_windows(segments, data.domain, n)] for n in (1, 2))
        weight = disjoint.shape[1] / max(spaced.shape[1], 1)
        by_group = data.counts(*spaced)
        spaced, by_group = spaced[:, by_group.any(axis=1)], by_group[by_group.any(axis=1)]
        total = by_group.sum(axis=1)

        def thinned(chosen: Bools, at_most: int) -> Floats:
            first, stop = spaced[:, chosen][:, _thinned(total[chosen], at_most)]
            return replicate_counts(data, first, stop)

        phi = regression.common_dispersion(thinned(total > 0, _WINDOWS_FOR_PHI))
        hot_spots = spaced[:, _is_hot_spot(by_group, regression)]
        is_hot, priors = _touches(hot_spots, *spaced), []
        for chosen in (~is_hot, is_hot):
            counts = thinned(chosen, _WINDOWS_FOR_PRIOR)
            _, deviance, df = glm.fit(counts, regression.offsets, regression.design, phi)
            priors.append(LikelihoodPrior.fit(deviance, df, counts.sum(axis=1), weight))
        return cls(regression, segments.window, phi, priors[0], priors[1], hot_spots, disjoint)

    def moderated(self, first: Ints, stop: Ints) -> Moderated:
        counts = replicate_counts(self.regression.data, first, stop)
        found = self.regression.deviances(counts, self.phi)
        scale, is_hot = self.prior.scale(found.total), _touches(self.hot_spots, first, stop)
        # A hot spot is never taken to be steadier than the rest of the domain.
        scale[is_hot] = np.maximum(scale[is_hot], self.hot_prior.scale(found.total[is_hot]))
        prior_df = np.where(is_hot, min(self.prior.df, self.hot_prior.df), self.prior.df)
        df = prior_df + found.df
        poisson = 1 / (1 + self.phi * found.total / counts.shape[1])
        lowest = np.maximum(poisson, found.within / np.maximum(found.df, 1) / _MAX_SHRINKAGE)
        dispersion = np.maximum((prior_df * scale + found.within) / df, lowest)
        return Moderated(found, dispersion, df, poisson)


@dataclass(frozen=True, eq=False)
class NegativeBinomialScan(ReplicateScan):
    """A scan by the negative binomial model."""

    # The noise of the narrowest width is fitted first, since the fold changes and checks use it.
    narrowest: NegativeBinomialNoise

    def fit_noise(self, segments: Partition, disjoint: Ints) -> NoiseModel:
        if segments.window == self.narrowest.window:
            return self.narrowest
        return NegativeBinomialNoise.fit(self.narrowest.regression, segments)

    @property
    def analytic(self) -> str:
        return "p-values from a negative binomial model's moderated F distribution"


def _profile_likelihood(
    deviance: Floats, df: Floats, predictors: Floats, weight: float
) -> tuple[Floats, Floats]:
    """Maximise the penalised likelihood over the trend, by Newton's method, for each d₀.

    `predictors` has shape (windows, 2). Returns the trends' coefficients, of shape (d₀, 2), and the
    log-likelihoods, of shape (d₀,).
    """
    prior_df, trends = 1 / _INVERSE_DFS[:, None], np.zeros((len(_INVERSE_DFS), 2))
    for _ in range(_MAX_ITERATIONS):
        share = deviance / (prior_df * np.exp(trends @ predictors.T) + deviance)
        score = weight / 2 * ((df + prior_df) * share - df) @ predictors - trends @ _TREND_PRECISION
        curvature = weight / 2 * (df + prior_df) * share * (1 - share)
        information = (curvature[:, None, :] * predictors.T) @ predictors + _TREND_PRECISION
        step = np.linalg.solve(information, score[..., None])[..., 0]
        longest = np.abs(step) @ np.abs(predictors).max(axis=0)
        trends += step * (_LONGEST_STEP / np.maximum(longest, _LONGEST_STEP))[:, None]
        if longest.max() < _TOLERANCE:
            break
    scaled = prior_df * np.exp(trends @ predictors.T)
    terms = df * np.log(scaled) + (df + prior_df) * np.log1p(deviance / scaled)
    values, repeats = np.unique(df, return_counts=True)
    loss = terms.sum(axis=1) / 2 + special.betaln(values / 2, prior_df / 2) @ repeats
    return trends, -weight * loss - (trends @ _TREND_PRECISION * trends).sum(axis=1) / 2


def _is_hot_spot(by_group: Ints, regression: Regression) -> Bools:
    """Return which windows are hot spots, given their counts, of shape (windows, groups)."""
    if not len(by_group):
        return np.zeros(0, np.bool_)
    shares = np.bincount(regression.data.sample_of_trial, regression.depths)
    usual = np.median(by_group.sum(axis=1))
    threshold = max(_HOT_MULTIPLE * usual, _HOT_COUNT * len(regression.depths))
    return np.asarray((by_group / shares).min(axis=1) > threshold)


def _touches(others: Ints, first: Ints, stop: Ints) -> Bools:
    """Return whether each slice `first:stop` shares a row with any of the ascending `others`."""
    return np.searchsorted(others[0], stop) > np.searchsorted(others[1], first, side="right")


def _thinned(total: Ints, at_most: int) -> Bools:
    """Choose at most so many evenly spaced windows from each doubling of their positive totals."""
    doubling, is_chosen = np.log2(total).astype(np.int64), np.zeros(len(total), np.bool_)
    for level in np.unique(doubling):
        own = np.flatnonzero(doubling == level)
        is_chosen[own[:: -(-len(own) // at_most)]] = True
    return is_chosen
