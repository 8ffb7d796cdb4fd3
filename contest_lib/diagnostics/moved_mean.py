"""Check whether a signal has moved the mean, or the ratio, that every window is compared with."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from contest_lib.data.arrays import Floats, Ints, offsets_of
from contest_lib.data.observations import Observations
from contest_lib.diagnostics import FALSE_WARNINGS
from contest_lib.statistics.base import Alternative
from contest_lib.statistics.deviance import signed_root
from contest_lib.statistics.trial_dispersion import trial_dispersion

# A shift of this many standard deviations about doubles a one-sided test's false alarms.
_SHIFT_THAT_MATTERS = 0.25
# Below this share of the mean, the usual rate is worth a warning whichever side is tested.
_SWAMPED = 0.1
_MIN_CELLS, _MAX_CELLS = 16, 4096
_ROUNDS = 6
_GROSS_IMBALANCE = 1.25
_BEYOND_CHANCE = 1e-4


def moved_mean(
    events: Observations, windows: Sequence[float], alternative: Alternative
) -> str | None:
    """Return a warning if the mean rate is far from the rate outside the signal, or else None."""
    width = _cell_width(events, windows)
    count = events.histogram(width)[:, 0].astype(np.float64)
    chi_square, df = (float(part.sum()) for part in trial_dispersion(events, width))
    spread = max(chi_square / df, 1) if df else 1
    mean = count.mean()
    usual = _usual_rate(count / spread, events.bins(width)[1], binomial=False) * spread
    n_cells = len(count) * windows[-1] / events.domain.length
    shift = (usual - mean) * np.sqrt(n_cells / (max(mean, 1e-9) * spread))
    if _matters(shift, alternative):
        harm = f"ordinary stretches can be reported as {'an excess' if shift > 0 else 'a deficit'}"
    elif 0 < usual < _SWAMPED * mean:
        harm = "all but the strongest excess is hidden"
    else:
        return None
    return (
        "Each window is compared with the mean rate over the domain, and the signal has moved that "
        f"mean: elsewhere the rate is {usual / mean:.0%} of it. So {harm}. Give the usual rate "
        "with `rate`, or test against a baseline with `baseline_test`."
    )


def moved_ratio(
    events: Observations, windows: Sequence[float], alternative: Alternative
) -> str | None:
    """Return a warning if the totals' ratio is far from that outside the signal, or else None."""
    counts = events.histogram(_cell_width(events, windows)).astype(np.float64)
    pooled, in_window = counts.sum(axis=1), events.total * windows[-1] / events.domain.length
    # An alternative is about the first sample, and the second of two only mirrors it.
    for count in counts.T[: 1 if counts.shape[1] == 2 else None]:
        mean, usual = count.sum() / pooled.sum(), _usual_rate(count, pooled, binomial=True)
        variance = max(mean * (1 - mean), 1e-9)
        if _matters((usual - mean) * np.sqrt(in_window / variance), alternative):
            return (
                "The signal has moved the ratio of the totals, which each window is compared with: "
                f"a sample has {mean:.0%} of all events, but {usual:.0%} elsewhere. So ordinary "
                "stretches can be reported as different. Use `ratio='median'`."
            )
    return None


def unequal_totals(
    totals: Ints, shares: Floats, harm: str = "cause rejections anywhere"
) -> str | None:
    """Return a warning if the samples' totals are grossly unlike their null shares."""
    if not totals.any():
        return None
    expected = totals.sum() * shares
    relative, chi_square = totals / expected, ((totals - expected) ** 2 / expected).sum()
    if relative.max() <= _GROSS_IMBALANCE * relative.min():
        return None
    if special.chdtrc(len(totals) - 1, chi_square) >= _BEYOND_CHANCE:
        return None
    return (
        f"The samples' totals differ grossly ({', '.join(map(str, totals))}). If that reflects "
        f"depth or exposure, it alone can {harm}: compare shapes with "
        "`ratio='median'`, or with `ratio='observed'` if any signal is slight."
    )


def _cell_width(events: Observations, windows: Sequence[float]) -> float:
    length = events.domain.length
    return float(np.clip(windows[0] / 2, length / _MAX_CELLS, length / _MIN_CELLS))


def _matters(shift: float, alternative: Alternative) -> bool:
    """Return whether a shift of the ordinary windows would raise false alarms on the tested side.

    `shift` is their distance above the null mean, in standard deviations.
    """
    tested = {"greater": shift, "less": -shift, "two-sided": abs(shift)}[alternative]
    return tested >= _SHIFT_THAT_MATTERS


def _usual_rate(count: Floats, exposure: Floats, binomial: bool) -> float:
    """Return the count per unit of exposure, without the runs of cells that plainly depart."""
    threshold = -special.ndtri(FALSE_WARNINGS / (4 * len(count)))
    kept, whole = np.ones(len(count), np.bool_), exposure.sum()
    # Against the mean, a strong signal makes the ordinary cells the ones that depart.
    rate = _median_rate(count, exposure)
    for _ in range(_ROUNDS):
        running = [offsets_of(values * kept) for values in (count, exposure)]
        scores = {}
        for size in 2 ** np.arange(int(np.log2(len(count)))):
            seen, exposed = (values[size:] - values[:-size] for values in running)
            scores[size] = signed_root(seen, rate * exposed, exposed if binomial else None)
        if not scores:
            break
        size, score = max(scores.items(), key=lambda item: np.abs(item[1]).max())
        # The runs nearly as extreme as the worst go too, so that many regions take few rounds.
        score = score * np.sign(score[np.abs(score).argmax()])
        gone = np.convolve(score >= max(threshold, 0.9 * score.max()), np.ones(size)) > 0
        if not gone.any() or exposure[kept & ~gone].sum() < whole / 4:
            break
        kept &= ~gone
        rate = count[kept].sum() / exposure[kept].sum()
    return float(count[kept].sum() / exposure[kept].sum())


def _median_rate(count: Floats, exposure: Floats) -> float:
    """Return the median rate over parts of about equal exposure.

    Half an event is added to each part, which keeps a rate off 0 and a share off 1.
    """
    part = (np.cumsum(exposure) - exposure / 2) * _MIN_CELLS // exposure.sum()
    seen, exposed = (np.bincount(part.astype(np.int64), values) for values in (count, exposure))
    mean = count.sum() / exposure.sum()
    prior = 0.5 / max(mean, 1e-9)
    return float(np.median(((seen + prior * mean) / (exposed + prior))[exposed > 0]))
