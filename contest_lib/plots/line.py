"""The horizontal axis of a result's figure: the domain's pieces laid end to end."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib import dates, ticker
from matplotlib.axes import Axes

from contest_lib.core.arrays import Floats, Ints
from contest_lib.core.domain import Domain
from contest_lib.inference.axis import TimeAxis
from contest_lib.inference.problem import Problem

_SECONDS = {"second": 1.0, "minute": 60.0, "hour": 3600.0, "day": 86400.0, "year": 31557600.0}
_BASES = {"bp": 1.0, "kb": 1e3, "Mb": 1e6}
# Roughly how many characters of tick labels fit along the axis.
_CHARACTERS = 105
_BAND = "0.94"


@dataclass(frozen=True)
class Line:
    """Maps positions on the data's own scale to the figure's x, and names the units."""

    problem: Problem
    genomic: bool
    time_unit: str | None

    @property
    def domain(self) -> Domain:
        rescaling = self.problem.rescaling
        return rescaling.domain if rescaling else self.problem.recorded.domain

    @property
    def unit(self) -> tuple[str, float]:
        """The name and size of the unit for rates and widths. The name may be empty."""
        if not (self._is_dated or self.genomic):
            return self.time_unit or "", 1.0
        units = _SECONDS if self._is_dated else _BASES
        fitting = [unit for unit in units.items() if unit[1] <= self.domain.length / 5]
        return fitting[-1] if fitting else next(iter(units.items()))

    def x(self, position: Floats, piece: Ints) -> Floats:
        if len(self.domain.start) > 1:
            return self.domain.on_line(position, piece)
        if self._is_dated:
            moments = self.problem.axis.report(position)
            return np.asarray(dates.date2num(moments.to_numpy("datetime64[us]")))  # type: ignore[no-untyped-call]
        return position / self.unit[1]

    def x_of(self, reported: Any, pieces: Any = None) -> Floats:
        """The x of positions as a result's tables give them."""
        position = self.problem.axis.points(reported, "A position")
        if pieces is None:
            return self.x(position, np.zeros(len(position), np.int64))
        numbers = {name: number for number, name in enumerate(self.domain.names or ())}
        return self.x(position, np.array([numbers[name] for name in pieces], np.int64))

    def edges(self, n_columns: int) -> Floats:
        """Equal steps of x across the whole domain."""
        ends = np.array([self.domain.start[0], self.domain.end[-1]])
        left, right = self.x(ends, np.array([0, len(self.domain.start) - 1]))
        return np.linspace(left, right, n_columns + 1)

    def frame(self, axes: Axes) -> None:
        """Set the limits, and put a band behind every other piece."""
        axes.set_xlim(*self.edges(1))
        bands = list(zip(self.domain.line[1:-1:2], self.domain.lengths[1::2], strict=True))
        if bands:
            transform = axes.get_xaxis_transform()
            axes.broken_barh(bands, (0, 1), transform=transform, color=_BAND, lw=0, zorder=0)

    def label(self, axes: Axes, share_of_page: float) -> None:
        names = [str(name) for name in self.domain.names or ()]
        if len(names) > 1:
            text = "chromosome" if self.genomic else "piece"
            self._tick_pieces(axes, names, _CHARACTERS * share_of_page)
        elif self._is_dated:
            text, locator = "date", dates.AutoDateLocator()  # type: ignore[no-untyped-call]
            axes.xaxis.set_major_locator(locator)
            zone = getattr(self.problem.axis.report(np.zeros(1)), "tz", None)
            axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, tz=zone))  # type: ignore[no-untyped-call]
        else:
            text = "time" if self.problem.has_trials else "time or position"
            if self.time_unit:
                text = f"time ({self.time_unit})"
            if self.genomic:
                text = f"position on {names[0]} ({self.unit[0]})"
            axes.xaxis.set_major_locator(ticker.MaxNLocator("auto", steps=[1, 2, 5, 10]))
        axes.set_xlabel(text)

    @property
    def _is_dated(self) -> bool:
        return isinstance(self.problem.axis, TimeAxis)

    def _tick_pieces(self, axes: Axes, names: list[str], characters: float) -> None:
        """Label the longest pieces first, and only those whose label touches no other."""
        labels = [name.removeprefix("chr") if self.genomic else name for name in names]
        middles = self.domain.line[:-1] + self.domain.lengths / 2
        reach = [(len(label) + 0.4) / 2 * self.domain.length / characters for label in labels]
        shown: list[int] = []
        for piece in np.argsort(-self.domain.lengths, kind="stable"):
            apart = (
                abs(middles[piece] - middles[one]) > reach[piece] + reach[one] for one in shown
            )
            if all(apart) and self.domain.lengths[piece] > reach[piece] / 2:
                shown.append(piece)
        axes.set_xticks(middles[shown], [labels[piece] for piece in shown])
        axes.tick_params(axis="x", length=0, labelsize=8)
