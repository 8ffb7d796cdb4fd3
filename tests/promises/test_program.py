"""A program written against release d811e94 keeps working, and gives what it gave."""

import contextlib
import json
import re
from pathlib import Path

import pytest

import contest_lib as ct
from tests.promises import program

RELEASED = json.loads(Path(__file__).with_name("released.json").read_text())
SURFACE = {key[8:]: value for key, value in RELEASED.items() if key.startswith("surface ")}

pytestmark = pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")


def assert_keeps(found, released, where):
    """A mapping may gain keys, and None is any value."""
    if isinstance(released, dict):
        for key, value in released.items():
            assert key in found, f"{where} lost {key!r}"
            assert_keeps(found[key], value, f"{where}/{key}")
    elif isinstance(released, list):
        assert len(found) == len(released), where
        for now, then in zip(found, released, strict=True):
            assert_keeps(now, then, where)
    elif isinstance(released, float):
        assert found == pytest.approx(released, rel=1e-7, abs=0), where
    elif released is not None:
        assert found == released, where


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    with contextlib.chdir(folder):
        program.write_inputs()
    return folder


@pytest.mark.parametrize("case", [key for key in RELEASED if not key.startswith("surface ")])
def test_it_gives_what_the_release_gave(case, inputs, monkeypatch):
    monkeypatch.chdir(inputs)
    kind, name = case.split(" ", 1)
    assert_keeps(getattr(program, kind)(name), RELEASED[case], case)


def test_keywords_flags_and_defaults_stay():
    assert_keeps(program.surface(), SURFACE, "the interface")


def test_the_program_uses_every_keyword_and_flag():
    calls = [*program.CALLS.values(), *program.READINGS.values()]
    for function in {name for name in SURFACE if re.search("_test$|^read_", name)}:
        used = {key for name, keywords in calls if name == function for key in keywords}
        assert used >= set(SURFACE[function])
    flags = {*SURFACE["contest homogeneity"], *SURFACE["contest compare"]}
    assert flags - set(" ".join(program.COMMANDS.values()).split()) == {"--out", "--workers"}


def test_warnings_and_refusals_keep_their_kinds():
    with pytest.warns(ct.ContestWarning):
        ct.homogeneity_test(program.A, **program.EXACT | {"domain": (0, 9)}, crop=True)
    with pytest.raises(ValueError, match="outside"):
        ct.homogeneity_test(program.A, **program.EXACT | {"domain": (0, 9)})
    assert program.contest("homogeneity missing.csv --window 1 --domain 0 10")[0] == 2


def test_the_other_commands(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert re.fullmatch(r"contest \d\S+\n", program.contest("--version")[1])
    assert program.contest("init copy")[0] == 0
    for name in ("config", "paper", "extended", "applications"):
        assert Path(f"copy/config/{name}.yaml").exists()


def test_fetch(real_data, tmp_path, monkeypatch):
    monkeypatch.setenv("CONTEST_DATA", str(real_data))
    monkeypatch.chdir(tmp_path)
    assert program.contest("fetch cockroach.csv HeLa.bed iPS.bed")[0] == 0
    assert Path("cockroach.csv").read_text().startswith("odour,neuron,trial,time\n")
