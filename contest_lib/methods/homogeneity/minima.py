"""Min-p for homogeneity: each resample is a whole data set, with a partition of its own.

A p-value falls as the statistic moves into a tail, in the same way at every centre. So a resample's
smallest p-value comes from an extreme statistic. Data sets of one size share the resamples.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from contest_lib.data.arrays import Floats, Ints
from contest_lib.data.domain import Domain
from contest_lib.data.events import Events
from contest_lib.data.partition import Partition, slide
from contest_lib.data.widths import by_width
from contest_lib.multitest.evidence import Exceedances, Needs
from contest_lib.resampling.batches import Batch, Batches
from contest_lib.resampling.positions import PositionSampler
from contest_lib.runtime.jit import compiled
from contest_lib.runtime.threads import checkpoint, parallel_map
from contest_lib.scans.base import Pvalues
from contest_lib.scans.window_distribution import WindowDistribution
from contest_lib.statistics.base import PositionStatistic


@dataclass(frozen=True, eq=False)
class ScoredWidth:
    """One window width, with its statistic and that statistic's distribution."""

    window: float
    statistic: PositionStatistic
    distribution: WindowDistribution
    factor: float
    # With one width and one tail, the statistic itself orders the windows.
    is_only_width: bool

    def score(self, values: Floats) -> Floats:
        """Return scores that order the windows of all widths as min-p does, lowest first."""
        if self.is_only_width and self.statistic.tail != "two-sided":
            return values if self.statistic.tail == "less" else -values
        return self.distribution.score(values) * self.factor

    def least_score(self, least: Floats, greatest: Floats) -> Floats:
        """Return the lowest score of any statistic from `least` to `greatest`."""
        scores, met = np.full(least.shape, np.inf), least <= greatest
        scores[met] = np.minimum(self.score(least[met]), self.score(greatest[met]))
        return scores


class _Observed:
    """One data set's segments, with their statistics and scores."""

    def __init__(self, events: Events, widths: Sequence[ScoredWidth]) -> None:
        self.partitions = [events.partition(width.window) for width in widths]
        pairs = list(zip(widths, self.partitions, strict=True))
        self.values = [
            width.statistic.values(events.position, part.first, part.stop) for width, part in pairs
        ]
        self.score = np.concatenate(
            [width.score(v) for width, v in zip(widths, self.values, strict=True)]
        )


class _Levels:
    """One data set's segments, grouped into levels of equal score for the step-down."""

    def __init__(self, observed: _Observed, domain: Domain) -> None:
        parts = observed.partitions
        self.levels, self.level = np.unique(observed.score, return_inverse=True)
        self.levels_by_width = by_width(self.level, parts)
        self.starts = [domain.on_line(part.start, part.piece) for part in parts]
        self.ends = [domain.on_line(part.end, part.piece) for part in parts]


def position_minima(
    datasets: Sequence[Events],
    widths: Sequence[ScoredWidth],
    sampler: PositionSampler,
    needs: Needs,
    n_resamples: int,
    seed: int,
    workers: int,
) -> list[tuple[list[Partition], Pvalues]]:
    """Return the partitions and the p-values of data sets of one size, on one domain."""
    domain = datasets[0].domain
    observed = [_Observed(events, widths) for events in datasets]
    stepped = [_Levels(one, domain) for one in observed if Needs.STEPDOWN in needs]
    tolerances = [sampler.tolerance(domain, width.window) for width in widths]
    extremes = np.empty((len(widths), 2, n_resamples))

    def work(batches: Iterator[Batch]) -> list[Ints]:
        counts = [np.zeros(len(one.levels), np.int64) for one in stepped]
        for batch in batches:
            drawn = as_pieces(*sampler.samples(batch.generator(), batch.count), domain.line)
            for index, width in enumerate(widths):
                checkpoint()
                least, greatest = width.statistic.extremes(*drawn, tolerances[index])
                extremes[index, 0, batch.rows] = least.reshape(batch.count, -1).min(axis=1)
                extremes[index, 1, batch.rows] = greatest.reshape(batch.count, -1).max(axis=1)
            if stepped:
                _count_stepdown(drawn, batch.count, widths, tolerances, stepped, counts)
        return counts

    if Needs.MINIMA in needs:
        by_thread = parallel_map(
            Batches(n_resamples, sampler.mean_size, seed, stream=0), work, workers
        )
        minima = np.minimum.reduce(
            [width.least_score(*pair) for width, pair in zip(widths, extremes, strict=True)]
        )
    outcomes = []
    for index, one in enumerate(observed):
        counts, exceedances = None, None
        if stepped:
            counts = np.sum([found[index] for found in by_thread], axis=0)[stepped[index].level]
        if Needs.MINIMA in needs:
            exceedances = Exceedances.of(one.score, minima, -np.inf, counts)
        pvalue = np.concatenate(
            [width.distribution.pvalue(v) for width, v in zip(widths, one.values, strict=True)]
        )
        outcomes.append((one.partitions, Pvalues(np.concatenate(one.values), pvalue, exceedances)))
    return outcomes


