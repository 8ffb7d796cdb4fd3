"""Estimate when a departure from the null begins, and by when it must have begun.

A region's start is no latency, as it moves earlier when the window grows.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from contest_lib.data.arrays import Floats
from contest_lib.multitest.evidence import Evidence
from contest_lib.multitest.regions import Region, directions, find_regions


@dataclass(frozen=True)
class Onset:
    """The beginning of a departure, on the scale where the null rate is constant.

    `onset` is the most likely time of one step in the rate, fitted up to the first region's end.
    `latest` is the end of the earliest-ending rejected window. `sign` is 0 for a test with no
    direction.
    """

    piece: int
    sign: int
    onset: float
    latest: float


def find_onsets(evidence: Evidence, adjusted: Floats, alpha: float) -> list[Onset]:
    """Return the first onset of each direction in each piece, in order."""
    latest: dict[tuple[int, int], float] = {}
    for piece, sign, end in _earliest_ends(evidence, adjusted, alpha):
        latest[piece, sign] = min(end, latest.get((piece, sign), evidence.data.domain.end[piece]))
    regions, found = find_regions(evidence, adjusted, alpha), []
    for (piece, sign), time in latest.items():
        alike = [one for one in regions if one.piece == piece and sign in (0, one.sign)]
        onset = _fit_step(evidence, piece, sign, time, max(_first_end(alike), time))
        found.append(Onset(piece, sign, onset, time))
    return sorted(found, key=lambda one: (one.piece, one.onset))


def _earliest_ends(
    evidence: Evidence, adjusted: Floats, alpha: float
) -> Iterator[tuple[int, int, float]]:
    """Yield the piece, sign and end of the first rejected window of each width and direction."""
    directed = evidence.effect.directed
    for segments, pvalues in zip(evidence.partitions, evidence.by_width(adjusted), strict=True):
        rejected = segments.rows(np.flatnonzero(pvalues <= alpha))
        signs = directions(evidence, rejected) if directed else np.zeros(len(rejected), np.int64)
        for row in np.unique(3 * rejected.piece + signs, return_index=True)[1]:
            if signs[row] or not directed:
                yield int(rejected.piece[row]), int(signs[row]), float(rejected.first_ends[row])


def _first_end(regions: Sequence[Region]) -> float:
    """Return the end of the first connected union of these regions, which are sorted by start."""
    end = regions[0].end if regions else -np.inf
    for region in regions:
        if region.start <= end:
            end = max(end, region.end)
    return end


def _fit_step(evidence: Evidence, piece: int, sign: int, latest: float, end: float) -> float:
    """Return the time τ, up to `latest`, that maximises the deviance of (τ, end] by this sign."""
    data = evidence.data
    times, first = data.change_points(piece, data.domain.start[piece], latest)
    times, first = times[:-1], first[:-1]
    stop = np.repeat(data.rank(np.array([end]), np.array([piece])), len(first))
    # Without a minimum length, one event at the very end would have an infinite deviance.
    length = np.maximum(end - times, evidence.windows[0] * (sign > 0))
    windows = data.window_counts(first, stop, length)
    deviance = evidence.effect.null_deviance(windows)
    deviance[sign * evidence.effect.residuals(windows)[:, 0] < 0] = 0
    best = deviance.argmax()
    # A comparison's likelihood is flat between two events. Its onset is the first that it includes.
    tied = (first == first[best]) & (deviance == deviance[best])
    return float(times[tied][-1 if best else 0])
