"""The panels of a synchrony test: both rasters, the coincidence rates and a cross-correlogram."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import ScaledTranslation

from contest_lib.messages import counted
from contest_lib.methods.synchrony.scan import Excess
from contest_lib.plots.events import curve_width, draw_raster, sliding
from contest_lib.plots.line import Line, Panel
from contest_lib.plots.style import BLACK, GREEN

# The cross-correlogram reaches this many delays to each side, with this many bins to a delay.
_DELAYS_SHOWN, _BINS_PER_DELAY = 8, 4
_LONGEST_NAME = 12
# Its left, bottom, width and height, in inches from the rate panel's lower right corner.
_BESIDE = 0.45, 0.0, 1.2, 1.1


def draw_marked_raster(axes: Axes, line: Line) -> None:
    """Draw the trials of both neurons, with a dot on each spike of a coincidence."""
    draw_raster(axes, line)
    trains = _excess_of(line).trains
    middles = (trains.n_trials + 1) / 2 + trains.n_trials * np.arange(2)
    axes.set_yticks(middles, [name[:_LONGEST_NAME] for name in line.problem.names])
    axes.set_ylabel(f"{counted(trains.n_trials, 'trial')} each")
    marked, events = np.unique(np.concatenate(trains.coincidences())), trains.events
    x = line.x(events.position[marked], events.piece[marked])
    size = float(np.clip(40 / np.sqrt(len(marked) + 1), 0.8, 3))
    style = {"color": BLACK, "markersize": size, "markeredgewidth": 0, "rasterized": True}
    axes.plot(x, events.trial[marked] + 1, "o", label=" coincidence", **style)  # type: ignore[arg-type]


def draw_coincidence_rates(axes: Axes, line: Line) -> None:
    """Draw the observed and the expected coincidences per trial, in a sliding window."""
    excess, width = _excess_of(line), curve_width(line)
    along, unit = sliding(line, width), line.display.rate_unit
    scale = np.where(np.isnan(along.x), np.nan, unit.size / width / excess.trains.n_trials)
    observed, expected = (
        own(along.first, along.stop) for own in (excess.observed, excess.expected)
    )
    axes.plot(along.x, scale * observed, color=GREEN, linewidth=1.2, label=" observed")
    axes.plot(along.x, scale * expected, color=BLACK, linewidth=0.9, ls="--", label=" expected")
    axes.set_ylim(bottom=0)
    axes.set_ylabel(f"coincidences\nper {unit.name or 'unit of time'}")
    # Its size is in inches, so that the layout can make room for it in one pass.
    beside = axes.figure.dpi_scale_trans + ScaledTranslation(1, 0, axes.transAxes)  # type: ignore[arg-type]
    _draw_correlogram(axes.inset_axes(_BESIDE, transform=beside), line)


def _draw_correlogram(axes: Axes, line: Line) -> None:
    """Draw how often each lag between the neurons' spikes occurs, over the whole domain."""
    trains = _excess_of(line).trains
    tick, of_b, delay = trains.tick, trains.of_neuron[1], trains.delay / trains.step
    per_bin = max(round(delay / _BINS_PER_DELAY), 1)
    n_bins = 2 * int(np.ceil(_DELAYS_SHOWN * max(delay, 1) / per_bin)) + 1
    low = round(trains.lag / trains.step) - n_bins * per_bin // 2
    place, of_a = trains.pairs(tick[of_b] - (low + n_bins * per_bin - 1), tick[of_b] - low)
    counts = np.bincount((tick[of_b][place] - tick[of_a] - low) // per_bin, minlength=n_bins)
    edges = (low - 0.5 + per_bin * np.arange(n_bins + 1)) * trains.step
    axes.stairs(counts, edges, fill=True, color="0.45")
    for side in (-1, 1):
        axes.axvline(trains.lag + side * trains.delay, color=GREEN, linewidth=0.7, ls=":")
    unit = line.display.position_unit
    axes.set_title(f"pairs, by lag{f' ({unit})' * bool(unit)}", fontsize=8)
    axes.locator_params(nbins=3)
    axes.tick_params(labelsize=7)


def _excess_of(line: Line) -> Excess:
    """Return the effect of the synchrony test that is drawn."""
    assert isinstance(line.problem.model, Excess)
    return line.problem.model


PANELS = Panel(draw_marked_raster), Panel(draw_coincidence_rates)
