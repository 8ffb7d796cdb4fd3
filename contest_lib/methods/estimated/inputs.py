"""A request for an estimated null: its trend, seasons and windows, and its cells."""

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
from contest_lib.methods.estimated.mean_model import n_harmonics, n_intervals

# The disjoint windows that must be left for the dispersion, once the mean has taken its part.
_MIN_WINDOWS, _MIN_WINDOWS_IF_AUTO, _WINDOWS_PER_PARAMETER = 8, 20, 0.67
# The knots' distance, in windows, below which the trend follows a signal: mostly, and in part.
_CLOSEST_KNOTS, _CLOSE_KNOTS = 2, 4
# Two years of 52 weeks must pass, and so must two with a gap.
_MIN_PERIODS, _MIN_OBSERVED_PERIODS = 1.95, 1.5
_CELLS_PER_WINDOW, _CELLS_PER_SEASON = 20, 24
# Beyond this many cells, a window is given fewer of them, though never under two.
_PLENTY_OF_CELLS = 2**19


@dataclass(frozen=True)
class MeanShape:
    """The distance between the trend's knots, and the seasons' periods, in the data's units."""

    trend: float | None
    season: tuple[float, ...]

    @classmethod
    def read(cls, trend: Any, season: Any, axis: Axis) -> Self:
        is_list = isinstance(season, Iterable) and not isinstance(season, str)
        given = list(season) if is_list and getattr(season, "ndim", 1) > 0 else [season]
        periods = {axis.width(one, "`season`") for one in given if one is not None}
        return cls(None if trend is None else axis.width(trend, "`trend`"), tuple(sorted(periods)))

    def windows(self, window: Any, data: Observations, axis: Axis) -> tuple[float, ...]:
        """The widths as given. For "auto", dyadic widths from the widest that suits the fit."""
        domain = data.domain
        if not is_auto(window):
            return given_windows(window, domain, axis)
        widest = min(domain.lengths.max() / 2, (self.trend or np.inf) / _CLOSE_KNOTS)
        while self._spare_windows(data, widest) < _MIN_WINDOWS_IF_AUTO:
            widest /= 2
        return dyadic_widths(data.total, domain.length, float(domain.lengths.max()), widest=widest)

    def check_windows(self, cells: Binned, widest: float, axis: Axis) -> None:
        """Refuse what cannot be estimated from these cells, for windows up to this width."""
        if self.season and self.season[0] < 1.99 * cells.step:
            raise ValueError(
                f"A `season` of {axis.show_width(self.season[0])} cannot be seen in counts that "
                f"are {axis.show_width(cells.step)} apart. Leave it out."
            )
        if self.trend and self.trend < _CLOSE_KNOTS * widest * (1 - 1e-9):
            found = (
                f"A `trend` with knots {axis.show_width(self.trend)} apart can follow a signal as "
                f"wide as the window ({axis.show_width(widest)}), and hide it. Give a `trend` of "
                f"at least {axis.show_width(_CLOSE_KNOTS * widest)}, or narrow the window."
            )
            if self.trend < _CLOSEST_KNOTS * widest:
                raise ValueError(found)
            warn(found)
        if (spare := self._spare_windows(cells, widest)) < _MIN_WINDOWS:
            held = cells.domain.length / widest
            simpler = " simplify the `trend` and `season`," if self.trend or self.season else ""
            raise ValueError(
                f"Too few windows to estimate the null: the domain holds {int(held)} disjoint "
                f"windows of {axis.show_width(widest)}, and it takes "
                f"{np.ceil(held - spare + _MIN_WINDOWS):.0f}. Narrow the window,{simpler} or test "
                "a longer series."
            )

    def check_periods(self, domain: Domain, axis: Axis) -> None:
        if not self.season:
            return
        period, whole = self.season[-1], domain.origin[0]
        if whole.length < _MIN_PERIODS * period or domain.length < _MIN_OBSERVED_PERIODS * period:
            raise ValueError(
                f"Too few periods to estimate a `season` of {axis.show_width(period)}: the data "
                f"cover {domain.length / period:.2g}, and it takes 2 to tell a season from a "
                "signal. Test a longer series, or give a known season as the `background`."
            )

    def _spare_windows(self, data: Observations, width: float) -> float:
        """The number of disjoint windows, less those that the mean's parameters use up."""
        whole, length = data.domain.origin[0], data.domain.length
        n_parameters = 1.0
        if self.trend:
            n_parameters = (n_intervals(whole.lengths, self.trend) + 3).sum()
        for period in self.season:
            # A harmonic that is shorter than the window cancels within it.
            n_parameters += 2 * min(n_harmonics(length, period), period // width)
        return float(length / width - _WINDOWS_PER_PARAMETER * n_parameters)


def in_cells(events: Events, windows: Sequence[float], shape: MeanShape, axis: Axis) -> Binned:
    """The events, counted in cells that are much narrower than any window or season."""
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
    """A whole part of the narrowest window, and as nearly as possible of the others."""
    narrowest, n_trials = windows[0], len(events.sample_of_trial)
    for_season = np.ceil(_CELLS_PER_SEASON * narrowest / min(shape.season, default=np.inf))
    afforded = _PLENTY_OF_CELLS * narrowest // (events.domain.length * n_trials)
    wanted = max(np.clip(afforded, 2, _CELLS_PER_WINDOW), for_season)
    choices = np.arange(wanted, 1.5 * wanted)
    sizes = np.outer(choices, windows) / narrowest
    misfit = np.abs(np.rint(sizes) / sizes - 1).max(axis=1)
    return float(narrowest / choices[np.argmax(misfit <= misfit.min() + 1e-9)])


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
    shape.check_periods(data.domain, axis)
    windows = shape.windows(options.window, data, axis)
    cells = in_cells(data, windows, shape, axis) if isinstance(data, Events) else data
    if options.background is not None:
        cells = with_exposure(options.background, cells, axis, was_rounded)
    windows = in_whole_cells(windows, cells, axis, options.window)
    cells = cells.on_pieces(long_enough(cells, windows[0], axis))
    shape.check_windows(cells, windows[-1], axis)
    converted = {"dispersion": "estimated", "trend": shape.trend, "season": shape.season or None}
    return replace(inputs, data=cells, windows=windows, converted=converted)
