"""Distributions of a window's count that allow for more variance than sampling gives.

A count's variance is 1 + a times its Poisson or binomial variance, and a is called the *excess*.
It is constant if events come in clumps, and grows with the mean if the rate is noisy. Both forms
are fitted by maximum likelihood, and a window is judged by the one under which it is less extreme.

A *score* is the standard normal quantile of a count's tail probability, on the side of its mean
where the count lies. So a large score is extreme, whether it is an excess or a deficit.
"""

import math
from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np
import scipy
from numpy.typing import ArrayLike
from scipy import special

from contest_lib.data.arrays import Bools, Floats, Ints
from contest_lib.runtime.jit import compiled

# Below this excess the fit is at its lower bound: the counts vary no more than by sampling.
NO_EXCESS = 0.01
_MIN_VARIANCE_RATIO = 0.25
# The tails are smooth functions of the count. A count that is moved this far from its mean gives
# about its mid-p value, which is what a formula for continuous p-values needs.
_MID_P_SHIFT = 0.4
# A sum of log-normal cells has a heavier tail than one log-normal variable of the same variance.
_LOG_VARIANCE_MARGIN = 1.1
# Beyond this the variation is clumping, for which the negative binomial's own tail is heavy enough.
_MAX_LOG_VARIANCE = 1.0
# A log-gamma variable of this shape is as good as normal.
_MAX_SHAPE = 1e5
# Tails of more terms than this are not summed, so that the cost does not grow with the counts.
_MAX_TERMS = 100


@dataclass(frozen=True, eq=False)
class CountsAndMeans:
    """One sample's count, its null mean, and the count of all samples, each of shape (windows,)."""

    count: Floats
    mean: Floats
    total: Floats

    def rows(self, index: Ints | Bools) -> "CountsAndMeans":
        """Return the same three arrays for the chosen windows only."""
        return CountsAndMeans(self.count[index], self.mean[index], self.total[index])


class Family(Protocol):
    """A distribution of counts with a given mean and excess. Every array has shape (windows,)."""

    def log_mass(self, counts: CountsAndMeans, excess: Floats) -> Floats:
        """Return each count's log probability, less a term that depends on the counts alone."""

    def score(self, counts: CountsAndMeans, excess: Floats) -> Floats:
        """Return each count's score, if its variance has this excess."""

    def sampling_score(self, counts: CountsAndMeans) -> Floats:
        """Return each count's score, if it varies by sampling alone."""

    def heavy_tailed_score(self, counts: CountsAndMeans, squared_cv: float) -> Floats:
        """Return each count's score under a heavy-tailed rate, or infinity where none applies.

        `squared_cv` is the square of the rate's coefficient of variation.
        """

    def sampling_variance(self, counts: CountsAndMeans) -> Floats:
        """Return the variance that each count would have with no excess."""

    def residuals(self, counts: CountsAndMeans) -> Floats:
        """Return signed residuals, whose variance is about 1 if there is no excess."""


@dataclass(frozen=True)
class Dispersion:
    """The fitted excess variance of the windows of one width.

    Attributes
    ----------
    constant, slope
        The excess if it is constant, and its ratio to the mean if it grows with the mean.
    squared_cv
        The rate's squared coefficient of variation, by the method of moments.
    underdispersion
        The counts' variance over their sampling variance if that is below 1, and otherwise 1.
    """

    family: Family
    constant: float
    slope: float
    squared_cv: float
    underdispersion: float

    @classmethod
    def fit(cls, family: Family, counts: CountsAndMeans) -> Self:
        """Fit the excess to windows with no signal. They may overlap, and need positive means."""
        if not len(counts.mean):
            return cls(family, NO_EXCESS, NO_EXCESS, 0.0, 1.0)
        mean, average = counts.mean, float(counts.mean.mean())
        squares = ((counts.count - mean) ** 2).sum()
        sampling = family.sampling_variance(counts).sum()
        limit = 4 + 4 * max(squares / sampling, counts.count.max())
        constant = growing = _most_likely_excess(family, counts, np.ones(len(mean)), limit)
        if np.ptp(mean) > 1e-6 * average:
            growing = _most_likely_excess(family, counts, mean / average, limit)
        underdispersion = 1.0
        if max(constant, growing) < NO_EXCESS:
            underdispersion = float(np.clip(squares / sampling, _MIN_VARIANCE_RATIO, 1))
        squared_cv = max(float((squares - sampling) / (mean @ mean)), 0)
        return cls(family, constant, growing / average, squared_cv, underdispersion)

    def excesses(self, counts: CountsAndMeans) -> tuple[Floats, Floats]:
        """Return each window's excess under the constant form, and under the growing one."""
        return np.full(len(counts.mean), self.constant), self.slope * counts.mean

    def score(self, counts: CountsAndMeans) -> Floats:
        """Return each window's least extreme score, taking the fitted excess as exact."""
        scores = [self.family.score(counts, excess) for excess in self.excesses(counts)]
        scores.append(self.family.heavy_tailed_score(counts, self.squared_cv))
        return np.asarray(np.min(scores, axis=0) / np.sqrt(self.underdispersion))


