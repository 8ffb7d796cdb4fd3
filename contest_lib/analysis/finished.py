"""Define what an analysis found, which is one test's result or the screen of many units."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from contest_lib.analysis.load import without_zone
from contest_lib.analysis.spec import Analysis
from contest_lib.io.ledger import Ledger
from contest_lib.io.tables.labels import natural_order
from contest_lib.io.tracks import Chromosomes, write_bed, write_bedgraph
from contest_lib.messages import Notes
from contest_lib.multitest.regions import Kind
from contest_lib.report import wording
from contest_lib.report.display import Display
from contest_lib.report.sections import Section
from contest_lib.report.summary import has_expected_series
from contest_lib.result import Result
from contest_lib.screening.screen import Screen

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class AnalysisResult(ABC):
    """What one analysis found, with all that is needed to print, draw and store it."""

    analysis: Analysis
    # The readers' messages. The test's own warnings are in the result.
    reading_notes: Notes
    genome_order: Chromosomes
    ledgers: Sequence[Ledger]

    @property
    @abstractmethod
    def notes(self) -> list[str]:
        """Return every warning, of the readers and of the test."""

    @abstractmethod
    def tables(self) -> dict[str, pd.DataFrame]:
        """Return the tables to write, by their file names."""

    def write_tracks(self, tables: Mapping[str, pd.DataFrame], folder: Path) -> list[str]:
        """Write the tracks for a genome browser, and return the files' names."""
        for name in ("summary", "regions"):
            write_bed(tables[f"{name}.csv"], folder / f"{name}.bed", self.genome_order)
        return ["summary.bed", "regions.bed"]

    @abstractmethod
    def report(self) -> list[Section]:
        """Build the report that the command line prints."""

    @abstractmethod
    def figure(self) -> "Figure": ...

    @abstractmethod
    def facts(self) -> dict[str, Any]:
        """Return what was run, with its seed, and what it promises, for `run.json`."""

    def with_failed_checks(self, table: pd.DataFrame) -> pd.DataFrame:
        """Add the checks that failed as the files were read to a table's `failed_checks`."""
        of_reading = self.reading_notes.failed_checks
        joined = ["; ".join(filter(None, [*of_reading, own])) for own in table["failed_checks"]]
        return table.assign(failed_checks=joined)

    @property
    def units(self) -> dict[str, Any]:
        """Return the keywords that say how to display positions."""
        return {"time_unit": self.analysis.time_unit, "genomic": self.analysis.is_genomic}

    @property
    def plot_options(self) -> dict[str, Any]:
        """Return the keywords for the figure: the units, and the position to mark."""
        analysis = self.analysis
        return self.units | {
            "mark": analysis.mark and without_zone(analysis.mark),
            "mark_label": analysis.mark_label,
        }


@dataclass(frozen=True)
class Run(AnalysisResult):
    """The result of one test."""

    result: Result
    # If there are groups, these are the names of their replicates, group by group.
    replicates: tuple[str, ...] = ()

    @property
    def notes(self) -> list[str]:
        return [*self.reading_notes.warnings, *self.result.notes]

    def regions(self, kind: Kind | None = None) -> pd.DataFrame:
        """Return every procedure's regions in one table."""
        kind = kind or self.analysis.kind
        tables = {name: self.result.regions(name, kind=kind) for name in self.result.procedures}
        return stack(tables, "procedure")

    def tables(self) -> dict[str, pd.DataFrame]:
        summaries = {name: self.result.summary(name) for name in self.result.procedures}
        tables = {
            "summary.csv": self.with_failed_checks(stack(summaries, "procedure")),
            "regions.csv": self.regions(),
            "process.csv": self.result.to_frame(),
        }
        if has_expected_series(self.result._solution.problem):
            tables["expected_series.csv"] = self.result.expected()
        return tables | ({"latencies.csv": self.result.onsets()} if self.analysis.baseline else {})

    def write_tracks(self, tables: Mapping[str, pd.DataFrame], folder: Path) -> list[str]:
        process, names = tables["process.csv"], super().write_tracks(tables, folder)
        by_width = {"": process}
        if "window" in process:
            by_width = {f".{width:.12g}": rows for width, rows in process.groupby("window")}
        for procedure in self.result.procedures:
            for width, rows in by_width.items():
                names.append(f"{procedure}{width}.bedGraph")
                write_bedgraph(rows, folder / names[-1], procedure, self.genome_order)
        return names

    def report(self) -> list[Section]:
        solution = self.result._solution
        display = Display(solution.problem, **self.units)
        return wording.report(solution, display, self.reading_notes, self.analysis.kind)

    def figure(self) -> "Figure":
        return draw_runs({"": self})

    def facts(self) -> dict[str, Any]:
        result = self.result
        widths, limit = result.windows, result._solution.problem.null.assumptions.limit
        further = {"replicates": list(self.replicates), "limit": limit}
        return {
            "test": result.test,
            "samples": list(result.names),
            "windows": [one if isinstance(one, float) else one.isoformat() for one in widths],
            "statistic": result.statistic,
            "alternative": result.alternative,
            "resample": result.resample,
            "alpha": result.alpha,
            "seed": result.seed,
            "n_resamples": result.n_resamples,
            "pvalue": result.pvalue,
            "failed_checks": [*self.reading_notes.failed_checks, *result.failed_checks],
            "guarantees": {name: result.guarantee(name) for name in result.procedures},
            "attainable": {name: float(least) for name, least in result.attainable.items()},
        } | {key: value for key, value in further.items() if value}


