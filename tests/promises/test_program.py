"""A program written against a release keeps working, and gives what it gave."""

import contextlib
import json
import re
from pathlib import Path

import numpy as np
import pytest

import contest_lib as ct
from tests.promises import recording
from tests.promises.compare import assert_keeps
from tests.promises.v0_1 import program as first
from tests.promises.v0_2 import program as second
from tests.promises.v0_3 import program as third

PROGRAMS = {"v0_1": first, "v0_2": second, "v0_3": third}
RELEASED = {
    release: json.loads((Path(__file__).parent / release / "released.json").read_text())
    for release in PROGRAMS
}
CASES = [
    (release, key) for release in PROGRAMS for key in RELEASED[release] if "surface" not in key
]

pytestmark = pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")


def released_surface(release):
    found = RELEASED[release].items()
    return {key.removeprefix("surface "): value for key, value in found if "surface" in key}


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    """The latest program writes the earlier ones' inputs too."""
    folder = tmp_path_factory.mktemp("inputs")
    with contextlib.chdir(folder):
        third.write_inputs()
    return folder


@pytest.mark.slow
@pytest.mark.parametrize(("release", "case"), CASES)
def test_it_gives_what_the_release_gave(release, case, inputs, monkeypatch):
    monkeypatch.chdir(inputs)
    kind, name = case.split(" ", 1)
    found = recording.plain(getattr(PROGRAMS[release], kind)(name))
    assert_keeps(found, RELEASED[release][case], case)


@pytest.mark.parametrize("release", PROGRAMS)
def test_keywords_flags_and_defaults_stay(release):
    names, released = PROGRAMS[release].NAMES, released_surface(release)
    assert_keeps(recording.surface(names), released, "the interface")
    for name in names:
        required = {one.name for one in recording.parameters_of(name) if one.default is one.empty}
        assert required <= set(released[name]), f"{name} has a new parameter with no default"


@pytest.mark.parametrize("module", [ct, ct.io])
def test_every_name_is_still_exported(module):
    names = {name for name in third.NAMES if "." not in name}
    names |= {"ContestWarning", "Result", "Screen"}
    names |= {"match_chromosomes", "write_bed", "write_bedgraph"}
    own = {
        one for one in names if one.startswith(("read_", "write_", "match_")) == (module is ct.io)
    }
    assert own <= set(module.__all__)


def test_the_programs_use_every_keyword_and_flag():
    surface, programs = released_surface("v0_3"), PROGRAMS.values()
    calls = [call for one in programs for call in (*one.CALLS.values(), *one.READINGS.values())]
    calls += [("screen", {"test", *keywords}) for _, keywords in second.SCREENS.values()]
    # These two readers share their keywords. They refuse any `position`, as they read no BED.
    for functions in [
        *([name] for name in surface if re.search("_test$|^screen|^read_(bed|genome)", name)),
        ["read_events", "read_conditions"],
    ]:
        used = {key for name, keywords in calls if name in functions for key in keywords}
        offered = {key for name in functions for key in surface[name]}
        assert offered - used <= ({"position"} if len(functions) > 1 else set()), functions
    commands = ("baseline", "homogeneity", "compare")
    flags = {flag for name in commands for flag in surface[f"contest {name}"]}
    typed = " ".join(line for one in programs for line in one.COMMANDS.values()).split()
    assert flags - set(typed) == {"--out", "--workers"}


def test_objects_of_pynapple_and_neo_are_samples():
    nap, neo = pytest.importorskip("pynapple"), pytest.importorskip("neo")
    times = sorted(first.A)
    support = nap.IntervalSet(0, 10)
    for sample, domain in [
        (nap.Ts(t=np.array(times), time_support=support), support),
        (neo.SpikeTrain(np.array(times) * 1000, units="ms", t_stop=10_000), (0, 10)),
    ]:
        result = ct.homogeneity_test(sample, **first.EXACT | {"domain": domain})
        assert result.pvalue == pytest.approx(ct.homogeneity_test(times, **first.EXACT).pvalue)


def test_warnings_and_refusals_keep_their_kinds():
    with pytest.warns(ct.ContestWarning):
        ct.homogeneity_test(first.A, **first.EXACT | {"domain": (0, 9)}, crop=True)
    with pytest.raises(ValueError, match="outside"):
        ct.homogeneity_test(first.A, **first.EXACT | {"domain": (0, 9)})
    with pytest.raises(ValueError, match="count"):
        ct.Counts([0, 1], [0.5])
    screened = ct.screen(ct.homogeneity_test, {"a": first.A}, **first.EXACT | {"procedures": "wbh"})
    with pytest.raises(KeyError):
        screened["b"]
    assert recording.contest("homogeneity missing.csv --window 1 --domain 0 10")[0] == 2


def test_the_other_commands(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert re.fullmatch(r"contest \d\S+\n", recording.contest("--version")[1])
    assert recording.contest("init copy")[0] == 0
    for name in ("config", "paper", "extended", "applications", "neurons", "counts", "replicates"):
        assert Path(f"copy/config/{name}.yaml").exists()


def test_fetch(real_data, tmp_path, monkeypatch):
    monkeypatch.setenv("CONTEST_DATA", str(real_data))
    monkeypatch.chdir(tmp_path)
    assert recording.contest("fetch cockroach.csv HeLa.bed iPS.bed")[0] == 0
    maps = [
        f"{line}-{n}.bed" for line, count in [("HeLa", 4), ("iPS", 3)] for n in range(1, count + 1)
    ]
    assert recording.contest(f"fetch hg19.sizes {' '.join(maps)}")[0] == 0
    assert ct.io.read_bed(maps[0]).keys() <= ct.io.read_genome("hg19.sizes").keys()
    assert Path("cockroach.csv").read_text().startswith("odour,neuron,trial,time\n")
