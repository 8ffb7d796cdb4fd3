"""The formats, in the order in which they are tried. Nothing in a file is ever executed."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from contest_lib.io.genomics import bed, bedgraph, featurecounts, gff, maf, vcf
from contest_lib.io.layouts import columns, files, one_line, rows, stacked
from contest_lib.io.neuro import alf, matlab, nwb, open_ephys, phy, pynapple
from contest_lib.io.options import SAMPLE, ReadOptions
from contest_lib.io.source import Source
from contest_lib.io.tables import npy, parquet, text, xlsx
from contest_lib.io.tables.recording import Recording
from contest_lib.io.tables.sheet import Sheet
from contest_lib.io.tables.text_sheet import read_text_sheet
from contest_lib.io.unsupported import refuse_unsupported

_Reader = Callable[[Source, ReadOptions], Recording]


class Format(NamedTuple):
    matches: Callable[[Source, ReadOptions], bool]
    read: _Reader
    # The options that only some formats have. Given to another format, they are refused.
    options: tuple[str, ...] = ()
    # For a format that keeps its trials apart from its events.
    read_trials: _Reader | None = None
    # For a format whose cells can have any layout.
    read_sheet: Callable[[Source, ReadOptions], Sheet] | None = None


FORMATS = {
    "Phy": Format(phy.matches, phy.read),
    "ALF": Format(alf.matches, alf.read, read_trials=alf.read_trials),
    "NWB": Format(nwb.matches, nwb.read, ("intervals", "variable"), nwb.read_trials),
    "MATLAB": Format(
        matlab.matches, matlab.read, ("variable",), matlab.read_trials, matlab.read_sheet
    ),
    "pynapple": Format(pynapple.matches, pynapple.read, read_trials=pynapple.read_trials),
    "Open Ephys TTL": Format(
        open_ephys.matches, open_ephys.read, read_trials=open_ephys.read_trials
    ),
    "Excel": Format(xlsx.matches, xlsx.read, read_sheet=xlsx.read_sheet),
    "NumPy": Format(npy.matches, npy.read, read_sheet=npy.read_sheet),
    "Parquet": Format(parquet.matches, parquet.read, read_sheet=parquet.read_sheet),
    "VCF": Format(vcf.matches, vcf.read),
    "MAF": Format(maf.matches, maf.read),
    "GFF": Format(gff.matches, gff.read, ("position",)),
    "featureCounts": Format(featurecounts.matches, featurecounts.read),
    "bedGraph": Format(bedgraph.matches, bedgraph.read),
    "BED": Format(bed.matches, bed.read, ("position",)),
    "one line of text": Format(one_line.matches, one_line.read),
    "text": Format(text.matches, text.read, read_sheet=read_text_sheet),
}
_LAYOUTS = {"columns": columns.read, "rows": rows.read, "raster": rows.read}


def files_of(path: Path) -> list[Path]:
    """Return the files that are read when this path is given."""
    if not path.is_dir():
        return open_ephys.files(path) or [path]
    return phy.files(path) or alf.files(path) or files.in_folder(path) or [path]


def read_recording(source: Source, options: ReadOptions) -> Recording:
    """Read a file of any format and layout as a table with a row for each event or bin."""
    # With a file of onsets, `intervals` is about that file.
    own = options.model_copy(update={"intervals": None}) if options.onsets else options
    name, chosen = _format_of(source, own)
    if source.path.is_dir() and name == "text":
        return read_unit_files(files.unit_files(source, options), options, source.on_genome)
    if name == "MATLAB" and len(names := options.variables) > 1:
        each = (options.model_copy(update={"variable": one}) for one in names)
        parts = [read_recording(Source(source.path), one) for one in each]
        return files.join(parts, names, SAMPLE, source.name, options)
    if not options.is_wide:
        recording = chosen.read(source, own)
    elif chosen.read_sheet:
        recording = _LAYOUTS[options.layout or ""](chosen.read_sheet(source, own), own)
        name += f", {options.layout}"
    else:
        raise ValueError(f"`layout` is for tables and matrices, and {source.name} is {name}.")
    if not recording.counts and (names := stacked.count_columns(recording.events, options)):
        one = replace(recording, counts=names[0])
        recording = stacked.stack_counts(recording, names) if len(names) > 1 else one
    recording.ledger.format = name
    recording.ledger.kind = "counts" if recording.counts else "events"
    return recording


def read_unit_files(paths: Sequence[Path], options: ReadOptions, on_genome: bool) -> Recording:
    """Read a file for each unit, and name each unit after its file."""
    parts = [read_recording(Source(path, on_genome), options) for path in paths]
    return files.join_units(paths, parts, options)


def read_onsets(path: str | Path, options: ReadOptions) -> Recording:
    """Read a file that is given for its trials' onsets alone."""
    source = Source(path)
    own = options.for_another_file(
        column=options.onset_column,
        intervals=options.intervals,
        sheet=options.onset_sheet,
        onset_where=options.onset_where,
    )
    name, chosen = _format_of(source, own)
    if chosen.read_trials:
        # A file with several lists of onsets must know whether the caller tells them apart.
        own = own.model_copy(
            update={"by": options.by, "each": options.each, "where": options.where}
        )
    recording = (chosen.read_trials or chosen.read)(source, own)
    recording.ledger.format = name
    if chosen.read_trials:
        return recording
    onset = recording.time or recording.default_time
    return replace(recording, trials=recording.events, onset=onset)


def _format_of(source: Source, options: ReadOptions) -> tuple[str, Format]:
    refuse_unsupported(source)
    name, chosen = next(one for one in FORMATS.items() if one[1].matches(source, options))
    for option in {option for other in FORMATS.values() for option in other.options}:
        if getattr(options, option) and option not in chosen.options and not source.path.is_dir():
            owners = " or ".join(key for key, other in FORMATS.items() if option in other.options)
            raise ValueError(f"`{option}` is for {owners} files, and {source.name} is not one.")
    return name, chosen
