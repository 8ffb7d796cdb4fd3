import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parents[2]


class Project:
    """An empty folder in which the real workflow runs on a tiny config."""

    def __init__(self, folder):
        self.folder, self.root, self.out = folder, ROOT, folder / "results" / "tiny"
        self.experiment = {
            "name": "two",
            "test": "two-sample",
            "nu": 100,
            "eta": 0.1,
            "theta": [0.2, 0.9],
            "n_resamples": 199,
        }
        self.config = {"name": "tiny", "seed": 1, "replicates": 6, "experiments": [self.experiment]}
        folder.mkdir()

    def start(self, *arguments, target="results/tiny/summary.csv", cores=1, contest=False):
        (self.folder / "tiny.yaml").write_text(yaml.safe_dump(self.config))
        command = [sys.executable, "-m", "snakemake", *filter(None, [target])]
        command += ["--snakefile", self.root / "Snakefile", "--configfile", "tiny.yaml"]
        if contest:
            command = [Path(sys.executable).with_name("contest"), "study", "--config", "tiny.yaml"]
        return subprocess.Popen(
            [*command, "--cores", str(cores), *arguments],
            cwd=self.folder,
            env=os.environ | {"PYTHONPATH": str(self.root)},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
            # A shell starts a background job with Ctrl-C ignored, and that is inherited.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )

    def run(self, *arguments, succeeds=True, **options):
        process = self.start(*arguments, **options)
        try:
            output = process.communicate(timeout=600)[0]
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            raise
        assert (process.returncode == 0) == succeeds, output
        return output

    def pending(self, **options):
        """How many jobs of each rule a run would start. `simulate` counts chunks, packed or not."""
        output = self.run("--dry-run", **options)
        table = output.partition("Job stats:")[2].partition("total")[0]
        jobs = {rule: int(count) for rule, count in map(str.split, table.splitlines()[3:])}
        written = "".join(line for line in output.splitlines() if line.startswith("    output:"))
        chunks = {"simulate": written.count(".csv.gz")} if ".csv.gz" in written else {}
        return {rule: n for rule, n in jobs.items() if not rule.startswith("simulate")} | chunks

    def chunks(self):
        return {path: path.stat().st_mtime_ns for path in self.out.glob("replicates/*/[0-9]*.gz")}

    def summary(self):
        return (self.out / "summary.csv").read_bytes()


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path / "a folder with spaces")


@pytest.fixture
def twin(tmp_path):
    return Project(tmp_path / "twin")
