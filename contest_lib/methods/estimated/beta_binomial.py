"""One sample's count among the pooled events of a window: binomial, with a share that is beta."""

import math

import numpy as np
from scipy import special

from contest_lib.data.arrays import Floats
from contest_lib.methods.estimated.overdispersion import MID_P, WindowCounts, normal_score
from contest_lib.runtime.jit import compiled

# Tails of more terms than this are not summed, so that the cost does not grow with the counts.
_MAX_TERMS = 100


class BetaBinomial:
    """The `Family` of one sample's count, given the total.

    The beta's parameters sum to the total over the excess. So the variance is about 1 + excess
    times the binomial's where events are many, as for two negative binomial samples.
    """

    def log_likelihood(self, held: WindowCounts, excess: Floats) -> float:
        own, other = held.mean / excess, (held.total - held.mean) / excess
        joint = special.betaln(held.count + own, held.total - held.count + other)
        return float((joint - special.betaln(own, other)).sum())

    def score(self, held: WindowCounts, excess: Floats) -> Floats:
        count, mean = _as_upper_tail(held)
        return upper_score(count, held.total, mean / excess, (held.total - mean) / excess)

    def sampling_score(self, held: WindowCounts) -> Floats:
        count, mean = _as_upper_tail(held)
        count = count + MID_P
        return normal_score(special.betainc(count, held.total - count + 1, mean / held.total))

    def heavy_tailed_score(self, held: WindowCounts, squared_cv: float) -> Floats:
        """Infinite: a beta share already has heavier tails than log-normal rates would give."""
        return np.full(len(held.count), np.inf)

    def sampling_variance(self, held: WindowCounts) -> Floats:
        return held.mean * (1 - held.mean / np.maximum(held.total, 1))

    def residuals(self, held: WindowCounts) -> Floats:
        """Pearson's, and 0 for an empty window."""
        variance = np.maximum(self.sampling_variance(held), 1e-9)
        return np.asarray((held.count - held.mean) / np.sqrt(variance))


def _as_upper_tail(held: WindowCounts) -> tuple[Floats, Floats]:
    """The count and its mean: of this sample in an excess, and otherwise of the others."""
    above = held.count > held.mean
    count, mean = (np.where(above, own, held.total - own) for own in (held.count, held.mean))
    return count, mean


def upper_score(count: Floats, total: Floats, alpha: Floats, beta: Floats) -> Floats:
    """The normal score of the upper mid-p value of a beta-binomial count, from 1 to the total."""
    short, score = total - count < _MAX_TERMS, np.empty(len(count))
    score[short] = normal_score(_summed(count[short], total[short], alpha[short], beta[short]))
    long = ~short
    score[long] = _saddlepoint(count[long] + MID_P, total[long], alpha[long], beta[long])
    return score


@compiled
def _summed(count: Floats, total: Floats, alpha: Floats, beta: Floats) -> Floats:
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


def _saddlepoint(count: Floats, total: Floats, alpha: Floats, beta: Floats) -> Floats:
    """Barndorff-Nielsen's r*. Y ≥ y when a Beta(y, n - y + 1) variable is below the share.

    That compares two ratios of gamma variables, whose shapes form a two-by-two table.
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
