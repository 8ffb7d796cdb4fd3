from typing import TYPE_CHECKING

from contest_lib.io.write import write_csv
from contest_lib.study.run.logs import job_log
from contest_lib.study.run.plan import make_plan
from contest_lib.study.spec.scenarios import scenario_table

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job_log(snakemake.log[0]):
    write_csv(scenario_table(make_plan(snakemake.params.study).cells), snakemake.output[0])
