"""End a child process and its descendants when their parent stops, however the parent stops.

A process that gets SIGKILL cannot clean up, and a plug-in that hangs in compiled code handles no
signal. So a third process waits on a pipe that only the parent holds open, and acts when it closes.
"""

import os
import signal
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import psutil

_POLL_SECONDS = 0.2


@contextmanager
def watchdog(pid: int, grace_seconds: float = 0) -> Iterator[Callable[[], None]]:
    """End the child process `pid` and its descendants when this block or this process ends.

    With `grace_seconds`, the child first gets SIGINT and that long to clean up. The block gets a
    function that ends the child at once, and that a signal handler may call.
    """
    child = psutil.Process(pid)
    reader, writer = os.pipe()
    if not (watcher := os.fork()):
        try:
            os.close(writer)
            _watch(reader, child, grace_seconds)
        finally:
            os._exit(0)
    os.close(reader)
    lifeline = os.fdopen(writer, "wb", buffering=0)
    try:
        yield lifeline.close
    finally:
        lifeline.close()
        os.waitpid(watcher, 0)


def _watch(reader: int, child: psutil.Process, grace_seconds: float) -> None:
    """Wait until the pipe closes, and then end `child` and its descendants."""
    interrupts: list[int] = []
    signal.signal(signal.SIGINT, lambda number, _: interrupts.append(number))
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    os.read(reader, 1)
    if grace_seconds and _is_alive(child):
        jobs, deadline = _descendants(child), time.monotonic() + grace_seconds
        # Ctrl-C reaches the child as well, and a second SIGINT would cut its clean-up short.
        if not interrupts:
            child.send_signal(signal.SIGINT)
        time.sleep(_POLL_SECONDS)
        _kill(jobs)
        while _is_alive(child) and time.monotonic() < deadline:
            time.sleep(_POLL_SECONDS)
    _kill([child, *_descendants(child)])


def _is_alive(process: psutil.Process) -> bool:
    with suppress(psutil.Error):
        return bool(process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    return False


def _descendants(process: psutil.Process) -> list[psutil.Process]:
    """Return the processes that `process` started, directly or not, each after its parent."""
    with suppress(psutil.Error):
        return list(process.children(recursive=True))
    return []


def _kill(processes: list[psutil.Process]) -> None:
    for process in processes:
        with suppress(psutil.Error):
            process.kill()
