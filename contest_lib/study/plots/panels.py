"""Draw what the study's figures share: a grid of lettered panels, and a legend.

The tables here are ready to draw. `row_index` and `column_index` place each row's panel, `row` and
`column` are the two parts of its title, `series` is the row's legend entry, and `look` its `Look`.
"""

import math
import string
import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from contest_lib.plots.style import style

GREY = "0.35"
DAGGER_NOTE = "† Error rate above α"
_MAX_COLUMNS = 4
# These sizes are in inches. A figure is drawn at its printed size, at most a journal's page wide.
PAGE_WIDTH = 7.2
_MIN_WIDTH, _PANEL_WIDTH, _LEGEND_ROW = 4.6, 2.9, 0.2
_LETTERS_AN_INCH = 13.5


def make_panels(
    table: pd.DataFrame, panel_height: float = 2.1, least_width: float = _MIN_WIDTH
) -> tuple[Figure, list[tuple[Axes, pd.DataFrame]]]:
    """Return a figure, and each of its panels with the table's rows that belong there."""
    row, column = table.row_index, table.column_index
    n_columns = int(column.max()) + 1
    groups = dict(iter(table.groupby(row * n_columns + column)))
    # A combination that is missing leaves a gap, so that the columns stay in line.
    if not 1 < n_columns <= _MAX_COLUMNS or (row.max() == 0 and n_columns == 4):
        n_columns = 2 if len(groups) == 4 else math.ceil(len(groups) / math.ceil(len(groups) / 3))
        groups = dict(enumerate(groups.values()))
    places = [int(str(place)) for place in groups]
    n_rows = max(places) // n_columns + 1
    width = min(max(_PANEL_WIDTH * n_columns + 0.6, least_width), PAGE_WIDTH)
    figure = Figure(figsize=(width, panel_height * n_rows + 0.5))
    letters = int(_LETTERS_AN_INCH * (width - 0.7) / n_columns)
    panels = []
    for index, (place, rows) in enumerate(zip(places, groups.values(), strict=True)):
        panel = figure.add_subplot(n_rows, n_columns, place + 1)
        title = ", ".join(filter(None, [rows["column"].iloc[0], rows["row"].iloc[0]]))
        if len(groups) > 1:
            title = textwrap.fill(f"{letter(index)} {title}", letters, break_long_words=False)
            panel.set_title(title, loc="left", fontsize=9)
        panels.append((panel, rows))
    return figure, panels


def letter(index: int) -> str:
    """Return the label of a panel: (a), (b), and so on, and after (z), (aa)."""
    rounds, place = divmod(index, len(string.ascii_lowercase))
    return f"({string.ascii_lowercase[place] * (rounds + 1)})"


def label_outer(panels: list[Axes]) -> None:
    """Leave out the labels that the panel to the left, or the one below, repeats."""
    specs = [panel.get_subplotspec() for panel in panels]
    at = {
        (spec.rowspan.start, spec.colspan.start): panel
        for spec, panel in zip(specs, panels, strict=True)
        if spec
    }
    labels = {place: (panel.get_xlabel(), panel.get_ylabel()) for place, panel in at.items()}
    for (row, column), panel in at.items():
        x_label, y_label = labels[row, column]
        if labels.get((row, column - 1), (None, None))[1] == y_label:
            panel.set_ylabel("")
            panel.tick_params(labelleft=False)
        if labels.get((row + 1, column), (None, None))[0] == x_label:
            panel.set_xlabel("")


def ring(panel: Axes, x: ArrayLike, y: ArrayLike, handles: dict[str, Any]) -> None:
    """Draw a ring around each of these points, and give the rings an entry in the legend."""
    if np.size(x):
        (handles[DAGGER_NOTE],) = panel.plot(
            x,
            y,
            "o",
            markersize=8.5,
            markeredgewidth=0.7,
            color="black",
            fillstyle="none",
            clip_on=False,
        )


def add_legend(figure: Figure, handles: dict[str, Any]) -> Figure:
    """Add the legend below the panels, in as many columns as fit, and grow the figure for it."""
    if any(label.endswith("†") for label in handles):
        handles = handles | {
            DAGGER_NOTE: handles.get(DAGGER_NOTE, Line2D([], [], linestyle="none"))
        }
    width = figure.get_figwidth()
    labels = [textwrap.fill(label, int(11 * width)) for label in handles if label]
    if labels:
        fitting = max(int(width / (0.7 + 0.068 * max(map(len, labels)))), 1)
        n_rows = math.ceil(len(labels) / fitting)
        figure.set_figheight(figure.get_figheight() + _LEGEND_ROW * n_rows)
        figure.legend(
            [handle for label, handle in handles.items() if label],
            labels,
            loc="outside lower center",
            ncols=math.ceil(len(labels) / n_rows),
            handlelength=2.6,
            columnspacing=1.4,
        )
    return figure


def draw_nothing(message: str) -> Figure:
    """Return a small figure that holds only this message."""
    with style():
        figure = Figure(figsize=(_MIN_WIDTH, 1))
        figure.text(0.5, 0.5, message, ha="center", va="center")
        return figure
