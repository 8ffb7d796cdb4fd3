"""The slope of the log rate on a covariate, in any interval of the domain.

In the model, trial i of block b has a Poisson count with the mean exp(α_b + β x_i). Given a block's
total, each of its events falls in trial i with a probability in proportion to exp(β x_i). So with
K_b(β) = log mean exp(β x) over the block's trials, an event in trial i adds β x_i - K_b(β) to the
log-likelihood ratio, and its x has the mean K_b'(β) and the variance K_b''(β).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from contest_lib.data.arrays import Floats, Ints, offsets_of
from contest_lib.data.events import Events
from contest_lib.data.observations import Observations, WindowCounts
from contest_lib.scans.covariate_sum import centred_within
from contest_lib.statistics.effect import Changes, Effect, direction_names
from contest_lib.statistics.trial_dispersion import trial_dispersion

# In log fold changes for each standard deviation of the covariate.
_STEEPEST = 20.0
_SLOPE_GRID = np.sinh(np.linspace(-1, 1, 201) * np.arcsinh(10 * _STEEPEST)) / 10
_BISECTIONS = 32


@dataclass(frozen=True, eq=False)
class Slope(Effect):
    """A fold change is for one standard deviation of the covariate, until it is put in a table.

    `covariate` and `block` have shape (trials,), and the blocks are numbered from 0.
    """

    events: Events
    covariate: Floats
    block: Ints
    name: str

    directed = True
    size_columns = ("rate", "fold_per_sd", "fold_change")
    caption = (
        "In an excess the rate rises with the covariate, and in a deficit it falls. The fold and "
        "its bound are for one unit of the covariate. The rate is the mean of the trials."
    )

    @cached_property
    def sd(self) -> float:
        """Return the standard deviation of the covariate within blocks."""
        return float(centred_within(self.covariate, self.block).std())

    @cached_property
    def standardised(self) -> Floats:
        """Return the covariate less its block's mean, in standard deviations."""
        return centred_within(self.covariate, self.block) / self.sd

    def fold_change(self, windows: WindowCounts, sample: Ints | int) -> Floats:
        """Estimate the fold change quickly, as if the blocks shared every interval's events alike.

        One more event at the mean of the covariate keeps the estimate finite.
        """
        mean = self._score(windows) / (windows.stop - windows.first + 1)
        return np.asarray(np.exp(np.interp(mean, self._mean_at_grid, _SLOPE_GRID)))

    def root(self, windows: WindowCounts, sample: Ints | int, fold: Floats | float = 1.0) -> Floats:
        """Return the standardised score, which is close to the signed root of the deviance."""
        _, mean, variance = self.cumulants(windows, np.log(fold))
        return np.asarray((self._score(windows) - mean) / np.sqrt(np.maximum(variance, 1e-9)))

    def log_ratio(self, windows: WindowCounts, sample: Ints | int, fold: Floats | float) -> Floats:
        slope = np.log(fold)
        return np.asarray(slope * self._score(windows) - self.cumulants(windows, slope)[0])

    def dispersion(self, data: Observations, width: float) -> float:
        """Return the variance of the trials' counts within blocks over its mean, and at least 1."""
        chi_square, df = trial_dispersion(data.grouped(self.block), width)
        return float(max(chi_square.sum() / (df.sum() or 1), 1))

    def finding_columns(self, changes: Changes) -> dict[str, Any]:
        slope = self._fitted(changes.windows)
        with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
            return {
                "rate": changes.windows.counts[:, 0] / changes.duration,
                "fold_per_sd": np.exp(slope),
                "fold_change": np.exp(slope / self.sd),
                "fold_bound": changes.bound ** (1 / self.sd),
            }

    def region_columns(
        self, windows: WindowCounts, sign: Ints, names: Sequence[str]
    ) -> dict[str, Any]:
        with np.errstate(over="ignore"):
            fold = np.exp(self._fitted(windows) / self.sd)
        return {
            "direction": direction_names(sign),
            "observed": windows.counts[:, 0],
            "fold_change": fold,
        }

    def cumulants(self, windows: WindowCounts, slope: Floats | float) -> Floats:
        """Return the sums of K, K' and K'' over each interval's events: shape (3, intervals)."""
        of_block = self._block_cumulants(np.atleast_1d(slope))
        if np.ndim(slope):
            return np.asarray((of_block * self._block_totals(windows)).sum(axis=2))
        before = np.pad(of_block[:, 0, self._block_of_event], [(0, 0), (1, 0)]).cumsum(axis=1)
        return np.asarray(before[:, windows.stop] - before[:, windows.first])

    def _fitted(self, windows: WindowCounts) -> Floats:
        """Return the maximum-likelihood slopes. One is infinite if only extreme trials fire."""
        score, totals = self._score(windows), self._block_totals(windows)
        slope, step = np.zeros(len(score)), _STEEPEST
        for _ in range(_BISECTIONS):
            step /= 2
            slope += step * np.sign(score - (self._block_cumulants(slope)[1] * totals).sum(axis=1))
        x, starts = self._by_block
        for sign, extreme in (1, np.maximum), (-1, np.minimum):
            is_separated = np.isclose(score, totals @ extreme.reduceat(x, starts), rtol=1e-9)
            slope[is_separated & totals.any(axis=1)] = sign * np.inf
        return slope

    def _score(self, windows: WindowCounts) -> Floats:
        """Return the sum of the standardised covariate over each interval's events."""
        return np.asarray(self._score_before[windows.stop] - self._score_before[windows.first])

    def _block_totals(self, windows: WindowCounts) -> Floats:
        """Return each block's number of events in each interval: shape (intervals, blocks)."""
        totals = np.zeros((len(windows.first), self.block.max() + 1))
        for own, first, stop in zip(totals, windows.first, windows.stop, strict=True):
            own += np.bincount(self._block_of_event[first:stop], minlength=len(own))
        return totals

    def _block_cumulants(self, slope: Floats) -> Floats:
        """Return K, K' and K'' of each block at each slope, with shape (3, slopes, blocks)."""
        (x, starts), sizes = self._by_block, np.bincount(self.block)
        exponent = np.outer(slope, x)
        largest = np.maximum.reduceat(exponent, starts, axis=1)
        weight = np.exp(exponent - np.repeat(largest, sizes, axis=1))
        total, first, second = (np.add.reduceat(weight * x**k, starts, axis=1) for k in range(3))
        mean = first / total
        return np.array([largest + np.log(total / sizes), mean, second / total - mean**2])

    @cached_property
    def _by_block(self) -> tuple[Floats, Ints]:
        """Return the standardised covariate in order of block, and where each block starts."""
        order = np.argsort(self.block, kind="stable")
        return self.standardised[order], offsets_of(np.bincount(self.block))[:-1]

    @cached_property
    def _block_of_event(self) -> Ints:
        """Return the block of each of the unrolled events."""
        return self.block[self.events.unrolled.trial]

    @cached_property
    def _score_before(self) -> Floats:
        """Return the cumulative sum of the standardised covariate over the unrolled events."""
        return offsets_of(self.standardised[self.events.unrolled.trial])

    @cached_property
    def _mean_at_grid(self) -> Floats:
        """Return the mean covariate of an event at each slope of the grid, over all blocks."""
        weights = np.bincount(self._block_of_event, minlength=self.block.max() + 1) + 1e-9
        return np.asarray(self._block_cumulants(_SLOPE_GRID)[1] @ weights / weights.sum())
