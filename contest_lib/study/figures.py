"""Which figures a study has, what each one shows, and its caption."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from contest_lib.competitors import find_competitor
from contest_lib.io.write import write_figure, write_text
from contest_lib.procedures import PROCEDURES
from contest_lib.study import plugins
from contest_lib.study.claims import ALPHA, papers_cells
from contest_lib.study.config import Experiment, FigureLayout
from contest_lib.study.plan import Plan
from contest_lib.study.scenarios import show
from contest_lib.study.signals import as_steps
from contest_lib.study.summary import read_table

SUFFIXES = ("png", "pdf", "txt")

_ERROR_BARS = "Error bars are one Monte Carlo standard error."
_DEFAULTS = {
    "fwer": "Family-wise error rate. The dashed line is the nominal level.",
    "fdr": "False discovery rate. The dashed line is the nominal level.",
    "sensitivity": "The share of the non-null centres that are rejected.",
}


@dataclass(frozen=True)
class Planned:
    name: str
    kind: Literal["signal", "construction", "authors", "rates", "roc"]
    caption: str
    experiment: Experiment | None = None
    layout: FigureLayout | None = None


def planned_figures(plan: Plan) -> list[Planned]:
    experiments, figures = plan.study.experiments, []
    if experiments:
        caption = "How the p-value process is built, for a one-sided two-sample count."
        figures.append(Planned("pvalue-process", "construction", caption))
    if not all(plugins.is_plugin(experiment.design) for experiment in experiments):
        caption = "The signal θ of each design, at the largest θ* and the last of its settings."
        figures.append(Planned("signal", "signal", caption))
    for experiment in experiments:
        figures += _of_experiment(experiment)
    if any(map(_comparable_with_authors, experiments)):
        caption = (
            "The homogeneity error rates that the authors plot (read off F. Picard's 2017 slides), "
            f"beside ours. The dashed line is the nominal level. {_ERROR_BARS}"
        )
        figures.append(Planned("against-authors", "authors", caption))
    names = [one.name.lower() for one in figures]
    names += [one.name.lower() for one in plan.study.analyses]
    if twice := [name for name in names if names.count(name) > 1]:
        raise ValueError(f"Two figures would be called {twice[0]!r}. Change a `name`.")
    return figures


def draw_figures(plan: Plan, authors_file: Path) -> None:
    # Planning a run needs only the names, and should not wait for Matplotlib.
    from contest_lib.plots import study

    summary = read_table(plan.out, "summary.csv")
    for planned in planned_figures(plan):
        experiment, layout = planned.experiment, planned.layout
        cells = summary[summary.family == (experiment and experiment.name)]
        if experiment and layout:
            table, axes = _laid_out(cells, experiment, layout)
            placing = layout.x, layout.lines, layout.columns
            figure = study.draw_rates(table, *placing, axes, experiment.name)
        elif experiment:
            table, axes = _laid_out(cells, experiment, None)
            figure = study.draw_roc(table, axes, experiment.name)
        elif planned.kind == "authors":
            ours = papers_cells(summary).query("test == 'homogeneity' and statistic == 'count'")
            theirs = pd.read_csv(authors_file, comment="#", dtype={"nu": str, "theta": str})
            figure = study.draw_against_authors(ours, theirs)
        elif planned.kind == "signal":
            figure = study.draw_signals(dict(_signals(plan)))
        else:
            figure = study.draw_construction()
        stem = plan.out / "figures" / planned.name
        for suffix in (".png", ".pdf"):
            write_figure(figure, stem.with_suffix(suffix))
        write_text(planned.caption + "\n", stem.with_suffix(".txt"))


def _of_experiment(experiment: Experiment) -> Iterator[Planned]:
    for layout in experiment.figures or _default_layouts(experiment):
        caption = f"{layout.caption} {_ERROR_BARS}".strip()
        yield Planned(f"{experiment.name}-{layout.name}", "rates", caption, experiment, layout)
    if experiment.roc:
        caption = f"ROC curves, with a dot for each level α. {_ERROR_BARS}"
        yield Planned(f"{experiment.name}-roc", "roc", caption, experiment)


def _default_layouts(experiment: Experiment) -> Iterator[FigureLayout]:
    own = [name for name in experiment.procedure if name in PROCEDURES or plugins.is_plugin(name)]
    for metric, caption in _DEFAULTS.items():
        shown = [name for name in experiment.procedure if _controls(name) in (metric, None)]
        if metric == "sensitivity":
            shown = (own or experiment.procedure) if any(experiment.theta) else []
        if shown:
            settings = {"metrics": metric, "only": {"procedure": shown}, "caption": caption}
            yield FigureLayout.model_validate({"name": metric, **settings})


def _controls(procedure: str) -> str | None:
    known = PROCEDURES.get(procedure) or find_competitor(procedure)
    return known.controls if known else None


def _comparable_with_authors(experiment: Experiment) -> bool:
    plain = not (experiment.parameters or experiment.resample or experiment.known_rate)
    design = experiment.test, experiment.design, experiment.alternative or "greater"
    same = design == ("homogeneity", "paper", "greater") and "count" in experiment.statistic
    return plain and same and ALPHA in experiment.alpha and bool({500, 1000} & {*experiment.nu})


def _laid_out(
    cells: pd.DataFrame, experiment: Experiment, layout: FigureLayout | None
) -> tuple[pd.DataFrame, list[str]]:
    """The rows to draw, and every axis that tells them apart. No layout stands for the ROC."""
    axes = ["metric", *experiment.parameters, "resample", "nu", "eta", "theta", "alpha"]
    if layout is None:
        rated = [name for name in experiment.procedure if _controls(name) != "fwer"]
        cells = cells[cells.procedure.isin(rated or experiment.procedure)]
        return cells, [*axes[1:-2], "procedure"]
    wanted: dict[str, list[Any]] = {
        "alpha": experiment.alpha,
        **layout.only,
        "metric": layout.metrics,
    }
    placed = {layout.x, layout.lines, layout.columns}
    if "bandwidth" in placed:
        cells = cells.assign(statistic=cells.statistic.str.partition(":")[0])
    method = cells.procedure
    if cells.statistic.nunique() > 1:
        method = method.where(cells.statistic == "custom", method + ", " + cells.statistic)
    cells = cells.assign(method=method)
    for axis, values in wanted.items():
        cells = cells[cells[axis].isin([show(value) for value in values])]
    metric_order = {metric: index for index, metric in enumerate(layout.metrics)}
    cells = cells.sort_values("metric", key=lambda metric: metric.map(metric_order), kind="stable")
    return cells, axes + (["method"] if "method" in placed else ["statistic", "procedure"])


def _signals(plan: Plan) -> Iterator[tuple[str, tuple[list[float], list[float]]]]:
    for experiment in plan.study.experiments:
        if not plugins.is_plugin(experiment.design):
            cell = [cell for cell in plan.cells if cell.experiment is experiment][-1]
            task = cell.tasks[0]
            edges, heights = as_steps(task.blocks(np.random.default_rng(0)))
            where = f", η = {show(task.eta)}" if experiment.design == "paper" else ""
            title = f"{cell.label}, θ* = {show(task.thetas[-1])}{where}"
            yield title, (edges, [task.thetas[-1] * height for height in heights])
