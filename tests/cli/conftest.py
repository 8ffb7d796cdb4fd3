import shlex

import numpy as np
import pytest
from typer.testing import CliRunner

from contest_lib.cli.main import app


@pytest.fixture
def contest(tmp_path, monkeypatch):
    """Run a command line in this process, in an empty folder, and check its exit status."""
    monkeypatch.chdir(tmp_path)

    def invoke(line, status=0, stdin=None):
        words = shlex.split(line)
        if words[0] in ("baseline", "homogeneity", "compare"):
            words += ["--workers", "1"]
        outcome = CliRunner().invoke(app, words, input=stdin, catch_exceptions=False)
        assert outcome.exit_code == status, outcome.output
        return outcome.stderr if status else outcome.stdout

    return invoke


@pytest.fixture
def bumpy():
    """200 events on (0, 10) and 60 more on (4, 5)."""
    rng = np.random.default_rng(0)
    return np.append(rng.uniform(0, 10, 200), rng.uniform(4, 5, 60))
