"""Draw estimates as a table, where a plot would have only one or two points in each panel."""

import textwrap

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from contest_lib.plots.style import style
from contest_lib.study.plots import panels

_MAX_POINTS = 2
_MAX_NAME_LENGTH, _MAX_HEADING_LENGTH = 48, 16
# These sizes are in inches.
_LINE, _LETTER, _COLUMN = 0.17, 0.066, 1.25


def is_sparse(table: pd.DataFrame) -> bool:
    """Return whether no panel would have more than two points."""
    return bool(table.groupby(["row_index", "column_index"]).size().max() <= _MAX_POINTS)


def draw_table(table: pd.DataFrame) -> Figure:
    """Draw a column for each metric. The table is as for `draw_cases`."""
    names = [
        ", ".join(filter(None, parts))
        for parts in table[["series", "x", "column", "row"]].to_numpy()
    ]
    texts = list(map(_with_error, table.estimate, table.mcse))
    cells = pd.DataFrame({"name": names, "metric": table.metric.to_numpy(), "text": texts})
    grid = cells.pivot_table("text", "name", "metric", aggfunc="first", sort=False).fillna("–")
    rows = [["", *(textwrap.fill(str(metric), _MAX_HEADING_LENGTH) for metric in grid)]]
    rows += [[textwrap.fill(str(name), _MAX_NAME_LENGTH), *own] for name, own in grid.iterrows()]
    heights = [_LINE * (0.5 + max(text.count("\n") + 1 for text in row)) for row in rows]
    tops = 0.05 + np.cumsum([0, *heights])
    notes = [panels.DAGGER_NOTE] * bool(table.series.str.endswith("†").any())
    first_width = 0.1 + _LETTER * max(len(line) for row in rows for line in row[0].split("\n"))
    size = first_width + _COLUMN * grid.shape[1] + 0.2, tops[-1] + 0.05 + _LINE * len(notes)
    with style():
        figure = Figure(figsize=size)
        figure.set_layout_engine("none")
        page = figure.add_axes((0, 0, 1, 1), xlim=(-0.1, size[0] - 0.1), ylim=(size[1], 0))
        page.set_axis_off()
        page.hlines(tops[[0, 1, -1]], 0, size[0] - 0.2, panels.GREY, linewidths=[1, 0.5, 1])
        for (name, *values), middle in zip(rows, (tops[:-1] + tops[1:]) / 2, strict=True):
            page.text(0, middle, name, va="center")
            for column, text in enumerate(values, 1):
                page.text(first_width + _COLUMN * column, middle, text, ha="right", va="center")
        for note in notes:
            page.text(0, tops[-1] + 0.04, note, va="top", size=8)
        return figure


def _with_error(estimate: float, error: float) -> str:
    """Return text such as "0.052 ± 0.007", with more decimals if the estimate is very small."""
    decimals = (
        3 if estimate == 0 or abs(estimate) >= 0.002 else 1 - int(np.log10(abs(estimate)) // 1)
    )
    text = f"{estimate:.{decimals}f}".replace("-", "−")
    return text if np.isnan(error) else f"{text} ± {error:.{decimals}f}"
