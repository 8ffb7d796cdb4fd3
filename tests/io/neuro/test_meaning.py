"""Files whose values are easy to parse and easy to misunderstand, and the hints that they get."""

import datetime

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from contest_lib import ContestWarning
from contest_lib.analysis.load import load
from contest_lib.analysis.spec import Analysis
from contest_lib.cli.spelling import hints_in
from contest_lib.io import read_conditions, read_events
from contest_lib.io.formats import files_of
from contest_lib.messages import collect

pytestmark = pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")

ONSETS = np.arange(5.0, 50, 4)
BINS = {"layout": "raster", "bin_width": 1, "first_bin": 0}


def cells(*items):
    return np.fromiter(items, object, len(items))


def counts(trials):
    return [trial.counts.tolist() for trial in trials]


def hints(*arguments, **options):
    with pytest.raises(ValueError, match="`") as refusal:
        read_events(*arguments, **options)
    return hints_in(str(refusal.value))


@pytest.fixture
def spikes(saved):
    return saved("\n".join(map(str, np.sort([*ONSETS + 0.25, *ONSETS + 2.5]))), "spikes.txt")


@pytest.fixture
def mat(tmp_path):
    def save(**variables):
        savemat(tmp_path / "data.mat", variables)
        return tmp_path / "data.mat"

    return save


def test_two_lists_of_onsets_are_pooled_only_when_asked(spikes, mat):
    keys = {"onsets": mat(stim=cells(ONSETS, ONSETS[:5] + 2)), "around": (0, 1)}
    first, by, both = hints(spikes, **keys)
    assert np.concatenate(read_events(spikes, **keys, **first)).tolist() == [0.25] * 12
    assert [len(one) for one in read_conditions(spikes, **keys, **by).values()] == [12, 5]
    assert len(read_events(spikes, **keys, **both)) == 17
    assert len(read_events(spikes, **keys, onset_where={"trial": 2})) == 5


def test_onsets_in_a_struct_array_keep_their_labels(spikes, mat, analysis):
    fields = [("onset", "O"), ("side", "O"), ("rt", "O")]
    trials = np.array([(time, "LR"[at % 2], at / 8) for at, time in enumerate(ONSETS)], fields)
    inputs = load(
        analysis(spikes, test="compare", onsets=mat(trials=trials), by="side", domain=(0, 1))
    )
    assert inputs.trials["R"].numbers("rt").tolist() == (np.arange(1, 12, 2) / 8).tolist()


@pytest.mark.parametrize("names", [("timestamps", "channel_states"), ("sample_numbers", "states")])
def test_a_ttl_pulse_is_one_onset(spikes, tmp_path, analysis, names):
    path, states = (tmp_path / f"{name}.npy" for name in names)
    np.save(path, np.column_stack([ONSETS, ONSETS + 2]).ravel().astype(np.int64))
    np.save(states, np.tile(np.int16([1, -1]), 12))
    inputs = load(analysis(spikes, onsets=path, domain=(0, 1)))
    assert np.concatenate(inputs.samples["spikes"]).tolist() == [0.25] * 12
    assert (inputs.ledgers[1].held, inputs.ledgers[1].left_out) == (24, {"a falling edge": 12})
    falling = read_events(spikes, onsets=path, around=(0, 1), onset_where={"edge": "falling"})
    assert np.concatenate(falling).tolist() == [0.5] * 12
    assert read_events(path).tolist() == ONSETS.tolist()
    assert files_of(path) == [path, states]

    np.save(states, np.tile(np.int16([1, -1, 3, -3]), 6))
    one, by = hints(spikes, onsets=path, around=(0, 1))
    assert len(read_events(spikes, onsets=path, around=(0, 1), **one)) == 6
    assert list(read_conditions(spikes, onsets=path, around=(0, 1), **by)) == ["1", "3"]

    np.save(states, np.int16([1, -1]))
    with pytest.raises(ValueError, match="has 24 times"):
        read_events(path)


@pytest.mark.parametrize("rate", [0.1, 6])
@pytest.mark.parametrize("suffix", [".csv", ".npy"])
def test_a_raster_whose_first_trials_are_silent_is_called_a_raster(tmp_path, rate, suffix):
    raster = np.random.default_rng(0).poisson(rate, (300, 400))
    raster[:260] = 0
    path = tmp_path / f"raster{suffix}"
    if suffix == ".npy":
        np.save(path, raster)
    else:
        pd.DataFrame(raster).assign(role="train").to_csv(path, index=False)
    assert hints(path) == [{"layout": "raster"}]
    assert counts(read_events(path, **BINS)) == raster.tolist()


