from pathlib import Path
from typing import TYPE_CHECKING

from contest_lib.study.power.outputs import write_answer
from contest_lib.study.run.logs import job_log
from contest_lib.study.run.plan import make_plan

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job_log(snakemake.log[0]):
    write_answer(make_plan(snakemake.params.study, Path(snakemake.output[0]).parent))
