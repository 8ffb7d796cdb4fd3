"""Methods side by side over named cases, with their mean: the layouts of kind `cases`."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from contest_lib.study.findings.figures.layout import METHOD_AXES, Layout
from contest_lib.study.findings.figures.planned import (
    ERROR_BARS,
    LEVEL,
    Drawn,
    Planned,
    layouts_of,
    sentences,
)
from contest_lib.study.findings.labels import capitalised
from contest_lib.study.findings.stored import Results
from contest_lib.study.findings.verdicts import pooled
from contest_lib.study.spec.config import Experiment, FigureLayout, Study

MEAN = "Mean"


def cases(study: Study) -> Iterator[Planned]:
    for experiment, layout in layouts_of(study, "cases"):
        draw = partial(_draw, experiment, layout)
        yield Planned(f"{experiment.name}-{layout.name}", draw, experiment.name)


def with_means(rows: pd.DataFrame, experiment: Experiment) -> pd.DataFrame:
    """Add the mean over a panel's cases, for each series that has them all."""
    panel = ["row_index", "column_index"]
    means, n_cases = [], rows.groupby(panel).x.transform("nunique")
    for _, own in rows.groupby([*panel, "series"], sort=False):
        if (n_cases[own.index] == len(own)).all():
            mean = pooled(own, experiment.parameters)
            means.append(own.iloc[:1].assign(x=MEAN, estimate=mean.value, mcse=mean.error))
    return pd.concat([rows, *means], ignore_index=True)


def _draw(experiment: Experiment, asked: FigureLayout, results: Results) -> Drawn | None:
    from contest_lib.study.plots.cases import draw_cases
    from contest_lib.study.plots.looks import varied

    # A test's option makes another method, so each of its values has a marker too.
    options = [axis for axis in (*experiment.options, "resample") if axis != asked.x]
    layout = Layout(results.study, experiment, (asked.x, "method", "metric", *options), (*options,))
    rows = layout.select_for(results.summary, asked)
    if rows.empty:
        return None
    rows, shared = layout.in_panels(layout.series(rows, "method"), "metric")
    if varying := [axis for axis in layout.options if axis in options and rows[axis].nunique() > 1]:
        setting = layout.described(rows, varying)
        rows["look"] = list(map(varied, rows.look, pd.factorize(setting)[0].tolist()))
        rows["series"] += (", " + setting).where(setting != "", "")
    is_named = (
        asked.x in METHOD_AXES or not rows[asked.x].str.fullmatch(r"[-+.\de]+|True|False").all()
    )
    names = layout.texts(rows, asked.x) if is_named else layout.described(rows, [asked.x])
    names = names if asked.x in METHOD_AXES else names.map(capitalised)
    rows = rows.assign(x=names, metric=layout.texts(rows, "metric"))
    drawn = with_means(rows, experiment) if names.nunique() > 1 else rows
    has_level = bool(rows.level.notna().any()) and "dashed" not in asked.caption.lower()
    caption = sentences(layout.labels.title, asked.caption, shared, LEVEL * has_level, ERROR_BARS)
    return Drawn(draw_cases(drawn, has_mean=len(drawn) > len(rows)), caption)
