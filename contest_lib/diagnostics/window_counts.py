"""Check whether the counts of whole windows vary more than Poisson counts, apart from signals.

Noise that lasts as long as a window, or a season, does not show between neighbouring cells.
"""

from collections.abc import Sequence

import numpy as np
from scipy import special

from contest_lib.data.arrays import Bools, Floats
from contest_lib.data.observations import Observations
from contest_lib.diagnostics import FALSE_WARNINGS
from contest_lib.statistics.deviance import signed_root

_BINS_PER_WINDOW, _PARTS = 8, 4
_MIN_WINDOWS, _MIN_EXPECTED = 8, 2
# A stretch that reaches the first score may be a signal. It extends down to the second score.
_SIGNAL_SCORE, _SHOULDER_SCORE = 2.5, 1.5
_MIN_SIGNALS, _WINDOWS_PER_SIGNAL = 2, 20
# Each signal costs a pass over the bins. After so many, all windows above a score go at once.
_MAX_PASSES, _PLAIN_SCORE = 8, 3.5
_MAX_COUNTS = 2**16
# Together the signals may cover this share of the domain, or this many windows.
_SIGNAL_SHARE, _SIGNAL_WINDOWS = 0.2, 7
_MAX_FOR_A_TERM = 9
_PLAIN_DISPERSION = 1.1
# These levels hold for each width. Leaving out the extremes raises the p-values several times over.
_LEVEL_IF_REJECTED, _LEVEL = 5 * FALSE_WARNINGS, FALSE_WARNINGS / 10


def over_dispersed_windows(
    data: Observations, windows: Sequence[float], rejects: bool
) -> float | None:
    """Return the ratio of the windows' variance to Poisson's if it is clearly above 1, or None.

    Less evidence is needed if the test `rejects` somewhere, as the excess may then be the cause.
    """
    if not data.totals.all():
        return None
    length = data.domain.length
    fewest = _MIN_EXPECTED * length / data.totals.min()
    widths = sorted(
        {max(one, fewest) for one in windows if max(one, fewest) <= length / _MIN_WINDOWS}
    )
    if not widths:
        return None
    step = max(widths[0] / _BINS_PER_WINDOW, length * len(data.totals) / _MAX_COUNTS)
    counts = data.histogram(step).astype(np.float64)
    # One sample is set against the exposure, and several against their sum.
    base = data.bins(step)[1] if counts.shape[1] == 1 else counts.sum(axis=1)
    # A part of the window shows shorter noise with more degrees of freedom.
    tried = max(widths[0] / _PARTS, fewest), widths[0], widths[-1]
    sizes = [max(round(width * len(base) / length), 1) for width in tried]
    series = _Series(counts, base)
    kept = series.without_signals(sizes[0], sizes[1])
    found = [series.dispersion(kept, size) for size in set(sizes)]
    plain = [
        ratio for ratio, pvalue in found if pvalue < (_LEVEL_IF_REJECTED if rejects else _LEVEL)
    ]
    return max(plain, default=None)


class _Series:
    """Counts of shape (bins, samples), whose null means are in proportion to `base`."""

    def __init__(self, counts: Floats, base: Floats) -> None:
        self._is_binomial = counts.shape[1] > 1
        # The second of two samples only mirrors the first.
        self._counts, self._base = counts[:, :1] if counts.shape[1] == 2 else counts, base

    def without_signals(self, part: int, size: int) -> Bools:
        """Return whether each bin is kept, once the few most extreme stretches are removed.

        They are found in windows of `size` bins, and in parts of those.
        """
        kept = np.ones(len(self._base), np.bool_)
        most = _MIN_SIGNALS + len(kept) // size // _WINDOWS_PER_SIGNAL
        for _ in range(min(most, _MAX_PASSES)):
            score, first, stop = max(self._extreme_stretch(kept, one) for one in {part, size})
            margin = max(size - (stop - first) + 1, 0) // 2
            stretch = slice(max(first - margin, 0), stop + margin)
            n_left_out = np.count_nonzero(~kept) + np.count_nonzero(kept[stretch])
            is_too_much = n_left_out > max(_SIGNAL_SHARE * len(kept), _SIGNAL_WINDOWS * size)
            if score < _SIGNAL_SCORE or is_too_much:
                return kept
            kept[stretch] = False
        if most > _MAX_PASSES:
            scores = np.abs(self._roots(kept, size)).max(axis=1)
            least = max(_PLAIN_SCORE, np.quantile(scores, 1 - _SIGNAL_SHARE / 2))
            kept &= np.convolve(scores > least, np.ones(size)) == 0
        return kept

    def dispersion(self, kept: Bools, size: int) -> tuple[float, float]:
        """Return Pearson's dispersion of the sliding windows of kept bins, and its p-value."""
        count, mean, total = self._windows(kept, size)
        variance = mean * (1 - mean / np.maximum(total, 1)) if self._is_binomial else mean
        whole = (_sums((~kept)[:, None].astype(float), size) == 0) & (variance > 0)
        n_disjoint = whole.sum() / size / whole.shape[1]
        if n_disjoint < _MIN_WINDOWS / 2:
            return 1.0, 1.0
        terms = (count - mean)[whole] ** 2 / variance[whole]
        capped = np.minimum(terms, _MAX_FOR_A_TERM).mean()
        # Overlapping windows add half as much again, and small counts have heavier tails.
        df = n_disjoint * max(whole.shape[1] - 1, 1) * 3 * size**2 / (2 * size**2 + 1)
        df /= 1 + 0.5 / variance[whole].mean()
        pvalue = special.chdtrc(df, capped * df) if capped > _PLAIN_DISPERSION else 1.0
        return float(terms.mean()), float(pvalue)

    def _extreme_stretch(self, kept: Bools, size: int) -> tuple[float, int, int]:
        """Return the largest score of a window of `size` bins, and the bins around it."""
        roots = self._roots(kept, size)
        peak, sample = np.unravel_index(np.abs(roots).argmax(), roots.shape)
        scores = roots[:, sample] * np.sign(roots[peak, sample])
        low = np.flatnonzero(scores < min(_SHOULDER_SCORE, scores[peak]))
        first = low[low < peak].max(initial=-1) + 1
        last = low[low > peak].min(initial=len(scores)) - 1
        # The outermost windows lie partly beyond the signal.
        return float(scores[peak]), int(first + size // 4), int(last + size - size // 4)

    def _roots(self, kept: Bools, size: int) -> Floats:
        count, mean, total = self._windows(kept, size)
        return signed_root(count, mean, total if self._is_binomial else None)

    def _windows(self, kept: Bools, size: int) -> tuple[Floats, Floats, Floats]:
        """Return each window's counts, their null means and its base, over the kept bins."""
        counts, base = self._counts * kept[:, None], (self._base * kept)[:, None]
        total = _sums(base, size)
        return _sums(counts, size), total * counts.sum(axis=0) / max(base.sum(), 1e-300), total


def _sums(values: Floats, size: int) -> Floats:
    """Return the column sums over each run of `size` consecutive rows."""
    before = np.pad(values, ((1, 0), (0, 0))).cumsum(axis=0)
    return np.asarray(np.maximum(before[size:] - before[:-size], 0))
