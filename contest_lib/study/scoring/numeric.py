"""Convert positions to plain numbers, for the designs whose data are dates."""

from typing import Any

import numpy as np

from contest_lib.arguments.axis import axis_of
from contest_lib.data.arrays import Floats
from contest_lib.study.designs.dataset import Dataset


def as_numbers(positions: Any, dataset: Dataset) -> Floats:
    """Return positions as floats. A date becomes the time since the domain's start.

    That time is in the unit of the widths in `eta`.
    """
    values = np.asarray(positions)
    if values.dtype.kind not in "MO" or not dataset.width_unit:
        return values.astype(np.float64)
    axis = axis_of(dataset.domain[0])
    seconds = axis.points(values.ravel(), "a position").reshape(values.shape)
    return seconds / axis.width(f"1{dataset.width_unit}", "the unit")


def signal_as_numbers(dataset: Dataset) -> list[tuple[float, float]]:
    """Return the signal's intervals as pairs of floats, converted as by `as_numbers`."""
    return [(start, end) for start, end in as_numbers(dataset.signal, dataset).reshape(-1, 2)]
