"""Seeded simulations: the level holds with and without signal, and a planted signal is found."""

import numpy as np
import pytest

import contest_lib as ct
from contest_lib.study.designs.dataset import Dataset
from contest_lib.study.scoring import ALWAYS, score
from contest_lib.study.scoring.outcome import Detail, Outcome
from contest_lib.study.scoring.truth import Truth

pytestmark = pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")

ALPHA, RUNS = 0.2, 150
SIGNAL = [(0.4, 0.5)]
CONTROLS = {"minp": "fwer", "minp-stepdown": "fwer", "wbh": "fdr", "wby": "fdr"}
SEVERAL = [0.1, 0.2]


def poisson(rng, extra, mean=60):
    return np.r_[rng.random(rng.poisson(mean)), rng.uniform(*SIGNAL[0], rng.poisson(extra))]


def bursty(rng, extra):
    """Each event is doubled, so the trials are far from Poisson."""
    return [np.repeat(poisson(rng, extra / 8, mean=4), 2) for _ in range(10)]


def sloped(rng, extra):
    """Three times as dense in the second half."""
    return np.r_[poisson(rng, extra, mean=40), rng.uniform(0.5, 1, rng.poisson(40))]


def run(n_samples, draw, options, extra, seed):
    rng = np.random.default_rng(seed)
    samples = [draw(rng, extra * (index == 0)) for index in range(n_samples)]
    settings = {"window": 0.1, "domain": (0, 1), "n_resamples": 599, "procedures": CONTROLS}
    test = {1: ct.homogeneity_test, 2: ct.two_sample_test, 3: ct.k_sample_test}[n_samples]
    result = test(*([samples] if n_samples == 3 else samples), rng=rng, **settings | options)
    frame = result.to_frame()
    start, end, signal = frame.start.to_numpy(), frame.end.to_numpy(), SIGNAL if extra else []
    if "background" in options:
        start, end, signal = (np.interp(x, [0, 0.5, 1], [0, 0.25, 1]) for x in (start, end, signal))
    window = frame["window"].to_numpy() if "window" in frame else np.full(len(frame), 0.1)
    truth = Truth.of_centres(start, end, window, signal)
    data = Dataset(samples, signal)
    outcomes = (
        Outcome(data, name, (ALPHA,), truth, frame[name], Detail.PLACES) for name in CONTROLS
    )
    return {one.procedure: dict(zip(ALWAYS, score(one)[0], strict=True)) for one in outcomes}


CASES = {
    "homogeneity": (1, poisson, {}),
    "homogeneity kernel": (1, poisson, {"statistic": "kernel", "n_resamples": 199}),
    "homogeneity known rate": (1, poisson, {"rate": 60, "alternative": "two-sided"}),
    "homogeneity auto": (1, poisson, {"window": "auto"}),
    "homogeneity background": (1, sloped, {"background": ([0, 0.5, 1], [1, 3])}),
    "homogeneity trials widths": (1, bursty, {"window": SEVERAL, "n_resamples": 199}),
    "two samples": (2, poisson, {}),
    "two samples kernel": (2, poisson, {"statistic": "kernel"}),
    "two samples kernel greater": (2, poisson, {"statistic": "kernel", "alternative": "greater"}),
    "two samples widths": (2, poisson, {"window": SEVERAL}),
    "two samples trials": (2, bursty, {}),
    "two samples trials kernel widths": (2, bursty, {"statistic": "kernel", "window": SEVERAL}),
    "three samples": (3, poisson, {}),
    "three samples kernel": (3, poisson, {"statistic": "kernel"}),
    "three samples trials": (3, bursty, {}),
}


@pytest.mark.slow
@pytest.mark.parametrize("extra", [0, 45])
@pytest.mark.parametrize("case", CASES)
def test_level_and_power(case, extra):
    runs = [run(*CASES[case], extra, seed) for seed in range(RUNS)]
    bound = ALPHA + 3 * np.sqrt(ALPHA * (1 - ALPHA) / RUNS)
    for procedure, metric in CONTROLS.items():
        assert np.mean([one[procedure][metric] for one in runs]) <= bound
    if extra:
        assert np.mean([one["minp"]["detection"] for one in runs]) > 0.8
    else:
        # A test that never rejects would hold any level.
        assert np.mean([one["minp"]["fwer"] for one in runs]) > ALPHA / 4


def test_resampling_events_fails_on_the_same_bursts():
    runs = [run(2, bursty, {"resample": "events"}, 0, seed)["minp"]["fwer"] for seed in range(40)]
    assert np.mean(runs) > ALPHA + 3 * np.sqrt(ALPHA * (1 - ALPHA) / 40)
