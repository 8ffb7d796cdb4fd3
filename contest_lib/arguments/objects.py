"""The objects of pynapple and Neo, known by their classes' names so that neither is imported."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from contest_lib.data import intervals
from contest_lib.data.arrays import Floats

# A stretch that would hold fewer events than this may be empty by chance.
_BY_CHANCE = 10


@dataclass(frozen=True)
class Train:
    """Times in seconds, and the sorted intervals in which they were observed."""

    times: Floats
    support: tuple[Floats, Floats]
    # Whether the support is only what pynapple fills in: from the first event to the last.
    guessed: bool = False

    def missed(self, start: Floats, end: Floats) -> float:
        """How much of these intervals was not observed."""
        length = float((end - start).sum())
        missed = length - float(intervals.overlap(start, end, self.support).sum())
        return missed if missed > 1e-6 * length else 0.0

    def could_be_silence(self, missed: float) -> bool:
        """Whether an unobserved stretch is too short to matter, or to be told from a pause."""
        observed = float((self.support[1] - self.support[0]).sum())
        if not observed:
            return self.guessed
        return missed * len(self.times) / observed < (_BY_CHANCE if self.guessed else 1)


def kind_of(value: object, package: str) -> str | None:
    """The name of the object's class in that package, or of its nearest base there."""
    bases = (base for base in type(value).__mro__ if base.__module__.split(".")[0] == package)
    return next((base.__name__ for base in bases), None)


def has_units(value: object) -> bool:
    return kind_of(value, "quantities") is not None


def in_seconds(value: Any, what: str) -> Any:
    try:
        factor = float(value.units.rescale("s").magnitude)
    except ValueError:
        raise ValueError(
            f"{what} is in {value.dimensionality}, which is no time. Give the events' times."
        ) from None
    magnitude = np.asarray(value.magnitude, np.float64)
    # Dividing by 1000 is exact where multiplying by 0.001 is not.
    return magnitude / round(1 / factor) if 1 / factor > 1.5 else magnitude * factor


def as_train(value: Any, what: str) -> Train | None:
    """A pynapple `Ts` or a Neo `SpikeTrain`. Their other objects are refused."""
    if kind_of(value, "neo") == "SpikeTrain":
        start, stop = (in_seconds(end, what).reshape(1) for end in (value.t_start, value.t_stop))
        return Train(in_seconds(value, what), (start, stop))
    kind = kind_of(value, "pynapple")
    if kind is None:
        return None
    if kind != "Ts":
        raise ValueError(
            f"{what} is a pynapple {kind}, whose values are not the times of events. Give a Ts: "
            "if each of its timestamps is one event, nap.Ts(x.t, time_support=x.time_support)."
        )
    times, (start, end) = np.asarray(value.t, np.float64), ends_of(value.time_support)
    return Train(times, (start, end), is_default_support(times, start, end))


def ends_of(interval_set: Any) -> tuple[Floats, Floats]:
    return np.asarray(interval_set.start, np.float64), np.asarray(interval_set.end, np.float64)


def is_default_support(times: Floats, start: Floats, end: Floats) -> bool:
    """Whether a time support is the one that pynapple fills in when it is given none."""
    if len(start) != 1 or not len(times):
        return not len(start)
    return bool(start[0] == times.min() and end[0] == times.max())
