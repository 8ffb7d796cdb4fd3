"""The signed effect that a test measures in any interval of the domain.

Regions, findings, onsets, bounds and their tables know a test's statistic only through `Effect`.
An effect is multiplicative: a fold change of 1 is the null, and one above 1 is an excess.

In every method, `windows` describes several intervals, which hold the rows `first:stop` of the
unrolled data. `sample` is one index for all of them or one for each, and is always 0 for an effect
with a direction. Results have shape (intervals,) unless they say otherwise.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar, NamedTuple

import numpy as np

from contest_lib.data.arrays import Floats, Ints
from contest_lib.data.observations import Observations, WindowCounts

_DIRECTIONS = {1: "excess", -1: "deficit", 0: "mixed"}
_LARGEST_LOG_FOLD, _BISECTIONS = 20.0, 31


class Changes(NamedTuple):
    """The findings between their onsets and their offsets. Every array has shape (findings,).

    Attributes
    ----------
    windows, sample
        What each interval holds, and the sample that the finding describes.
    duration
        Its length in the unit of the reported rates, times the sample's number of trials.
    bound
        The confidence bound on its fold change.
    """

    windows: WindowCounts
    sample: Ints
    duration: Floats
    bound: Floats


class Effect(ABC):
    """A subclass defines the four abstract methods, and may replace any default."""

    # False for k samples, where a departure is any difference among them and has no sign.
    directed: bool
    # The `finding_columns` that a screen shows for each unit. A figure prints the last.
    size_columns: ClassVar[tuple[str, ...]] = ("rate", "expected_rate", "fold_change")
    # What the printed report says under the findings, if they are not rates and fold changes.
    caption: ClassVar[str | None] = None

    @abstractmethod
    def fold_change(self, windows: WindowCounts, sample: Ints | int) -> Floats:
        """Estimate the fold change, shrunk just enough to be finite and above 0."""

    @abstractmethod
    def root(self, windows: WindowCounts, sample: Ints | int, fold: Floats | float = 1.0) -> Floats:
        """Return the signed root of the deviance against the fold change `fold`.

        It falls as `fold` rises. At the true fold change it is about normal, with mean 0 and the
        variance that `dispersion` gives.
        """

    @abstractmethod
    def log_ratio(self, windows: WindowCounts, sample: Ints | int, fold: Floats | float) -> Floats:
        """Return the log-likelihood ratio of `fold` against 1, which adds up over intervals."""

    @abstractmethod
    def finding_columns(self, changes: Changes) -> dict[str, Any]:
        """Return the columns of `summary()` that say how large each finding is."""

    def amount_columns(self, changes: Changes, critical: Floats) -> dict[str, Any]:
        """Return further columns of `summary()`, which the printed table of findings leaves out.

        A pointwise confidence interval has the fold changes whose `root` is within ±`critical`.
        """
        return {}

    def region_columns(
        self, windows: WindowCounts, sign: Ints, names: Sequence[str]
    ) -> dict[str, Any]:
        """Return the columns of `regions()` between a region's end and its adjusted p-value."""
        return {"direction": direction_names(sign)}

    @property
    def n_contrasts(self) -> int:
        """Return the number of samples that a finding could describe."""
        return 1

    def residuals(self, windows: WindowCounts) -> Floats:
        """Return each sample's signed departure from the null, with shape (intervals, samples).

        An effect with a direction needs only the first column.
        """
        return self.root(windows, 0)[:, None]

    def null_deviance(self, windows: WindowCounts) -> Floats:
        """Return the deviance from the null, or a fixed multiple. An onset maximises it."""
        return self.root(windows, 0) ** 2

    def dispersion(self, data: Observations, width: float) -> float:
        """Return the null variance of `root` in windows of this width."""
        return 1.0

    def fold_at(self, windows: WindowCounts, sample: Ints, root: Floats) -> Floats:
        """Return the fold change against which each interval has this `root`, by bisection."""
        low, step = np.full(len(root), -_LARGEST_LOG_FOLD), 2 * _LARGEST_LOG_FOLD
        for _ in range(_BISECTIONS if len(root) else 0):
            step /= 2
            low += step * (self.root(windows, sample, np.exp(low + step)) > root)
        # The last step is resolved towards a fold change of 1.
        return np.asarray(np.exp(low + step * (low < 0)))

    def leading_sample(self, windows: WindowCounts) -> Ints:
        """Return the sample that describes each interval: of k, the furthest from its null mean."""
        if self.directed:
            return np.zeros(len(windows.first), np.int64)
        return np.asarray(np.abs(self.residuals(windows)).argmax(axis=1))


def direction_names(sign: Ints | Floats) -> Any:
    """Return "excess" for each 1, "deficit" for each -1 and "mixed" for each 0."""
    return np.array([_DIRECTIONS[one] for one in sign], str)
