"""Trials with a design: the cost of a unit beside the plain comparison's, and how it grows."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

import contest_lib as ct
from benchmarks.measure import Row

PLAIN = "two_sample_test"
RATES = np.geomspace(2, 40, 8)
OPTIONS: dict[str, Any] = {"domain": (0, 1), "window": "auto", "procedures": "maxt", "rng": 1}


def _calls(rate: float, n_trials: int) -> dict[str, Callable[[], object]]:
    """Return a call of each test on the same unit, whose trials lie in three blocks."""
    rng, half = np.random.default_rng(n_trials), n_trials // 2
    trials = [rng.random(rng.poisson(rate)) for _ in range(n_trials)]
    x, block = rng.normal(size=n_trials), rng.integers(3, size=n_trials)
    compare = partial(ct.two_sample_test, trials[:half], trials[half:], **OPTIONS)
    regress = partial(ct.regression_test, trials, x, blocks=block, **OPTIONS)
    return {
        PLAIN: compare,
        f"{PLAIN} with blocks": partial(compare, blocks=[block[:half], block[half:]]),
        "regression_test": regress,
        "regression_test by alr": partial(regress, procedures="alr"),
    }


def _mean_seconds(n_trials: int, rounds: int = 3) -> dict[str, float]:
    """Return each test's CPU time: the median of some rounds, and the mean over the rates."""
    seconds: dict[str, list[float]] = {}
    for rate in np.repeat(RATES, rounds):
        for name, call in _calls(rate, n_trials).items():
            began = time.process_time()
            call()
            seconds.setdefault(name, []).append(time.process_time() - began)
    return {
        name: float(np.median(np.reshape(own, (-1, rounds)), axis=1).mean())
        for name, own in seconds.items()
    }


def design() -> Iterator[Row]:
    """Time neurons that fire at 2 to 40 Hz, in 50 trials and in 500."""
    few, many = _mean_seconds(50), _mean_seconds(500)
    for n_trials, seconds in (50, few), (500, many):
        for name in list(seconds)[1:]:
            case, ratio = f"{name}, {n_trials} trials", seconds[name] / seconds[PLAIN]
            found = f"{ratio:.2f} of its time"
            yield Row(case, seconds[name], PLAIN, seconds[PLAIN], found, "1.5", ratio <= 1.5)
    for name in few:
        case, growth = f"{name}, ten times the trials", many[name] / few[name]
        yield Row(case, many[name], "50 trials", few[name], f"{growth:.1f}×", "12×", growth <= 12)


CASES = {"design": design}
