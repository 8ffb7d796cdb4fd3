"""Draw one data set from a pilot, and multiply its rate over a stretch at a random place."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from contest_lib.data import intervals
from contest_lib.data.arrays import Floats, Ints, offsets_of
from contest_lib.data.counts import Counts
from contest_lib.study.designs.dataset import Dataset
from contest_lib.study.designs.pilot.keys import command_of
from contest_lib.study.designs.pilot.reading import FEWEST_TRIALS, Pilot, Stretches, read_pilot

# A resample of the pilot takes enough trials to hold about this many events, if there are so many.
_EVENTS_IN_RESAMPLE = 100
# It also grows with the square root of this many times the pilot's trials. A resample much smaller
# than that has a flatter power curve than the pilot, which hides some of its error.
_RESAMPLE_GROWTH = 5
# The usual rate of a series is its mean over a stretch that holds at least this many events, and
# that is at least this many times as long as the change.
_EVENTS_FOR_RATE, _LENGTHS_FOR_RATE = 20, 3
# The shortest months are this share of the median one.
_SHORTEST_CELL = 0.9

_Stretch = tuple[float, float]
# The events of many trials: each one's position, and the number of its trial, which never falls.
_Trials = tuple[Floats, Ints]


def pilot(
    rng: np.random.Generator,
    pilot_rng: np.random.Generator,
    pilot_data: Mapping[str, Any],
    test: str,
    theta: float,
    lasting: float | str,
    size: int | None = None,
    resampled: bool = False,
) -> Dataset:
    """Draw resamples of `data`, with the rate multiplied by 1 + θ* for a time `lasting`.

    `size` is the number of trials in each condition, by default that of the pilot. With
    `resampled`, the trials come from a resample of the pilot, which shows its sampling error.
    """
    source = read_pilot(pilot_data, command_of(test))
    if source.test != test:
        raise ValueError(f"`data` holds {source.kind}, so give `test: {source.test}`")
    if type(resampled) is not bool:
        raise ValueError(f"`resampled` must be true or false, not {resampled!r}")
    if source.fixed_size and (resampled or size not in (None, source.fixed_size)):
        raise ValueError(f"`size` and `resampled` are for trials, and `data` holds {source.kind}")
    if size not in (None, source.fixed_size) and (type(size) is not int or size < 2):
        raise ValueError(f"`size` must be a whole number of trials from 2 up, not {size!r}")
    stretch = _place(rng, source, duration_of(source, lasting))
    if source.kind == "series":
        samples = [source.in_user_units(_changed_series(rng, source, stretch, 1 + theta))]
    elif source.kind == "replicates":
        samples = _split_replicates(rng, source, stretch, 1 + theta)
    else:
        trials = source.members
        if resampled:
            trials = [
                trials[i] for i in pilot_rng.integers(len(trials), size=resample_size(source))
            ]
        samples = _conditions(rng, source, trials, size or len(source.members), stretch, 1 + theta)
    signal = [tuple(source.in_user_units(stretch))] if theta else []
    return Dataset(samples, signal, source.options, width_unit="d" * source.is_dated)


def resample_size(source: Pilot) -> int:
    """Return the number of trials in a resample of the pilot.

    It is small, so that the power differs between resamples by more than its Monte Carlo error.
    That variance is then scaled to the pilot's own size, as in an m out of n bootstrap.
    """
    n_trials = len(source.members)
    for_events = math.ceil(_EVENTS_IN_RESAMPLE * n_trials / source.n_events)
    for_trials = math.ceil(math.sqrt(_RESAMPLE_GROWTH * n_trials))
    return min(max(FEWEST_TRIALS, for_events, for_trials), n_trials)


def duration_of(source: Pilot, lasting: float | str) -> float:
    """Return `lasting` on the pilot's axis, or raise ValueError if it cannot be planted."""
    axis, first = source.axis, source.members[0]
    duration = axis.width(lasting, "`lasting`")
    longest = float(np.max(source.searched[1] - source.searched[0]))
    if duration > longest * (1 + 1e-9):
        raise ValueError(
            f"`lasting` is {axis.show_width(duration)}, but the longest observed stretch of the "
            f"domain is {axis.show_width(longest)}. Give both in the same units."
        )
    cell = float(np.median(np.diff(first.edges))) if isinstance(first, Counts) else 0
    if duration < _SHORTEST_CELL * cell:
        raise ValueError(
            f"`lasting` is {axis.show_width(duration)}, but the counts are in steps of "
            f"{axis.show_width(cell)}. Give at least one step."
        )
    return min(duration, longest)


