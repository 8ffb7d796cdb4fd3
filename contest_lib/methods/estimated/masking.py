"""Which cells to leave out of the fit of the null, when only a few stretches stand out.

Each list here has an entry for each width, and each mask has shape (cells,).
"""

from collections.abc import Sequence

import numpy as np

from contest_lib.data.arrays import Bools, Floats
from contest_lib.methods.estimated.series import CellWindows, label_runs, robust_scale

# The first mask has only a few stretches. Many that are alike are the series' own noise, unless
# they are gross outliers, which have been set aside already.
_MIN_CANDIDATES, _WINDOWS_PER_CANDIDATE, _CANDIDATE_SCORE = 3, 30, 2.5
# A significant stretch is masked for as long as its windows' scores stay above this.
_SHOULDER_SCORE = 2.0
_MAX_MASKED_SHARE = 0.4


def most_outlying(
    windows: Sequence[CellWindows], residuals: Sequence[Floats], usable: Bools
) -> Bools:
    """Return the mask of the few stretches, among the usable cells, with the largest residuals."""
    centred = (residual - np.median(residual) for residual in residuals)
    scores = [np.abs(residual) / robust_scale(residual) for residual in centred]
    chosen = [score > _CANDIDATE_SCORE for score in scores]
    stretch = label_runs(cells_of(windows, chosen, len(usable)))
    peak = np.zeros(stretch.max() + 1)
    for one, score, own in zip(windows, scores, chosen, strict=True):
        np.maximum.at(peak, stretch[one.cell[one.first[own]]], score[own])
    n_candidates = _MIN_CANDIDATES + usable.sum() // windows[-1].size // _WINDOWS_PER_CANDIDATE
    strongest = 1 + np.argsort(-peak[1:])[:n_candidates]
    kept = [
        score * own * np.isin(stretch[one.cell[one.first]], strongest)
        for one, score, own in zip(windows, scores, chosen, strict=True)
    ]
    return _limited_mask(windows, kept, usable)


def significant(
    windows: Sequence[CellWindows],
    scores: Sequence[Floats],
    critical: Sequence[float],
    usable: Bools,
) -> Bools:
    """Return the mask of the windows above their critical score, and of those on their slopes."""
    kept = []
    for score, threshold in zip(scores, critical, strict=True):
        stretch = label_runs(score > min(_SHOULDER_SCORE, threshold))
        kept.append(np.where(np.isin(stretch, stretch[score > threshold]), score, 0))
    return _limited_mask(windows, kept, usable)


def cells_of(windows: Sequence[CellWindows], chosen: Sequence[Bools], n_cells: int) -> Bools:
    """Return whether each cell lies in a chosen window of any width."""
    covered = [one.covered(own, n_cells) for one, own in zip(windows, chosen, strict=True)]
    return np.asarray(np.any(covered, axis=0))


def _limited_mask(windows: Sequence[CellWindows], scores: Sequence[Floats], usable: Bools) -> Bools:
    """Return the mask of the windows with a positive score, less the weakest if it is too large."""
    pooled = np.concatenate(scores)
    for dropped in np.linspace(0, 1, 21):
        lowest = np.quantile(pooled[pooled > 0], dropped) if dropped else 0
        masked = cells_of(windows, [score > lowest for score in scores], len(usable))
        if masked[usable].mean() <= _MAX_MASKED_SHARE:
            break
    return masked
