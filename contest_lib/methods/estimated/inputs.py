"""Read a request for an estimated null: its cells, windows, trend, seasons and reference period."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from contest_lib.arguments import rounded
from contest_lib.arguments.axis import Axis
from contest_lib.arguments.background import with_exposure
from contest_lib.arguments.counts import MAX_CELLS
from contest_lib.arguments.inputs import Inputs, read_data
from contest_lib.arguments.options import Options
from contest_lib.arguments.windows import (
    dyadic_widths,
    given_windows,
    in_whole_cells,
    is_auto,
    long_enough,
)
from contest_lib.data.binned import Binned
from contest_lib.data.domain import Domain
from contest_lib.data.events import Events
from contest_lib.data.observations import Observations
from contest_lib.messages import inform, warn
from contest_lib.methods.estimated.reference import Reference
from contest_lib.methods.estimated.regression import n_harmonics, n_intervals

# So many disjoint windows must be left for the dispersion, once the mean has taken its part.
_MIN_WINDOWS, _MIN_WINDOWS_IF_AUTO, _WINDOWS_PER_PARAMETER = 8, 20, 0.67
# A trend follows a signal if its knots are fewer windows apart than this: mostly, and in part.
_CLOSEST_KNOTS, _CLOSE_KNOTS = 2, 4
# Two years of 52 weeks must be enough for a season, and so must two with a gap.
_MIN_PERIODS, _MIN_OBSERVED_PERIODS = 1.95, 1.5
_CELLS_PER_WINDOW, _CELLS_PER_SEASON = 20, 24
# Beyond this many cells, a window is given fewer of them, though never under two.
_PLENTY_OF_CELLS = 2**19


def read_as_cells(samples: Mapping[str, Any], options: Options) -> Inputs:
    """Read the samples as counts in cells, with any background as the cells' exposure."""
    inputs = read_data(samples, options)
    data, axis = inputs.data, inputs.axis
    shape, was_rounded = MeanShape.read(options.trend, options.season, axis), False
    if len(samples) == 1 and isinstance(data, Events):
        narrowest = shape.windows(options.window, data, axis)[0]
        if steps := rounded.find_steps(data, narrowest, axis):
            data, was_rounded = rounded.as_counts(data, steps, axis), True
    data = replace(inputs, data=data).without_gaps(options).data
    if options.reference is not None:
        shape = replace(shape, reference=Reference.read(options.reference, data, axis))
    shape.check_periods(data.domain, axis)
    windows, reference = shape.windows(options.window, data, axis), shape.reference
    cells = in_cells(data, windows, shape, axis) if isinstance(data, Events) else data
    if options.background is not None:
        cells = with_exposure(options.background, cells, axis, was_rounded)
    windows = in_whole_cells(windows, cells, axis, options.window)
    if reference:
        cells = reference.split(cells)
        reference.check_room(cells, windows[-1], axis)
    cells = cells.on_pieces(long_enough(cells, windows[0], axis))
    shape.check_windows(cells, windows[-1], axis)
    converted = {"trend": shape.trend, "season": shape.season or None, "reference": reference}
    return replace(
        inputs,
        data=cells,
        windows=windows,
        converted=converted | {"dispersion": "estimated"},
        reference=(reference.start, reference.end) if reference else None,
    )


