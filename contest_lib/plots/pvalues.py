"""Draw the panels that show a procedure's adjusted p-values and regions."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib import colormaps, colors, ticker
from matplotlib.axes import Axes

from contest_lib.data.arrays import Floats
from contest_lib.data.partition import Partition
from contest_lib.plots.findings import by_direction, draw_markers, extents, shade
from contest_lib.plots.line import Line
from contest_lib.report.display import significant

_COLUMNS = 2000
_MAX_WIDTH_LABELS = 6
# The axis stops this many decades past alpha, so that the threshold stays readable.
_DECADES = 6
_MARKER_ROW, _BAR_ROW = 0.94, 0.85


def draw_process(
    axes: Axes, line: Line, segments: Partition, adjusted: Floats, alpha: float
) -> None:
    """Draw the adjusted p-value of the window at each centre, with small values on top."""
    edges = line.edges(_COLUMNS)
    least = _least_in_columns(line, segments, adjusted, edges)
    floor = 10.0 ** (np.floor(np.log10(alpha)) - _DECADES)
    top = min(max(adjusted.min(initial=1), floor), alpha / 10)
    axes.plot(
        np.repeat(edges, 2)[1:-1],
        np.repeat(np.maximum(least, floor), 2),
        color="black",
        linewidth=0.9 if line.is_single else 0.5,
    )
    axes.axhline(alpha, color="0.3", linestyle=":", linewidth=1, label=f" α = {alpha:g}")
    axes.set_yscale("log")
    # The top quarter is for the regions' markers.
    axes.set_ylim(top**-0.03, top**1.33)
    decades = int(0.1 - np.log10(top))
    ticks = 10.0 ** -np.arange(decades, -1, -1 - decades // 5)
    axes.set_yticks(ticks, ["≤ " * bool(tick < 2 * floor) + _decade(tick) for tick in ticks])
    axes.yaxis.set_minor_locator(ticker.NullLocator())
    axes.set_ylabel("adjusted p")


def draw_regions(axes: Axes, line: Line, regions: pd.DataFrame) -> None:
    """Shade each region, under a marker for its direction."""
    shade(axes, line, regions)
    for shown, own in by_direction(line, regions):
        # Across a genome the markers crowd and no bars are drawn, so deficits take the bars' row.
        lowered = shown.marker == "v" and not line.is_single
        middles = [start + length / 2 for start, length in extents(line, own)]
        draw_markers(axes, shown, middles, _BAR_ROW if lowered else _MARKER_ROW)


def draw_points(axes: Axes, line: Line, points: pd.DataFrame) -> None:
    """Draw a bar over the points that no accepted window covers."""
    if len(points):
        axes.broken_barh(
            extents(line, points),
            (_BAR_ROW - 0.02, 0.04),
            transform=axes.get_xaxis_transform(),
            color="black",
            linewidth=0.5,
            label=" in no accepted window",
        )


def draw_widths(
    axes: Axes,
    line: Line,
    partitions: Sequence[Partition],
    adjusted: list[Floats],
    regions: pd.DataFrame,
    alpha: float,
) -> None:
    """Draw a heat map with a row for each width, which is dark where a window is rejected."""
    edges, n_rows = line.edges(_COLUMNS), len(partitions)
    rows = [
        _least_in_columns(line, *width, edges) for width in zip(partitions, adjusted, strict=True)
    ]
    bounds = [0, alpha / 100, alpha / 10, alpha, min(4 * alpha, (1 + alpha) / 2), 1.001]
    palette = colors.ListedColormap(colormaps["Greys"]([1.0, 0.75, 0.55, 0.2, 0.06]))
    image = axes.imshow(
        rows,
        cmap=palette,
        norm=colors.BoundaryNorm(bounds, palette.N),
        extent=(edges[0], edges[-1], 0, n_rows),
        origin="lower",
        aspect="auto",
        interpolation="nearest",
    )
    unit, size = line.display.unit_within(partitions[0].window)
    widths = np.array([segments.window for segments in partitions])
    step = -(-n_rows // _MAX_WIDTH_LABELS)
    labels = [significant(width, 2) for width in widths / size]
    axes.set_yticks((np.arange(n_rows) + 0.5)[::step], labels[::step])
    axes.set_ylabel(f"window ({unit})" if unit else "window")
    bar = axes.figure.colorbar(image, cax=axes.inset_axes((1.015, 0, 0.018, 1)))
    bar.set_ticks(bounds[1:-1], labels=[f"{bound:.2g}" for bound in bounds[1:-1]])
    bar.set_label("adjusted p")
    bar.ax.invert_yaxis()

    reported = np.asarray(line.problem.axis.report_widths(widths))
    for shown, own in by_direction(line, regions):
        owner, start, end = line.spans_of(own)
        level = np.searchsorted(reported, own["window"].to_numpy())[owner] + 0.5
        axes.hlines(level, start, end, color=shown.colour, linewidth=2.5)


def _decade(value: float) -> str:
    """Write a power of ten, with a superscript exponent if it is small."""
    exponent = str(round(np.log10(value))).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return f"{value:g}" if value > 0.005 else f"10{exponent}"


def _least_in_columns(line: Line, segments: Partition, adjusted: Floats, edges: Floats) -> Floats:
    """Return the lowest adjusted p-value in each column of the figure, or NaN if it has none.

    Taking the lowest keeps a dip that is narrower than a column.
    """
    original, piece = line.problem.original, segments.piece
    ends = original(segments.start, piece, "start"), original(segments.end, piece, "end")
    rows, start, end = line.spans(*ends, piece)
    order = np.argsort(start, kind="stable")
    start, end, adjusted = start[order], end[order], adjusted[rows[order]]
    first, stop = np.searchsorted(end, edges[:-1], "right"), np.searchsorted(start, edges[1:])
    bounds = np.stack([first, stop], axis=1).ravel()
    least = np.minimum.reduceat(np.append(adjusted, 1.0), bounds)[::2]
    return np.where(first < stop, least, np.nan)
