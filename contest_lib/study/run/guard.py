"""Keep one run from harming another's results."""

from pathlib import Path
from typing import Any

import yaml
from filelock import BaseFileLock, FileLock, Timeout
from pydantic import ValidationError

from contest_lib.study.run.plan import Plan, resolved
from contest_lib.study.spec.config import Study

_held: list[BaseFileLock] = []


def refuse_overwriting(plan: Plan) -> None:
    stored = plan.out / "config.yaml"
    if plan.study.overwrite or not stored.exists():
        return
    earlier = yaml.safe_load(stored.read_text(encoding="utf-8"))
    if not isinstance(earlier, dict) or not earlier.get("protected"):
        return
    try:
        # Through the model, so that keys added since then get their defaults.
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
    config = resolved(study.without_presentation())
    # Version 0.1 spelt out an analysis's default procedures, which are now left to its test.
    analyses = [
        one | {"procedures": one["procedures"] or ["minp", "wbh"]} for one in config["analyses"]
    ]
    return config | {"analyses": analyses}


def lock(out: Path) -> None:
    """Hold the folder until this process ends. However it ends, the system frees the lock."""
    (out / "work").mkdir(parents=True, exist_ok=True)
    _held.append(FileLock(out / "work" / "run.lock", thread_local=False))
    try:
        _held[-1].acquire(blocking=False)
    except Timeout:
        raise ValueError(
            f"Another run is writing to {out}. Wait for it, stop it, or choose another `name`."
        ) from None
