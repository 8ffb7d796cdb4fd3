"""A user's design in its own units, the files that it reads, and each method's own options."""

import hashlib
from pathlib import Path

import pandas as pd
import pytest

from contest_lib.study.findings.figures.layout import Layout
from contest_lib.study.findings.performance import performance
from contest_lib.study.plugins import r
from contest_lib.study.run.calling import known_rate
from contest_lib.study.run.first_call import study_warnings
from contest_lib.study.run.plan import make_plan
from tests.study.running import config_of, run_study

SOURCE = """
import numpy as np

def hill(rng, theta, domain=(0, 1)):
    start, length = domain[0], domain[1] - domain[0]
    events = np.append(rng.random(200), rng.uniform(0.4, 0.5, int(10 * theta)))
    return [start + length * events], [(start + 0.4 * length, start + 0.5 * length)][: theta > 0]

def trials(rng):
    return [[np.sort(rng.uniform(-1, 2, 20)) for _ in range(10)]], []

def from_file(rng, nu):
    return [rng.random(int(np.loadtxt("data/size.txt")))], []

def looked_up(samples, window):
    with open("scratch.txt", "w") as scratch:
        scratch.write("0.5")
    return float(open("scratch.txt").read()) * float(open("data/size.txt").read()) / 1000

def told(samples, window, dispersion):
    return 0.01 if dispersion == "poisson" else 1

def weighted(pvalue):
    return pvalue * float(open("data/size.txt").read())
"""


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(SOURCE)
    Path("data").mkdir()
    Path("data/size.txt").write_text("50")


def estimates(**changes):
    summary = run_study(Path.cwd(), config_of(**changes)).summary
    return summary.set_index(["theta", "procedure", "metric"]).estimate


@pytest.mark.parametrize("declared", ["data/size.txt", "data"])
def test_a_changed_data_file_changes_every_task_and_is_recorded(declared):
    config = config_of(design="mine.py:from_file", procedure=["wbh", "binned-bh"])
    config["experiments"][0]["depends_on"] = declared
    before = set(make_plan(config).tasks)
    Path("data/size.txt").write_text("600")
    assert not before & set(make_plan(config).tasks)
    provenance = run_study(Path.cwd(), config, replicates=2).provenance
    assert provenance["depends_on"] == {"data/size.txt": hashlib.sha256(b"600").hexdigest()}
    assert provenance["warnings"] == []


@pytest.mark.parametrize(
    ("key", "name"),
    [("design", "from_file"), ("procedure", "looked_up"), ("metrics", "weighted")],
)
def test_a_file_that_is_read_but_not_declared_gets_a_warning(key, name):
    def warnings(**changes):
        plan = make_plan(config_of(**{key: f"mine.py:{name}"}, alternative="two-sided", **changes))
        return study_warnings(plan.cells, plan.out)

    for _ in ("called", "stored"):
        (warning,) = warnings(known_rate=True)
        assert f"mine.py:{name} reads data/size.txt. " in warning
    assert warnings(known_rate=True, depends_on="data") == []


def test_a_file_that_is_read_on_import_gets_a_warning_too():
    Path("mine.py").write_text(SOURCE + "SIZE = open('data/size.txt').read()\n")
    plan = make_plan(config_of(design="mine.py:hill"))
    assert "reads data/size.txt" in study_warnings(plan.cells, plan.out)[0]


@pytest.mark.slow
@pytest.mark.parametrize(("start", "length"), [(-30, 90), (1e6, 3e8)])
def test_a_design_in_its_own_units_scores_as_it_does_when_rescaled(start, length):
    shared = {"design": "mine.py:hill", "nu": [], "theta": [0, 4]}
    shared["procedure"] = ["wbh", "chan-zhang", "szy-20", "szy-clumps", "binned-bh"]
    rescaled = estimates(**shared)
    own = estimates(**shared, domain=[start, start + length], eta=0.1 * length)
    assert own["4", "wbh", "detection"] == 1
    pd.testing.assert_series_equal(own, rescaled, atol=1e-6)


