"""Model the counts in an interval under the null, and under a fold change of one sample.

The arguments `windows` and `sample` are described in `effect`.
"""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from contest_lib.data.arrays import Floats, Ints
from contest_lib.data.observations import Observations, WindowCounts
from contest_lib.runtime.jit import compiled
from contest_lib.statistics.base import Alternative
from contest_lib.statistics.deviance import signed_root
from contest_lib.statistics.effect import Changes, Effect, direction_names
from contest_lib.statistics.tails import binomial_pvalue, poisson_pvalue
from contest_lib.statistics.trial_dispersion import trial_dispersion

_T = TypeVar("_T", np.int64, np.float64)
_NOTABLE_RESIDUAL = 2.0
# The count that is expected of the longest interval if the null expects no event at all.
_NEARLY_NONE = 0.1


class CountModel(Effect):
    """An effect that compares a sample's count with the count that the null expects."""

    # Each sample's share of the events under the null.
    shares: Floats

    @abstractmethod
    def expected(self, windows: WindowCounts) -> Floats:
        """Return the null means of the counts, with shape (intervals, samples)."""

    @abstractmethod
    def reference(self, windows: WindowCounts, sample: Ints | int) -> Floats:
        """Return the count that the sample's fold change is relative to."""

    def reference_weight(self, windows: WindowCounts, sample: Ints | int) -> Floats | float:
        """Return what each event adds to the `reference`, or 0 if that is not a random count."""
        return 0.0

    def band(self, windows: WindowCounts, score: float) -> tuple[Floats, Floats] | None:
        """Return the counts whose `root` is -score and score, or None for an exact null."""
        return None

    @property
    def n_contrasts(self) -> int:
        return 1 if self.directed else len(self.shares)

    def fold_change(self, windows: WindowCounts, sample: Ints | int) -> Floats:
        return (own_counts(windows.counts, sample) + 0.5) / (self.reference(windows, sample) + 0.5)

    def residuals(self, windows: WindowCounts) -> Floats:
        """Return the Pearson residuals, with differences that are only rounding set to 0."""
        expected = self.expected(windows)
        excess = np.asarray(windows.counts - expected, order="C")
        _scale_excess(excess.reshape(-1), expected.ravel())
        return excess

    def null_deviance(self, windows: WindowCounts) -> Floats:
        if not (expected := self.expected(windows)).any():
            expected += _NEARLY_NONE * windows.exposure[:, None] / windows.exposure.max()
        return np.asarray(special.kl_div(windows.counts, expected).sum(axis=1))

    def dispersion(self, data: Observations, width: float) -> float:
        """Return the variance of the trials' counts over their mean, and at least 1."""
        if data.n_trials.max() == 1:
            return 1.0
        chi_square, df = trial_dispersion(data, width)
        return float(max(chi_square.sum() / (df.sum() or 1), 1))

    def finding_columns(self, changes: Changes) -> dict[str, Any]:
        count = own_counts(changes.windows.counts, changes.sample)
        reference = self.reference(changes.windows, changes.sample)
        with np.errstate(divide="ignore", invalid="ignore"):
            return {
                "rate": count / changes.duration,
                "expected_rate": reference / changes.duration,
                "fold_change": count / reference,
                "fold_bound": changes.bound,
            }

    def amount_columns(self, changes: Changes, critical: Floats) -> dict[str, Any]:
        """Return the observed and expected counts, and their difference with its interval."""
        windows, sample = changes.windows, changes.sample
        count, reference = own_counts(windows.counts, sample), self.reference(windows, sample)
        both = np.tile(np.arange(len(count)), 2)
        fold = self.fold_at(windows.rows(both), sample[both], np.append(critical, -critical))
        fold, weight = fold.reshape(2, -1), self.reference_weight(windows, sample)
        # These limits are conditional on the sum of the count and the reference's own events.
        total, excess = weight * count + reference, count - reference
        margin = total * (fold - 1) / (fold * weight + 1) - excess
        # The error of that sum, which is Poisson, is then added in quadrature.
        margin = np.sqrt(margin**2 + (critical * excess) ** 2 * weight / np.maximum(total, 1e-300))
        return {
            "observed": count,
            "expected": reference,
            "excess": excess,
            "excess_low": excess - margin[0],
            "excess_high": excess + margin[1],
        }

    def region_columns(
        self, windows: WindowCounts, sign: Ints, names: Sequence[str]
    ) -> dict[str, Any]:
        sample = self.leading_sample(windows)
        sizes = {
            "observed": own_counts(windows.counts, sample),
            "expected": self.expected(windows)[np.arange(len(sample)), sample],
            **self.effects(windows, sample),
        }
        if self.directed:
            return {"direction": direction_names(sign), **sizes}
        residuals = self.residuals(windows)
        return {
            "sample": np.array(names)[sample],
            "direction": direction_names(np.sign(own_counts(residuals, sample))),
            **sizes,
            "high": np.array([_notable(row, names) for row in residuals], str),
            "low": np.array([_notable(-row, names) for row in residuals], str),
        }

    def effects(self, windows: WindowCounts, sample: Ints) -> dict[str, Floats]:
        """Return further columns for the table of regions."""
        return {}