@pytest.mark.parametrize("layout", ["rows", "columns"])
def test_a_mostly_silent_raster_is_not_read_as_times(tmp_path, layout):
    raster = np.zeros((300, 300), int)
    raster[281:283, 250::7] = 1
    raster[:, -1] = raster[-1] = 1
    np.save(tmp_path / "raster.npy", raster)
    with pytest.raises(ValueError, match="not times"):
        read_events(tmp_path / "raster.npy", layout=layout, each="unit")


@pytest.mark.parametrize("layout", ["columns", "rows", "raster"])
def test_a_table_that_lost_its_line_breaks_is_refused(saved, layout):
    times = np.sort(np.random.default_rng(0).random((40, 3)), axis=0).round(3)
    path = saved("\t".join(["u1", "u2", "u3", *map(str, times.ravel())]), "one_line.txt")
    with pytest.raises(ValueError, match="line breaks were lost"):
        read_events(path, layout=layout, each="unit")


@pytest.mark.parametrize("dtype", [np.uint64, np.int64])
def test_a_spike_before_a_phy_recording_is_left_out_and_named(tmp_path, analysis, dtype):
    np.save(tmp_path / "spike_times.npy", np.array([-15, 300, 600]).astype(dtype))
    np.save(tmp_path / "spike_clusters.npy", np.array([7, 7, 7]))
    (tmp_path / "params.py").write_text("sample_rate = 30000.")
    with pytest.warns(ContestWarning, match="1 spike before .* -0.0005 s in unit 7"):
        inputs = load(analysis(tmp_path, domain=(0, 1)))
    assert [one.tolist() for one in inputs.samples.values()] == [[0.01, 0.02]]
    assert inputs.ledgers[0].left_out == {"before the recording's start": 1}


@pytest.mark.parametrize("form", ["time.{}_{}", "{}_{}", "{}-{}", "[{}, {})", "{} to {} ms"])
def test_a_header_of_ranges_gives_the_bins(saved, form):
    raster = np.random.default_rng(0).poisson(0.4, (6, 14))
    frame = pd.DataFrame(raster, columns=[form.format(at, at + 5) for at in range(-15, 55, 5)])
    frame.insert(0, "stimulus", list("ab") * 3)
    frame.insert(0, "site.1_2", 4)
    samples = read_conditions(saved(frame.to_csv(index=False)), "stimulus", layout="raster")
    assert counts(samples["b"]) == raster[1::2].tolist()
    assert samples["b"][0].edges.tolist() == list(range(-15, 60, 5))
    with pytest.raises(ValueError, match="no gap"):
        read_events(saved(frame.drop(columns=frame.columns[7]).to_csv()), layout="raster")


def test_a_row_of_totals_is_no_trial(saved):
    path = saved("name,t0,t1,t2\na,0,1,0\nb,1,1,0\nTotal,1,2,0\n")
    with pytest.raises(ValueError, match="line 4: 'Total' is no trial"):
        read_events(path, **BINS)


def test_bins_that_are_numbered_after_a_dot_are_in_order(saved):
    raster = np.random.default_rng(0).poisson(0.4, (3, 14))
    path = saved(pd.DataFrame(raster).add_prefix("bin.").to_csv(index=False))
    assert counts(read_events(path, **BINS)) == raster.tolist()


@pytest.mark.parametrize("labels", [cells(*["a", "bb"] * 3), np.array(["a", "bb"] * 3)])
@pytest.mark.parametrize("in_struct", [True, False])
def test_labels_beside_a_raster_name_its_trials(mat, labels, in_struct):
    raster = np.random.default_rng(0).poisson(0.4, (6, 30)).astype(float)
    beside = {"raster_labels": {"stimulus": labels}} if in_struct else {"stimulus": labels}
    samples = read_conditions(mat(raster_data=raster, **beside), "stimulus", **BINS)
    assert counts(samples["bb"]) == raster[1::2].tolist()


def test_structs_in_nested_cells_are_units(mat):
    a, b, c = ({"time": np.array(times)} for times in ([0.1, 0.2], [0.3, 0.4], [0.5, 0.6]))
    path = mat(spikes=cells(cells(a, b), cells(np.empty((0, 0)), c)))
    units = {name: times.tolist() for name, times in read_events(path, each="unit").items()}
    assert units == {"1-1": [0.1, 0.2], "1-2": [0.3, 0.4], "2-2": [0.5, 0.6]}
    with pytest.raises(ValueError, match="has 3 units"):
        read_events(path)


