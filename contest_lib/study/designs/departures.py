"""Draw data that break one of a null's assumptions by an amount θ*. At θ* = 0 it holds."""

from typing import Any

import numpy as np

from contest_lib.data.arrays import Floats
from contest_lib.study.designs import steps
from contest_lib.study.designs.dataset import Dataset

_START, _FIFTH = 0.3, 0.2
_ORDERS = ("blocks", "interleaved")
_TRIAL_FLAWS = ("unsteady", "short", "blanked", "excluded")


def lopsided(
    rng: np.random.Generator, test: str, nu: float, theta: float, width: float, factor: float
) -> Dataset:
    """Draw a signal that moves the first sample's total.

    In a stretch of this `width`, that sample's rate is multiplied by 1 + θ*(`factor` - 1).
    """
    n_samples, height = 1 if test == "homogeneity" else 2, theta * (factor - 1)
    first = steps.draw(rng, [(_START, _START + width, height)], nu / n_samples, 1)
    others = [_flat(rng, nu / n_samples) for _ in range(n_samples - 1)]
    return Dataset([*first.samples, *others], first.signal)


def unequal_bursts(
    rng: np.random.Generator, nu: float, theta: float, first: int, trials: int, burst: float
) -> Dataset:
    """Draw `trials` of equal rate, of which the `first` are one sample and come in bursts.

    The mean size of a burst is 1 + θ*(`burst` - 1).
    """
    sizes, bursts = (first, trials - first), (1 + theta * (burst - 1), 1)
    drawn = (
        steps.draw(rng, [], nu * size / trials, 1, size, one)
        for size, one in zip(sizes, bursts, strict=True)
    )
    return Dataset([sample for one in drawn for sample in one.samples], [])


def drifting(
    rng: np.random.Generator, nu: float, theta: float, order: str, trials: int, change: float
) -> Dataset:
    """Draw two like samples, while the rate rises over the trials by θ* × `change` of its mean.

    `order` says whether the samples' trials come in "blocks" or are "interleaved".
    """
    if order not in _ORDERS:
        raise ValueError(f"{order!r} is no `order`; use {', '.join(_ORDERS)}")
    gains = 1 + theta * change * np.linspace(-0.5, 0.5, int(trials))
    drawn = [_flat(rng, gain * nu / trials) for gain in gains]
    half = len(drawn) // 2
    halves = [drawn[:half], drawn[half:]] if order == "blocks" else [drawn[::2], drawn[1::2]]
    return Dataset(halves, [])


def shared_gain(
    rng: np.random.Generator, nu: float, theta: float, pairs: int, spread: float
) -> Dataset:
    """Draw pairs of trials that share a gain, whose coefficient of variation is `spread`.

    Here θ* is a signal: in a fifth of the time, the first's rate is 1 + θ* times the second's.
    """
    gains = rng.gamma(spread**-2, spread**2, int(pairs)) if spread else np.ones(int(pairs))
    rates = gains * nu / (2 * pairs)
    second = [_flat(rng, rate) for rate in rates]
    first = [_flat(rng, rate) for rate in rates]
    extra = [_START + _FIFTH * _flat(rng, _FIFTH * theta * rate) for rate in rates]
    first = [np.sort(np.append(*parts)) for parts in zip(first, extra, strict=True)]
    return Dataset([first, second], [(_START, _START + _FIFTH)] if theta else [])


def estimated_background(
    rng: np.random.Generator, test: str, nu: float, depth: float, bins: int
) -> Dataset:
    """Draw a flat sample, and a flat control that is `depth` times as large.

    The control is the second sample, or for homogeneity a background with this many `bins`.
    """
    sample, control = _flat(rng, nu), _flat(rng, nu * depth)
    if test != "homogeneity":
        return Dataset([sample, control], [], {"ratio": "observed"})
    counts, edges = np.histogram(control, int(bins), (0, 1))
    return Dataset([sample], [], {"background": (edges, np.maximum(counts, 0.5))})


def flawed_trials(
    rng: np.random.Generator, nu: float, theta: float, flaw: str, trials: int = 40, burst: float = 1
) -> Dataset:
    """Draw trials from -0.5 to 1 with no response, but with a flaw. The baseline ends at 0.

    "unsteady": a fifth of the baseline has 1 + 3θ* times the rate. "short": a share θ* of the
    trials end at a time between 0.5 and 1. "blanked": there is no event for θ* × 0.05 on either
    side of 0, and for as long after 0.5. "excluded": the same, and the test is told.
    """
    if flaw not in _TRIAL_FLAWS:
        raise ValueError(f"{flaw!r} is no `flaw`; use {', '.join(_TRIAL_FLAWS)}")
    raised = [(1 / 15, 2 / 15, 3 * theta)] if flaw == "unsteady" else []
    (on_unit_interval,) = steps.draw(rng, raised, nu, 1, trials, burst).samples
    drawn = [1.5 * np.asarray(one) - 0.5 for one in on_unit_interval]
    options: dict[str, Any] = {"baseline": (-0.5, 0), "domain": (0, 1)}
    if flaw == "short":
        ends = np.where(rng.random(len(drawn)) < theta, rng.uniform(0.5, 1, len(drawn)), 1)
        drawn = [one[one < end] for one, end in zip(drawn, ends, strict=True)]
    elif flaw != "unsteady":
        gaps = [(-0.05 * theta, 0.05 * theta), (0.5, 0.5 + 0.05 * theta)]
        for start, end in gaps:
            drawn = [one[(one < start) | (one >= end)] for one in drawn]
        options |= {"exclude": gaps} if flaw == "excluded" else {}
    return Dataset([drawn], [], options)


def _flat(rng: np.random.Generator, mean: float) -> Floats:
    """Draw a homogeneous Poisson process on (0, 1), with `mean` expected events."""
    return np.sort(rng.random(rng.poisson(mean)))
