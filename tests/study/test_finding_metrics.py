"""The metrics of findings, on counts whose findings are known."""

import numpy as np
import pytest

import contest_lib as ct
from contest_lib.study.designs.dataset import Dataset
from contest_lib.study.designs.many_regions import hot_spots
from contest_lib.study.scoring import score
from contest_lib.study.scoring.outcome import Outcome

pytestmark = pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")
METRICS = ["findings-per-change", "overshoot", "excess-covered"]


def scored(dataset, result):
    (outcome,) = Outcome.of_solution(dataset, result._solution, (0.05,))
    return score(outcome, METRICS)[0].tolist()


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ([(10, 15, 5), (30, 32, 5)], [1, 0, 1]),
        ([(10, 11, 5), (14, 15, 5), (30, 32, 5)], [2 / 3, 3, 0.5]),
        ([(10, 32, 2)], [2, 0, 0]),
    ],
)
def test_two_findings_against_three_truths(changes, expected):
    counts = np.full(50, 20)
    counts[10:15] = counts[30:32] = 100
    options = {"window": 1, "domain": (0, 50), "rate": 20, "procedures": "wbh"}
    result = ct.homogeneity_test(ct.Counts(range(51), counts), **options)
    dataset = Dataset([], [one[:2] for one in changes], facts={"changes": changes, "rate": 20})
    assert scored(dataset, result) == pytest.approx(expected)


def test_hot_spots_in_sparse_data_are_separate_findings():
    dataset = hot_spots(np.random.default_rng(1), "two-sample", 200, 1, "uneven")
    result = ct.two_sample_test(*dataset.samples, window=0.0002, domain=(0, 1), procedures="wbh")
    per_change, overshoot, _ = scored(dataset, result)
    assert per_change == 1
    assert overshoot < 10
