"""Draw a result: the findings on the data, and then a panel for each procedure."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from contest_lib.data.binned import Binned
from contest_lib.engine.solve import Solution
from contest_lib.multitest import PROCEDURES
from contest_lib.multitest.regions import Kind
from contest_lib.plots import pvalues
from contest_lib.plots.events import draw_raster, draw_rates
from contest_lib.plots.findings import label_findings, shade
from contest_lib.plots.line import Line, Panel
from contest_lib.plots.style import style
from contest_lib.report.display import Display
from contest_lib.report.summary import summary_table
from contest_lib.report.tables import region_table

_MAX_EVENTS_IN_RASTER = 200_000
_FULL_WIDTH, _COLUMN_WIDTH, _PANEL_HEIGHT = 8.0, 4.8, 1.45
_CHARACTERS_PER_INCH = 11
# The share of a narrow column's axis that a colour bar leaves.
_BESIDE_COLOUR_BAR = 0.75
_MAX_LEGEND_ENTRIES, _MAX_NAMES_IN_TITLE = 24, 4
_ABOVE_LABELS = 22
_ERROR_RATES = {"fwer": "FWER", "fdr": "FDR over length", "region-fdr": "FDR over regions"}


@dataclass(frozen=True)
class Column:
    """One result, and how to show it."""

    solution: Solution
    alpha: float
    heading: str = ""
    kind: Kind = "windows"
    time_unit: str | None = None
    genomic: bool = False
    mark: tuple[Any, Any] | None = None
    mark_label: str = "stimulus"
    replicate_names: tuple[str, ...] = ()


def draw_columns(columns: Sequence[Column], title: str | None = None) -> Figure:
    """Draw results side by side, under one title and above one legend."""
    heights = [_panel_heights(column.solution) for column in columns]
    width = max(_FULL_WIDTH, _COLUMN_WIDTH * len(columns))
    characters = int(_CHARACTERS_PER_INCH * width)
    with style():
        figure = Figure(figsize=(width, 1.3 + _PANEL_HEIGHT * max(map(sum, heights))))
        grid = figure.add_gridspec(1, len(columns), wspace=0.05)
        panels: list[Axes] = []
        for at, (column, own) in enumerate(zip(columns, heights, strict=True)):
            cells = grid[at].subgridspec(len(own), 1, height_ratios=own)
            stacked = list(cells.subplots(sharex=True, squeeze=False)[:, 0])
            _draw_column(stacked, column, width / len(columns) / _FULL_WIDTH)
            figure.align_ylabels(stacked)
            panels += stacked
        figure.suptitle(
            textwrap.fill(title or _title(columns[0].solution), characters, max_lines=3)
        )
        _draw_legend(figure, panels, characters)
    return figure


def _data_panels(solution: Solution) -> Sequence[Panel]:
    """Return the test's own panels, or else the rates and any raster that is legible."""
    problem = solution.problem
    if problem.test.panels:
        return problem.test.panels()
    has_raster = problem.has_trials and problem.recorded.n_rows <= _MAX_EVENTS_IN_RASTER
    has_raster &= not isinstance(problem.recorded, Binned)
    return [Panel(draw_raster)] * has_raster + [Panel(draw_rates)]


def _panel_heights(solution: Solution) -> list[float]:
    each = max(0.85, 0.07 * len(solution.partitions))
    data = _data_panels(solution)
    return [1.15 if len(data) > 1 else 1.5] * len(data) + [each] * len(solution.adjusted)


