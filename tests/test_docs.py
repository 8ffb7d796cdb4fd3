"""The manual's links lead somewhere, and its Python runs."""

import re
from pathlib import Path

import pytest

from contest_lib.study.run.plan import make_plan
from contest_lib.study.run.replicate import run_replicate

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "config/README.md", *sorted(ROOT.glob("docs/*.md"))]


def python_of(page):
    (block,) = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    return block


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]


@pytest.mark.filterwarnings("error::contest_lib.ContestWarning")
@pytest.mark.parametrize("page", ["README.md", "docs/library.md"])
def test_the_examples_find_their_bump_with_enough_resamples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(python_of(page), names)
    (region,) = names["result"].regions().itertuples()
    assert region.start < 6.5 < region.end


def test_the_example_design_runs(tmp_path):
    (tmp_path / "mine.py").write_text(python_of("docs/extending.md"))
    design = {"design": f"{tmp_path}/mine.py:hill", "parameters": {"width": 0.1}}
    grid = {"name": "e", "test": "homogeneity", "nu": 2000, "eta": 0.05, "theta": 1}
    plan = make_plan({"name": "x", "experiments": [grid | design | {"procedure": "wbh"}]})
    sensitivity = run_replicate(*plan.tasks.values(), 0)[0, 2]
    assert sensitivity > 0.3