def _place(rng: np.random.Generator, source: Pilot, duration: float) -> _Stretch:
    """Draw a stretch uniformly among those that were observed throughout, in whole cells if any."""
    start, end = source.searched
    room = np.where(end - start >= duration, end - start - duration + 1e-12 * duration, 0)
    piece = rng.choice(len(room), p=room / room.sum())
    low = start[piece] + rng.random() * (end[piece] - start[piece] - duration)
    if not isinstance(first := source.members[0], Counts):
        return low, low + duration
    edges = np.asarray(first.edges)
    left = min(int(np.abs(edges - low).argmin()), len(edges) - 2)
    right = left + 1 + int(np.abs(edges[left + 1 :] - edges[left] - duration).argmin())
    return edges[left], edges[right]


def _conditions(
    rng: np.random.Generator,
    source: Pilot,
    trials: list[Floats],
    size: int,
    stretch: _Stretch,
    fold: float,
) -> list[Any]:
    """Draw `size` trials for each condition, with replacement, and change the first condition.

    One sample is tested against its own rate elsewhere. Every draw is then shifted at random, or
    the chance peaks of the pilot would become a true response in a large sample.
    """
    is_shifted = source.test != "two-sample"

    def draw() -> _Trials:
        chosen = [trials[i] for i in rng.integers(len(trials), size=size)]
        times, trial = np.concatenate(chosen), np.repeat(np.arange(size), [*map(len, chosen)])
        return (_shifted(rng, times, trial, size, source.observed) if is_shifted else times), trial

    (times, trial), others = draw(), [] if is_shifted else [draw()]
    parts = _between(rng, times, trial, size, source.observed) if is_shifted else []
    kept = ~_inside(times, stretch) | (rng.random(len(times)) < fold)
    parts.append((times[kept], trial[kept]))
    # Whole runs of other trials' events are added, so that bursts stay whole. A fraction of a fold
    # takes that fraction of the stretch, from a random place, going round its end.
    (low, high), excess = stretch, fold - 1
    for share in np.minimum(excess - np.arange(math.ceil(excess)), 1):
        donated, to = draw()
        phase = ((donated - low) / (high - low) + rng.random(size)[to]) % 1
        taken = _inside(donated, stretch) & (phase < share)
        parts.append((donated[taken], to[taken]))
    changed = np.concatenate([one[0] for one in parts]), np.concatenate([one[1] for one in parts])
    samples = []
    for times, trial in (changed, *others):
        ordered = source.in_user_units(times[np.lexsort((times, trial))])
        samples.append(np.split(ordered, np.cumsum(np.bincount(trial, minlength=size))[:-1]))
    return samples


def _on_circle(times: Floats, observed: Stretches) -> tuple[Floats, Floats]:
    """Return the times on the observed stretches joined end to end, and where each one begins."""
    begins = offsets_of(observed[1] - observed[0])
    piece = np.searchsorted(observed[0], times, "right") - 1
    return times - observed[0][piece] + begins[piece], np.asarray(begins, np.float64)


def _shifted(
    rng: np.random.Generator, times: Floats, trial: Ints, size: int, observed: Stretches
) -> Floats:
    """Shift each trial circularly by its own random amount, over the observed stretches."""
    joined, begins = _on_circle(times, observed)
    joined = (joined + rng.uniform(0, begins[-1], size)[trial]) % begins[-1]
    piece = np.searchsorted(begins, joined, "right") - 1
    shifted = joined - begins[piece] + observed[0][piece]
    return np.asarray(np.minimum(shifted, observed[1][piece]))


