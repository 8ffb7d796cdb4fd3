"""The design of case counts, and the truth of a run of cells."""

import numpy as np
import pytest

from contest_lib.study.designs.cases import cases
from contest_lib.study.run.plan import make_plan
from contest_lib.study.run.replicate import outcomes


def test_every_way_of_recording_holds_the_same_cases():
    def drawn(recorded):
        return cases(np.random.default_rng(1), "homogeneity", 2000, 1, recorded).samples[0]

    days, counts = drawn("days"), drawn("counts")
    np.testing.assert_array_equal(days, counts.edges[:-1].repeat(counts.counts))
    np.testing.assert_array_equal(drawn("times").astype("datetime64[D]"), days)
    assert set((days - drawn("weeks")).astype(int)) == set(range(7))
    assert len(set(drawn("months"))) == 12


@pytest.mark.parametrize("flaw", ["daily-noise", "weekly-noise", "weekends"])
def test_a_flaw_adds_the_variance_that_it_is_given(flaw):
    given = {"days": 70_000, "flaw": flaw, "excess_variance": 0.5}
    counts = cases(np.random.default_rng(1), "homogeneity", 7e5, 0, **given).samples[0].counts
    assert counts.mean() == pytest.approx(10, rel=0.01)
    assert counts.var() == pytest.approx(15, rel=0.03)


def test_a_run_that_only_touches_the_outbreak_is_null():
    experiment = {"name": "e", "test": "homogeneity", "design": "cases", "procedure": "wbh"}
    plan = make_plan({"name": "x", "experiments": [experiment | {"nu": 999, "eta": 7, "theta": 1}]})
    (outcome,) = outcomes(*plan.tasks.values(), 0)
    truth = outcome.truth
    assert np.count_nonzero(truth.signal) == 14 + 7 - 1
    assert np.count_nonzero(truth.null) == 358 - 20
    assert truth.null.sum() + truth.signal.sum() == pytest.approx(1)
