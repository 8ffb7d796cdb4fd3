"""Turn the option `ratio` into each sample's share of the events under the null."""

import numpy as np

from contest_lib.data.arrays import Floats
from contest_lib.data.observations import Observations

Ratio = float | list[float] | str | None

# With fewer events in a bin, the median share takes only a few distinct values.
_MIN_EVENTS_PER_BIN = 10
_MIN_BINS = 3
NO_REPLICATES = (
    "With one sample of each kind, a region shows that these samples differ, but not that their "
    "conditions do: replicates often differ by more than Poisson noise too. If you have "
    "replicates, use `replicate_test`."
)


def null_shares(data: Observations, window: float, ratio: Ratio) -> Floats:
    """Return each sample's share of the events where there is no signal."""
    if ratio is None or (isinstance(ratio, str) and not data.total):
        weights = list(data.n_trials)
    elif ratio == "observed":
        weights = list(data.totals)
    elif ratio == "median":
        weights = list(_median_shares(data, window))
    else:
        weights = ratio if isinstance(ratio, list) else [ratio, 1]
    if len(weights) != len(data.n_trials):
        raise ValueError(
            f"`ratio` is {ratio!r}, for {len(data.n_trials)} samples. Give one number for each, "
            "'median' or 'observed'."
        )
    return np.array(weights, np.float64) / float(sum(weights))


def shown(shares: Floats) -> str:
    """Write the shares as a ratio, such as "2 : 1"."""
    return " : ".join(f"{share / (shares[-1] or 1):.4g}" for share in shares)


def _median_shares(data: Observations, window: float) -> Floats:
    """Return each sample's median share of disjoint windows that each expect enough events."""
    length, fewest = data.domain.length, data.totals.min()
    if fewest >= _MIN_EVENTS_PER_BIN * _MIN_BINS:
        width = min(max(window, _MIN_EVENTS_PER_BIN * length / fewest), length / _MIN_BINS)
        counts = data.histogram(width)
        counts = counts[counts.any(axis=1)]
        medians: Floats = np.median(counts / counts.sum(axis=1, keepdims=True), axis=0)
        if medians.all():
            return medians
    raise ValueError(
        f"`ratio='median'` needs at least {_MIN_EVENTS_PER_BIN * _MIN_BINS} events of each "
        f"sample, spread over most of the domain; the totals are {data.totals.tolist()}. Give "
        "`ratio='observed'`, or a number."
    )