@dataclass(frozen=True)
class FlatRate(CountModel):
    """The model of one sample, whose null rate is `total` events in an exposure of `length`."""

    total: float
    length: float

    shares = np.ones(1)
    directed = True

    @abstractmethod
    def count_root(
        self, count: ArrayLike, exposure: Floats | float, fold: Floats | float = 1.0
    ) -> Floats:
        """Return `root` for counts and exposures of any shapes that broadcast."""

    def expected(self, windows: WindowCounts) -> Floats:
        return (self.total * windows.exposure / self.length)[:, None]

    def reference(self, windows: WindowCounts, sample: Ints | int) -> Floats:
        return self.total * windows.exposure / self.length

    def root(self, windows: WindowCounts, sample: Ints | int, fold: Floats | float = 1.0) -> Floats:
        return self.count_root(windows.counts[:, 0], windows.exposure, fold)

    def log_ratio(self, windows: WindowCounts, sample: Ints | int, fold: Floats | float) -> Floats:
        # An empty baseline has the rate 0, at which no interval would cost anything.
        expected = max(self.total, 0.5) * windows.exposure / self.length
        return np.asarray(windows.counts[:, 0] * np.log(fold) - expected * (fold - 1))


class KnownRate(FlatRate):
    """A rate that is given: `total` is the mean number of events, and a count is Poisson."""

    @property
    def pair_totals(self) -> tuple[float, float]:
        """Return the null mean number of events, and that of the others beside any one event."""
        return self.total, self.total

    def pvalue(self, count: Floats, share: float, alternative: Alternative) -> Floats:
        """Return the exact p-values of counts in a window that is this share of the domain."""
        return poisson_pvalue(count, self.total * share, alternative)

    def count_root(
        self, count: ArrayLike, exposure: Floats | float, fold: Floats | float = 1.0
    ) -> Floats:
        return signed_root(count, self.total * exposure / self.length * fold)


class OverallRate(FlatRate):
    """The data's own mean rate: given the observed `total`, a window's count is binomial."""

    @property
    def pair_totals(self) -> tuple[float, float]:
        """Return the null mean number of events, and that of the others beside any one event."""
        return max(self.total, 1), max(self.total - 1, 1)

    def pvalue(self, count: Floats, share: float, alternative: Alternative) -> Floats:
        """Return the exact p-values of counts in a window that is this share of the domain."""
        return binomial_pvalue(count, self.total, (share, 1 - share), alternative)

    def count_root(
        self, count: ArrayLike, exposure: Floats | float, fold: Floats | float = 1.0
    ) -> Floats:
        return signed_root(count, self.total * exposure / self.length * fold, self.total)


class BaselineRate(FlatRate):
    """The rate of a baseline that holds `total` events.

    Given the sum of its count and a window's, the window's count is binomial.
    """

    def count_root(
        self, count: ArrayLike, exposure: Floats | float, fold: Floats | float = 1.0
    ) -> Floats:
        return root_against_baseline(count, self.total, exposure * fold, self.length)

    def reference_weight(self, windows: WindowCounts, sample: Ints | int) -> Floats:
        return windows.exposure / self.length


def root_against_baseline(
    count: ArrayLike, baseline_count: ArrayLike, length: Floats | float, baseline_length: float
) -> Floats:
    """Return the signed root of the deviance from equal rates in a window and the baseline."""
    total = np.add(count, baseline_count)
    return signed_root(count, total * (length / (length + baseline_length)), total)


