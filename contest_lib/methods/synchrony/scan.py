"""Scan the coincidences under one null or under both, and measure their excess."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special

from contest_lib.data.arrays import Floats, Ints, offsets_of
from contest_lib.data.binned import Runs
from contest_lib.data.events import Events
from contest_lib.data.observations import Observations, WindowCounts
from contest_lib.data.partition import Partition
from contest_lib.methods.synchrony.counts import Coincidences
from contest_lib.methods.synchrony.trains import Trains
from contest_lib.multitest.evidence import Evidence, Exceedances
from contest_lib.scans.base import Cost, Pvalues, Scan
from contest_lib.scans.trials import TrialSampler, TrialScan
from contest_lib.statistics.deviance import signed_root
from contest_lib.statistics.effect import Changes, Effect, direction_names

# Half a coincidence keeps a ratio finite and above 0.
_PRIOR = 0.5


@dataclass(frozen=True, eq=False)
class Excess(Effect):
    """The ratio of an interval's coincidences to those expected under the nulls of `counts`."""

    trains: Trains
    counts: Sequence[Coincidences]

    directed = True
    size_columns = ("observed", "expected", "fold_change")
    caption = (
        "The observed and expected coincidences are those of all trials, from onset to offset. The "
        "fold is their ratio."
    )

    def observed(self, first: Ints, stop: Ints) -> Ints:
        """Return the number of coincidences of the spikes `first:stop`."""
        return np.asarray(self._observed_before[stop] - self._observed_before[first])

    def expected(self, first: Ints, stop: Ints) -> Floats:
        """Return the null mean of that number. Of two nulls, take the one nearer to the data."""
        means = self._expected_before[:, stop] - self._expected_before[:, first]
        nearest = np.abs(means - self.observed(first, stop)).argmin(axis=0)
        return np.asarray(np.maximum(means[nearest, np.arange(len(nearest))], 0))

    def fold_change(self, windows: WindowCounts, sample: Ints | int) -> Floats:
        observed, expected = self._both(windows)
        return np.asarray((observed + _PRIOR) / (expected + _PRIOR))

    def root(self, windows: WindowCounts, sample: Ints | int, fold: Floats | float = 1.0) -> Floats:
        observed, expected = self._both(windows)
        return signed_root(observed, fold * expected)

    def log_ratio(self, windows: WindowCounts, sample: Ints | int, fold: Floats | float) -> Floats:
        """Return the Poisson log-likelihood ratio under the last null alone, so that it adds up."""
        before = self._expected_before[-1]
        expected = before[windows.stop] - before[windows.first]
        observed = self.observed(windows.first, windows.stop)
        return np.asarray(special.xlogy(observed, fold) - (fold - 1) * expected)

    def dispersion(self, data: Observations, width: float) -> float:
        """Return the largest ratio of a null's variance to its mean, and at least 1."""
        moments = [count.moments(self.trains.runs(width)) for count in self.counts]
        return float(max(1, *(one.variance.sum() / (one.mean.sum() or 1) for one in moments)))

    def finding_columns(self, changes: Changes) -> dict[str, Any]:
        return self._columns(changes.windows) | {"fold_bound": changes.bound}

    def region_columns(
        self, windows: WindowCounts, sign: Ints, names: Sequence[str]
    ) -> dict[str, Any]:
        return {"direction": direction_names(sign)} | self._columns(windows)

    def _columns(self, windows: WindowCounts) -> dict[str, Any]:
        """Return the columns of a table that give the coincidences of these intervals."""
        observed, expected = self._both(windows)
        with np.errstate(divide="ignore", invalid="ignore"):
            return {"observed": observed, "expected": expected, "fold_change": observed / expected}

    def _both(self, windows: WindowCounts) -> tuple[Ints, Floats]:
        """Return the observed and the expected coincidences of these intervals."""
        rows = windows.first, windows.stop
        return self.observed(*rows), self.expected(*rows)

    @cached_property
    def _observed_before(self) -> Ints:
        of_b = self.trains.coincidences()[0]
        return offsets_of(np.bincount(of_b, minlength=len(self.trains.events)))

    @cached_property
    def _expected_before(self) -> Floats:
        return np.array([offsets_of(count.expected) for count in self.counts], np.float64)


@dataclass(frozen=True, eq=False)
class _CellScan(TrialScan):
    """Scans one null in the given runs of cells."""

    runs: Sequence[Runs]

    @cached_property
    def partitions(self) -> Sequence[Partition]:
        return self.runs


@dataclass(frozen=True, eq=False)
class SynchronyScan(Scan):
    """Runs step-down max-T under each null, and keeps each window's larger p-value.

    There is a sampler for each of the model's `counts`. Permutations come first, as there may be
    fewer of them than were asked for, and jitter then draws as many.
    """

    data: Events
    model: Excess
    samplers: Sequence[TrialSampler]
    _found: list[Evidence] = field(default_factory=list)

    def run(self, workers: int) -> Evidence:
        first, *others = self.by_null(workers)
        if not others:
            return first
        (second,) = others
        assert first.maxima
        assert second.maxima
        agree = np.sign(first.statistic) == np.sign(second.statistic)
        is_weaker = np.abs(first.statistic) < np.abs(second.statistic)
        root = np.where(is_weaker, first.statistic, second.statistic) * agree
        pvalue = np.where(agree, np.maximum(first.pvalue, second.pvalue), 1.0)
        n_resamples, both = first.n_resamples, (first.maxima, second.maxima)
        single_step = np.where(agree, np.max([one.single_step for one in both], 0), n_resamples)
        step_down = np.where(agree, np.max([one.counts(True) for one in both], 0), n_resamples)
        maxima = Exceedances(n_resamples, single_step, step_down, first.maxima.ties_at_minimum)
        found = Pvalues(root, pvalue, None)
        return self._evidence(first.partitions, found, n_resamples, first.min_pvalue, maxima)

    def by_null(self, workers: int = 1) -> list[Evidence]:
        """Return the evidence under each null by itself. It is computed once."""
        if not self._found:
            method, found = replace(self.method, n_resamples=self.n_resamples), []
            runs = [self.model.trains.runs(window) for window in method.windows]
            for count, sampler in zip(self.model.counts, self.samplers, strict=True):
                scan = _CellScan(self.data, self.model, method, [count], sampler, runs)
                found.append(scan.run(workers))
                method = replace(method, n_resamples=found[-1].n_resamples)
            self._found[:] = found
        return self._found

    @property
    def analytic(self) -> None:
        return None

    def trials_needed(self, n_resamples: int) -> str | None:
        return self.samplers[0].trials_needed(n_resamples)

    def cost(self, workers: int = 1) -> Cost:
        size = max(len(self.data), self.data.domain.length / self.model.trains.cell, 100)
        n_entries = max(len(sampler.observed) for sampler in self.samplers)
        return self._cost(size, 4 * len(self.samplers) * size, 8 * n_entries)
