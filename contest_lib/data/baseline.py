"""An interval beside the domain, whose rate the domain's is compared with."""

from collections.abc import Callable
from dataclasses import dataclass

from contest_lib.data.observations import Observations


@dataclass(frozen=True, eq=False)
class Baseline:
    """The baseline as it was given, with the data. Gaps split their domains into pieces.

    Attributes
    ----------
    events
        The data in the baseline.
    recorded
        All the data, on a domain that spans the baseline and the tested domain.
    show
        Gives a position as text, in the user's units.
    step
        What the events' times were rounded to: 0 if they are exact, and None for counts.
    """

    start: float
    end: float
    events: Observations
    recorded: Observations
    show: Callable[[float], str]
    step: float | None = None

    @property
    def length(self) -> float:
        """Return the length of the baseline that was observed, without its gaps."""
        return self.events.domain.length

    @property
    def rate(self) -> float:
        """Return the baseline's events per trial and unit of the domain."""
        return self.events.total / self.length / len(self.events.sample_of_trial)
