import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

SNAKEFILE = Path(__file__).parents[2] / "workflow" / "Snakefile"
CONFIG = """
name: mine
seed: 3
analyses:
  - name: bump
    caption: My events.
    test: homogeneity
    files: my events.txt
    domain: [0, 10]
    window: 1
    procedures: wbh
    variants:
      up: {}
      down (less): {alternative: less}
"""


@pytest.mark.slow
def test_an_entry_of_the_config_runs_once_and_again_when_its_file_changes(tmp_path):
    def snakemake(*options):
        command = [sys.executable, "-m", "snakemake", "-s", SNAKEFILE, "-c1", *options]
        done = subprocess.run(
            [*command, "--configfile", "config.yaml"], cwd=tmp_path, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout + done.stderr

    (tmp_path / "config.yaml").write_text(CONFIG)
    flat = np.linspace(0, 10, 201)
    np.savetxt(tmp_path / "my events.txt", np.append(flat, np.linspace(4, 5, 40)))
    snakemake()

    out = tmp_path / "results" / "mine"
    (region,) = pd.read_csv(out / "analyses/bump.csv").query("kind == 'windows'").itertuples()
    assert region.variant == "up"
    assert region.start < 4 < 5 < region.end
    runs = json.loads((out / "analyses/bump.json").read_text())["runs"]
    assert [(run["alternative"], run["seed"]) for run in runs] == [("greater", 3), ("less", 3)]
    assert (out / "figures/bump.txt").read_text().startswith("My events.")
    assert (out / "work/analyses/bump/down (less)/process.csv").exists()

    assert "Nothing to be done" in snakemake("-n")
    np.savetxt(tmp_path / "my events.txt", flat)
    assert "rule analyse" in snakemake("-n")