def normal_score(tail: ArrayLike) -> Floats:
    """Return the standard normal quantile that has this probability above it, kept finite."""
    return np.asarray(-special.ndtri(np.clip(tail, 1e-300, 1 - 1e-16)))


def _most_likely_excess(
    family: Family, counts: CountsAndMeans, shape: Floats, limit: float
) -> float:
    """Return the a, below `limit`, for which an excess of a × `shape` fits the counts best."""

    def loss(log_ratio: float) -> float:
        return -float(family.log_mass(counts, np.expm1(log_ratio) * shape).sum())

    bounds = 1e-4, np.log(limit)
    best = scipy.optimize.minimize_scalar(loss, bounds=bounds, options={"xatol": 3e-3})
    return float(np.expm1(best.x))


class NegativeBinomial:
    """The `Family` of a single sample's count, whose variance is mean × (1 + excess)."""

    def log_mass(self, counts: CountsAndMeans, excess: Floats) -> Floats:
        count, size = counts.count, counts.mean / excess
        terms = special.gammaln(count + size) - special.gammaln(size)
        return np.asarray(terms + count * np.log(excess) - (count + size) * np.log1p(excess))

    def score(self, counts: CountsAndMeans, excess: Floats) -> Floats:
        count, size, above = _mid_count(counts), counts.mean / excess, counts.count > counts.mean
        first, second = np.where(above, count, size), np.where(above, size, count + 1)
        limit = np.where(above, excess, 1) / (1 + excess)
        return normal_score(special.betainc(first, second, limit))

    def sampling_score(self, counts: CountsAndMeans) -> Floats:
        count, mean = _mid_count(counts), counts.mean
        above, tail = counts.count > mean, np.empty(len(count))
        tail[above] = special.gammainc(count[above], mean[above])
        tail[~above] = special.gammaincc(count[~above] + 1, mean[~above])
        return normal_score(tail)

    def heavy_tailed_score(self, counts: CountsAndMeans, squared_cv: float) -> Floats:
        """Return the scores under a log-normal rate, whose tail is the heavier only above."""
        variance = min(_LOG_VARIANCE_MARGIN * np.log1p(squared_cv), _MAX_LOG_VARIANCE)
        above, scores = counts.count > counts.mean, np.full(len(counts.count), np.inf)
        count = np.maximum(_mid_count(counts)[above], 1)
        scores[above] = lognormal_score(count, counts.mean[above], variance)
        return scores

    def sampling_variance(self, counts: CountsAndMeans) -> Floats:
        return counts.mean

    def residuals(self, counts: CountsAndMeans) -> Floats:
        """Return the residuals on the scale of Anscombe's variance-stabilising transform."""
        return np.asarray(2 * (np.sqrt(counts.count + 0.375) - np.sqrt(counts.mean + 0.375)))


def _mid_count(counts: CountsAndMeans) -> Floats:
    """Return each count, moved away from its mean so that its tail is about a mid-p value."""
    shift = np.where(counts.count > counts.mean, _MID_P_SHIFT, -_MID_P_SHIFT)
    return np.asarray(counts.count + shift)


def lognormal_score(count: Floats, mean: Floats, variance: float) -> Floats:
    """Return the score of P(Y ≥ count), for a Poisson Y whose log rate has this normal variance.

    Y ≥ y when a gamma variable G of shape y is below the rate. log G less the log rate is
    approximated by a scaled log-gamma variable with about the same first three cumulants.
    """
    shape = np.minimum(0.5 + (count - 0.5) * (1 + (count - 0.5) * variance) ** 3, _MAX_SHAPE)
    scale = np.sqrt((_trigamma(count) + variance) / _trigamma(shape))
    distance = np.log(mean) - variance / 2 - special.digamma(count)
    limit = np.exp(np.minimum(special.digamma(shape) + distance / scale, 100))
    return normal_score(special.gammainc(shape, limit))


