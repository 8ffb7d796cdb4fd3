"""The responses of neurons, the peers that are run on them, and the scoring of onsets."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from contest_lib.study.competitors import COMPETITORS
from contest_lib.study.designs.responses import BASELINE, DOMAIN, RESPONSES, responses
from contest_lib.study.findings.figures import draw_figures
from contest_lib.study.findings.verdicts import pooled
from contest_lib.study.plugins import python
from tests.study.running import run_study

PEERS = ["zeta", "t-test", "mne-cluster"]


def counts(trials, start, end):
    return np.array([((one > start) & (one <= end)).sum() for one in trials])


@pytest.mark.parametrize(
    "name", [name for name, one in RESPONSES.items() if not one.jitter and not one.shared]
)
def test_a_response_has_the_rate_that_it_names(name):
    case, n_trials = RESPONSES[name], 300
    drawn = responses(np.random.default_rng(1), "baseline", 75 * n_trials, 1, name, n_trials)
    for start, end, factor in [(*BASELINE, 1), *case.steps]:
        seen = counts(drawn.samples[0], start, end)
        expected = 50 * case.rate * (end - start) * (1 + case.reliability * (factor - 1))
        # A burst's later events spill over the step's edge.
        spill = 50 * 0.005 * abs(factor - 1) * (case.burst > 1)
        assert abs(seen.mean() - expected) <= 4 * stats.sem(seen) + spill


def test_a_shared_response_is_in_both_conditions_and_is_no_signal():
    n_trials = 300
    draw = partial(responses, np.random.default_rng(1), nu=100 * n_trials, theta=1, trials=n_trials)
    drawn = draw("two-sample", response="later-peak")
    assert drawn.signal == [(0.1, 0.12), (0.2, 0.22)]
    folds = {(0.1, 0.12): (1, 4), (0.12, 0.2): (4, 4), (0.2, 0.22): (4, 1), (0.22, 1): (1, 1)}
    for (start, end), own in folds.items():
        for trials, fold in zip(drawn.samples, own, strict=True):
            seen = counts(trials, start, end)
            assert abs(seen.mean() - 50 * fold * (end - start)) <= 4 * stats.sem(seen)
    with pytest.raises(ValueError, match="shared by two samples"):
        draw("baseline", response="later-peak")


@pytest.mark.parametrize(
    ("name", "fano"),
    [("none", 1), ("none-bursty", 2.5), ("none-gain", 2.25), ("none-regular", 0.26)],
)
def test_the_trials_vary_as_their_case_says(name, fano):
    trials = responses(np.random.default_rng(2), "baseline", 7.5 * 2000, 1, name, 2000).samples[0]
    seen = counts(trials, *DOMAIN)
    squares = (seen - seen.mean()) ** 2 / seen.mean()
    assert abs(squares.mean() - fano) < 4 * stats.sem(squares)


@pytest.mark.parametrize("name", PEERS)
def test_a_peer_finds_a_plain_difference_and_follows_its_seed(name):
    peer = COMPETITORS[name]
    pytest.importorskip(peer.package)

    def pvalue(theta):
        samples = responses(np.random.default_rng(3), "two-sample", 450, theta, "long-excess")
        offered = {"alternative": "two-sided", "rng": np.random.default_rng(4), "domain": DOMAIN}
        with python.global_seed(4):
            return python.call(python.load(peer.name), offered, samples.samples, None)

    assert pvalue(1) < 0.01 < pvalue(0) == pvalue(0)


@pytest.mark.parametrize(("parameters", "error"), [(["case"], 0.025), ([], 0.035)])
def test_the_error_of_a_mean_allows_for_cases_that_share_their_data(parameters, error):
    table = pd.DataFrame({"case": ["a", "b"], "estimate": [0.2, 0.6], "mcse": [0.03, 0.04]})
    mean = pooled(table.assign(nu="300"), parameters)
    assert (mean.value, mean.error) == pytest.approx((0.4, error))


@pytest.mark.slow
def test_a_study_scores_and_draws_a_strong_response(tmp_path):
    figure = {"name": "found", "kind": "cases", "metrics": "detection", "x": "response"}
    experiment = {
        "name": "e",
        "test": "baseline",
        "design": "responses",
        "parameters": {"response": ["long-excess", "none"]},
        "nu": 3000,
        "eta": "auto",
        "theta": 1,
        "procedure": ["maxt", "t-test"],
        "metrics": ["early-latest", "onset-error"],
        "figures": [figure],
    }
    results = run_study(tmp_path, replicates=3, experiments=[experiment])
    table = results.summary
    table = table[(table.response == "long-excess") & (table.alpha == "0.1")]
    found = table.set_index(["procedure", "metric"]).estimate
    assert found["maxt", "detection"] == found["t-test", "detection"] == 1
    assert found["maxt", "early-latest"] == 0
    assert 0 < found["maxt", "onset-error"] < 0.005
    draw_figures(results)
    assert (results.out / "figures" / "e-found.png").exists()
