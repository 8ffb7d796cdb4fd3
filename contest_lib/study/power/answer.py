"""From the replicates of a study on pilot data to its tables of power and of sample sizes."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from contest_lib.data.arrays import Ints
from contest_lib.study.designs.pilot import REPLICATES_PER_RESAMPLE
from contest_lib.study.designs.pilot.keys import command_of
from contest_lib.study.designs.pilot.planting import resample_size
from contest_lib.study.designs.pilot.reading import Pilot, read_pilot
from contest_lib.study.power.curve import Crossing, Resamples, find_crossing, fold_of_x, x_of_fold
from contest_lib.study.run.chunks import plan_chunks, read_chunk
from contest_lib.study.run.plan import Plan
from contest_lib.study.spec.task import Task
from contest_lib.study.spec.variants import Variant, show

_POWER_COLUMNS = ["procedure", "fold", "lasting", "size", "estimate", "mcse", "replicates"]
_SIZE_COLUMNS = ["procedure", "fold", "lasting", "size", "size_low", "size_high"]
_SIZE_COLUMNS += ["fold_low", "fold_high", "target_is"]
# This is the chance of marking a method that does hold its level.
_RISK = 0.01


@dataclass(frozen=True)
class Answer:
    """What a study on pilot data found.

    Attributes
    ----------
    power
        The rows of power.csv: the detection rate, or at a fold change of 1 the false alarm rate.
    sizes
        The rows of sample_size.csv. `target_is` says whether the target is "reached" among the
        values that were run, "beyond" them all, or "passed" already at the smallest.
    false_alarms
        For each procedure, its `estimate` and `mcse` over all sizes, and whether it `holds_level`.
    tasks
        One of the tasks of each procedure and duration.
    titles, variants
        Each procedure's name in a sentence, and its declaration.
    """

    source: Pilot
    target: float
    power: pd.DataFrame
    sizes: pd.DataFrame
    false_alarms: pd.DataFrame
    tasks: dict[tuple[str, str], Task]
    titles: dict[str, str]
    variants: dict[str, Variant]


def find_answer(plan: Plan) -> Answer:
    """Read the replicates of a study that has a `target_power`, and fit its curves."""
    target, experiments = (
        plan.study.target_power,
        [one for one in plan.study.experiments if one.data],
    )
    assert target, "only such a study has the rule that calls this"
    source = read_pilot(experiments[0].pilot_data, command_of(experiments[0].test))
    runs = pd.DataFrame(_scenarios(plan, source)).sort_values("replicates", kind="stable")
    # Two experiments that share a scenario share its first replicates too.
    runs = runs.drop_duplicates(["procedure", "lasting", "fold", "size", "resampled"], keep="last")
    variants = [one for experiment in experiments for one in experiment.variants]
    titles = {one.id: one.title for one in variants}
    # Settings of one procedure have the same title.
    titles = {
        name: name if [*titles.values()].count(one) > 1 else one for name, one in titles.items()
    }
    runs = runs.assign(order=runs.procedure.map([*titles].index))
    runs = runs.sort_values(["order", "duration", "fold", "size"]).reset_index(drop=True)
    runs["hits"] = runs.outcomes.map(np.sum)
    power = _with_rates(runs[~runs.resampled])
    alarms = _false_alarms(power[power.fold == 1], experiments[0].alpha[0], source)
    find = _smallest_changes if source.fixed_size else _sample_sizes
    sizes = pd.DataFrame(find(runs[runs.fold != 1], target, source), columns=_SIZE_COLUMNS)
    sizes = sizes.astype(dict.fromkeys(("size", "size_low", "size_high"), "Int64"))

    def marked(table: pd.DataFrame) -> pd.DataFrame:
        return table.assign(holds_level=table.procedure.map(alarms.holds_level))

    tasks = dict(zip(zip(runs.procedure, runs.lasting, strict=True), runs.task, strict=True))
    tables = marked(power[_POWER_COLUMNS]), marked(sizes), alarms
    return Answer(source, target, *tables, tasks, titles, {one.id: one for one in variants})


def _scenarios(plan: Plan, source: Pilot) -> Iterator[dict[str, Any]]:
    """Yield each scenario with its `outcomes`: whether each run found the change, or any alarm."""
    for cell in (cell for cell in plan.cells if cell.experiment.data):
        for task in cell.tasks:
            wanted = cell.replicates_of(task)
            chunks = plan_chunks(plan.out, task, wanted, wanted)
            values = np.concatenate([read_chunk(plan.out, task, one)[0] for one in chunks])[:wanted]
            for (row, theta), (column, procedure) in itertools.product(
                enumerate(task.thetas), enumerate(task.procedures)
            ):
                metric = task.measures.index("detection" if theta else "fwer")
                yield {
                    "procedure": procedure,
                    "fold": round(1 + theta, 12),
                    "lasting": show(task.parameters["lasting"]),
                    "duration": source.axis.width(task.parameters["lasting"], "`lasting`"),
                    "size": task.parameters.get("size", source.fixed_size or len(source.members)),
                    "resampled": bool(task.parameters.get("resampled")),
                    "replicates": wanted,
                    # A call that failed found nothing.
                    "outcomes": values[:, row, column, 0, metric] == 1,
                    "task": task,
                }


def _with_rates(counts: pd.DataFrame) -> pd.DataFrame:
    """Add the `estimate` and `mcse` of `hits` out of `replicates`."""
    rate = counts.hits / counts.replicates
    error = np.sqrt(rate * (1 - rate) / (counts.replicates - 1))
    return counts.assign(estimate=rate.round(6), mcse=error.round(6))


def _false_alarms(null: pd.DataFrame, alpha: float, source: Pilot) -> pd.DataFrame:
    """Return each procedure's pooled false alarm rate, and whether it holds its level.

    It does not if that rate, or the rate at any one size, is above α by an exact binomial test.
    Runs on the same split of the replicates repeat one outcome, so they count only once.
    """
    most_runs = math.inf
    if source.kind == "replicates":
        n_members, size = len(source.members), len(source.members) // 2
        most_runs = math.comb(n_members, size) * math.comb(n_members - size, size) / 2

    def pvalue(counts: pd.DataFrame) -> Any:
        runs = counts.replicates.clip(upper=most_runs)
        hits = counts.hits * runs / counts.replicates
        return special.betainc(hits.clip(lower=1e-9), runs - hits + 1, alpha)

    pooled = null.groupby("procedure", sort=False)[["hits", "replicates"]].sum()
    each = pd.Series(pvalue(null), null.index).groupby(null.procedure)
    smallest = np.minimum(pvalue(pooled), (each.min() * each.size()).reindex(pooled.index))
    return _with_rates(pooled).assign(holds_level=2 * smallest > _RISK)


def _sample_sizes(runs: pd.DataFrame, target: float, source: Pilot) -> Iterator[dict[str, Any]]:
    """Yield a row for each procedure, duration and fold change."""
    for _, own in runs.groupby(["procedure", "lasting", "fold"], sort=False):
        if (direct := own[~own.resampled]).empty:
            continue
        hits = [_by_resample(one) for one in own.outcomes[own.resampled]]
        sizes = resample_size(source), len(source.members)
        resamples = Resamples(hits, REPLICATES_PER_RESAMPLE, *sizes) if hits else None
        found = _crossing(np.log(direct["size"].to_numpy(np.float64)), direct, target, resamples)
        row = {**own.iloc[0][["procedure", "fold", "lasting"]], "target_is": _status(found)}
        if math.isfinite(found.estimate):
            row["size"] = math.ceil(math.exp(found.estimate))
            # An interval without the pilot's own error would be far too narrow.
            if resamples:
                row["size_low"] = max(math.floor(math.exp(found.low)), 2)
                row["size_high"] = math.ceil(math.exp(min(found.high, 20)))
        yield row


def _smallest_changes(runs: pd.DataFrame, target: float, source: Pilot) -> Iterator[dict[str, Any]]:
    """Yield a row for each procedure, duration and direction of change."""
    runs = runs.assign(x=runs.fold.map(x_of_fold), sign=np.where(runs.fold > 1, 1, -1))
    for _, unsorted in runs.groupby(["procedure", "lasting", "sign"], sort=False):
        own = unsorted.sort_values("x")
        found, first = _crossing(own.x.to_numpy(), own, target, None), own.iloc[0]
        row = {**first[["procedure", "lasting", "size"]], "target_is": _status(found)}
        if math.isfinite(found.estimate):
            ends = found.estimate, found.low, found.high
            fold, *limits = (float(f"{fold_of_x(x, first.sign):.3g}") for x in ends)
            row |= {"fold": fold, "fold_low": min(limits), "fold_high": max(limits)}
        else:
            # With no answer, the row shows the direction by the last change that was tried.
            row["fold"] = own.fold.iloc[-1 if found.estimate > 0 else 0]
        yield row


def _crossing(x: Any, rows: pd.DataFrame, target: float, resamples: Resamples | None) -> Crossing:
    return find_crossing(x, rows.hits.to_numpy(), rows.replicates.to_numpy(), target, resamples)


def _by_resample(outcomes: Any) -> Ints:
    """Return the number of detections on each resample of the pilot that has all its runs."""
    whole = len(outcomes) - len(outcomes) % REPLICATES_PER_RESAMPLE
    return np.asarray(outcomes[:whole].reshape(-1, REPLICATES_PER_RESAMPLE).sum(axis=1))


def _status(found: Crossing) -> str:
    return {math.inf: "beyond", -math.inf: "passed"}.get(found.estimate, "reached")
