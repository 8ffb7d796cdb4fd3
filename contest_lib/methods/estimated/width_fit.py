"""The null distribution of the windows of one width, with the error of its own estimation."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from contest_lib.data.arrays import Floats, Ints
from contest_lib.methods.estimated.cell_windows import CellWindows
from contest_lib.methods.estimated.overdispersion import (
    Dispersion,
    Family,
    WindowCounts,
    normal_score,
)

_MAX_CORRELATION, _MAX_LEVERAGE = 0.7, 0.5
_PHASE_SCORE = 2.5
# All windows share one estimate of the dispersion, so its error brings their false alarms together.
# The formula for the number of false regions does not know that, and would overstate the level.
_DF_GAIN = 1.5
# The dispersion is fitted to this many overlapping windows for each disjoint one. More add little.
_OVERLAP = 4


@dataclass(frozen=True, eq=False)
class WidthFit:
    """The fit for one width.

    Attributes
    ----------
    df
        The degrees of freedom of the dispersion.
    error_ratio
        Shape (windows,): the variance of the count less its fitted mean, over that of the count.
    leverage
        The share of the variance that fitting the mean took from the windows in the fit.
    """

    windows: CellWindows
    dispersion: Dispersion
    df: float
    error_ratio: Floats
    leverage: float

    @classmethod
    def fit(
        cls,
        family: Family,
        windows: CellWindows,
        held: WindowCounts,
        masked_share: Floats,
        leverage: Floats,
    ) -> Self:
        """From the windows that touch no masked cell.

        For each window, `masked_share` is the share of its mean that lies in masked cells, and
        `leverage` the variance of its fitted mean over that of its count.
        """
        size, clean = windows.size, (masked_share == 0) & (held.mean > 0)
        n_disjoint = clean.sum() / size
        if n_disjoint < 1:
            clean = held.mean > 0
        if not clean.any():
            return cls(windows, Dispersion.fit(family, held.rows(clean)), 1, np.ones(len(clean)), 0)
        residual = family.residuals(held)
        residual = (residual - residual[clean].mean()) * clean
        # Noise that lasts for several windows leaves less to fit the mean and the dispersion to.
        correlation = residual[size:] @ residual[:-size] / max(residual @ residual, 1e-9)
        correlation = float(np.clip(correlation, 0, _MAX_CORRELATION))
        leverage = leverage * (1 + correlation) / (1 - correlation)
        typical = min(float(leverage[clean].mean()), _MAX_LEVERAGE)
        df = n_disjoint * (1 - typical) * (1 - correlation**2) / (1 + correlation**2)
        rows = np.flatnonzero(clean)
        if (phase := _noisiest_phase(residual[rows] ** 2, windows.phase[rows], size)) is None:
            rows, df = rows[:: max(size // _OVERLAP, 1)], df * _overlap_gain(size)
        else:
            rows = rows[windows.phase[rows] == phase]
        # The fit follows a window that is in it, and its error adds to that of one that is not.
        error_ratio = np.maximum(1 + leverage * (2 * masked_share - 1), 1 - _MAX_LEVERAGE)
        dispersion = Dispersion.fit(family, held.rows(rows))
        return cls(windows, dispersion, max(df, 1), error_ratio, typical)

    def score(self, held: WindowCounts, error_ratio: Floats) -> Floats:
        """Scores that allow for the error of the fit. None is above Poisson's, or below 0."""
        scores, informative = np.zeros(len(held.count)), held.mean > 0
        held, ratio = held.rows(informative), error_ratio[informative]
        studentised = self.dispersion.score(held) * np.sqrt((1 - self.leverage) / ratio)
        sampling = self.dispersion.family.sampling_score(held) / np.sqrt(ratio)
        tail = special.stdtr(_DF_GAIN * self.df, -studentised)
        scores[informative] = np.maximum(np.minimum(normal_score(tail), sampling), 0)
        return scores


def _overlap_gain(size: int) -> float:
    """The degrees of freedom of a variance from all sliding windows, for each disjoint one."""
    return 3 * size**2 / (2 * size**2 + 1)


def _noisiest_phase(squares: Floats, phase: Ints, n_phases: int) -> int | None:
    """The phase whose windows vary clearly more than the rest, if there is one.

    Noise that is shared within calendar weeks averages out in a window that straddles two.
    """
    by_phase = np.bincount(phase, squares) / np.maximum(np.bincount(phase), 1)
    error = np.sqrt(2 / 3 * n_phases / len(squares))
    is_clear = by_phase.max() > squares.mean() * (1 + _PHASE_SCORE * error)
    return int(by_phase.argmax()) if is_clear else None
