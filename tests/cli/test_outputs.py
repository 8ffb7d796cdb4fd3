"""A rerun into `--out` loses nothing and leaves nothing stale, and Ctrl-C prints no traceback."""

import errno
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

RUN = "homogeneity events.txt --domain 0 10 --procedures wbh --out out --window"


def contents():
    return {path.name: path.read_bytes() for path in Path("out").iterdir()}


@pytest.mark.slow
def test_a_full_disk_leaves_the_earlier_outputs_and_names_the_file(contest, bumpy, monkeypatch):
    def fail(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    np.savetxt("events.txt", bumpy)
    contest(f"{RUN} 1")
    earlier = contents()
    monkeypatch.setattr(Figure, "savefig", fail)
    assert "Cannot write out/figure.png: No space left on device" in contest(f"{RUN} 2", status=2)
    assert contents() == earlier


@pytest.mark.slow
def test_an_earlier_screens_table_goes_even_without_its_record(contest, bumpy):
    np.savetxt("events.txt", bumpy)
    rows = (f"{'ab'[index % 2]},{time}\n" for index, time in enumerate(bumpy))
    Path("both.csv").write_text("unit,time\n" + "".join(rows))
    contest(f"{RUN} 1 --each unit".replace("events.txt", "both.csv"))
    Path("out/run.json").unlink()
    Path("out/latencies.csv").write_text("unit,latency\na,0.1\n")
    contest(f"{RUN} 1")
    assert "units.csv" not in contents()
    assert contents()["latencies.csv"] == b"unit,latency\na,0.1\n"


@pytest.mark.parametrize("module", ["typer", "numpy"])
def test_ctrl_c_during_the_imports_prints_no_traceback(module):
    program = f"""
import os, signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.addaudithook(
    lambda event, given: event == "import" and given[0] == {module!r} and signal.raise_signal(2)
)
from contest_lib.cli.main import main
main()
"""
    done = subprocess.run([sys.executable, "-c", program, "study"], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (-signal.SIGINT, "")
