import json
from pathlib import Path
from types import SimpleNamespace

import pytest
import yaml

from contest_lib.study.findings.figures import planned_figures
from contest_lib.study.reference import with_current_tables
from contest_lib.study.run.guard import refuse_overwriting
from contest_lib.study.run.plan import make_plan
from contest_lib.study.schema import schema
from contest_lib.study.spec.loading import amend_default, refuse_repeated_keys, validate

ROOT = Path(__file__).parents[2]
EXPERIMENT = {"name": "e", "test": "homogeneity", "nu": [100], "eta": [0.1], "theta": [0.5]}


def plan(top=None, **changes):
    return make_plan({"name": "x", "experiments": [EXPERIMENT | changes], **(top or {})})


@pytest.mark.parametrize("file", ["config", "paper", "extended", "applications", "counts"])
def test_the_shipped_configs_plan_and_survive_being_stored(file):
    planned = make_plan(yaml.safe_load((ROOT / f"config/{file}.yaml").read_text()))
    planned_figures(planned)
    assert make_plan(planned.resolved).tasks.keys() == planned.tasks.keys()


def test_the_committed_schema_is_current():
    assert json.loads((ROOT / "workflow/schemas/config.schema.json").read_text()) == schema()


def test_the_reference_is_current_and_its_example_plans():
    page = (ROOT / "config/README.md").read_text()
    assert page == with_current_tables(page), "run `make schema`"
    assert make_plan(yaml.safe_load(page.split("```")[1].removeprefix("yaml"))).tasks


def test_plain_meanings_are_coerced():
    loose = plan({"replicates": "1e2", "seed": "0"}, nu="1e2", eta=0.1, n_resamples="1e5")
    assert loose.tasks == plan(n_resamples=100_000).tasks
    assert loose.study.replicates == 100


def test_a_repeated_key_is_refused(tmp_path):
    refuse_repeated_keys(ROOT.glob("config/*.yaml"))
    (tmp_path / "c.yaml").write_text("experiments:\n  - nu: 1\n    eta: 0.1\n    nu: 2\n")
    with pytest.raises(ValueError, match="line 4: `nu` is given twice"):
        refuse_repeated_keys([tmp_path / "c.yaml"])


def test_the_default_experiments_leak_into_no_other_config():
    default = ROOT / "config/config.yaml"
    assert len(amend_default({"replicates": 5}, default)["experiments"]) == 2
    assert amend_default({"analyses": []}, default) == {"analyses": []}


@pytest.mark.parametrize(
    ("top", "changes", "message"),
    [
        ({"replicate": 5}, {}, "replicate: no such key"),
        ({"replicates": 0}, {}, "replicates"),
        ({"name": "../paper"}, {}, "name"),
        ({"format_version": 2}, {}, "format_version"),
        ({"experiments": []}, {}, "nothing to run"),
        ({"experiments": [EXPERIMENT] * 2}, {}, "'e' is listed twice"),
        ({}, {"thetas": 1}, r"experiments\[e\].thetas: no such key"),
        ({}, {"theta": 1.5}, r"experiments\[e\].theta.*1.5"),
        ({}, {"theta": [0.5, "0.50"]}, "theta.*twice"),
        ({}, {"nu": []}, "nu"),
        ({}, {"eta": [1]}, "eta"),
        ({}, {"eta": [0.6]}, "overlap"),
        ({}, {"eta": "auto"}, "needs one width"),
        ({}, {"procedure": "minP"}, "procedure.*'minP'"),
        ({}, {"procedure": "missing.py:f"}, "cannot load missing.py"),
        ({}, {"procedure": "math:nothing"}, "no function 'nothing'"),
        ({}, {"procedure": "szy-50", "test": "two-sample"}, "only for homogeneity"),
        ({}, {"design": [[0.1, 0.3, 1], [0.2, 0.4, 1]]}, "design.*overlap"),
        ({}, {"design": [[0.1, 0.3, -3]]}, "rate negative"),
        ({}, {"design": [[0.1, 0.3, -1]]}, "no window is null"),
        ({}, {"design": "bump"}, "width"),
        ({}, {"parameters": {"widht": 1}}, "widht"),
        ({}, {"resample": "trials"}, "needs trials"),
        ({}, {"n_resamples": "1e10"}, "memory"),
        ({}, {"figures": [{"name": "f", "metrics": "fwer", "x": "width"}]}, "'width'"),
    ],
)
def test_refusals_name_the_key(top, changes, message):
    with pytest.raises(ValueError, match=message):
        plan(top, **changes)


@pytest.mark.parametrize(
    "stored", sorted(ROOT.glob("results/*/config.yaml")), ids=lambda path: path.parent.name
)
def test_a_shipped_config_may_run_over_its_committed_results(stored):
    shipped = ROOT / "config" / f"{stored.parent.name}.yaml"
    if not shipped.exists():
        pytest.skip("these results are a user's own")
    study = validate(yaml.safe_load(shipped.read_text()))
    refuse_overwriting(SimpleNamespace(study=study, out=stored.parent))
