"""Choose and check the window widths of a test, and find the pieces that can hold them."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from contest_lib.arguments.axis import Axis
from contest_lib.data.arrays import Bools
from contest_lib.data.binned import Binned
from contest_lib.data.domain import Domain
from contest_lib.data.observations import Observations
from contest_lib.messages import listed, warn

_MIN_EVENTS_IN_WINDOW = 3
# A genome is some twenty pieces, and its features are thousands of times shorter than one.
_MAX_WIDTHS, _MAX_WIDTHS_ON_PIECES = 8, 16
# Break points are merged within a tolerance, which must stay negligible beside the window.
_TOLERANCES_PER_WINDOW = 1000


def dyadic_widths(
    n_events: float,
    length: float,
    longest_piece: float,
    from_whole: bool = False,
    widest: float = np.inf,
) -> tuple[float, ...]:
    """Return the automatic widths, narrowest first.

    They halve from a quarter of the domain, or with `from_whole` from all of it, while a window
    still expects three events.
    """
    whole = from_whole and longest_piece == length
    widths = [min(length if whole else min(length / 4, longest_piece / 2), widest)]
    most = _MAX_WIDTHS_ON_PIECES if longest_piece < length else _MAX_WIDTHS
    while len(widths) < most and n_events * widths[-1] / 2 / length >= _MIN_EVENTS_IN_WINDOW:
        widths.append(widths[-1] / 2)
    return tuple(reversed(widths))


def is_auto(window: Any) -> bool:
    """Return whether the option `window` asks for automatic widths."""
    return isinstance(window, str) and window == "auto"


def read_windows(
    window: Any, domain: Domain, n_events: int, axis: Axis, from_whole: bool = False
) -> tuple[float, ...]:
    """Return the given or the automatic widths, in the data's units and narrowest first."""
    if is_auto(window):
        return dyadic_widths(n_events, domain.length, float(domain.lengths.max()), from_whole)
    return given_windows(window, domain, axis)


def given_windows(
    window: Any, domain: Domain, axis: Axis, may_fill: bool = False
) -> tuple[float, ...]:
    """Check and sort the widths that a user gave. With `may_fill`, one may equal the domain."""
    longest = float(domain.lengths.max())
    several = isinstance(window, Iterable) and not isinstance(window, str)
    given = list(window) if several and getattr(window, "ndim", 1) > 0 else [window]
    if not given:
        raise ValueError("`window` is an empty list. Give a width, several widths, or 'auto'.")
    widths = tuple(sorted({axis.width(width, "`window`") for width in given}))
    slack = 2 * domain.tolerance(widths[-1])
    if may_fill and abs(widths[-1] - longest) <= slack:
        widths = (*widths[:-1], longest)
    elif widths[-1] >= longest - slack:
        whole = "domain" if len(domain.start) == 1 else "domain's longest piece"
        raise ValueError(
            f"The window ({axis.show_width(widths[-1])}) must be shorter than the {whole} "
            f"({axis.show_width(longest)}). Check that both are in the same units."
        )
    if widths[0] < _TOLERANCES_PER_WINDOW * domain.tolerance(0):
        raise ValueError(
            f"The window ({axis.show_width(widths[0])}) is lost in the rounding of numbers as "
            "large as the domain's ends. Subtract the start from every time, or widen the window."
        )
    return widths


def widths_for(
    window: Any, events: Observations, axis: Axis, from_whole: bool
) -> tuple[float, ...]:
    """Return the widths for these data. For counts, they are whole numbers of cells."""
    widths = read_windows(window, events.domain, events.total, axis, from_whole)
    return in_whole_cells(widths, events, axis, window) if isinstance(events, Binned) else widths


def in_whole_cells(
    widths: tuple[float, ...], cells: Binned, axis: Axis, window: Any
) -> tuple[float, ...]:
    """Round the widths to multiples of the cell, with a warning unless `window` is "auto".

    Where cells differ in length, as months do, each window is fitted to them later, by itself.
    """
    step, asked, longest = cells.step, np.array(widths), cells.domain.lengths.max()
    fitted = np.maximum(asked, (cells.right - cells.left).min())
    if cells.is_even:
        fitted = np.maximum(np.floor(asked / step + 0.5), 1) * step
    fitted = np.where(np.isclose(fitted, asked, rtol=1e-6, atol=0), asked, fitted)
    fitted = np.minimum(fitted, longest)
    moved = np.flatnonzero(fitted != asked)
    if moved.size and not is_auto(window):
        warn(
            f"A window is a run of whole steps of {axis.show_width(step)}, so "
            f"{axis.show_width(asked[moved[0]])} was taken as {axis.show_width(fitted[moved[0]])}."
        )
    return tuple(np.unique(fitted).tolist())


def long_enough(events: Observations, window: float, axis: Axis) -> Bools:
    """Return whether each piece can hold the window, and warn of those that cannot."""
    domain, kept = events.domain, events.can_hold(window)
    if not kept.all():
        which = f"{np.count_nonzero(~kept)} of {len(kept)} pieces"
        if domain.names:
            short = [name for name, long in zip(domain.names, kept, strict=True) if not long]
            parts = "parts of " * (len(set(domain.names)) < len(kept))
            which = f"{parts}{listed(list(dict.fromkeys(short)))} ({which})"
        warn(
            f"Left out, with their events, as no longer than the window "
            f"({axis.show_width(window)}): {which}."
        )
    return kept
