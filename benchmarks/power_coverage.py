"""How often the interval of `contest power` covers the true number of trials.

    python -m benchmarks.power_coverage grid|library PILOTS

For each simulated population, the true size comes from a sample so large that it stands for the
population. Pilots of 20 and of 100 trials then go through the command's own search and fit. The
change is a halving of the rate for 0.2 s, somewhere in a trial of 1 s at 10 events a second.

With `library`, the study runs `maxt` as the command does, in about 6 s a pilot. With `grid`, a
max-T on cells of 20 ms stands in for it, which is twenty times quicker.
"""

import math
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import astuple
from pathlib import Path

import numpy as np
import pandas as pd

from contest_lib.data.arrays import Floats, Ints
from contest_lib.study.designs.pilot import REPLICATES_PER_RESAMPLE
from contest_lib.study.designs.pilot.planting import resample_size
from contest_lib.study.power.answer import find_answer
from contest_lib.study.power.curve import Resamples, find_crossing
from contest_lib.study.power.request import Question, Request
from contest_lib.study.power.search import search, search_curves
from contest_lib.study.run.chunks import Chunk, simulate_chunks
from contest_lib.study.run.plan import make_plan

# For each population, these are the mean size of a burst and the CV of a trial's gain.
POPULATIONS = {"Poisson": (1, 0.0), "bursty": (2, 0.0), "shared gain": (1, 0.5)}
PILOT_SIZES = (20, 100)
_RATE, _BURST_SECONDS, _POPULATION_TRIALS = 10, 0.01, 20_000
_ASKED = {"test": "compare", "fold": 0.5, "lasting": 0.2, "window": 0.2}
_CELLS, _IN_WINDOW = 50, 10
_COLUMNS = ["size", "size_low", "size_high"]


def draw_trial(rng: np.random.Generator, burst: float, gain: float) -> Floats:
    """Return the times of one trial. All its events share a gain from a gamma distribution."""
    rate = _RATE * (rng.gamma(gain**-2, gain**2) if gain else 1)
    starts = rng.random(rng.poisson(rate / burst))
    times = starts.repeat(1 + rng.poisson(burst - 1, len(starts)))
    return (times + rng.uniform(0, _BURST_SECONDS, len(times))) % 1


