"""Take the times out of pynapple's and Neo's objects. Unobserved time is never silence."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from contest_lib.arguments import objects
from contest_lib.arguments.axis import Axis, SecondsAxis
from contest_lib.data.arrays import Floats
from contest_lib.data.domain import Domain
from contest_lib.messages import warn


class Epochs(SecondsAxis):
    """The axis of an `IntervalSet`, on which an event's time tells the piece it lies in."""


def observed_trials(
    samples: Mapping[str, list[Any]],
    as_trials: list[bool],
    domain: Domain,
    axis: Axis,
    paired: bool,
) -> dict[str, list[Any]]:
    """Return each sample's trials as plain times, without those that miss part of the domain."""
    plain = {
        name: [_plain(trial, name, is_trial, domain, axis) for trial in trials]
        for (name, trials), is_trial in zip(samples.items(), as_trials, strict=True)
    }
    lost = {
        name: {at for at, trial in enumerate(trials) if trial is _UNOBSERVED}
        for name, trials in plain.items()
    }
    for name, trials in plain.items():
        if lost[name]:
            found = f"{len(lost[name])} of the {len(trials)} trials of {name} were not observed"
            if len(lost[name]) == len(trials):
                raise ValueError(
                    f"{found} throughout the domain, which is read in seconds. Narrow the domain "
                    "to their time support, or t_start and t_stop."
                )
            partners = " with their partners" * paired
            warn(f"{found} throughout the domain, and were left out{partners}.")
    if not any(lost.values()):
        return plain
    if paired:
        lost = dict.fromkeys(lost, set.union(*lost.values()))
    kept = {
        name: [trial for at, trial in enumerate(trials) if at not in lost[name]]
        for name, trials in plain.items()
    }
    if not all(kept.values()):
        raise ValueError("No pair of trials was observed throughout the domain. Narrow it.")
    return kept


def is_observed(trial: Any, name: str, domain: Domain, axis: Axis) -> bool:
    """Return whether a trial was observed throughout the domain, and so is kept."""
    return _plain(trial, name, True, domain, axis) is not _UNOBSERVED


_UNOBSERVED = object()


def _plain(trial: Any, name: str, is_trial: bool, domain: Domain, axis: Axis) -> Any:
    """Return one trial as plain times, or `_UNOBSERVED` if it misses part of the domain."""
    if type(trial) is np.ndarray and domain.names is None:
        return trial
    if isinstance(trial, Mapping) and not objects.kind_of(trial, "pynapple"):
        ends = dict(
            zip(domain.names or (), zip(domain.start, domain.end, strict=True), strict=False)
        )
        pieces = {
            piece: _times(events, name, is_trial, _piece(*ends[piece]), axis)
            if piece in ends
            else events
            for piece, events in trial.items()
        }
        return _UNOBSERVED if any(one is _UNOBSERVED for one in pieces.values()) else pieces
    times = _times(trial, name, is_trial, domain, axis)
    if times is _UNOBSERVED or not (isinstance(axis, Epochs) and domain.names):
        return times
    return _by_epoch(axis.points(times, name), domain)


def _piece(start: float, end: float) -> Domain:
    return Domain(np.array([start]), np.array([end]))


def _times(events: Any, name: str, is_trial: bool, domain: Domain, axis: Axis) -> Any:
    """Return the times of a spike train, after checking its time support against the domain."""
    train = objects.as_train(events, name)
    if train is None:
        return events
    missed = train.missed(domain.start, domain.end)
    if not missed or (is_trial and train.guessed):
        return train.times
    if is_trial:
        return _UNOBSERVED
    start, end = train.support
    found = f"{name} was not observed for {missed:.6g} s of the domain"
    if len(start):
        gaps = f", in {len(start)} intervals" * (len(start) > 1)
        found += f": its time support is {start[0]:.9g} to {end[-1]:.9g} s{gaps}"
    if not train.could_be_silence(missed):
        raise ValueError(
            f"{found}. Narrow the domain, which is read in seconds, or give the time support as "
            "the domain. If it was observed for longer, give it that time support."
        )
    warn(f"{found}. So little would hold next to no event, and it counts as observed.")
    return train.times


def _by_epoch(times: Floats, domain: Domain) -> dict[int, Floats]:
    """Divide the times among the domain's pieces.

    An event between two pieces goes with the first, and is later found to lie outside it.
    """
    epoch = np.maximum(np.searchsorted(domain.start, times, "right") - 1, 0)
    order = np.argsort(epoch, kind="stable")
    edges = np.searchsorted(epoch[order], range(1, len(domain.start)))
    return dict(enumerate(np.split(times[order], edges)))
