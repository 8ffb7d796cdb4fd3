"""Runs each page of docs/tutorials/ in an empty folder, and adds what it prints and draws.

| In the page | The build |
|---|---|
| A block whose first line is a comment such as `# mine.py` | Writes that file |
| Any other `python` or `sh` block | Runs it, and shows what it prints |
| `<!-- figure: FILE, DESCRIPTION -->` | Shows that file |
| `<!-- check: EXPRESSION -->` | Stops unless it is true. `printed` is the last block's output |
| `<!-- needs: NAME -->` | Shows the page unrun if that public data set cannot be fetched |
"""

import contextlib
import io
import os
import re
import shutil
import subprocess
import sys
import tempfile
import textwrap
import warnings
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.errors import ExtensionError
from sphinx.util import logging

from contest_lib import ContestWarning
from contest_lib.analysis import datasets

_STEP = re.compile(r"^```(\w+)\n(.*?)^```$|^<!-- (\w+): (.*?) -->$", re.DOTALL | re.MULTILINE)
_FILE_NAME = re.compile(r"# (\w+\.\w+)\n")
_NEEDS = re.compile(r"^<!-- needs: (\S+) -->$", re.MULTILINE)
_WIDTH = 92


class Tutorial:
    def __init__(self, page: Path, figures: Path) -> None:
        self.page, self.figures = page, figures
        self.names: dict[str, Any] = {}

    def run(self, text: str) -> str:
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            try:
                for name in _NEEDS.findall(text):
                    datasets.build(Path(name))
                    Path(name).unlink()
            except ValueError as error:
                logging.getLogger(__name__).info(f"{self.page.name} is not run: {error}")
                return text
            return _STEP.sub(self._step, _NEEDS.sub("", text))

    def _step(self, step: re.Match[str]) -> str:
        language, code, instruction, argument = step.groups()
        try:
            if instruction:
                return {"figure": self._figure, "check": self._check}[instruction](argument)
            return step[0] + self._block(language, code)
        except Exception as error:
            raise ExtensionError(f"{self.page.name} fails at\n{step[0]}\n", error) from error

    def _block(self, language: str, code: str) -> str:
        if named := _FILE_NAME.match(code):
            Path(named[1]).write_text(code, encoding="utf-8")
            return ""
        printed = self.names["printed"] = {"python": self._python, "sh": _shell}[language](code)
        if not printed.strip():
            return ""
        return f"\n\n```{{code-block}} text\n:class: output\n\n{_wrapped(printed)}\n```"

    def _python(self, code: str) -> str:
        with (
            contextlib.redirect_stdout(io.StringIO()) as out,
            warnings.catch_warnings(action="always", category=ContestWarning),
        ):
            warnings.showwarning = lambda text, kind, *_: print(f"{kind.__name__}: {text}")
            exec(code, self.names)
        return out.getvalue()

    def _figure(self, argument: str) -> str:
        file, description = " ".join(argument.split()).split(", ", 1)
        self.figures.mkdir(parents=True, exist_ok=True)
        copy = shutil.copyfile(file, self.figures / f"{self.page.stem}-{file.replace('/', '-')}")
        return f"![{description}](<{os.path.relpath(copy, self.page.parent)}>)"

    def _check(self, claim: str) -> str:
        if not eval(f"({claim})", self.names):
            raise ValueError(f"The text no longer fits the output:\n{self.names['printed']}")
        return ""


def _shell(code: str) -> str:
    # `make docs` does not activate the environment that holds `contest`.
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["sh", "-ec", code],
        env=os.environ | {"PATH": path},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )
    if done.returncode:
        raise ValueError(done.stdout)
    # Snakemake names its profile by a path of the machine that builds the site.
    return re.sub(r"(?m)^Using workflow specific profile .*\n", "", done.stdout)


def _wrapped(printed: str) -> str:
    """Wraps sentences, but not a table's rows, which have runs of spaces."""
    lines = printed.strip("\n").splitlines()
    return "\n".join(line if "  " in line else textwrap.fill(line, _WIDTH) for line in lines)


def _run(app: Sphinx, page: str, source: list[str]) -> None:
    if page.startswith("docs/tutorials/"):
        tutorial = Tutorial(Path(app.env.doc2path(page)), Path(app.doctreedir) / "figures")
        source[0] = tutorial.run(source[0])


def setup(app: Sphinx) -> None:
    app.connect("source-read", _run)
