"""Trials with no structure in time: each may be turned round the domain, bursts and all."""

from dataclasses import dataclass

from contest_lib.diagnostics.moved_mean import moved_mean
from contest_lib.nulls.base import Cautions
from contest_lib.nulls.on_positions import PositionNull
from contest_lib.resampling import positions


@dataclass(frozen=True, eq=False, kw_only=True)
class ShiftedTrials(PositionNull):
    resample = "trials"

    def scheme(self) -> positions.PositionScheme:
        events, domain = self.events, self.events.domain
        on_line = domain.on_line(events.position, events.piece)
        n_trials = len(events.sample_of_trial)
        return positions.ShiftedTrials(domain.length, on_line, events.trial, n_trials)

    def drawing_nanoseconds(self, whole_samples: bool) -> float:
        return 4 * len(self.method.windows) + 15 * whole_samples

    def cautions(self, alpha: float, rejects: bool) -> Cautions:
        events, windows, alternative = self.events, self.method.windows, self.method.alternative
        share = windows[0] / events.domain.length
        return {
            "few-trials": too_few_to_shift(len(events.sample_of_trial), share, alpha),
            "moved-mean": moved_mean(events, windows, alternative) if rejects else None,
        }

    @property
    def assumption(self) -> str:
        return "the trials are independent and there is no signal anywhere"

    def guarantee(self, procedure: str, alpha: float) -> str:
        return (
            f"If {self.assumption}, the chance of any rejection is about {alpha:g} or less "
            "(shifting trials is approximate, and promises nothing once there is signal); no "
            f"signal means that {self.no_signal}."
        )


def too_few_to_shift(n_trials: int, share: float, alpha: float) -> str | None:
    """Shifts line up even the sharpest responses of T trials with probability T (η/L)^(T - 1)."""
    needed = 1
    while needed * share ** (needed - 1) > alpha:
        needed += 1
    if n_trials >= needed:
        return None
    return (
        f"Too few trials: with {n_trials}, shifting them cannot single out a response at alpha = "
        f"{alpha:g}; about {needed} are needed. If the events are Poisson, use "
        "resample='events' (--resample events)."
    )
