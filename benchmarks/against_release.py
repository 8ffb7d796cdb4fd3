"""Time the studies here and in a checkout of release 0.2.0 or later.

The paper's simulation is timed replicate by replicate, and the quick study as a whole, on every
core and with nothing compiled. The two take turns, so that a busy machine slows both alike.
Run with: python -m benchmarks.against_release CHECKOUT [REPLICATES]
"""

import os
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from contextlib import ExitStack
from pathlib import Path

_HERE = Path(__file__).resolve().parents[1]
# Prints the number of tasks. Then runs each task and replicate that it is given, and reports.
_WORKER = """
import resource, sys, time, warnings, yaml
from contest_lib.study.run.plan import make_plan
from contest_lib.study.run.replicate import run_replicate
warnings.simplefilter("ignore")
tasks = list(make_plan(yaml.safe_load(open("config/paper.yaml"))).tasks.values())
print(len(tasks), flush=True)
for line in sys.stdin:
    index, replicate = map(int, line.split())
    task, began = tasks[index], time.process_time()
    run_replicate(task, replicate)
    seconds, peak = time.process_time() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    method = task.statistic if task.procedures[0] == "minp" else "competitors"
    print(task.test, method, seconds, peak, flush=True)
"""


class Version:
    def __init__(self, cleanup: ExitStack, root: Path) -> None:
        command = [sys.executable, "-c", _WORKER]
        settings = os.environ | {"PYTHONPATH": str(root), "OPENBLAS_NUM_THREADS": "1"}
        pipe = subprocess.PIPE
        process = cleanup.enter_context(
            subprocess.Popen(command, stdin=pipe, stdout=pipe, cwd=root, env=settings, text=True)
        )
        assert process.stdin
        assert process.stdout
        self._requests, self._reports = process.stdin, process.stdout
        self.n_tasks = int(self._reports.readline())
        self.seconds: dict[str, float] = defaultdict(float)
        self.megabytes = 0.0

    def run(self, task: int, replicate: int) -> None:
        print(task, replicate, file=self._requests, flush=True)
        test, method, seconds, peak = self._reports.readline().split()
        self.megabytes = int(peak) / (1e3 if sys.platform == "linux" else 1e6)
        if replicate:  # Replicate 0 compiles.
            self.seconds[f"{test}, {method}"] += float(seconds)


def paper(checkout: Path, n_replicates: int) -> None:
    with ExitStack() as cleanup:
        old = Version(cleanup, checkout)
        new = Version(cleanup, _HERE)
        if old.n_tasks != new.n_tasks:
            raise SystemExit("The two versions of config/paper.yaml have different tasks.")
        for replicate in range(n_replicates + 1):
            for task in range(new.n_tasks):
                old.run(task, replicate)
                new.run(task, replicate)
    rows = {name: (old.seconds[name], new.seconds[name]) for name in new.seconds}
    rows["all"] = sum(old.seconds.values()), sum(new.seconds.values())
    print("| Seconds a replicate | Release | Now | Ratio |\n|---|---|---|---|")
    for name, (before, now) in rows.items():
        each = f"{before / n_replicates:.2f} | {now / n_replicates:.2f}"
        print(f"| {name} | {each} | {before / now:.2f}× |")
    print(f"Peak memory: {old.megabytes:.0f} MB, and now {new.megabytes:.0f} MB")


def quick(checkout: Path, n_runs: int = 2) -> None:
    def seconds(root: Path) -> float:
        with tempfile.TemporaryDirectory() as folder:
            settings = os.environ | {"PYTHONPATH": str(root), "NUMBA_CACHE_DIR": f"{folder}/cache"}
            command = [str(Path(sys.executable).with_name("contest")), "study"]
            began = time.monotonic()
            subprocess.run(command, cwd=folder, env=settings, check=True, capture_output=True)
            return time.monotonic() - began

    for _ in range(n_runs):
        before, now = seconds(checkout), seconds(_HERE)
        print(f"The quick study: {before:.0f} s, and now {now:.0f} s ({before / now:.2f}×)")


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        raise SystemExit(__doc__)
    paper(Path(sys.argv[1]).resolve(), int(sys.argv[2]) if sys.argv[2:] else 20)
    quick(Path(sys.argv[1]).resolve())
