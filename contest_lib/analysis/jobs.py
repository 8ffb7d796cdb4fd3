"""An entry of `analyses:` as a job of the workflow."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from contest_lib.analysis import datasets
from contest_lib.analysis.finished import Run, draw_runs, stack
from contest_lib.analysis.outputs import FORMAT_VERSION, provenance, record, write_outputs
from contest_lib.analysis.run import collected_notes, run_each, run_one
from contest_lib.analysis.spec import Analysis
from contest_lib.analysis.split_half import split_half
from contest_lib.io.write import write_csv, write_figure, write_json, write_text

_FILE_FIELDS = ("files", "onsets", "genome", "background", "exclude")
_RESULT = (
    "The data are on top. Below, each procedure's adjusted p-value for the window at each "
    "position, with its regions in colour."
)
_SCREEN = (
    "A row for each selected unit, sorted by onset: its rate against the null on the left, and "
    "its regions on the right."
)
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
    # Gets what the command line would write, in a subfolder for each variant.
    details: str


def resolve(analysis: Analysis, seed: int, data_folder: str) -> Analysis:
    """Give an analysis the study's seed if it has none, and the paths of its public data sets."""
    settings = analysis.model_dump(exclude_defaults=True)
    for keys in (settings, *settings.get("variants", {}).values()):
        for field in _FILE_FIELDS:
            if given := keys.get(field):
                keys[field] = _located(given, Path(data_folder))
    return Analysis.model_validate({"seed": seed} | settings)


def run_job(analysis: Analysis, targets: Targets, workers: int) -> list[str]:
    """Run every variant and write the targets. Returns the notes, for the job's log."""
    Path(targets.details).mkdir(parents=True, exist_ok=True)
    if analysis.test == "split-half":
        from contest_lib.plots.split_half import draw_split_half

        with collected_notes() as notes:
            table = split_half(analysis, workers)
        figure, described = draw_split_half(table, analysis.title), _SPLIT_HALF
        records = [provenance(analysis) | {"notes": notes}]
    elif analysis.each:
        screened = run_each(analysis, workers)
        write_outputs(screened, Path(targets.details))
        table, figure, described = screened.found.to_frame(), screened.figure(), _SCREEN
        records, notes = [record(screened)], screened.notes
    else:
        runs = {heading: run_one(one, workers) for heading, one in analysis.expanded().items()}
        for heading, done in runs.items():
            write_outputs(done, Path(targets.details, heading))
        table = stack({heading: _regions(done) for heading, done in runs.items()}, "variant")
        figure, described = draw_runs(runs), _RESULT
        records = [{"variant": heading} | record(done) for heading, done in runs.items()]
        notes = list(dict.fromkeys(note for done in runs.values() for note in done.notes))
    write_csv(table, targets.table)
    write_json({"format_version": FORMAT_VERSION, "runs": records}, targets.record)
    for path in targets.figures:
        write_figure(figure, path)
    write_text(f"{(analysis.caption or '').strip()} {described}".strip() + "\n", targets.caption)
    return notes


def _located(given: Any, folder: Path) -> Path | list[Path]:
    if isinstance(given, list):
        return [datasets.locate(Path(path), folder) for path in given]
    return datasets.locate(Path(given), folder)


def _regions(done: Run) -> pd.DataFrame:
    """The regions of the kind asked for, and the points, which are what the paper draws."""
    kinds = dict.fromkeys([done.analysis.kind, "points"])
    return stack({kind: done.regions(kind) for kind in kinds}, "kind")
