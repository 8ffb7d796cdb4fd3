"""Draw samples as they were read, before any test."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib import dates as mdates
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from contest_lib.data.counts import Counts
from contest_lib.plots.style import BLUE, style

_MAX_SAMPLES, _MAX_PIECES_NAMED, _MAX_POINTS = 8, 30, 50_000
_N_BINS, _MAX_CELLS = 100, 1000

# Positions, and how many events each stands for.
_Points = tuple[NDArray[np.float64], NDArray[np.int64]]


def draw_samples(samples: Mapping[str, Any], title: str) -> Figure:
    """Draw a histogram for each of the first samples, beside its raster if it has trials."""
    shown = dict(list(samples.items())[:_MAX_SAMPLES])
    has_trials = any(isinstance(sample, list) for sample in shown.values())
    starts = _piece_starts(shown)
    points = {
        name: [
            _points(trial, starts) for trial in (sample if isinstance(sample, list) else [sample])
        ]
        for name, sample in shown.items()
    }
    first = next(iter(shown.values()))
    first = first[0] if isinstance(first, list) and first else first
    is_dated = not starts and np.asarray(getattr(first, "edges", first)).dtype.kind == "M"
    with style():
        figure = Figure(figsize=(9 if has_trials else 7, 1.2 + 1.4 * len(shown)))
        panels = figure.subplots(len(shown), 1 + has_trials, sharex=True, squeeze=False)
        edges = _edges([one for trials in points.values() for one in trials], first)
        for row, (name, trials) in zip(panels, points.items(), strict=True):
            sample = shown[name][0] if isinstance(shown[name], list) else shown[name]
            _draw_histogram(
                row[-1], trials, _own_edges(sample) if _has_few_cells(sample) else edges
            )
            row[0].set_title(name, loc="left")
            if has_trials:
                _draw_raster(row[0], trials)
        for axes in panels[-1]:
            _label_axis(axes, starts, is_dated, has_trials)
        more = f": the first {len(shown)} of {len(samples):,}" * (len(samples) > len(shown))
        figure.suptitle(title + more)
    return figure


def _numbers(values: Any) -> NDArray[np.float64]:
    """Return positions as floats, with dates as Matplotlib's day numbers."""
    array = np.asarray(values)
    return np.asarray(mdates.date2num(array) if array.dtype.kind == "M" else array, np.float64)  # type: ignore[no-untyped-call]


def _points(sample: Any, starts: Mapping[str, float]) -> _Points:
    """Return a sample's positions and weights. `starts` has where each chromosome begins."""
    if isinstance(sample, Mapping):
        parts = [(_points(part, {}), starts[piece]) for piece, part in sample.items()]
        positions = np.concatenate([np.empty(0), *(own + start for (own, _), start in parts)])
        return positions, np.concatenate([np.empty(0, np.int64), *(own for (_, own), _ in parts)])
    if isinstance(sample, Counts):
        edges, filled = _numbers(sample.edges), sample.counts > 0
        return ((edges[:-1] + edges[1:]) / 2)[filled], sample.counts[filled]
    return _numbers(sample), np.ones(len(sample), np.int64)


def _piece_starts(samples: Mapping[str, Any]) -> dict[str, float]:
    """Return where each chromosome begins, when they are laid end to end up to their last data."""
    reach: dict[str, float] = {}
    for sample in samples.values():
        for piece, part in sample.items() if isinstance(sample, Mapping) else ():
            ends = _numbers(getattr(part, "edges", part))
            reach[piece] = max(reach.get(piece, 0), ends.max(initial=0))
    names = sorted(reach, key=lambda name: (len(name), name))
    return dict(zip(names, np.cumsum([0, *map(reach.__getitem__, names)]).tolist(), strict=False))


def _has_few_cells(sample: Any) -> bool:
    return isinstance(sample, Counts) and len(sample.counts) <= _MAX_CELLS


def _own_edges(sample: Counts) -> NDArray[np.float64]:
    return _numbers(sample.edges)


def _edges(points: list[_Points], first: Any) -> NDArray[np.float64]:
    """Return the histograms' edges, which enclose whole cells if the first sample has cells."""
    positions = np.concatenate([np.empty(0), *(own for own, _ in points)])
    cells = next(iter(first.values()), None) if isinstance(first, Mapping) else first
    if not isinstance(cells, Counts) or not len(positions):
        return np.histogram_bin_edges(positions, _N_BINS)
    length = float(np.median(np.diff(_own_edges(cells))))
    step = length * max(int(np.ceil(np.ptp(positions) / length / _MAX_CELLS)), 1)
    first_edge = float(positions.min()) - length / 2
    return first_edge + step * np.arange(
        int((np.ptp(positions) + length) // step) + 2, dtype=np.float64
    )


def _draw_histogram(axes: Axes, trials: list[_Points], edges: NDArray[np.float64]) -> None:
    positions, weights = (np.concatenate(side) for side in zip(*trials, strict=True))
    axes.stairs(np.histogram(positions, edges, weights=weights)[0], edges, fill=True, color=BLUE)
    axes.set_ylabel("events per bin")


def _draw_raster(axes: Axes, trials: list[_Points]) -> None:
    positions = np.concatenate([own for own, _ in trials])
    rows = np.repeat(np.arange(1, len(trials) + 1), [len(own) for own, _ in trials])
    step = len(positions) // _MAX_POINTS + 1
    axes.plot(positions[::step], rows[::step], "|", color="black", ms=2, mew=0.6, rasterized=True)
    axes.set(ylabel="trial", ylim=(0.5, len(trials) + 0.5))
    axes.locator_params(axis="y", integer=True)


def _label_axis(axes: Axes, starts: Mapping[str, float], is_dated: bool, has_trials: bool) -> None:
    if starts:
        step = len(starts) // _MAX_PIECES_NAMED + 1
        axes.set_xticks(list(starts.values())[::step], list(starts)[::step], rotation=90)
        axes.set_xlabel("position, with each chromosome named at its start")
    elif is_dated:
        locator = mdates.AutoDateLocator()  # type: ignore[no-untyped-call]
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter(mdates.ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
        axes.set_xlabel("date")
    else:
        axes.set_xlabel("time in the trial" if has_trials else "time")
