"""A sample that comes as counts in cells, such as cases a day or reads a bin."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from contest_lib.data.arrays import Ints

# Sums of counts pass through floats, which hold whole numbers exactly up to here.
_LARGEST_TOTAL = 2**53


@dataclass(frozen=True, eq=False, init=False)
class Counts:
    """The number of events in each of a row of cells. It goes wherever a sample goes.

    Parameters
    ----------
    edges
        The cells' ends, rising, as numbers or dates. There is one more edge than counts, and
        cell i is [edges[i], edges[i + 1]). Cells may differ in length, as months do.
    counts
        Whole numbers from 0 up: not rates, and not normalised.

    Notes
    -----
    A window is the run of whole cells that comes nearest to its width. Time and memory depend on
    the number of cells, and not on the counts. With a domain of several pieces, give a mapping
    from piece to `Counts`; for replicates or trials, a list.

    Examples
    --------
    >>> import contest_lib as ct
    >>> cases = ct.Counts(range(11), [4, 6, 5, 3, 5, 19, 4, 6, 5, 4])
    >>> result = ct.homogeneity_test(cases, window=1, domain=(0, 10), rng=1)
    >>> result.regions()[["start", "end", "observed"]]
       start  end  observed
    0    5.0  6.0        19
    """

    edges: ArrayLike
    counts: Ints

    def __init__(self, edges: ArrayLike, counts: ArrayLike) -> None:
        whole = _whole_numbers(counts)
        if np.shape(edges) != (len(whole) + 1,):
            raise ValueError(
                f"Counts has {np.size(edges)} edges and {len(whole)} counts. Give one column of "
                "edges, with one more than counts: each cell's start, and then the last one's end."
            )
        object.__setattr__(self, "edges", edges)
        object.__setattr__(self, "counts", whole)


def _whole_numbers(counts: ArrayLike) -> Ints:
    """Return one column of counts as integers, and refuse anything else."""
    try:
        values = np.ma.filled(np.ma.asarray(counts, np.float64), np.nan)
    except (TypeError, ValueError) as error:
        raise ValueError(f"The counts must be numbers ({error}).") from None
    if values.ndim != 1 or not len(values):
        raise ValueError(
            f"The counts have shape {values.shape}. Give one column of at least one count, and "
            "for several replicates or trials a list of Counts."
        )
    sound = np.isfinite(values) & (values >= 0) & (values == np.rint(values))
    if not sound.all():
        index = int(sound.argmin())
        raise ValueError(
            f"The count at index {index} is {values[index]:g}. Give whole numbers from 0 up, not "
            "rates. For a cell that was not observed, give 0 and name it in exclude."
        )
    if values.sum() > _LARGEST_TOTAL:
        raise ValueError(f"The counts add up to {values.sum():.3g}, and the limit is 2**53.")
    return np.asarray(values, np.int64)
