"""The panels that show the data: a raster of trials, and sliding rates."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes

from contest_lib.core.arrays import Floats
from contest_lib.plots.line import Line
from contest_lib.plots.style import COLOURS

_POINTS_ON_CURVE = 2000
# The total length of ticks, in points, that a raster holds before they run together.
_TICKS_THAT_FIT = 12_000
# A curve that averages over less than this share of the axis is drawn as a smear.
_FINEST_SHARE = 1 / 400
# Colour alone would not tell the samples apart in print.
DASHES = ("solid", (0, (4, 1)), (0, (1, 1)), (0, (5, 1, 1, 1)))


def draw_raster(axes: Axes, line: Line) -> None:
    """A row for each trial, the first on top, with the samples one under another."""
    problem = line.problem
    events = problem.recorded
    x = line.x(problem.original(events.position, events.piece, "start"), events.piece)
    n_rows = len(events.sample_of_trial)
    length = float(np.clip(70 / n_rows, 0.7, 12))
    # Fade the ticks as they crowd, so that the density stays visible.
    opacity = float(np.clip(_TICKS_THAT_FIT / max(len(x) * length, 1), 0.25, 1))
    for sample in range(len(problem.names)):
        own = events.sample == sample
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
    """Each sample's rate in a sliding window, scaled so that under the null the curves agree."""
    problem, size, n_trials = line.problem, line.unit[1], line.problem.events.n_trials
    x, counts, expected, span = sliding_counts(line, curve_width(line))
    even = n_trials / n_trials.sum()
    for sample, (name, rate) in enumerate(zip(problem.names, counts / span, strict=True)):
        scale = even[sample] / (problem.null.shares[sample] or even[sample])
        axes.plot(
            x,
            rate * scale * size / n_trials[sample],
            color=COLOURS[sample % len(COLOURS)],
            linestyle=DASHES[(sample + sample // len(COLOURS)) % len(DASHES)],
            linewidth=1.2 if len(line.domain.start) == 1 else 0.8,
            # A leading space keeps a name that begins with "_" in the legend.
            label=f" {name}" if np.isclose(scale, 1) else f" {name} × {scale:.2g}",
        )
    if len(problem.names) == 1:
        null = expected[0] / span * size / n_trials[0]
        axes.plot(x, null, color="black", linestyle=(0, (4, 2)), linewidth=0.8, label=" expected")
    axes.set_ylim(bottom=0)
    axes.set_ylabel(rate_label(line, " per trial" if problem.has_trials else ""))


def curve_width(line: Line) -> float:
    windows = line.problem.method.windows
    return max(windows[(len(windows) - 1) // 2], _FINEST_SHARE * line.domain.length)


def rate_label(line: Line, suffix: str) -> str:
    unit, size = line.unit
    what = f"events/{unit}" if unit else "rate"
    return f"{what}{suffix}\n(over {_shown(curve_width(line) / size, unit)})"


def _shown(width: float, unit: str) -> str:
    number = f"{float(f'{width:.3g}'):g}"
    plural = "s" if len(unit) > 2 and number != "1" and not unit.endswith("s") else ""
    return f"{number} {unit}{plural}".strip()


def sliding_counts(line: Line, width: float) -> tuple[Floats, Floats, Floats, Floats]:
    """Along the figure: x, each sample's count and its null mean, and the window's length."""
    rows = np.concatenate(list(_curves(line, width)), axis=1)
    counts, expected = np.split(rows[1:-1], 2)
    return rows[0], counts, expected, rows[-1]


def _curves(line: Line, width: float) -> Iterator[Floats]:
    """Those rows for each piece, ending in a gap."""
    problem, domain = line.problem, line.domain
    events, rescaling = problem.recorded, problem.rescaling
    position = problem.original(events.position, events.piece, "start")
    for piece, (start, end) in enumerate(zip(domain.start, domain.end, strict=True)):
        span = min(width, end - start)
        n_points = 2 + int(_POINTS_ON_CURVE * (end - start) / domain.length)
        centres = np.linspace(start + span / 2, end - span / 2, n_points)
        ends = np.stack([centres - span / 2, centres + span / 2])
        rows = slice(events.offsets[piece], events.offsets[piece + 1])
        before = [
            np.searchsorted(position[rows][events.sample[rows] == sample], ends, "right")
            for sample in range(len(problem.names))
        ]
        flat = np.interp(ends, rescaling.edges[piece], rescaling.flat[piece]) if rescaling else ends
        counts = np.diff(before, axis=1)[:, 0]
        expected = problem.null.expected(counts.T, flat[1] - flat[0]).T
        x = line.x(centres, np.full(n_points, piece))
        curves = np.vstack([x, counts, expected, np.full(n_points, span)])
        yield np.pad(curves, ((0, 0), (0, 1)), constant_values=np.nan)
