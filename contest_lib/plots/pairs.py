"""Draw a screen of pairs as a matrix of the first unit against the second."""

import textwrap
from collections.abc import Sequence

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axis import Axis
from matplotlib.colors import ListedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from contest_lib.data.arrays import Ints
from contest_lib.plots.style import style

_MAX_NAMED, _LONGEST_NAME = 40, 24


def draw_pairs(
    pairs: pd.DataFrame, units: Sequence[str], alpha: float, title: str | None = None
) -> Figure:
    """Draw each pair's adjusted p-value, and mark the pairs that are selected or were not tested.

    `pairs` has the columns `first`, `second`, `adjusted_pvalue` and `selected`. `units` gives the
    order of the names.
    """
    (firsts, row), (seconds, column) = (_places(pairs[key], units) for key in ("first", "second"))
    adjusted, selected = pairs["adjusted_pvalue"].to_numpy(), pairs["selected"].to_numpy()
    matrix = np.full((len(firsts), len(seconds)), np.nan)
    matrix[row, column] = adjusted
    # Even a p-value of 1 has a colour, which tells it from two units that are no pair.
    colours = ListedColormap(mpl.colormaps["Blues"](np.linspace(1, 0.15, 256)))
    with style():
        figure = Figure(figsize=(6.4, 5.8) if len(units) > 8 else (5, 4.4))
        axes = figure.subplots()
        heading = f"{selected.sum():,} of {len(pairs):,} pairs selected (FDR {alpha:g})"
        figure.suptitle("\n".join([*textwrap.wrap(title or "", 56, max_lines=2), heading]))
        scale = LogNorm(min(np.nanmin(adjusted), alpha / 5), 1)
        image = axes.imshow(matrix, cmap=colours, norm=scale, interpolation="nearest")
        bar = figure.colorbar(image, ax=axes, label="adjusted p-value", shrink=0.8, format="%g")
        bar.ax.yaxis.set_major_locator(LogLocator(subs=(1, 5)))
        bar.ax.minorticks_off()
        size = float(np.clip(150 / len(units), 1.5, 8))
        marks = (selected, "o", "selected"), (np.isnan(adjusted), "X", "could not be tested")
        for chosen, marker, label in marks:
            if chosen.any():
                look = {"markersize": size, "mfc": "white", "mec": "black", "mew": size / 12}
                axes.plot(column[chosen], row[chosen], marker, label=label, **look)  # type: ignore[arg-type]
        if axes.lines:
            figure.legend(loc="outside lower center", ncols=2, markerscale=6 / size)
        axes.set(ylabel="first unit", xlabel="second unit")
        _name_units(axes.yaxis, firsts)
        _name_units(axes.xaxis, seconds)
        axes.tick_params("x", labelrotation=90 * (max(map(len, units)) > 2))
    return figure


def _places(names: "pd.Series[str]", units: Sequence[str]) -> tuple[list[str], Ints]:
    """Return the units that occur among `names`, in order, and each name's place among those."""
    occurring = sorted(set(names), key=units.index)
    return occurring, np.asarray(pd.Index(occurring).get_indexer(pd.Index(names)), np.int64)


def _name_units(axis: Axis, units: Sequence[str]) -> None:
    """Label an axis with the units' names, or with evenly spaced ones if there are many."""
    places = range(0, len(units), -(-len(units) // _MAX_NAMED))
    names = [units[at][:_LONGEST_NAME] + "…" * (len(units[at]) > _LONGEST_NAME) for at in places]
    axis.set_ticks(places, names, fontsize=7 if len(units) > 15 else 9)
