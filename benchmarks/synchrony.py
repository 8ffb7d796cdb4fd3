"""Synchrony: the cost of one pair and of all the pairs of a recording, and what it grows with."""

import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import contest_lib as ct
from benchmarks.measure import Row, peak_megabytes, require
from contest_lib.analysis.outputs import write_outputs
from contest_lib.analysis.run import run
from contest_lib.analysis.spec import Analysis
from contest_lib.data.arrays import Floats

N_TRIALS, DOMAIN, DELAY, RATE = 40, (0, 2), 0.002, 20
# In a recording, this many pairs of units fire together for 200 ms.
N_SYNCHRONOUS = 10


def _unit(seed: int, rate: float = RATE, tick: float = 1 / 30_000) -> list[Floats]:
    """Draw one unit's trials, on a clock with this tick."""
    rng = np.random.default_rng(seed)
    trials = (rng.uniform(*DOMAIN, rng.poisson(rate * DOMAIN[1])) for _ in range(N_TRIALS))
    return [np.unique(times // tick) * tick for times in trials]


def _median_seconds(rate: float = RATE, tick: float = 1 / 30_000, n_pairs: int = 21) -> float:
    """Return the median CPU time of the default test with 999 resamples, over some pairs."""
    seconds = []
    for seed in range(n_pairs):
        a, b = _unit(2 * seed, rate, tick), _unit(2 * seed + 1, rate, tick)
        began = time.process_time()
        ct.synchrony_test(a, b, domain=DOMAIN, delay=DELAY, n_resamples=999, rng=seed)
        seconds.append(time.process_time() - began)
    return float(np.median(seconds))


def one_pair() -> Iterator[Row]:
    """Time a pair at 20 Hz, and then with other numbers of ticks and of spikes."""
    usual = _median_seconds()
    yield Row(f"A pair of {N_TRIALS} trials", usual, "", None, "", "0.015 s", usual <= 0.015)
    coarse, fine = _median_seconds(tick=1e-3), _median_seconds(tick=1e-6)
    found, met = f"{fine / coarse:.1f}×", fine <= 1.5 * coarse
    yield Row("A thousand times the ticks", fine, "ticks of 1 ms", coarse, found, "1.5×", met)
    sparse = _median_seconds(rate=RATE / 4)
    found, met = f"{usual / sparse:.1f}×", usual <= 5 * sparse
    yield Row("Four times the spikes", usual, "5 Hz", sparse, found, "5×", met)


def _write(folder: Path, n_units: int) -> None:
    """Write a table of spikes, in which some odd units copy half of the previous one's a while."""
    units = [_unit(seed) for seed in range(n_units)]
    for source in range(0, 2 * N_SYNCHRONOUS, 2):
        for trial, times in enumerate(units[source]):
            copies = times[(times > 1) & (times < 1.2)][::2] + 0.001
            units[source + 1][trial] = np.append(units[source + 1][trial], copies)
    pd.concat(
        pd.DataFrame({"unit": unit, "trial": trial, "time": times})
        for unit, trials in enumerate(units)
        for trial, times in enumerate(trials)
    ).to_csv(folder / "spikes.csv", index=False)


def _screen(folder: Path) -> None:
    """Screen every pair and write the outputs, with the CPU time that this took in `seconds`."""
    began = time.process_time()
    keys = {"name": "pairs", "test": "synchrony", "files": folder / "spikes.csv", "seed": 0}
    analysis = Analysis.model_validate(keys | {"between": "unit", "domain": DOMAIN, "delay": DELAY})
    write_outputs(run(analysis), folder / "out")
    (folder / "seconds").write_text(str(time.process_time() - began))


def all_pairs(n_units: int = 100) -> Iterator[Row]:
    """Time one run, in a new process, from the file to every output."""
    with tempfile.TemporaryDirectory() as scratch:
        _write(folder := Path(scratch), n_units)
        megabytes = peak_megabytes(partial(_screen, folder))
        seconds = float((folder / "seconds").read_text())
        selected = pd.read_csv(folder / "out" / "pairs.csv").query("selected")["name"]
    n_true = selected.isin([f"{one}:{one + 1}" for one in range(0, 2 * N_SYNCHRONOUS, 2)]).sum()
    require(n_true == N_SYNCHRONOUS, f"{n_true} of the {N_SYNCHRONOUS} true pairs are selected")
    found, met = f"{megabytes:.0f} MB, {len(selected)} selected", seconds <= 90 and megabytes < 1000
    yield Row(f"All pairs of {n_units} units", seconds, "", None, found, "90 s and 1,000 MB", met)


CASES = {"pair": one_pair, "pairs": all_pairs}
