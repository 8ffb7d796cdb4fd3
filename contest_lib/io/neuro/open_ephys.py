"""Read the TTL events of an Open Ephys recording in its binary format.

The file of times has both edges of every pulse, on every line. A file of states beside it gives
each edge's line, with a positive sign if the edge rises and a negative one if it falls.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np

from contest_lib.io.ledger import Ledger
from contest_lib.io.options import ReadOptions
from contest_lib.io.source import Source
from contest_lib.io.tables import npy
from contest_lib.io.tables.recording import TIME, Recording
from contest_lib.io.tables.table import numbered_from_one
from contest_lib.messages import listed, warn

_TIMES = (
    *("timestamps.npy", "sample_numbers.npy"),
    *("synchronized_timestamps.npy", "event_timestamps.npy"),
)
# The file was renamed in version 0.6 of the Open Ephys GUI.
_STATES = ("states.npy", "channel_states.npy")
_LINE, _EDGE = "line", "edge"


def matches(source: Source, options: ReadOptions) -> bool:
    """Return whether the file holds the times of TTL edges, with their states beside it."""
    return bool(files(source.path))


def files(path: Path) -> list[Path]:
    """Return the file of times and its file of states, or nothing for any other file."""
    beside = (path.with_name(name) for name in _STATES) if path.name in _TIMES else ()
    states = next(filter(Path.is_file, beside), None)
    return [path, states] if states else []


def read(source: Source, options: ReadOptions) -> Recording:
    """Read the rising edges as events."""
    return _read_edges(source, options.selectors, "where")


def read_trials(source: Source, options: ReadOptions) -> Recording:
    """Read the rising edges as onsets."""
    edges = _read_edges(source, [*options.selectors, *options.onset_where], "onset_where")
    return replace(edges, trials=edges.events, onset=TIME)


def _read_edges(source: Source, selectors: list[str], option: str) -> Recording:
    """Return a row for each rising edge, or for every edge if one of `selectors` chooses them."""
    paths = files(source.path)
    times, states = (np.array(npy.load(path, str(path))) for path in paths)
    if times.ndim != 1 or times.shape != states.shape or states.dtype.kind != "i":
        raise ValueError(
            f"{source.name} has {times.size:,} times, so {paths[1].name} beside it must have as "
            "many signed whole numbers. Copy both from the recording again."
        )
    edges = np.where(states > 0, "rising", "falling").astype(object)
    columns = {TIME: times.astype(np.float64), _LINE: np.abs(states), _EDGE: edges}
    table, ledger = numbered_from_one(source.name, columns), Ledger(source.name, held=len(times))
    asked = table.find_all(selectors)
    if _EDGE not in asked:
        table = table.rows(states > 0)
        ledger.leave_out(len(times) - len(table), "a falling edge")
        warn(
            f"{source.name}: took the {len(table):,} rising edges, going by {paths[1].name}. For "
            f"the others, give `{option}={{{_EDGE!r}: 'falling'}}`."
        )
    if len(lines := sorted(table.distinct(_LINE))) > 1 and _LINE not in asked:
        raise ValueError(
            f"{source.name} has pulses on the lines {listed(lines)}. Choose one, as in "
            f"`{option}={{{_LINE!r}: {lines[0]}}}`, or compare them with `by={_LINE!r}`."
        )
    return Recording(table, ledger, default_time=TIME)
