"""Read the inputs of a baseline test: split the data in two, and choose the default windows."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from contest_lib.arguments.axis import Axis
from contest_lib.arguments.counts import events_of_trials
from contest_lib.arguments.gaps import GapsByPiece, read_gaps, without_gaps
from contest_lib.arguments.inputs import Inputs, read_data_on
from contest_lib.arguments.options import Options
from contest_lib.arguments.samples import read_domain
from contest_lib.arguments.windows import given_windows, in_whole_cells, is_auto, long_enough
from contest_lib.data.baseline import Baseline
from contest_lib.data.binned import Binned
from contest_lib.data.domain import Domain
from contest_lib.data.events import Events
from contest_lib.data.observations import Observations
from contest_lib.data.rounding import common_step
from contest_lib.messages import collect, warn

_Data = TypeVar("_Data", bound=Observations)

_N_WIDTHS = 8
_SHARE_OF_A_PIECE = 0.9
# A finer step changes the narrowest window's expected count by under this share.
_COARSE_STEP = 0.005


def read_inputs(samples: Mapping[str, Any], options: Options) -> Inputs:
    """Read one sample over the baseline and the domain, and split it into those two."""
    domain, axis = read_domain(options.domain)
    ends = read_baseline(options.baseline, domain, axis)
    inputs = read_data_on(samples, span(ends, domain), axis, options)
    recorded = inputs.counts_if_rounded(options) or inputs.data
    gaps = read_gaps([] if options.exclude is None else options.exclude, domain, axis)
    data: Events | Binned
    if isinstance(recorded, Events):
        data, baseline = split(recorded, ends, domain, gaps, axis)
        windows = baseline_windows(options.window, data.domain, baseline, axis)
    else:
        data, baseline = split_cells(recorded, ends, domain, gaps, axis)
        windows = cell_windows(options.window, data, axis)
    if isinstance(data, Binned) and inputs.moves_trials(options):
        data, baseline = as_events(data, baseline)
    if len(data.domain.start) > 1:
        if not data.can_hold(windows[-1]).any():
            raise ValueError(
                f"The window ({axis.show_width(windows[-1])}) must be shorter than the longest "
                "stretch that `exclude` leaves of the domain."
            )
        data = data.on_pieces(long_enough(data, windows[0], axis))
    converted = {"baseline": baseline}
    return replace(inputs, data=data, windows=windows, baseline=baseline, converted=converted)


def read_baseline(given: Any, domain: Domain, axis: Axis) -> tuple[float, float]:
    """Return the baseline's start and end, and refuse one that overlaps the domain."""
    if domain.names is not None:
        raise ValueError("With a baseline, the domain must be one interval: give (start, end).")
    if isinstance(given, str) or not hasattr(given, "__len__") or len(given) != 2:
        raise ValueError(f"The baseline must be (start, end), not {given!r}.")
    start, end = (axis.point(point, "Each end of the baseline") for point in given)
    shown = f"The baseline runs from {axis.show(start)} to {axis.show(end)}"
    if start >= end:
        raise ValueError(f"{shown}. Its start must come first.")
    if start < domain.end[0] and end > domain.start[0]:
        raise ValueError(
            f"{shown}, so overlaps the domain ({axis.show(domain.start[0])} to "
            f"{axis.show(domain.end[0])}). Give as the domain only the time to search for a "
            "response, such as baseline (-0.5, 0) and domain (0, 1)."
        )
    return start, end


def span(ends: tuple[float, float], domain: Domain) -> Domain:
    """Return the smallest interval that holds both the baseline and the domain."""
    return Domain(np.minimum(domain.start, ends[0]), np.maximum(domain.end, ends[1]))


def split(
    recorded: Events, ends: tuple[float, float], domain: Domain, gaps: GapsByPiece, axis: Axis
) -> tuple[Events, Baseline]:
    """Split the recorded events into those of the domain and the baseline."""
    step, position = _step(recorded, domain), recorded.position
    # Times that never reach the last end are the starts of their bins, and stand for them.
    if (
        step
        and _on_grid(position[0] - domain.start[0], step)
        and position[-1] < recorded.domain.end[0] - step / 2
    ):
        recorded = replace(recorded, position=position + step / 2)
    events, baseline = _parts(recorded, ends, domain, gaps, axis)
    return events, replace(baseline, step=step or 0)