def _trigamma(x: Floats) -> Floats:
    """Return the trigamma function to within 5% for x ≥ 1, much faster than SciPy does."""
    return 1 / (x - 0.5 + 1 / (12 * x))


class BetaBinomial:
    """The `Family` of one sample's count, given the count of all samples.

    The beta's parameters sum to the total over the excess. So the variance is about 1 + excess
    times the binomial's where events are many, as for two negative binomial samples.
    """

    def log_mass(self, counts: CountsAndMeans, excess: Floats) -> Floats:
        own, other = counts.mean / excess, (counts.total - counts.mean) / excess
        joint = special.betaln(counts.count + own, counts.total - counts.count + other)
        return np.asarray(joint - special.betaln(own, other))

    def score(self, counts: CountsAndMeans, excess: Floats) -> Floats:
        count, mean = _as_upper_tail(counts)
        return _upper_score(count, counts.total, mean / excess, (counts.total - mean) / excess)

    def sampling_score(self, counts: CountsAndMeans) -> Floats:
        count, mean = _as_upper_tail(counts)
        count = count + _MID_P_SHIFT
        return normal_score(special.betainc(count, counts.total - count + 1, mean / counts.total))

    def heavy_tailed_score(self, counts: CountsAndMeans, squared_cv: float) -> Floats:
        """Return infinity, as a beta share has heavier tails than log-normal rates would give."""
        return np.full(len(counts.count), np.inf)

    def sampling_variance(self, counts: CountsAndMeans) -> Floats:
        return counts.mean * (1 - counts.mean / np.maximum(counts.total, 1))

    def residuals(self, counts: CountsAndMeans) -> Floats:
        """Return Pearson's residuals, with 0 for an empty window."""
        variance = np.maximum(self.sampling_variance(counts), 1e-9)
        return np.asarray((counts.count - counts.mean) / np.sqrt(variance))


def _as_upper_tail(counts: CountsAndMeans) -> tuple[Floats, Floats]:
    """Return the count and mean of this sample where it is in excess, and else of the others."""
    above = counts.count > counts.mean
    count, mean = (np.where(above, own, counts.total - own) for own in (counts.count, counts.mean))
    return count, mean


def _upper_score(count: Floats, total: Floats, alpha: Floats, beta: Floats) -> Floats:
    """Return the score of a beta-binomial count's upper mid-p value, for counts from 1 up."""
    short, score = total - count < _MAX_TERMS, np.empty(len(count))
    tails = _summed_tails(count[short], total[short], alpha[short], beta[short])
    score[short], long = normal_score(tails), ~short
    shifted = count[long] + _MID_P_SHIFT
    score[long] = _saddlepoint_score(shifted, total[long], alpha[long], beta[long])
    return score


@compiled
def _summed_tails(count: Floats, total: Floats, alpha: Floats, beta: Floats) -> Floats:
    """Return the upper mid-p values of beta-binomial counts, by adding up their probabilities."""
    tails = np.empty(len(count))
    for index in range(len(count)):
        y, n, a, b = count[index], total[index], alpha[index], beta[index]
        log_mass = math.lgamma(n + 1) - math.lgamma(y + 1) - math.lgamma(n - y + 1)
        log_mass += math.lgamma(y + a) + math.lgamma(n - y + b) - math.lgamma(n + a + b)
        mass = math.exp(log_mass + math.lgamma(a + b) - math.lgamma(a) - math.lgamma(b))
        tails[index] = mass / 2
        while y < n:
            mass *= (n - y) * (y + a) / ((y + 1) * (n - y - 1 + b))
            tails[index] += mass
            y += 1
    return tails


def _saddlepoint_score(count: Floats, total: Floats, alpha: Floats, beta: Floats) -> Floats:
    """Return the score of a beta-binomial count's upper tail, by Barndorff-Nielsen's r*.

    Y ≥ y when a Beta(y, n - y + 1) variable is below the share. That compares two ratios of gamma
    variables, whose shapes form a two-by-two table.
    """
    table = np.array([count, total - count + 1, alpha, beta])
    shift = (table[0] * table[3] - table[1] * table[2]) / table.sum(axis=0)
    change = np.outer([-1, 1, 1, -1], shift) / table
    root = np.sign(shift) * np.sqrt(np.maximum(2 * (table * (change - np.log1p(change))).sum(0), 0))
    wald = shift * np.sqrt((1 / (table * (1 + change))).sum(axis=0) * (1 + change).prod(axis=0))
    # The correction is 0/0 at the centre, where it does not matter.
    away = np.abs(root) > 0.01
    root[away] += np.log(wald[away] / root[away]) / root[away]
    return np.asarray(root)
