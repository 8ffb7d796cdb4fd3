"""Define the data set that a design returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

Signal = Sequence[tuple[float, float]]


@dataclass(frozen=True, eq=False)
class Dataset:
    """One simulated data set, with the truth against which a procedure is scored."""

    # The samples are as the test takes them, in a list or in a mapping from name to sample.
    samples: Sequence[Any] | Mapping[str, Any]
    # These are the intervals that hold signal, each as (start, end).
    signal: Signal
    # These options of the test come with the data, such as a baseline. The domain is (0, 1) unless
    # it is among them. A competitor gets those that it names.
    options: Mapping[str, Any] = field(default_factory=dict)
    # The facts are whatever else a metric must know, such as the true fold changes.
    facts: Mapping[str, Any] = field(default_factory=dict)
    # If the data are dates, this is the unit of the widths in `eta`, such as "d".
    width_unit: str = ""

    @property
    def domain(self) -> Any:
        return self.options.get("domain", (0, 1))
