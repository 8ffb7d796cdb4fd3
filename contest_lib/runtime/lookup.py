"""Look a function of distance up in a table, in integer arithmetic.

Positions become whole *ticks*, far finer than the table's steps. So the entry depends on the
distance between two events and not on where they lie.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from contest_lib.runtime.jit import compiled

_TICK_BITS = 20
TICKS_PER_STEP = 1 << _TICK_BITS


@compiled
def to_ticks(position: NDArray[np.float64], step: float, reach: float) -> NDArray[np.int64]:
    """Convert sorted positions to ticks. Gaps are cut to `reach`, so that ticks cannot overflow."""
    ticks = np.zeros(len(position), np.int64)
    for event in range(1, len(position)):
        gap = min(max(position[event] - position[event - 1], 0.0), reach)
        ticks[event] = ticks[event - 1] + int(gap / step * TICKS_PER_STEP + 0.5)
    return ticks


@compiled
def look_up(table: NDArray[Any], ticks: Any) -> Any:
    """Return the table's entry nearest to a distance of `ticks`, or its last one."""
    return table[np.uint64(min((ticks + TICKS_PER_STEP // 2) >> _TICK_BITS, len(table) - 1))]
