"""What a design returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

Signal = Sequence[tuple[float, float]]


@dataclass(frozen=True, eq=False)
class Dataset:
    # As the test takes them: in a list, or in a mapping from name to sample.
    samples: Sequence[Any] | Mapping[str, Any]
    # The intervals that hold signal.
    signal: Signal
    # The test's options that come with the data, such as a baseline. The domain is (0, 1) unless
    # it is among them. A competitor gets those that it names.
    options: Mapping[str, Any] = field(default_factory=dict)
    # Whatever else a metric must know, such as the true onset.
    facts: Mapping[str, Any] = field(default_factory=dict)
    # For data that are dates: what the widths in `eta` count, such as "d".
    width_unit: str = ""

    @property
    def domain(self) -> Any:
        return self.options.get("domain", (0, 1))
