from pathlib import Path
from typing import TYPE_CHECKING

from contest_lib.study.findings.report import gather
from contest_lib.study.run.logs import job_log

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job_log(snakemake.log[0]):
    files = [Path(name) for name in snakemake.input.results]
    gather(files, Path(snakemake.input.template), Path(snakemake.output[0]))
