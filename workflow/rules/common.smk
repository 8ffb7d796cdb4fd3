# Read and check the config, and define the functions that the rules use.

import os
import re
import sys
from pathlib import Path

from snakemake.exceptions import WorkflowError

from contest_lib.study.run import guard, logs, packing
from contest_lib.study.findings.figures import MAX_WORKERS, SUFFIXES, planned_figures
from contest_lib.study.fingerprint import digest, fingerprint, script_code
from contest_lib.study.findings.preflight import check_study
from contest_lib.study.findings.provenance import is_outdated, numbers_of
from contest_lib.study.findings.stored import failure_warning
from contest_lib.study.power import FILES as POWER_FILES
from contest_lib.study.spec.loading import amend_default, refuse_repeated_keys, validate
from contest_lib.study.run.first_call import study_warnings
from contest_lib.study.run.plan import make_plan

RULES = workflow.current_basedir
ENVIRONMENT = "../../environment.yml"


def own_file(name):
    """Return the path of a file of this workflow, wherever it is installed or fetched from."""
    source = RULES.join(name).get_path_or_uri(secret_free=True)
    return Path(source).resolve() if Path(source).exists() else workflow.source_path(name)


def code_of(script, stage=None):
    """Return the hash of a rule's code, which replaces the trigger `code` in its `params`."""
    return [script_code(own_file(f"../scripts/{script}.py")), stage and fingerprint(stage)]


def or_refuse(action, *arguments):
    """Return `action(*arguments)`, or show its ValueError as a message with no traceback."""
    try:
        return action(*arguments)
    except ValueError as error:
        raise WorkflowError(f"Refused: {error}") from None


or_refuse(refuse_repeated_keys, workflow.overwrite_configfiles)
CONFIG = or_refuse(amend_default, config, own_file("../../config/config.yaml"))
STUDY = or_refuse(validate, CONFIG)
OUT = os.environ.get(logs.RESULTS_FOLDER, f"results/{STUDY.name}")
# The simulations depend on this part of the config.
SIMULATIONS = {"name": STUDY.name, **numbers_of(STUDY)}
# The figures depend on this part.
PRESENTED = SIMULATIONS | STUDY.model_dump(mode="json", include={"labels", "experiments"})


def checked_plan(out):
    """Return the plan for the folder `out`, which is OUT with a module's `prefix`, if any."""
    # `contest study` has made this check already.
    if workflow.is_main_process and STUDY.has_plugins and not os.environ.get(logs.IN_COMMAND):
        check_study(CONFIG, out)
    plan = make_plan(CONFIG, out)
    planned_figures(plan)
    guard.refuse_overwriting(plan)
    if workflow.is_main_process:
        for warning in study_warnings(plan.cells, plan.out):
            logger.warning(f"Warning: {warning}")
    return plan


def packs_of(plan):
    """Return the jobs that each run several short chunks."""
    # A module has no `onstart` in which to store them for a cluster's jobs.
    if not workflow.modifier.is_main_snakefile():
        return []
    if not workflow.is_main_process:
        return packing.stored_packs(plan)
    # Snakemake has not yet set the flags that choose the jobs, so they are read from the command.
    settings, words = workflow.resource_settings, re.split(r"[\s=]", " ".join(sys.argv[1:]))
    # A flag or a profile that names the rule `simulate` must apply to every chunk.
    if "simulate" in (
        *words,
        *settings.overwrite_resources,
        *settings.overwrite_threads,
    ):
        return []
    forces_all = "-F" in words or "--forceall" in words
    return packing.plan_packs(plan, settings.cores or 1, include_finished=forces_all)


def start_run():
    """Lock the results folder, store the packs, and shorten the console's output."""
    or_refuse(guard.lock, PLAN.out)
    packing.store_packs(PLAN, PACKS)
    if not workflow.output_settings.verbose:
        logs.shorten_console(logger)


def end_run():
    """Say which calls failed and where the results are, unless `contest study` will."""
    if os.environ.get(logs.IN_COMMAND):
        return
    if warning := failure_warning(PLAN.out):
        logger.warning(f"Warning: {warning}")
    if (PLAN.out / "report.html").exists():
        logger.info(f"Figures: {OUT}/figures\nReport:  {OUT}/report.html")


def files_of_analysis(wildcards):
    """Return an analysis's input files. `local` keeps a module's prefix off their paths."""
    return [local(path.as_posix()) for path in ANALYSES[wildcards.analysis].inputs]


def growing(amount):
    """Return a resource that starts at `amount` and doubles on each retry."""
    return lambda wildcards, attempt: amount * 2 ** (attempt - 1)


def untracked(value):
    """Return a rule's parameter that triggers no rerun, as Snakemake derives it from `output`."""
    return lambda wildcards, output: value()


def for_chunk(estimate):
    """Return a resource of `simulate`, from the function `estimate(task, n_replicates)`."""

    def amount(wildcards, attempt):
        n_replicates = int(wildcards.last) - int(wildcards.first) + 1
        return growing(estimate(wildcards.task, n_replicates))(wildcards, attempt)

    return amount
