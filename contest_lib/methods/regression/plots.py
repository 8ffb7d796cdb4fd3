"""The panels of a regression: the trials in order of the covariate, and the slope over time."""

import textwrap

import numpy as np
from matplotlib.axes import Axes

from contest_lib.methods.regression.slope import Slope
from contest_lib.plots.events import curve_width, draw_raster, sliding, window_counts
from contest_lib.plots.line import Line, Panel
from contest_lib.plots.style import BLUE
from contest_lib.report.display import significant

# With more blocks than this, each would be too thin a strip of the raster.
_MAX_BLOCKS_SHOWN = 6
_NORMAL_95 = 1.96


def draw_sorted_raster(axes: Axes, line: Line) -> None:
    """Draw a row for each trial, with the covariate rising upwards within each of a few blocks."""
    slope = _slope_of(line)
    block = slope.block * (slope.block.max() < _MAX_BLOCKS_SHOWN)
    order = np.lexsort((-slope.covariate, block))
    draw_raster(axes, line)
    (ticks,) = axes.lines
    ticks.set_ydata(np.argsort(order)[np.asarray(ticks.get_ydata()) - 1] + 1)
    ends = np.bincount(block).cumsum()
    for end in ends[:-1]:
        axes.axhline(end + 0.5, color="black", linewidth=0.5)
    if len(ends) > 1:
        axes.set_yticks([])
        axes.set_ylabel(f"trials of each block,\nrising in {_short(slope.name)}")
    else:
        rows = np.linspace(0, len(order) - 1, 4).round().astype(np.int64)
        axes.set_yticks(rows + 1, [significant(one, 3) for one in slope.covariate[order[rows]]])
        axes.set_ylabel(f"trials, by\n{_short(slope.name)}")


def draw_slope(axes: Axes, line: Line) -> None:
    """Draw the slope of the log rate in a sliding window, and its range with no effect."""
    slope, width = _slope_of(line), curve_width(line)
    along = sliding(line, width)
    windows = window_counts(line, along)
    blank = np.where(np.isnan(along.x) | (along.stop == along.first), np.nan, 0)
    curve = blank + np.log(slope.fold_change(windows, 0)) / slope.sd
    # The estimate is shrunk by one event, and so is its standard error.
    variance = slope.dispersion(slope.events, width) * slope.cumulants(windows, 0.0)[2]
    reach = (
        blank
        + _NORMAL_95 * np.sqrt(np.maximum(variance, 0)) / (windows.counts[:, 0] + 1) / slope.sd
    )
    label = " 95% band of the noise"
    axes.fill_between(along.x, -reach, reach, color="0.3", alpha=0.2, lw=0, label=label)
    axes.axhline(0, color="black", linestyle=(0, (4, 2)), linewidth=0.8)
    axes.plot(along.x, curve, color=BLUE, linewidth=1.2, label=" slope")
    axes.set_ylabel(f"log fold per unit\n(over {line.display.width(width, 2)})")


def _slope_of(line: Line) -> Slope:
    """Return the effect of the regression that is drawn."""
    assert isinstance(line.problem.model, Slope)
    return line.problem.model


def _short(name: str) -> str:
    """Return the covariate's name, cut to fit beside a panel."""
    return textwrap.wrap(name, 14, max_lines=1, placeholder="…")[0] if len(name) > 14 else name


PANELS = Panel(draw_sorted_raster), Panel(draw_slope)
