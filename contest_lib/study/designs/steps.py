"""Draw data that carry a signal s.

Homogeneity: the intensity is ν(1 + θs). With k samples: the pooled rate is ν, an event belongs to
the first with probability (1 + θs)/k, and the others share the rest equally.

The random numbers are drawn in an order that ignores θ. So across θ the pooled positions stay the
same (or, if the signal cancels, the number of events), and one set of resamples serves them all.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from contest_lib.data.arrays import Floats, Ints, offsets_of
from contest_lib.study.designs.dataset import Dataset
from contest_lib.study.designs.signals import Block, as_steps

_Drawn = Floats | list[Floats]

# A burst's events lie within this distance of its centre.
BURST_REACH = 0.005


def draw(
    rng: np.random.Generator,
    blocks: Sequence[Block],
    nu: float,
    samples: int,
    trials: int = 0,
    burst: float = 1,
) -> Dataset:
    """Draw that many `samples` on (0, 1), with `nu` expected events and the signal `blocks`.

    The blocks' heights are θs. With `trials`, the events of each sample are spread over that many.
    With `burst`, events come in clusters of that mean size, and the mean rate stays the same.
    """
    edges, heights = map(np.array, as_steps(blocks))
    _check(heights, samples, trials, burst)
    if samples == 1:
        area = offsets_of(np.diff(edges) * (1 + heights))
        size = rng.poisson(round(nu * area[-1] / burst, 6))
        position = np.interp(rng.uniform(0, area[-1], size), area, edges)
        sample: Ints = np.zeros(size, np.int64)
    else:
        position = rng.random(rng.poisson(nu / burst))
        first = (1 + heights[np.searchsorted(edges, position, side="right") - 1]) / samples
        others = rng.integers(1, samples, len(position))
        sample = np.where(rng.random(len(position)) < first, 0, others)
    trial = rng.integers(0, max(int(trials), 1), len(position))
    reach = BURST_REACH * (burst > 1)
    if reach:
        parent = np.repeat(np.arange(len(position)), 1 + rng.poisson(burst - 1, len(position)))
        position = (position[parent] + rng.uniform(-reach, reach, len(parent))) % 1
        sample, trial = sample[parent], trial[parent]

    def events_of(label: int) -> _Drawn:
        if not trials:
            return np.sort(position[sample == label])
        mine = sample == label
        return [np.sort(position[mine & (trial == number)]) for number in range(int(trials))]

    # Bursts wrap around the domain, and carry the signal with them.
    signal = [
        (start - reach + period, end + reach + period)
        for start, end, height in blocks
        for period in (-1, 0, 1)
        if height and start - reach + period < 1 and end + reach + period > 0
    ]
    return Dataset([events_of(label) for label in range(samples)], signal)


def stretched(dataset: Dataset, domain: tuple[float, float]) -> Dataset:
    """Return the data set that `draw` made on (0, 1), mapped linearly onto `domain`."""

    def moved(positions: Any) -> Any:
        if isinstance(positions, list):
            return [moved(part) for part in positions]
        return domain[0] + np.multiply(positions, domain[1] - domain[0])

    signal = [(start, end) for start, end in moved(list(dataset.signal))]
    return Dataset(moved(dataset.samples), signal, {"domain": domain})


def _check(heights: Floats, samples: int, trials: float, burst: float) -> None:
    """Raise ValueError if a rate would be negative, or `trials` or `burst` is invalid."""
    most = np.inf if samples == 1 else samples - 1
    if (wrong := heights[(heights < -1) | (heights > most)]).size:
        raise ValueError(
            f"theta times the signal's height reaches {wrong[0]:g}, which makes a rate negative; "
            f"keep it from -1 to {most:g}"
        )
    if trials < 0 or trials != int(trials):
        raise ValueError(f"`trials` must be a whole number, not {trials:g}")
    if burst < 1:
        raise ValueError(f"`burst` is a mean number of events, so at least 1, not {burst:g}")
