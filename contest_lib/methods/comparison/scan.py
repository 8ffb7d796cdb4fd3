"""The scan that compares samples, by keeping the events in place and resampling their labels."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Self

from contest_lib.data.arrays import Ints
from contest_lib.data.events import Events
from contest_lib.data.partition import Partition
from contest_lib.data.widths import WidthWeights
from contest_lib.methods.comparison.binomial import binomial_scan
from contest_lib.methods.comparison.double_monte_carlo import double_monte_carlo
from contest_lib.methods.comparison.label_maxima import LabelDeviance, label_maxima
from contest_lib.methods.comparison.strips import strip_height
from contest_lib.methods.comparison.weighted_maximum import weighted_maxima
from contest_lib.multitest.evidence import Evidence, Exceedances, Needs
from contest_lib.multitest.fwer import N_PILOTS
from contest_lib.resampling.circles import PeriodicLabels
from contest_lib.resampling.labels import LabelSampler, Relabellings
from contest_lib.scans.base import Cost, Scan
from contest_lib.scans.trials import PILOT_SEED
from contest_lib.statistics import STATISTICS
from contest_lib.statistics.base import LabelSetting, LabelStatistic
from contest_lib.statistics.count_models import FixedShares
from contest_lib.statistics.gaussian import Gaussian
from contest_lib.statistics.kernel import work_per_step


@dataclass(frozen=True, eq=False)
class LabelScan(Scan):
    """A scan that ranks each window's statistic among relabellings of the events."""

    # With k widths and m disjoint narrowest windows, up to about 20 m √k resamples tie at the
    # smallest p-value of the double Monte Carlo. This number keeps the ties under 3% of all.
    resamples_per_window = 750

    data: Events
    model: FixedShares
    sampler: LabelSampler
    # If whole trials are permuted, the number of the block within which each one moves.
    block: Ints | None = None

    def run(self, workers: int) -> Evidence:
        return self.run_together([self], workers)[0]

    @property
    def key(self) -> Hashable:
        data = self.data
        positions = data.domain.key, data.position.tobytes(), data.offsets.tobytes()
        return self.sampler, self.model.directed, self.method, positions

    @classmethod
    def run_together(cls, scans: Sequence[Self], workers: int) -> list[Evidence]:
        first, method, needs = scans[0], scans[0].method, scans[0].needs
        datasets = [scan.data.unrolled for scan in scans]
        partitions = [first.data.partition(window) for window in method.windows]
        drawn = first.relabellings(first.n_resamples, method.seed)
        if first.analytic:
            shares, min_pvalue = (first.model.shares[0], first.model.shares[1]), 0.0
            found = binomial_scan(
                datasets, partitions, shares, method.alternative, drawn, needs, workers
            )
        else:
            statistics = [first._statistic(segments) for segments in partitions]
            min_pvalue = drawn.least_rank / (drawn.n_resamples + 1)
            # The expected number of regions is derived from all adjusted p-values, however large.
            highest = 1.0 if Needs.EXTREMES in method.needs else method.highest_alpha
            found = double_monte_carlo(
                datasets, partitions, statistics, drawn, needs, workers, highest
            )
        evidence = []
        for scan, pvalues in zip(scans, found, strict=True):
            maxima = scan._maxima(partitions, drawn, workers) if Needs.MAXIMA in needs else None
            own = scan._evidence(partitions, pvalues, drawn.n_resamples, min_pvalue, maxima)
            if Needs.RATIOS in needs and scan.block is not None:
                weighted = weighted_maxima(
                    scan.data, scan.block, partitions, method.alternative, drawn, workers
                )
                own = replace(own, weighted_maxima=weighted)
            evidence.append(own)
        return evidence

    @property
    def gives_ratios(self) -> bool:
        return self.block is not None and self.method.counts_only

    @property
    def analytic(self) -> str | None:
        is_binomial = self.sampler.is_independent and self.model.directed
        return "exact p-values" if is_binomial and self.method.counts_only else None

    def trials_needed(self, n_resamples: int) -> str | None:
        return self.sampler.trials_needed(n_resamples)

    def relabellings(self, n_resamples: int, seed: int) -> Relabellings:
        """Draw labels for the events that the windows slide over: on a circle, three periods."""
        drawn = self.sampler.draw(n_resamples, seed)
        return PeriodicLabels(drawn, self.data) if self.data.domain.circular else drawn

    def cost(self, workers: int = 1) -> Cost:
        method, size, n_samples = self.method, len(self.data), len(self.model.shares)
        n_widths, stepdown = len(method.windows), Needs.STEPDOWN in self.needs
        density = size / self.data.domain.length
        kernels = [Gaussian(window, method.bandwidth or window) for window in method.windows]
        work = (work_per_step(density * one.window, one, method.alternative) for one in kernels)
        sliding = 0 if method.counts_only else 0.22 * sum(work)
        if not self.model.directed:
            # Each sample has a pass of its own.
            sliding = n_samples * max(sliding, 3 * n_widths)
        ranking = (0.7 if self.analytic else 7) + 20 * stepdown
        maxima = 3 * n_samples * len(self.needs & (Needs.MAXIMA | Needs.RATIOS))
        per_event = (ranking + maxima) * n_widths + sliding
        rows = min(strip_height(max(self.n_resamples, 1)), 2 * size + 1)
        strip = 0 if self.analytic and not stepdown else 8 * rows
        n_bytes = workers * (strip + 40 + 200 * stepdown) + 3 * len(self.data.sample_of_trial)
        return self._cost(size, per_event * max(size, 10), n_bytes)

    def _maxima(
        self, partitions: list[Partition], drawn: Relabellings, workers: int
    ) -> Exceedances:
        """Return the exceedances of the studentised maximum over the relabellings `drawn`."""
        model = self.model
        deviance = LabelDeviance(self.data.unrolled, partitions, model.shares, model.directed)
        # A pilot of all the other labellings must include the observed one, to treat them alike.
        is_exhaustive = self.trials_needed(N_PILOTS + 1) is not None
        pilot = self.relabellings(N_PILOTS, self.method.seed + PILOT_SEED)
        weights = WidthWeights.studentised(
            deviance.pilot(pilot, with_observed=is_exhaustive),
            self.method.alternative if model.directed else "greater",
        )
        return label_maxima(deviance, weights, drawn, workers)

    def _statistic(self, segments: Partition) -> LabelStatistic:
        """Return the statistic that is ranked in the windows of one width."""
        method, window = self.method, segments.window
        setting = LabelSetting(
            self.data.unrolled,
            self.model.shares,
            self.model.directed,
            method.alternative,
            window,
            method.bandwidth or window,
            segments.size,
        )
        return STATISTICS[method.statistic].of_labels(setting)
