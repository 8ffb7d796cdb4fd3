"""Format the table of performance as text, for both the HTML report and LaTeX."""

import math
from typing import Any, NamedTuple

import pandas as pd

from contest_lib.study.findings.labels import Labels
from contest_lib.study.scoring import METRICS
from contest_lib.study.spec.config import Study
from contest_lib.study.spec.variants import show

ABSENT = "–"
_HEADINGS = {
    "method": "Method",
    "error_rate": "Error rate",
    "worst_error": "Worst (%)",
    "above_level": "Above α",
    "power": "Power (%)",
    "power_difference": "Difference from reference",
    "seconds": "Time (s)",
    "failed": "Failed (%)",
}
_NOTES = {
    "worst_error": (
        "Worst is the highest error rate over the scenarios. It is above α if it exceeds α by more "
        "than chance allows, at 1% over all the scenarios, and unclear if the replicates are too "
        "few to tell α from 2α."
    ),
    "power": (
        "Power is the detection rate, from the lowest to the highest over the scenarios with "
        "signal. Compare it only between methods that are not above α."
    ),
    "power_difference": (
        "The difference is the power minus that of the reference method in the same scenario, in "
        "percentage points, on the replicates that both have."
    ),
    "seconds": "Time is the mean elapsed time of one call.",
}


class Group(NamedTuple):
    """The rows of one experiment at one level."""

    experiment: str
    alpha: str
    title: str
    # The headings are keyed by column. A group keeps only the columns in which it has a value.
    headings: dict[str, str]
    rows: list[dict[str, str]]
    notes: list[str]


def groups(methods: pd.DataFrame, study: Study) -> list[Group]:
    """Split the table of performance into a formatted group for each experiment and level."""
    found = []
    for experiment in study.experiments:
        labels = Labels(study, experiment)
        for alpha in experiment.alpha:
            own = methods[(methods.experiment == experiment.name) & (methods.alpha == alpha)]
            rows = [_cells(row) for row in own.to_dict("records")]
            title = f"{labels.title}, at α = {100 * alpha:g}%"
            found.append(
                Group(experiment.name, show(alpha), title, headings(own), rows, notes(own))
            )
    return found


def headings(methods: pd.DataFrame) -> dict[str, str]:
    """Return the heading of each column in which these rows have a value."""
    return {name: text for name, text in _HEADINGS.items() if methods[name].notna().any()}


def notes(methods: pd.DataFrame) -> list[str]:
    """Return the sentences that explain these rows."""
    found = [note for name, note in _NOTES.items() if methods[name].notna().any()]
    found.append("Each ± is a Monte Carlo standard error: of a range, the larger of its two ends'.")
    if (methods.worst_error.isna() & methods.power.notna()).any():
        found.append("A global test has an error rate only in scenarios with no signal.")
    if not methods.declared.all():
        found.append("* The method does not declare what it controls, so is held to the FWER.")
    if (methods.seconds_shared & methods.seconds.notna()).any():
        found.append(
            "† One call served all the built-in procedures and θ*, and its time is divided by the "
            "number of θ*. The metric seconds times each alone."
        )
    if (methods.failed > 0).any():
        found.append("A method's rates are over the replicates in which it did not fail.")
    return found


def _cells(row: dict[Any, Any]) -> dict[str, str]:
    """Return the text of each column of one method's row."""
    is_reference = row["procedure"] == row["reference"] and math.isnan(row["power_difference"])
    difference = _percent_range(row, "power_difference", "+")
    return {
        "method": row["method"],
        "error_rate": METRICS[row["error_rate"]].label + "*" * (not row["declared"]),
        "worst_error": _percent(row["worst_error"], row["worst_error_mcse"]),
        "above_level": row["above_level"] or ABSENT,
        "power": _percent_range(row, "power"),
        "power_difference": "reference" if is_reference and row["power"] >= 0 else difference,
        "seconds": _seconds(row["seconds"], row["seconds_shared"]),
        "failed": f"{100 * row['failed']:.3g}",
    }


def _percent(value: float, error: float, sign: str = "") -> str:
    """Return a rate and its standard error in percent, such as "5.5 ± 0.7"."""
    if math.isnan(value):
        return ABSENT
    estimate = f"{100 * value:{sign}z.1f}".replace("-", "−")
    return estimate if math.isnan(error) else f"{estimate} ± {100 * error:.1f}"


def _percent_range(row: dict[Any, Any], column: str, sign: str = "") -> str:
    """Return text such as "5.5 to 77.0 ± 1.3", or one estimate if the range has no width."""
    low, high = row[f"{column}_low"], row[f"{column}_high"]
    start = f"{_percent(low, math.nan, sign)} to " if low < high else ""
    return start + _percent(high, row[f"{column}_range_mcse"], sign)


def _seconds(seconds: float, is_shared: bool) -> str:
    """Return a time to two significant digits, with a dagger if its call was shared."""
    if math.isnan(seconds):
        return ABSENT
    decimals = max(1 - math.floor(math.log10(max(float(f"{seconds:.2g}"), 1e-5))), 0)
    return f"{seconds:.{decimals}f}" + "†" * is_shared
