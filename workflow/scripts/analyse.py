from pathlib import Path
from typing import TYPE_CHECKING

from contest_lib.analysis.jobs import find
from contest_lib.analysis.spec import Analysis
from contest_lib.study.run.logs import job_log

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job_log(snakemake.log[0]):
    analysis = Analysis.model_validate_json(snakemake.params.analysis)
    output, scans = snakemake.output, Path(snakemake.output.scans)
    for note in find(analysis, output.table, output.record, scans, snakemake.threads):
        print(f"Note: {note}")
