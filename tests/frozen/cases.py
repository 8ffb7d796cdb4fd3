"""Seeded runs of every test, statistic, resampling and procedure, reduced to checksums.

After a deliberate change to the random numbers: python -m tests.frozen.cases
"""

import itertools
import json
import warnings
from functools import partial
from pathlib import Path

import numpy as np

import contest_lib as ct

FILE = Path(__file__).with_name("checksums.json")
PROCEDURES = ["minp", "minp-stepdown", "wbh", "wby"]
COMMON = {"domain": (0, 10), "procedures": PROCEDURES, "n_resamples": 199, "rng": 3}
NULLS = {
    "homogeneity": {"trials": {}, "events": {}, "rate": {"rate": 1.0}},
    "two-sample": {"trials": {}, "events": {}, "observed": {"ratio": "observed"}},
    "k-sample": {"trials": {}, "events": {}, "ratio": {"ratio": [1, 2, 1]}},
}


def trials(seed, n_trials, bump=0):
    rng = np.random.default_rng(seed)
    return [
        np.r_[rng.uniform(0, 10, rng.poisson(10)), rng.uniform(4, 5, rng.poisson(bump))]
        for _ in range(n_trials)
    ]


def cases():
    a, b, c = trials(1, 7, bump=3), trials(2, 8), trials(3, 6)
    tests = {
        "homogeneity": partial(ct.homogeneity_test, a),
        "two-sample": partial(ct.two_sample_test, a, b),
        "k-sample": partial(ct.k_sample_test, [a, b, c]),
    }
    statistics, sides = ["count", "kernel", "kernel-printed"], ["greater", "less", "two-sided"]
    for test, statistic, side, window in itertools.product(tests, statistics, sides, [1, "auto"]):
        if test == "k-sample" and side != "two-sided":
            continue
        if (test, statistic, side) == ("homogeneity", "kernel-printed", "less"):
            continue
        for null, options in NULLS[test].items():
            method = {"statistic": statistic, "alternative": side, "window": window}
            method["resample"] = "trials" if null == "trials" else "events"
            name = f"{test} {null} {statistic} {side} {window}"
            yield name, partial(tests[test], **COMMON, **method, **options)


def checksum(values):
    """Uneven weights, so that values cannot change places unseen."""
    return float(np.average(values, weights=2 + np.sin(np.arange(len(values)))))


def checksums(run):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ct.ContestWarning)
        result = run()
    frame = result.to_frame()
    found = [checksum(frame[column]) for column in ("start", "statistic", "pvalue", *PROCEDURES)]
    return [*found, *result.attainable.values(), result.regions("wbh").expected.sum()]


if __name__ == "__main__":
    rows = (f"{json.dumps(name)}: {json.dumps(checksums(run))}" for name, run in cases())
    FILE.write_text("{\n" + ",\n".join(rows) + "\n}\n")
