"""Generated experiments give the same trials in any container, order, numbering and clock.

Each test compares what is read with the trials that were generated, and not with another reading.
"""

import datetime
import shutil
import subprocess
from functools import cache
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from contest_lib.analysis.load import load, load_each
from contest_lib.analysis.spec import Analysis

pytestmark = pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")

SEEDS = range(6)
LABELS = [("left", "right"), (1, 2), (0.25, 0.5), ("é a", "b,c"), (0, 1), (False, True)]


@cache
def experiment(seed, n_sessions=None):
    """Return tables of trials and of spikes. Each session has a busy, a sparse and a tuned unit."""
    rng, labels = np.random.default_rng(seed), LABELS[seed % len(LABELS)]
    trials, spikes = [], []
    for session in range(1, (n_sessions or rng.integers(1, 4)) + 1):
        sides = rng.permutation(np.arange(rng.integers(12, 20)) % 2)
        for trial, side in enumerate(sides.tolist(), 1):
            onset, rt = 3 * trial + rng.integers(1000) / 1000, rng.integers(200, 900) / 1000
            trials.append((session, trial, labels[side], rt, onset))
            # A spike in the first and the last trial shows that the unit was recorded throughout.
            is_end = trial in (1, len(sides))
            sizes = 2 + rng.poisson(3), rng.poisson(0.7) + is_end, rng.poisson(3) * side + is_end
            for unit, size in enumerate(sizes, 10 * session):
                # Some spikes fall on the ends of the domain, where rounding matters.
                ticks = np.unique(rng.integers(-50, 1050, size).clip(0, 1000))
                spikes += [(session, unit, trial, tick / 1000) for tick in ticks]
    trials = pd.DataFrame(trials, columns=["session", "trial", "side", "rt", "onset"])
    spikes = pd.DataFrame(spikes, columns=["session", "unit", "trial", "time"]).merge(trials)
    return SimpleNamespace(
        trials=trials.drop(columns="trial"),
        aligned=spikes.drop(columns="onset"),
        on_clock=spikes.assign(time=spikes["time"] + spikes["onset"])[["session", "unit", "time"]],
        truth=truth_of(trials, spikes),
    )


def truth_of(trials, spikes):
    """Return each unit's samples: for every trial of its session, the reaction time and spikes."""
    truth = {}
    for (session, unit), own in spikes.groupby(["session", "unit"]):
        truth[str(unit)] = sorted(
            sorted(
                (row.rt, own["time"][own["trial"] == row.trial].tolist())
                for row in part.itertuples()
            )
            for _, part in trials[trials["session"] == session].groupby("side")
        )
    return truth


def described(inputs):
    """Return what was read in the form of `truth_of`."""
    return sorted(
        sorted(
            (rt, np.sort(times).round(5).tolist())
            for rt, times in zip(inputs.trials[name].numbers("rt").tolist(), trials, strict=True)
        )
        for name, trials in inputs.samples.items()
    )


def comparison(path, **keys):
    keys = {"test": "compare", "by": "side", "domain": (0, 1), "window": 0.1} | keys
    return Analysis(name="a", files=[path], **keys)


def screened(path, **keys):
    loaded = load_each(comparison(path, each="unit", **keys))
    return {unit: described(inputs) for unit, inputs in loaded.items()}


def to_mat(frame, path, nested=False):
    columns = {name: frame[name].to_numpy() for name in frame}
    # MATLAB has doubles, logicals and cells of text.
    columns = {k: v.astype(float) if v.dtype.kind == "i" else v for k, v in columns.items()}
    savemat(path, {"data": columns} if nested else columns, oned_as="column")


WRITERS = {
    "plain.csv": lambda frame, path: frame.to_csv(path, index=False),
    "indexed.csv": lambda frame, path: frame.to_csv(path),
    "comma.csv": lambda frame, path: frame.to_csv(path, index=False, sep=";", decimal=","),
    "plain.parquet": lambda frame, path: frame.to_parquet(path),
    "indexed.parquet": lambda frame, path: frame.set_index("session").to_parquet(path),
    "typed.parquet": lambda frame, path: (
        frame.convert_dtypes().astype({"session": "category"}).to_parquet(path)
    ),
    "plain.xlsx": lambda frame, path: frame.to_excel(path, index=False),
    "indexed.xlsx": lambda frame, path: frame.to_excel(path),
    "vectors.mat": to_mat,
    "struct.mat": lambda frame, path: to_mat(frame, path, nested=True),
}


def written(folder, name="plain.csv", **frames):
    for key, frame in frames.items():
        WRITERS[name](frame, folder / f"{key}_{name}")
    return [folder / f"{key}_{name}" for key in frames]


def assert_read_rightly(data, aligned, on_clock, trials):
    assert screened(aligned, column="time") == data.truth
    assert screened(on_clock, column="time", onsets=trials, onset_column="onset") == data.truth


