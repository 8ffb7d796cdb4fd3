"""The manual's links lead somewhere, and its Python runs. `make docs` runs the tutorials."""

import doctest
import inspect
import re
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import contest_lib
import contest_lib.io
import contest_lib.version
from contest_lib.study.run.plan import make_plan
from contest_lib.study.run.replicate import run_replicate

ROOT = Path(__file__).parents[1]
PATTERNS = ["*.md", "config/*.md", "docs/*.md", "docs/tutorials/*.md"]
PAGES = [page for pattern in PATTERNS for page in sorted(ROOT.glob(pattern))]
PUBLIC = {
    name: getattr(module, name)
    for module in (contest_lib, contest_lib.io)
    for name in module.__all__
}
FUNCTIONS = [name for name, public in PUBLIC.items() if inspect.isfunction(public)]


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


def test_every_committed_figure_is_linked_and_stands_once():
    listed = subprocess.run(["git", "ls-files", "*.png"], cwd=ROOT, capture_output=True, text=True)
    if not listed.stdout:
        pytest.skip("this is not a clone")
    figures = {ROOT.resolve() / name for name in listed.stdout.splitlines()}
    linked = {
        (page.parent / file).resolve()
        for page in PAGES
        for file in re.findall(r"\]\(([^)]*\.png)\)", page.read_text())
    }
    assert figures == linked
    assert len({figure.read_bytes() for figure in figures}) == len(figures)


@pytest.mark.filterwarnings("error::contest_lib.ContestWarning")
def test_the_first_example_finds_its_bump_with_enough_resamples():
    names = {}
    exec(python_of("README.md"), names)
    (region,) = names["result"].regions().itertuples()
    assert region.start < 6.5 < region.end


@pytest.mark.parametrize("name", FUNCTIONS)
def test_help_describes_every_parameter(name):
    _, *parts = re.split(r"\n(\w+)\n-+\n", inspect.getdoc(PUBLIC[name]))
    sections = dict(zip(parts[::2], parts[1::2], strict=True))
    needed = {"Parameters", "Notes", "Examples"}
    needed |= set() if name.startswith("write_") else {"Returns"}
    needed |= set() if name in contest_lib.io.__all__ else {"References"}
    assert sections.keys() >= needed
    entries = re.findall(r"^\**(\w.*)", sections["Parameters"], re.MULTILINE)
    assert sorted(", ".join(entries).split(", ")) == sorted(
        inspect.signature(PUBLIC[name]).parameters
    )


@pytest.mark.parametrize("name", [*FUNCTIONS, "Counts"])
def test_the_example_in_the_docstring(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, {}, name, None, None)
    failed, attempted = doctest.DocTestRunner(verbose=False).run(example)
    assert attempted
    assert not failed


@pytest.mark.parametrize("name", PUBLIC)
def test_the_page_of_the_library_lists_it(name):
    assert f"`{name}`" in (ROOT / "docs/library.md").read_text()


def test_the_version_is_the_same_everywhere():
    version = contest_lib.version.__version__
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text()
    assert (
        re.search(r"^## (\d\S*)", (ROOT / "CHANGELOG.md").read_text(), re.MULTILINE)[1] == version
    )


def test_the_example_design_runs(tmp_path):
    (tmp_path / "mine.py").write_text(python_of("docs/extending.md"))
    design = {"design": f"{tmp_path}/mine.py:hill", "parameters": {"rate": 10}, "domain": [0, 60]}
    grid = {"name": "e", "test": "homogeneity", "eta": 2, "theta": 100}
    plan = make_plan({"name": "x", "experiments": [grid | design | {"procedure": "wbh"}]})
    sensitivity = run_replicate(*plan.tasks.values(), 0)[0, 2]
    assert sensitivity > 0.3


@pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")
def test_the_guide_to_case_counts_finds_its_outbreak(tmp_path, monkeypatch):
    """On a simulated stand-in for the public series."""
    monkeypatch.chdir(tmp_path)
    weeks = pd.date_range("2004-01-05", periods=528, freq="7D")
    cases = np.random.default_rng(0).poisson(2.5 + np.cos(np.arange(528) / 8.3))
    cases[409:412] += 30
    pd.DataFrame({"date": weeks, "cases": cases}).to_csv("salmNewport.csv", index=False)
    names = {}
    exec(python_of("docs/case-counts.md"), names)
    assert names["result"].summary()["onset"].tolist() == [weeks[409]]
