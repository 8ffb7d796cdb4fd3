from pathlib import Path

import pytest
import yaml

from contest_lib.analysis.jobs import resolve
from contest_lib.analysis.spec import Analysis
from contest_lib.study.spec.loading import validate

MINIMAL = {"name": "a", "test": "compare", "files": "a.csv", "window": 1, "domain": [0, 10]}


def analysis(text=""):
    return Analysis.model_validate(MINIMAL | (yaml.safe_load(text) or {}))


@pytest.mark.parametrize(
    ("text", "field", "value"),
    [
        ("n_resamples: 1e5", "n_resamples", 100_000),
        ("procedures: wbh", "procedures", ["wbh"]),
        ("where: {neuron: 2}", "where", {"neuron": ["2"]}),
        ("window: [1.1Mb, 250 kb, 1e3, 30d]", "window", [1_100_000, 250_000, 1000, "30d"]),
        ("domain: [46Mb, '90,354,753']", "domain", (46e6, 90_354_753)),
        ("domain: [2020-01-01, 2020-02-01]", "domain", ("2020-01-01", "2020-02-01")),
        ("ratio: '2:1:1'", "ratio", [2, 1, 1]),
    ],
)
def test_a_plain_meaning_is_coerced(text, field, value):
    assert getattr(analysis(text), field) == value


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("windw: 1", "windw"),
        ("name: ../up", "name"),
        ("window: [auto, 1]", "window"),
        ("background: a.bedGraph", "background"),
        ("genome: sizes", "either `domain`"),
        ("{onsets: a.csv, trial_column: trial}", "exclude each other"),
        ("variants: {one: {statistik: kernel}}", "statistik"),
        ("variants: {one: {name: other}}", "cannot change `name`"),
        ("variants: {../up: {}}", "variants"),
    ],
)
def test_a_fault_is_refused_by_its_key(text, named):
    with pytest.raises(ValueError, match=named):
        analysis(text)


def test_resolving_gives_every_variant_a_seed_and_real_paths():
    entry = analysis(
        "{files: 'public:cockroach.csv', variants: {a: {onsets: on.csv}, b: {seed: 0}}}"
    )
    resolved = resolve(entry, 7, "data")
    assert resolved.inputs == [Path("data/cockroach.csv"), Path("on.csv")]
    assert [variant.seed for variant in resolved.expanded().values()] == [7, 0]
    with pytest.raises(ValueError, match=r"no public data set 'locust.csv'"):
        resolve(analysis("files: 'public:locust.csv'"), 7, "data")


def test_the_applications_are_valid_and_survive_json():
    config = yaml.safe_load((Path(__file__).parents[2] / "config/applications.yaml").read_text())
    for entry in validate(config).analyses:
        assert Analysis.model_validate_json(entry.model_dump_json()) == entry
