"""The answer of a study on pilot data, as sentences that can go into a grant."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from contest_lib.messages import counted
from contest_lib.study.power.answer import Answer
from contest_lib.study.power.curve import CONFIDENCE
from contest_lib.study.spec.variants import show

# A size of more than this many times the pilot's gets a warning.
_MANY_TIMES = 5
_ASSUMPTIONS = {
    "compared": (
        "Both conditions are drawn from the pilot's trials, so this assumes that future trials are "
        "like them, independent, and free of drift between the conditions."
    ),
    "shifted": (
        "Each trial is shifted circularly to remove any response. So this assumes that future "
        "trials are like the pilot's and steady at rest: the false alarms leave out those from a "
        "rate that drifts within the trial."
    ),
    "replicates": (
        "One group is split at random, and one half is thinned. Few splits exist, so the false "
        "alarm rate is rough, and the intervals cover the Monte Carlo error only. A study with "
        "more replicates would find smaller changes."
    ),
    "series": (
        "Changes are planted in the series as it is. Its own outbreaks count as false alarms, and "
        "as detections where they meet a planted change. The intervals cover the Monte Carlo error "
        "only."
    ),
}


def paragraphs(answer: Answer) -> Iterator[str]:
    """Yield a paragraph for each procedure's false alarms and for each curve, then the caveats."""
    source = answer.source
    for procedure in answer.titles:
        yield _false_alarms(answer, procedure)
        for row in answer.sizes[answer.sizes.procedure == procedure].to_dict("records"):
            mark = (
                "" if pd.isna(row["holds_level"]) or row["holds_level"] else "DO NOT RELY ON THIS: "
            )
            yield mark + (_smallest_change if source.fixed_size else _sample_size)(answer, row)
    largest, n_trials = answer.sizes["size"].max(), len(source.members)
    if not source.fixed_size and not pd.isna(largest) and largest > _MANY_TIMES * n_trials:
        yield (
            f"Warning: {largest:,} trials are {largest / n_trials:.0f} times as many as the pilot "
            "has. So short a pilot cannot show slow drift or rare trials, and the interval leaves "
            "those out."
        )
    of_trials = "compared" if source.test == "two-sample" else "shifted"
    yield _ASSUMPTIONS[of_trials if source.kind == "trials" else source.kind]


def change(fold: float) -> str:
    """Return a fold change in words, such as "a 30% decrease" or "a 2.5-fold increase"."""
    amount = f"{fold:.3g}-fold" if fold >= 2 else f"{100 * abs(fold - 1):.3g}%"
    is_vowel = amount.startswith("8") or amount[:3] in ("11%", "18%", "11.", "18.", "11-", "18-")
    return f"{'an' if is_vowel else 'a'} {amount} {'increase' if fold > 1 else 'decrease'}"


def duration(answer: Answer, lasting: str) -> str:
    """Return how long a change lasts, with the pilot's `time_unit` if it is a bare number."""
    data = next(iter(answer.tasks.values())).pilot_data
    unit = data.get("time_unit", "bp" if "genome" in data else "")
    return f"{lasting} {unit}" if unit and lasting[-1].isdigit() else lasting


def _false_alarms(answer: Answer, procedure: str) -> str:
    title = answer.titles[procedure]
    if procedure not in answer.false_alarms.index:
        return f"The false alarms of {title} were not measured. Add 0 to its `theta`."
    row, alpha = answer.false_alarms.loc[procedure], next(iter(answer.tasks.values())).alphas[0]
    rate = f"{row.estimate:.1%} ± {row.mcse:.1%} of {row.replicates:,} runs"
    if answer.source.kind == "series":
        if row.holds_level:
            return f"On the series as it is, {title} raises no alarm at α = {alpha:g}."
        return (
            f"On the series as it is, {title} RAISES AN ALARM at α = {alpha:g}. Either the series "
            "has outbreaks, which `exclude` can leave out, or the method does not hold its level: "
            "consider `dispersion='estimated'`, `trend` and `season`."
        )
    if row.holds_level:
        return f"With no change planted, {title} raised a false alarm in {rate}, at α = {alpha:g}."
    return (
        f"{title} DOES NOT HOLD ITS LEVEL on these data: with no change planted, it raised a false "
        f"alarm in {rate}, at α = {alpha:g}. That inflates its power."
    )


