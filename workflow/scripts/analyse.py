from typing import TYPE_CHECKING

from contest_lib.analysis.jobs import Targets, run_job
from contest_lib.analysis.spec import Analysis
from contest_lib.study.run.logs import job_log

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job_log(snakemake.log[0]):
    analysis = Analysis.model_validate_json(snakemake.params.analysis)
    for note in run_job(analysis, Targets(**snakemake.output), snakemake.threads):
        print(f"Note: {note}")
