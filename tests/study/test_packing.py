"""Short chunks share jobs, and every chunk is still run exactly once."""

from pathlib import Path

import pytest

from contest_lib.study.run.chunks import chunk_path
from contest_lib.study.run.packing import chunks_from_json, plan_packs, store_packs, stored_packs
from contest_lib.study.run.plan import make_plan
from tests.study.running import config_of


@pytest.fixture
def plan_with(tmp_path, monkeypatch):
    """Twenty tasks of about 5 s, and four of about 40 s."""
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text("def f(samples, window, p=1):\n    return p\n")
    short = {"name": "mine.py:f", "parameters": {"p": [0.1, 0.2, 0.3, 0.4, 0.5]}, "seconds": 0.6}
    procedures = [short, {"name": "mine.py:f", "seconds": 5}]
    return lambda **top: make_plan(config_of(top, procedure=procedures, theta=[0, 0.2, 0.5, 1]))


@pytest.mark.parametrize(("cores", "sizes"), [(1, [10, 10]), (4, [5] * 4), (64, [])])
def test_packs_last_about_chunk_seconds_and_leave_no_core_idle(plan_with, cores, sizes):
    plan = plan_with()
    packs = plan_packs(plan, cores)
    assert [len(pack.chunks) for pack in packs] == sizes
    files = [file for pack in packs for file in pack.files(plan.out)]
    assert len(files) == len({*files} & {*plan.chunk_files()})
    assert plan_packs(plan_with(chunk_size=8), cores) == []


def test_a_clusters_jobs_see_the_same_packs_after_some_have_finished(plan_with):
    plan = plan_with()
    store_packs(plan, packs := plan_packs(plan, 1))
    for chunk in packs[0].chunks:
        chunk_path(plan.out, *chunk).parent.mkdir(parents=True)
        chunk_path(plan.out, *chunk).touch()
    assert stored_packs(plan_with()) == packs
    assert plan_packs(plan_with(), 1) == packs[1:]
    sent = chunks_from_json(packs[1].as_json())
    assert [chunk_path(plan.out, *chunk).as_posix() for chunk in sent] == packs[1].files(plan.out)
