"""Pairs of spike trains, of which the second may copy spikes of the first. Times are in seconds.

A trial runs from 0 to 1. Each kind of noise makes coincidences vary, or abound, with no synchrony.
"""

from dataclasses import dataclass

import numpy as np

from contest_lib.data.arrays import Bools, Floats
from contest_lib.study.designs.dataset import Dataset

# A copied spike lies at most this far from its original.
_PRECISION = 0.001
_BURST_GAP, _MAX_FOLLOWERS = 0.004, 5
# The response peaks within this stretch, so that it falls anywhere on a method's bins or cells.
_PEAKS = 0.3, 0.5


@dataclass(frozen=True)
class Noise:
    """How two neurons depart from independent Poisson trains with a smooth response."""

    # The response is a normal curve with this standard deviation and this share of the spikes.
    spread: float = 0.05
    share: float = 0.25
    # The mean number of spikes in a burst.
    burst: float = 1
    # The coefficient of variation of a gain that the neurons share in each trial.
    gain: float = 0
    # The standard deviation of a latency that their responses share in each trial.
    latency: float = 0


NOISES = {
    "locked": Noise(),
    "bursts": Noise(burst=2.5),
    "gain": Noise(gain=0.5),
    "latency": Noise(latency=0.05),
    "transient": Noise(spread=0.004, share=0.075),
    "moving-transient": Noise(spread=0.004, share=0.075, latency=0.05),
}


def spike_pairs(
    rng: np.random.Generator,
    nu: float,
    theta: float,
    noise: str = "locked",
    lasting: float = 0.2,
    trials: int = 40,
) -> Dataset:
    """Draw two neurons' trials, in which they fire together for `lasting` seconds at some place.

    There, each of the first neuron's spikes is copied to the second, to within 1 ms, with the
    chance `theta` × √(0.05 / `lasting`), so that every length is about as hard. The second loses
    its own spikes with the same chance, so its rate does not change.
    """
    if noise not in NOISES:
        raise ValueError(f"{noise!r} is no `noise`; use {', '.join(NOISES)}")
    case, n_trials = NOISES[noise], int(trials)
    peaks = rng.uniform(*_PEAKS) + case.latency * rng.normal(size=n_trials)
    means = np.full(n_trials, nu / 2 / n_trials)
    if case.gain:
        means *= rng.gamma(case.gain**-2, case.gain**2, n_trials)
    first, second = (
        [_train(rng, mean, peak, case) for mean, peak in zip(means, peaks, strict=True)]
        for _ in range(2)
    )
    if not theta:
        return Dataset([first, second], [])
    start, chance = rng.uniform(0, 1 - lasting), theta * np.sqrt(0.05 / lasting)

    def chosen(times: Floats) -> Bools:
        inside = (start < times) & (times < start + lasting)
        return np.asarray(inside & (rng.random(len(times)) < chance))

    for trial, (source, own) in enumerate(zip(first, second, strict=True)):
        copies = source[chosen(source)]
        copies += rng.uniform(-_PRECISION, _PRECISION, len(copies))
        second[trial] = _within_trial(np.concatenate([own[~chosen(own)], copies]))
    signal = max(start - _PRECISION, 0), min(start + lasting + _PRECISION, 1)
    return Dataset([first, second], [signal])


def _train(rng: np.random.Generator, mean: float, peak: float, case: Noise) -> Floats:
    """Draw one neuron's trial, with about `mean` spikes and a response at `peak`."""
    n_bursts = rng.poisson(mean / case.burst)
    responds = rng.random(n_bursts) < case.share
    times = np.where(responds, rng.normal(peak, case.spread, n_bursts), rng.random(n_bursts))
    followers = np.minimum(rng.poisson(case.burst - 1, n_bursts), _MAX_FOLLOWERS)
    spikes = [times[followers >= k] + k * _BURST_GAP for k in range(_MAX_FOLLOWERS + 1)]
    return _within_trial(np.concatenate(spikes))


def _within_trial(times: Floats) -> Floats:
    """Return the times that lie within the trial, sorted."""
    return np.sort(times[(times >= 0) & (times < 1)])
