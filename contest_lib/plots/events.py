"""Draw the panels that show the data: a raster of trials, and sliding rates."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from contest_lib.data.arrays import Floats, Ints
from contest_lib.data.binned import Binned
from contest_lib.data.observations import WindowCounts
from contest_lib.plots.line import Line
from contest_lib.plots.style import COLOURS
from contest_lib.statistics.count_models import CountModel, StratifiedShares

_POINTS_ON_CURVE = 2000
# More cells than this are too thin to draw as bars.
_MAX_BARS = 1200
_NORMAL_95, _BAND = 1.96, " 95% band of the expected"
_PALE_BLUE = "#BFDCEC"
# The total length of ticks, in points, that a raster holds before they run together.
_TICKS_THAT_FIT = 12_000
# A curve that averages over less than this share of the axis is drawn as a smear.
_FINEST_SHARE = 1 / 400
# Colour alone would not tell the samples apart in print.
DASHES = ("solid", (0, (4, 1)), (0, (1, 1)), (0, (5, 1, 1, 1)))


def draw_raster(axes: Axes, line: Line) -> None:
    """Draw a row of ticks for each trial, the first on top, with one sample under another."""
    problem = line.problem
    events = problem.recorded
    x = line.x(problem.original(events.position, events.piece, "start"), events.piece)
    n_rows = len(events.sample_of_trial)
    left, right = line.edges(1)
    is_shown = (left <= x) & (x <= right)
    # Sparse ticks may overlap the next rows, or they could not be seen.
    visible = min(_TICKS_THAT_FIT / 4 / (1 + is_shown.sum()), 3)
    length = float(np.clip(max(70 / n_rows, visible), 0.7, 12))
    # Fade the ticks as they crowd, so that the density stays visible.
    opacity = float(np.clip(_TICKS_THAT_FIT / max(is_shown.sum() * length, 1), 0.25, 1))
    for sample in range(len(problem.names)):
        own = is_shown & (events.sample == sample)
        axes.plot(
            x[own],
            events.trial[own] + 1,
            "|",
            color=COLOURS[sample % len(COLOURS)],
            markersize=length,
            markeredgewidth=0.5,
            alpha=opacity,
            rasterized=True,
            # Ticks snapped to pixels would show stripes that are not in the data.
            snap=False,
        )
    bounds = np.cumsum(events.n_trials)
    for bound in bounds[:-1]:
        axes.axhline(bound + 0.5, color="black", linewidth=0.5)
    axes.set_ylim(n_rows + 0.5, 0.5)
    axes.set_yticks(sorted({1, *bounds[:: -max(1, len(bounds) // 4)]}))
    axes.set_ylabel("trial")


def draw_rates(axes: Axes, line: Line) -> None:
    """Draw each sample's sliding rate, scaled so that under the null the curves agree."""
    problem, size, n_trials = line.problem, line.display.rate_unit.size, line.problem.data.n_trials
    x, counts, expected, span = sliding_counts(line, curve_width(line))
    even, per = n_trials / n_trials.sum(), " per trial" if problem.has_trials else ""
    if isinstance(problem.model, StratifiedShares):
        # Indirect standardisation removes the part of a difference that lies between blocks.
        crude = np.outer(problem.model.shares, counts.sum(axis=0))
        counts, per = counts * crude / np.maximum(expected, 1e-9), f"{per},\nwithin blocks"
    for sample, (name, rate) in enumerate(zip(problem.names, counts / span, strict=True)):
        scale = even[sample] / (count_model(line).shares[sample] or even[sample])
        axes.plot(
            x,
            rate * scale * size / n_trials[sample],
            color=COLOURS[sample % len(COLOURS)],
            linestyle=DASHES[(sample + sample // len(COLOURS)) % len(DASHES)],
            linewidth=1.2 if line.is_single else 0.8,
            # A leading space keeps a name that begins with "_" in the legend.
            label=f" {name}" if np.isclose(scale, 1) else f" {name} × {scale:.2g}",
        )
    if len(problem.names) == 1:
        null = expected[0] / span * size / n_trials[0]
        axes.plot(x, null, color="black", linestyle=(0, (4, 2)), linewidth=0.8, label=" expected")
        if isinstance(cells := problem.recorded, Binned) and len(cells.left) <= _MAX_BARS:
            _draw_cells(axes, line, cells)
        _draw_band(axes, line)
    axes.set_ylim(bottom=0)
    axes.set_ylabel(rate_label(line, per))


def _draw_band(axes: Axes, line: Line) -> None:
    """Shade the range around an estimated mean that holds 95% of the windows with no signal."""
    problem, windows = line.problem, sliding(line, curve_width(line))
    if band := count_model(line).band(window_counts(line, windows), _NORMAL_95):
        scale = line.display.rate_unit.size / windows.length / problem.data.n_trials[0]
        low, high = (np.where(np.isnan(windows.x), np.nan, one * scale) for one in band)
        axes.fill_between(windows.x, low, high, color="0.3", alpha=0.2, lw=0, label=_BAND)


def _draw_cells(axes: Axes, line: Line, cells: Binned) -> None:
    """Draw each cell's own rate as a bar, as in an epidemic curve."""
    _, left, right = line.spans(cells.left, cells.right, cells.piece[:: cells.rows_per_cell])
    length = (cells.right - cells.left) / line.display.rate_unit.size
    rate = cells.by_sample[:, 0] / length / cells.rows_per_cell
    x, height = np.column_stack([left, left, right, right]), np.outer(rate, [0, 1, 1, 0])
    axes.fill_between(x.ravel(), height.ravel(), color=_PALE_BLUE, lw=0, label=" each cell")


def count_model(line: Line) -> CountModel:
    """Return the model of the counts. A test with another effect draws panels of its own."""
    model = line.problem.model
    assert isinstance(model, CountModel)
    return model


def curve_width(line: Line) -> float:
    """Return the width over which rates are drawn: the middle one tested, if it is legible."""
    windows, events = line.problem.method.windows, line.problem.recorded
    width, finest = windows[(len(windows) - 1) // 2], _FINEST_SHARE * line.length
    if isinstance(events, Binned):
        finest = np.floor(finest / events.step) * events.step
    return max(width, finest)


def rate_label(line: Line, suffix: str) -> str:
    """Return the label of an axis of rates, which names their unit and their window."""
    unit = line.display.rate_unit.name
    what = f"events/{unit}" if unit else "rate"
    return f"{what}{suffix}\n(over {line.display.width(curve_width(line), 2)})"


class SlidingWindows(NamedTuple):
    """The windows that slide along a figure. Every array has shape (windows,).

    After each piece comes a window whose `x` is NaN, which breaks the curves there.
    """

    x: Floats
    first: Ints
    stop: Ints
    length: Floats
    # The length on the scale where the null is flat.
    exposure: Floats


def sliding_counts(line: Line, width: float) -> tuple[Floats, Floats, Floats, Floats]:
    """Return the sliding windows' x, counts, null means and lengths.

    The counts and the means have shape (samples, windows).
    """
    windows = sliding(line, width)
    inside = window_counts(line, windows)
    counts, expected = inside.counts, count_model(line).expected(inside)
    blank = np.where(np.isnan(windows.x), np.nan, 0)
    return windows.x, np.add(blank, counts.T), expected.T + blank, windows.length


def sliding(line: Line, width: float) -> SlidingWindows:
    """Place windows of this width, in the data's own units, along the whole figure."""
    return SlidingWindows(*map(np.concatenate, zip(*_on_each_piece(line, width), strict=True)))


def window_counts(line: Line, windows: SlidingWindows) -> WindowCounts:
    """Count the events in each of the figure's sliding windows."""
    counts = line.problem.recorded.counts(windows.first, windows.stop)
    return WindowCounts(windows.first, windows.stop, counts, windows.exposure)


def _on_each_piece(line: Line, width: float) -> Iterator[SlidingWindows]:
    """Yield the sliding windows of each piece, as many as suit its share of the axis."""
    domain, events, rescaling = line.domain, line.problem.recorded, line.problem.rescaling
    for piece, (start, end) in enumerate(zip(domain.start, domain.end, strict=True)):
        span = min(width, end - start)
        margin = 0 if domain.circular else span / 2
        low, high = start + margin, end - margin
        if line.is_single:
            low, high = np.clip(line.view, low, high)
        n_points = 2 + int(_POINTS_ON_CURVE * (high - low) / line.length)
        centres = np.linspace(low, high, n_points)
        ends = np.stack([centres - span / 2, centres + span / 2])
        flat = rescaling.of(ends, piece) if rescaling else ends
        first, stop = (events.rank(side, np.full(n_points, piece)) for side in flat)
        if isinstance(events, Binned):
            first, stop, ends = _in_whole_cells(events, first, stop, piece)
            centres = np.clip(ends.mean(axis=0), start, end)
        exposure = events.exposure(first, stop, flat[1] - flat[0])
        x = np.append(line.x(centres, np.full(len(first), piece)), np.nan)
        rows, length = [*range(len(first)), -1], ends[1] - ends[0]
        yield SlidingWindows(x, first[rows], stop[rows], length[rows], exposure[rows])


def _in_whole_cells(
    cells: Binned, first: Ints, stop: Ints, piece: int
) -> tuple[Ints, Ints, Floats]:
    """Widen windows to whole cells, and return the distinct ones' rows and ends."""
    cells, step = cells.unrolled, cells.rows_per_cell
    first = np.minimum(first, cells.offsets[piece + 1] - step)
    first, index = np.unique(first, return_index=True)
    stop = np.maximum(stop[index], first + step)
    return first, stop, np.stack([cells.left[first // step], cells.right[stop // step - 1]])
