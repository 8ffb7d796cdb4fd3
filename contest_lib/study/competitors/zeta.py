"""Run ZETA (Montijn and others 2021) through the zetapy package."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from contest_lib.data.arrays import Floats

_Interval = tuple[float, float]
# It jitters each onset by up to two trials, so the recording must go on that far at both ends.
_PADDING_TRIALS = 3
_SPANS = ("trial", "stimulus", "next-onset")


def zeta(
    samples: Sequence[Sequence[Floats]],
    window: Any,
    domain: _Interval,
    baseline: _Interval | None = None,
    span: str = "trial",
) -> float:
    """Return the p-value of `zetatest` for one sample, or of `zetatest2` for two.

    `span` is the stretch that it tests. "next-onset" is zetapy's own default, which runs from one
    stimulus to the next and so ends with the next trial's baseline. "trial" starts at the trial's
    own baseline, and "stimulus" is the domain alone. zetapy draws from NumPy's global generator.
    """
    import zetapy

    if span not in _SPANS:
        raise ValueError(f"`span` cannot be {span!r}; use {', '.join(_SPANS)}")
    ends = [*domain, *(baseline or ())]
    trial = min(ends), max(ends)
    start, end = trial if span == "trial" else domain
    arguments = []
    for trials in samples:
        spikes, trial_starts = _recording(trials, trial[0], trial[1] - trial[0])
        arguments += [spikes, trial_starts + (start - trial[0])]
    test = zetapy.zetatest if len(samples) == 1 else zetapy.zetatest2
    duration = None if span == "next-onset" else end - start
    with _quiet():
        return float(test(*arguments, max_duration=duration)[0])


def _recording(trials: Sequence[Floats], start: float, duration: float) -> tuple[Floats, Floats]:
    """Lay the trials end to end on one clock. Return the spike times and the trials' starts."""
    places = range(-_PADDING_TRIALS, len(trials) + _PADDING_TRIALS)
    spikes = [trials[place % len(trials)] - start + place * duration for place in places]
    lead = _PADDING_TRIALS * duration
    return np.concatenate(spikes) + lead, np.arange(len(trials)) * duration + lead


@contextmanager
def _quiet() -> Iterator[None]:
    """Silence the warning that zetapy logs for each sample with too few spikes."""
    threshold = logging.root.manager.disable
    logging.disable(logging.WARNING)
    try:
        yield
    finally:
        logging.disable(threshold)
