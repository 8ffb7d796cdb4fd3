"""Each case times the product beside its baseline, and checks the answers against each other."""

import time
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

import contest_lib as ct
from benchmarks import baselines
from benchmarks.baselines import Array
from benchmarks.measure import Row, peak_megabytes, require, timed
from contest_lib.arguments.options import read_options
from contest_lib.engine.prepare import prepare
from contest_lib.engine.solve import Solution, solve
from contest_lib.methods.comparison import TWO_SAMPLE
from contest_lib.methods.comparison.scan import LabelScan
from contest_lib.report.tables import window_table
from contest_lib.runtime.lanes import padded

N_EVENTS, WINDOW, N_RESAMPLES = 1000, 0.05, 100_000
USUAL: dict[str, Any] = {
    "window": WINDOW,
    "domain": (0, 1),
    "statistic": "kernel",
    "alternative": "greater",
    "procedures": ("minp", "wbh"),
    "n_resamples": N_RESAMPLES,
    "rng": 1,
}


def data(n_events: int = N_EVENTS, theta: float = 0.5) -> tuple[Array, Array]:
    """Sorted times, and whether each is in the first sample."""
    rng = np.random.default_rng(0)
    times = np.sort(rng.random(n_events))
    return times, rng.random(n_events) < 0.5 + theta / 2 * (abs(times - 0.5) < WINDOW / 2)


def compare(n_events: int = N_EVENTS, theta: float = 0.5, **options: Any) -> ct.Result:
    times, first = data(n_events, theta)
    return ct.two_sample_test(times[first], times[~first], **USUAL | options)


def kernel() -> Iterator[Row]:
    times, first = data()
    for alternative in ("greater", "two-sided"):
        run = partial(compare, alternative=alternative)
        seconds, result = timed(run)
        scan = result._solution.problem.null.scan
        assert isinstance(scan, LabelScan)
        drawn = scan.relabellings(N_RESAMPLES, result.seed).labels(
            range(N_EVENTS), range(padded(N_RESAMPLES))
        )
        marks = np.column_stack([first, drawn[:, :N_RESAMPLES] == 0]) * 2.0 - 1
        plain = partial(baselines.kernel_test, times, marks, WINDOW, alternative == "two-sided")
        slow, answer = timed(plain, repeats=1)
        gap = max(abs(result.to_frame()[name] - values).max() for name, values in answer.items())
        require(gap < 0.002, f"the kernel's p-values differ from NumPy's by {gap}")
        memory = peak_megabytes(run)
        found = f"{slow / seconds:.0f}× faster, {memory:.0f} MB; p-values within {gap:.0e}"
        met = slow / seconds >= 100 and memory < 500
        case = f"Two-sample kernel, {alternative}"
        yield Row(case, seconds, "NumPy", slow, found, "100×, 500 MB", met)


def counts() -> Iterator[Row]:
    times, first = data()
    options: dict[str, Any] = USUAL | {"statistic": "count", "procedures": "minp"}
    cases = {
        "Two-sample count, min-p": (
            partial(compare, **options),
            partial(baselines.count_test, times, first, WINDOW, N_RESAMPLES),
            50,
        ),
        "Homogeneity count, min-p": (
            partial(ct.homogeneity_test, times, **options),
            partial(baselines.scan_test, times, WINDOW, N_RESAMPLES),
            20,
        ),
    }
    for case, (product, baseline, target) in cases.items():
        (seconds, result), (slow, theirs) = timed(product, repeats=5), timed(baseline)
        ours = result.to_frame()["minp"].min()
        error = np.sqrt(2 * theirs * (1 - theirs) / N_RESAMPLES)
        require(abs(ours - theirs) < 4 * error, f"{case}: {ours} against SciPy's {theirs}")
        found = f"{slow / seconds:.1f}× faster; least p {ours:.4f} against {theirs:.4f}"
        yield Row(case, seconds, "SciPy", slow, found, f"{target}×", slow / seconds >= target)


def workers() -> Iterator[Row]:
    one, alone = timed(compare, 5, time.perf_counter)
    two, shared = timed(partial(compare, workers=2), 5, time.perf_counter)
    require(alone.to_frame().equals(shared.to_frame()), "two workers changed the result")
    found = f"{one / two:.2f}× faster, identical"
    yield Row("Two workers", two, "One worker", one, found, "1.7×", one / two >= 1.7)


def shared_null() -> Iterator[Row]:
    options = read_options(**{key: value for key, value in USUAL.items() if key != "rng"})

    def together(thetas: list[float]) -> list[Solution]:
        samples = ({"A": t[a], "B": t[~a]} for t, a in (data(theta=theta) for theta in thetas))
        return solve([prepare(TWO_SAMPLE, pair, options, rng=USUAL["rng"]) for pair in samples])

    thetas = [0.01, 0.2, 0.4, 0.6, 0.8, 0.99]
    (one, _), (six, results) = timed(lambda: together([0.4])), timed(lambda: together(thetas))
    for theta, result in zip(thetas, results, strict=True):
        require(window_table(result).equals(compare(theta=theta).to_frame()), "sharing changed it")
    found = f"{six / one:.2f}× the time, identical"
    yield Row("Six values of θ*", six, "One value", one, found, "1.5×", six / one <= 1.5)


def scaling() -> Iterator[Row]:
    usual, usual_memory = timed(compare)[0], peak_megabytes(compare)
    larger = {
        "Ten times the events": partial(compare, 10 * N_EVENTS, window=WINDOW / 10),
        "Ten times B": partial(compare, n_resamples=10 * N_RESAMPLES),
    }
    for case, run in larger.items():
        seconds, memory = timed(run, repeats=2)[0], peak_megabytes(run)
        found = f"{seconds / usual:.1f}× the time, {memory:.0f} MB against {usual_memory:.0f}"
        met = seconds <= 12 * usual and memory <= 10 * usual_memory
        yield Row(case, seconds, "Usual size", usual, found, "12×", met)


def crowding() -> Iterator[Row]:
    """With 10,000 events and the default bandwidth, from 100 to 1,000 in a window."""
    for alternative, most in (("two-sided", 2), ("greater", 4)):
        run = partial(compare, 10 * N_EVENTS, alternative=alternative, n_resamples=9999)
        (few, _), (many, _) = (timed(partial(run, window=window)) for window in (0.01, 0.1))
        case, found = (
            f"Ten times the events in a window, {alternative}",
            f"{many / few:.2f}× the time",
        )
        yield Row(case, many, "100 in a window", few, found, f"{most}×", many <= most * few)


def genome() -> Iterator[Row]:
    rng = np.random.default_rng(0)
    domain = dict.fromkeys(range(24), (0, 125000000.0))
    a, b = ({piece: rng.uniform(0, 1.25e8, 6250) for piece in domain} for _ in "ab")
    seconds, _ = timed(
        lambda: ct.two_sample_test(a, b, window=1e6, domain=domain, procedures="wbh").regions()
    )
    yield Row("300,000 events, 24 pieces, count, wBH", seconds, "", None, "", "5 s", seconds < 5)


CASES = {
    case.__name__: case
    for case in (kernel, counts, workers, shared_null, scaling, crowding, genome)
}