def _count_stepdown(
    drawn: tuple[Floats, Ints, Floats, Floats],
    n_samples: int,
    widths: Sequence[ScoredWidth],
    tolerances: Sequence[float],
    observed: Sequence[_Levels],
    counts: list[Ints],
) -> None:
    """Add a batch of resamples to `counts`, which has each data set's step-down count by level."""
    n_pieces = len(drawn[2]) // n_samples
    scores = [np.full((n_samples, len(one.levels)), np.inf) for one in observed]
    for index, width in enumerate(widths):
        checkpoint()
        start, end, piece, first, stop = slide(*drawn, width.window, tolerances[index])
        values = width.statistic.values(drawn[0], first, stop)
        sample = piece // n_pieces
        for one, score in zip(observed, scores, strict=True):
            least, greatest = np.full(score.shape, np.inf), np.full(score.shape, -np.inf)
            segments = one.starts[index], one.ends[index], one.levels_by_width[index]
            _extremes_by_level(start, end, sample, values, *segments, least, greatest)
            np.minimum(score, width.least_score(least, greatest), out=score)
    for one, score, count in zip(observed, scores, counts, strict=True):
        at_or_above = np.minimum.accumulate(score[:, ::-1], axis=1)[:, ::-1]
        count += (at_or_above <= one.levels).sum(axis=0)


@compiled
def as_pieces(position: Floats, offsets: Ints, line: Floats) -> tuple[Floats, Ints, Floats, Floats]:
    """Present every piece of every sample as a piece of one large domain."""
    n_pieces = len(line) - 1
    total = (len(offsets) - 1) * n_pieces
    cuts, starts, ends = np.full(total + 1, len(position)), np.empty(total), np.empty(total)
    for index in range(total):
        sample, piece = divmod(index, n_pieces)
        events = position[offsets[sample] : offsets[sample + 1]]
        cuts[index] = offsets[sample] + np.searchsorted(events, line[piece])
        starts[index], ends[index] = line[piece], line[piece + 1]
    return position, cuts, starts, ends


@compiled
def _extremes_by_level(
    start: Floats,
    end: Floats,
    sample: Ints,
    values: Floats,
    observed_start: Floats,
    observed_end: Floats,
    level: Ints,
    least: Floats,
    greatest: Floats,
) -> None:
    """Update each resample's `least` and `greatest` statistic over each observed level's centres.

    Both arrays have shape (resamples, levels).
    """
    met = 0
    for row in range(len(start)):
        if row and sample[row] != sample[row - 1]:
            met = 0
        while met < len(level) and observed_end[met] <= start[row]:
            met += 1
        other = met
        while other < len(level) and observed_start[other] < end[row]:
            cell = sample[row], level[other]
            least[cell], greatest[cell] = (
                min(least[cell], values[row]),
                max(greatest[cell], values[row]),
            )
            other += 1
