"""The global test of `alr` against a baseline: an average of the windows' likelihood ratios.

D is the binomial deviance of a window's count against the rest of the trial, baseline included, and
φ is its mean at that width in pilot resamples. The statistic S is the mean of exp(0.7 D / 2φ) over
the windows of each width, and then over the widths, of which the last is the whole domain.

A response moves the rest of the trial, so S cannot say where the response is, or its direction.
The windows lie on a grid, since an average gains nothing from a continuum of them.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from contest_lib.data.arrays import Floats, Ints
from contest_lib.multitest.alr import MAX_LOG_RATIO
from contest_lib.runtime.jit import compiled

_MAX_CELLS = 128
_STARTS_PER_WIDTH = 4
# Averaging a likelihood ratio over a normal prior on the response's size shrinks its logarithm.
_SHRINKAGE = 0.7
_MIN_DISPERSION = 0.05


@dataclass(frozen=True, eq=False)
class Grid:
    """Equal cells on the domain, which follows a baseline of length `origin` on one circle.

    Attributes
    ----------
    length
        The length of the baseline and the domain together.
    widths
        The windows' widths, in cells and in order. The last is the number of cells.
    """

    origin: float
    length: float
    cell: float
    widths: Ints

    @classmethod
    def of(cls, origin: float, domain: float, windows: Sequence[float], step: float) -> Self:
        """Choose cells for these widths. If times are rounded to a `step`, they are whole steps."""
        cell = max(min(windows) / _STARTS_PER_WIDTH, domain / _MAX_CELLS)
        if 0 < step <= domain:
            cell = step * max(round(cell / step), 1)
            n_cells = int(domain / cell + 1e-6)
        else:
            n_cells = round(domain / cell)
            cell = domain / n_cells
        widths = np.clip(np.rint(np.divide(windows, cell)), 1, n_cells).astype(np.int64)
        return cls(origin, origin + domain, cell, np.union1d(widths, [n_cells]))

    def half_deviances(self, total: int) -> Floats:
        """Return D / 2 for each count among `total` events, in shape (widths, total + 1)."""
        count, inside = np.arange(total + 1), self.widths[:, None] * self.cell / self.length * total
        half = special.rel_entr(count, inside) + special.rel_entr(total - count, total - inside)
        return np.asarray(half)

    def means(self, samples: Floats, table: Floats) -> Floats:
        """Average `table[width, count]` over the windows, in shape (samples, widths).

        Each row of `samples` holds unsorted positions. Only as many as the table's total are read.
        """
        return _window_means(samples, self.origin, 1 / self.cell, self.widths, table)


class AverageRatio:
    """Computes S from the first `size` positions in each row of an array of samples.

    `pilot` yields such arrays of resamples, which set φ.
    """

    def __init__(self, grid: Grid, size: int, pilot: Iterable[Floats]) -> None:
        self._grid, half = grid, grid.half_deviances(size)
        dispersion = 2 * np.concatenate([grid.means(batch, half) for batch in pilot]).mean(axis=0)
        log_ratios = _SHRINKAGE * half / np.maximum(dispersion, _MIN_DISPERSION)[:, None]
        self._ratios = np.exp(np.minimum(log_ratios, MAX_LOG_RATIO))

    def of(self, samples: Floats) -> Floats:
        """Return S for each sample."""
        return np.asarray(self._grid.means(samples, self._ratios).mean(axis=1))


@compiled
def _window_means(
    samples: Floats, origin: float, scale: float, widths: Ints, table: Floats
) -> Floats:
    """Return `Grid.means`. `scale` is the number of cells in a unit of length."""
    n_cells = widths[-1]
    means, before = np.empty((len(samples), len(widths))), np.empty(n_cells + 2, np.uint32)
    for sample in range(len(means)):
        before[:] = 0
        for event in range(table.shape[1] - 1):
            # A cell holds its end and not its start, whatever the rounding of a time on an edge.
            cell = (samples[sample, event] - origin) * scale + (1 - 1e-6)
            before[np.uint64(np.int64(min(max(cell, 0.0), n_cells + 1.0)))] += np.uint32(1)
        running = before[0]
        for edge in range(np.uint64(1), np.uint64(n_cells + 1)):
            running += before[edge]
            before[edge] = running
        for row, width in enumerate(widths):
            stride = np.uint64(max(width // _STARTS_PER_WIDTH, 1))
            start, stop, total, n_windows = np.uint64(0), np.uint64(width), 0.0, 0
            while stop <= np.uint64(n_cells):
                total += table[row, np.uint32(before[stop] - before[start])]
                start, stop, n_windows = start + stride, stop + stride, n_windows + 1
            means[sample, row] = total / n_windows
    return means