def split_cells(
    recorded: Binned, ends: tuple[float, float], domain: Domain, gaps: GapsByPiece, axis: Axis
) -> tuple[Binned, Baseline]:
    """Split the counts into the cells that lie wholly in the domain, and in the baseline."""
    for name, (start, end) in {"baseline": ends, "domain": (*domain.start, *domain.end)}.items():
        if not len(recorded.holding(start, end)):
            raise ValueError(
                f"No cell of the counts lies wholly in the {name} ({axis.show(start)} to "
                f"{axis.show(end)}). Widen it to the cells' edges."
            )
    return _parts(recorded, ends, domain, gaps, axis)


def as_events(cells: Binned, baseline: Baseline) -> tuple[Events, Baseline]:
    """Turn trials of counts into events at their cells' middles, so that they can be shifted."""
    assert isinstance(baseline.recorded, Binned)
    assert isinstance(baseline.events, Binned)
    recorded = events_of_trials(baseline.recorded, has_background=False)
    return cells.as_events(), replace(
        baseline, events=baseline.events.as_events(), recorded=recorded
    )


def cell_windows(window: Any, cells: Binned, axis: Axis) -> tuple[float, ...]:
    """Return the given or the automatic widths for counts, in whole cells."""
    domain = cells.domain
    if is_auto(window):
        widths = tuple(_widest(domain, cells.step) / 2.0 ** np.arange(_N_WIDTHS))
    else:
        widths = given_windows(window, domain, axis, may_fill=len(domain.start) == 1)
    return in_whole_cells(widths, cells, axis, window)


def baseline_windows(
    window: Any, domain: Domain, baseline: Baseline, axis: Axis
) -> tuple[float, ...]:
    """Return the given widths, or dyadic ones up to the domain's length, in whole steps."""
    if not is_auto(window):
        return given_windows(window, domain, axis, may_fill=len(domain.start) == 1)
    step = _step(baseline.recorded, domain)
    widths = _widest(domain, step) / 2.0 ** np.arange(_N_WIDTHS)
    if step:
        widths[1:] = np.minimum(np.maximum(np.rint(widths[1:] / step), 1) * step, widths[0])
    return tuple(np.unique(widths).tolist())


def _widest(domain: Domain, step: float | None) -> float:
    """Return the widest automatic window. In one of several pieces it must have room to slide."""
    if len(domain.start) == 1:
        return domain.length
    width = _SHARE_OF_A_PIECE * float(domain.lengths.max())
    return width // step * step if step and step < width else width


def _parts(
    recorded: _Data, ends: tuple[float, float], domain: Domain, gaps: GapsByPiece, axis: Axis
) -> tuple[_Data, Baseline]:
    """Return the domain's data and the baseline, each without the gaps."""
    tested, at_rest = recorded.between(domain.start[0], domain.end[0]), recorded.between(*ends)
    start, end = at_rest.domain.start[0], at_rest.domain.end[0]
    if len(gaps[0][0]):
        # The events that are dropped are reported once, for both parts.
        with collect():
            tested, at_rest = without_gaps(tested, gaps), without_gaps(at_rest, gaps, "baseline")
        recorded = without_gaps(recorded, gaps)
    baseline = Baseline(start, end, at_rest, recorded, axis.show)
    _warn_if_empty(tested, baseline)
    return tested, baseline


def _warn_if_empty(events: Observations, baseline: Baseline) -> None:
    if not baseline.events.total and events.total * baseline.length / events.domain.length > 10:
        warn(
            f"The baseline holds no event, and the domain {events.total:,}. If nothing was "
            "recorded in the baseline, this response is not real: cut the trials so that they "
            "include it.",
            failed_check="the baseline is empty",
        )


def _step(recorded: Observations, domain: Domain) -> float | None:
    """Return the step to which the times were rounded, or None if it is too fine to matter."""
    finest = _COARSE_STEP * domain.length / 2 ** (_N_WIDTHS - 1)
    step = common_step(np.diff(recorded.position), finest)
    return step and float(f"{step:.9g}")


def _on_grid(distance: float, step: float) -> bool:
    return abs(distance / step - round(distance / step)) < 1e-3
