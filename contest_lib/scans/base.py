"""What every scan takes, and what it gives."""

import math
import operator
from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import ClassVar, NamedTuple, Self

from contest_lib.data.arrays import Floats
from contest_lib.data.observations import Observations
from contest_lib.data.partition import Partition
from contest_lib.multitest import PROCEDURES, fwer
from contest_lib.multitest.evidence import Evidence, Exceedances, Needs
from contest_lib.statistics import STATISTICS, StatisticName
from contest_lib.statistics.base import Alternative
from contest_lib.statistics.effect import Effect

_MIN_DEFAULT_RESAMPLES = 9_999
_MAX_DEFAULT_RESAMPLES = 499_999
_NANOSECONDS_PER_SEGMENT = 1000
_BYTES_PER_SEGMENT = 200


@dataclass(frozen=True)
class Method:
    """How to test, whatever the null: the statistic, procedures, widths and resampling."""

    statistic: StatisticName
    alternative: Alternative
    procedures: tuple[str, ...]
    windows: tuple[float, ...]
    # None makes each window its own bandwidth.
    bandwidth: float | None
    # None leaves it to the scan.
    n_resamples: int | None
    seed: int
    # Adjusted p-values above it will not be read, so a scan may give them as 1.
    highest_alpha: float = 1.0

    @property
    def needs(self) -> Needs:
        return reduce(operator.or_, (PROCEDURES[name].needs for name in self.procedures))

    @property
    def counts_only(self) -> bool:
        """Return whether the statistic depends on a window's counts alone."""
        return not STATISTICS[self.statistic].has_bandwidth


class Cost(NamedTuple):
    """A rough estimate of a scan's time and memory, for one core of a recent x86 processor."""

    core_seconds: float
    gigabytes: float


class Pvalues(NamedTuple):
    """The parts of `Evidence` that a scan's inner loop gives for one data set."""

    statistic: Floats
    pvalue: Floats
    minima: Exceedances | None
    dispersion: Floats | None = None


@dataclass(frozen=True, eq=False)
class Scan(ABC):
    """Tests every window of the data against the model.

    A scan with analytic p-values and no resamples need only define `run`, and set `can_resample`.
    """

    # The resamples that min-p needs for each disjoint window, if the p-values are simulated.
    resamples_per_window: ClassVar[int] = 20
    # If not, the procedures that need resamples use a formula.
    can_resample: ClassVar[bool] = True

    # On the scale where the null rate is constant: the data's own, unless there is a background.
    data: Observations
    model: Effect
    method: Method

    @abstractmethod
    def run(self, workers: int) -> Evidence: ...

    @cached_property
    def partitions(self) -> Sequence[Partition]:
        """Return the distinct windows of each width."""
        return [self.data.partition(window) for window in self.method.windows]

    @property
    def key(self) -> Hashable:
        """Return a key that is equal for scans that draw the same resamples. By default none do."""
        return self

    @classmethod
    def run_together(cls, scans: Sequence[Self], workers: int) -> list[Evidence]:
        """Run scans that have one `key`. Each gives the evidence that it would give alone."""
        return [scan.run(workers) for scan in scans]

    @property
    def analytic(self) -> str | None:
        """Name the source of the p-values in a few words, or return None if they are simulated."""
        return "exact p-values"

    @property
    def gives_ratios(self) -> bool:
        """Return whether the scan can give the weighted likelihood ratios that alr needs."""
        return False

    @property
    def needs(self) -> Needs:
        """Return what this scan must compute for the method's procedures."""
        needs = self.method.needs if self.can_resample else Needs.PVALUES
        return (needs ^ Needs.EXTREMES) | self._extremes if Needs.EXTREMES in needs else needs

    @property
    def _extremes(self) -> Needs:
        """Choose the extremes for region-bh: maxima if p-values are simulated, as they are
        cheaper.
        """
        has_maxima = self.method.counts_only and not self.analytic
        return Needs.MAXIMA if has_maxima else Needs.PVALUES | Needs.MINIMA

    @property
    def n_resamples(self) -> int:
        """Return the number of resamples to draw."""
        needs, given = self.needs, self.method.n_resamples
        if not self.can_resample:
            return 0
        if Needs.MINIMA in self.method.needs if self.analytic else Needs.PVALUES in needs:
            return given or self.default_resamples
        has_extremes = needs & (Needs.MINIMA | Needs.MAXIMA | Needs.RATIOS)
        return (given or fwer.DEFAULT_RESAMPLES) if has_extremes else 0

    @property
    def default_resamples(self) -> int:
        """Return enough resamples for min-p to reject in the narrowest window."""
        if self.analytic:
            return _MIN_DEFAULT_RESAMPLES
        windows, step = self.method.windows, _MIN_DEFAULT_RESAMPLES + 1
        n_windows = math.sqrt(len(windows)) * self.data.domain.length / min(windows)
        wanted = round(self.resamples_per_window * n_windows)
        return min(math.ceil(wanted / step) * step - 1, _MAX_DEFAULT_RESAMPLES)

    def trials_needed(self, n_resamples: int) -> str | None:
        """Say how many trials would give so many distinct resamples, or None if these do."""
        return None

    def cost(self, workers: int = 1) -> Cost:
        return self._cost(self.data.n_rows)

    def _cost(self, size: float, nanoseconds: float = 0, n_bytes: float = 0) -> Cost:
        """Estimate the cost from the number of rows, and the time and memory of one resample."""
        n_segments = 2 * size * len(self.method.windows)
        return Cost(
            1e-9 * (nanoseconds * self.n_resamples + _NANOSECONDS_PER_SEGMENT * n_segments),
            1e-9 * (n_bytes * self.n_resamples + _BYTES_PER_SEGMENT * n_segments),
        )

    def _evidence(
        self,
        partitions: Sequence[Partition],
        found: Pvalues,
        n_resamples: int = 0,
        min_pvalue: float = 0.0,
        maxima: Exceedances | None = None,
    ) -> Evidence:
        """Join what a scan computed with its data and model, as `Evidence`."""
        return Evidence(
            self.data,
            self.model,
            self.method.alternative,
            partitions,
            found.statistic,
            found.pvalue,
            n_resamples,
            min_pvalue,
            found.minima,
            maxima,
            found.dispersion,
        )
