"""Draw the ROC curves of any number of methods, in panels that share their axes."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from contest_lib.plots.style import style
from contest_lib.study.plots import panels

# These shares of an axis are the room for the curves' names, and the least gap between two.
_ROOM_FOR_NAMES, _LINE_OF_TEXT = 0.3, 0.06


def draw_roc(table: pd.DataFrame, x_label: str, y_label: str) -> Figure:
    """Draw a curve for each `series` and `curve` in each panel, with a dot for each level.

    Besides the columns that `panels` names, the table has `x`, `x_mcse`, `estimate`, `mcse`, and
    `curve`, which is written beside the curve's end unless it is empty.
    """
    right = 1.04 * (table.x + table.x_mcse.fillna(0)).max() or 1
    right *= 1 + _ROOM_FOR_NAMES * table.curve.any()
    top = 1.04 * (table.estimate + table.mcse.fillna(0)).max() or 1
    with style():
        figure, drawn = panels.make_panels(table, panel_height=2.7 if table.curve.any() else 2.3)
        handles: dict[str, Any] = dict.fromkeys(table.series)
        for panel, rows in drawn:
            for (name, _), curve in rows.groupby(["series", "curve"], sort=False):
                look = curve.look.iloc[0].keywords(list(handles).index(str(name)))
                look |= {"markersize": 3, "elinewidth": 0.6, "clip_on": False}
                handles[str(name)] = panel.errorbar(
                    curve.x, curve.estimate, curve.mcse, curve.x_mcse, **look
                )
            if rows.curve.any():
                _name_curves(panel, rows, top)
            panel.set(xlabel=x_label, ylabel=y_label, xlim=(0, right), ylim=(0, top))
            panel.grid(color="0.92", linewidth=0.6)
            panel.locator_params(nbins=5)
        panels.label_outer([panel for panel, _ in drawn])
        return panels.add_legend(figure, handles)


def _name_curves(panel: Axes, rows: pd.DataFrame, top: float) -> None:
    """Write each name at the farthest end of its curves, lower if it would cover the last."""
    ends = rows.sort_values("x").groupby("curve").tail(1).sort_values("estimate", ascending=False)
    height = np.inf
    for _, end in ends.iterrows():
        height = min(end.estimate, height - _LINE_OF_TEXT * top)
        panel.annotate(
            end.curve, (end.x, height), (7, -2), textcoords="offset points", va="center", size=8
        )