def _method(answer: Answer, row: dict[Any, Any]) -> str:
    """Return a phrase such as "with max-T (two-sided, α = 0.05, windows of 0.2 s)"."""
    task = answer.tasks[row["procedure"], row["lasting"]]
    variant = answer.variants[row["procedure"]]
    sides = variant.alternative or task.alternative
    details = ["two-sided" if sides == "two-sided" else "one-sided", f"α = {task.alphas[0]:g}"]
    if task.eta != "auto" and (not variant.competitor or variant.competitor.needs_width):
        widths = show(task.eta).replace("+", ", ") + "d" * answer.source.is_dated
        details.append(f"windows of {duration(answer, widths)}")
    return f"with {answer.titles[row['procedure']]} ({', '.join(details)})"


def _nearest_run(answer: Answer, row: dict[Any, Any]) -> Any:
    """Return the row of the power table that is nearest to a target that was not reached."""
    power = answer.power
    keys = ["procedure", "fold", "lasting"]
    own = power[(power[keys] == [row[key] for key in keys]).all(axis=1)]
    return own.iloc[-1 if row["target_is"] == "beyond" else 0]


def _sample_size(answer: Answer, row: dict[Any, Any]) -> str:
    source = answer.source
    trials = "trials per condition" if source.test == "two-sample" else "trials"
    basis = f"In simulations that resample {counted(len(source.members), 'pilot trial')}"
    what = (
        f"{change(row['fold'])} in rate lasting {duration(answer, row['lasting'])}, "
        f"{_method(answer, row)}"
    )
    if row["target_is"] == "reached":
        limits = ""
        if not pd.isna(row["size_low"]):
            limits = f" ({CONFIDENCE:.0%} interval {row['size_low']:,} to {row['size_high']:,})"
        power = f"{100 * answer.target:g}% power"
        return f"{basis}, {row['size']:,} {trials}{limits} give {power} to detect {what}."
    run = _nearest_run(answer, row)
    found = (
        f"{basis}, {run['size']:,} {trials} give {run.estimate:.0%} ± {run.mcse:.0%} power to "
        f"detect {what}."
    )
    target = f"The target of {100 * answer.target:g}%"
    if row["target_is"] == "passed":
        return f"{found} {target} is met already at the smallest size that was run."
    return (
        f"{target} is OUT OF REACH of the sizes that were run. {found} Try more trials, or a "
        "larger or longer change."
    )


def _smallest_change(answer: Answer, row: dict[Any, Any]) -> str:
    source, power = answer.source, f"{100 * answer.target:g}% power"
    basis = "In simulations that plant changes in the pilot series"
    if source.kind == "replicates":
        split = f"{len(source.members)} pilot replicates into groups of {row['size']}"
        basis = f"In simulations that split {split}"
    lasting, method = duration(answer, row["lasting"]), _method(answer, row)
    if row["target_is"] == "reached":
        return (
            f"{basis}, {change(row['fold'])} in rate lasting {lasting} is detected with {power}, "
            f"{method}. The {CONFIDENCE:.0%} interval for that fold change is {row['fold_low']:g} "
            f"to {row['fold_high']:g}."
        )
    run = _nearest_run(answer, row)
    found = (
        f"{basis}, {change(row['fold'])} in rate lasting {lasting} is detected in "
        f"{run.estimate:.0%} ± {run.mcse:.0%} of runs, {method}."
    )
    if row["target_is"] == "passed":
        return f"{found} So even the smallest change that was run has {power}."
    return f"{power} is OUT OF REACH of the changes that were run. {found} Try a longer change."
