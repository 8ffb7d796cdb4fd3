"""Build the table of performance, with a row for each method, experiment and level α."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from contest_lib.study.findings import verdicts
from contest_lib.study.findings.labels import Labels
from contest_lib.study.findings.stored import Results
from contest_lib.study.spec.config import Experiment
from contest_lib.study.spec.variants import show, with_values

COLUMNS = [
    *("experiment", "procedure", "statistic", "options", "alpha", "method"),
    *("error_rate", "declared", "worst_error", "worst_error_mcse", "above_level"),
    *("power", "power_mcse", "reference", "power_difference", "power_difference_mcse"),
    *("seconds", "seconds_shared", "failed"),
    *("power_low", "power_high", "power_range_mcse"),
    *("power_difference_low", "power_difference_high", "power_difference_range_mcse"),
]
_ABOVE_LEVEL = {
    verdicts.REPRODUCED: "no",
    verdicts.NOT_REPRODUCED: "yes",
    verdicts.INCONCLUSIVE: "unclear",
}


def performance(results: Results) -> pd.DataFrame:
    """Return the table of performance, with the `COLUMNS`. A value that is not known is NaN.

    `power` and `power_difference` are means over the scenarios. The report shows their ranges
    instead, since the scenarios may be unlike.
    """
    rows = [row for one in results.study.experiments for row in _rows(results, one)]
    return pd.DataFrame(rows, columns=COLUMNS)


def _rows(results: Results, experiment: Experiment) -> Iterator[dict[str, Any]]:
    """Yield the rows of one experiment."""
    labels, reference = Labels(results.study, experiment), experiment.reference_variant.id
    # An option of the test that varies makes another method, and not another scenario.
    options = {**experiment.options, "resample": experiment.resample}
    varying = [name for name, values in options.items() if len(values) > 1]
    keys = ["procedure", "statistic", *varying]
    summary, differences, seconds = (
        table[table.family == experiment.name]
        for table in (results.summary, results.differences, results.seconds)
    )
    order = {variant.id: index for index, variant in enumerate(experiment.variants)}
    methods = summary[keys].drop_duplicates()
    methods = methods.sort_values("procedure", key=lambda ids: ids.map(order), kind="stable")
    for alpha in experiment.alpha:
        for _, method in methods.iterrows():
            (variant,) = (one for one in experiment.variants if one.id == method.procedure)
            own, differences_of_method = (
                _method_rows(table[table.alpha == show(alpha)], method)
                for table in (summary, differences)
            )
            setting = {name: method[name] for name in varying if method[name]}
            described = (
                f"{labels.short_axis(name)}: {labels.values(name, [value])[value]}"
                for name, value in setting.items()
            )
            power, difference = (
                _mean(table[table.metric == "detection"], experiment)
                for table in (own, differences_of_method)
            )
            failed = own.estimate[own.metric == "failed"]
            yield {
                "experiment": experiment.name,
                "procedure": variant.id,
                "statistic": method.statistic,
                "options": with_values("", setting).strip("[]"),
                "alpha": alpha,
                "method": ", ".join([labels.method(variant.id, method.statistic), *described]),
                "error_rate": variant.controls or "fwer",
                "declared": variant.controls is not None,
                **_worst(own[own.metric == (variant.controls or "fwer")], alpha),
                "power": power.value,
                "power_mcse": power.error,
                "reference": reference,
                "power_difference": difference.value,
                "power_difference_mcse": difference.error,
                "seconds": _method_rows(seconds, method).estimate.mean(),
                "seconds_shared": variant.call is None and _shares_calls(experiment),
                # Without that metric, a failure would have ended the run.
                "failed": failed.mean() if len(failed) else 0.0,
                **_range("power", own[own.metric == "detection"]),
                **_range(
                    "power_difference",
                    differences_of_method[differences_of_method.metric == "detection"],
                ),
            }


def _method_rows(table: pd.DataFrame, method: "pd.Series[str]") -> pd.DataFrame:
    """Return a method's rows, with each scenario once even if the method ignores an axis."""
    own = table[(table[list(method.index)] == method).all(axis=1)]
    return own.drop_duplicates(["task", "theta", "metric"])


def _worst(scenarios: pd.DataFrame, alpha: float) -> dict[str, Any]:
    """Return the columns that give a method's highest error rate, and whether it is above α."""
    if scenarios.empty:
        return {"above_level": ""}
    judgement = verdicts.controlled(scenarios, alpha)
    return {
        "worst_error": judgement.estimate.value,
        "worst_error_mcse": judgement.estimate.error,
        "above_level": _ABOVE_LEVEL[judgement.verdict],
    }


def _range(name: str, scenarios: pd.DataFrame) -> dict[str, float]:
    """Return the lowest and the highest estimate, and the larger of their standard errors."""
    if scenarios.empty:
        return {}
    ends = scenarios.sort_values("estimate").iloc[[0, -1]]
    low, high = ends.estimate
    return {f"{name}_low": low, f"{name}_high": high, f"{name}_range_mcse": ends.mcse.max()}


def _mean(scenarios: pd.DataFrame, experiment: Experiment) -> verdicts.Estimate:
    """Return the mean of the scenarios' estimates, which is NaN if there are none."""
    if scenarios.empty:
        return verdicts.Estimate(np.nan, np.nan)
    return verdicts.pooled(scenarios, experiment.parameters)


def _shares_calls(experiment: Experiment) -> bool:
    """Return whether one call of the library serves several procedures or several θ*."""
    n_served = len(experiment.theta) * sum(one.call is None for one in experiment.variants)
    return n_served > 1 and "seconds" not in experiment.metrics
