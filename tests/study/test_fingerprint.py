"""What counts as a change to the code. `.ci/check-wheel` compares an installation's hashes."""

import itertools
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import contest_lib
from contest_lib.study.fingerprint import files_of, fingerprint, task_code
from contest_lib.study.fingerprint.source import Ignore, read_source

PACKAGE = Path(contest_lib.__file__).parent
LIBRARY = '''
def scale(x, kind="count"):
    """Twice x."""
    if x < 0:
        raise ValueError("negative")
    warn(f"There are {x} events.")
    return 2 * x, "a note for the user"
'''
PLUG_IN = """
import helper

def scan(samples, window):
    print("scanning")
    return run("sort -n") + helper.shift()

def run(command):
    return 1
"""
_NUMBERS = itertools.count()


@pytest.mark.parametrize(
    ("old", "new", "counts"),
    [
        ("Twice x.", "Double it.", False),
        ('"negative"', 'f"{x} is below 0"', False),
        ("There are {x} events.", "Found {x:,} events in all.", False),
        ("a note for the user", "another note", False),
        ("2 * x", "3 * x", True),
        ("x < 0", "x <= 0", True),
        ('"count"', '"kernel"', True),
    ],
)
def test_rewording_changes_no_hash_but_numerical_code_does(tmp_path, old, new, counts):
    (tmp_path / "a.py").write_text(LIBRARY)
    (tmp_path / "b.py").write_text(LIBRARY.replace(old, new))
    before, after = (read_source(tmp_path / name).hashes for name in ("a.py", "b.py"))
    assert (before[Ignore.PROSE] != after[Ignore.PROSE]) == counts


@pytest.mark.slow
def test_a_simulation_is_contests_own_numerical_code():
    files = {file.relative_to(PACKAGE).as_posix() for file in files_of("simulation")}
    assert {"multitest/fwer.py", "study/designs/steps.py", "study/scoring/rates.py"} <= files
    assert not [file for file in files if re.match("cli|plots|study/(plots|findings)", file)]


@pytest.mark.slow
def test_a_kept_hash_is_used_only_for_the_same_files(tmp_path):
    copy = shutil.copytree(PACKAGE, tmp_path / PACKAGE.name, ignore=lambda *_: ["__pycache__"])

    def in_new_process():
        program = "from contest_lib.study.fingerprint import *; print(fingerprint('simulation'))"
        return subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path, text=True)

    assert in_new_process().strip() == fingerprint("simulation")
    (kept,) = copy.rglob("simulation.txt")
    kept.write_text(kept.read_text().split()[0] + " kept")
    assert in_new_process().strip() == "kept"
    with (copy / "statistics" / "count.py").open("a") as file:
        file.write("EDITED = 1\n")
    assert in_new_process().strip() not in ("kept", fingerprint("simulation"))


def test_a_simulation_computes_nothing_from_the_strings_that_its_hash_ignores():
    evaluates = re.compile(r"\.(query|eval|einsum)\(")
    assert not [file for file in files_of("simulation") if evaluates.search(file.read_text())]


def code_of(folder, monkeypatch, files, function):
    """The hash of a plug-in, in a folder of its own since a process reads each file once."""
    folder /= str(next(_NUMBERS))
    folder.mkdir()
    monkeypatch.chdir(folder)
    for name, text in files.items():
        Path(name).write_text(text)
    return task_code([function])


@pytest.mark.parametrize(
    ("file", "old", "new", "counts"),
    [
        ("mine.py", "scanning", "working", False),
        ("mine.py", "def run", "import json\ndef other():\n    return json\n\ndef run", False),
        ("mine.py", "return 1", "return 2", True),
        ("mine.py", "sort -n", "sort -r", True),
        ("helper.py", "0", "1", True),
    ],
)
def test_a_plug_in_is_its_function_and_what_that_reaches(
    tmp_path, monkeypatch, file, old, new, counts
):
    files = {"mine.py": PLUG_IN, "helper.py": "def shift():\n    return 0\n"}
    edited = files | {file: files[file].replace(old, new)}
    before, after = (code_of(tmp_path, monkeypatch, one, "mine.py:scan") for one in (files, edited))
    assert (before != after) == counts


def test_an_r_file_includes_those_that_it_sources(tmp_path, monkeypatch):
    versions = ({"a.R": 'source("b.R")', "b.R": f"k <- {k}"} for k in (1, 2, 1))
    first, second, again = (code_of(tmp_path, monkeypatch, one, "a.R:f") for one in versions)
    assert first == again != second