@contextmanager
def _question(trials: list[Floats], seed: int, runs: int | None) -> Iterator[tuple[Question, Path]]:
    """Save the trials in a temporary folder, and yield the question about them and the folder."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "pilot.csv")
        numbers = np.repeat(np.arange(1, len(trials) + 1), [*map(len, trials)])
        pd.DataFrame({"trial": numbers, "time": np.concatenate(trials)}).to_csv(file, index=False)
        request = Request.model_validate(_ASKED | {"seed": seed, "replicates": runs})
        data = {"files": [str(file)], "domain": [0, 1], "trials": len(trials)}
        yield Question(request, data), Path(folder)


def by_library(trials: list[Floats], seed: int, runs: int | None = None) -> list[float]:
    """Return the size and its limits as `contest power` does. Giving `runs` skips the limits."""
    with _question(trials, seed, runs) as (question, out):
        config = question.config("coverage", dict(search_curves(question, out)))
        # The null has no part in the interval.
        config["experiments"] = [
            one | {"theta": [theta for theta in one["theta"] if theta]}
            for one in config["experiments"]
            if not (runs and "resampled" in one["parameters"])
        ]
        plan = make_plan(config, out)
        chunks = [Chunk(plan.tasks[name], range(n)) for name, n in plan.replicates.items()]
        simulate_chunks(out, chunks)
        return [*find_answer(plan).sizes[_COLUMNS].astype(float).iloc[0]]


def on_grid(trials: list[Floats], seed: int, runs: int | None = None) -> list[float]:
    """Return the same from the command's search, sizes and fit, but a quick max-T on a grid."""
    rng = np.random.default_rng(seed)
    pilot = np.array([np.bincount((one * _CELLS).astype(int), minlength=_CELLS) for one in trials])
    with _question(trials, seed, runs) as (question, _):
        (curve,), n_drawn = question.curves, resample_size(question.source)
        found = search(question, curve, lambda size, *_: _detections(rng, pilot, size, 1) == 1)
        experiments = question.config("coverage", {curve: found})["experiments"]
    direct, resampled, each = [], [], REPLICATES_PER_RESAMPLE
    for one in experiments:
        n_runs = one["replicates"]
        for size in one["parameters"]["size"]:
            if "resampled" not in one["parameters"]:
                direct.append((size, _detections(rng, pilot, size, n_runs), n_runs))
            elif not runs:
                pilots = pilot[rng.integers(len(pilot), size=(n_runs // each, n_drawn))]
                resampled.append(np.array([_detections(rng, own, size, each) for own in pilots]))
    sizes, hits, totals = np.array(sorted(direct)).T
    resamples = Resamples(resampled, each, n_drawn, len(pilot)) if resampled else None
    return [*np.exp(astuple(find_crossing(np.log(sizes), hits, totals, 0.8, resamples)))]


def _detections(rng: np.random.Generator, pilot: Ints, size: int, n_runs: int) -> int:
    """Return how many runs find the change, given the pilot's counts of shape (trials, cells)."""
    offset = np.arange(_CELLS)[:, None] - np.arange(_CELLS - _IN_WINDOW + 1)
    windows = ((offset >= 0) & (offset < _IN_WINDOW)).astype(np.float32)
    # The first row has the true labels, and the others are 199 permutations.
    labels = np.tile(np.repeat(np.array([1, -1], np.float32), size), (200, 1))
    labels[1:] = rng.permuted(labels[1:], axis=1)
    hits = 0
    for start in rng.integers(windows.shape[1], size=n_runs):
        counts = pilot[rng.integers(len(pilot), size=2 * size)]
        changed = counts[:size, start : start + _IN_WINDOW]
        changed[:] = rng.binomial(changed, 0.5)
        sums = counts.astype(np.float32) @ windows
        z = np.abs(labels @ sums) / np.sqrt(sums.sum(axis=0) + 0.1)
        on_signal = z[0, max(start - _IN_WINDOW + 1, 0) : start + _IN_WINDOW].max()
        hits += int(np.count_nonzero(z[1:].max(axis=1) >= on_signal) < 10)
    return hits


def main(method: str, n_pilots: int) -> None:
    """Print a row for each population and size of pilot. A pilot with no interval is a miss."""
    sample_size, runs = {"grid": (on_grid, 20_000), "library": (by_library, 4000)}[method]
    print("| Population | True size | Pilot | Covered | Too low | Too high | Size | High / low |")
    print("|---|---|---|---|---|---|---|---|")
    for number, (name, shape) in enumerate(POPULATIONS.items()):
        rng = np.random.default_rng(number)
        truth = sample_size([draw_trial(rng, *shape) for _ in range(_POPULATION_TRIALS)], 0, runs)[
            0
        ]
        for size in PILOT_SIZES:
            rng = np.random.default_rng([number, size])
            pilots = ([draw_trial(rng, *shape) for _ in range(size)] for _ in range(n_pilots))
            rows = [sample_size(pilot, seed) for seed, pilot in enumerate(pilots)]
            found = pd.DataFrame(rows, columns=_COLUMNS)
            covered = ((found.size_low <= truth) & (truth <= found.size_high)).mean()
            error = math.sqrt(covered * (1 - covered) / n_pilots)
            width = (found.size_high / found.size_low).median()
            print(
                f"| {name} | {truth:.0f} | {size} | {covered:.1%} ± {error:.1%} "
                f"| {(found.size_high < truth).sum()} | {(found.size_low > truth).sum()} "
                f"| {found['size'].median():.0f} | {width:.2f} |",
                flush=True,
            )


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
