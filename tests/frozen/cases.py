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
FINDINGS_FILE = Path(__file__).with_name("findings.json")
SUMMARY = ["start", "end", "onset", "offset", "peak", "rate", "expected_rate", "fold_change"]
SUMMARY += ["fold_bound", "adjusted_pvalue"]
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


A, B, C = trials(1, 7, bump=3), trials(2, 8), trials(3, 6)
TESTS = {
    "homogeneity": partial(ct.homogeneity_test, A),
    "two-sample": partial(ct.two_sample_test, A, B),
    "k-sample": partial(ct.k_sample_test, [A, B, C]),
}
SIDES, WINDOWS = ["greater", "less", "two-sided"], [1, "auto"]


def cases():
    of_events = *of_pvalues(), *of_maxt(), *of_paired_trials(), *of_baselines()
    return [*of_events, *of_counts(), *of_replicates(), *of_domains(), *with_findings()]


def of_pvalues():
    statistics = ["count", "kernel", "kernel-printed"]
    for test, statistic, side, window in itertools.product(TESTS, statistics, SIDES, WINDOWS):
        if test == "k-sample" and side != "two-sided":
            continue
        if (test, statistic, side) == ("homogeneity", "kernel-printed", "less"):
            continue
        for null, options in NULLS[test].items():
            method = {"statistic": statistic, "alternative": side, "window": window}
            method["resample"] = "trials" if null == "trials" else "events"
            name = f"{test} {null} {statistic} {side} {window}"
            yield name, partial(TESTS[test], **COMMON, **method, **options)


def of_maxt():
    for test, side, window in itertools.product(TESTS, SIDES, WINDOWS):
        if test == "k-sample" and side != "two-sided":
            continue
        for null, options in NULLS[test].items():
            method = COMMON | {"procedures": ["maxt", "wbh"], "alternative": side, "window": window}
            method["resample"] = "trials" if null == "trials" else "events"
            yield f"{test} {null} maxt {side} {window}", partial(TESTS[test], **method, **options)


def of_paired_trials():
    # 199 resamples exhaust the swaps of 7 pairs, but not those of 12.
    for n_pairs, statistic, side in itertools.product([7, 12], ["count", "kernel"], SIDES):
        pair = trials(1, n_pairs, bump=3), trials(2, n_pairs)
        method = COMMON | {"statistic": statistic, "alternative": side, "window": "auto"}
        method["procedures"] = PROCEDURES + ["maxt"] * (statistic == "count")
        run = partial(ct.two_sample_test, *pair, paired=True, **method)
        yield f"two-sample {n_pairs}-pairs {statistic} {side} auto", run


def of_baselines():
    # A strong response is cut out before the resamples are drawn again, and a weak one is not.
    responses = {"weak": trials(4, 20, bump=0.3), "strong": trials(4, 20, bump=3)}
    stretches = {"baseline": (0, 3), "domain": (3, 10), "procedures": ["maxt", "wbh", "wby"]}
    for size, null, side, window in itertools.product(
        responses, ["trials", "events"], SIDES, WINDOWS
    ):
        method = COMMON | stretches | {"resample": null, "alternative": side, "window": window}
        run = partial(ct.baseline_test, responses[size], **method)
        yield f"baseline {null} {size} {side} {window}", run


def counted(sample):
    edges = np.linspace(0, 10, 41)
    return ct.Counts(edges, np.histogram(np.concatenate(sample), edges)[0])


def of_counts():
    a, b, c = map(counted, (A, B, C))
    tests = {
        "homogeneity": partial(ct.homogeneity_test, a),
        "rate": partial(ct.homogeneity_test, a, rate=7.0),
        "background": partial(ct.homogeneity_test, a, background=([0, 6, 10], [2, 1])),
        "two-sample": partial(ct.two_sample_test, a, b, ratio=7 / 8),
        "k-sample": partial(ct.k_sample_test, [a, b, c], ratio="observed"),
        "baseline": partial(ct.baseline_test, a, baseline=(0, 3)),
    }
    for test, side, window in itertools.product(tests, SIDES, WINDOWS):
        if test == "k-sample" and side != "two-sided":
            continue
        method = COMMON | {"alternative": side, "window": window}
        method["procedures"] = [*PROCEDURES, "maxt"]
        if test == "baseline":
            method |= {"domain": (3, 10), "procedures": ["maxt", "wbh", "wby"]}
        yield f"counts {test} {side} {window}", partial(tests[test], **method)


