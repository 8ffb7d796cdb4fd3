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


def in_parts(array: NDArray[Any]) -> list[NDArray[Any]]:
    """Split a long array into views that fit the processor's cache, to keep temporaries small."""
    return [array[start : start + 2**15] for start in range(0, len(array) or 1, 2**15)]
