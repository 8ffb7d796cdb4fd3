from pathlib import Path

import pandas as pd
import pytest

from contest_lib.study.findings.claims import judge
from contest_lib.study.findings.stored import read_table
from contest_lib.study.findings.verdicts import Estimate, above, below, controlled, pooled

RESULTS = Path(__file__).parents[2] / "results"


@pytest.mark.parametrize(
    ("value", "verdict", "opposite"),
    [
        (0.13, "reproduced", "not reproduced"),
        (0.12, "inconclusive", "inconclusive"),
        (0.07, "not reproduced", "reproduced"),
    ],
)
def test_a_comparison_needs_more_than_two_standard_errors(value, verdict, opposite):
    assert above(Estimate(value, 0.01), 0.1).verdict == verdict
    assert below(Estimate(value, 0.01), 0.1).verdict == opposite


@pytest.mark.parametrize(
    ("worst", "replicates", "verdict"),
    [(0.11, 1000, "reproduced"), (0.14, 1000, "not reproduced"), (0, 20, "inconclusive")],
)
def test_control_is_judged_on_the_worst_cell(worst, replicates, verdict):
    cells = pd.DataFrame({"estimate": [0, worst, 0], "mcse": 0.01, "replicates": replicates})
    assert controlled(cells, 0.1).verdict == verdict


def test_cells_that_share_their_data_do_not_shrink_the_error():
    cells = pd.DataFrame({"nu": [1, 1, 2, 2], "estimate": [0.1, 0.2, 0.3, 0.4], "mcse": 0.02})
    assert pooled(cells[:2]).error == pytest.approx(0.02)
    assert pooled(cells).error == pytest.approx(0.02 / 2**0.5)


@pytest.mark.slow
def test_the_committed_claims_follow_from_the_committed_summary():
    out = RESULTS / "paper"
    judged = judge(read_table(out, "summary.csv"), read_table(out, "paired.csv"))
    stored = pd.read_csv(out / "claims.csv", dtype={"eta": str})
    pd.testing.assert_frame_equal(judged.reset_index(drop=True), stored, check_dtype=False)
