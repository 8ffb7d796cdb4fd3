"""The files that a run leaves in its output folder."""

import hashlib
import json
import os
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

from contest_lib.analysis.load import without_zone
from contest_lib.analysis.run import Run
from contest_lib.analysis.spec import Analysis
from contest_lib.analysis.tracks import write_bed, write_bedgraphs
from contest_lib.io.write import write_csv, write_figure, write_json

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT_VERSION = 1
_RECORD = "run.json"
_ALWAYS_WRITTEN = ("regions.csv", "process.csv", "figure.png", _RECORD)
_PACKAGES = ("contest", "numba", "numpy", "pandas", "scipy")


def check_folder(folder: Path, analysis: Analysis) -> None:
    """Refuse, before a long run, a folder that cannot take its files."""
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise ValueError(f"Cannot write to {folder}: {existing} is not a writable folder.")
    at_risk = {
        (folder / name).resolve() for name in (*_ALWAYS_WRITTEN, "regions.bed", *_listed(folder))
    }
    for path in analysis.inputs:
        if path.resolve() in at_risk:
            raise ValueError(f"The output would replace the input {path}. Choose another --out.")


def write_outputs(run: Run, folder: Path) -> list[str]:
    """Write the tables, the figure and, last, the record. Returns the files' names."""
    earlier = _listed(folder)
    regions, process = run.regions(), run.result.to_frame()
    figure = draw_runs({"": run})
    # A folder with a record is complete, and holds one run only.
    for name in (_RECORD, *earlier):
        (folder / name).unlink(missing_ok=True)
    write_csv(regions, folder / "regions.csv")
    write_csv(process, folder / "process.csv")
    write_figure(figure, folder / "figure.png")
    names = list(_ALWAYS_WRITTEN)
    if run.analysis.is_genomic:
        write_bed(regions, folder / "regions.bed")
        names += ["regions.bed", *write_bedgraphs(process, run.result.procedures, folder)]
    write_json(record(run) | {"outputs": names}, folder / _RECORD)
    return names


def draw_runs(runs: Mapping[str, Run]) -> "Figure":
    """The runs side by side, each under its heading."""
    from contest_lib.plots.result import Column, draw_columns

    columns = [
        Column(
            run.result._findings,
            run.analysis.alpha,
            heading=heading,
            kind=run.analysis.kind,
            time_unit=run.analysis.time_unit,
            genomic=run.analysis.is_genomic,
            mark=run.analysis.mark and without_zone(run.analysis.mark),
            mark_label=run.analysis.mark_label,
        )
        for heading, run in runs.items()
    ]
    return draw_columns(columns, next(iter(runs.values())).analysis.title)


def record(run: Run) -> dict[str, Any]:
    """What was run, on which bytes, and what it promises. Its `analysis` repeats the run."""
    result = run.result
    repeatable = run.analysis.model_copy(update={"seed": result.seed})
    return provenance(repeatable) | {
        "test": result.test,
        "samples": list(result.names),
        "windows": [one if isinstance(one, float) else one.isoformat() for one in result.windows],
        "statistic": result.statistic,
        "alternative": result.alternative,
        "resample": result.resample,
        "alpha": result.alpha,
        "seed": result.seed,
        "n_resamples": result.n_resamples,
        "guarantees": {name: result.guarantee(name) for name in result.procedures},
        "attainable": {name: float(least) for name, least in result.attainable.items()},
        "notes": run.notes,
    }


def provenance(analysis: Analysis) -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        "versions": {package: version(package) for package in _PACKAGES},
        "analysis": analysis.model_dump(mode="json", exclude_defaults=True),
        "sha256": {str(path): _digest(path) for path in analysis.inputs},
    }


def _digest(path: Path) -> str | None:
    # A pipe cannot be read twice.
    if not path.is_file():
        return None
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _listed(folder: Path) -> list[str]:
    """The genome tracks of an earlier run, which this one may not write again."""
    try:
        names = json.loads((folder / _RECORD).read_bytes())["outputs"]
    except (OSError, ValueError, KeyError, TypeError):
        return []
    tracks = (*folder.glob("regions.bed"), *folder.glob("*.bedGraph"))
    return [path.name for path in tracks if path.name in names]
