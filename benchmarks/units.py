"""Spike trains, against ZETA's own package and alr against maxt, each on one core."""

import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import zetapy

import contest_lib as ct
from benchmarks.measure import Row, peak_megabytes, require, timed
from contest_lib.analysis.outputs import write_outputs
from contest_lib.analysis.run import run
from contest_lib.analysis.spec import Analysis
from contest_lib.data.arrays import Floats

RATE, PERIOD, BASELINE, DOMAIN = 5, 2.0, (-0.5, 0.0), (0.0, 1.0)
DURATION = DOMAIN[1] - BASELINE[0]
# One unit in this many responds: its rate doubles for 100 ms.
RESPONSIVE = 5


def onsets_of(n_trials: int) -> Floats:
    return PERIOD * np.arange(3.0, 3 + n_trials, dtype=np.float64)


def recording(unit: int, n_trials: int, rate: float = RATE) -> Floats:
    rng, onsets = np.random.default_rng(unit), onsets_of(n_trials)
    end = onsets[-1] + 3 * PERIOD
    evoked = np.repeat(onsets, rng.poisson(0.1 * rate * (unit % RESPONSIVE == 0), n_trials))
    ordinary = rng.uniform(0, end, rng.poisson(rate * end))
    return np.sort(np.append(ordinary, evoked + rng.uniform(0.1, 0.2, len(evoked)))).round(5)


def trials_of(spikes: Floats, n_trials: int, start: float) -> list[Floats]:
    aligned = spikes - onsets_of(n_trials)[:, None]
    return [times[(times > start) & (times <= DOMAIN[1])] for times in aligned]


def _against(case: str, name: str, calls: list[tuple[Callable[[], object], ...]]) -> Row:
    """Mean wall times. Our call and ZETA's take turns, so that a busy machine slows both alike."""
    each = [[timed(call, 1, time.perf_counter)[0] for call in pair] for pair in [calls[0], *calls]]
    # The first round loads the compiled code.
    ours, theirs = np.mean(each[1:], axis=0)
    return Row(case, ours, name, theirs, f"{theirs / ours:.1f}× faster", "3×", theirs >= 3 * ours)


def one_unit(n_units: int = 60, n_trials: int = 36) -> Iterator[Row]:
    """Neurons that fire at 2 to 20 Hz, each tested once."""
    onsets, rates = onsets_of(n_trials), list(enumerate(np.geomspace(2, 20, n_units)))
    test = partial(ct.baseline_test, baseline=BASELINE, domain=DOMAIN)
    calls: list[tuple[Callable[[], object], ...]] = []
    for unit, rate in rates:
        spikes = recording(unit, n_trials, rate)
        ours = partial(test, trials_of(spikes, n_trials, BASELINE[0]), rng=unit)
        calls.append((ours, partial(zetapy.zetatest, spikes, onsets + BASELINE[0], DURATION)))
    yield _against(f"A unit of {n_trials} trials", "zetatest", calls)

    compare = partial(ct.two_sample_test, window="auto", domain=DOMAIN, procedures="maxt")
    calls = []
    for unit, rate in rates:
        a, b = recording(unit, n_trials, rate), recording(n_units + unit + 1, n_trials, rate)
        ours = partial(compare, *(trials_of(one, n_trials, DOMAIN[0]) for one in (a, b)), rng=unit)
        calls.append((ours, partial(zetapy.zetatest2, a, onsets, b, onsets, DOMAIN[1])))
    yield _against(f"{n_trials} trials against {n_trials}", "zetatest2", calls)


def alr_beside_maxt(n_units: int = 12) -> Iterator[Row]:
    """The mean processor time of a call, for neurons that fire at 2 to 20 Hz."""
    respond = partial(ct.baseline_test, baseline=BASELINE, domain=DOMAIN)
    compare = partial(ct.k_sample_test, window="auto", domain=DOMAIN)
    for n_trials in (36, 200):
        calls: dict[str, list[Callable[..., object]]] = defaultdict(list)
        blocks = [np.arange(n_trials) % 3] * 2
        for unit, rate in enumerate(np.geomspace(2, 20, n_units)):
            spikes = [recording(unit + n_units * one, n_trials, rate) for one in range(3)]
            a, b, c = (trials_of(one, n_trials, DOMAIN[0]) for one in spikes)
            two = partial(ct.two_sample_test, a, b, **compare.keywords)
            calls["a baseline"].append(
                partial(respond, trials_of(spikes[0], n_trials, BASELINE[0]))
            )
            calls["two samples"].append(two)
            calls["two samples in blocks"].append(partial(two, blocks=blocks))
            calls["three samples"].append(partial(compare, [a, b, c]))
        for case, own in calls.items():
            each = [
                [timed(partial(call, procedures=name, rng=1), 1)[0] for name in ("alr", "maxt")]
                for call in [own[0], *own]
            ]
            # The first round loads the compiled code.
            alr, maxt = np.mean(each[1:], axis=0)
            ratio, name = alr / maxt, f"alr, {case}, {n_trials} trials"
            yield Row(name, alr, "maxt", maxt, f"{ratio:.2f}× its time", "1.5×", ratio <= 1.5)


def _write(folder: Path, n_units: int, n_trials: int) -> None:
    folder.mkdir()
    spikes = [
        pd.DataFrame({"unit": unit, "time": recording(unit, n_trials)}) for unit in range(n_units)
    ]
    pd.concat(spikes).sort_values("time").to_csv(folder / "spikes.csv", index=False)
    pd.DataFrame({"onset": onsets_of(n_trials)}).to_csv(folder / "onsets.csv", index=False)


def _screen(folder: Path) -> None:
    files = {"files": folder / "spikes.csv", "onsets": folder / "onsets.csv", "each": "unit"}
    settings = {"name": "units", "test": "baseline", "baseline": BASELINE, "domain": DOMAIN}
    write_outputs(run(Analysis.model_validate(settings | files | {"seed": 0})), folder / "out")


def many_units(n_units: int = 1000, n_trials: int = 200) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        few, many = Path(scratch, "few"), Path(scratch, "many")
        _write(few, n_units // 10, n_trials)
        _write(many, n_units, n_trials)
        tenth, _ = timed(partial(_screen, few), 2)
        ours, _ = timed(partial(_screen, many), 1)
        megabytes = peak_megabytes(partial(_screen, many))
        selected = pd.read_csv(many / "out" / "units.csv").query("selected")["name"]
    false = int((selected % RESPONSIVE != 0).sum())
    require(false < 0.15 * len(selected), f"{false} of {len(selected)} selected units are null")
    spikes = [recording(unit, n_trials) for unit in range(n_units // 4)]
    starts = onsets_of(n_trials) + BASELINE[0]
    theirs, _ = timed(lambda: [zetapy.zetatest(one, starts, DURATION)[0] for one in spikes], 1)
    case = f"{n_units:,} units of {n_trials} trials, from file to every output"
    found = f"{ours / theirs:.2f} of its time, {megabytes:.0f} MB"
    met = ours <= theirs and megabytes < 1000
    yield Row(case, ours, "zetatest on a quarter", theirs, found, "1, and 1,000 MB", met)
    growth = ours / tenth
    yield Row("Ten times the units", ours, "a tenth", tenth, f"{growth:.1f}×", "12×", growth <= 12)


CASES = {"unit": one_unit, "units": many_units, "alr": alr_beside_maxt}
