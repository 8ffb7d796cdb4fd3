"""What every format and layout is read into: a table of labelled events, and its ledger."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from contest_lib.data import intervals
from contest_lib.data.arrays import Bools, Floats, Ints
from contest_lib.io.ledger import Ledger
from contest_lib.io.tables.table import Table

# The starts and the ends of intervals that are sorted and disjoint.
Intervals = tuple[Floats, Floats]

NO_INTERVALS: Intervals = np.empty(0), np.empty(0)
# The names that columns take where a format gives them none.
UNIT, TRIAL, TIME, START, STOP = "unit", "trial", "time", "start_time", "stop_time"
TRIAL_START, TRIAL_END = "trial_start", "trial_end"
CHROMOSOME, POSITION, COUNT = "chrom", "position", "count"


@dataclass(frozen=True)
class Recording:
    """A file's events, its trials and units if it has any, and the ledger of its values.

    `events` has a row for each event or bin. Its other columns are labels, such as the unit.
    """

    events: Table
    ledger: Ledger
    # The column of times, if the format says which. It is then parsed already, and a row with NaN
    # is a placeholder, which keeps the labels of a unit or trial that has no event.
    time: str | None = None
    # The column to take for the times unless another is named, still as it was written.
    default_time: str | None = None
    # Where a row is a bin: the columns of its end and of its count.
    end: str | None = None
    counts: str | None = None
    # The edges of every bin, if the format fixes them. A bin with no row then has a count of 0.
    edges: Floats | None = None
    # How many of the file's values each row stands for, where that is not one.
    weights: Ints | None = None
    # The columns in which the rows of one event agree, if that is not their time alone. The first
    # is a position.
    identified_by: tuple[str, ...] = ()
    # Columns that are labels for certain, even if they look like numbers.
    labels: tuple[str, ...] = ()
    # Whether every trial has a row, even one with no event.
    lists_trials: bool = False
    # Whether the label `unit` tells apart recordings that are not to be pooled unasked.
    has_units: bool = False
    # The column of chromosomes, and their sizes if the file has them.
    piece: str | None = None
    genome: Mapping[str, float] | None = None
    # A row for each unit, in a format that lists them. Such a format's times are in seconds.
    units: Table | None = None
    # A row for each trial. They are aligned on `onset` if the format has but one column of times,
    # and otherwise, with a warning, on `usual_onset` unless another is named.
    trials: Table | None = None
    onset: str | None = None
    usual_onset: str | None = None
    # The time in which nothing was observed, and the further time in which each unit was not.
    unobserved: Intervals = NO_INTERVALS
    unobserved_by_unit: Mapping[str, Intervals] = field(default_factory=dict)
    # Some events of units that were not chosen, which also show when the recording ran.
    other_times: Floats = field(default_factory=lambda: np.empty(0))

    @property
    def n_values(self) -> Ints | Bools:
        """Return how many of the file's values each row of the events stands for."""
        if self.weights is not None:
            return self.weights
        if self.time is None:
            return np.ones(len(self.events), bool)
        return self.events.cells[self.time].notna().to_numpy()


def are_intervals(start: Floats, end: Floats) -> bool:
    """Return whether two columns alternate in time, as the starts and ends of a stimulus do."""
    return len(start) > 1 and bool((start <= end).all() and (end[:-1] <= start[1:]).all())


def union(*sets: Intervals) -> Intervals:
    """Return the union of sets of intervals, which need not be sorted or disjoint."""
    sides = zip(NO_INTERVALS, *sets, strict=True)
    start, end = (np.concatenate(side, dtype=np.float64) for side in sides)
    if not len(start):
        return NO_INTERVALS
    # `intervals.union` takes no start at minus infinity.
    lowest = np.finfo(np.float64).min
    start, end = intervals.union(np.maximum(start, lowest), end)
    return np.where(start == lowest, -np.inf, start), end


def complement(start: Floats, end: Floats) -> Intervals:
    """Return the intervals, out to infinity on both sides, that these intervals leave out."""
    return intervals.complement(union((start, end)))