def test_blocks_and_a_known_rate_are_in_the_units_of_the_domain():
    plan = make_plan(config_of(design=[[40, 45, 1]], domain=[20, 70], eta=5, known_rate=True))
    (task,) = plan.tasks.values()
    dataset = task.data(0, 3)
    assert dataset.signal == [pytest.approx((40, 45))]
    assert 20 < dataset.samples[0].min() < 25 < 65 < dataset.samples[0].max() < 70
    assert known_rate(task, dataset) == {"rate": 100 / 50}


def test_a_baseline_is_one_interval():
    changes = {"design": "mine.py:trials", "test": "baseline", "domain": [0, 2], "theta": 0}
    (task,) = make_plan(config_of(**changes, baseline=[-1, 0])).tasks.values()
    assert task.options == {"baseline": [-1, 0]}
    with pytest.raises(ValueError, match=r"`baseline: \[start, end\]`"):
        make_plan(config_of(**changes))


@pytest.mark.slow
def test_a_parameter_of_a_library_procedure_is_the_tests_option():
    shared = {"eta": 0.02, "nu": 1000, "theta": 1}
    entry = {"name": "wbh", "parameters": {"dispersion": ["poisson", "estimated"]}}
    both = estimates(**shared, procedure=entry)["1"]
    for value in entry["parameters"]["dispersion"]:
        alone = estimates(**shared, procedure="wbh", dispersion=value)["1", "wbh"]
        assert both[f"wbh[dispersion={value}]"].equals(alone)
    assert not both["wbh[dispersion=poisson]"].equals(both["wbh[dispersion=estimated]"])


@pytest.mark.slow
def test_a_method_is_run_and_listed_only_over_the_options_that_it_takes():
    changes = {"eta": 0.02, "nu": 1000, "theta": 1, "dispersion": ["poisson", "estimated"]}
    config = config_of(
        {"replicates": 2}, procedure=["wbh", "chan-zhang", "mine.py:told"], **changes
    )
    assert len(make_plan(config).tasks) == 2 + 1 + 2
    results = run_study(Path.cwd(), config)
    assert list(performance(results).method) == [
        *("wBH, dispersion: poisson", "wBH, dispersion: estimated", "Chan and Zhang"),
        *("told, dispersion: poisson", "told, dispersion: estimated"),
    ]
    only = {"procedure": ["chan-zhang"], "metric": ["fwer"]}
    for overlaid, values in ((), ["poisson", "estimated"]), (("dispersion",), [""]):
        layout = Layout(results.study, results.study.experiments[0], (), overlaid)
        assert list(layout.select(results.summary, only).dispersion) == values


def test_an_r_functions_options_are_read_from_its_source():
    Path("m.R").write_text(
        "f <- function(samples, window,\n  ratio = c(1, 2)) {\n paired }\ng <- f"
    )
    assert r.may_take("m.R:f", "ratio")
    assert not r.may_take("m.R:f", "paired")
    assert r.may_take("m.R:g", "paired")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"nu": []}, "this `design` needs `nu`"),
        ({"design": "mine.py:from_file", "nu": []}, "this `design` needs `nu`"),
        ({"design": "paper", "domain": [0, 5]}, "has its own domain"),
        ({"domain": [5, 0]}, r"domain: give two rising numbers"),
        ({"domain": [1, 5]}, "within the `domain`, 1 to 5"),
        ({"depends_on": "absent.csv"}, "absent.csv is no file"),
        ({"depends_on": "."}, "holds the results"),
        ({"test": "flat"}, r"test: it must be 'homogeneity', .*, not 'flat'$"),
        ({"eta": "wide"}, "eta: it must be positive widths, lists of widths, or auto, not 'wide'$"),
        ({"design": [[1, 2]]}, r"design: it must be a design's name"),
        ({"figures": ["f"]}, "figures: it must be a mapping of keys to values, not 'f'$"),
        ({"theta": []}, "theta: list at least one value$"),
        ({"window": 1}, "did you mean `eta`"),
        ({"n_resamples": "1e10"}, "Lower `n_resamples`, or"),
        ({"design": "mine.py:trials"}, r"`crop: true`.*`domain: \[start, end\]`"),
        (
            {
                "dispersion": "poisson",
                "procedure": {"name": "wbh", "parameters": {"dispersion": "estimated"}},
            },
            "keep one",
        ),
    ],
)
def test_refusals_speak_of_the_configs_own_keys(changes, message):
    with pytest.raises(ValueError, match=message):
        make_plan(config_of(**changes))
