"""Choose colours, markers and dashes. Lines differ in all three, so they can be printed in grey."""

from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.colors import to_hex

from contest_lib.plots.style import COLOURS

# These are Okabe and Ito's colours without the pale yellow, and then Paul Tol's darker ones.
_METHOD_COLOURS = (*COLOURS[:-1], "#882255", "#999933", "#332288", "#44AA99", "#777777")
N_COLOURS = len(_METHOD_COLOURS)
_MARKERS = "osD^vPX<>ph"
_DASHES = ((), (4, 1.5), (1, 1.5), (5, 2, 1, 2), (2.5, 3), (1, 3), (3, 2, 1, 2, 1, 2))


class Look(NamedTuple):
    """The colour and marker of one series."""

    colour: str
    marker: str
    is_hollow: bool = False

    def keywords(self, position: int = 0) -> dict[str, Any]:
        """Return Matplotlib's keywords for the line at this position. Only the first is solid."""
        dashes = _DASHES[position and 1 + (position - 1) % (len(_DASHES) - 1)]
        return {
            "color": self.colour,
            "marker": self.marker,
            "linestyle": (0, dashes) if dashes else "-",
            "markerfacecolor": "white" if self.is_hollow else self.colour,
            "markersize": 4.5 if self.is_hollow else 3.8,
            "linewidth": 1.1,
            "elinewidth": 0.8,
        }


def of_method(index: int, variation: int = 0) -> Look:
    """Return the look of a method. Its variations, such as bandwidths, differ in the marker."""
    marker = _MARKERS[(index + variation) % len(_MARKERS)]
    return Look(_METHOD_COLOURS[index % N_COLOURS], marker)


def varied(look: Look, variation: int) -> Look:
    """Return the look for another value of an option, with a new and alternately hollow marker."""
    marker = _MARKERS[(_MARKERS.index(look.marker) + variation) % len(_MARKERS)]
    return Look(look.colour, marker, is_hollow=variation % 2 == 1)


def of_values(values: "pd.Series[str]") -> "pd.Series[Any]":
    """Return a look for each value of an axis, from a sequential scale that no method uses."""
    distinct, scale = values.unique(), colormaps["plasma"]
    looks = {
        value: Look(to_hex(scale(at)), marker)
        for value, at, marker in zip(distinct, np.linspace(0, 0.8, len(distinct)), cycle(_MARKERS))
    }
    return values.map(looks.__getitem__)
