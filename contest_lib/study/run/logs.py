"""Send the details of a run to log files, so that the console shows only progress and failures."""

import logging
import os
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from typing import TextIO

from contest_lib.study.run.failures import ReplicateError

# `contest study` sets this environment variable, as it makes the checks and the last messages
# itself.
IN_COMMAND = "CONTEST_STUDY_COMMAND"
# `contest power` sets this environment variable to the folder that replaces results/NAME.
RESULTS_FOLDER = "CONTEST_STUDY_FOLDER"
_ROUTINE_MESSAGES = ("Select jobs", "Adding ", "Loading script", "Missing metadata")
_ROUTINE_EVENTS = ("job_info", "job_started", "job_finished")


def shorten_console(logger: logging.Logger) -> None:
    """Drop Snakemake's routine lines from the console. `--quiet rules` would hide errors too."""
    for handler in logger.handlers:
        if not isinstance(handler, logging.FileHandler):
            handler.addFilter(_is_shown)


def _is_shown(record: logging.LogRecord) -> bool:
    """Return whether to show a record. Progress is shown in steps of 5%."""
    event = str(getattr(record, "event", ""))
    if event == "progress":
        done, total = vars(record)["done"], vars(record)["total"]
        return bool(20 * done // total > 20 * (done - 1) // total)
    return event not in _ROUTINE_EVENTS and not str(record.msg).startswith(_ROUTINE_MESSAGES)


@contextmanager
def job_log(path: str) -> Iterator[None]:
    """Send a job's output to its log, and end the job with status 1 if the block fails.

    A refusal is logged as its message alone, and any other failure with its traceback.
    """
    with Path(path).open("w", buffering=1, encoding="utf-8") as log, redirected(log):
        try:
            yield
        except KeyboardInterrupt:
            print("Interrupted.")
            raise SystemExit(1) from None
        except ReplicateError as error:
            print(error)
            raise SystemExit(1) from None
        except Exception as error:
            print(f"Refused: {error}" if type(error) is ValueError else traceback.format_exc())
            raise SystemExit(1) from None


@contextmanager
def redirected(log: TextIO) -> Iterator[None]:
    """Send to `log` all that is printed, by child processes and compiled code too."""
    sys.stdout.flush()
    sys.stderr.flush()
    originals = {descriptor: os.dup(descriptor) for descriptor in (1, 2)}
    try:
        for descriptor in originals:
            os.dup2(log.fileno(), descriptor)
        with redirect_stdout(log), redirect_stderr(log):
            yield
    finally:
        log.flush()
        for descriptor, original in originals.items():
            os.dup2(original, descriptor)
            os.close(original)