def of_replicates():
    bumps = {"x": [3, 4, 2], "y": [0, 0], "z": [0, 1]}
    pooled = {"events": np.concatenate, "counts": counted}
    for kind, names, side, ratio in itertools.product(
        pooled, ["xy", "xyz"], SIDES, ["median", "observed"]
    ):
        if len(names) > 2 and side != "two-sided":
            continue
        groups = {
            name: [
                pooled[kind](trials([ord(name), number], 40 + 10 * number, bump))
                for number, bump in enumerate(bumps[name])
            ]
            for name in names
        }
        method = {"domain": (0, 10), "window": [0.25, 0.5], "procedures": ["wbh", "wby"]}
        run = partial(ct.replicate_test, groups, **method, alternative=side, ratio=ratio)
        yield f"replicates {kind} {names} {side} {ratio}", run


def of_domains():
    """Circles, gaps and a background, and k samples with no resampling."""
    shapes = {"circle": {"circular": True}, "gaps": {"exclude": [(1, 2), (7, 7.5)]}}
    method = COMMON | {"procedures": [*PROCEDURES, "maxt"], "window": [0.5, 1]}
    for test, shape, resample in itertools.product(TESTS, shapes, ["events", "trials"]):
        run = partial(TESTS[test], **method, **shapes[shape], resample=resample)
        yield f"{test} {resample} {shape}", run
    background = {"background": ([0, 6, 10], [2, 1]), "resample": "events"}
    yield "homogeneity background", partial(TESTS["homogeneity"], **method, **background)
    analytic = {"domain": (0, 10), "window": 1, "procedures": ["wbh", "wby"], "rng": 3}
    yield "k-sample chi-square", partial(TESTS["k-sample"], **analytic, resample="events")


def with_findings():
    """Return the cases that are strong enough for their tables of findings to be frozen too."""
    return [*of_region_bh(), *of_estimated_nulls(), *of_blocks(), *of_alr()]


def two_changes(seed, n_trials, bump):
    """Draw trials with an excess at 4 to 5, and a pause at 8 to 9, unless `bump` is 0."""
    drawn = trials(seed, n_trials, bump)
    return [trial[(trial < 8) | (trial > 9)] for trial in drawn] if bump else drawn


def of_region_bh():
    a, b, c = two_changes(5, 30, bump=3), trials(6, 30), trials(7, 25)
    tests = {
        "homogeneity": partial(ct.homogeneity_test, a),
        "circle": partial(ct.homogeneity_test, a, circular=True),
        "two-sample": partial(ct.two_sample_test, a, b),
        "k-sample": partial(ct.k_sample_test, [b, a, c]),
        "baseline": partial(ct.baseline_test, a, baseline=(0, 3), domain=(3, 10)),
    }
    for test, resample, window in itertools.product(tests, ["events", "trials"], WINDOWS):
        method = COMMON | {"alternative": "two-sided", "resample": resample, "window": window}
        method |= {"procedures": ["region-bh", "maxt", "wbh"], **tests[test].keywords}
        yield f"region-bh {test} {resample} {window}", partial(tests[test], **method)


def noisy_counts(seed, fold):
    rng = np.random.default_rng(seed)
    day = np.arange(400)
    mean = 20 * np.exp(0.3 * np.cos(day * np.pi / 40) + day / 1000)
    mean[150:160] *= fold
    return ct.Counts(np.arange(401), rng.poisson(mean * rng.gamma(20, 1 / 20, 400)))


