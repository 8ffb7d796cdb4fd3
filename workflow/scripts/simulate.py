import gc
import signal
import threading

# Ctrl-C ends the job at once and with no traceback, even during the slow imports below.
if threading.current_thread() is threading.main_thread():
    signal.signal(signal.SIGINT, signal.SIG_DFL)

from pathlib import Path
from typing import TYPE_CHECKING

from contest_lib.study.run.chunks import Chunk, simulate_chunks
from contest_lib.study.run.logs import job_log
from contest_lib.study.run.packing import chunks_from_json
from contest_lib.study.spec.task import Task

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

# What was imported lasts as long as the job, so need not be searched for garbage, now or at exit.
gc.freeze()

with job_log(snakemake.log[0]):
    if packed := snakemake.params.get("chunks"):
        chunks = chunks_from_json(packed)
    else:
        replicates = range(int(snakemake.wildcards.first), int(snakemake.wildcards.last) + 1)
        chunks = [Chunk(Task.model_validate_json(snakemake.params.task), replicates)]
    simulate_chunks(Path(snakemake.output[0]).parents[2], chunks)
