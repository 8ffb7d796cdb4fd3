"""Hashes of the source behind each stage, so that an edit reruns just what it can change."""

import hashlib
from functools import cache
from pathlib import Path

from contest_lib.study import plugins
from contest_lib.study.task import digest

_PACKAGE = Path(__file__).parent.parent

_ENGINE = (
    "runtime/*",
    "core/*",
    "statistics/*",
    "procedures/*",
    "resampling/*",
    "nulls/*",
    "diagnostics/*",
)
_STAGES = {
    "simulation": (
        *_ENGINE,
        "competitors/*",
        *(f"inference/{name}" for name in ("axis", "cost", "prepare", "problem", "findings")),
        *(f"inference/{name}" for name in ("choose", "options", "samples", "solve", "windows")),
        *(f"study/{name}" for name in ("metrics", "replicates", "sampling", "signals", "task")),
    ),
    "analysis": (*_ENGINE, "inference/*", "api/*", "io/*", "plots/*", "analysis/*"),
    "summary": ("study/summary", "study/paired", "study/provenance"),
    "claims": ("study/claims", "study/verdicts"),
    "figures": ("plots/style", "plots/study/*", "io/write", "study/figures"),
    "report": ("study/report",),
}


@cache
def fingerprint(stage: str) -> str:
    paths = sorted(path for pattern in _STAGES[stage] for path in _PACKAGE.glob(f"{pattern}.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()[:16]


def task_code(*names: object) -> str:
    """For a task with this design and these procedures, any of which may be a user's."""
    users = [plugins.source_hash(str(name)) for name in names if plugins.is_plugin(name)]
    return digest(fingerprint("simulation"), users)
