"""The evidence that a scan gives to the procedures: windows, p-values and null extremes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Flag, auto
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from contest_lib.data.arrays import Floats, Ints, offsets_of
from contest_lib.data.observations import Observations, WindowCounts
from contest_lib.data.partition import Partition
from contest_lib.data.widths import by_width, weighted_pvalues
from contest_lib.statistics.base import Alternative
from contest_lib.statistics.effect import Effect


class Needs(Flag):
    """The results that a procedure needs from a scan."""

    # Each window's p-value, accurate enough to be compared with small thresholds.
    PVALUES = auto()
    # Each resample's smallest p-value.
    MINIMA = auto()
    # Each resample's smallest p-value in every set of windows that a step-down procedure tests.
    STEPDOWN = auto()
    # Each resample's largest studentised statistic.
    MAXIMA = auto()
    # The minima or the maxima, whichever suit the scan, or neither if it cannot resample.
    EXTREMES = auto()
    # Each resample's weighted likelihood ratios: their maximum, or their average.
    RATIOS = auto()


@dataclass(frozen=True, eq=False)
class Exceedances:
    """The number of resamples whose most extreme window is at least as extreme as each segment.

    Attributes
    ----------
    single_step
        Shape (segments,). The resample's extreme is taken over all centres.
    step_down
        Shape (segments,). It is taken over the centres where the data are no more extreme than in
        the segment, and the counts are made monotone.
    ties_at_minimum
        The number of resamples that would tie with the strongest signal in the narrowest window.
    """

    n_resamples: int
    single_step: Ints
    step_down: Ints | None
    ties_at_minimum: int

    @classmethod
    def of(cls, score: Floats, minima: Floats, floor: float, step_down: Ints | None) -> Self:
        """Count the exceedances, from scores for which lower is more extreme.

        Parameters
        ----------
        score
            Shape (segments,): the observed scores.
        minima
            Shape (resamples,): each resample's lowest score.
        floor
            The lowest score that any data could have.
        step_down
            Shape (segments,): the step-down counts before they are made monotone.
        """
        is_sorted = (minima[:-1] <= minima[1:]).all()
        single_step = np.searchsorted(minima if is_sorted else np.sort(minima), score, side="right")
        monotone = None
        if step_down is not None:
            order = np.argsort(score, kind="stable")
            monotone = np.empty_like(step_down)
            monotone[order] = np.maximum.accumulate(step_down[order])
        return cls(len(minima), single_step, monotone, int(np.count_nonzero(minima <= floor)))

    def rows(self, index: Ints) -> Self:
        """Return the counts of some of the segments."""
        step_down = None if self.step_down is None else self.step_down[index]
        return replace(self, single_step=self.single_step[index], step_down=step_down)

    def counts(self, step_down: bool) -> Ints:
        """Return the step-down counts if they are wanted and known, else the single-step ones."""
        return self.step_down if step_down and self.step_down is not None else self.single_step

    def adjusted(self, step_down: bool) -> Floats:
        """Return (1 + count) / (B + 1), from the step-down counts if they are wanted and known."""
        return (1 + self.counts(step_down)) / (self.n_resamples + 1)

    @property
    def attainable(self) -> float:
        """Return the smallest adjusted p-value that any data could have had."""
        return (1 + self.ties_at_minimum) / (self.n_resamples + 1)


@dataclass(frozen=True, eq=False)
class Evidence:
    """The outcome of a scan, by segment: an interval of centres whose windows hold the same rows.

    Attributes
    ----------
    data, alternative
        The tested data, and the side that was tested.
    effect
        Gives the direction and the size of the departure from the null in any interval.
    partitions
        The segments of centres, for each window width, narrowest first.
    statistic, pvalue
        Shape (segments,), with the segments of every width laid end to end.
    n_resamples
        The number of resamples drawn. It is 0 if none were needed.
    min_pvalue
        The smallest p-value that any data could have had: 0 if the p-values are analytic.
    minima, maxima
        The exceedances of the resamples' smallest p-values, and of their largest statistics.
    dispersion
        Shape (segments,), from a scan that estimates it: the variance of the effect's `root`.
    centred_pvalue
        Shape (segments,), from a scan whose null may be biased: the p-values corrected for that.
    weighted_maxima
        The exceedances of the resamples' largest weighted likelihood ratios.
    global_pvalue
        The p-value of the average likelihood ratio, which tests for a signal anywhere.
    """

    data: Observations
    effect: Effect
    alternative: Alternative
    partitions: Sequence[Partition]
    statistic: Floats
    pvalue: Floats
    n_resamples: int = 0
    min_pvalue: float = 0.0
    minima: Exceedances | None = None
    maxima: Exceedances | None = None
    dispersion: Floats | None = None
    centred_pvalue: Floats | None = None
    weighted_maxima: Exceedances | None = None
    global_pvalue: float | None = None

    @property
    def windows(self) -> list[float]:
        """Return the window widths, narrowest first."""
        return [segments.window for segments in self.partitions]

    @property
    def score(self) -> Floats:
        """Return each p-value times its width's factor, which makes the widths comparable."""
        pvalue = self.pvalue if self.centred_pvalue is None else self.centred_pvalue
        return pvalue if len(self.partitions) == 1 else weighted_pvalues(pvalue, self.partitions)

    def dispersion_at(self, segment: Ints) -> Floats:
        """Return the variance of the root deviance in these segments: 1 for Poisson counts."""
        if self.dispersion is not None:
            return self.dispersion[segment]
        return np.asarray(self._width_dispersions[self.width_of(segment)])

    def width_of(self, segment: Ints) -> Ints:
        """Return the index of the width that each of these segments has."""
        if len(self.partitions) == 1:
            return np.zeros_like(segment)
        return np.searchsorted(self.offsets[1:], segment, side="right")

    def window_counts(self, segment: Ints) -> WindowCounts:
        """Count the events in the windows of segments, given by their indices over all widths."""
        if len(self.partitions) == 1:
            (only,) = self.partitions
            length = np.full(len(segment), only.window)
            return self.data.window_counts(only.first[segment], only.stop[segment], length)
        width, (first, stop) = self.width_of(segment), np.empty((2, len(segment)), np.int64)
        for index, segments in enumerate(self.partitions):
            rows = segment[width == index] - self.offsets[index]
            first[width == index], stop[width == index] = segments.first[rows], segments.stop[rows]
        return self.data.window_counts(first, stop, np.array(self.windows)[width])

    @cached_property
    def offsets(self) -> Ints:
        """Return the offsets by which width i has the segments `offsets[i]:offsets[i + 1]`."""
        return offsets_of(np.array(list(map(len, self.partitions))))

    @cached_property
    def _width_dispersions(self) -> Floats:
        return np.array([self.effect.dispersion(self.data, window) for window in self.windows])

    def between(self, piece: Ints, start: Floats, end: Floats) -> WindowCounts:
        """Count the events in the intervals (start, end] of these pieces."""
        first, stop = self.data.rank(start, piece), self.data.rank(end, piece)
        return self.data.window_counts(first, stop, end - start)

    def at_most(self, values: Floats, limit: float, piece: int) -> Iterator[tuple[Ints, Partition]]:
        """Select the segments of one piece whose values, of shape (segments,), are within a limit.

        For each width that has any, it yields their indices over all widths, and the segments.
        """
        for offset, segments in zip(self.offsets, self.partitions, strict=False):
            first, stop = segments.piece.searchsorted([piece, piece + 1])
            rows = first + np.flatnonzero(values[offset + first : offset + stop] <= limit)
            if len(rows):
                yield offset + rows, segments.rows(rows)

    def by_width(self, values: NDArray[Any]) -> list[NDArray[Any]]:
        """Split an array with an entry for every segment into one for each width."""
        return by_width(values, self.partitions)
