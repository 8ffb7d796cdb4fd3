"""The checks that every registered test must pass. A new test adds its line to `CALLS`."""

import itertools
import pickle
import warnings
from typing import get_args

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import contest_lib as ct
from contest_lib.io.write import write_csv
from contest_lib.methods import all_tests
from contest_lib.multitest import PROCEDURES, ProcedureName
from contest_lib.statistics import STATISTICS, StatisticName

pytestmark = pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")


def trials(rng, rate, extra=0, n_trials=12, start=0.0):
    """Draw Poisson trials that end at 1. Each has about `extra` more events from 0.4 to 0.5."""
    return [
        np.append(
            rng.uniform(start, 1, rng.poisson(rate)), rng.uniform(0.4, 0.5, rng.poisson(extra))
        )
        for _ in range(n_trials)
    ]


def replicates(rng, rate, extra=0):
    return [np.concatenate(trials(rng, 4 * rate, 4 * extra)) for _ in range(3)]


def synchronous(rng, rate, extra=0):
    a, b, shared = trials(rng, rate), trials(rng, rate), trials(rng, 0, extra / 10)
    return [list(map(np.append, own, shared)) for own in (a, b)]


# For each test, its positional arguments from (rng, rate, extra), and any keywords of its own.
CALLS = {
    "homogeneity": (lambda *how: [trials(*how)], {}),
    "two-sample": (lambda *how: [trials(*how), trials(*how[:2])], {}),
    "k-sample": (lambda *how: [[trials(*how), trials(*how[:2]), trials(*how[:2])]], {}),
    "baseline": (lambda *how: [trials(*how, start=-0.5)], {"baseline": (-0.5, 0)}),
    "regression": (lambda *how: [trials(*how) + trials(*how[:2]), np.arange(24.0)[::-1]], {}),
    "synchrony": (synchronous, {"delay": 0.002}),
    "replicate": (
        lambda *how: [{"a": replicates(*how), "b": replicates(*how[:2])}],
        {"window": 0.02, "procedures": "region-bh", "ratio": [1] * 6},
    ),
}


@pytest.fixture(params=all_tests())
def test(request):
    return all_tests()[request.param]


def arguments(test, seed, rate=15, extra=0):
    return CALLS[test.name][0](np.random.default_rng(seed), rate, extra)


def keywords(test):
    usual = {"domain": (0, 1), "window": 0.1, "procedures": "maxt", "n_resamples": 199, "rng": 1}
    return {key: usual[key] for key in usual if key in test.parameters} | CALLS[test.name][1]


def run(test, seed=0, rate=15, extra=0, **changes):
    return test.function(*arguments(test, seed, rate, extra), **keywords(test) | changes)


def test_it_is_public(test):
    assert getattr(ct, test.function.__name__) is test.function
    assert set(test.parameters) - {*test.options, *test.positional, test.naming} == {
        "rng",
        "workers",
    }


@pytest.mark.slow
def test_level(test):
    n_runs, alpha = 200, 0.1
    rate = np.mean([run(test, seed, rng=seed).pvalue <= alpha for seed in range(n_runs)])
    assert rate <= alpha + 3 * np.sqrt(alpha * (1 - alpha) / n_runs)


def test_a_gross_signal_is_found_where_it_is(test):
    found = run(test, extra=30).summary()
    assert ((found["start"] < 0.5) & (found["end"] > 0.4)).any()


def test_the_reported_seed_repeats_a_run(test):
    first = run(test, rng=None)
    pd.testing.assert_frame_equal(first.to_frame(), run(test, rng=first.seed).to_frame())


def test_workers_change_nothing(test):
    one, two = (run(test, extra=2, workers=workers).to_frame() for workers in (1, 2))
    pd.testing.assert_frame_equal(one, two, check_exact=True)


def test_no_event_gives_no_finding(test):
    result = run(test, rate=0)
    assert result.pvalue == 1
    assert result.summary().empty
    assert "no finding" in str(result)


def test_a_unit_in_a_screen_gets_the_answer_that_it_gets_alone(test):
    given = {"null": arguments(test, 0), "signal": arguments(test, 1, extra=30)}
    units = {name: tuple(one) if len(one) > 1 else one[0] for name, one in given.items()}
    found = ct.screen(test.function, units, **keywords(test))
    assert found.to_frame().set_index("name").loc["signal", "selected"]
    assert "signal" in str(found)
    for name, own in given.items():
        unit = found[name]
        same = {"rng": unit.seed} | ({"n_resamples": unit.n_resamples} if unit.n_resamples else {})
        alone = test.function(*own, **keywords(test) | same)
        pd.testing.assert_frame_equal(unit.to_frame(), alone.to_frame())


def test_a_result_can_be_saved_printed_and_drawn(test, tmp_path):
    result = run(test, extra=30)
    copy = pickle.loads(pickle.dumps(result))
    assert str(copy) == str(result)
    assert str(result).startswith(f"{test.name.capitalize()} test")
    assert result.guarantee() in str(result)
    assert "<table" in result._repr_html_()
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        assert isinstance(result.plot(), Figure)
    write_csv(result.summary(), tmp_path / "summary.csv")
    assert len(pd.read_csv(tmp_path / "summary.csv")) == len(result.summary())


def test_no_two_nulls_fit_one_request(test):
    for one, other in itertools.combinations(test.nulls, 2):
        same_resampling = one.resample == other.resample or None in (one.resample, other.resample)
        needed = {*one.required, *other.required}
        both_take = {*one.required, *one.optional} & {*other.required, *other.optional}
        assert not (same_resampling and needed <= both_take)


@pytest.mark.parametrize(
    ("table", "names"), [(PROCEDURES, ProcedureName), (STATISTICS, StatisticName)]
)
def test_a_table_and_its_type_have_the_same_names(table, names):
    assert set(table) == set(get_args(names))
