"""Draw the false alarm rates of the split-half check."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from contest_lib.plots.style import BLUE, VERMILION, style

_BARS = {"events": (VERMILION, "///"), "trials": (BLUE, "")}
_BAR_WIDTH = 0.38
_VALUE_LABEL: dict[str, Any] = {"textcoords": "offset points", "ha": "center", "fontsize": 8}


def draw_split_half(rates: pd.DataFrame, title: str | None) -> Figure:
    """Draw a panel for each procedure, with two bars and their errors for each sample."""
    alpha, by_procedure = rates["alpha"].iloc[0], rates.groupby("procedure", sort=False)
    with style():
        figure = Figure(figsize=(2 + 4 * len(by_procedure), 3.6))
        panels = figure.subplots(1, len(by_procedure), sharey=True, squeeze=False)[0]
        for axes, (procedure, rows) in zip(panels, by_procedure, strict=True):
            for side, (resample, (colour, hatch)) in zip((-0.5, 0.5), _BARS.items(), strict=True):
                own = rows[rows["resample"] == resample]
                places = np.arange(len(own)) + side * _BAR_WIDTH
                axes.bar(
                    places,
                    100 * own["false_alarms"],
                    _BAR_WIDTH,
                    yerr=100 * own["mcse"],
                    color=colour,
                    hatch=hatch,
                    edgecolor="white",
                    capsize=2,
                    label=f"resampling {resample}",
                )
                for x, rate, mcse in zip(places, own["false_alarms"], own["mcse"], strict=True):
                    clear = 100 * max(rate + mcse, alpha)
                    axes.annotate(f"{100 * rate:.1f}", (x, clear), (0, 3), **_VALUE_LABEL)
                axes.set_xticks(range(len(own)), own["sample"])
            axes.axhline(100 * alpha, color="black", ls=":", lw=1, label=f"α = {alpha:g}")
            axes.set(title=str(procedure), xlabel="sample whose trials are halved")
            axes.margins(y=0.12)
        panels[0].set_ylabel("splits with a false alarm (%)")
        figure.suptitle(title or "False alarms between random halves of the trials")
        figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure
