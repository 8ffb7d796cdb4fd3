from pathlib import Path
from typing import TYPE_CHECKING

from contest_lib.analysis.jobs import draw
from contest_lib.analysis.spec import Analysis
from contest_lib.study.run.logs import job_log

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job_log(snakemake.log[0]):
    analysis = Analysis.model_validate_json(snakemake.params.analysis)
    draw(analysis, Path(snakemake.input.scans), **snakemake.output, workers=snakemake.threads)
