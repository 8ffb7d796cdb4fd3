"""The panels that show each replicate, so that a reader can judge a region by their spread."""

from collections.abc import Iterable

import numpy as np
from matplotlib.axes import Axes

from contest_lib.data.arrays import Floats, offsets_of
from contest_lib.plots.events import DASHES, curve_width, rate_label, sliding
from contest_lib.plots.line import Line, Panel
from contest_lib.plots.style import COLOURS
from contest_lib.statistics.count_models import GroupShares

_POINTS_ON_CURVE = 1500
_MAX_ROW_LABELS = 9
_STRONGEST_FOLD = 2


def draw_departures(axes: Axes, line: Line) -> None:
    """Draw a heat map with a row for each replicate: its rate over the mean, at equal depths."""
    problem, (x, rates) = line.problem, _rates(line)
    n_trials = problem.data.n_trials
    with np.errstate(divide="ignore", invalid="ignore"):
        folds = np.clip(np.log2(rates / rates.mean(axis=0)), -9, 9)
    edges = line.edges(_POINTS_ON_CURVE)
    columns = [np.interp((edges[:-1] + edges[1:]) / 2, x, row, np.nan, np.nan) for row in folds]
    limit = np.log2(_STRONGEST_FOLD)
    mesh = axes.pcolormesh(
        edges, np.arange(len(rates) + 1), columns, cmap="PuOr_r", vmin=-limit, vmax=limit
    )
    mesh.set_rasterized(True)
    bounds = offsets_of(n_trials)
    for bound in bounds[1:-1]:
        axes.axhline(bound, color="black", linewidth=0.8)
    names = _shortened(problem.names)
    if len(rates) <= _MAX_ROW_LABELS:
        groups = zip(names, n_trials, strict=True)
        labels = [f"{name} {number + 1}" for name, size in groups for number in range(size)]
        own = _shortened(line.replicate_names)
        are_distinct = len(set(own)) == len(rates)
        axes.set_yticks(np.arange(len(rates)) + 0.5, own if are_distinct else labels, fontsize=7)
    else:
        step = -(-len(names) // _MAX_ROW_LABELS)
        axes.set_yticks(((bounds[:-1] + bounds[1:]) / 2)[::step], names[::step], fontsize=7)
    axes.set_ylim(len(rates), 0)
    axes.set_ylabel("replicate")
    bar = axes.figure.colorbar(mesh, axes.inset_axes((1.01, 0, 0.015, 1)), extend="both")
    bar.set_ticks([-limit, 0, limit], labels=[f"1/{_STRONGEST_FOLD}", "1", f"{_STRONGEST_FOLD}"])
    bar.set_label("over the mean", fontsize=8)


def draw_replicates(axes: Axes, line: Line) -> None:
    """Draw each replicate's rate, in the colour of its group."""
    problem, (x, rates) = line.problem, _rates(line)
    for group, rate in zip(problem.data.sample_of_trial.tolist(), rates, strict=True):
        axes.plot(
            x,
            rate * line.display.rate_unit.size,
            color=COLOURS[group % len(COLOURS)],
            linestyle=DASHES[(group + group // len(COLOURS)) % len(DASHES)],
            linewidth=0.8 if line.is_single else 0.5,
            label=f" {problem.names[group]}",
        )
    axes.set_ylim(bottom=0)
    axes.set_ylabel(rate_label(line, ", scaled"))


def _shortened(names: Iterable[str]) -> list[str]:
    """Cut the middle out of each name that is too long for a tick label."""
    return [name if len(name) <= 16 else f"{name[:7]}…{name[-8:]}" for name in names]


def _rates(line: Line) -> tuple[Floats, Floats]:
    """Return positions along the figure, and each replicate's rate there at the mean depth.

    The rates have shape (replicates, positions), with NaN between the pieces of the domain.
    """
    model = line.problem.model
    assert isinstance(model, GroupShares)
    events, windows = line.problem.data.unrolled, sliding(line, curve_width(line))
    scale = model.depths.mean() / model.depths
    running = (events.count_before(events.trial == one) for one in range(len(scale)))
    counts = np.array([before[windows.stop] - before[windows.first] for before in running])
    is_gap = np.isnan(windows.x)
    x = np.where(is_gap, np.roll(windows.x, 1), windows.x)
    return x, counts * scale[:, None] / np.where(is_gap, np.nan, windows.length)


PANELS = Panel(draw_departures, is_heat_map=True), Panel(draw_replicates)