@dataclass(frozen=True)
class ScreenRun(AnalysisResult):
    """The result of a screen of many units."""

    found: Screen

    @property
    def notes(self) -> list[str]:
        return [*self.reading_notes.warnings, *self.found.notes]

    def to_frame(self) -> pd.DataFrame:
        """Return a table with a row for each unit."""
        return self.found.to_frame()

    def tables(self) -> dict[str, pd.DataFrame]:
        found = self.found
        return {
            "units.csv": self.with_failed_checks(self.to_frame()),
            "summary.csv": self.with_failed_checks(found.summary()),
            "regions.csv": found.regions(),
        }

    def report(self) -> list[Section]:
        return self.found._report(self.reading_notes, **self.units)

    def figure(self) -> "Figure":
        return self.found._draw(title=self.analysis.title, **self.plot_options)

    def facts(self) -> dict[str, Any]:
        found, first = self.found, self.found._first
        units = found.to_frame()
        return {
            "test": first.test,
            "statistic": first.statistic,
            "alternative": first.alternative,
            "resample": first.resample,
            "alpha": found.alpha,
            "seed": found.seed,
            "units": len(units),
            "selected": int(units["selected"].sum()),
            "failed": list(units["name"][units["error"] != ""]),
            "failed_checks": self.reading_notes.failed_checks,
            "level": found.level,
            "guarantees": {first.procedures[0]: found.guarantee()},
        }


@dataclass(frozen=True)
class PairsRun(ScreenRun):
    """The result of a screen of pairs of units."""

    # The names of each pair's two units, in the screen's order.
    pairs: Sequence[tuple[str, str]]

    def to_frame(self) -> pd.DataFrame:
        """Return the screen's table, with each pair's `first` and `second` unit after its name."""
        table = self.found.to_frame()
        for place, column in enumerate(("first", "second")):
            table.insert(1 + place, column, [pair[place] for pair in self.pairs])
        return table

    def tables(self) -> dict[str, pd.DataFrame]:
        tables = super().tables()
        return {"pairs.csv": tables.pop("units.csv"), **tables}

    def figure(self) -> "Figure":
        from contest_lib.plots.pairs import draw_pairs

        units = sorted({name for pair in self.pairs for name in pair}, key=natural_order)
        return draw_pairs(self.to_frame(), units, self.found.alpha, self.analysis.title)

    def facts(self) -> dict[str, Any]:
        return {"pairs" if key == "units" else key: one for key, one in super().facts().items()}


def draw_runs(runs: Mapping[str, Run]) -> "Figure":
    """Draw the runs side by side, each under its heading."""
    from contest_lib.plots.result import Column, draw_columns

    columns = [
        Column(
            run.result._solution,
            run.analysis.alpha,
            heading,
            run.analysis.kind,
            replicate_names=run.replicates,
            **run.plot_options,
        )
        for heading, run in runs.items()
    ]
    return draw_columns(columns, next(iter(runs.values())).analysis.title)


def stack(tables: dict[str, pd.DataFrame], column: str) -> pd.DataFrame:
    """Join tables end to end, with their keys in a new first column."""
    filled = {key: table for key, table in tables.items() if len(table)} or tables
    return pd.concat(filled, names=[column, None]).reset_index(column).reset_index(drop=True)
