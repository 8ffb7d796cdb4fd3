"""Draw metrics against one axis of the study, with error bars and the nominal level."""

import itertools
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from contest_lib.data.arrays import Floats
from contest_lib.plots.style import style
from contest_lib.study.plots import panels

_MAX_TICKS = 7
_MAX_LINE_LENGTH = 26
_INCHES_A_LETTER = 0.08
# Beside rates this many times the level, a linear scale would flatten those that are near it.
_ROOT_SCALE_RATIO = 4
# Times that differ by this factor are drawn on a log scale.
_LOG_SCALE_RATIO = 30
_ROOT_TICKS = (0, 0.01, 0.05, 0.1, 0.2, 0.4, 0.6, 0.8, 1)
# On an axis of categories, these limit the offset between two series, and that of all of them.
_OFFSET, _TOTAL_OFFSET = 0.12, 0.6


def draw_rates(table: pd.DataFrame, x_label: str) -> Figure:
    """Draw a line for each `series` in each panel. They are offset only if x is not numeric.

    Besides the columns that `panels` names, the table has `x` (text), `estimate`, `mcse`, `metric`
    (the label of the y-axis) and `level` (drawn dashed, unless it is NaN). A series with an empty
    `x` does not depend on that axis, and is drawn all along it. Rows that have `is_time` may get a
    log scale.
    """
    values = [value for value in table.x.unique() if value] or [""]
    places, is_numeric = _places(values)
    table = table.assign(x=table.x.map(lambda one: [one] if one else values))
    table = table.explode("x", ignore_index=True)
    table = table.assign(place=table.x.map(places))
    table = table.assign(is_ringed=table.get("is_ringed", False))
    with style():
        figure, drawn = panels.make_panels(table)
        handles: dict[str, Any] = dict.fromkeys(table.series)
        # Series that share a panel need different dashes and offsets, and keep them throughout.
        position = _positions([list(rows.series.unique()) for _, rows in drawn], list(handles))
        n_positions = max(position.values()) + 1
        step = 0 if is_numeric else min(_OFFSET, _TOTAL_OFFSET / n_positions)
        for panel, rows in drawn:
            present = sorted(rows.series.unique(), key=position.__getitem__)
            for index, name in enumerate(present):
                line = rows[rows.series == name].sort_values("place")
                look = line.look.iloc[0].keywords(position[name])
                look |= {} if is_numeric and len(values) > 1 else {"linestyle": "none"}
                at = line.place + step * (index - (len(present) - 1) / 2)
                handles[name] = panel.errorbar(at, line.estimate, line.mcse, clip_on=False, **look)
                panels.ring(panel, at[line.is_ringed], line.estimate[line.is_ringed], handles)
            _set_y_axis(panel, rows, table[table.metric == rows.metric.iloc[0]])
            _set_x_axis(panel, places, is_numeric)
            letters = int(panel.bbox.width / figure.dpi / _INCHES_A_LETTER)
            panel.set_xlabel(textwrap.fill(x_label, letters, break_long_words=False))
        panels.label_outer([panel for panel, _ in drawn])
        return panels.add_legend(figure, handles)


def _positions(together: list[list[str]], order: list[str]) -> dict[str, int]:
    """Give each series the lowest number that no earlier series in any of its panels has."""
    position: dict[str, int] = {}
    for name in order:
        taken = {position.get(other) for group in together if name in group for other in group}
        position[name] = min(set(range(len(order))) - taken)
    return position


def _places(values: Sequence[str]) -> tuple[dict[str, float], bool]:
    """Return each value's place on the x-axis, and whether the values are numbers.

    Numbers that span a wide range are placed on a log scale.
    """
    try:
        at = np.array([float(value) for value in values])
    except ValueError:
        return {value: index for index, value in enumerate(values)}, False
    is_wide = len(at) > 2 and at.min() > 0 and at.max() >= 8 * at.min() and not _is_even(at)
    return dict(zip(values, np.log(at) if is_wide else at, strict=True)), True


def _is_even(at: Floats) -> bool:
    """Return whether the numbers are spaced more evenly than their logarithms."""
    linear, logarithmic = (np.diff(np.sort(one)) / np.ptp(one) for one in (at, np.log(at)))
    return bool(linear.std() <= logarithmic.std())


def _set_x_axis(panel: Axes, places: dict[str, float], is_numeric: bool) -> None:
    """Set the ticks and limits of a panel's x-axis, and turn labels that would collide."""
    at = np.array(list(places.values()), np.float64)
    shown = _spaced_labels(list(places), at) if is_numeric else list(places)
    inches = panel.bbox.width / panel.figure.dpi
    gap = np.diff([places[one] for one in shown]).min() / np.ptp(at) if len(shown) > 1 else 1
    widest = max((len(a) + len(b)) / 2 for a, b in itertools.pairwise([*shown, ""]))
    crowded = widest * _INCHES_A_LETTER > gap * inches
    turned: dict[str, Any] = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"}
    panel.set_xticks([places[one] for one in shown], shown, **turned if crowded else {})
    margin = 0.08 * np.ptp(at) if is_numeric and len(at) > 1 else 0.5
    panel.set_xlim(at.min() - margin, at.max() + margin)


def _spaced_labels(labels: Sequence[str], at: Floats) -> list[str]:
    """Return those of the tick labels that leave room for each other."""
    shown, last = [], -np.inf
    for index in np.argsort(at):
        if at[index] - last >= np.ptp(at) / _MAX_TICKS:
            shown.append(labels[index])
            last = at[index]
    return shown


def _set_y_axis(panel: Axes, rows: pd.DataFrame, same_metric: pd.DataFrame) -> None:
    """Set a panel's y-axis and draw its level. All the panels of one metric share their scale."""
    label, highest = rows.metric.iloc[0], same_metric.level.max()
    error = same_metric.mcse.fillna(0)
    top = max(np.fmax((same_metric.estimate + error).max(), 1.2 * highest), 0)
    bottom = (same_metric.estimate - error).min() if (same_metric.estimate < 0).any() else 0
    least = same_metric.estimate.min()
    if "is_time" in rows and rows.is_time.all() and top > _LOG_SCALE_RATIO * least > 0:
        panel.set(yscale="log", ylim=(least / 2, 2 * top), ylabel=label)
        panel.yaxis.set_major_formatter("{x:g}")
        panel.tick_params(which="minor", labelleft=False)
        return
    for level in rows.level.dropna().unique():
        panel.axhline(level, color=panels.GREY, linestyle="--", linewidth=0.9, zorder=1)
    if bottom < 0:
        panel.axhline(0, color="0.7", linewidth=0.8, zorder=1)
    if top > _ROOT_SCALE_RATIO * highest:
        panel.set_yscale("function", functions=(_root, lambda root: root * np.abs(root)))
        panel.set_yticks(_ROOT_TICKS, [f"{tick:g}" for tick in _ROOT_TICKS])
        label += " (root\N{NO-BREAK SPACE}scale)"
    margin = 0.06 * (top - bottom) or 1
    panel.set_ylim(bottom - margin if bottom else 0, top + margin)
    panel.set_ylabel(textwrap.fill(label, _MAX_LINE_LENGTH))


def _root(value: Floats) -> Floats:
    """Return the square root, with the sign kept for negative values."""
    return np.asarray(np.sign(value) * np.sqrt(np.abs(value)))
