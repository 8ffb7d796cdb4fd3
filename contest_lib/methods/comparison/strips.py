"""Cut a scan into strips of segments, so that memory does not grow with their number."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from contest_lib.data.arrays import Ints, Labels
from contest_lib.data.partition import Partition
from contest_lib.data.widths import WidthWeights
from contest_lib.resampling.labels import Relabellings
from contest_lib.runtime.lanes import WIDTH, padded
from contest_lib.runtime.threads import checkpoint

# A block of labels should stay in the processor's second-level cache.
_LABELS_PER_BLOCK = 2**18
# Each strip computes its first window from nothing, so a strip must not be too short.
_MIN_ROWS = 128
_MAX_ROWS = 4096
_VALUES_PER_STRIP = 2**23


def strip_height(n_resamples: int) -> int:
    """Return the number of segments whose values, in all resamples, are held at once."""
    return min(max(_VALUES_PER_STRIP // n_resamples, _MIN_ROWS), _MAX_ROWS)


@dataclass(frozen=True, eq=False)
class Strip:
    """Consecutive segments of one width, with the events that their windows hold."""

    # These are the index of the strip's width, and that width's factor in min-p.
    width_index: int
    factor: float
    # The strip has these rows among the segments of all widths.
    rows: slice
    # Its windows hold these events, and `first` and `stop` count from the first of them.
    events: range
    first: Ints
    stop: Ints

    def blocks(
        self, relabellings: Relabellings, columns: range, most_columns: int = _LABELS_PER_BLOCK
    ) -> Iterator[tuple[slice, Labels]]:
        """Yield each block of the resamples in `columns`, with its labels of the strip's events."""
        n_columns = padded(columns.stop)
        widest = min(_LABELS_PER_BLOCK // max(len(self.events), 64), most_columns)
        # A row has an odd number of vectors, so that a column is spread over the cache's sets.
        step = (widest // WIDTH | 1) * WIDTH
        for start in range(columns.start, n_columns, step):
            checkpoint()
            end = min(start + step, n_columns)
            yield slice(start, end), relabellings.labels(self.events, range(start, end))

    def only(self, row: int) -> "Strip":
        """Return a strip that has only one of these segments."""
        first, stop, place = int(self.first[row]), int(self.stop[row]), self.rows.start + row
        window = np.array([0]), np.array([stop - first])
        return Strip(
            self.width_index, self.factor, slice(place, place + 1), self.events[first:stop], *window
        )


def cut_strips(partitions: Sequence[Partition], height: int = _MAX_ROWS) -> list[Strip]:
    """Cut the partition of each width into strips of at most `height` segments."""
    strips, done = [], 0
    factors = WidthWeights.for_pvalues([partition.window for partition in partitions]).factors
    for index, partition in enumerate(partitions):
        for row in range(0, len(partition), height):
            first, stop = partition.first[row : row + height], partition.stop[row : row + height]
            rows, events = slice(done, done + len(first)), range(first[0], stop[-1])
            strips.append(
                Strip(index, factors[index], rows, events, first - first[0], stop - first[0])
            )
            done += len(first)
    return strips
