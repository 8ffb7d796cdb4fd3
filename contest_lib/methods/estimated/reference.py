"""A reference period: the null is fitted to it alone, and the rest of the domain is tested."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from contest_lib.arguments.axis import Axis
from contest_lib.data.arrays import Bools
from contest_lib.data.binned import Binned
from contest_lib.data.domain import Domain
from contest_lib.data.observations import Observations
from contest_lib.methods.estimated.regression import Trend

# A period that is this much shorter than a whole number of parts, as 104 weeks are, still has them.
_SLACK_OF_PARTS = 0.05


@dataclass(frozen=True, eq=False)
class Reference:
    """The reference period, and what it leaves to test.

    Attributes
    ----------
    start, end
        Its ends, on the axis of the test. A cell belongs to it if its centre does.
    domain, rest
        The observed parts of the period, and those of the rest of the domain.
    shown
        The period as text, in the user's units.
    """

    start: float
    end: float
    domain: Domain
    rest: Domain
    shown: str

    @classmethod
    def read(cls, given: Any, data: Observations, axis: Axis) -> Self:
        """Validate the option `reference`. It may overhang the domain by one cell of counts."""
        domain, whole = data.domain, data.domain.origin[0]
        if len(whole.start) > 1 or whole.circular:
            raise ValueError(
                "A `reference` period needs a domain that is one interval, and not a circle or a "
                "genome. Leave it out."
            )
        if isinstance(given, str) or not hasattr(given, "__len__") or len(given) != 2:
            raise ValueError(f"`reference` must be a start and an end, not {given!r}.")
        start, end = (axis.point(one, "Each end of `reference`") for one in given)
        asked = f"The `reference` period ({axis.show(start)} to {axis.show(end)})"
        if start >= end:
            raise ValueError(f"{asked} must start before it ends.")
        low, high = float(whole.start[0]), float(whole.end[0])
        slack = whole.tolerance(end - start) + (data.step if isinstance(data, Binned) else 0)
        if start < low - slack or end > high + slack:
            raise ValueError(
                f"{asked} reaches outside the data ({axis.show(low)} to {axis.show(high)}). The "
                "domain must hold both that period and the stretch to test."
            )
        start, end = max(start, low), min(end, high)
        inside = _without(domain, [-np.inf, end], [start, np.inf])
        rest = _without(domain, [start], [end])
        if not inside.length:
            raise ValueError(f"{asked} holds no observed time. Choose another.")
        if not rest.length:
            raise ValueError(f"{asked} leaves nothing to test. End it before the data do.")
        return cls(start, end, inside, rest, f"{axis.show(start)} to {axis.show(end)}")

    def holds(self, cells: Binned) -> Bools:
        """Return whether each cell belongs to the period."""
        middle = (cells.left + cells.right) / 2
        return (self.start <= middle) & (middle < self.end)

    def split(self, cells: Binned) -> Binned:
        """Return the cells with their domain cut at the period's ends, so no window crosses one."""
        domain, piece, inside = cells.domain, cells.piece[:: cells.rows_per_cell], self.holds(cells)
        begins = np.append(True, (np.diff(piece) > 0) | (inside[1:] != inside[:-1]))
        start, end = cells.left[begins], cells.right[np.append(begins[1:], True)]
        names = domain.names and domain.names[:1] * len(start)
        parts = Domain(start, end, names, cut_from=(domain.origin[0], 0 * piece[begins]))
        own = np.repeat(np.cumsum(begins) - 1, cells.rows_per_cell)
        return cells.take(np.arange(cells.n_rows), own, parts)

    def check_room(self, cells: Binned, widest: float, axis: Axis) -> None:
        """Refuse a window that fits nowhere in the period, or nowhere in the rest of `cells`."""
        is_inside, fits = self.holds(cells)[cells.cell_offsets[:-1]], cells.can_hold(widest)
        for where, pieces in (("outside", ~is_inside), ("within", is_inside)):
            if not fits[pieces].any():
                raise ValueError(
                    f"No window of {axis.show_width(widest)} fits {where} the `reference` period "
                    f"({self.shown}). Narrow the window, or change that period."
                )

    def n_parts(self, spacing: float) -> int:
        """Return how many straight parts the trend has, if none is shorter than `spacing`."""
        return max(int((self.end - self.start) / spacing + _SLACK_OF_PARTS), 1)

    def trend(self, cells: Binned, n_parts: int) -> Trend:
        """Return a trend with so many straight parts in the period. The outer ones continue."""
        return Trend.broken_line((cells.left + cells.right) / 2, self.start, self.end, n_parts)


def _without(domain: Domain, starts: list[float], ends: list[float]) -> Domain:
    """Return the domain with these intervals cut out of every piece."""
    return domain.without([(np.array(starts), np.array(ends))] * len(domain.start))
