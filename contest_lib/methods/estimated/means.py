"""The null mean of each cell: known, or fitted to the cells that are not masked."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np
import scipy

from contest_lib.data.arrays import Bools, Floats
from contest_lib.methods.estimated.cell_windows import CellWindows
from contest_lib.methods.estimated.masking import robust_scale
from contest_lib.methods.estimated.mean_model import MeanModel

_ROBUST_STEPS = 12
# Huber's constants above and below the mean. Of two years that disagree, the lower is the norm.
_HUBER_ABOVE, _HUBER_BELOW = 0.7, 1.2


class Mean(Protocol):
    def robust(self, windows: CellWindows) -> Floats:
        """Each cell's mean, by a fit that a signal of about this width hardly moves."""

    def fit(self, kept: Bools, windows: Sequence[CellWindows]) -> tuple[Floats, list[Floats]]:
        """Each cell's mean, from the cells that are kept; and for each width, the leverages.

        A window's leverage is the variance of its fitted mean over that of its count.
        """


class KnownMean:
    def __init__(self, mean: Floats) -> None:
        self._mean = mean

    def robust(self, windows: CellWindows) -> Floats:
        return self._mean

    def fit(self, kept: Bools, windows: Sequence[CellWindows]) -> tuple[Floats, list[Floats]]:
        return self._mean, [np.zeros(len(one)) for one in windows]


class FittedMean:
    """Each fit starts from the last."""

    def __init__(self, model: MeanModel, counts: Floats) -> None:
        # Half an event keeps the fit finite if every other is masked.
        self._model, self._counts = model, counts + 0.5 * model.exposure / model.exposure.sum()
        self._coefficients = model.constant(self._counts.sum() / model.exposure.sum())

    def robust(self, windows: CellWindows) -> Floats:
        """An M-estimator, which weights each cell by the residual of the window around it."""
        model, size = self._model, windows.size
        count = size * scipy.ndimage.uniform_filter1d(self._counts, size)
        for _ in range(_ROBUST_STEPS):
            mean = size * scipy.ndimage.uniform_filter1d(model.mean(self._coefficients), size)
            residual = (count - mean) / np.sqrt(np.abs(mean) + 0.5)
            residual /= robust_scale(residual)
            excess = np.maximum(residual / _HUBER_ABOVE, -residual / _HUBER_BELOW)
            step = model.step(self._counts, 1 / np.maximum(excess, 1), self._coefficients)
            self._coefficients = self._coefficients + step
            if np.abs(step).max() < 0.01:
                break
        return model.mean(self._coefficients)

    def fit(self, kept: Bools, windows: Sequence[CellWindows]) -> tuple[Floats, list[Floats]]:
        self._coefficients = self._model.fit(self._counts, kept.astype(float), self._coefficients)
        mean = self._model.mean(self._coefficients)
        trend_variance, loadings = self._model.uncertainty(mean * kept)
        leverages = []
        for one in windows:
            # The trend's error hardly changes within a window, but a short season's cancels.
            seasonal = sum(one.sums(mean * loading) ** 2 for loading in loadings)
            seasonal /= np.maximum(one.sums(mean), 1e-300)
            leverages.append(one.sums(mean * trend_variance) + seasonal)
        return mean, leverages
