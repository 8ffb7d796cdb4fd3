"""Write the files that a run leaves in its output folder."""

import hashlib
import json
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from contest_lib.analysis.finished import AnalysisResult
from contest_lib.analysis.spec import Analysis
from contest_lib.io.write import write_csv, write_figure, write_json
from contest_lib.version import versions

FORMAT_VERSION = 1
_RECORD = "run.json"
# Besides the bedGraphs, these are all the files that a run can write.
_OUTPUT_NAMES = ["summary.csv", "regions.csv", "process.csv", "latencies.csv", "units.csv"]
_OUTPUT_NAMES += ["summary.bed", "regions.bed", "figure.png", "figure.pdf", "figure.svg"]
_OUTPUT_NAMES += ["expected_series.csv", "pairs.csv"]
# Only some runs write these tables. The columns tell one of them from a user's file of that name.
_TELLING_COLUMNS = {
    "units.csv": {"name", "adjusted_pvalue", "selected", "error"},
    "pairs.csv": {"first", "second", "adjusted_pvalue", "selected", "error"},
    "process.csv": {"start", "end", "statistic", "pvalue"},
    "latencies.csv": {"direction", "onset", "latest"},
    "expected_series.csv": {"start", "end", "observed", "expected"},
}
_PACKAGES = ("numba", "numpy", "pandas", "scipy")


def check_folder(folder: Path, analysis: Analysis) -> None:
    """Refuse, before a long run, a folder that cannot take its files."""
    tables = {"regions.csv", "units.csv" if analysis.each else "process.csv", "regions.bed"}
    tables |= {"summary.csv", "summary.bed", *_figures(analysis)}
    tables |= {"latencies.csv"} if analysis.baseline and not analysis.each else set()
    tables |= {"expected_series.csv"} if analysis.test in ("homogeneity", "baseline") else set()
    tables |= {"pairs.csv"} if analysis.between else set()
    check_writable(folder, (*tables, _RECORD, *_listed(folder)), analysis.inputs)


def check_writable(folder: Path, names: Iterable[str], inputs: Iterable[Path]) -> None:
    """Raise ValueError if these files cannot be written in `folder`, or would replace an input."""
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise ValueError(f"Cannot write to {folder}: {existing} is not a writable folder.")
    at_risk = {(folder / name).resolve() for name in names}
    for path in inputs:
        if path.resolve() in at_risk:
            raise ValueError(f"The output would replace the input {path}. Choose another --out.")


def write_outputs(done: AnalysisResult, folder: Path) -> list[str]:
    """Write the tables, the figure and the record into `folder`, and return the files' names.

    An earlier run's files are replaced only once all the new ones are complete.
    """
    folder.mkdir(parents=True, exist_ok=True)
    try:
        with TemporaryDirectory(prefix=".partial-", dir=folder) as staging:
            names = _write_files(done, Path(staging))
            _move_into_place(names, Path(staging), folder, done.analysis)
    except OSError as error:
        name = Path(error.filename2 or error.filename or "").name
        failed = folder if name.startswith(".partial-") else folder / name
        raise OSError(f"Cannot write {failed}: {error.strerror or error}.") from None
    return names


def _write_files(done: AnalysisResult, folder: Path) -> list[str]:
    """Write every output into an empty folder, and return the files' names."""
    tables, figure = done.tables(), done.figure()
    for name, table in tables.items():
        write_csv(table, folder / name)
    for name in _figures(done.analysis):
        write_figure(figure, folder / name)
    names = [*tables, *_figures(done.analysis), _RECORD]
    if done.analysis.is_genomic:
        names += done.write_tracks(tables, folder)
    write_json(record(done) | {"outputs": names}, folder / _RECORD)
    return names


def _move_into_place(names: list[str], staging: Path, folder: Path, analysis: Analysis) -> None:
    """Replace the earlier run. A folder with a record is always complete, and holds one run."""
    inputs = {path.resolve() for path in analysis.inputs}
    for name in (_RECORD, *_listed(folder), *_unlisted(folder)):
        if (folder / name).resolve() not in inputs:
            (folder / name).unlink(missing_ok=True)
    for name in sorted(names, key=lambda name: name == _RECORD):
        (staging / name).replace(folder / name)


def record(done: AnalysisResult) -> dict[str, Any]:
    """Return the content of `run.json`. Its entry `analysis` repeats the run."""
    facts = done.facts()
    repeatable = done.analysis.model_copy(update={"seed": facts["seed"]})
    return (
        provenance(repeatable)
        | facts
        | {"notes": done.notes, "information": done.reading_notes.information}
        | {"ledger": [ledger.to_dict() for ledger in done.ledgers]}
    )


def provenance(analysis: Analysis) -> dict[str, Any]:
    """Return the versions, the settings and the inputs' checksums of an analysis."""
    return {
        "format_version": FORMAT_VERSION,
        "versions": versions(*_PACKAGES),
        "analysis": analysis.model_dump(mode="json", exclude_defaults=True),
        "sha256": {str(path): _digest(path) for path in analysis.inputs},
    }


def _figures(analysis: Analysis) -> list[str]:
    """Return the names of the figure's files, one for each format."""
    return [f"figure.{suffix}" for suffix in dict.fromkeys(analysis.figure_format)]


def _digest(path: Path) -> str | None:
    """Return a file's SHA-256, or None if it is no regular file."""
    # A pipe cannot be read twice.
    if not path.is_file():
        return None
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _listed(folder: Path) -> list[str]:
    """Return the files that the record of an earlier run in this folder lists as its outputs."""
    try:
        names = json.loads((folder / _RECORD).read_bytes())["outputs"]
    except (OSError, ValueError, KeyError, TypeError):
        return []
    ours = (*_OUTPUT_NAMES, *(path.name for path in folder.glob("*.bedGraph")))
    return [name for name in ours if name in names]


def _unlisted(folder: Path) -> Iterator[str]:
    """Yield the tables of an earlier run by their columns, in case its record is lost."""
    for name, columns in _TELLING_COLUMNS.items():
        if (folder / name).is_file():
            with (folder / name).open(encoding="utf-8", errors="replace") as table:
                if columns <= {*table.readline().rstrip().split(",")}:
                    yield name
