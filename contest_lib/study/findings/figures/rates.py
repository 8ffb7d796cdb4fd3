"""Plan the figures of metrics against one axis: the defaults, and the layouts of kind `rates`."""

import re
from collections.abc import Iterator, Sized
from functools import partial

from contest_lib.study.findings.figures.layout import Layout, with_marks
from contest_lib.study.findings.figures.planned import (
    SHARED_DATA,
    Drawn,
    Planned,
    layouts_of,
    notes_on,
    sentences,
    with_equal_error,
)
from contest_lib.study.findings.stored import Results
from contest_lib.study.spec.config import Experiment, FigureLayout, Study

_FDRS = ("fdr", "region-fdr")
# Each default figure shows the procedures that aim at these error rates, and has this caption.
_DEFAULTS = {
    "fwer": (("fwer",), "The family-wise error rate: the chance of any false rejection."),
    "fdr": (_FDRS, "The false discovery rate: the null share of the rejected centres or bins."),
    "region-fdr": (_FDRS, "The share of the reported regions that hold no signal."),
    "detection": ((), "Power: the chance of rejecting a window or bin that meets the signal."),
    "sensitivity": (
        (),
        "The share of the non-null centres or bins that are rejected. It favours a method that "
        "rejects whole bins.",
    ),
}
_CAPTIONS = {"seconds": "The mean elapsed time of one call."}


def rates(study: Study) -> Iterator[Planned]:
    """Yield the default figures, and the figure of each layout of kind `rates`."""
    plain = (one for one in study.experiments if all(own.kind == "roc" for own in one.figures))
    defaults = [(one, layout) for one in plain for layout in _default_layouts(one)]
    for experiment, layout in with_equal_error([*defaults, *layouts_of(study, "rates")], study):
        draw = partial(_draw, experiment, layout)
        yield Planned(f"{experiment.name}-{layout.name}", draw, experiment.name)


def _draw(experiment: Experiment, asked: FigureLayout, results: Results) -> Drawn | None:
    """Draw a layout as lines, as cases if x has one value, or as a table if it is sparse."""
    from contest_lib.study.plots.cases import draw_cases
    from contest_lib.study.plots.rates import draw_rates
    from contest_lib.study.plots.table import draw_table, is_sparse

    layout = Layout(
        results.study, experiment, (asked.x, asked.lines, asked.columns), (asked.lines,)
    )
    rows = layout.select_for(results.summary, asked)
    if rows.empty:
        return None
    rows, shared = layout.in_panels(layout.series(rows, asked.lines), asked.columns)
    places = layout.described(rows, [asked.x])
    rows = with_marks(rows).assign(is_time=rows.metric == "seconds")
    rows = rows.assign(x=layout.texts(rows, asked.x), metric=layout.texts(rows, "metric"))
    has_lines, is_table = rows.x[rows.x != ""].nunique() > 1, is_sparse(rows)
    if has_lines and not is_table:
        figure = draw_rates(rows, layout.labels.axis(asked.x))
    else:
        figure = (draw_table if is_table else draw_cases)(rows.assign(x=places))
    caption = sentences(
        layout.labels.title,
        asked.caption,
        shared,
        notes_on(rows, asked.caption, is_table),
        SHARED_DATA if asked.x == "theta" and has_lines and not is_table else "",
    )
    return Drawn(figure, caption)


def _default_layouts(experiment: Experiment) -> Iterator[FigureLayout]:
    """Yield a layout for each error rate, for power, and for each metric that is asked for."""
    variants, names = experiment.variants, {*_DEFAULTS, "roc", "roc-gain"}
    axes: dict[str, Sized] = {"theta": experiment.theta, **experiment.parameters}
    axes["nu"] = experiment.nu
    x = next((axis for axis, values in axes.items() if len(values) > 1), "theta")
    placed = {"x": x, "lines": "method", "columns": "eta" if x == "nu" else "nu"}
    for metric, (aims, caption) in _DEFAULTS.items():
        shown = [one for one in variants if not aims or one.controls in (*aims, None)]
        if metric == "sensitivity":
            shown = [one for one in variants if not one.competitor] or variants
        if shown and (aims or any(experiment.theta)):
            only = {"procedure": [one.id for one in shown]}
            settings = {"name": metric, "metrics": metric, "only": only, "caption": caption}
            yield FigureLayout.model_validate(settings | placed)
    for metric in (one for one in experiment.metrics if one not in _DEFAULTS):
        name = re.sub(r"[^A-Za-z0-9]+", "-", metric.rpartition(":")[2]).strip("-").lower()
        while not name or name in names:
            name += "own" if not name else "-own"
        names.add(name)
        settings = {"name": name, "metrics": metric, "caption": _CAPTIONS.get(metric, "")}
        yield FigureLayout.model_validate(settings | placed)
