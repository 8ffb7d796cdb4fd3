"""A response against a baseline: z compares each window's count with the baseline's.

A resample is drawn on the baseline and the domain joined end to end, and is read in the same way.
A strong response distorts that null distribution. So the windows that are found are cut out, the
resamples are drawn again from the rest, and every window is tested again.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from contest_lib.data import intervals
from contest_lib.data.arrays import Bools, Floats, Ints
from contest_lib.data.domain import Domain
from contest_lib.data.events import Events
from contest_lib.data.observations import Observations
from contest_lib.data.widths import by_width, innermost, joined
from contest_lib.methods.baseline.average import AverageRatio, Grid
from contest_lib.methods.baseline.extreme_counts import count_extremes
from contest_lib.multitest.alr import joint_pvalue
from contest_lib.multitest.evidence import Evidence, Exceedances, Needs
from contest_lib.multitest.fwer import N_PILOTS, count_exceedances, studentised
from contest_lib.resampling.batches import Batch, Batches
from contest_lib.resampling.positions import CircularShifts, UniformPositions
from contest_lib.runtime.threads import parallel_map
from contest_lib.scans.base import Cost, Pvalues, Scan
from contest_lib.scans.window_distribution import SimulatedDistribution
from contest_lib.statistics.count_models import BaselineRate, root_against_baseline

# Windows with an adjusted p-value up to this are cut out.
_CUT_AT = 0.01
_MAX_RECALIBRATIONS = 3
# A cut that grows by a smaller share would hardly change the resamples.
_MIN_GROWTH = 0.1

# Sorted, disjoint intervals, as their starts and their ends, once any gaps are closed.
_Cut = tuple[Floats, Floats]
# It is shown each batch of resamples, with their positions.
_Record = Callable[[Batch, Floats], None]


@dataclass(frozen=True, eq=False)
class BaselineScan(Scan):
    """Tests events against a baseline, and resamples the baseline and the domain together."""

    data: Events
    model: BaselineRate
    baseline: Observations
    # What the times were rounded to, if they were.
    step: float | None
    # Whether whole trials are shifted circularly. If not, the events are drawn uniformly.
    shifts_trials: bool

    def run(self, workers: int) -> Evidence:
        alternative, width = self.method.alternative, joined(self.partitions)[2]
        # For each width, z at every count up to the greatest observed.
        roots = [
            self.model.count_root(np.arange(segments.size.max() + 1), segments.window)
            for segments in self.partitions
        ]
        root = self._by_segment(roots)
        # For each width: the largest z, the largest -z, and z in one fixed window.
        draws = np.empty((len(self.partitions), 3, N_PILOTS + self.n_resamples))
        cut: _Cut = np.empty(0), np.empty(0)
        global_pvalue = None
        if Needs.RATIOS in self.needs:
            averages = self._draw_with_averages(cut, draws, workers)
            score, largest = studentised(root, width, draws[:, :2], alternative)
            global_pvalue = joint_pvalue(averages, np.append(score.max(), largest))
        else:
            self._draw(cut, draws, workers)

        def exceedances() -> tuple[Exceedances, Exceedances]:
            """Count for the alternative, and for both sides, as either sign distorts the null."""
            either = count_exceedances(root, width, draws[:, :2], "two-sided")
            if alternative == "two-sided":
                return either, either
            return count_exceedances(root, width, draws[:, :2], alternative), either

        maxima, either = exceedances()
        # Cutting must not lower the p-value of "no response anywhere".
        fewest = min(either.single_step.min(), maxima.single_step.min())
        for _ in range(_MAX_RECALIBRATIONS):
            strong = 1 + either.single_step <= max(_CUT_AT * (self.n_resamples + 1), 1)
            wider = self._with_windows(cut, strong)
            if _length(wider) <= (1 + _MIN_GROWTH) * _length(cut):
                break
            cut = wider
            self._draw(cut, draws, workers)
            maxima, either = exceedances()
        maxima = replace(maxima, single_step=np.maximum(maxima.single_step, fewest))

        nulls = [SimulatedDistribution(np.sort(one[2, N_PILOTS:]), alternative) for one in draws]
        pvalue = self._by_segment([null.pvalue(z) for null, z in zip(nulls, roots, strict=True)])
        found = Pvalues(root, pvalue, None)
        evidence = self._evidence(self.partitions, found, self.n_resamples, nulls[0].floor, maxima)
        return replace(evidence, global_pvalue=global_pvalue)

    @property
    def gives_ratios(self) -> bool:
        # Against the rest of the trial, a deficit in one place is an excess in the others.
        return self.method.alternative == "two-sided"

    @property
    def analytic(self) -> None:
        return None

    def cost(self, workers: int = 1) -> Cost:
        size, n_widths = len(self.data) + self.baseline.total, len(self.method.windows)
        return self._cost(size, 2 * (8 + 2 * n_widths) * max(size, 50), 200 * n_widths)

    def _by_segment(self, by_count: list[Floats]) -> Floats:
        pairs = zip(by_count, self.partitions, strict=True)
        return np.concatenate([values[segments.size] for values, segments in pairs])

    def _with_windows(self, cut: _Cut, rejected: Bools) -> _Cut:
        """Return the union of `cut` and the rejected windows that contain no narrower one."""
        domain, (starts, ends) = self.data.domain, ([cut[0]], [cut[1]])
        masks = list(zip(self.partitions, by_width(rejected, self.partitions), strict=True))
        for piece, shift in enumerate(_closing(domain)):
            chosen = [one.rows(np.flatnonzero(own & (one.piece == piece))) for one, own in masks]
            for _, segments in innermost([one for one in chosen if len(one)], domain):
                half = segments.window / 2
                starts.append(np.maximum(segments.start - half, domain.start[piece]) - shift)
                ends.append(np.minimum(segments.end + half, domain.end[piece]) - shift)
        return intervals.union(np.concatenate(starts), np.concatenate(ends))

    def _joined(self, cut: _Cut) -> tuple[Floats, Ints]:
        """Return the events' positions and trials, on the baseline and then the uncut domain."""
        events, baseline, position = self.data, self.baseline, _without_gaps(self.data)
        passed = np.searchsorted(cut[1], position, side="left")
        kept = position <= np.append(cut[0], np.inf)[passed]
        removed = np.append(0, np.cumsum(cut[1] - cut[0]))[passed]
        moved = position - removed - events.domain.start[0] + baseline.domain.length
        in_baseline = _without_gaps(baseline) - baseline.domain.start[0]
        return np.append(in_baseline, moved[kept]), np.append(baseline.trial, events.trial[kept])

    def _sampler(self, cut: _Cut) -> UniformPositions | CircularShifts:
        """Return a sampler on the baseline followed by what `cut` leaves of the domain."""
        events, baseline, (position, trial) = self.data, self.baseline, self._joined(cut)
        length = baseline.domain.length + events.domain.length - _length(cut)
        # Strong suppression must not lower the resampled rate, which would shrink the extremes.
        at_baseline_rate = round(baseline.total * length / baseline.domain.length)
        size = max(at_baseline_rate, len(position))
        if not self.shifts_trials:
            return UniformPositions(length, size, known_rate=False)
        return CircularShifts(length, position, trial, len(events.sample_of_trial)).up_to(size)

    def _draw_with_averages(self, uncut: _Cut, draws: Floats, workers: int) -> Floats:
        """Fill `draws`, and return the average likelihood ratio of the data and each resample."""
        method, sampler, observed = self.method, self._sampler(uncut), self._joined(uncut)[0]
        origin, averages = self.baseline.domain.length, np.empty(draws.shape[2])

        def as_rows(batch: Batch, position: Floats) -> Floats:
            """Return a row for each resample, whose first events are as many as the data's.

            The sampler may draw more. Copies of trials come last, but uniform events are sorted.
            """
            rows = position.reshape(batch.count, -1)
            if self.shifts_trials or rows.shape[1] == len(observed):
                return rows
            return batch.generator().spawn(1)[0].permuted(rows, axis=1)

        grid = Grid.of(origin, self.data.domain.length, method.windows, self.step or 0)
        batches = Batches(N_PILOTS, sampler.mean_size, method.seed, 1)
        pilot = (as_rows(one, sampler.unsorted(one.generator(), one.count)[0]) for one in batches)
        average = AverageRatio(grid, len(observed), pilot)

        def record(batch: Batch, position: Floats) -> None:
            averages[batch.rows] = average.of(as_rows(batch, position))

        self._draw(uncut, draws, workers, record)
        return np.append(average.of(observed[None]), averages[N_PILOTS:])

    def _draw(self, cut: _Cut, draws: Floats, workers: int, record: _Record | None = None) -> None:
        """Fill `draws`, of shape (widths, 3, resamples), from the data outside `cut`.

        If a window is longer than the remaining domain, its previous null distribution is reused.
        """
        domain, origin = self.data.domain, self.baseline.domain.length
        left, sampler = domain.length - _length(cut), self._sampler(cut)
        windows = np.array([one.window for one in self.partitions if one.window <= left])
        if not len(windows):
            return
        counts = np.empty((len(windows), 3, draws.shape[2]), np.int64)
        reference = np.empty(draws.shape[2], np.int64)
        stretch = origin, origin + left, windows, domain.tolerance(windows[-1])

        def work(batches: Iterator[Batch]) -> None:
            for batch in batches:
                position, offsets = sampler.unsorted(batch.generator(), batch.count)
                found = count_extremes(position, offsets, *stretch)
                reference[batch.rows], counts[..., batch.rows] = found
                if record:
                    record(batch, position)

        parallel_map(Batches(draws.shape[2], sampler.mean_size, self.method.seed, 0), work, workers)
        roots = root_against_baseline(counts, reference, windows[:, None, None], origin)
        draws[: len(windows)] = roots * np.array([[1], [-1], [1]])


def _closing(domain: Domain) -> Floats:
    """Return how far each piece moves back when the gaps before it are closed.

    The resamples' windows then cross the gaps and the data's do not, which errs on the safe side.
    """
    return np.asarray(domain.start - domain.start[0] - domain.line[:-1])


def _without_gaps(events: Observations) -> Floats:
    """Return the events' positions once the gaps between the pieces are closed."""
    return np.asarray(events.position - _closing(events.domain)[events.piece])


def _length(cut: _Cut) -> float:
    return float((cut[1] - cut[0]).sum())
