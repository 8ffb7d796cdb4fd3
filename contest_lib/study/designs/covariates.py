"""Spike trains whose rate follows a covariate of the trial for a while. Times are in seconds.

A trial runs from 0 to 1, and its rate has a peak after the stimulus whatever the covariate is.
"""

from dataclasses import dataclass

import numpy as np

from contest_lib.data.arrays import Floats
from contest_lib.study.designs.dataset import Dataset

_BURST_GAP, _MAX_FOLLOWERS = 0.005, 5
_EDGES = np.linspace(0, 1, 201)
_MIDDLES = (_EDGES[:-1] + _EDGES[1:]) / 2
_PEAKED = 1 + np.exp(-(((_MIDDLES - 0.15) / 0.05) ** 2) / 2)
_N_BLOCKS = 3
# The log fold change stops growing this many standard deviations from the covariate's mean.
_SATURATION = 3


@dataclass(frozen=True)
class Noise:
    """How the trials depart from independent Poisson trains with a normal covariate."""

    # The mean rate, as a multiple of that which `nu` gives.
    rate: float = 1
    # The mean number of events in a burst.
    burst: float = 1
    # The coefficient of variation of a gain that all the events of a trial share.
    gain: float = 0
    # The covariate is log-normal, and in one trial it is twice the largest of the others.
    skewed: bool = False
    # Both the rate and the covariate rise from one block of trials to the next.
    confounded: bool = False


NOISES = {
    "poisson": Noise(),
    "bursts": Noise(burst=2.5),
    "gains": Noise(gain=0.5),
    "sparse": Noise(rate=0.1),
    "skewed": Noise(skewed=True),
    "confounded": Noise(confounded=True),
}


def covariate_trials(
    rng: np.random.Generator,
    test: str,
    nu: float,
    theta: float,
    noise: str,
    lasting: float = 0.2,
    strength: float = 4,
    trials: int = 60,
    blocked: bool = True,
) -> Dataset:
    """Draw trials whose log rate is linear in a covariate for `lasting` seconds, at a random place.

    The slope is about `theta` × `strength` times its standard error, so that every `noise` and
    `lasting` is about as hard. Confounded trials come with their blocks, unless `blocked` is false.
    For a comparison, the covariate's sign gives each trial its sample.
    """
    if noise not in NOISES:
        raise ValueError(f"{noise!r} is no `noise`; use {', '.join(NOISES)}")
    case, block = NOISES[noise], np.arange(int(trials)) * _N_BLOCKS // int(trials)
    x, level = rng.normal(size=len(block)), np.ones(len(block))
    if case.skewed:
        x = np.exp(0.75 * x)
        x[rng.integers(len(x))] = 2 * x.max()
    if case.confounded:
        x, level = x + block - 1, np.array([0.6, 1, 1.4])[block]
    if case.gain:
        level *= rng.gamma(case.gain**-2, case.gain**2, len(x))
    x = x if test == "regression" else (x > 0).astype(np.float64)

    start = _EDGES[rng.integers(round((1 - lasting) / _EDGES[1]) + 1)]
    inside, each = (start < _MIDDLES) & (start + lasting > _MIDDLES), case.rate * nu / len(x)
    fano = case.burst + (case.burst - 1) / case.burst + case.gain**2 * each * lasting
    slope = theta * strength * np.sqrt(fano / (case.rate * nu * lasting))
    fold = np.exp(slope * np.clip((x - x.mean()) / x.std(), -_SATURATION, _SATURATION))
    rates = np.where(inside, (fold / fold.mean())[:, None], 1) * _PEAKED / _PEAKED.sum()
    trains = [_train(rng, own, case.burst) for own in each * level[:, None] * rates]
    reach = _BURST_GAP * _MAX_FOLLOWERS * (case.burst > 1)
    signal = [(start, min(start + lasting + reach, 1))] if theta else []

    has_blocks = case.confounded and blocked
    if test == "regression":
        return Dataset([trains], signal, {"covariate": x, "blocks": block if has_blocks else None})
    members = [np.flatnonzero(x == value) for value in (1, 0)]
    samples = [[trains[trial] for trial in own] for own in members]
    blocks = [block[own] for own in members] if has_blocks else None
    return Dataset(samples, signal, {"blocks": blocks})


def _train(rng: np.random.Generator, expected: Floats, burst: float) -> Floats:
    """Draw one trial, from the expected number of events between each two of `_EDGES`."""
    starts = np.repeat(_EDGES[:-1], rng.poisson(expected / burst))
    times = starts + _EDGES[1] * rng.random(len(starts))
    sizes = 1 + np.minimum(rng.poisson(burst - 1, len(times)), _MAX_FOLLOWERS)
    times = np.concatenate([times[sizes > k] + k * _BURST_GAP for k in range(_MAX_FOLLOWERS + 1)])
    return np.sort(times[times <= 1])
