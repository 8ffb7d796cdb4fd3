"""Which cells to leave out of the fit of the null. Each list has an entry for each width."""

from collections.abc import Sequence

import numpy as np

from contest_lib.data.arrays import Bools, Floats, Ints
from contest_lib.methods.estimated.cell_windows import CellWindows

_MAD_TO_SD = 1.4826
# The first mask has only a few stretches. Many that are alike are the series' own noise.
_MIN_CANDIDATES, _WINDOWS_PER_CANDIDATE, _CANDIDATE_SCORE = 3, 30, 2.5
# A significant stretch is masked for as long as its windows' scores stay above this.
_SHOULDER_SCORE = 2.0
MAX_MASKED = 0.4


def candidates(windows: Sequence[CellWindows], residuals: Sequence[Floats], n_cells: int) -> Bools:
    """The cells of the few stretches whose residuals are the most outlying."""
    centred = (residual - np.median(residual) for residual in residuals)
    scores = [np.abs(residual) / robust_scale(residual) for residual in centred]
    chosen = [score > _CANDIDATE_SCORE for score in scores]
    stretch = _label_runs(_cells_of(windows, chosen, n_cells))
    peak = np.zeros(stretch.max() + 1)
    for one, score, own in zip(windows, scores, chosen, strict=True):
        np.maximum.at(peak, stretch[one.cell[one.first[own]]], score[own])
    most = _MIN_CANDIDATES + n_cells // windows[-1].size // _WINDOWS_PER_CANDIDATE
    strongest = 1 + np.argsort(-peak[1:])[:most]
    kept = [
        score * own * np.isin(stretch[one.cell[one.first]], strongest)
        for one, score, own in zip(windows, scores, chosen, strict=True)
    ]
    return _limited_mask(windows, kept, n_cells)


def significant(
    windows: Sequence[CellWindows],
    scores: Sequence[Floats],
    critical: Sequence[float],
    n_cells: int,
) -> Bools:
    """The cells of the windows above their critical score, and of the shoulders beside them."""
    kept = []
    for score, threshold in zip(scores, critical, strict=True):
        stretch = _label_runs(score > min(_SHOULDER_SCORE, threshold))
        kept.append(np.where(np.isin(stretch, stretch[score > threshold]), score, 0))
    return _limited_mask(windows, kept, n_cells)


def robust_scale(residual: Floats) -> float:
    """The standard deviation, from the median absolute residual. It is at least Poisson's 1."""
    return max(_MAD_TO_SD * float(np.median(np.abs(residual))), 1)


def _limited_mask(windows: Sequence[CellWindows], scores: Sequence[Floats], n_cells: int) -> Bools:
    """The cells of the windows with a positive score. The weakest are dropped if too many."""
    pooled = np.concatenate(scores)
    for dropped in np.linspace(0, 1, 21):
        least = np.quantile(pooled[pooled > 0], dropped) if dropped else 0
        masked = _cells_of(windows, [score > least for score in scores], n_cells)
        if masked.mean() <= MAX_MASKED:
            break
    return masked


def _cells_of(windows: Sequence[CellWindows], chosen: Sequence[Bools], n_cells: int) -> Bools:
    covered = [one.covered(own, n_cells) for one, own in zip(windows, chosen, strict=True)]
    return np.asarray(np.any(covered, axis=0))


def _label_runs(chosen: Bools) -> Ints:
    """Number the runs of True from 1, and give the other entries 0."""
    return np.asarray(np.cumsum(chosen & ~np.append(False, chosen[:-1])) * chosen)
