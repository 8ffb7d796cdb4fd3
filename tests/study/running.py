"""Run a small study in this process, with the steps of the workflow's rules."""

import contextlib

from contest_lib.io.write import write_csv
from contest_lib.study.findings.claims import write_claims
from contest_lib.study.findings.provenance import write_config, write_provenance
from contest_lib.study.findings.stored import Results
from contest_lib.study.findings.summary import summarise
from contest_lib.study.run.chunks import Chunk, chunk_path, simulate_chunks
from contest_lib.study.run.plan import make_plan
from contest_lib.study.spec.scenarios import scenario_table

EXPERIMENT = {
    "name": "e",
    "test": "homogeneity",
    "design": [[0.4, 0.5, 1]],
    "nu": 100,
    "eta": 0.1,
    "theta": [0, 1],
}


def config_of(top=None, **changes):
    return {"name": "x", "replicates": 8, "experiments": [EXPERIMENT | changes]} | (top or {})


def run_study(folder, config=None, **top):
    with contextlib.chdir(folder):
        plan = make_plan((config or config_of()) | top)
        chunks = [Chunk(plan.tasks[task], one) for task, own in plan.chunks.items() for one in own]
        if missing := [chunk for chunk in chunks if not chunk_path(plan.out, *chunk).exists()]:
            simulate_chunks(plan.out, missing)
        write_csv(scenario_table(plan.cells), plan.out / "scenarios.csv")
        summarise(plan)
        write_claims(plan.out)
        write_config(plan)
        write_provenance(plan)
    return Results(plan.study, folder / plan.out)
