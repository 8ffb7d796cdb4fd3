"""The comparison of trials within blocks: a trial could have had any label of its own block."""

import math
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from contest_lib.data.arrays import Floats, Ints, Labels, WholeNumbers
from contest_lib.data.events import Events
from contest_lib.data.observations import Observations, WindowCounts
from contest_lib.data.partition import Partition
from contest_lib.diagnostics.trials import drift
from contest_lib.engine.null import Assumptions, Diagnoses, Null
from contest_lib.methods.comparison.scan import LabelScan
from contest_lib.multitest.evidence import Exceedances
from contest_lib.resampling.labels import Relabellings
from contest_lib.resampling.permutation import BlockPermutation, RelabelledTrials
from contest_lib.scans.base import Method
from contest_lib.scans.covariate_sum import CovariateSum
from contest_lib.scans.trials import TrialScan
from contest_lib.statistics.base import Alternative, Fill, LabelStatistic
from contest_lib.statistics.count_models import StratifiedShares, own_counts
from contest_lib.statistics.label_counts import sum_marks

# The statistic is ranked in whole numbers, in units of the inverse of this.
_GRID = 2.0**16


def of_two_samples(events: Events, method: Method, blocks: Ints) -> Null:
    """Return the null of two samples whose trials are exchangeable within `blocks`."""
    return _build(events, method, blocks, directed=True)


def of_k_samples(events: Events, method: Method, blocks: Ints) -> Null:
    """Return the null of k samples whose trials are exchangeable within `blocks`."""
    return _build(events, method, blocks, directed=False)


def _build(events: Events, method: Method, block: Ints, directed: bool) -> Null:
    """Return the null. `block` has the number of each trial's block."""
    if not method.counts_only:
        raise ValueError(
            f"The {method.statistic} statistic has no form within blocks. Use `statistic='count'`."
        )
    model = WithinBlocks(events.n_trials / len(block), directed, events, block)
    trials = BlockPermutation(block, events.sample_of_trial)
    sampler = _BlockLabels(events, trials, method.alternative == "two-sided")
    assumptions = Assumptions(
        statement=f"trials that are alike within each block, of which there are {block.max() + 1}",
        condition="the trials of each block are exchangeable (independent, and with no drift)",
        no_signal="within each block the samples' trials are alike there, in their bursts and "
        "spread as well as in rate",
    )
    scan = BlockScan(events, model, method, sampler, block)
    return Null(scan, assumptions, partial(_diagnose, model))


def _diagnose(model: "WithinBlocks", alpha: float, flagged: float) -> Diagnoses:
    """Check for a drift within the blocks. One from block to block does no harm."""
    events = model.events
    group = model.block * len(model.shares) + events.sample_of_trial
    return {"drift": drift(events.grouped(group), rejects=False)}


@dataclass(frozen=True, eq=False)
class WithinBlocks(StratifiedShares):
    """Given a block's events in an interval, each sample's share of them is that of its trials."""

    events: Events
    block: Ints

    @cached_property
    def sizes(self) -> Ints:
        """Return the number of trials of each sample in each block: shape (blocks, samples)."""
        sizes = np.zeros((self.block.max() + 1, len(self.shares)), np.int64)
        np.add.at(sizes, (self.block, self.events.sample_of_trial), 1)
        return sizes

    def by_block(self, windows: WindowCounts, sample: Ints | int) -> tuple[Floats, Floats, Floats]:
        shares, before = self._strata
        counts = (before[windows.stop] - before[windows.first]).astype(np.float64)
        sample = np.broadcast_to(sample, windows.first.shape)
        return own_counts(counts, sample), counts.sum(axis=1), shares.T[sample]

    def residuals(self, windows: WindowCounts) -> Floats:
        """Return each sample's signed root deviance, which allows for the size of its share."""
        return np.column_stack([self.root(windows, sample) for sample in range(len(self.shares))])

    def dispersion(self, data: Observations, width: float) -> float:
        return super().dispersion(data.grouped(self.block), width)

    @cached_property
    def _strata(self) -> tuple[Floats, Ints]:
        """Pool the blocks in which the samples have the same shares, which changes no estimate.

        Returns the shares, of shape (strata, samples), and the cumulative counts of the unrolled
        events, of shape (events + 1, samples, strata).
        """
        of_block = self.sizes / self.sizes.sum(axis=1, keepdims=True)
        shares, stratum = np.unique(of_block, axis=0, return_inverse=True)
        events = self.events.unrolled
        before = np.zeros((len(events) + 1, *shares.T.shape), np.int32)
        before[np.arange(len(events)) + 1, events.sample, stratum[self.block[events.trial]]] = 1
        return shares, before.cumsum(axis=0, dtype=np.int32)


