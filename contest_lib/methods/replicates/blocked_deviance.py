"""The deviances of the default model when the replicates come in blocks.

Replicate r has the count y_r and the depth s_r, and is in block b and group g. Its mean is s_r β_b
under the null, and s_r β_b γ_g under the alternative, which is fitted by iterative proportional
fitting. `between` is the deviance that the groups explain beyond the blocks, and `within` the rest.

Blocks can differ greatly in their counts, and a large count has the larger dispersion. So, as in
edgeR, the fits and deviances are negative binomial, with the variance μ + φμ² and one φ for all
windows of a width.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import scipy

from contest_lib.data.arrays import Floats, Ints
from contest_lib.data.observations import Observations, WindowCounts
from contest_lib.methods.replicates.deviance import Deviances, replicate_counts
from contest_lib.runtime.jit import compiled
from contest_lib.statistics.count_models import GroupShares, StratifiedShares

# An estimate on the boundary is approached slowly, but the deviance has settled by then.
_MAX_ITERATIONS, _TOLERANCE = 500, 1e-6
_WINDOWS_FOR_PHI, _LARGEST_PHI = 2000, 10.0


@dataclass(frozen=True, eq=False)
class BlockedDeviance:
    """Computes the deviances of windows, with the negative binomial dispersion `phi`.

    `depths` and `block` have shape (replicates,), and blocks are numbered from 0.
    """

    data: Observations
    depths: Floats
    block: Ints
    phi: float = 0.0

    def deviances(self, first: Ints, stop: Ints) -> Deviances:
        """Return the deviances of the windows that hold the rows `first:stop`."""
        return self._from_counts(replicate_counts(self.data, first, stop), self.phi)

    def poisson_dispersion(self, total: Floats) -> Floats:
        """Return roughly the dispersion of Poisson counts in windows with these totals."""
        return 1 / (1 + self.phi * total / len(self.depths))

    def fitted_to(self, first: Ints, stop: Ints) -> Self:
        """Return a copy with the φ at which these windows' residual deviance equals its df."""
        stride = len(first) // _WINDOWS_FOR_PHI + 1
        table = replicate_counts(self.data, first[::stride], stop[::stride])

        def surplus(phi: float) -> float:
            found = self._from_counts(table, phi)
            return float((found.within - found.df).sum())

        if surplus(0) <= 0 or surplus(_LARGEST_PHI) >= 0:
            return replace(self, phi=_LARGEST_PHI * (surplus(0) > 0))
        return replace(self, phi=scipy.optimize.brentq(surplus, 0, _LARGEST_PHI, rtol=0.01))

    def by_block(self, windows: WindowCounts, group: Ints | int) -> tuple[Floats, Floats, Floats]:
        """Return the group's count, all groups' count, and the group's share of the depth.

        Each has shape (intervals, blocks).
        """
        counts, in_block = (
            replicate_counts(self.data, windows.first, windows.stop),
            np.eye(self.block.max() + 1)[self.block],
        )
        in_group = self.data.sample_of_trial == np.broadcast_to(group, windows.first.shape)[:, None]
        share = (in_group * self.depths) @ in_block / (self.depths @ in_block)
        return (counts * in_group) @ in_block, counts @ in_block, np.minimum(share, 1)

    def _from_counts(self, table: Floats, phi: float) -> Deviances:
        """Return the deviances for a table of counts, of shape (windows, replicates)."""
        out, group = np.empty((len(Deviances._fields), len(table))), self.data.sample_of_trial
        _deviances(table, self.depths, self.block, group.astype(np.int64), float(phi), out)
        return Deviances(*out)


@dataclass(frozen=True, eq=False)
class BlockedShares(StratifiedShares, GroupShares):
    """The effect of the default model with blocks: a fold change within the blocks."""

    deviance: BlockedDeviance

    def by_block(self, windows: WindowCounts, sample: Ints | int) -> tuple[Floats, Floats, Floats]:
        return self.deviance.by_block(windows, sample)

    def effects(self, windows: WindowCounts, sample: Ints) -> dict[str, Floats]:
        own, total, share = self.deviance.by_block(windows, sample)
        # Half an event, divided by depth, keeps the fold change finite, as without blocks.
        half = 0.5 * self.shares[sample] * (1 - self.shares[sample])
        higher, lower = (own * (1 - share)).sum(axis=1), ((total - own) * share).sum(axis=1)
        return {"fold_change": (higher + half) / (lower + half)}


@compiled
def _deviances(
    table: Floats, depths: Floats, block: Ints, group: Ints, phi: float, out: Floats
) -> None:
    """Fill `out`, of shape (fields of `Deviances`, windows), from each window's row of counts."""
    by_block, by_group = np.empty((2, block.max() + 1)), np.empty((2, group.max() + 1))
    fitted = np.empty(len(depths))
    for window in range(len(table)):
        counts, fitted[:] = table[window], depths
        _rescale(counts, fitted, block, 0.0, by_block)
        for _ in range(_MAX_ITERATIONS):
            if _rescale(counts, fitted, block, phi, by_block) < _TOLERANCE:
                break
        null_deviance = _deviance(counts, fitted, phi)
        _rescale(counts, fitted, group, phi, by_group)
        excess = by_group[0, 0] - by_group[1, 0]
        for _ in range(_MAX_ITERATIONS):
            misfit = _rescale(counts, fitted, block, phi, by_block)
            if misfit + _rescale(counts, fitted, group, phi, by_group) < _TOLERANCE:
                break
        within = _deviance(counts, fitted, phi)
        # A block or a group with no event tells nothing of the dispersion (Lun and Smyth 2017).
        n_parameters = int(np.count_nonzero(by_block[0]) + np.count_nonzero(by_group[0])) - 1
        df = max(int(np.count_nonzero(fitted)) - max(n_parameters, 0), 0)
        out[0, window], out[1, window] = max(null_deviance - within, 0), within * (df > 0)
        out[2, window], out[3, window], out[4, window] = df, counts.sum(), excess


@compiled
def _rescale(counts: Floats, fitted: Floats, label: Ints, phi: float, margins: Floats) -> float:
    """Scale `fitted` so that its margin over the labels is the counts', in the weights 1/(1 + φμ).

    Returns Pearson's chi-square of the old margin. `margins`, of shape (2, labels), is left
    holding the counts' margin and that old one.
    """
    margins[:] = 0
    for index in range(len(counts)):
        weight = 1 / (1 + phi * fitted[index])
        margins[0, label[index]] += weight * counts[index]
        margins[1, label[index]] += weight * fitted[index]
    for index in range(len(counts)):
        if fitted[index] > 0:
            fitted[index] *= margins[0, label[index]] / margins[1, label[index]]
    misfit = 0.0
    for level in range(margins.shape[1]):
        if margins[1, level] > 0:
            misfit += (margins[0, level] - margins[1, level]) ** 2 / margins[1, level]
    return misfit


@compiled
def _deviance(counts: Floats, fitted: Floats, phi: float) -> float:
    """Return the negative binomial deviance, which at φ = 0 is Poisson's."""
    total = 0.0
    for index in range(len(counts)):
        count, mean = counts[index], fitted[index]
        if count > 0:
            total += count * np.log(count / mean)
        if phi > 0:
            total -= (count + 1 / phi) * np.log1p(phi * (count - mean) / (1 + phi * mean))
        else:
            total -= count - mean
    return max(2 * total, 0.0)
