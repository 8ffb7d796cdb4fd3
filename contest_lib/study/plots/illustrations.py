"""Draw the two figures that explain the study: its signals, and how a p-value process is built."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from contest_lib.arguments.options import read_options
from contest_lib.engine.prepare import prepare
from contest_lib.engine.solve import solve
from contest_lib.methods.comparison import TWO_SAMPLE
from contest_lib.plots.style import BLUE, VERMILION, style
from contest_lib.report.tables import window_table
from contest_lib.study.plots.panels import letter

_A, _B = [1.2, 2.1, 2.6, 3.0, 3.7, 7.4], [2.35, 5.3, 6.8, 8.5]
_WINDOW, _CENTRE = 2.0, 2.85


def draw_signals(signals: Mapping[str, tuple[Sequence[float], Sequence[float]]]) -> Figure:
    """Draw a panel for each signal, which is given by its title as (edges, heights)."""
    with style():
        figure = Figure(figsize=(6.5, 0.4 + 1.4 * len(signals)))
        panels = figure.subplots(len(signals), sharex=True, squeeze=False)[:, 0]
        for index, (title, (edges, heights)) in enumerate(signals.items()):
            panel = panels[index]
            panel.stairs(heights, edges, baseline=None, color=BLUE, linewidth=1.2)
            panel.set_title(f"{letter(index)} {title}" if len(panels) > 1 else title, loc="left")
            panel.set(ylabel="θ(t)", xlim=(0, 1))
        panels[-1].set_xlabel("Position t")
        return figure


def draw_construction() -> Figure:
    """Draw, for ten events, the steps from two samples to their p-value process."""
    options: dict[str, Any] = {"domain": (0, 10), "alternative": "greater", "procedures": "wbh"}
    (solution,) = solve(
        [prepare(TWO_SAMPLE, {"A": _A, "B": _B}, read_options(window=_WINDOW, **options))]
    )
    frame = window_table(solution)
    edges = np.append(frame.start, frame.end.iloc[-1])
    shown = frame[(frame.start <= _CENTRE) & (frame.end > _CENTRE)].iloc[0]
    with style():
        figure = Figure(figsize=(6.5, 6.2))
        events, marks, counts, pvalues = figure.subplots(4, sharex=True, height_ratios=(1, 1, 2, 2))
        for row, (times, colour, marker) in enumerate([(_B, VERMILION, "s"), (_A, BLUE, "o")]):
            sign = 2 * row - 1
            events.plot(times, [row] * len(times), marker, color=colour)
            marks.vlines(times, 0, sign, colour)
            marks.plot(times, [sign] * len(times), marker, color=colour)
        events.set(yticks=[0, 1], yticklabels="BA", ylim=(-0.6, 1.6), ylabel="Sample")
        events.set_title("(a) Events, and one window", loc="left")
        marks.axhline(0, color="0.3", linewidth=0.8)
        marks.set(yticks=[-1, 1], ylim=(-1.5, 1.5), ylabel="Mark ε")
        marks.set_title("(b) Pooled events with their marks", loc="left")
        for panel in (events, marks):
            panel.axvspan(_CENTRE - _WINDOW / 2, _CENTRE + _WINDOW / 2, color="0.88", zorder=0)
        for panel, column in ((counts, "statistic"), (pvalues, "pvalue")):
            for edge in edges:
                panel.axvline(edge, color="0.8", linewidth=0.6, zorder=0)
            panel.stairs(frame[column], edges, baseline=None, color="black", linewidth=1.4)
            panel.plot(_CENTRE, shown[column], "D", color="0.5", markeredgecolor="black")
        counts.set(ylabel="Count of A", ylim=(-0.3, frame.statistic.max() + 0.5))
        counts.set_title("(c) The count in each window", loc="left")
        pvalues.set(ylabel="p-value", ylim=(0, 1.08), xlim=(0, 10), xlabel="Position, or centre x")
        pvalues.set_title("(d) The p-value process", loc="left")
        return figure
