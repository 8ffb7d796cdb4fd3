"""A group's fold change over the other groups, adjusted for the blocks and the covariates."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from contest_lib.data.arrays import Bools, Floats, Ints
from contest_lib.data.observations import WindowCounts
from contest_lib.methods.replicates import glm
from contest_lib.methods.replicates.deviance import replicate_counts
from contest_lib.methods.replicates.negative_binomial import Regression
from contest_lib.statistics.count_models import GroupShares, own_counts

# A coefficient beyond this is taken to be infinite.
_LARGEST_LOG_FOLD = 30


@dataclass(frozen=True, eq=False)
class AdjustedShares(GroupShares):
    """The effect of the negative binomial model, whose dispersion is `phi`.

    The fold change is the exponential of the group's coefficient. `root` and `log_ratio` are on
    the scale of Poisson counts, to which the scan's dispersions refer.
    """

    regression: Regression
    phi: float
    # The first row of each disjoint window of the narrowest width, ascending.
    tiles: Ints

    def expected(self, windows: WindowCounts) -> Floats:
        """Return the groups' means by the Poisson fit of the null, which keeps each total."""
        offsets, nuisance = self.regression.offsets, self.regression.nuisance
        counts = replicate_counts(self.regression.data, windows.first, windows.stop)
        fitted = glm.fit(counts, offsets, nuisance, 0)
        mean = np.exp(offsets + fitted.coefficients @ nuisance.T)
        in_group = np.eye(len(self.shares))[self.regression.data.sample_of_trial]
        return np.asarray(mean * (mean >= glm.ZERO_MEAN) @ in_group)

    def reference(self, windows: WindowCounts, sample: Ints | int) -> Floats:
        """Return the group's count over its fold change.

        If the group or all the others have no event, it is what their depths alone predict.
        """
        own, unadjusted = own_counts(windows.counts, sample), super().reference(windows, sample)
        log_fold = np.empty(len(own))
        for rows, counts, in_group in self._by_group(windows.first, windows.stop, sample):
            log_fold[rows] = self._fit_with(counts, in_group).coefficients[:, -1]
        adjusted = own * np.exp(-np.clip(log_fold, -_LARGEST_LOG_FOLD, _LARGEST_LOG_FOLD))
        adjusted[adjusted < glm.ZERO_MEAN] = 0
        return np.where((own > 0) & (unadjusted > 0), adjusted, unadjusted)

    def root(self, windows: WindowCounts, sample: Ints | int, fold: Floats | float = 1.0) -> Floats:
        log_fold, root = _logs(fold, len(windows.first)), np.empty(len(windows.first))
        for rows, counts, in_group in self._by_group(windows.first, windows.stop, sample):
            free = self._fit_with(counts, in_group)
            fixed = self._deviance_at(counts, in_group, log_fold[rows], self.phi)
            deviance = (fixed - free.deviance) * (fixed - free.deviance > glm.TOLERANCE)
            size = np.sqrt(deviance * (1 + self.phi * counts.mean(axis=1)))
            root[rows] = np.sign(free.coefficients[:, -1] - log_fold[rows]) * size
        return root

    def log_ratio(self, windows: WindowCounts, sample: Ints | int, fold: Floats | float) -> Floats:
        """Return the log ratio of the Poisson profile likelihoods.

        With covariates that does not add up over intervals, as their slopes change along the
        domain. So for one `fold`, as in the search for a change's ends, it is summed over tiles.
        """
        if np.ndim(fold) or np.ndim(sample) or not len(windows.first):
            return self._profile_ratio(windows.first, windows.stop, sample, fold)
        low, high = windows.first.min(), windows.stop.max()
        edges = np.append(low, self.tiles[(low < self.tiles) & (self.tiles < high)])
        before = np.append(0, self._profile_ratio(edges[:-1], edges[1:], sample, fold).cumsum())
        rows = np.concatenate([windows.first, windows.stop])
        tile = np.maximum(np.searchsorted(edges, rows, side="right") - 1, 0)
        running = before[tile] + self._profile_ratio(edges[tile], rows, sample, fold)
        return np.asarray(np.diff(running.reshape(2, -1), axis=0)[0])

    def residuals(self, windows: WindowCounts) -> Floats:
        """Return each group's signed root deviance, whose sign is that of its coefficient."""
        if self.directed:
            return np.outer(self.root(windows, 0), [1, -1])
        return np.column_stack([self.root(windows, group) for group in range(len(self.shares))])

    def effects(self, windows: WindowCounts, sample: Ints) -> dict[str, Floats]:
        own, reference = own_counts(windows.counts, sample), self.reference(windows, sample)
        # Half an event is added only where the fold change would be 0 or infinite.
        added = 0.5 * (own * reference == 0)
        return {"fold_change": (own + added) / (reference + added)}

    def _profile_ratio(
        self, first: Ints, stop: Ints, sample: Ints | int, fold: Floats | float
    ) -> Floats:
        """Return the log-likelihood ratios of the rows `first:stop`, each fitted as a whole."""
        log_fold, ratio = _logs(fold, len(first)), np.empty(len(first))
        for rows, counts, in_group in self._by_group(first, stop, sample):
            null = self._deviance_at(counts, in_group, np.zeros(1), 0)
            ratio[rows] = (null - self._deviance_at(counts, in_group, log_fold[rows], 0)) / 2
        return ratio

    def _by_group(
        self, first: Ints, stop: Ints, sample: Ints | int
    ) -> Iterator[tuple[Bools, Floats, Floats]]:
        """Yield, for each group in `sample`, its intervals, their counts and its indicator."""
        data, group = self.regression.data, np.broadcast_to(sample, first.shape)
        counts = replicate_counts(data, first, stop)
        for one in np.unique(sample):
            yield group == one, counts[group == one], (data.sample_of_trial == one) * 1.0

    def _fit_with(self, counts: Floats, in_group: Floats) -> glm.Fit:
        """Fit the null model with one more column, last, for the replicates of one group."""
        design = np.column_stack([self.regression.nuisance, in_group])
        return glm.fit(counts, self.regression.offsets, design, self.phi)

    def _deviance_at(
        self, counts: Floats, in_group: Floats, log_fold: Floats, phi: float
    ) -> Floats:
        """Return the residual deviances if the group's coefficient is fixed at `log_fold`."""
        offsets = self.regression.offsets + np.outer(log_fold, in_group)
        return glm.fit(counts, offsets, self.regression.nuisance, phi).deviance


def _logs(fold: Floats | float, n_intervals: int) -> Floats:
    """Return the logarithm of the fold change for each interval, kept finite."""
    limit = np.exp(_LARGEST_LOG_FOLD)
    return np.broadcast_to(np.log(np.clip(fold, 1 / limit, limit)), n_intervals)
