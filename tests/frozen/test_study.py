import contextlib
from pathlib import Path

import pandas as pd
import yaml

from contest_lib.study.findings.summary import summarise
from contest_lib.study.run.chunks import simulate
from contest_lib.study.run.plan import make_plan

HERE = Path(__file__).parent


def run_study(folder):
    with contextlib.chdir(folder):
        plan = make_plan(yaml.safe_load((HERE / "study.yaml").read_text()))
        for task, chunks in plan.chunks.items():
            for chunk in chunks:
                simulate(plan.out, plan.tasks[task], chunk)
        summarise(plan)
    return folder / plan.out / "summary.csv"


def test_a_small_study_is_as_frozen(tmp_path):
    frozen, found = pd.read_csv(HERE / "summary.csv"), pd.read_csv(run_study(tmp_path))
    found = found[found.metric.isin(frozen.metric)].reset_index(drop=True)
    pd.testing.assert_frame_equal(found, frozen, check_exact=True)
