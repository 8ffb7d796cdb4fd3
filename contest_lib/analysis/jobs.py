"""Run an entry of `analyses:` as two jobs of the workflow: one tests, and one draws."""

import json
import shutil
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from contest_lib.analysis import datasets
from contest_lib.analysis.finished import AnalysisResult, Run, ScreenRun, draw_runs, stack
from contest_lib.analysis.outputs import FORMAT_VERSION, provenance, record, write_outputs
from contest_lib.analysis.run import run
from contest_lib.analysis.spec import Analysis
from contest_lib.analysis.split_half import split_half
from contest_lib.analysis.stored_scans import StoringSolver
from contest_lib.io.write import write_csv, write_figure, write_json, write_text
from contest_lib.messages import collect

_FILE_FIELDS = ("files", "onsets", "genome", "background", "exclude")
_SPLIT_HALF_TABLE = "split-half.json"
_RESULT = (
    "The data are on top, with each finding shaded and labelled with its fold change. Below is "
    "each procedure's adjusted p-value for the window at each position, with its regions in colour."
)
_SCREEN = (
    "A row for each selected unit, sorted by onset: its departure from the null on the left, and "
    "its findings on the right."
)
_PAIRS = "The adjusted p-value of each pair, with a dot on those that are selected."
_SPLIT_HALF = (
    "Each sample's trials are halved at random and the halves compared, so every rejection is a "
    "false alarm. Error bars are one Monte Carlo standard error."
)


@dataclass(frozen=True)
class Targets:
    table: str
    record: str
    figures: list[str]
    caption: str
    # This folder gets what the command line would write, with a subfolder for each variant.
    details: str


def resolve(analysis: Analysis, seed: int, data_folder: str) -> Analysis:
    """Give an analysis the study's seed if it has none, and the paths of its public data sets."""
    settings = analysis.model_dump(exclude_defaults=True)
    for keys in (settings, *settings.get("variants", {}).values()):
        for field in _FILE_FIELDS:
            if given := keys.get(field):
                keys[field] = _located(given, Path(data_folder))
    return Analysis.model_validate({"seed": seed} | settings)


def find(analysis: Analysis, table: str, records: str, scans: Path, workers: int) -> list[str]:
    """Write the table and the record, and keep in `scans` what `draw` needs. Returns the notes."""
    shutil.rmtree(scans, ignore_errors=True)
    scans.mkdir(parents=True)
    if analysis.test == "split-half":
        with collect() as collected:
            found = split_half(analysis, workers)
        notes = collected.warnings
        write_json(found.to_dict("list"), scans / _SPLIT_HALF_TABLE)
        runs = [provenance(analysis) | {"notes": notes}]
    elif isinstance(variants := _run(analysis, scans, workers), ScreenRun):
        found, runs, notes = variants.to_frame(), [record(variants)], variants.notes
    else:
        found = stack({heading: _regions(done) for heading, done in variants.items()}, "variant")
        runs = [{"variant": heading} | record(done) for heading, done in variants.items()]
        notes = list(dict.fromkeys(note for done in variants.values() for note in done.notes))
    write_csv(found, table)
    write_json({"format_version": FORMAT_VERSION, "runs": runs}, records)
    return notes


def draw(
    analysis: Analysis, scans: Path, figures: list[str], caption: str, details: str, workers: int
) -> None:
    """Draw the figures and write the details, from the data and the scans that `find` kept."""
    Path(details).mkdir(parents=True, exist_ok=True)
    runs: Mapping[str, AnalysisResult] = {}
    if analysis.test == "split-half":
        from contest_lib.plots.split_half import draw_split_half

        table = pd.DataFrame(json.loads((scans / _SPLIT_HALF_TABLE).read_bytes()))
        figure, described = draw_split_half(table, analysis.title), _SPLIT_HALF
    elif isinstance(variants := _run(analysis, scans, workers), ScreenRun):
        runs = {"": variants}
        figure, described = variants.figure(), _PAIRS if analysis.between else _SCREEN
    else:
        runs, figure, described = variants, draw_runs(variants), _RESULT
    for heading, done in runs.items():
        write_outputs(done, Path(details, heading))
    for path in figures:
        write_figure(figure, path)
    write_text(f"{(analysis.caption or '').strip()} {described}".strip() + "\n", caption)


def run_job(analysis: Analysis, targets: Targets, workers: int) -> list[str]:
    """Run both jobs in one, as the workflows that `contest init` copied in version 0.1 do."""
    with TemporaryDirectory() as scratch:
        scans = Path(scratch, "scans")
        notes = find(analysis, targets.table, targets.record, scans, workers)
        draw(analysis, scans, targets.figures, targets.caption, targets.details, workers)
    return notes


def _run(analysis: Analysis, scans: Path, workers: int) -> dict[str, Run] | ScreenRun:
    """Return the run of each variant by its heading, or the screen, which has no variants."""
    runs = {}
    for number, (heading, variant) in enumerate(analysis.expanded().items()):
        done = run(variant, workers, StoringSolver(scans / str(number)))
        if isinstance(done, ScreenRun):
            return done
        assert isinstance(done, Run)
        runs[heading] = done
    return runs


def _located(given: Any, folder: Path) -> Path | list[Path]:
    if isinstance(given, list):
        return [datasets.locate(Path(path), folder) for path in given]
    return datasets.locate(Path(given), folder)


def _regions(done: Run) -> pd.DataFrame:
    """Return the regions of the kind asked for, and the points, which are what the paper draws."""
    kinds = dict.fromkeys([done.analysis.kind, "points"])
    return stack({kind: done.regions(kind) for kind in kinds}, "kind")
