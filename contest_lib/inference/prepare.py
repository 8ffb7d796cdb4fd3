"""Check a request once, at the door, and put it in the form that the scans take."""

from collections.abc import Mapping
from typing import Any

from contest_lib.inference import checks, cost
from contest_lib.inference.axis import Axis
from contest_lib.inference.background import read_background
from contest_lib.inference.baseline import baseline_windows, read_baseline, span, split
from contest_lib.inference.choose import choose_null
from contest_lib.inference.options import read_options
from contest_lib.inference.problem import Problem
from contest_lib.inference.samples import read_domain, read_samples
from contest_lib.inference.windows import is_auto, long_enough, read_windows
from contest_lib.nulls.base import Method, Test
from contest_lib.procedures import PROCEDURES
from contest_lib.statistics.base import ALTERNATIVES
from contest_lib.statistics.gaussian import NARROWEST_BANDWIDTH


def prepare(
    test: Test,
    samples: Mapping[str, Any],
    *,
    rng: Any = None,
    workers: int = 1,
    highest_alpha: float = 1.0,
    **given: Any,
) -> Problem:
    """`given` are the fields of `Options`."""
    notes: list[str] = []
    options, workers = read_options(given), checks.thread_count(workers)
    pieces, axis = read_domain(options.domain)
    rescaling, baseline = None, None
    if options.baseline is None:
        events, as_trials = read_samples(samples, pieces, axis, options.crop, notes)
        if options.background is not None:
            rescaling = read_background(options.background, events, axis)
            events = rescaling.forward(events)
        # A difference that lasts is plainest in the whole domain, and maxt pays little to look.
        from_whole = len(samples) > 1 and PROCEDURES[options.procedures[0]].needs_maxima
        windows = read_windows(options.window, events.domain, len(events), axis, from_whole)
        kept = long_enough(events.domain, windows[0], axis, notes)
        events, rescaling = events.on_pieces(kept), rescaling and rescaling.on_pieces(kept)
    else:
        ends = read_baseline(options.baseline, pieces, axis)
        recorded, as_trials = read_samples(samples, span(ends, pieces), axis, options.crop, notes)
        events, baseline = split(recorded, ends, pieces, notes)
        windows = baseline_windows(options.window, baseline, pieces, axis)
        options = options.model_copy(update={"baseline": baseline})

    method = Method(
        test,
        options.statistic,
        checks.choice(options.alternative, ALTERNATIVES, "alternative"),
        tuple(options.procedures),
        windows,
        None if options.bandwidth is None else axis.width(options.bandwidth, "bandwidth"),
        options.n_resamples,
        checks.seed(rng),
        highest_alpha,
    )
    _check_statistic(method, axis)
    null = choose_null(events, as_trials, method, options)
    cost.refuse_if_too_large(cost.estimate(null, workers), workers)
    return Problem(
        null,
        workers,
        options.alpha,
        names=tuple(samples),
        axis=axis,
        rescaling=rescaling,
        has_trials=any(as_trials),
        several_windows=len(windows) > 1 or is_auto(options.window),
        notes=tuple(notes),
        baseline=baseline,
    )


def _check_statistic(method: Method, axis: Axis) -> None:
    if method.needs_maxima and not method.counts_only:
        raise ValueError(
            f"maxt has no form for the {method.statistic} statistic. Use statistic='count', or "
            "the procedure 'minp'."
        )
    if method.bandwidth is None:
        return
    if method.counts_only:
        raise ValueError(
            f"The {method.statistic} statistic has no bandwidth. Use statistic='kernel' with it."
        )
    if method.bandwidth < NARROWEST_BANDWIDTH * method.windows[-1]:
        raise ValueError(
            f"The bandwidth ({axis.show_width(method.bandwidth)}) must be at least "
            f"{NARROWEST_BANDWIDTH} of the window. Raise it, or narrow the window."
        )
