"""Time the job graph and the aggregation of a study of 10,000 chunks.

Run with: python -m benchmarks.many_chunks
"""

import contextlib
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import yaml

from benchmarks.measure import timed
from contest_lib.study.run.chunks import simulate
from contest_lib.study.run.plan import make_plan

SNAKEFILE = Path(__file__).resolve().parents[1] / "Snakefile"
EXPERIMENT = {"name": "e", "test": "two-sample", "eta": 0.1, "theta": 0.5, "procedure": "wbh"}
CONFIG = {
    "name": "many",
    "replicates": 1000,
    "chunk_size": 1,
    "experiments": [EXPERIMENT | {"nu": list(range(50, 60))}],
}


def seconds(*arguments: str) -> float:
    command = [sys.executable, "-m", "snakemake", "results/many/summary.csv", *arguments]
    command += ["--snakefile", str(SNAKEFILE), "--configfile", "many.yaml", "--cores", "1"]
    run = partial(subprocess.run, command, check=True, capture_output=True)
    return timed(run, 1, time.perf_counter)[0]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        Path("many.yaml").write_text(yaml.safe_dump(CONFIG))
        plan = make_plan(CONFIG)
        print(f"Planning {len(plan.chunk_files())} chunks: {seconds('--dry-run'):.0f} s")
        # In this process, which spares starting 10,000 others.
        for task, chunks in plan.chunks.items():
            for chunk in chunks:
                simulate(plan.out, plan.tasks[task], chunk)
        print(f"Planning again and summarising: {seconds():.0f} s")
