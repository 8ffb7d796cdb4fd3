"""Draw spike trains in trials, with a response whose place is known. Times are in seconds.

A trial runs from -0.5 to 1, with the stimulus at 0. The baseline test gets the whole of it. With
two samples, only the first has the response, and the domain alone is compared. Both may have a
shared response as well.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from contest_lib.data.arrays import Floats, offsets_of
from contest_lib.study.designs.dataset import Dataset

BASELINE, DOMAIN = (-0.5, 0.0), (0.0, 1.0)
_BURST_GAP = 0.005
# A burst has no more than this many events after its first, so its reach is known.
_MAX_FOLLOWERS = 5
# Trials begin this much earlier, so that bursts run into the baseline as into any other time.
_WARM_UP_SECONDS = 0.05


@dataclass(frozen=True)
class Response:
    """A neuron's way of firing, and its response to the stimulus."""

    # Each step is (start, end, factor), in order of time. The factor multiplies the rate there.
    steps: tuple[tuple[float, float, float], ...] = ()
    # These steps multiply the rate in every sample, so a comparison finds no signal in them.
    shared: tuple[tuple[float, float, float], ...] = ()
    # The rate without a response is this multiple of the rate that `nu` gives.
    rate: float = 1
    # A burst has this many events on average.
    burst: float = 1
    # The gain differs from trial to trial with this coefficient of variation.
    gain: float = 0
    # The intervals have a gamma distribution of this shape. Above 1, firing is regular.
    regularity: int = 1
    # A trial responds with this probability.
    reliability: float = 1
    # Each trial's response is late by a uniform time up to this.
    jitter: float = 0


_PEAK, _PLATEAU = ((0.1, 0.2, 4),), ((0.1, 0.6, 2.5),)

RESPONSES = {
    "none": Response(),
    "none-bursty": Response(burst=2),
    "none-gain": Response(gain=0.5),
    "none-sparse": Response(rate=0.1),
    "none-regular": Response(rate=4, regularity=4),
    "long-silence": Response(((0.1, 0.7, 0),), rate=1.6),
    "sparse-silence": Response(((0.05, 1, 0),), rate=0.3),
    "long-excess": Response(((0.1, 0.6, 4),)),
    "long-dip": Response(((0.1, 0.6, 0.4),)),
    "20ms-x4": Response(((0.1, 0.12, 4),)),
    "20ms-x5": Response(((0.1, 0.12, 5),)),
    "100ms-x2": Response(((0.1, 0.2, 2),)),
    "100ms-x2.2": Response(((0.1, 0.2, 2.2),)),
    "500ms-x1.5": Response(((0.1, 0.6, 1.5),)),
    "whole-x1.4": Response(((0, 1, 1.4),)),
    "pause-x0.3": Response(((0.1, 0.25, 0.3),), rate=1.6),
    "bursty-x2.5": Response(((0.1, 0.2, 2.5),), burst=2),
    "bursty-x3.5": Response(((0.1, 0.2, 3.5),), burst=2),
    "gain-x2.2": Response(((0.1, 0.2, 2.2),), gain=0.5),
    "sparse-x6": Response(((0.1, 0.2, 6),), rate=0.1),
    "decaying": Response(((0.05, 0.08, 2.6), (0.08, 0.15, 1.7), (0.15, 0.35, 1.25))),
    "ramp": Response(tuple((step / 5, (step + 1) / 5, 1 + 0.14 * (step + 1)) for step in range(5))),
    "biphasic": Response(((0.05, 0.1, 2.2), (0.1, 0.25, 0.5))),
    "oscillating": Response(
        tuple((step / 10, (step + 1) / 10, 1.35 - 0.7 * (step % 2)) for step in range(10))
    ),
    "unreliable": Response(((0.1, 0.2, 5),), reliability=0.25),
    "jittered": Response(((0.1, 0.13, 5),), jitter=0.15),
    "regular-x1.3": Response(((0.1, 0.2, 1.3),), rate=4, regularity=4),
    "step": Response(((0.3, 1, 2.5),)),
    "two-peaks": Response(((0.1, 0.18, 5), (0.5, 0.58, 5))),
    "peak-pause": Response(((0.1, 0.2, 4), (0.2, 0.5, 0.15))),
    "peak-plateau": Response(((0.1, 0.3, 2.5), (0.3, 0.38, 6), (0.38, 0.7, 2.5))),
    "shared-peak": Response(shared=_PEAK),
    "taller-peak": Response(((0.1, 0.2, 1.5),), shared=_PEAK),
    "later-peak": Response(((0.1, 0.12, 0.25), (0.2, 0.22, 4)), shared=_PEAK),
    "after-peak": Response(((0.4, 0.7, 1.6),), shared=_PEAK),
    "lower-plateau": Response(((0.1, 0.6, 0.78),), shared=_PLATEAU),
    "after-plateau": Response(((0.7, 0.75, 3),), shared=_PLATEAU),
    "strong-bursty": Response(((0.1, 0.3, 8),), burst=2),
    "strong-gain": Response(((0.1, 0.3, 8),), gain=0.5),
    "strong-sparse": Response(((0.1, 0.3, 20),), rate=0.1),
}


