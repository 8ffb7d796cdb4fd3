"""The Gaussian kernel, as a table of whole numbers.

Running sums of floats drift and split true ties. Sums of whole weights are exact, so a window's
value does not depend on where the slide began, and the test stays exactly valid.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from contest_lib.data.arrays import Floats, Ints
from contest_lib.runtime.lookup import to_ticks

_STEPS_PER_WINDOW = 2**13
_STEPS_PER_BANDWIDTH = 2**11
# The table grows with window / bandwidth.
NARROWEST_BANDWIDTH = 1e-3


@dataclass(frozen=True)
class Gaussian:
    window: float
    bandwidth: float

    @cached_property
    def distances(self) -> Floats:
        """Return the distance that each entry of a table stands for, from 0 to the window."""
        n_steps = max(_STEPS_PER_WINDOW, round(_STEPS_PER_BANDWIDTH * self.window / self.bandwidth))
        return np.linspace(0, self.window, n_steps + 1)

    @property
    def peak(self) -> float:
        """Return the kernel's value at distance 0."""
        return float(1 / (self.bandwidth * np.sqrt(2 * np.pi)))

    def weights(self, scale: int) -> Floats:
        """Return the table of the kernel over its peak, multiplied by `scale` and rounded."""
        return np.asarray(np.rint(scale * np.exp(-0.5 * (self.distances / self.bandwidth) ** 2)))

    def ticks(self, position: Floats) -> Ints:
        """Convert sorted positions to the whole ticks by which the table is looked up."""
        return to_ticks(position, float(self.distances[1]), self.window)
