"""Prepare a sample for the competitors that ignore trials and work on the interval (0, 1)."""

from collections.abc import Sequence

import numpy as np

from contest_lib.data.arrays import Floats

Sample = Floats | Sequence[Floats]
Interval = tuple[float, float]


def pooled(sample: Sample, domain: Interval) -> Floats:
    """Return the events of all the sample's trials in one array, with `domain` mapped to (0, 1)."""
    events = np.hstack(sample) if isinstance(sample, list) and sample else np.asarray(sample)
    if ((events < domain[0]) | (events > domain[1])).any():
        raise ValueError(f"some events lie outside {domain}; set the experiment's `domain`")
    return (events - domain[0]) / (domain[1] - domain[0])


def on_domain(positions: Floats, domain: Interval) -> Floats:
    """Map positions in (0, 1) back to `domain`."""
    return domain[0] + positions * (domain[1] - domain[0])
