"""How often the interval of `contest power` covers the true number of trials.

    python -m benchmarks.power_coverage [PILOTS]

For each simulated population, the true size comes from a sample so large that it stands for the
population. Pilots of 20 and of 100 trials then go through the command's own search, study and fit.
The change is a halving of the rate for 0.2 s, somewhere in a trial of 1 s at 10 events a second.
"""

import math
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from contest_lib.data.arrays import Floats
from contest_lib.study.power.answer import find_answer
from contest_lib.study.power.request import Question, Request
from contest_lib.study.power.search import search_curves
from contest_lib.study.run.chunks import Chunk, simulate_chunks
from contest_lib.study.run.plan import make_plan

# For each population, these are the mean size of a burst and the CV of a trial's gain.
POPULATIONS = {"Poisson": (1, 0.0), "bursty": (2, 0.0), "shared gain": (1, 0.5)}
PILOT_SIZES = (20, 100)
_RATE, _BURST_SECONDS = 10, 0.01
_POPULATION_TRIALS, _POPULATION_RUNS = 20_000, 4000
_ASKED = {"test": "compare", "fold": 0.5, "lasting": 0.2, "window": 0.2}


def draw_trial(rng: np.random.Generator, burst: float, gain: float) -> Floats:
    """Return the times of one trial. All its events share a gain from a gamma distribution."""
    rate = _RATE * (rng.gamma(gain**-2, gain**2) if gain else 1)
    starts = rng.random(rng.poisson(rate / burst))
    times = starts.repeat(1 + rng.poisson(burst - 1, len(starts)))
    return (times + rng.uniform(0, _BURST_SECONDS, len(times))) % 1


def sample_size(trials: list[Floats], seed: int, is_population: bool = False) -> "pd.Series[float]":
    """Return the row of sample_size.csv for these trials, with the command's default runs."""
    with tempfile.TemporaryDirectory() as folder:
        out, file = Path(folder), Path(folder, "pilot.csv")
        numbers = np.repeat(np.arange(1, len(trials) + 1), [*map(len, trials)])
        pd.DataFrame({"trial": numbers, "time": np.concatenate(trials)}).to_csv(file, index=False)
        runs = {"replicates": _POPULATION_RUNS} if is_population else {}
        request = Request.model_validate(_ASKED | runs | {"seed": seed})
        question = Question(
            request, {"files": [str(file)], "domain": [0, 1], "trials": len(trials)}
        )
        config = question.config("coverage", dict(search_curves(question, out)))
        # The null has no part in the interval, and a population needs none.
        config["experiments"] = [
            one | {"theta": [theta for theta in one["theta"] if theta]}
            for one in config["experiments"]
            if not (is_population and "resampled" in one["parameters"])
        ]
        plan = make_plan(config, out)
        simulate_chunks(
            out, [Chunk(plan.tasks[name], range(n)) for name, n in plan.replicates.items()]
        )
        return find_answer(plan).sizes[["size", "size_low", "size_high"]].astype(float).iloc[0]


def main(n_pilots: int = 40) -> None:
    """Print a row for each population and size of pilot. A pilot with no interval is a miss."""
    print(
        "| Population | True size | Pilot | Covered | Too low | Too high | Median size | High/low |"
    )
    print("|---|---|---|---|---|---|---|---|")
    for number, (name, shape) in enumerate(POPULATIONS.items()):
        rng = np.random.default_rng(number)
        population = [draw_trial(rng, *shape) for _ in range(_POPULATION_TRIALS)]
        truth = sample_size(population, 0, is_population=True)["size"]
        for size in PILOT_SIZES:
            rng = np.random.default_rng([number, size])
            found = pd.DataFrame(
                sample_size([draw_trial(rng, *shape) for _ in range(size)], seed)
                for seed in range(n_pilots)
            )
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
    main(*map(int, sys.argv[1:]))
