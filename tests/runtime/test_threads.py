import contextlib
import os
import pty
import select
import signal
import subprocess
import sys
import time

import pytest

from contest_lib.runtime.threads import parallel_map

# Hours of work, so that only the interrupt can end it. The handler is set because a shell's
# background jobs ignore that signal.
LONG_RUN = """
import signal, numpy as np, contest_lib as ct
signal.signal(signal.SIGINT, signal.default_int_handler)
events = np.random.default_rng(0).random(20_000)
ct.homogeneity_test(events, window=0.01, domain=(0, 1), n_resamples=5 * 10**7, workers=2)
"""


def test_each_task_runs_once_and_a_failure_comes_through():
    assert sorted(task for part in parallel_map(range(99), list, 3) for task in part) == [
        *range(99)
    ]
    with pytest.raises(ZeroDivisionError):
        parallel_map(range(99), lambda tasks: [1 / task for task in tasks], 3)


@pytest.mark.slow
def test_a_terminal_gets_a_progress_bar_and_ctrl_c_stops_the_run():
    screen, terminal = pty.openpty()
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(
        [sys.executable, "-c", LONG_RUN], stderr=terminal, env=environment
    ) as run:
        os.close(terminal)
        try:
            shown = b""
            # Wait until the bar is running, so that the interrupt falls in the resampling.
            while shown.count(b"Resampling") < 3:
                shown += os.read(screen, 1024)
            run.send_signal(signal.SIGINT)
            deadline = time.monotonic() + 120
            # A terminal that nobody reads could fill up, and block the traceback.
            with contextlib.suppress(OSError):
                while time.monotonic() < deadline and run.poll() is None:
                    if select.select([screen], [], [], 0.1)[0]:
                        shown += os.read(screen, 4096)
            assert run.wait(timeout=30) == -signal.SIGINT, shown[-2000:]
        finally:
            run.kill()
            os.close(screen)