def _between(
    rng: np.random.Generator, times: Floats, trial: Ints, size: int, observed: Stretches
) -> list[_Trials]:
    """Return copies of the trials' events that fill the gaps between the observed stretches.

    The library ignores those gaps, but a rival that tests whole trials would find their silence.
    """
    joined, begins = _on_circle(times, observed)
    parts = []
    for low, high in zip(observed[1][:-1], observed[0][1:], strict=True):
        for start in np.arange(low, high, begins[-1]):
            copied = start + (joined + rng.uniform(0, begins[-1], size)[trial]) % begins[-1]
            parts.append((copied[copied < high], trial[copied < high]))
    return parts


def _split_replicates(
    rng: np.random.Generator, source: Pilot, stretch: _Stretch, fold: float
) -> list[Any]:
    """Split the replicates at random into equal groups, and thin the one that is to be lower."""
    size = len(source.members) // 2
    order = rng.permutation(len(source.members))[: 2 * size].reshape(2, size)
    shares = (fold, 1.0) if fold <= 1 else (1.0, 1 / fold)
    return [
        [source.in_user_units(_thinned(rng, source.members[i], stretch, share)) for i in group]
        for group, share in zip(order, shares, strict=True)
    ]


def _changed_series(rng: np.random.Generator, source: Pilot, stretch: _Stretch, fold: float) -> Any:
    """Thin the series for a decrease. For an increase, add Poisson cases at its nearby rate."""
    (series,), (low, high) = source.members, stretch
    if fold <= 1:
        return _thinned(rng, series, stretch, fold)
    added_rate = (fold - 1) * _nearby_rate(source, stretch)
    if not isinstance(series, Counts):
        added = rng.uniform(low, high, rng.poisson(added_rate * (high - low)))
        return np.sort(np.append(series, added))
    lengths = np.diff(series.edges) * _inside(_middles(series), stretch)
    return Counts(series.edges, series.counts + rng.poisson(added_rate * lengths))


def _nearby_rate(source: Pilot, stretch: _Stretch) -> float:
    """Return the mean rate of the series around the stretch, which follows a season or a trend."""
    (series,), middle = source.members, sum(stretch) / 2
    is_binned = isinstance(series, Counts)
    positions = _middles(series) if is_binned else series
    counts = series.counts if is_binned else np.ones(len(series))
    lengths = np.diff(series.edges) if is_binned else None
    if lengths is not None:
        edges = np.asarray(series.edges)
        seen = intervals.overlap(edges[:-1], edges[1:], source.observed) > lengths / 2
        positions, counts, lengths = positions[seen], counts[seen], lengths[seen]
    reach = _LENGTHS_FOR_RATE * (stretch[1] - stretch[0]) / 2
    while True:
        near = np.abs(positions - middle) <= reach
        if near.all() or counts[near].sum() >= _EVENTS_FOR_RATE:
            break
        reach *= 2
    around = np.array([middle - reach]), np.array([middle + reach])
    length = intervals.overlap(*around, source.observed) if lengths is None else lengths[near]
    return float(counts[near].sum() / length.sum())


def _thinned(rng: np.random.Generator, member: Any, stretch: _Stretch, share: float) -> Any:
    """Keep each event in the stretch with the probability `share`."""
    if not isinstance(member, Counts):
        return member[~_inside(member, stretch) | (rng.random(len(member)) < share)]
    counts, inside = member.counts.copy(), _inside(_middles(member), stretch)
    counts[inside] = rng.binomial(counts[inside], share)
    return Counts(member.edges, counts)


def _middles(cells: Counts) -> Floats:
    edges = np.asarray(cells.edges, np.float64)
    return (edges[:-1] + edges[1:]) / 2


def _inside(positions: Floats, stretch: _Stretch) -> Any:
    return (stretch[0] <= positions) & (positions < stretch[1])
