"""Files that other people wrote, against the plainest reading of each."""

import gzip

import numpy as np
import pandas as pd
import pytest

from contest_lib.io import read_bed, read_events

pytestmark = pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")


@pytest.fixture
def formats(real_data):
    return real_data / "formats"


def test_decimal_years(formats):
    expected = np.loadtxt(formats / "coal.csv", delimiter=",", skiprows=1, usecols=1)
    assert len(expected) == 191
    np.testing.assert_array_equal(read_events(formats / "coal.csv", column="date"), expected)


def test_iso_times(formats):
    path = formats / "ridgecrest_2019.csv"
    expected = pd.read_csv(path)["time_string"].to_numpy("datetime64[us]")
    assert len(expected) == 829
    np.testing.assert_array_equal(read_events(path, column="time_string"), expected)


def test_a_commented_header(formats):
    path = formats / "grasshopper_spike_times1.txt"
    assert len(np.loadtxt(path)) == 929
    np.testing.assert_array_equal(read_events(path), np.loadtxt(path))


@pytest.mark.parametrize(
    "name", ["CTCF_Kc_Bushey_2009.bed", "CTCF_Mbn2_Bushey_2009.bed", "aluY.chr1.bed.gz"]
)
def test_bed(formats, name):
    with (gzip.open if name.endswith(".gz") else open)(formats / name, "rt") as lines:
        rows = [line.split() for line in lines if line.startswith("chr")]
    read = [(name, point) for name, points in read_bed(formats / name).items() for point in points]
    assert sorted(read) == sorted((row[0], (int(row[1]) + int(row[2])) / 2) for row in rows)


def test_narrowpeak(formats):
    assert read_bed(formats / "example.narrowPeak")["chr1"].tolist() == [9356598, 9358762, 9361157]


def test_onsets(formats):
    spikes, onsets = formats / "zeta_spikes.csv", formats / "zeta_trials.csv"
    trials = read_events(
        spikes, where={"unit": 1}, onsets=onsets, onset_column="stim_on_s", around=(0, 1.4)
    )
    times = pd.read_csv(spikes).query("unit == 1")["time_s"].to_numpy()
    lags = times - pd.read_csv(onsets)["stim_on_s"].to_numpy()[:, None]
    assert len(trials) == 960
    np.testing.assert_allclose(np.concatenate(trials), lags[(lags >= 0) & (lags <= 1.4)], atol=1e-9)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::DeprecationWarning:hdmf")
def test_nwb(formats):
    pynwb = pytest.importorskip("pynwb")
    (path,) = formats.glob("*.nwb")
    trials = read_events(path, where={"unit": 1022}, around=(0, 0.7))
    with pynwb.NWBHDF5IO(path, "r") as stream:
        file = stream.read()
        times, starts = file.units.to_dataframe()["spike_times"][1022], file.trials["start_time"][:]
    assert len(trials) == 100
    np.testing.assert_allclose(np.concatenate(list(map(np.add, trials, starts))), times)