def of_estimated_nulls():
    a, b, c = noisy_counts(1, fold=4), noisy_counts(2, fold=1), noisy_counts(3, fold=1)
    tests = {
        "flat": partial(ct.homogeneity_test, a),
        "rate": partial(ct.homogeneity_test, a, rate=25.0),
        "trend-season": partial(ct.homogeneity_test, a, trend=200, season=80),
        "two-sample": partial(ct.two_sample_test, a, b, ratio="median"),
        "k-sample": partial(ct.k_sample_test, [b, a, c]),
    }
    method = {"domain": (0, 400), "dispersion": "estimated", "alternative": "two-sided", "rng": 3}
    method["procedures"] = ["region-bh", "minp", "wbh"]
    for test, window in itertools.product(tests, [8, (4, 16)]):
        yield f"estimated {test} {window}", partial(tests[test], **method, window=window)


def of_blocks():
    groups = {
        name: [
            np.concatenate(two_changes([ord(name), size], size, bump)) for size in (90, 120, 150)
        ]
        for name, bump in {"x": 2, "y": 0, "z": 0}.items()
    }
    method = {"domain": (0, 10), "window": [0.125, 0.25], "rng": 3}
    method["procedures"] = ["region-bh", "minp", "wbh"]
    for names, design in itertools.product(["xy", "xyz"], ["plain", "paired", "blocks"]):
        blocks = dict.fromkeys(names, ("p", "p", "q"))
        options = {"plain": {}, "paired": {"paired": True}, "blocks": {"blocks": blocks}}[design]
        chosen = {name: groups[name] for name in names}
        yield f"blocks {names} {design}", partial(ct.replicate_test, chosen, **method, **options)


def of_alr():
    a, b, c = two_changes(5, 30, bump=3), trials(6, 30), trials(7, 25)
    tests = {
        "two-sample": partial(ct.two_sample_test, a, b),
        "paired": partial(ct.two_sample_test, a, b, paired=True),
        "blocks": partial(ct.two_sample_test, a, c, blocks=[np.arange(30) % 3, np.arange(25) % 3]),
        "k-sample": partial(ct.k_sample_test, [b, a, c]),
        "baseline": partial(ct.baseline_test, a, baseline=(0, 3), domain=(3, 10)),
        "weak": partial(ct.baseline_test, trials(4, 20, 1), baseline=(0, 3), domain=(3, 10)),
    }
    for name, test in tests.items():
        method = COMMON | {"procedures": ["alr", "wbh"], "window": "auto", **test.keywords}
        yield f"alr {name}", partial(test, **method)


def checksum(values):
    """Uneven weights, so that values cannot change places unseen."""
    return float(np.average(values, weights=2 + np.sin(np.arange(len(values)))))


def quietly(run):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ct.ContestWarning)
        return run()


def finding_checksums(run):
    """Reduce the first procedure's findings, regions and onsets to a number for each column."""
    result = quietly(run)
    summary = result.summary()
    assert len(summary)
    columns = [summary[name] for name in SUMMARY]
    columns += [summary["direction"] == "excess", result.onsets().onset, result.onsets().latest]
    columns += [result.regions()[name] for name in ("start", "end", "observed", "expected")]
    return [len(summary), *(checksum(np.nan_to_num(one, posinf=-1)) for one in columns)]


def checksums(run):
    result = quietly(run)
    frame = result.to_frame()
    columns = "start", "statistic", "pvalue", *run.keywords["procedures"]
    found = [checksum(frame[column]) for column in columns]
    return [*found, *result.attainable.values(), result.regions("wbh").expected.sum()]


def write(file, cases, reduce):
    rows = (f"{json.dumps(name)}: {json.dumps(reduce(run))}" for name, run in cases)
    file.write_text("{\n" + ",\n".join(rows) + "\n}\n")


if __name__ == "__main__":
    write(FILE, cases(), checksums)
    write(FINDINGS_FILE, with_findings(), finding_checksums)
