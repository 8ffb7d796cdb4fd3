"""Recognise the objects of pynapple and Neo by their class names, without importing either."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from contest_lib.data import intervals
from contest_lib.data.arrays import Floats

# A stretch that would hold fewer events than this may be empty by chance.
_BY_CHANCE = 10


@dataclass(frozen=True)
class Train:
    """Event times in seconds, and the sorted intervals in which they were observed."""

    times: Floats
    support: tuple[Floats, Floats]
    # Whether the support is only what pynapple fills in: from the first event to the last.
    guessed: bool = False

    def missed(self, start: Floats, end: Floats) -> float:
        """Return the total length of these intervals that was not observed, in seconds."""
        length = float((end - start).sum())
        missed = length - float(intervals.overlap(start, end, self.support).sum())
        return missed if missed > 1e-6 * length else 0.0

    def could_be_silence(self, missed: float) -> bool:
        """Return whether an unobserved length is too short to be told from a pause in firing."""
        observed = float((self.support[1] - self.support[0]).sum())
        if not observed:
            return self.guessed
        return missed * len(self.times) / observed < (_BY_CHANCE if self.guessed else 1)


def kind_of(value: object, package: str) -> str | None:
    """Return the name of the value's class, or of its nearest base, in a package, or else None."""
    bases = (base for base in type(value).__mro__ if base.__module__.split(".")[0] == package)
    return next((base.__name__ for base in bases), None)


def has_units(value: object) -> bool:
    """Return whether the value is a quantity with physical units, as Neo's times are."""
    return kind_of(value, "quantities") is not None


def in_seconds(value: Any, what: str) -> Any:
    """Return a quantity of time as plain numbers in seconds."""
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
    """Read a pynapple `Ts` or a Neo `SpikeTrain`, and return None for a value from neither."""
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
    """Return the starts and the ends of a pynapple `IntervalSet`, in seconds."""
    return np.asarray(interval_set.start, np.float64), np.asarray(interval_set.end, np.float64)


def is_default_support(times: Floats, start: Floats, end: Floats) -> bool:
    """Return whether a time support is the one that pynapple fills in when it is given none."""
    if len(start) != 1 or not len(times):
        return not len(start)
    return bool(start[0] == times.min() and end[0] == times.max())
