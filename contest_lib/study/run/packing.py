"""Pack short chunks into shared jobs, since starting a job takes a second or two.

Each chunk keeps its own file, and only those that are missing are packed. So packing does not
change what is recomputed after an edit.
"""

import json
import math
from pathlib import Path
from typing import NamedTuple

from contest_lib.io.write import write_json
from contest_lib.study.run.chunks import Chunk, chunk_path
from contest_lib.study.run.plan import Plan, job_minutes
from contest_lib.study.spec.task import Task

# A chunk is packed if it takes less than this share of `chunk_seconds`.
_SHORT_SHARE = 1 / 6
# An idle core is not given a job of its own for less work than this.
_MIN_SECONDS = 1


class Pack(NamedTuple):
    """The chunks of one job, and the resources that it asks for."""

    chunks: list[Chunk]
    megabytes: int
    minutes: int

    def files(self, out: Path) -> list[str]:
        """Return the paths of its chunks' files within the results folder `out`."""
        return [chunk_path(out, *chunk).as_posix() for chunk in self.chunks]

    def as_json(self) -> str:
        """Return its chunks as text for a job, which reads them with `chunks_from_json`."""
        return json.dumps(
            [[task.model_dump(mode="json"), *_ends(own)] for task, own in self.chunks]
        )


def chunks_from_json(text: str) -> list[Chunk]:
    """Return the chunks that `Pack.as_json` wrote."""
    return [Chunk(Task.model_validate(task), range(*ends)) for task, *ends in json.loads(text)]


def plan_packs(plan: Plan, cores: int, include_finished: bool = False) -> list[Pack]:
    """Share the short chunks among jobs of about `chunk_seconds` that keep every core busy."""
    if plan.study.chunk_size:
        return []
    chunks = (Chunk(plan.tasks[task], one) for task, own in plan.chunks.items() for one in own)
    short = [
        chunk
        for chunk in chunks
        if _seconds(plan, chunk) < _SHORT_SHARE * plan.study.chunk_seconds
        and (include_finished or not chunk_path(plan.out, *chunk).exists())
    ]
    total = sum(_seconds(plan, chunk) for chunk in short)
    n_jobs = cores * math.ceil(total / plan.study.chunk_seconds / cores)
    n_jobs = min(n_jobs, math.ceil(total / min(_MIN_SECONDS, plan.study.chunk_seconds)))
    jobs: list[list[Chunk]] = [[] for _ in range(n_jobs)]
    loads = [0.0] * n_jobs
    # The longest chunk goes first, each time to the job that has the least work.
    for chunk in sorted(short, key=lambda chunk: -_seconds(plan, chunk)):
        lightest = loads.index(min(loads))
        jobs[lightest].append(chunk)
        loads[lightest] += _seconds(plan, chunk)
    return [_pack(plan, job) for job in jobs if len(job) > 1]


def store_packs(plan: Plan, packs: list[Pack]) -> None:
    """Store the packs for a cluster's jobs, which plan the run again when fewer are missing."""
    names = [[[task.id, *_ends(own)] for task, own in pack.chunks] for pack in packs]
    write_json(names, _packs_file(plan))


def stored_packs(plan: Plan) -> list[Pack]:
    """Return the packs that the main process of the current run stored."""
    if not _packs_file(plan).exists():
        return []
    stored = json.loads(_packs_file(plan).read_bytes())
    if any(task not in plan.tasks for pack in stored for task, *_ in pack):
        raise ValueError("The study has changed since this run began. Start the run again.")
    return [
        _pack(plan, [Chunk(plan.tasks[task], range(*ends)) for task, *ends in pack])
        for pack in stored
    ]


def _pack(plan: Plan, chunks: list[Chunk]) -> Pack:
    """Return the job for these chunks, ordered so that R starts once for each function."""
    return Pack(
        sorted(chunks, key=lambda chunk: chunk.task.functions),
        max(plan.chunk_megabytes(task.id, len(replicates)) for task, replicates in chunks),
        job_minutes(sum(_seconds(plan, chunk) for chunk in chunks)),
    )


def _seconds(plan: Plan, chunk: Chunk) -> float:
    return plan.seconds[chunk.task.id] * len(chunk.replicates)


def _ends(replicates: range) -> tuple[int, int]:
    return replicates.start, replicates.stop


def _packs_file(plan: Plan) -> Path:
    return plan.out / "work" / "packs.json"
