"""Shade the findings over the data, and label them with their fold changes."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from contest_lib.data.arrays import Floats
from contest_lib.plots.line import Line
from contest_lib.plots.style import COLOURS, ORANGE, PURPLE, SKY
from contest_lib.report.display import further_digits, significant

# The marker repeats what the colour says, and shows a finding too narrow to shade.
DIRECTIONS = {"excess": (ORANGE, "^"), "deficit": (SKY, "v"), "mixed": (PURPLE, "D")}
# Roughly how many characters of labels fit along a full-width axis.
_CHARACTERS = 85


class DirectionStyle(NamedTuple):
    colour: str
    marker: str
    label: str


def by_direction(line: Line, table: pd.DataFrame) -> Iterator[tuple[DirectionStyle, pd.DataFrame]]:
    """Group a table's rows by direction. With k samples, each takes its sample's colour."""
    names = line.problem.names
    # An effect with a caption of its own, such as coincidences, is no sample's rate.
    is_of_a_sample = len(names) > 1 and not line.problem.model.caption
    for direction, (colour, marker) in DIRECTIONS.items():
        for number, name in enumerate(names if "sample" in table else names[:1]):
            own = table[table["direction"] == direction]
            if "sample" in table:
                own, colour = own[own["sample"] == name], COLOURS[number % len(COLOURS)]
            whose = f" of {name}" if is_of_a_sample and direction != "mixed" else ""
            if len(own):
                yield DirectionStyle(colour, marker, f" {direction}{whose}"), own


def extents(line: Line, table: pd.DataFrame) -> list[tuple[float, float]]:
    """Return each row's start and length in x. A row across a circle's origin gives two."""
    _, start, end = line.spans_of(table)
    return list(zip(start, end - start, strict=True))


def shade(axes: Axes, line: Line, table: pd.DataFrame) -> None:
    """Shade each row of a table from its `start` to its `end`, in the colour of its direction."""
    for shown, own in by_direction(line, table):
        transform = axes.get_xaxis_transform()
        axes.broken_barh(
            extents(line, own), (0, 1), transform=transform, color=shown.colour, alpha=0.3, lw=0
        )


def draw_markers(axes: Axes, shown: DirectionStyle, x: ArrayLike, heights: ArrayLike) -> None:
    """Draw a direction's marker at each x. `heights` are shares of the panel's height."""
    axes.plot(
        x,
        np.broadcast_to(heights, np.shape(x)),
        shown.marker,
        transform=axes.get_xaxis_transform(),
        markerfacecolor=shown.colour,
        markeredgecolor="black",
        markeredgewidth=0.5,
        markersize=5,
        clip_on=False,
        label=shown.label,
    )


def label_findings(axes: Axes, line: Line, findings: pd.DataFrame, share_of_page: float) -> None:
    """Mark each finding above the panel, and print the fold changes that fit, best first."""
    for shown, own in by_direction(line, findings):
        draw_markers(axes, shown, _middles(line, own), 1.02)
    left, right = line.edges(1)
    character = (right - left) / (_CHARACTERS * share_of_page)
    taken: list[tuple[float, float]] = []
    ranked = findings.sort_values("adjusted_pvalue", kind="stable")
    for x, fold in zip(
        _middles(line, ranked), ranked[line.problem.model.size_columns[-1]], strict=True
    ):
        digits = 2 + (1 < fold < 1.1) + further_digits(fold)
        text = "×∞" if np.isinf(fold) else f"×{significant(fold, digits)}"
        reach = (len(text) + 0.5) * character / 2
        if all(abs(x - other) > reach + room for other, room in taken):
            taken.append((x, reach))
            axes.annotate(
                text,
                (x, 1.02),
                (0, 4),
                xycoords=axes.get_xaxis_transform(),
                textcoords="offset points",
                ha="center",
                va="bottom",
                annotation_clip=False,
            )


def _middles(line: Line, table: pd.DataFrame) -> Floats:
    """Return the x of each row's middle, or of its longer part's if it crosses an origin."""
    rows, start, end = line.spans_of(table)
    order = np.lexsort((start - end, rows))
    longest = order[np.unique(rows[order], return_index=True)[1]]
    return np.asarray((start[longest] + end[longest]) / 2)