@dataclass(frozen=True, eq=False)
class _BlockLabels:
    """The labels of whole trials are permuted within blocks.

    `symmetric` says that the statistic is unchanged if two samples are exchanged that have equal
    numbers of trials in every block.
    """

    events: Events
    trials: BlockPermutation
    symmetric: bool

    is_independent = False

    def draw(self, n_resamples: int, seed: int) -> RelabelledTrials:
        label, block = self.events.sample_of_trial, self.trials.block
        if (others := self.trials.all_others(n_resamples)) is None:
            return RelabelledTrials(self.events, label[self.trials.at_random(n_resamples, seed)])
        alike = Counter(np.sort(block[label == one]).tobytes() for one in np.unique(label))
        n_mirrors = math.prod(map(math.factorial, alike.values())) if self.symmetric else 1
        return RelabelledTrials(self.events, label[others], n_mirrors)

    def trials_needed(self, n_resamples: int) -> str | None:
        return self.trials.trials_needed(n_resamples)


@dataclass(frozen=True, eq=False)
class BlockScan(LabelScan):
    """A comparison whose statistics are centred on the counts that are expected within blocks."""

    model: WithinBlocks
    sampler: _BlockLabels

    def _maxima(
        self, partitions: list[Partition], drawn: Relabellings, workers: int
    ) -> Exceedances:
        """Score each sample against the rest, as a covariate that is 1 in its trials."""
        data, n_samples = self.data, len(self.model.shares)
        statistics = [
            CovariateSum(data, (data.sample_of_trial == sample) * 1.0, self.model.block)
            for sample in range(n_samples if n_samples > 2 else 1)
        ]
        method = replace(self.method, n_resamples=self.n_resamples)
        scan = TrialScan(data, self.model, method, statistics, self.sampler.trials)
        return replace(scan.resample(workers)[1], ties_at_minimum=drawn.least_rank - 1)

    def _statistic(self, segments: Partition) -> LabelStatistic:
        model, events = self.model, self.data.unrolled
        shares = model.sizes / model.sizes.sum(axis=1, keepdims=True)
        before = np.zeros((len(events) + 1, len(model.shares)))
        np.cumsum(shares[model.block[events.trial]], axis=0, out=before[1:])
        return _CentredCounts(before, self.method.alternative if model.directed else None)


@dataclass(frozen=True, eq=False)
class _CentredCounts(LabelStatistic):
    """The first sample's count less its expectation, or with no `alternative` Pearson's χ².

    `expected_before` has the cumulative expected counts, with shape (events + 1, samples).
    """

    expected_before: Floats
    alternative: Alternative | None
    dtype: type[np.float64] = np.float64

    def over(self, origin: int, first: Ints, stop: Ints) -> Fill:
        expected = self.expected_before[origin + stop] - self.expected_before[origin + first]
        return partial(self._fill, first, stop, np.rint(expected * _GRID) / _GRID)

    def reported(self, values: WholeNumbers, size: Ints) -> Floats:
        return np.asarray(values / _GRID, np.float64)

    def _fill(
        self, first: Ints, stop: Ints, expected: Floats, labels: Labels, out: WholeNumbers
    ) -> None:
        """Set `out`, of shape (windows, labellings), to the statistic in units of the grid."""
        excess, total = np.empty(out.shape), np.zeros(out.shape)
        for sample in range(1 if self.alternative else expected.shape[1]):
            sum_marks(labels, sample, np.array([1.0, 0.0]), False, first, stop, excess)
            excess -= expected[:, [sample]]
            if not self.alternative:
                total += np.rint(excess**2 * (_GRID / np.maximum(expected[:, [sample]], 1e-9)))
        if self.alternative == "two-sided":
            np.abs(excess, out=excess)
        sign = -1 if self.alternative == "less" else 1
        out[:] = excess * (sign * _GRID) if self.alternative else total
