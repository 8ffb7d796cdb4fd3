"""How long the command takes to answer when it has nothing to compute."""

import subprocess
import sys
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks.measure import Row, timed


def startup(n_runs: int = 15) -> Iterator[Row]:
    def seconds(*command: str | Path) -> float:
        call = partial(subprocess.run, command, check=True, capture_output=True)
        return median(timed(call, 1, time.perf_counter)[0] for _ in range(n_runs))

    bare = seconds(sys.executable, "-c", "import typer")
    for flag in ("--help", "--version"):
        ours = seconds(Path(sys.executable).with_name("contest"), flag)
        found = f"{ours / bare:.1f}× the time"
        yield Row(f"contest {flag}", ours, "import typer", bare, found, "5×", ours <= 5 * bare)


CASES = {"startup": startup}
