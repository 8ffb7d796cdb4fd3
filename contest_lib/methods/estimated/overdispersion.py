"""How much windows' counts vary beyond sampling noise, and their tails once that is allowed for.

A count's variance is 1 + a times its Poisson or binomial variance. The excess a is constant if
events come in clumps, and grows with the mean if the rate is noisy. Both forms are fitted by
maximum likelihood, and a window is judged by the one under which it is less extreme.

A *score* is the standard normal quantile of a count's tail probability, on the side of its mean
where the count lies. Large scores are extreme, in either direction.
"""

from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np
import scipy
from numpy.typing import ArrayLike
from scipy import special

from contest_lib.data.arrays import Bools, Floats, Ints

# Below this excess the fit is at its lower bound: the counts vary no more than by sampling.
_NO_EXCESS = 0.01
_MIN_VARIANCE_RATIO = 0.25
# The tails are smooth in the count. Moved this far from its mean, a count gives about its mid-p
# value, which is what a formula for continuous p-values needs.
MID_P = 0.4


@dataclass(frozen=True, eq=False)
class WindowCounts:
    """One sample's count, its null mean, and the count of all samples. Shape (windows,)."""

    count: Floats
    mean: Floats
    total: Floats

    def rows(self, index: Ints | Bools) -> "WindowCounts":
        return WindowCounts(self.count[index], self.mean[index], self.total[index])


class Family(Protocol):
    """A distribution of counts with a given mean and excess variance. Arrays are by window."""

    def log_likelihood(self, held: WindowCounts, excess: Floats) -> float:
        """The sum over windows, less terms that do not depend on the excess."""

    def score(self, held: WindowCounts, excess: Floats) -> Floats: ...

    def sampling_score(self, held: WindowCounts) -> Floats:
        """The score with no excess variance."""

    def heavy_tailed_score(self, held: WindowCounts, squared_cv: float) -> Floats:
        """The score if the rate has a heavy tail, and this squared coefficient of variation."""

    def sampling_variance(self, held: WindowCounts) -> Floats: ...

    def residuals(self, held: WindowCounts) -> Floats:
        """Residuals whose variance is about 1 with no excess."""


@dataclass(frozen=True)
class Dispersion:
    """The fitted excess variance of windows of one width.

    Attributes
    ----------
    constant, slope
        The excess if it is constant, and its ratio to the mean if it grows with the mean.
    squared_cv
        The rate's squared coefficient of variation, by the method of moments.
    shortfall
        The counts' variance over their sampling variance if that is below 1, and otherwise 1.
    """

    family: Family
    constant: float
    slope: float
    squared_cv: float
    shortfall: float

    @classmethod
    def fit(cls, family: Family, held: WindowCounts) -> Self:
        """From windows that hold no signal. They may overlap, and every mean must be positive."""
        if not len(held.mean):
            return cls(family, _NO_EXCESS, _NO_EXCESS, 0.0, 1.0)
        mean, typical = held.mean, float(held.mean.mean())
        squares, sampling = ((held.count - mean) ** 2).sum(), family.sampling_variance(held).sum()
        most = 4 + 4 * max(squares / sampling, held.count.max())
        constant = growing = _maximum_likelihood(family, held, np.ones(len(mean)), most)
        if np.ptp(mean) > 1e-6 * typical:
            growing = _maximum_likelihood(family, held, mean / typical, most)
        shortfall = 1.0
        if max(constant, growing) < _NO_EXCESS:
            shortfall = float(np.clip(squares / sampling, _MIN_VARIANCE_RATIO, 1))
        squared_cv = max(float((squares - sampling) / (mean @ mean)), 0)
        return cls(family, constant, growing / typical, squared_cv, shortfall)

    def score(self, held: WindowCounts) -> Floats:
        """The least extreme of the models' scores, not allowing for the error of the fit."""
        scores = [
            self.family.score(held, np.full(len(held.mean), self.constant)),
            self.family.score(held, self.slope * held.mean),
            self.family.heavy_tailed_score(held, self.squared_cv),
        ]
        return np.asarray(np.min(scores, axis=0) / np.sqrt(self.shortfall))


def normal_score(tail: ArrayLike) -> Floats:
    """The standard normal quantile with this probability above it, kept finite."""
    return np.asarray(-special.ndtri(np.clip(tail, 1e-300, 1 - 1e-16)))


def _maximum_likelihood(family: Family, held: WindowCounts, shape: Floats, most: float) -> float:
    """The a below `most` for which an excess of a × `shape` fits the counts best."""

    def loss(log_ratio: float) -> float:
        return -family.log_likelihood(held, np.expm1(log_ratio) * shape)

    bounds = 1e-4, np.log(most)
    best = scipy.optimize.minimize_scalar(loss, bounds=bounds, options={"xatol": 3e-3})
    return float(np.expm1(best.x))
