"""Tell counts in bins from the times of events. Both are arrays of numbers."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

_MIN_BINS, _MIN_COLUMNS = 20, 10
_SNIFFED = 100_000


def is_binned(values: NDArray[Any]) -> bool:
    """Return whether this is a train of bins: whole numbers in no order, half or more of them 0."""
    if len(values) < _MIN_BINS or 2 * np.count_nonzero(values) > len(values):
        return False
    return _are_counts(values) and bool((np.diff(values.astype(np.float64)) < 0).any())


def is_raster(values: NDArray[Any]) -> bool:
    """Trials by bins, or bins by trials: few whole numbers, in no order along the rows."""
    if values.dtype.kind == "b":
        return values.ndim > 1 and max(values.shape) >= _MIN_COLUMNS
    if values.ndim != 2 or values.dtype.kind not in "iuf" or values.size < _MIN_BINS:
        return False
    # The rows are spread over the matrix, since its first trials may be silent.
    head = np.array(values[:: max(len(values) // (_SNIFFED // values.shape[1] + 2), 1)], np.float64)
    if min(head.shape) < 2 or not _are_counts(head) or (np.diff(head) >= 0).all():
        return False
    # A narrow table may have a column of whole times beside labels, so only 0 and 1 tell.
    if head.shape[1] < _MIN_COLUMNS:
        return bool(head.max() <= 1)
    is_sparse = bool(2 * np.count_nonzero(head) <= head.size)
    return is_sparse or len(np.unique(head)) <= head.shape[1] / 2


def _are_counts(values: NDArray[Any]) -> bool:
    return bool(((values >= 0) & (values == np.round(values))).all())
