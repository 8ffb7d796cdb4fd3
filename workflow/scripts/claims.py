from pathlib import Path
from typing import TYPE_CHECKING

from contest_lib.study.findings.claims import write_claims
from contest_lib.study.run.logs import job_log

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job_log(snakemake.log[0]):
    write_claims(Path(snakemake.output[0]).parent)