def _draw_column(panels: list[Axes], column: Column, share_of_page: float) -> None:
    """Draw one result into its panels, from the top down."""
    solution, problem = column.solution, column.solution.problem
    line = Line(Display(problem, column.genomic, column.time_unit), column.replicate_names)
    of_data = _data_panels(solution)
    if share_of_page < 1 and (any(one.is_heat_map for one in of_data) or problem.several_windows):
        share_of_page *= _BESIDE_COLOUR_BAR
    found = summary_table(solution, problem.method.procedures[0], column.alpha)
    changes = found.assign(start=found["onset"], end=found["offset"])
    n_above = len(panels) - len(solution.adjusted)
    for axes, panel in zip(panels, of_data, strict=False):
        panel.draw(axes, line)
        _draw_baseline(axes, line)
        # Shading would change the meaning of a heat map's colours.
        if not panel.is_heat_map:
            shade(axes, line, changes)
    label_findings(panels[0], line, changes, share_of_page)
    for axes, procedure in zip(panels[n_above:], solution.adjusted, strict=True):
        _draw_procedure(axes, line, column, procedure)
    for axes in panels:
        line.frame(axes)
        line.hatch_gaps(axes)
        if column.mark:
            axes.axvspan(
                *line.x_of(list(column.mark)),
                fill=False,
                edgecolor="0.25",
                linestyle="--",
                linewidth=0.7,
                zorder=3,
                label=f" {column.mark_label}",
            )
    panels[0].set_title(column.heading, fontweight="bold", pad=_ABOVE_LABELS)
    line.label(panels[-1], share_of_page)


def _draw_baseline(axes: Axes, line: Line) -> None:
    """Shade the baseline or the reference period, if the test has one."""
    if reference := line.problem.reference:
        ends = line.x(np.array(reference), np.array([0, len(line.domain.start) - 1]))
        axes.axvspan(*ends, color="0.5", alpha=0.15, lw=0, zorder=0, label=" reference period")
    if baseline := line.problem.baseline:
        ends = line.x(np.array([baseline.start, baseline.end]), np.zeros(2, np.int64))
        left, right = line.edges(1)
        is_whole = left <= ends[0] and ends[1] <= right
        label = "" if is_whole else f", {line.display.interval(baseline.start, baseline.end)}"
        axes.axvspan(*ends, color="0.5", alpha=0.15, lw=0, zorder=0, label=f" baseline{label}")


def _draw_procedure(axes: Axes, line: Line, column: Column, procedure: str) -> None:
    """Draw one procedure's adjusted p-values and regions."""
    solution, alpha = column.solution, column.alpha
    regions, adjusted = (
        region_table(solution, procedure, alpha, column.kind),
        solution.evidence.by_width(solution.adjusted[procedure]),
    )
    if "window" in regions:
        pvalues.draw_widths(axes, line, solution.partitions, adjusted, regions, alpha)
    else:
        pvalues.draw_process(axes, line, solution.partitions[0], adjusted[0], alpha)
        pvalues.draw_regions(axes, line, regions)
        if column.kind == "windows" and line.is_single:
            pvalues.draw_points(axes, line, region_table(solution, procedure, alpha, "points"))
    error_rate = _ERROR_RATES[PROCEDURES[procedure].controls]
    axes.set_title(f"{procedure}, {error_rate} {alpha:g}", loc="left", fontsize=9)


def _title(solution: Solution) -> str:
    names = solution.problem.names
    if len(names) == 1:
        return f"{solution.problem.test.name.capitalize()} test of {names[0]}"
    many = len(names) > _MAX_NAMES_IN_TITLE
    return f"Comparison of {len(names)} samples" if many else " against ".join(names)


def _draw_legend(figure: Figure, panels: Sequence[Axes], characters: int) -> None:
    """Draw one legend for all the panels, in rows that fit a width of so many characters."""
    entries: dict[str, Artist] = {}
    for axes in panels:
        handles, labels = axes.get_legend_handles_labels()
        entries |= dict(zip(labels, handles, strict=True))
    # A longer legend would crowd out the panels.
    shown = list(entries.items())[-_MAX_LEGEND_ENTRIES:]
    labels = [label if len(label) <= 60 else f"{label[:28]}…{label[-28:]}" for label, _ in shown]
    most_in_row = max(1, int(1.3 * characters) // (max(map(len, labels)) + 7))
    n_rows = math.ceil(len(labels) / most_in_row)
    figure.legend(
        [handle for _, handle in shown],
        labels,
        loc="outside lower center",
        ncols=math.ceil(len(labels) / n_rows),
        handletextpad=0.3,
        title=f"{len(shown)} of {len(entries)} entries" if len(shown) < len(entries) else None,
    )
