from functools import partial

import numpy as np
import pandas as pd
import pytest

import contest_lib as ct
from contest_lib.analysis import stored_scans
from contest_lib.methods import all_tests
from contest_lib.methods.public import run_test

RNG = np.random.default_rng(0)
SEEDED = {"n_resamples": 199, "rng": 1}
OPTIONS = {"procedures": ("minp-stepdown", "maxt", "wbh"), **SEEDED}
EVENTS, COUNTS = RNG.uniform(0, 40, 200), RNG.poisson(9, 40)
TRIALS = list(RNG.uniform(-10, 40, (12, 60)))
GROUPS = {"a": list(RNG.uniform(0, 40, (3, 400))), "b": list(RNG.uniform(0, 40, (3, 400)))}

pytestmark = pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")


@pytest.fixture
def kept(tmp_path, monkeypatch):
    monkeypatch.setattr(stored_scans, "_MIN_SECONDS", 0)
    solver = stored_scans.StoringSolver(tmp_path)
    records = {test.function: test for test in all_tests().values()}
    return lambda run: run_test(records[run.func], *run.args, **run.keywords, solver=solver)


@pytest.mark.parametrize(
    "run",
    [
        partial(ct.homogeneity_test, EVENTS, window=[4, 8], domain=(0, 40), **OPTIONS),
        partial(
            ct.homogeneity_test,
            ct.Counts(np.arange(41), COUNTS),
            window=4,
            domain=(0, 40),
            **OPTIONS,
        ),
        partial(ct.two_sample_test, TRIALS[:6], TRIALS[6:], window=8, domain=(-10, 40), **OPTIONS),
        partial(ct.baseline_test, TRIALS, baseline=(-10, 0), domain=(0, 40), **SEEDED),
        partial(ct.replicate_test, GROUPS, window=4, domain=(0, 40), rng=1),
    ],
)
def test_a_kept_scan_gives_the_same_result_without_scanning(run, kept, monkeypatch):
    first = kept(run)
    monkeypatch.setattr(stored_scans, "solve", None)
    again = kept(run)
    pd.testing.assert_frame_equal(first.to_frame(), again.to_frame())
    assert str(first) == str(again)


def test_other_events_never_get_a_kept_scan(kept):
    run = partial(ct.homogeneity_test, window=4, domain=(0, 40), **OPTIONS)
    assert kept(partial(run, EVENTS)).pvalue > 0.05 > kept(partial(run, EVENTS / 2)).pvalue
