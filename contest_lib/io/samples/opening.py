"""Read a file of events and its onsets, and refuse structure that the options leave unexplained."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from contest_lib.io.formats import read_onsets, read_recording, read_unit_files
from contest_lib.io.layouts.recognise import other_layout
from contest_lib.io.ledger import Ledger
from contest_lib.io.neuro.units import unchosen_units
from contest_lib.io.options import SAMPLE, ReadOptions
from contest_lib.io.source import Source
from contest_lib.io.tables.recording import COUNT, TIME, UNIT, Recording, union

# A recording is one file or folder, or a list with a file for each unit.
Paths = str | Path | Sequence[Path]


def open_recording(
    paths: Paths, options: ReadOptions, on_genome: bool
) -> tuple[Recording, Ledger, ReadOptions]:
    """Return the recording, the ledger of its onsets, and the options that the file implies."""
    if isinstance(paths, str | Path):
        options = _with_onsets_in_a_column(Path(paths), options)
        recording = read_recording(Source(paths, on_genome), options)
    else:
        recording = read_unit_files(paths, options, on_genome)
    events, ledger = recording.events, recording.ledger
    are_counts = recording.counts == COUNT and not options.is_wide
    if SAMPLE in recording.labels and (are_counts or len(options.variables) > 1):
        if options.by is None and SAMPLE not in events.find_all(options.each_columns):
            options = options.model_copy(update={"by": SAMPLE})
        elif SAMPLE not in events.find_all(options.group_columns):
            what = "column in `counts`" if are_counts else "`variable`"
            raise ValueError(f"Each {what} is a sample already, so leave out `by`.")
    if not (options.layout or recording.time or recording.counts or on_genome):
        ledger.note_unexplained(other_layout(events, options.column is not None))
    asked = events.find_all([*options.selectors, options.trial_column or ""])
    if recording.has_units and not _tell_units_apart(recording, asked):
        ledger.note_unexplained(unchosen_units(events.source, events.distinct(UNIT)))
    ledger.check(int(recording.n_values.sum()))
    onsets = Ledger(events.source, ledger.format, "onsets")
    is_own = isinstance(paths, str | Path) and _is_same(options.onsets, Path(paths))
    if is_own and options.is_wide and options.onset_where and not options.onset_sheet:
        recording = replace(recording, trials=events.rows(recording.n_values > 0), onset=TIME)
    elif options.onsets:
        other = read_onsets(options.onsets, options)
        onsets = Ledger(other.ledger.source, other.ledger.format, "onsets")
        onsets.left_out = dict(other.ledger.left_out)
        recording = replace(
            recording,
            trials=other.trials,
            onset=other.onset,
            usual_onset=other.usual_onset,
            unobserved=union(recording.unobserved, other.unobserved),
        )
    elif recording.trials is None and (options.onset_column or options.onset_where):
        raise ValueError(
            f"{events.source} has no table of trials. Give a table of onsets with `onsets`, "
            "which may be the same file."
        )
    onsets.held = 0 if recording.trials is None else len(recording.trials)
    onsets.held += sum(onsets.left_out.values())
    return recording, onsets, options


def _tell_units_apart(recording: Recording, columns: list[str]) -> bool:
    """Return whether there is a single unit, or one of `columns` describes whole units."""
    cells = recording.events.cells
    if UNIT in columns or cells[UNIT].nunique() < 2:
        return True
    by_unit = cells.groupby(UNIT, observed=True)
    return any(by_unit[column].nunique().max() == 1 for column in columns)


def _is_same(first: Path | None, second: Path) -> bool:
    return first is not None and first.resolve() == second.resolve()


def _with_onsets_in_a_column(path: Path, options: ReadOptions) -> ReadOptions:
    """Return options that take the onsets from one column, where each column is a unit."""
    name, is_own = options.onset_column, options.onsets is None or _is_same(options.onsets, path)
    # A workbook or a .mat file may hold another table for the onsets.
    is_other = options.onset_sheet or (options.onsets and path.suffix.lower() == ".mat")
    if options.layout != "columns" or not is_own or is_other:
        return options
    if name is None and not options.onset_where:
        if options.onsets:
            raise ValueError(f"Name the column of {path} that has the onsets with `onset_column`.")
        return options
    onset_where = options.onset_where | ({UNIT: [name]} if name else {})
    others = [f"!={one}" for one in onset_where.get(UNIT, [])]
    where = options.where
    if UNIT in [*options.where, *options.group_columns]:
        where = where | {UNIT: [*where.get(UNIT, []), *others]}
    changes = {"onsets": path, "onset_column": None, "onset_where": onset_where, "where": where}
    return options.model_copy(update=changes)
