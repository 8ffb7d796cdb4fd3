"""The counts of one sample: Poisson, with a rate that is gamma or log-normal."""

import numpy as np
from scipy import special

from contest_lib.data.arrays import Floats
from contest_lib.methods.estimated.overdispersion import MID_P, WindowCounts, normal_score

# A sum of log-normal cells has a heavier tail than one log-normal variable of the same variance.
_LOG_VARIANCE_MARGIN = 1.1
# Beyond this the variation is clumping, for which the negative binomial's own tail is heavy enough.
_MAX_LOG_VARIANCE = 1.0
# A log-gamma variable of this shape is as good as normal.
_MAX_SHAPE = 1e5


class NegativeBinomial:
    """The `Family` whose variance is mean × (1 + excess)."""

    def log_likelihood(self, held: WindowCounts, excess: Floats) -> float:
        count, size = held.count, held.mean / excess
        terms = special.gammaln(count + size) - special.gammaln(size)
        return float((terms + count * np.log(excess) - (count + size) * np.log1p(excess)).sum())

    def score(self, held: WindowCounts, excess: Floats) -> Floats:
        count, size, above = _mid_count(held), held.mean / excess, held.count > held.mean
        first, second = np.where(above, count, size), np.where(above, size, count + 1)
        limit = np.where(above, excess, 1) / (1 + excess)
        return normal_score(special.betainc(first, second, limit))

    def sampling_score(self, held: WindowCounts) -> Floats:
        count, mean = _mid_count(held), held.mean
        above, tail = held.count > mean, np.empty(len(count))
        tail[above] = special.gammainc(count[above], mean[above])
        tail[~above] = special.gammaincc(count[~above] + 1, mean[~above])
        return normal_score(tail)

    def heavy_tailed_score(self, held: WindowCounts, squared_cv: float) -> Floats:
        """A log-normal rate. Its lower tail is the lighter, so a deficit's score is infinite."""
        variance = min(_LOG_VARIANCE_MARGIN * np.log1p(squared_cv), _MAX_LOG_VARIANCE)
        above, scores = held.count > held.mean, np.full(len(held.count), np.inf)
        count = np.maximum(_mid_count(held)[above], 1)
        scores[above] = lognormal_score(count, held.mean[above], variance)
        return scores

    def sampling_variance(self, held: WindowCounts) -> Floats:
        return held.mean

    def residuals(self, held: WindowCounts) -> Floats:
        """Anscombe's variance-stabilising transform."""
        return np.asarray(2 * (np.sqrt(held.count + 0.375) - np.sqrt(held.mean + 0.375)))


def _mid_count(held: WindowCounts) -> Floats:
    return np.asarray(held.count + np.where(held.count > held.mean, MID_P, -MID_P))


def lognormal_score(count: Floats, mean: Floats, variance: float) -> Floats:
    """The normal score of P(Y ≥ count), for a Poisson Y whose log rate is normal.

    Y ≥ y when a gamma variable G of shape y is below the rate. log G less the log rate is
    approximated by a scaled log-gamma variable with about the same first three cumulants.
    """
    shape = np.minimum(0.5 + (count - 0.5) * (1 + (count - 0.5) * variance) ** 3, _MAX_SHAPE)
    scale = np.sqrt((_trigamma(count) + variance) / _trigamma(shape))
    distance = np.log(mean) - variance / 2 - special.digamma(count)
    limit = np.exp(np.minimum(special.digamma(shape) + distance / scale, 100))
    return normal_score(special.gammainc(shape, limit))


def _trigamma(x: Floats) -> Floats:
    """The variance of the log of a gamma variable, to within 5% from x = 1, and fast."""
    return 1 / (x - 0.5 + 1 / (12 * x))
