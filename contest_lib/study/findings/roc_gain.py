"""Compare two ROC curves at equal specificity, on the same replicates."""

import numpy as np

from contest_lib.data.arrays import Floats
from contest_lib.study.scoring import ALWAYS

_BOOTSTRAPS = 200
_ROC = [ALWAYS.index("specificity"), ALWAYS.index("sensitivity")]


def kernel_against_count(
    kernel: Floats, count: Floats, rng: np.random.Generator
) -> tuple[float, float, int]:
    """Return the mean gain in sensitivity, its bootstrap error, and the number of replicates.

    Both arrays have shape (replicates, alphas, measures). The mean is over each curve's points that
    lie within the other's range. Each curve is interpolated in turn, so neither bears all the bias.
    """
    points = np.stack([kernel[..., _ROC], count[..., _ROC]], axis=1)
    points = points[~np.isnan(points).any(axis=(1, 2, 3))]
    n_replicates = len(points)
    if n_replicates < 2:
        return np.nan, np.nan, 0
    specificity = points.mean(axis=0)[..., 0]
    shared = specificity >= specificity.min(axis=1).max()
    shared &= specificity <= specificity.max(axis=1).min()
    if not shared.any():
        return np.nan, np.nan, 0

    def gain(curves: Floats) -> float:
        wanted = curves[..., 0][shared]
        ours, theirs = (np.interp(-wanted, -curve[:, 0], curve[:, 1]) for curve in curves)
        return float(np.mean(ours - theirs))

    redrawn = (rng.integers(0, n_replicates, n_replicates) for _ in range(_BOOTSTRAPS))
    gains = [gain(points[rows].mean(axis=0)) for rows in redrawn]
    return gain(points.mean(axis=0)), float(np.std(gains, ddof=1)), n_replicates
