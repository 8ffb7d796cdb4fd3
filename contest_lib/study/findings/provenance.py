"""Record what a run's numbers came from: the config, the code, the data and the versions."""

import platform
from typing import Any

import pandas as pd
import yaml

from contest_lib.io.write import write_json, write_text
from contest_lib.study.fingerprint import checksums, fingerprint
from contest_lib.study.plugins import r
from contest_lib.study.run.first_call import study_warnings
from contest_lib.study.run.plan import Plan
from contest_lib.study.spec.config import Study
from contest_lib.version import versions

# This is the version of provenance.json and of the tables beside it.
FORMAT_VERSION = 1
_PACKAGES = ("numpy", "scipy", "pandas", "numba", "matplotlib", "snakemake")


def write_config(plan: Plan) -> None:
    """Write config.yaml, which is the config with its defaults filled in."""
    text = yaml.safe_dump(
        plan.resolved, sort_keys=False, default_flow_style=None, allow_unicode=True
    )
    write_text(text, plan.out / "config.yaml")


def numbers_of(study: Study) -> dict[str, Any]:
    """Return the part of the config that the tables depend on."""
    wanted = {"seed", "replicates", "on_error", "experiments"}
    return study.without_presentation().model_dump(mode="json", include=wanted)


def is_outdated(plan: Plan) -> bool:
    """Return whether the folder's own records show that another config or code made its tables.

    Snakemake cannot tell in a clone or a copy, where it has no record of how they were made.
    """
    try:
        stored = Study.model_validate(yaml.safe_load((plan.out / "config.yaml").read_bytes()))
        # A task's id hashes its code.
        tasks = set(pd.read_csv(plan.out / "scenarios.csv", usecols=["task"], dtype=str).task)
    except (OSError, ValueError, yaml.YAMLError):
        return True
    return numbers_of(stored) != numbers_of(plan.study) or tasks != plan.tasks.keys()


def write_provenance(plan: Plan) -> None:
    """Write provenance.json, with the versions, the checksums and the processor time."""
    used = [one.competitor for cell in plan.cells for one in cell.variants.values()]
    peers = sorted({one.package for one in used if one and one.package})
    record: dict[str, object] = {
        "format_version": FORMAT_VERSION,
        "versions": {"python": platform.python_version()} | versions(*_PACKAGES, *peers),
    }
    calls = (call for task in plan.tasks.values() for call in task.calls)
    if in_r := sorted({call.function for call in calls if r.is_r(call.function)}):
        record["r_versions"] = r.versions(in_r)
    if inputs := sorted({path for task in plan.tasks.values() for path in task.input_files}):
        record["depends_on"] = {
            file: sha256 for path in inputs for file, sha256 in checksums(path).items()
        }
    if plan.tasks:
        timings = pd.read_csv(plan.out / "work" / "timings.csv", dtype=str, keep_default_na=False)
        timings = timings.drop_duplicates(["task", "first"]).astype({"seconds": float})
        record |= {
            "simulation_code": fingerprint("simulation"),
            "processors": sorted(set(timings.processor)),
            "chunks": len(timings),
            "core_seconds": timings.groupby("experiment", sort=False)
            .seconds.sum()
            .round()
            .to_dict(),
            "warnings": study_warnings(plan.cells, plan.out),
        }
    write_json(record, plan.out / "provenance.json")
