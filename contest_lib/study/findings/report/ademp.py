"""Describe a study's design under the ADEMP headings of Morris, White and Crowther (2019)."""

from collections.abc import Iterable
from typing import Any

from contest_lib.methods import all_tests
from contest_lib.study.findings.labels import Labels
from contest_lib.study.findings.stored import Results
from contest_lib.study.spec.config import Experiment, Study
from contest_lib.study.spec.variants import Variant, show

_SIDES = {"greater": "one-sided (greater)", "less": "one-sided (less)", "two-sided": "two-sided"}
_UNITS = {"centres": "scored by window", "bins": "scored by bin", "pvalue": "a global test"}
_DESIGNS = {
    "paper": "Poisson events, with three blocks of signal half a window wide",
    "bump": "Poisson events, with one bump at a random place",
    "stripes": "Poisson events, with central blocks of alternating sign",
    "lopsided": "Poisson events, with one stretch that moves the first sample's total",
    "unequal-bursts": "Trials at equal rates, with bursts in the first sample only",
    "drifting": "Two like samples of trials, whose rate drifts",
    "shared-gain": "Pairs of trials that share a gain",
    "estimated-background": "A flat sample and a flat control",
    "flawed-trials": "Trials with no response, but an unsteady baseline, early ends or blanking",
    "series": "Daily counts with noise beyond Poisson's, about a flat or changing mean",
    "outbreaks": "Daily counts with many outbreaks, or with a long one",
    "after-reference": "Seasonal daily counts during a reference period, and after it",
    "responses": "Spike trains in trials, with a response at a known time",
    "covariate-trials": "Spike trains whose rate follows a covariate of the trial for a while",
    "spike-pairs": "Two neurons' trials, in which one copies spikes of the other for a while",
    "replicate-groups": "Groups of replicates with negative binomial counts",
    "many-regions": "Long and short regions of excess, in a domain of 200 windows",
    "hot-spots": "Eight hot spots, far apart in sparse events",
    "pilot": "Resamples of the pilot data, whose rate is multiplied by 1 + θ* at a random place",
    "cases": "Daily cases of a disease, with an outbreak of two weeks",
}


def describe(results: Results) -> dict[str, Any]:
    """Return the text under each heading: aim, data, estimands, methods and measures."""
    study = results.study
    experiments = [(one, Labels(study, one)) for one in study.experiments]
    hypotheses = dict.fromkeys(all_tests()[one.test].hypothesis for one in study.experiments)
    measured = results.summary.metric.unique()
    return {
        "aim": study.aim or "To measure the error rates and the power of the methods below.",
        "data": [(labels.title, _mechanism(study, one, labels)) for one, labels in experiments],
        "estimands": (
            f"In each window or bin, the null hypothesis that {', or that '.join(hypotheses)}. It "
            "is true where the window or bin meets no signal, and for a global test where the data "
            "have none."
        ),
        "methods": dict(
            _method(variant, labels) for one, labels in experiments for variant in one.variants
        ),
        "measures": [experiments[0][1].metric(name) for name in measured],
    }


def _mechanism(study: Study, experiment: Experiment, labels: Labels) -> str:
    """Describe how one experiment's data are drawn, and on what grid."""
    axes: dict[str, Iterable[Any]] = {
        **experiment.parameters,
        **{"nu": experiment.nu, "eta": experiment.eta, "theta": experiment.theta},
        **experiment.options,
        **({"resample": experiment.resample} if experiment.resample else {}),
    }
    grid = (
        f"{labels.short_axis(name)}\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}"
        f"{_listed(labels.values(name, map(show, values)).values())}"
        for name, values in axes.items()
        if values
    )
    n_replicates = experiment.replicates or study.replicates
    fewer = [
        f"{n:,} for {labels.procedures()[one.id]}"
        for name, n in experiment.replicates_of.items()
        for one in experiment.named(name)
        if n < n_replicates
    ]
    replicates = f"{n_replicates:,} replicates" + f" ({'; '.join(fewer)})" * bool(fewer)
    resamples = f", with {experiment.n_resamples:,} resamples" if experiment.n_resamples else ""
    return (
        f"{_design(experiment)}; {'; '.join(grid)}. Each scenario has {replicates}, "
        f"tested {_SIDES[experiment.sidedness]}{resamples}."
    )


def _design(experiment: Experiment) -> str:
    """Describe an experiment's design in one phrase."""
    design = experiment.design
    if isinstance(design, str):
        return _DESIGNS.get(design, f"The design {design}")
    steps = (f"{show(height)} from {show(start)} to {show(end)}" for start, end, height in design)
    return f"A flat rate, with steps of height {', '.join(steps)}" if design else "A flat rate"


def _listed(values: Iterable[str]) -> str:
    """Join the values with commas, and quote those that hold a space."""
    return ", ".join(f"“{value}”" if " " in value else value for value in values)


def _method(variant: Variant, labels: Labels) -> tuple[str, str]:
    """Return a procedure's label, and its id with the kind of hypothesis that it tests."""
    returns = variant.call.returns if variant.call else "centres"
    return labels.procedures()[variant.id], variant.id + (f", {_UNITS[returns]}" if returns else "")
