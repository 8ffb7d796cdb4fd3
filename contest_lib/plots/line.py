"""Lay the domain's pieces end to end, as the horizontal axis of a result's figure."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import tzinfo
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from matplotlib import dates, ticker
from matplotlib.axes import Axes

from contest_lib.data import intervals
from contest_lib.data.arrays import Floats, Ints
from contest_lib.data.domain import Domain
from contest_lib.engine.problem import Problem
from contest_lib.report.display import Display, Measure

# The longest baseline that is shown whole, and the part shown of a longer one, in tested lengths.
_LONGEST_BASELINE, _BASELINE_SHOWN = 1.5, 0.5
# Roughly how many characters of tick labels fit along the axis.
_CHARACTERS = 105
_BAND = "0.94"
# A narrower gap, as a share of the axis, would show only as a hairline.
_NARROWEST_GAP = 1 / 1000
# A label such as "12:30" or "2019", with room beside it, takes this share of a full-width axis.
_SHARE_OF_LABEL = 0.085


@dataclass(frozen=True)
class Line:
    """The horizontal axis, which maps positions on the data's own scale to the figure's x."""

    display: Display
    # The names are in the order of the groups. Without them, replicates are numbered.
    replicate_names: tuple[str, ...] = ()

    @property
    def problem(self) -> Problem:
        return self.display.problem

    @property
    def domain(self) -> Domain:
        """Return the pieces that hold data, on the data's own scale."""
        rescaling = self.problem.rescaling
        return rescaling.domain if rescaling else self.problem.recorded.domain

    @cached_property
    def layout(self) -> Domain:
        """Return the pieces as they were given, so that an excluded stretch keeps its place."""
        given, origin = self.domain.origin
        shown = given.on_pieces(np.isin(np.arange(len(given.start)), origin))
        # Cells of rounded times may overhang the domain.
        start, end = shown.start.copy(), shown.end.copy()
        np.minimum.at(start, self._place, self.domain.start)
        np.maximum.at(end, self._place, self.domain.end)
        return Domain(start, end, shown.names)

    @property
    def data_spans(self) -> tuple[Floats, Floats]:
        """Return the starts and the ends, in x, of the pieces that hold data."""
        return self._x(self.domain.start, self._place), self._x(self.domain.end, self._place)

    @property
    def is_single(self) -> bool:
        """Return whether the axis shows one piece, and so has the data's own coordinates."""
        return len(self.layout.start) == 1

    @cached_property
    def view(self) -> tuple[float, float]:
        """Return where the axis begins in the first piece, and where it ends in the last.

        A long baseline is shown only in part, so that the tested domain stays readable.
        """
        start, end = float(self.layout.start[0]), float(self.layout.end[-1])
        if not self.problem.baseline:
            return start, end
        low, high = self.problem.domain.start[0], self.problem.domain.end[-1]
        if end - start <= (1 + _LONGEST_BASELINE) * (high - low):
            return start, end
        beside = _BASELINE_SHOWN * (high - low)
        return max(start, low - beside), min(end, high + beside)

    @property
    def length(self) -> float:
        """Return the length that the axis shows, in the data's own units."""
        return self.view[1] - self.view[0] if self.is_single else self.layout.length

    @property
    def unit(self) -> Measure:
        """Return the unit in which the axis shows positions."""
        return self.display.unit_within(self.length / 5)

    def x(self, position: Floats, piece: Ints) -> Floats:
        """Return the x of positions in these pieces of `domain`."""
        return self._x(position, self._place[piece])

    def _x(self, position: Floats, place: Ints) -> Floats:
        """Return the x of positions in these pieces of `layout`."""
        if not self.is_single:
            return self.layout.on_line(position, place)
        if self.display.is_dated:
            moments = self.problem.axis.report(position)
            return np.asarray(dates.date2num(moments.to_numpy("datetime64[us]")))  # type: ignore[no-untyped-call]
        return np.asarray(self.problem.axis.report(position) / self.unit.size)

    def x_of(self, reported: Any, pieces: Any = None) -> Floats:
        """Return the x of positions that are given as in a result's tables."""
        position = self.problem.axis.points(reported, "A position")
        return self._x(position, self._places_of(pieces, len(position)))

    def spans(self, start: Floats, end: Floats, piece: Ints) -> tuple[Ints, Floats, Floats]:
        """Return the spans that draw these intervals: each one's interval, and its ends in x.

        An interval across a circle's origin makes two spans.
        """
        return self._spans(start, end, self._place[piece])

    def spans_of(self, table: Any) -> tuple[Ints, Floats, Floats]:
        """Return the `spans` of the rows of a result's table."""
        start, end = (self.problem.axis.points(table[side], side) for side in ("start", "end"))
        return self._spans(start, end, self._places_of(table.get("piece"), len(table)))

    def edges(self, n_columns: int) -> Floats:
        """Return the edges of so many equal columns across the axis."""
        left, right = self._x(np.array(self.view), np.array([0, len(self.layout.start) - 1]))
        return np.linspace(left, right, n_columns + 1)

    def frame(self, axes: Axes) -> None:
        """Set the limits, and put a band behind every other piece."""
        axes.set_xlim(*self.edges(1))
        bands = list(zip(self.layout.line[1:-1:2], self.layout.lengths[1::2], strict=True))
        if bands:
            transform = axes.get_xaxis_transform()
            axes.broken_barh(bands, (0, 1), transform=transform, color=_BAND, lw=0, zorder=0)

    def hatch_gaps(self, axes: Axes) -> None:
        """Hatch the stretches of the axis that were not tested."""
        left, right = self.edges(1)[:, None]
        _, start, end = intervals.intersect(left, right, intervals.complement(self.data_spans))
        wide = end - start > _NARROWEST_GAP * (right - left)
        if wide.any():
            axes.broken_barh(
                list(zip(start[wide], (end - start)[wide], strict=True)),
                (0, 1),
                transform=axes.get_xaxis_transform(),
                facecolor="white",
                edgecolor="0.7",
                hatch="////",
                linewidth=0,
                label=" not tested",
            )

    def label(self, axes: Axes, share_of_page: float) -> None:
        """Label and tick the axis, which takes this share of a full page's width."""
        names = [str(name) for name in self.layout.names or ()]
        if len(names) > 1:
            text = "chromosome" if self.display.genomic else "piece"
            self._tick_pieces(axes, names, _CHARACTERS * share_of_page)
        elif self.display.is_dated:
            text = "date"
            _tick_dates(axes, share_of_page, self.problem.axis.report(np.zeros(1)).tz)
        else:
            text = "time" if self.problem.has_trials else "time or position"
            if self.unit.name:
                text = f"time ({self.unit.name})"
            if self.display.genomic:
                text = f"position on {names[0]} ({self.unit.name})"
            axes.xaxis.set_major_locator(ticker.MaxNLocator("auto", steps=[1, 2, 5, 10]))
        axes.set_xlabel(text)

    @cached_property
    def _place(self) -> Ints:
        """Return, for each piece of `domain`, the index of the piece of `layout` that holds it."""
        return np.unique(self.domain.origin[1], return_inverse=True)[1]

    def _places_of(self, names: Any, size: int) -> Ints:
        """Return the index in `layout` of each named piece, or 0 if there are no names."""
        if names is None:
            return np.zeros(size, np.int64)
        numbers = {name: number for number, name in enumerate(self.layout.names or ())}
        return np.array([numbers[name] for name in names], np.int64)

    def _spans(self, start: Floats, end: Floats, place: Ints) -> tuple[Ints, Floats, Floats]:
        crosses, layout = (end < start) & self.domain.circular, self.layout
        rows = np.append(np.arange(len(start)), np.flatnonzero(crosses))
        left = np.append(start, layout.start[place[crosses]])
        right = np.append(np.where(crosses, layout.end[place], end), end[crosses])
        return rows, self._x(left, place[rows]), self._x(right, place[rows])

    def _tick_pieces(self, axes: Axes, names: list[str], characters: float) -> None:
        """Label the longest pieces first, and only those whose label touches no other."""
        labels = [name.removeprefix("chr") if self.display.genomic else name for name in names]
        middles = self.layout.line[:-1] + self.layout.lengths / 2
        reach = [(len(label) + 0.4) / 2 * self.layout.length / characters for label in labels]
        shown: list[int] = []
        for piece in np.argsort(-self.layout.lengths, kind="stable"):
            apart = (
                abs(middles[piece] - middles[one]) > reach[piece] + reach[one] for one in shown
            )
            if all(apart) and self.layout.lengths[piece] > reach[piece] / 2:
                shown.append(piece)
        axes.set_xticks(middles[shown], [labels[piece] for piece in shown])
        axes.tick_params(axis="x", length=0, labelsize=8)


