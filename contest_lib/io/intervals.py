"""Read files of stretches to exclude."""

from pathlib import Path

import pandas as pd

from contest_lib.io.formats import read_recording
from contest_lib.io.genomics import bed
from contest_lib.io.options import ReadOptions
from contest_lib.io.source import Source
from contest_lib.io.tables.columns import in_local_days, read_times
from contest_lib.io.tables.values import refuse_first
from contest_lib.messages import listed

_STARTS = ("start", "start_time", "start_date", "from")
_ENDS = ("end", "stop", "end_time", "stop_time", "end_date", "to")


def read_exclusions(
    path: Path, options: ReadOptions, as_dates: bool, on_genome: bool, local_days: bool = False
) -> pd.DataFrame:
    """Read the stretches to exclude, as a table of `start` and `end`, and on a genome of `piece`.

    `as_dates` says that the events are dates, and `local_days` that those are days of a local
    calendar, so that midnights with a time zone are read as such days too.
    """
    source = Source(path)
    if on_genome or source.suffix in bed.SUFFIXES:
        stretches = bed.read_intervals(source, options.encoding)
        return stretches if on_genome else of_one_piece(stretches, source.name)
    table = read_recording(source, options.for_another_file()).events
    table = in_local_days(table) if local_days else table
    if not len(table):
        return pd.DataFrame({"start": [], "end": []})
    columns = [table.first_of(names) or "" for names in (_STARTS, _ENDS)]
    if not all(columns):
        columns = list(filter(table.holds_values, table.columns))
    if len(columns) != 2:
        raise ValueError(
            f"{source.name} has the columns {listed(table.columns)}. "
            "Give the stretches to exclude in two, named start and end."
        )
    for column in columns:
        if (empty := table.missing(column)).any():
            refuse_first(table.cells[column][empty], source.name, "leaves a stretch open")
    start, end = (read_times(table, column, as_dates) for column in columns)
    if {start.dtype.kind, end.dtype.kind} != {"M" if as_dates else "f"}:
        raise ValueError(f"Give {source.name} and the events both as dates, or both as numbers.")
    if (faulty := end <= start).any():
        hint = "A stretch stops short of its end: to exclude one day, end it on the next."
        refuse_first(table.cells[columns[1]][faulty], source.name, "is not after its start", hint)
    return pd.DataFrame({"start": start, "end": end})


def of_one_piece(steps: pd.DataFrame, source: str) -> pd.DataFrame:
    """Return a table of steps without its column `piece`, which must hold a single name."""
    if steps["piece"].nunique() > 1:
        raise ValueError(
            f"{source} covers {listed(steps['piece'].unique())}, but the events have one "
            "domain. Keep the lines of one name."
        )
    return steps.drop(columns="piece")
