"""Draw the power curves of a study on pilot data."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from contest_lib.plots.style import style
from contest_lib.study.plots.looks import of_method
from contest_lib.study.power.answer import Answer
from contest_lib.study.power.curve import CONFIDENCE, SMALLEST_FOLD
from contest_lib.study.power.wording import change, duration

_GREY = "0.45"


def draw_power(answer: Answer) -> Figure:
    """Return a figure with a row of panels for each duration, and a column for each fold change.

    For replicates and series there is one column, whose x-axis is the fold change.
    """
    power, is_fixed = answer.power, bool(answer.source.fixed_size)
    durations = power.lasting.unique()
    folds = [None] if is_fixed else sorted({*power.fold} - {1}) or [None]
    with style():
        figure = Figure(figsize=(max(3.6 * len(folds), 5.6), 2.9 * len(durations) + 0.9))
        panels = figure.subplots(len(durations), len(folds), sharey=True, squeeze=False)
        for lasting, row in zip(durations, panels, strict=True):
            for fold, axes in zip(folds, row, strict=True):
                _draw_panel(axes, answer, lasting, fold)
            row[0].set_ylabel("Share of runs, ± 1 standard error")
        figure.legend(handles=_legend(answer), loc="outside lower center", ncols=2)
    return figure


def _draw_panel(axes: Axes, answer: Answer, lasting: str, fold: float | None) -> None:
    source = answer.source
    x = "fold" if source.fixed_size else "size"

    def chosen(table: pd.DataFrame, procedure: str, folds: list[Any]) -> pd.DataFrame:
        rows = table[(table.procedure == procedure) & (table.lasting == lasting)]
        return rows if source.fixed_size else rows[rows.fold.isin(folds)]

    for index, procedure in enumerate(answer.titles):
        look = of_method(index)
        curve = chosen(answer.power, procedure, [fold])
        # A decrease to 0 has no place on a logarithmic axis.
        at = curve[x].clip(lower=SMALLEST_FOLD)
        axes.errorbar(at, curve.estimate, curve.mcse, **look.keywords(index))
        if not source.fixed_size:
            null = chosen(answer.power, procedure, [1])
            hollow = look._replace(is_hollow=True).keywords()
            hollow["linestyle"] = "none"
            axes.errorbar(null[x], null.estimate, null.mcse, **hollow)
        for row in chosen(answer.sizes, procedure, [fold]).dropna(subset=f"{x}_low").itertuples():
            # Each procedure's bar lies a little lower, so that none hides another.
            ends, height = [getattr(row, f"{x}_{end}") for end in ("low", "high")], -0.025 * index
            axes.plot(ends, [answer.target + height] * 2, color=look.colour, lw=5, alpha=0.45)
    for level in (answer.target, next(iter(answer.tasks.values())).alphas[0]):
        axes.axhline(level, color=_GREY, linestyle=":", linewidth=0.9, zorder=0)
    what = "No change" if fold is None else change(fold).capitalize()
    what = "A change" if source.fixed_size else what
    trials = "Trials per condition" if source.test == "two-sample" else "Trials"
    axes.set(
        title=f"{what} lasting {duration(answer, lasting)}",
        xlabel="Fold change (1 is the false alarm rate)" if source.fixed_size else trials,
        xscale="log",
        ylim=(-0.03, 1.03),
    )
    low, high = axes.get_xlim()
    ticks = (1, 1.5, 2, 3, 5, 7) if high < 12 * low else (1, 2, 5) if high < 500 * low else (1,)
    axes.xaxis.set_major_locator(LogLocator(subs=ticks))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())


def _legend(answer: Answer) -> list[Line2D]:
    entries = []
    mark = "alarms on the series" if answer.source.kind == "series" else "above its level"
    for index, (procedure, title) in enumerate(answer.titles.items()):
        look = {
            key: one for key, one in of_method(index).keywords(index).items() if key != "elinewidth"
        }
        holds = answer.false_alarms.holds_level.get(procedure, True)
        entries.append(Line2D([], [], label=title if holds else f"{title} († {mark})", **look))
    if not answer.source.fixed_size:
        hollow: dict[str, Any] = {"marker": "o", "markerfacecolor": "white", "linestyle": "none"}
        entries.append(Line2D([], [], color=_GREY, label="False alarms", **hollow))
    interval = f"{CONFIDENCE:.0%} interval for reaching the target"
    entries.append(Line2D([], [], color=_GREY, lw=5, alpha=0.45, label=interval))
    entries.append(Line2D([], [], color=_GREY, linestyle=":", lw=0.9, label="Target power, and α"))
    return entries