class Panel(NamedTuple):
    """One panel that shows the data of a result, above those of its p-values."""

    draw: Callable[[Axes, Line], None]
    # A heat map has a colour bar, and takes no shading.
    is_heat_map: bool = False


class _SpacedLocator(dates.AutoDateLocator):
    """A locator of dates that drops any tick too close to the next.

    Matplotlib restarts its steps in each month, which can put the 29th beside the 1st.
    """

    def __init__(self, share_of_label: float, zone: tzinfo | None) -> None:
        most = max(int(1 / share_of_label), 5)
        super().__init__(zone, minticks=min(most // 2 - 1, 4) or 1, maxticks=most)  # type: ignore[no-untyped-call]
        self._share = share_of_label

    def __call__(self) -> Floats:  # type: ignore[override]
        low, high = self.axis.get_view_interval()  # type: ignore[union-attr]
        kept: list[float] = []
        # From the right, so that the first day of a month stays.
        for tick in super().__call__()[::-1]:  # type: ignore[no-untyped-call]
            if low <= tick <= high and (not kept or kept[-1] - tick >= self._share * (high - low)):
                kept.append(tick)
        return np.array(kept[::-1])


def _tick_dates(axes: Axes, share_of_page: float, zone: tzinfo | None) -> None:
    """Tick an axis of dates so that the labels do not overlap."""
    locator = _SpacedLocator(_SHARE_OF_LABEL / share_of_page, zone)
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, tz=zone))  # type: ignore[no-untyped-call]