@pytest.mark.slow
@pytest.mark.parametrize("name", WRITERS)
def test_every_container_gives_the_same_trials(tmp_path, name):
    pytest.importorskip({"parquet": "pyarrow", "xlsx": "openpyxl"}.get(name.split(".")[1], "scipy"))
    for seed in SEEDS[len(name) % 3 :: 3]:
        data = experiment(seed)
        paths = written(tmp_path, name, a=data.aligned, b=data.on_clock, c=data.trials)
        assert_read_rightly(data, *paths)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
def test_r_writes_the_same_trials(tmp_path):
    paths = {}
    for seed in SEEDS:
        data, folder = experiment(seed), tmp_path / str(seed)
        folder.mkdir()
        paths[seed] = written(folder, a=data.aligned, b=data.on_clock, c=data.trials)
    script = "for (f in Sys.glob('*/*.csv')) write.csv(type.convert(read.csv(f), as.is = FALSE), f)"
    subprocess.run(["Rscript", "-e", script], cwd=tmp_path, check=True)
    for seed, own in paths.items():
        assert own[0].read_text().startswith('"","session"')
        assert_read_rightly(experiment(seed), *own)


@pytest.mark.slow
def test_pynwb_writes_the_same_trials(tmp_path):
    pynwb = pytest.importorskip("pynwb")
    for seed in SEEDS[::5]:
        data = experiment(seed, n_sessions=1)
        file = pynwb.NWBFile("a test", "test", datetime.datetime(2020, 1, 1, tzinfo=datetime.UTC))
        for unit, times in data.on_clock.groupby("unit")["time"]:
            file.add_unit(id=int(unit), spike_times=np.sort(times))
        for column in ("side", "rt"):
            file.add_trial_column(column, column)
        for row in data.trials.itertuples():
            file.add_trial(start_time=row.onset, stop_time=row.onset + 1, side=row.side, rt=row.rt)
        with pynwb.NWBHDF5IO(tmp_path / f"{seed}.nwb", "w") as stream:
            stream.write(file)
        assert screened(tmp_path / f"{seed}.nwb") == data.truth
        assert (
            described(load(comparison(tmp_path / f"{seed}.nwb", where="unit=11")))
            == data.truth["11"]
        )


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS[1::2])
def test_a_unit_alone_has_the_trials_that_it_has_in_a_screen(tmp_path, seed):
    data = experiment(seed)
    unlabelled = data.aligned.drop(columns="session")
    a, b, c, d = written(tmp_path, a=data.aligned, b=data.on_clock, c=data.trials, d=unlabelled)
    for path, keys in ((a, {}), (b, {"onsets": c, "onset_column": "onset"}), (d, {})):
        keys |= {"column": "time"}
        for unit, inputs in list(load_each(comparison(path, each="unit", **keys)).items())[-3:]:
            alone = load(comparison(path, where={"unit": unit}, **keys))
            # The order counts too, since it decides what a seed draws.
            assert repr(sorted(alone.samples.items())) == repr(sorted(inputs.samples.items()))
            assert path == d or described(alone) == data.truth[unit]


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_the_order_of_the_rows_changes_nothing(tmp_path, seed):
    data = experiment(seed)
    frames = {"a": data.aligned, "b": data.on_clock, "c": data.trials}
    shuffled = {
        key.upper() * 2: one.sample(frac=1, random_state=seed) for key, one in frames.items()
    }
    paths, others = written(tmp_path, **frames), written(tmp_path, **shuffled)
    assert_read_rightly(data, *others)

    def in_order(files):
        keys = {"each": "unit", "column": "time"}
        cut = comparison(files[1], onsets=files[2], onset_column="onset", **keys)
        units = [*load_each(comparison(files[0], **keys)).values(), *load_each(cut).values()]
        return [
            {name: rows.numbers("rt").tolist() for name, rows in one.trials.items()}
            for one in units
        ]

    assert in_order(others) == in_order(paths)


NUMBERINGS = {
    "from zero": lambda rows: rows["trial"] - 1,
    "with gaps": lambda rows: 7 * rows["trial"] + 1000,
    "backwards": lambda rows: 100 - rows["trial"],
    "through all sessions": lambda rows: rows["trial"] + 100 * rows["session"],
    "in each condition": lambda rows: rows.groupby(["session", "side"])["trial"].rank("dense"),
    "as text": lambda rows: "t" + rows["trial"].astype(str),
}


@pytest.mark.parametrize("numbering", NUMBERINGS)
def test_renumbering_the_trials_changes_nothing(tmp_path, numbering):
    for seed in SEEDS[::2]:
        data = experiment(seed)
        (path,) = written(tmp_path, a=data.aligned.assign(trial=NUMBERINGS[numbering]))
        assert screened(path, column="time") == data.truth


@pytest.mark.parametrize("shift", [-30, 1e5, 1.7e9])
def test_shifting_the_clock_changes_nothing(tmp_path, shift):
    for seed in SEEDS[::2]:
        data = experiment(seed)
        spikes = data.on_clock.assign(time=data.on_clock["time"] + shift)
        path, onsets = written(
            tmp_path, a=spikes, b=data.trials.assign(onset=data.trials["onset"] + shift)
        )
        assert screened(path, column="time", onsets=onsets, onset_column="onset") == data.truth
