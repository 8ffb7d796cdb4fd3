from pathlib import Path
from typing import TYPE_CHECKING

from contest_lib.study.findings.figures import draw_figures
from contest_lib.study.findings.stored import Results
from contest_lib.study.run.logs import job_log
from contest_lib.study.spec.loading import validate

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

# Where processes are not forked, each worker imports this script.
if __name__ == "__main__":
    with job_log(snakemake.log[0]):
        results = Results(validate(snakemake.params.study), Path(snakemake.output[0]).parents[1])
        draw_figures(results, workers=snakemake.threads)
