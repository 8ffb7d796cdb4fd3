"""ROC curves, for each experiment that lists levels in `roc`."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from contest_lib.study.findings.figures.planned import ERROR_BARS, Planned, Tables, controls
from contest_lib.study.run.plan import Plan
from contest_lib.study.spec.config import Experiment

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def roc(plan: Plan) -> Iterator[Planned]:
    caption = f"ROC curves, with a dot for each level α. {ERROR_BARS}"
    for experiment in plan.study.experiments:
        if experiment.roc:
            yield Planned(f"{experiment.name}-roc", caption, partial(_draw, experiment))


def _draw(experiment: Experiment, tables: Tables) -> "Figure":
    from contest_lib.plots.study import draw_roc

    rated = [name for name in experiment.procedure if controls(name) != "fwer"]
    cells = tables.summary[tables.summary.family == experiment.name]
    cells = cells[cells.procedure.isin(rated or experiment.procedure)]
    axes = [*experiment.parameters, *experiment.options, "resample", "nu", "eta", "procedure"]
    return draw_roc(cells, axes, experiment.name)
