"""The objects of pynapple and Neo, as samples and as files."""

import numpy as np
import pytest

import contest_lib as ct
from contest_lib.arguments.samples import read_domain, read_samples
from contest_lib.io import read_events
from contest_lib.messages import collect

pytestmark = pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")

TIMES = np.arange(0.125, 10, 0.25)


@pytest.fixture(scope="module")
def nap():
    return pytest.importorskip("pynapple")


@pytest.fixture(scope="module")
def neo():
    return pytest.importorskip("neo")


def read(sample, domain):
    with collect() as notes:
        events = read_samples({"a": sample}, *read_domain(domain), False)[0]
    return events, notes.warnings


def test_a_ts_is_read_in_seconds_on_its_time_support(nap):
    support = nap.IntervalSet([0, 6], [4, 10])
    train = nap.Ts(TIMES * 1000, time_units="ms", time_support=support)
    events, _ = read(train, support)
    assert events.position.tolist() == [time for time in TIMES if not 4 < time < 6]
    assert np.bincount(events.piece).tolist() == [16, 16]
    with pytest.raises(ValueError, match="not observed for 2 s of the domain"):
        read(train, (0, 10))


def test_a_ts_with_no_stated_support_is_tested_as_its_times(nap):
    keys = {"window": 1, "domain": (0, 10), "procedures": "wbh"}
    results = [ct.homogeneity_test(sample, **keys).to_frame() for sample in (nap.Ts(TIMES), TIMES)]
    assert results[0].equals(results[1])


def test_the_values_of_a_tsd_are_never_times(nap):
    with pytest.raises(ValueError, match="pynapple Tsd, whose values are not the times"):
        read(nap.Tsd(TIMES, TIMES / 2), (0, 10))


def test_a_tsgroup_is_trials(nap):
    group = nap.TsGroup({4: nap.Ts(TIMES[:3]), 9: nap.Ts(TIMES[3:])}, nap.IntervalSet(0, 10))
    events, notes = read(group, (0, 10))
    assert np.bincount(events.trial).tolist() == [3, 37]
    assert "contest_lib.screen" in notes[0]


def test_pynapples_files(nap, tmp_path):
    group = nap.TsGroup({4: nap.Ts(TIMES[:3]), 9: nap.Ts(TIMES[3:])}, nap.IntervalSet(0, 10))
    group.save(tmp_path / "units.npz")
    nap.IntervalSet([1, 5, 9.75], [2, 6, 11]).save(tmp_path / "trials.npz")
    keys = {"onsets": tmp_path / "trials.npz", "around": (0, 0.5)}
    trials = read_events(tmp_path / "units.npz", where={"unit": 9}, **keys)
    assert np.array(trials).tolist() == [[0.125, 0.375]] * 2
    nap.Tsd(TIMES, TIMES).save(tmp_path / "values.npz")
    with pytest.raises(ValueError, match="holds values and not events"):
        read_events(tmp_path / "values.npz")


def test_neo_trains_are_converted_and_short_ones_left_out(neo):
    whole = neo.SpikeTrain(TIMES * 1000, units="ms", t_stop=10_000)
    short = neo.SpikeTrain(TIMES[:8], units="s", t_stop=2)
    events, notes = read([whole, short], (0, 10))
    assert events.position.tolist() == TIMES.tolist()
    assert notes == [
        "1 of the 2 trials of a were not observed throughout the domain, and were left out."
    ]
    assert read(whole, (whole.t_start, whole.t_stop))[0].domain.length == 10


def test_a_short_train_takes_its_partner_with_it(neo):
    a = [neo.SpikeTrain([0.5], units="s", t_stop=stop) for stop in (10, 2, 10)]
    b = [np.array([time]) for time in (1.0, 2.0, 3.0)]
    events = read_samples({"a": a, "b": b}, *read_domain((0, 10)), False, paired=True)[0]
    assert events.position.tolist() == [0.5, 0.5, 1, 3]


@pytest.mark.parametrize("form", [list, np.asarray, np.ravel])
def test_a_raster_in_memory_is_never_taken_for_times(form):
    raster = (np.random.default_rng(0).random((12, 60)) < 0.1).astype(int)
    with pytest.raises(ValueError, match=r"counts in bins|shape \(12, 60\)"):
        ct.homogeneity_test(form(raster), window=0.1, domain=(0, 1))
