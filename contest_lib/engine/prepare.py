"""Validate the inputs of a test, and build its null."""

from collections.abc import Mapping, Sequence
from typing import Any

from contest_lib.arguments import checks
from contest_lib.arguments.axis import Axis
from contest_lib.arguments.background import read_population
from contest_lib.arguments.options import Options, Resample
from contest_lib.arguments.windows import is_auto
from contest_lib.engine.null import NullType
from contest_lib.engine.problem import Problem
from contest_lib.engine.record import Test
from contest_lib.messages import collect
from contest_lib.multitest.evidence import Needs
from contest_lib.scans.base import Method, Scan
from contest_lib.statistics.base import ALTERNATIVES
from contest_lib.statistics.gaussian import NARROWEST_BANDWIDTH

MAX_HOURS = 4
MAX_GIGABYTES = 8
_HINTS = {
    "events": "give `resample='events'`",
    "trials": "give trials, as a list of arrays, and resample those",
}


def prepare(
    test: Test,
    samples: Mapping[str, Any],
    options: Options,
    *,
    rng: Any = None,
    workers: int = 1,
    highest_alpha: float = 1.0,
) -> Problem:
    """Turn a request into a problem for `solve`. Bad input raises a ValueError.

    `samples` maps each sample's name to its data, as the user gave them. Adjusted p-values above
    `highest_alpha` may be given as 1, which can save time.
    """
    workers = checks.thread_count(workers)
    _check_request(test, options)
    with collect() as notes:
        inputs = test.read_inputs(samples, options)
        axis = inputs.axis
        method = Method(
            options.statistic,
            checks.choice(options.alternative, ALTERNATIVES, "`alternative`"),
            tuple(options.procedures),
            inputs.windows,
            None if options.bandwidth is None else axis.width(options.bandwidth, "`bandwidth`"),
            options.n_resamples,
            checks.seed(rng),
            highest_alpha,
        )
        _check_statistic(method, axis)
        converted = options.model_copy(update=inputs.converted)
        chosen = choose_null(test, converted, inputs.as_trials)
        null = chosen.build(inputs.data, method, **converted.of_the_null)
        domain = inputs.rescaling.domain if inputs.rescaling else null.scan.data.domain
        population = read_population(options.background, domain, axis)
    _check_scan(null.scan, workers)
    return Problem(
        test,
        null,
        chosen.resample,
        workers,
        options.alpha,
        names=tuple(samples),
        axis=axis,
        rescaling=inputs.rescaling,
        population=population,
        has_trials=any(inputs.as_trials),
        several_windows=len(inputs.windows) > 1 or is_auto(options.window),
        notes=notes,
        baseline=inputs.baseline,
        reference=inputs.reference,
    )


def _check_request(test: Test, options: Options) -> None:
    """Refuse a procedure that the test does not offer, and the lack of an option that it needs."""
    needed = set.intersection(*(set(null.required) for null in test.nulls))
    if missing := needed - options.of_the_null.keys():
        raise ValueError(f"A {test.name} test needs {_joined(sorted(missing))}.")
    if refused := [name for name in options.procedures if name not in test.procedures]:
        raise ValueError(
            f"The {test.name} test has no procedure {refused[0]!r}. Use one of "
            f"{', '.join(map(repr, test.procedures))}."
        )


def _check_statistic(method: Method, axis: Axis) -> None:
    """Refuse a statistic that the procedures cannot use, and a bandwidth that does not suit it."""
    if Needs.MAXIMA in method.needs and not method.counts_only:
        raise ValueError(
            f"maxt has no form for the {method.statistic} statistic. Use `statistic='count'`, or "
            "the procedure 'minp'."
        )
    if method.bandwidth is None:
        return
    if method.counts_only:
        raise ValueError(
            f"The {method.statistic} statistic has no bandwidth. Use `statistic='kernel'` with it."
        )
    if method.bandwidth < NARROWEST_BANDWIDTH * method.windows[-1]:
        raise ValueError(
            f"The bandwidth ({axis.show_width(method.bandwidth)}) must be at least "
            f"{NARROWEST_BANDWIDTH} of the window. Raise it, or narrow the window."
        )


def _check_scan(scan: Scan, workers: int) -> None:
    """Refuse a scan that cannot serve the request, or that would take too much time or memory."""
    if not scan.model.directed and scan.method.alternative != "two-sided":
        raise ValueError(
            "A test of k samples or groups has no direction. Use `alternative='two-sided'`."
        )
    if Needs.STEPDOWN in scan.method.needs and not scan.can_resample:
        raise ValueError("'minp-stepdown' needs resamples, and this null has none. Use 'minp'.")
    if Needs.RATIOS in scan.method.needs and not scan.gives_ratios:
        raise ValueError(
            "alr needs event times, not counts, and the count statistic. In a comparison it must "
            "resample trials, and against a baseline it must be two-sided. Otherwise use "
            f"`procedures={'maxt' if scan.method.counts_only else 'minp'!r}`."
        )
    cost = scan.cost(workers)
    if cost.gigabytes > MAX_GIGABYTES:
        raise ValueError(
            f"This test needs about {cost.gigabytes:,.0f} GB of memory, and the limit is "
            f"{MAX_GIGABYTES}. Lower `n_resamples`, `workers`, or the number of windows or events."
        )
    if (hours := cost.core_seconds / workers / 3600) > MAX_HOURS:
        raise ValueError(
            f"This test needs about {hours:,.0f} hours, and the limit is {MAX_HOURS}. Lower "
            "`n_resamples` or the window, add `workers`, or use the count statistic with 'maxt' or "
            "'wbh' alone."
        )


def choose_null(test: Test, options: Options, as_trials: Sequence[bool]) -> NullType:
    """Return the one null that fits. `as_trials` says whether each sample came as trials."""
    given = options.of_the_null
    fitting = [
        null
        for null in test.nulls
        if set(null.required) <= given.keys() <= {*null.required, *null.optional}
    ]
    if not fitting:
        raise ValueError(f"A {test.name} test cannot use {_joined(list(given))}. Leave one out.")
    resample = _resample(options, as_trials)
    matches = [null for null in fitting if null.resample in (resample, None)]
    if not matches:
        raise ValueError(
            f"Resampling {resample} cannot use {_joined(list(given))}. Leave that out, or "
            f"{_HINTS[str(fitting[0].resample)]}."
        )
    if options.resample == "trials" and matches[0].resample is None:
        raise ValueError(f"With {_joined(list(given))} nothing is resampled. Leave out `resample`.")
    return matches[0]


def _joined(names: list[str]) -> str:
    return " and ".join(f"`{name}`" for name in names)


def _resample(options: Options, as_trials: Sequence[bool]) -> Resample:
    """Return what is resampled. The default is trials if there are any, and otherwise events."""
    chosen = options.resample or ("trials" if any(as_trials) else "events")
    if any(as_trials) != all(as_trials) and (chosen == "trials" or options.ratio is None):
        raise ValueError(
            "Some samples are trials and some are not. Give each as a list of arrays, one a trial."
        )
    if chosen == "trials" and not all(as_trials):
        raise ValueError("`resample='trials'` needs trials: give a list of arrays, one a trial.")
    return chosen
