"""Arrange a table of estimates into the panels, series and labels of a figure."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from contest_lib.study.findings.labels import Labels
from contest_lib.study.findings.verdicts import chance_allowance
from contest_lib.study.scoring import EQUAL_ERROR, METRICS
from contest_lib.study.spec.config import Experiment, FigureLayout, Study
from contest_lib.study.spec.scenarios import settings
from contest_lib.study.spec.variants import show

METHOD_AXES = ("method", "procedure", "statistic")
# A title is never wrapped here.
_EQUALS = "\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}"


@dataclass(frozen=True)
class Layout:
    """The arrangement of one figure of one experiment."""

    study: Study
    experiment: Experiment
    # These axes have a place of their own: along x, as series, or as columns of panels.
    placed: tuple[str, ...]
    # Of those, these are the axes whose values are the series of one panel.
    overlaid: tuple[str, ...] = ()

    @property
    def options(self) -> list[str]:
        """Return the options of the test for which the experiment lists values."""
        return [*self.experiment.options, *["resample"] * bool(self.experiment.resample)]

    @property
    def labels(self) -> Labels:
        return Labels(self.study, self.experiment)

    @property
    def axes(self) -> list[str]:
        """Return the axes that tell the scenarios apart, besides the method."""
        own = *self.experiment.parameters, *self.experiment.options
        return [*own, *["resample"] * bool(self.experiment.resample), "nu", "eta", "theta", "alpha"]

    def select(self, table: pd.DataFrame, only: Mapping[str, Sequence[Any]]) -> pd.DataFrame:
        """Return the experiment's rows that have the `only` values, in the order of its procedures.

        The rows gain the column `method`, and one for each parameter of the procedures.
        """
        experiment = self.experiment
        rows = table[table.family == experiment.name]
        variants = {one.id: one for one in experiment.variants}
        order = {name: index for index, name in enumerate(variants)}
        rows = rows.sort_values("procedure", key=lambda ids: ids.map(order), kind="stable")
        for axis in experiment.procedure_axes:
            values = {name: show(one.setting.get(axis, "")) for name, one in variants.items()}
            rows[axis] = rows.procedure.map(values)
        # A method that does not take an option is still to be seen beside each of its values.
        as_taken = rows[self.options].copy()
        cells = {task.experiment: task for task in settings(experiment, self.study)}
        for axis in self.options:
            in_cell = {
                name: show(task.options.get(axis, task.resample)) for name, task in cells.items()
            }
            rows[axis] = rows.experiment.map(in_cell)
        if "bandwidth" in self.placed:
            rows["statistic"] = rows.statistic.str.replace(":.*", "", regex=True)
        is_ours = rows.procedure.map({name: one.call is None for name, one in variants.items()})
        is_ours = is_ours.astype(bool)
        several = rows.statistic[is_ours].nunique() > 1
        rows["method"] = rows.procedure.mask(
            is_ours & several, rows.procedure + ", " + rows.statistic
        )
        for axis, wanted in only.items():
            shown = [show(value) for value in wanted]
            if axis == "procedure":
                shown = [one.id for name in shown for one in experiment.named(name)]
            # A procedure without a parameter is the same at all of its values.
            rows = rows[rows[axis].isin(shown + [""] * (axis in experiment.procedure_axes))]
        # Where the values are series of one panel, such a method is drawn once.
        rows = rows.assign(
            **{axis: as_taken[axis] for axis in self.options if axis in self.overlaid}
        )
        rows = rows.drop_duplicates(["procedure", "task", "metric", *self.axes])
        return rows.reset_index(drop=True)

    def select_for(self, table: pd.DataFrame, layout: FigureLayout) -> pd.DataFrame:
        """Return the rows that a config's layout draws, with the columns `level` and `exceeds`.

        `level` is α for an error rate and otherwise NaN. `exceeds` is the value of `exceeds_level`.
        """
        wanted: dict[str, Sequence[Any]] = {"alpha": self.experiment.alpha, **layout.only}
        rows = self.select(table, wanted | {"metric": layout.metrics})
        order = {metric: index for index, metric in enumerate(layout.metrics)}
        rows = rows.sort_values("metric", key=lambda metric: metric.map(order), kind="stable")
        error_rates = [name for name, metric in METRICS.items() if metric.is_error_rate]
        level = pd.to_numeric(rows.alpha).where(rows.metric.isin(error_rates))
        return rows.assign(level=level, exceeds=self.exceeds_level(table, rows))

    def exceeds_level(self, summary: pd.DataFrame, rows: pd.DataFrame) -> "pd.Series[bool]":
        """Return whether each row's method is above its level, at the row's θ* or at θ* = 0.

        The rule is that of the report's table: the error rate that the method `controls` exceeds α
        by more than chance allows in any of its scenarios.
        """
        controls = {one.id: one.controls or "fwer" for one in self.experiment.variants}
        errors = summary[summary.family == self.experiment.name]
        errors = errors[errors.metric == errors.procedure.map(controls)]
        alpha, method = pd.to_numeric(errors.alpha), ["procedure", "statistic", "alpha"]
        # A method that ignores an option has one task, and so one scenario, for all its values.
        scenarios = (errors.task + errors.theta).groupby(
            [errors[key] for key in method + self.options]
        )
        allowance = chance_allowance(alpha, errors.replicates, scenarios.transform("nunique"))
        above = errors[errors.estimate > alpha + allowance]
        found = set(_scenario_keys(above))
        pairs = zip(_scenario_keys(rows), _scenario_keys(rows.assign(theta="0")), strict=True)
        return pd.Series([bool({*pair} & found) for pair in pairs], rows.index, dtype=bool)

    def texts(self, rows: pd.DataFrame, axis: str) -> "pd.Series[str]":
        """Return the label of each row's value on this axis."""
        labels = self.labels
        if axis == "method":
            pairs = list(zip(rows.procedure, rows.statistic, strict=True))
            methods = {pair: labels.method(*pair, without=self.placed) for pair in set(pairs)}
            return pd.Series([methods[pair] for pair in pairs], rows.index, dtype=str)
        values = rows[axis].unique()
        if axis == "procedure":
            return rows[axis].map(labels.procedures(without=self.placed))
        if axis in ("statistic", "metric"):
            label = labels.statistic if axis == "statistic" else labels.metric
            return rows[axis].map({value: label(value) for value in values})
        return rows[axis].map(labels.values(axis, values))

    def described(self, rows: pd.DataFrame, axes: Sequence[str]) -> "pd.Series[str]":
        """Return each row's values on these axes as text, such as "ν* = 500, η = 0.02"."""
        parts = [self._phrases(rows, axis) for axis in axes]
        joined = [", ".join(filter(None, each)) for each in zip(*parts, strict=True)]
        return pd.Series(joined or "", rows.index, dtype=str)

    def series(self, rows: pd.DataFrame, axis: str) -> pd.DataFrame:
        """Add the columns `series` and `look`, which give each value of `axis` its own line."""
        from contest_lib.study.findings.figures.palette import method_look
        from contest_lib.study.plots.looks import of_values

        if axis not in METHOD_AXES:
            series = self.described(rows, [axis]).replace("", f"no {self.labels.short_axis(axis)}")
            return rows.assign(series=series, look=of_values(series))
        series = self.texts(rows, "method")
        # Where a parameter has an axis of its own, its first value gives the procedure's look.
        first = rows.assign(series=series).drop_duplicates("series")
        looks = {
            name: method_look(self.study, self.experiment, procedure, statistic)
            for name, procedure, statistic in first[["series", "procedure", "statistic"]].to_numpy()
        }
        return rows.assign(series=series, look=series.map(lambda name: looks[name]))

    def in_panels(self, rows: pd.DataFrame, columns: str) -> tuple[pd.DataFrame, str]:
        """Return the rows with their panels' titles and places, and the settings that all share.

        Every axis that varies and has no other place gets a panel for each of its values.
        """
        unplaced = [axis for axis in ("metric", *self.axes) if axis not in self.placed]
        if "method" not in self.placed:
            ours = rows[rows.statistic != "custom"]
            if ours.groupby("procedure").statistic.nunique().max() > 1:
                unplaced += ["statistic"] * ("statistic" not in self.placed)
            unplaced += ["procedure"] * ("procedure" not in self.placed)
        axes = [*unplaced, columns]
        varying = [axis for axis in axes if self.texts(rows, axis).nunique() > 1]
        shared = [axis for axis in axes if axis not in (*varying, "metric")]
        if varying and columns not in varying:
            columns = varying[-1]
        # The metric is on the panel's axis, so needs no words in its title.
        titled = [axis for axis in varying if axis not in (columns, "metric")]
        keys = {"row": self.described(rows, titled)}
        keys["column"] = self.described(
            rows, [columns] if columns in {*varying} - {"metric"} else []
        )
        # The first metric may lack θ* = 0, which must not then come last.
        rank = {
            axis: pd.factorize(self.texts(rows, axis), sort=axis == "theta")[0] for axis in varying
        }
        order = pd.DataFrame(rank, rows.index)
        rows = rows.assign(**keys, **self._places(order, columns))
        common = self.described(rows.iloc[:1], shared).iloc[0]
        return rows, common and f"Settings: {common}"

    @staticmethod
    def _places(order: pd.DataFrame, columns: str) -> dict[str, Any]:
        """Return the columns that give each row's place in the grid of panels."""
        others = [axis for axis in order if axis != columns]
        return {
            "row_index": order.groupby(others).ngroup() if others else 0,
            "column_index": order.get(columns, 0),
        }

    def _phrases(self, rows: pd.DataFrame, axis: str) -> list[str]:
        """Return each row's value on one axis as a phrase, such as "η = 0.02"."""
        texts = self.texts(rows, axis)
        if axis in (*METHOD_AXES, "metric", "response"):
            return list(texts)
        name = self.labels.short_axis(axis)
        joiner = {text: _EQUALS if _is_number(text) or axis == "eta" else ": " for text in {*texts}}
        return [text and f"{name}{joiner[text]}{_with_commas(text)}" for text in texts]


def _scenario_keys(rows: pd.DataFrame) -> list[tuple[str, ...]]:
    """Return what identifies each row's scenario and level, even if `statistic` was shortened."""
    keys = rows[["experiment", "nu", "eta", "theta", "procedure", "bandwidth", "alpha"]]
    keys = keys.assign(statistic=rows.statistic.str.replace(":.*", "", regex=True))
    return list(keys.itertuples(index=False, name=None))


def with_marks(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the rows with a dagger on each series that exceeds its level, and with `is_ringed`.

    Error rates, rates of warnings and the power at an equal error rate need no rings.
    """
    marked = rows.groupby("series").exceeds.transform("any").astype(bool)
    is_ringed = (
        rows.exceeds & rows.level.isna() & ~rows.metric.str.startswith(("warned", EQUAL_ERROR))
    )
    return rows.assign(series=rows.series.mask(marked, rows.series + " †"), is_ringed=is_ringed)


def _with_commas(text: str) -> str:
    """Return a whole number of five digits or more with commas, and other text as it is."""
    return f"{int(text):,}" if text.isdecimal() and len(text) > 4 else text


def _is_number(text: str) -> bool:
    try:
        float(text)
    except ValueError:
        return False
    return True
