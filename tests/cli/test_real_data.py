import re
import shlex
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

from contest_lib.analysis.run import run_one
from contest_lib.analysis.spec import Analysis
from contest_lib.data import intervals

CASES = yaml.safe_load(Path(__file__).with_name("brute_force.yaml").read_text())
DOCS = Path(__file__).parents[2] / "docs"


def merged_regions():
    regions = pd.read_csv("out/regions.csv")
    return np.transpose(intervals.union(*regions[["start", "end"]].to_numpy(float).T))


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_the_command_line_agrees_with_brute_force(contest, real_data, case):
    line = case["command"].format(data=shlex.quote(str(real_data))) + " --procedures wbh --out out"
    for kind in ("windows", "points"):
        contest(f"{line} --kind {kind}")
        expected = np.reshape(case[f"wbh_{kind}"], (-1, 2))
        np.testing.assert_allclose(merged_regions(), expected, rtol=0, atol=1e-6)
    process = pd.read_csv("out/process.csv")
    rejected = process[process["wbh"] <= case["alpha"]]
    assert process["statistic"].max() == case["largest_statistic"]
    assert process["pvalue"].min() == pytest.approx(case["smallest_pvalue"], rel=1e-8, abs=0)
    assert process["wbh"].min() == pytest.approx(case["smallest_wbh"], rel=1e-8, abs=0)
    length = (rejected["end"] - rejected["start"]).sum()
    assert length == pytest.approx(case["wbh_rejected_length"], abs=1e-6)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::DeprecationWarning:hdmf")
@pytest.mark.parametrize("guide", ["spike-trains.md", "genomes.md"])
def test_a_guide_runs_as_written_and_prints_what_it_shows(contest, real_data, guide):
    pytest.importorskip("pynwb")
    if guide == "genomes.md" and not shutil.which("bedtools"):
        pytest.skip("bedtools is not installed")
    # These stand for the reader's own files.
    formats = real_data / "formats"
    shutil.copy(formats / "zeta_spikes.csv", "spikes.csv")
    shutil.copy(formats / "zeta_trials.csv", "stimuli.csv")
    shutil.copy(next(formats.glob("*.nwb")), "session.nwb")
    rng = np.random.default_rng(0)
    np.savetxt("spikes.txt", np.sort(rng.uniform(0, 120, 1200)))
    design = {"choice": rng.choice(["left", "right"], 40), "contrast": [0.1, 1] * 20}
    trials = pd.DataFrame({"onset": 3.0 * np.arange(40), **design, "rt": rng.uniform(0.2, 1, 40)})
    trials.to_csv("trials.csv", index=False)
    blocks = re.findall(r"```(sh|text)\n(.*?)```", (DOCS / guide).read_text(), re.DOTALL)
    assert blocks
    printed = ""
    for language, block in blocks:
        for line in block.replace("\\\n", "").splitlines():
            if language == "text":
                assert line in printed
            elif line.startswith("contest "):
                printed = contest(line.removeprefix("contest "))
            else:
                subprocess.run(["bash", "-e", "-o", "pipefail", "-c", line], check=True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("groups", "least", "most"),
    [("A,A,B,B", 0, 0.005), ("A,B,A,B", 0, 0.005), ("H,H,H,H,i,i,i", 0.02, 0.04)],
)
def test_replicates_tell_cell_lines_apart_but_not_halves_of_one(
    contest, real_data, groups, least, most
):
    """The share of the genome's centres that is rejected. An independent program gave 0, 0, 3%."""
    maps = [*(f"HeLa-{n}.bed" for n in (1, 2, 3, 4)), *(f"iPS-{n}.bed" for n in (1, 2, 3))]
    files = maps[: len(groups.split(","))]
    contest(f"fetch hg19.sizes {' '.join(files)}")
    keys = {"files": files, "groups": groups.split(","), "genome": "hg19.sizes", "window": "1Mb"}
    process = run_one(Analysis(name="origins", test="compare", **keys), 1).result.to_frame()
    share = np.average(process["wbh"] <= 0.05, weights=process["end"] - process["start"])
    assert least <= share <= most
