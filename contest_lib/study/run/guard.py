"""Keep one run from harming another's results."""

from pathlib import Path
from typing import Any

import yaml
from filelock import BaseFileLock, FileLock, Timeout
from pydantic import ValidationError

from contest_lib.study.run.plan import Plan, resolved
from contest_lib.study.spec.config import Study

_held_locks: list[BaseFileLock] = []


def refuse_overwriting(plan: Plan) -> None:
    """Raise ValueError if the folder holds protected results of a different config."""
    stored = plan.out / "config.yaml"
    if plan.study.overwrite or not stored.exists():
        return
    earlier = yaml.safe_load(stored.read_text(encoding="utf-8"))
    if not isinstance(earlier, dict) or not earlier.get("protected"):
        return
    try:
        # Validation gives their defaults to the keys that were added since.
        earlier = _comparable(Study.model_validate(earlier))
    except ValidationError:
        earlier = {}
    now = _comparable(plan.study)
    if changed := [key for key, value in now.items() if earlier.get(key) != value]:
        raise ValueError(
            f"{plan.out} holds protected results of a config that differs in `{changed[0]}`. "
            "Give the study another `name`, or set `overwrite: true` to replace them."
        )


def _comparable(study: Study) -> dict[str, Any]:
    """Return the part of a config that decides its numbers, in a form that all versions share."""
    config = resolved(study.without_presentation())
    # Version 0.1 spelt out an analysis's default procedures, which are now left to its test.
    analyses = [
        one | {"procedures": one["procedures"] or ["minp", "wbh"]} for one in config["analyses"]
    ]
    return config | {"analyses": analyses}


def refuse_if_locked(out: Path) -> None:
    """Raise ValueError if another run holds the folder."""
    lock(out)
    _held_locks.pop().release()


def lock(out: Path) -> None:
    """Hold the folder until this process ends. However it ends, the system frees the lock."""
    (out / "work").mkdir(parents=True, exist_ok=True)
    _held_locks.append(FileLock(out / "work" / "run.lock", thread_local=False))
    try:
        _held_locks[-1].acquire(blocking=False)
    except Timeout:
        raise ValueError(
            f"Another run is writing to {out}. Wait for it, stop it, or choose another `name`."
        ) from None
