"""Read the inputs of a synchrony test: two trains, the delay, the jitter and the windows."""

import math
from collections.abc import Mapping
from dataclasses import replace
from datetime import timedelta
from typing import Any

import numpy as np

from contest_lib.arguments.axis import Axis
from contest_lib.arguments.design import with_design
from contest_lib.arguments.inputs import Inputs, read_data
from contest_lib.arguments.options import Options
from contest_lib.arguments.windows import given_windows, is_auto, long_enough
from contest_lib.data.domain import Domain
from contest_lib.data.events import Events
from contest_lib.messages import counted, warn
from contest_lib.methods.synchrony.trains import MIN_DELAYS_IN_CELL

_DELAYS_IN_CELL = 10
_NARROWEST_CELLS = 5
_MAX_CELLS = 5_000_000


def read_inputs(samples: Mapping[str, Any], options: Options) -> Inputs:
    """Read the two trains, and convert the delay, the lag and the jitter to the data's units."""
    # Trial i of one neuron goes with trial i of the other, so they are left out together.
    inputs = read_data(samples, options.model_copy(update={"paired": True})).without_gaps(options)
    _check_trains(inputs, list(samples))
    axis, n_trials = inputs.axis, inputs.data.n_trials[0]
    null = options.null if options.null != "auto" else "both" if n_trials > 1 else "jitter"
    if n_trials < 2 and null != "jitter":
        raise ValueError(
            f"`null={null!r}` permutes trials, and there are none to permute. Give a list of "
            "trials for each neuron, or use `null='jitter'`."
        )
    if options.blocks is not None:
        if null == "jitter":
            raise ValueError("Jitter permutes no trials, so has no use for `blocks`. Leave it out.")
        inputs = with_design(inputs, samples, _for_both(options.blocks))
    delay = axis.width(options.delay, "`delay`")
    cell = _DELAYS_IN_CELL * delay
    if options.jitter is not None:
        cell = axis.width(options.jitter, "`jitter`")
    _check_cell(cell, delay, inputs.data.domain, axis)
    windows = _windows(options.window, cell, inputs.data.domain, axis)
    converted = {"delay": delay, "lag": _lag(options.lag, axis), "jitter": cell, "null": null}
    data = inputs.data.on_pieces(long_enough(inputs.data, windows[0], axis))
    return replace(inputs, data=data, windows=windows, converted={**inputs.converted, **converted})


def _check_trains(inputs: Inputs, names: list[str]) -> None:
    """Refuse counts, unequal numbers of trials, and one train that was given twice."""
    events = inputs.data
    if not isinstance(events, Events):
        raise ValueError(
            "Synchrony needs the spikes' own times, and counts in bins do not have them. Give the "
            "times, or for fine bins the start of each spike's bin."
        )
    first, second = events.n_trials
    if first != second or len(set(inputs.as_trials)) > 1:
        raise ValueError(
            f"{names[0]} has {counted(first, 'trial')}, and {names[1]} has {second}. Give both "
            "as lists of the same trials, in the same order, with an empty array for a silent one."
        )
    spikes = np.column_stack([events.position, events.trial % first])
    if len(events) > 2 and np.array_equal(spikes[events.sample == 0], spikes[events.sample == 1]):
        raise ValueError(
            f"{names[0]} and {names[1]} have the very same spikes, so one train was given twice. "
            "Give two different neurons."
        )


def _for_both(blocks: Any) -> list[Any]:
    """Return the trials' labels for each of the two trains, whether given once or for each."""
    labels = list(blocks) if np.iterable(blocks) and not isinstance(blocks, str) else blocks
    is_nested = isinstance(labels, list) and len(labels) == 2
    if not (is_nested and all(isinstance(own, list | np.ndarray) for own in labels)):
        return [labels, labels]
    if list(map(str, labels[0])) != list(map(str, labels[1])):
        raise ValueError("The two neurons share their trials, so give one list as `blocks`.")
    return list(labels)


def _check_cell(cell: float, delay: float, domain: Domain, axis: Axis) -> None:
    """Refuse a jitter that is too short for the delay, or out of scale with the domain."""
    shown = f"The jitter's cell ({axis.show_width(cell)})"
    if cell < MIN_DELAYS_IN_CELL * delay * (1 - 1e-9):
        raise ValueError(
            f"{shown} must be at least {MIN_DELAYS_IN_CELL} times the delay "
            f"({axis.show_width(delay)}), or jitter would keep most coincidences. Raise `jitter`, "
            "or lower `delay`."
        )
    is_long = 2 * cell > domain.lengths.max()
    if is_long or domain.length / cell > _MAX_CELLS:
        raise ValueError(
            f"{shown} is too {'long' if is_long else 'short'} for the domain "
            f"({axis.show_width(domain.length)}). Give `delay` and `jitter` in the spikes' unit."
        )


def _lag(given: Any, axis: Axis) -> float:
    """Return the lag in the data's units. Unlike a width, it may be 0 or negative."""
    if isinstance(given, str) and given.lstrip().startswith("-"):
        return -axis.width(given.lstrip()[1:], "`lag`")
    is_signed = isinstance(given, int | float | np.number | timedelta) or hasattr(given, "units")
    if given is None or (is_signed and given == given * 0):
        return 0.0
    if is_signed and given < given * 0:
        return -axis.width(-given, "`lag`")
    return axis.width(given, "`lag`")


def _windows(window: Any, cell: float, domain: Domain, axis: Axis) -> tuple[float, ...]:
    """Return the windows' widths, each a whole number of cells."""
    most = math.floor(domain.lengths.max() / cell + 1e-9)
    if is_auto(window):
        n_widths = max(math.floor(math.log2(most / _NARROWEST_CELLS)), 1)
        return tuple(min(_NARROWEST_CELLS * 2**k, most - 1) * cell for k in range(n_widths))
    asked = np.array(given_windows(window, domain, axis, may_fill=len(domain.start) == 1))
    fitted = np.clip(np.rint(asked / cell), 1, most) * cell
    is_whole = np.isclose(fitted, asked, rtol=1e-6, atol=0)
    if not is_whole.all():
        warn(
            f"A window is a run of the jitter's cells of {axis.show_width(cell)}, so "
            f"{axis.show_width(asked[~is_whole][0])} was taken as "
            f"{axis.show_width(fitted[~is_whole][0])}."
        )
    return tuple(np.unique(np.where(is_whole, asked, fitted)).tolist())