def test_among_vectors_of_one_length_the_one_named_time_is_read(mat):
    path = mat(amplitude=[70.5, 81.5], time=[0.1, 0.2])
    with pytest.warns(ContestWarning, match="read 'time'"):
        assert read_events(path).tolist() == [0.1, 0.2]


def test_several_variables_are_several_samples(mat, analysis):
    path = mat(dark=[0.1, 0.2], light=[0.3, 0.4, 0.5])
    inputs = load(analysis(path, test="compare", domain=(0, 1), **hints(path)[0]))
    assert {name: len(times) for name, times in inputs.samples.items()} == {"dark": 2, "light": 3}
    with pytest.raises(ValueError, match="`variable` names 2 samples"):
        load(analysis(path, domain=(0, 1), variable="dark,light"))

    path = mat(dark=cells([0.1, 0.2], []), light=cells([0.3], [0.4], [0.5, 0.6]))
    samples = read_conditions(path, variable="light,dark")
    assert [list(map(len, trials)) for trials in samples.values()] == [[1, 1, 2], [2, 0]]


def test_a_number_measured_in_each_trial_is_no_condition(spikes, saved, analysis):
    trials = pd.DataFrame({"onset": ONSETS, "rt": np.arange(12) / 20, "side": list("LR") * 6})
    keys = {"test": "compare", "onsets": saved(trials.to_csv(index=False)), "domain": (0, 1)}
    with collect() as notes:
        load(analysis(spikes, by="side", **keys))
        assert not notes.failed_checks
        load(analysis(spikes, by="rt", **keys))
    assert notes.failed_checks == ["single trials"]
    assert any(
        "12 have a single trial" in one and "`regression_test`" in one for one in notes.warnings
    )


def only_within_trials():
    """Return the spikes of a busy and a sparse unit, recorded for 2 s from each of the ONSETS."""
    lags = np.linspace(0.01, 1.99, 40)
    return {1: np.add.outer(ONSETS, lags).ravel(), 2: ONSETS + 1}


def test_a_baseline_that_leaves_the_trials_is_named_with_a_start_that_works(tmp_path, analysis):
    pynwb = pytest.importorskip("pynwb")
    file = pynwb.NWBFile("a test", "test", datetime.datetime(2020, 1, 1, tzinfo=datetime.UTC))
    file.add_unit(spike_times=only_within_trials()[1])
    file.add_trial_column("cue", "When the cue came")
    for start in ONSETS:
        file.add_trial(start_time=start, stop_time=start + 2, cue=start + 0.3)
    with pynwb.NWBHDF5IO(path := tmp_path / "trials.nwb", "w") as stream:
        stream.write(file)
    keys = {"test": "baseline", "onset_column": "cue"}
    with pytest.raises(ValueError, match=r"throughout the baseline, .* begin at -0\.3,"):
        load(analysis(path, baseline=(-0.5, 0), domain=(0, 1), **keys))
    with pytest.raises(ValueError, match="Narrow the domain"):
        load(analysis(path, baseline=(-0.3, 0), domain=(0, 2.2), **keys))
    assert (
        len(load(analysis(path, baseline=(-0.3, 0), domain=(0, 1), **keys)).trials["trials"]) == 12
    )


def test_the_other_units_show_a_sparse_one_that_its_baseline_was_not_recorded(saved, analysis):
    rows = [f"{unit},{time}" for unit, times in only_within_trials().items() for time in times]
    trials = pd.DataFrame({"start_time": ONSETS, "stop_time": ONSETS + 2})
    keys = {"test": "baseline", "baseline": (-0.5, 0), "domain": (0, 1), "where": "unit=2"}
    onsets = saved(trials.to_csv(index=False), "trials.csv")
    with pytest.raises(ValueError, match=r"throughout the baseline, .* begin at 0,"):
        load(analysis(saved("\n".join(["unit,time", *rows])), onsets=onsets, **keys))


def test_a_covariate_is_never_taken_for_the_onsets(spikes, saved):
    trials = pd.DataFrame({"t": ONSETS, "rt": np.arange(12) / 20})
    keys = {"test": "regress", "onsets": saved(trials.to_csv(index=False)), "covariate": "rt"}
    inputs = load(Analysis(name="a", files=[spikes], domain=(0, 1), window=0.1, **keys))
    assert inputs.trials["spikes"].numbers("rt").tolist() == trials["rt"].tolist()
