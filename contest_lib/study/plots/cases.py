"""Draw a row for each case, a marker for each method, and a panel for each metric."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from contest_lib.plots.style import style
from contest_lib.study.plots import panels

_SPREAD = 0.75
_MAX_CASE_LENGTH, _MAX_METRIC_LENGTH = 32, 24


def draw_cases(table: pd.DataFrame) -> Figure:
    """Draw a table that has the columns of `draw_rates`, with the name of each case in `x`."""
    cases, series = pd.Index(table.x.unique()), list(table.series.unique())
    offsets = (np.arange(len(series)) - (len(series) - 1) / 2) * _SPREAD / len(series)
    names = [textwrap.fill(case, _MAX_CASE_LENGTH) for case in cases]
    with style():
        height = 0.4 + len(cases) * (0.17 + 0.07 * len(series)) + 0.3 * (len(cases) == 1)
        figure, drawn = panels.make_panels(table, height, least_width=6.2)
        handles: dict[str, Any] = dict.fromkeys(series)
        for panel, rows in drawn:
            for row in range(0, len(cases), 2):
                panel.axhspan(row - 0.5, row + 0.5, color="0.95", linewidth=0)
            for level in rows.level.dropna().unique():
                panel.axvline(level, color=panels.GREY, linestyle="--", linewidth=0.9)
            for name, own in rows.groupby("series", sort=False):
                places = cases.get_indexer(pd.Index(own.x)) + offsets[series.index(name)]
                look = own.look.iloc[0].keywords() | {"linestyle": "none", "clip_on": False}
                handles[str(name)] = panel.errorbar(own.estimate, places, xerr=own.mcse, **look)
                panels.ring(panel, own.estimate[own.is_ringed], places[own.is_ringed], handles)
            same = table[table.metric == rows.metric.iloc[0]]
            error = same.mcse.fillna(0)
            low = (same.estimate - error).min() if (same.estimate < 0).any() else 0
            high = max(np.fmax((same.estimate + error).max(), same.level.max()), 0)
            margin = 0.06 * (high - low) or 1
            panel.set_xlim(low - margin if low else 0, high + margin)
            panel.set_xlabel(textwrap.fill(rows.metric.iloc[0], _MAX_METRIC_LENGTH))
            panel.set_yticks(range(len(cases)), names)
            panel.set_ylim(len(cases) - 0.5, -0.5)
        panels.label_outer([panel for panel, _ in drawn])
        return panels.add_legend(figure, handles)