def responses(
    rng: np.random.Generator,
    test: str,
    nu: float,
    theta: float,
    response: str,
    trials: int = 40,
    burst: float = 1,
) -> Dataset:
    """Draw a neuron's trials, with a named `response` whose size θ* scales.

    `burst` multiplies the response's own mean number of events in a burst.
    """
    if response not in RESPONSES:
        raise ValueError(f"{response!r} is no `response`; use {', '.join(RESPONSES)}")
    case = replace(RESPONSES[response], burst=RESPONSES[response].burst * burst)
    has_baseline = test == "baseline"
    if has_baseline and case.shared:
        raise ValueError(f"the `response` {response!r} is shared by two samples, so needs two")
    start, strengths = (BASELINE[0], [theta]) if has_baseline else (DOMAIN[0], [theta, 0])
    rate = case.rate * nu / (len(strengths) * trials * (DOMAIN[1] - start))
    samples = [
        [_trial(rng, case, rate, strength, start) for _ in range(int(trials))]
        for strength in strengths
    ]
    reach = case.jitter + _BURST_GAP * _MAX_FOLLOWERS * (case.burst > 1)
    signal = [(low, min(high + reach, DOMAIN[1])) for low, high, _ in case.steps if theta]
    options = {"domain": DOMAIN} | ({"baseline": BASELINE} if has_baseline else {})
    folds = [1 + theta * case.reliability * (factor - 1) for *_, factor in case.steps]
    changes = [(*ends, fold) for ends, fold in zip(signal, folds, strict=False)]
    return Dataset(samples, signal, options, facts={"changes": changes, "rate": rate * trials})


def _trial(
    rng: np.random.Generator, case: Response, rate: float, theta: float, start: float
) -> Floats:
    """Draw one trial's spike times from `start` on, by rescaling a process of rate 1."""
    theta *= rng.random() < case.reliability
    late, gain = rng.uniform(0, case.jitter), case.gain
    steps = [(low + late, high + late, 1 + theta * (fold - 1)) for low, high, fold in case.steps]
    steps += case.shared
    ends = (end for step in steps for end in step[:2])
    edges = sorted([start - _WARM_UP_SECONDS, *ends, DOMAIN[1]])
    factors = [
        math.prod(fold for low, high, fold in steps if low <= at < high) for at in edges[:-1]
    ]
    rate *= (rng.gamma(gain**-2, gain**2) if gain else 1) / case.burst
    area = offsets_of(rate * np.diff(edges) * factors)
    # Every k-th event of a Poisson process has gamma intervals.
    dense = np.sort(rng.uniform(0, area[-1], rng.poisson(area[-1] * case.regularity)))
    times = np.interp(dense[rng.integers(case.regularity) :: case.regularity], area, edges)
    sizes = 1 + np.minimum(rng.poisson(case.burst - 1, len(times)), _MAX_FOLLOWERS)
    place = np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    times = np.sort(np.repeat(times, sizes) + _BURST_GAP * place)
    return times[(times > start) & (times <= DOMAIN[1])]
