"""Draw a screen, with a row for each selected unit in the order of their onsets."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from contest_lib.data.arrays import Floats
from contest_lib.engine.problem import Problem
from contest_lib.plots.events import sliding, sliding_counts, window_counts
from contest_lib.plots.findings import DIRECTIONS
from contest_lib.plots.line import Line
from contest_lib.plots.style import style
from contest_lib.report.display import Display
from contest_lib.statistics.count_models import CountModel
from contest_lib.statistics.deviance import signed_root

_COLUMNS = 400
_SMOOTHING = 1 / 30
_MAX_NAMED, _LONGEST_NAME = 45, 24
_BRIGHTEST = 8.0


@dataclass(frozen=True, eq=False)
class Row:
    """One selected unit, with the table of its findings."""

    name: str
    problem: Problem
    findings: pd.DataFrame


def draw_screen(
    problem: Problem,
    rows: Sequence[Row],
    n_units: int,
    alpha: float,
    title: str | None = None,
    genomic: bool = False,
    time_unit: str | None = None,
    mark: tuple[Any, Any] | None = None,
    mark_label: str = "stimulus",
) -> Figure:
    """Draw the units' departures beside their findings. Any unit's `problem` gives the axis."""
    line = Line(Display(problem, genomic, time_unit))
    ordered = sorted(((_first_onset(line, row), row) for row in rows), key=lambda pair: pair[0])
    with style():
        figure = Figure(figsize=(8, 2.4 + 0.13 * min(len(rows), _MAX_NAMED)))
        heat, found = figure.subplots(1, 2, sharex=True, sharey=True)
        heading = f"{len(rows):,} of {n_units:,} units selected (FDR {alpha:g})"
        figure.suptitle(textwrap.fill(f"{title}: {heading}" if title else heading, 88, max_lines=3))
        heat.set_title("departure from the null", loc="left", fontsize=9)
        is_pair = len(problem.names) == 2 and not problem.test.takes_pairs
        whose = ": {} against {}".format(*map(_shortened, problem.names)) if is_pair else ""
        found.set_title(f"findings{whose}", loc="left", fontsize=9)
        for axes in (heat, found):
            line.frame(axes)
            line.label(axes, 0.4)
        heat.set_ylabel("unit, by onset")
        heat.set_yticks([])
        if mark:
            found.axvspan(*line.x_of(list(mark)), color="0.88", zorder=0, label=f" {mark_label}")
        if rows:
            _draw_rows(heat, found, line, *zip(*ordered, strict=True))
            figure.legend(*found.get_legend_handles_labels(), loc="outside lower right", ncols=4)
    return figure


def _draw_rows(
    heat: Axes, found: Axes, line: Line, onsets: Sequence[float], rows: Sequence[Row]
) -> None:
    """Fill the heat map and the panel of findings with the units, which are sorted already."""
    edges, places = line.edges(_COLUMNS), np.arange(1, len(rows) + 1)
    image = heat.imshow(
        [_departure(Line(replace(line.display, problem=row.problem)), edges) for row in rows],
        cmap="PuOr_r",
        vmin=-_BRIGHTEST,
        vmax=_BRIGHTEST,
        extent=(edges[0], edges[-1], len(rows) + 0.5, 0.5),
        aspect="auto",
        interpolation="nearest",
    )
    label = "standard deviations from the null" if line.problem.model.directed else "root deviance"
    heat.figure.colorbar(image, ax=heat, location="bottom", extend="both", aspect=30, label=label)
    for direction, (colour, _) in DIRECTIONS.items():
        bars: list[tuple[Any, ...]] = []
        for place, row in zip(places, rows, strict=True):
            own = row.findings[row.findings["direction"] == direction]
            _, *ends = line.spans_of(own)
            bars += [(place, end - start, start) for start, end in zip(*ends, strict=True)]
        if bars:
            place, length, left = np.transpose(bars)
            # Darker for a deficit, so that the two differ in grey too.
            shade = image.cmap(0.12) if direction == "deficit" else colour
            found.barh(place, length, 0.8, left, color=shade, linewidth=0, label=direction)
    size = float(np.clip(200 / len(rows), 1, 4))
    found.plot(onsets, places, "o", color="black", markersize=size, clip_on=False, label="onset")
    if len(rows) <= _MAX_NAMED:
        heat.set_yticks(places, [_shortened(row.name) for row in rows], fontsize=7)
    else:
        heat.set_yticks([1, len(rows)])


def _shortened(name: str) -> str:
    return name[:_LONGEST_NAME] + "…" * (len(name) > _LONGEST_NAME)


def _first_onset(line: Line, row: Row) -> float:
    """Return where a unit's first finding begins on the axis, or infinity if it has none."""
    first = row.findings.head(1)
    return float(line.x_of(first["onset"], first.get("piece")).min(initial=np.inf))


def _departure(line: Line, edges: Floats) -> Floats:
    """Return the signed root of the deviance at each of the figure's columns."""
    x, root = _sliding_root(line, _SMOOTHING * line.length)
    seen, middles = ~np.isnan(x), (edges[:-1] + edges[1:]) / 2
    start, end = line.data_spans
    in_gap = np.searchsorted(start, middles) == np.searchsorted(end, middles)
    return np.where(in_gap, np.nan, np.interp(middles, x[seen], root[seen]))


def _sliding_root(line: Line, width: float) -> tuple[Floats, Floats]:
    """Return the places of windows that slide along the figure, and the root deviance of each."""
    effect = line.problem.model
    if not isinstance(effect, CountModel):
        windows = sliding(line, width)
        return windows.x, effect.root(window_counts(line, windows), 0)
    x, counts, expected, _ = sliding_counts(line, width)
    if not effect.directed:
        return x, np.sqrt((signed_root(counts, expected) ** 2).sum(axis=0))
    total = counts.sum(axis=0) if len(counts) > 1 else None
    return x, signed_root(counts[0], np.maximum(expected[0], 0.1), total)