@dataclass(frozen=True, eq=False)
class FixedShares(CountModel):
    """The model of several samples, whose counts are multinomial given an interval's total.

    A sample's fold change is relative to all the others together.
    """

    shares: Floats
    directed: bool

    def expected(self, windows: WindowCounts) -> Floats:
        # On so few columns, `outer` is far slower.
        totals = _totals(windows)
        return np.column_stack([totals * share for share in self.shares])

    def reference(self, windows: WindowCounts, sample: Ints | int) -> Floats:
        share, others = (
            self.shares[sample],
            _totals(windows) - own_counts(windows.counts, sample),
        )
        return np.asarray(others * share / np.maximum(1 - share, 1e-300))

    def reference_weight(self, windows: WindowCounts, sample: Ints | int) -> Floats:
        return np.asarray(self.shares[sample] / np.maximum(1 - self.shares[sample], 1e-300))

    def root(self, windows: WindowCounts, sample: Ints | int, fold: Floats | float = 1.0) -> Floats:
        share, total = self.shares[sample], _totals(windows)
        changed = fold * share / (fold * share + 1 - share)
        return signed_root(own_counts(windows.counts, sample), total * changed, total)

    def log_ratio(self, windows: WindowCounts, sample: Ints | int, fold: Floats | float) -> Floats:
        per_event = np.log1p(self.shares[sample] * (fold - 1))
        own = own_counts(windows.counts, sample) * np.log(fold)
        return np.asarray(own - _totals(windows) * per_event)


class StratifiedShares(FixedShares):
    """Several samples in blocks. Given each block's total, its counts are multinomial."""

    @abstractmethod
    def by_block(self, windows: WindowCounts, sample: Ints | int) -> tuple[Floats, Floats, Floats]:
        """Return the sample's count, all samples' count, and the sample's share under the null.

        Each has shape (intervals, blocks).
        """

    def expected(self, windows: WindowCounts) -> Floats:
        strata = (self.by_block(windows, sample) for sample in range(len(self.shares)))
        return np.stack([(total * share).sum(axis=1) for _, total, share in strata], axis=1)

    def reference(self, windows: WindowCounts, sample: Ints | int) -> Floats:
        """Return the count that makes the fold change Mantel and Haenszel's estimate."""
        own, total, share = self.by_block(windows, sample)
        higher, lower = (own * (1 - share)).sum(axis=1), ((total - own) * share).sum(axis=1)
        # With no event of the sample, the reference is what the others predict for it.
        pooled = lower / (1 - self.shares[sample])
        return np.asarray(np.divide(own.sum(axis=1) * lower, higher, out=pooled, where=higher > 0))

    def root(self, windows: WindowCounts, sample: Ints | int, fold: Floats | float = 1.0) -> Floats:
        own, total, share = self.by_block(windows, sample)
        odds, is_mixed = np.reshape(fold, (-1, 1)) * share, (share > 0) & (share < 1 - 1e-9)
        mean = total * odds / np.maximum(odds + 1 - share, 1e-300)
        return signed_root(*((values * is_mixed).sum(axis=1) for values in (own, mean, total)))

    def log_ratio(self, windows: WindowCounts, sample: Ints | int, fold: Floats | float) -> Floats:
        own, total, share = self.by_block(windows, sample)
        folds = np.reshape(fold, (-1, 1))
        terms = special.xlogy(own, folds) - special.xlog1py(total, share * (folds - 1))
        return np.asarray(terms.sum(axis=1))


@dataclass(frozen=True, eq=False)
class GroupShares(FixedShares):
    """The model of groups of replicates. `depths` has each replicate's share of the events."""

    depths: Floats

    def effects(self, windows: WindowCounts, sample: Ints) -> dict[str, Floats]:
        # Half an event, divided by depth, keeps the fold change finite.
        own, share = own_counts(windows.counts, sample), self.shares[sample]
        others = _totals(windows) - own
        return {"fold_change": (own / share + 0.5) / (others / (1 - share) + 0.5)}


def own_counts(counts: NDArray[_T], sample: Ints | int) -> NDArray[_T]:
    """Return one entry from each row of `counts`: that of the row's sample."""
    return np.asarray(counts[np.arange(len(counts)) if np.ndim(sample) else slice(None), sample])


@compiled
def _scale_excess(excess: Floats, expected: Floats) -> None:
    """Turn each excess into a Pearson residual in place, as a genome has millions of them."""
    for index in range(len(excess)):
        own, mean = excess[index], expected[index]
        own = 0.0 if abs(own) <= 1e-8 + 1e-9 * mean else own
        excess[index] = own / np.sqrt(mean if mean > 0 else 1.0)


def _totals(windows: WindowCounts) -> Ints:
    """Return each interval's count of all samples. On so few columns, `sum` is far slower."""
    return np.asarray(reduce(np.add, windows.counts.T))


def _notable(residuals: Floats, names: Sequence[str]) -> str:
    """List the samples with a large positive residual, or else the one with the largest."""
    threshold = min(_NOTABLE_RESIDUAL, residuals.max())
    pairs = zip(names, residuals, strict=True)
    return ", ".join(name for name, residual in pairs if residual >= threshold and residual > 0)
