"""Plan the ROC figures of each experiment that lists `roc` levels, and of each such layout."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from contest_lib.study.findings.figures.layout import Layout, with_marks
from contest_lib.study.findings.figures.planned import (
    ERROR_BARS,
    Drawn,
    Planned,
    layouts_of,
    sentences,
)
from contest_lib.study.findings.stored import Results
from contest_lib.study.spec.config import Experiment, FigureLayout, Study
from contest_lib.study.spec.variants import show

_WINDOW_METRICS, _DATASET_METRICS = ["specificity", "sensitivity"], ["fwer", "detection"]
_CURVES = "ROC curves, with a dot for each level α."
_ABOVE_LEVEL = "† Its error rate exceeds the experiment's α by more than chance allows."
_MEANINGS = {
    "specificity": (
        "Sensitivity is the share of the non-null centres or bins that are rejected, and "
        "specificity the share of the null ones that are accepted."
    ),
    "fwer": "The detection rate is set against the FWER with no signal (θ* = 0).",
}
_GAIN = (
    "The kernel's sensitivity less the count's, on the same replicates: at equal specificity, "
    "averaged along the ROC curves, and at equal α."
)
# With more methods, each θ* has its own panel.
_MAX_OVERLAID = 2


def roc(study: Study) -> Iterator[Planned]:
    """Yield the default ROC figures, the kernel's gain, and the figure of each `roc` layout."""
    for experiment in study.experiments:
        name = experiment.name
        if experiment.roc and all(one.name != "roc" for one in experiment.figures):
            yield Planned(f"{name}-roc", partial(_draw, experiment, _default(experiment)), name)
        if experiment.roc and _compares_statistics(experiment):
            yield Planned(f"{name}-roc-gain", partial(_draw_gain, experiment), name)
    for experiment, layout in layouts_of(study, "roc"):
        draw = partial(_draw, experiment, layout)
        yield Planned(f"{experiment.name}-{layout.name}", draw, experiment.name)


def _compares_statistics(experiment: Experiment) -> bool:
    """Return whether the experiment runs the count and another statistic."""
    has_ours = any(one.call is None for one in experiment.variants)
    return has_ours and "count" in experiment.statistic and len(experiment.statistic) > 1


def _default(experiment: Experiment) -> FigureLayout:
    """Return the layout of all methods, or as in the paper the FDR ones if statistics vary."""
    shown = experiment.variants
    if _compares_statistics(experiment) and any(one.controls != "fwer" for one in shown):
        shown = [one for one in shown if one.call or one.controls != "fwer"]
    return FigureLayout(name="roc", kind="roc", only={"procedure": [one.id for one in shown]})


def _draw(experiment: Experiment, asked: FigureLayout, results: Results) -> Drawn | None:
    from contest_lib.study.plots.roc import draw_roc

    layout = Layout(results.study, experiment, ("method", "alpha", "metric"))
    only = {axis: values for axis, values in asked.only.items() if axis != "theta"}
    rows = layout.select(results.summary, only)
    # A global test has no sensitivity, but can be compared by its detection and false alarms.
    has_global = {*rows.method[rows.metric == "detection"]} - {*rows.method[rows.metric == "fdr"]}
    x, y = asked.metrics or (
        _DATASET_METRICS if has_global and 0 in experiment.theta else _WINDOW_METRICS
    )
    points = _points(rows, x, y, layout)
    if "theta" in asked.only:
        points = points[points.theta.isin([show(theta) for theta in asked.only["theta"]])]
    if points.empty:
        return None
    left_out = layout.texts(rows[~rows.method.isin(points.method)], "method").unique()
    overlaid = points.method.nunique() <= _MAX_OVERLAID and points.theta.nunique() > 1
    points["curve"] = layout.described(points, ["theta"] * overlaid)
    column = "eta" if overlaid else "theta"
    layout = Layout(results.study, experiment, (*layout.placed, "theta", column))
    points, shared = layout.in_panels(layout.series(points, "method"), column)
    at_level = points.alpha.isin([show(alpha) for alpha in experiment.alpha])
    exceeds = layout.exceeds_level(results.summary, points) & at_level
    points = with_marks(points.assign(exceeds=exceeds, level=float("nan")))
    x_label = "1 − specificity" if x == "specificity" else layout.labels.metric(x)
    caption = sentences(
        layout.labels.title,
        asked.caption,
        _CURVES,
        _MEANINGS.get(x, "") if [x, y] == _WINDOW_METRICS or _at_null(x, experiment) else "",
        shared,
        _ABOVE_LEVEL * bool(points.exceeds.any()),
        f"Left out, as they lack these metrics: {'; '.join(left_out)}." * bool(len(left_out)),
        ERROR_BARS,
    )
    return Drawn(draw_roc(points, x_label, layout.labels.metric(y)), caption)


def _at_null(x: str, experiment: Experiment) -> bool:
    """Return whether the x-axis is the FWER at θ* = 0, and not at each curve's own θ*."""
    return x == "fwer" and 0 in experiment.theta


def _points(rows: pd.DataFrame, x: str, y: str, layout: Layout) -> pd.DataFrame:
    """Return the rows of the metric `y`, with the metric `x` beside them, in order of α."""
    keys, errors = ["method", *layout.axes], rows[rows.metric == x]
    if _at_null(x, layout.experiment):
        keys.remove("theta")
        errors = errors[errors.theta == "0"]
    values = 1 - errors.estimate if x == "specificity" else errors.estimate
    points = rows[rows.metric == y].merge(errors[keys].assign(x=values, x_mcse=errors.mcse))
    return points.sort_values("alpha", key=pd.to_numeric, kind="stable")


def _draw_gain(experiment: Experiment, results: Results) -> Drawn | None:
    """Draw the kernel's gain in sensitivity over the count, at equal specificity and equal α."""
    from contest_lib.study.plots.looks import of_values
    from contest_lib.study.plots.rates import draw_rates

    layout = Layout(results.study, experiment, ("theta", "alpha", "metric", "eta"))
    rows, alpha = layout.select(results.paired, _default(experiment).only), experiment.alpha[0]
    at_alpha = (rows.metric == "sensitivity") & (rows.alpha == show(alpha))
    rows = rows[(rows.metric == "roc_gain") | at_alpha]
    if rows.empty:
        return None
    series = {"roc_gain": "At equal specificity", "sensitivity": f"At equal α = {show(alpha)}"}
    rows, shared = layout.in_panels(rows, "eta")
    rows = rows.assign(
        series=rows.metric.map(series),
        look=of_values(rows.metric),
        x=rows.theta,
        metric="Gain in sensitivity",
        level=float("nan"),
    )
    caption = sentences(layout.labels.title, _GAIN, shared, ERROR_BARS)
    return Drawn(draw_rates(rows, layout.labels.axis("theta")), caption)
