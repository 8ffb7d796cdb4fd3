"""Check whether a background that is taken as exact has noise of its own, as a control has.

The events then do not follow its small ups and downs. That is a score test of the background
against a smoothed copy of itself.
"""

import numpy as np
import scipy
from scipy import special

from contest_lib.data.arrays import Floats
from contest_lib.data.binned import Binned
from contest_lib.data.observations import Observations
from contest_lib.data.rescaling import Rescaling
from contest_lib.diagnostics import FALSE_WARNINGS

_MIN_STEPS = 8
# The variance that the ups and downs would add to a window's count, over Poisson's.
_PLAIN_EXCESS = 0.1


def noisy_background(data: Observations, rescaling: Rescaling | None, window: float) -> str | None:
    """Return a warning if the events do not follow the background's small ups and downs.

    Events give their background as `rescaling`. Counts hold it as their exposures.
    """
    count, exposure, length = _steps(data, rescaling)
    count, exposure, length = (one[exposure > 0] for one in (count, exposure, length))
    if len(count) < _MIN_STEPS or not data.total:
        return None
    # Steps are pooled up to about the window, as finer noise averages out within it.
    pool = (np.cumsum(exposure) - exposure / 2) // (window / 2)
    heads = np.flatnonzero(np.diff(pool, prepend=-1))
    count, exposure, length = (np.add.reduceat(one, heads) for one in (count, exposure, length))
    mean, height = exposure * data.total / exposure.sum(), np.log(exposure / length)
    # Second differences, to which a smooth shape adds little.
    roughness = np.clip(
        scipy.ndimage.correlate1d(height, [0.25, -0.5, 0.25], mode="nearest"), -1, 1
    )
    roughness -= np.average(roughness, weights=mean)
    information = mean @ roughness**2
    if len(heads) < _MIN_STEPS or information < _PLAIN_EXCESS * data.domain.length / window:
        return None
    if (count - mean) @ roughness < -special.ndtri(FALSE_WARNINGS) * np.sqrt(information):
        return None
    return (
        "The events do not follow the background's small ups and downs, so it seems to have noise "
        "of its own, which raises false alarms. If it is a control sample, compare the two with "
        "`two_sample_test`. Otherwise give `dispersion='estimated'`."
    )


def _steps(data: Observations, rescaling: Rescaling | None) -> tuple[Floats, Floats, Floats]:
    """Return the count, the exposure and the length of each step of the background."""
    if isinstance(data, Binned):
        return data.by_sample[:, 0].astype(np.float64), data.flat_length, data.right - data.left
    assert rescaling is not None
    by_piece = np.split(data.position, data.offsets[1:-1])
    counts = [np.histogram(*piece)[0] for piece in zip(by_piece, rescaling.flat, strict=True)]
    exposure, length = (
        np.concatenate(list(map(np.diff, ends))) for ends in (rescaling.flat, rescaling.edges)
    )
    return np.concatenate(counts).astype(np.float64), exposure, length