@dataclass(frozen=True)
class MeanShape:
    """What the fitted mean consists of, and where it is fitted.

    `trend` is the distance between knots, and `season` has the periods in ascending order. Both are
    in the data's units.
    """

    trend: float | None
    season: tuple[float, ...]
    reference: Reference | None = None

    @classmethod
    def read(cls, trend: Any, season: Any, axis: Axis) -> Self:
        """Validate the options `trend` and `season`, as the user gave them."""
        is_list = isinstance(season, Iterable) and not isinstance(season, str)
        given = list(season) if is_list and getattr(season, "ndim", 1) > 0 else [season]
        periods = {axis.width(one, "`season`") for one in given if one is not None}
        return cls(None if trend is None else axis.width(trend, "`trend`"), tuple(sorted(periods)))

    def windows(self, window: Any, data: Observations, axis: Axis) -> tuple[float, ...]:
        """Return the given widths, or for "auto" dyadic ones from the widest that suits the fit."""
        domain = data.domain
        if not is_auto(window):
            return given_windows(window, domain, axis)
        tested = self.reference.rest if self.reference else domain
        widest = min(tested.lengths.max() / 2, (self.trend or np.inf) / _CLOSE_KNOTS)
        while self._spare_windows(domain, widest) < _MIN_WINDOWS_IF_AUTO:
            widest /= 2
        return dyadic_widths(data.total, domain.length, float(domain.lengths.max()), widest=widest)

    def check_windows(self, cells: Binned, widest: float, axis: Axis) -> None:
        """Refuse what cannot be estimated from these cells, for windows up to this width."""
        if self.season and self.season[0] < 1.99 * cells.step:
            raise ValueError(
                f"A `season` of {axis.show_width(self.season[0])} cannot be seen in counts that "
                f"are {axis.show_width(cells.step)} apart. Leave it out."
            )
        # A trend that is fitted to a reference period never sees the signal.
        if self.trend and not self.reference and self.trend < _CLOSE_KNOTS * widest * (1 - 1e-9):
            found = (
                f"A `trend` with knots {axis.show_width(self.trend)} apart can follow a signal as "
                f"wide as the window ({axis.show_width(widest)}), and hide it. Give a `trend` of "
                f"at least {axis.show_width(_CLOSE_KNOTS * widest)}, or narrow the window."
            )
            if self.trend < _CLOSEST_KNOTS * widest:
                raise ValueError(found)
            warn(found)
        if (spare := self._spare_windows(cells.domain, widest)) < _MIN_WINDOWS:
            n_windows = self._fitted(cells.domain).length / widest
            whole = "`reference` period" if self.reference else "domain"
            longer = "lengthen that period" if self.reference else "test a longer series"
            simpler = " simplify the `trend` and `season`," if self.trend or self.season else ""
            raise ValueError(
                f"Too few windows to estimate the null: the {whole} holds {int(n_windows)} "
                f"disjoint windows of {axis.show_width(widest)}, and it takes "
                f"{np.ceil(n_windows - spare + _MIN_WINDOWS):.0f}. Narrow the window,{simpler} or "
                f"{longer}."
            )

    def check_periods(self, domain: Domain, axis: Axis) -> None:
        """Refuse a season of which the fit would see too few periods."""
        if not self.season:
            return
        period, observed, reference = self.season[-1], self._fitted(domain).length, self.reference
        span = reference.end - reference.start if reference else domain.origin[0].length
        if span < _MIN_PERIODS * period or observed < _MIN_OBSERVED_PERIODS * period:
            covers = "the `reference` period covers" if reference else "the data cover"
            longer = "Lengthen that period" if reference else "Test a longer series"
            raise ValueError(
                f"Too few periods to estimate a `season` of {axis.show_width(period)}: {covers} "
                f"{np.floor(10 * observed / period) / 10:g}, and it takes 2 to tell a season from "
                f"a signal. {longer}, or give a known season as the `background`."
            )

    def _fitted(self, domain: Domain) -> Domain:
        """Return the part of the domain that the null is fitted to."""
        return self.reference.domain if self.reference else domain

    def _spare_windows(self, domain: Domain, width: float) -> float:
        """Return the number of disjoint windows in the fit, less those that the mean uses up."""
        length, n_parameters = self._fitted(domain).length, 1.0
        if self.trend and self.reference:
            n_parameters = self.reference.n_parts(self.trend) + 1
        elif self.trend:
            n_parameters = (n_intervals(domain.origin[0].lengths, self.trend) + 3).sum()
        for period in self.season:
            # A harmonic that is shorter than the window cancels within it.
            n_parameters += 2 * min(n_harmonics(length, period), period // width)
        return float(length / width - _WINDOWS_PER_PARAMETER * n_parameters)


def in_cells(events: Events, windows: Sequence[float], shape: MeanShape, axis: Axis) -> Binned:
    """Return the events, counted in cells that are much narrower than any window or season."""
    domain, step = events.domain, _cell_width(events, windows, shape)
    if (n_counts := domain.length / step * len(events.sample_of_trial)) > MAX_CELLS:
        raise ValueError(
            f"An estimated null needs the events in cells, and that makes {n_counts:,.0f} counts. "
            f"The limit is {MAX_CELLS:,}. Widen the window, or test part of the domain."
        )
    whole, origin = domain.origin
    edges, cell, n_before = [], np.empty(len(events), np.int64), 0
    for piece, (start, end) in enumerate(zip(domain.start, domain.end, strict=True)):
        # The cells go on across a gap, so those at the ends of a piece may be shorter.
        zero, rows = whole.start[origin[piece]], slice(*events.offsets[piece : piece + 2])
        first, stop = np.ceil((np.array([start, end]) - zero) / step + [1e-6, -1e-6])
        inner = zero + step * np.arange(first, stop)
        edges.append(np.r_[start, inner, end])
        # Rounding must not decide the cell of an event that lies on an edge.
        cell[rows] = n_before + np.searchsorted(inner, events.position[rows] + 1e-6 * step)
        n_before += len(inner) + 1
    n_trials = len(events.sample_of_trial)
    table = events.count_by(cell * n_trials + events.trial, n_before * n_trials)
    inform(f"To estimate the null, the events were counted in cells of {axis.show_width(step)}.")
    return Binned.of(domain, edges, table.reshape(-1, n_trials), events.sample_of_trial)


def _cell_width(events: Events, windows: Sequence[float], shape: MeanShape) -> float:
    """Return a width that divides the narrowest window, and the others as nearly as it can."""
    narrowest, n_trials = windows[0], len(events.sample_of_trial)
    for_season = np.ceil(_CELLS_PER_SEASON * narrowest / min(shape.season, default=np.inf))
    afforded = _PLENTY_OF_CELLS * narrowest // (events.domain.length * n_trials)
    wanted = max(np.clip(afforded, 2, _CELLS_PER_WINDOW), for_season)
    choices = np.arange(wanted, 1.5 * wanted)
    sizes = np.outer(choices, windows) / narrowest
    misfit = np.abs(np.rint(sizes) / sizes - 1).max(axis=1)
    return float(narrowest / choices[np.argmax(misfit <= misfit.min() + 1e-9)])
