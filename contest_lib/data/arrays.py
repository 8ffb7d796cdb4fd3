"""Names for the kinds of array that pass between the layers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Labels = NDArray[np.uint8]
# Whole numbers, as int16 or int32 where they fit and as float64 where they do not.
WholeNumbers = NDArray[Any]


def offsets_of(sizes: NDArray[Any]) -> NDArray[Any]:
    """Return the offsets of consecutive blocks of these sizes: 0, then the cumulative sum."""
    return np.concatenate([[0], np.cumsum(sizes)])
