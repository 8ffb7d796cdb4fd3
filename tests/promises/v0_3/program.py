"""A program written against release 0.3.0 (2385c7f), which uses what that added to 0.2.0.

`released.json` is what that release gave: see ../README.md. Never edit a call here to make a test
pass.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import contest_lib as ct
from contest_lib import io as readers
from tests.promises import recording
from tests.promises.v0_1.program import A_TRIALS, DRAWN, EXACT, A
from tests.promises.v0_2 import program as earlier
from tests.promises.v0_2.program import BASELINE, DATES, EDGES, GAPS, GROUPS, REPLICATES, binned

NAMES = [*earlier.NAMES, "Result.summary", "Screen.summary"]

# As in the earlier programs, each signal lies around 4.5, or around 4.5 Mb.
_rng, _FINE = np.random.default_rng(3), np.linspace(0, 10, 401)
NOISY = [
    ct.Counts(
        _FINE, _rng.poisson(_rng.gamma(30, 1, 400) * (1 + gain * (abs(_FINE[1:] - 4.5) < 0.1)))
    )
    for gain in (3, 0, 0)
]
_ESTIMATED = {"window": 0.2, "domain": (0, 10), "dispersion": "estimated", "procedures": "minp"}
_PAIRS = {"groups": GROUPS, **EXACT, "procedures": ("region-bh", "wbh", "minp")}

CALLS = {
    "regions": ("homogeneity_test", {"events": A, **DRAWN, "procedures": "region-bh"}),
    "findings": ("homogeneity_test", {"events": A, **EXACT}),
    "baseline gaps": ("baseline_test", {"events": binned(A), **EXACT, **BASELINE, **GAPS}),
    "estimated": ("homogeneity_test", {"events": NOISY[0], **_ESTIMATED, "trend": 5, "season": 2}),
    "estimated two": ("two_sample_test", {"a": NOISY[0], "b": NOISY[1], **_ESTIMATED}),
    "estimated k": ("k_sample_test", {"samples": NOISY, **_ESTIMATED}),
    "replicates": ("replicate_test", _PAIRS),
    "paired": ("replicate_test", _PAIRS | {"paired": True}),
    "blocks": (
        "replicate_test",
        _PAIRS | {"blocks": {"treated": ["p", "q"], "control": ["q", "p"]}},
    ),
}

_WBH = "--procedures wbh"
_GENOME = f"--genome genome.sizes --window 1Mb {_WBH}"
_BASELINE = f"--baseline 0 3 --domain 3 10 --window 1 --resample events {_WBH}"
COMMANDS = {
    "raster": f"baseline raster.txt --layout raster --bin-width 0.25 --first-bin 0 {_BASELINE} "
    "--exclude gap.csv --figure-format svg,pdf",
    "sheets": "baseline session.xlsx --sheet spikes --onsets session.xlsx --onset-sheet onsets "
    f"--onset-where kept=yes {_BASELINE}",
    "totals": f"homogeneity totals.csv --counts total --cumulative --period-ends "
    f"--window 4d {_WBH}",
    "weeks": "homogeneity weeks.csv --column year,week --counts cases --weeks mmwr --missing '<5' "
    f"--window 4w {_WBH}",
    "seasons": "homogeneity noisy.csv --counts cases --window 8d --dispersion estimated "
    "--trend 200d --season 80d --procedures minp",
    "sheet": f"compare --samples samples.csv {_GENOME}",
    "pairs": f"compare {' '.join(f'replicate-{n}.bed' for n in range(4))} --groups A,A,B,B "
    f"--blocks p,q,p,q {_GENOME}",
}

_RASTER = {"path": "raster.txt", "layout": "raster", "bin_width": 0.25, "first_bin": 0}
_ONSETS = {"onsets": "session.xlsx", "onset_sheet": "onsets", "onset_where": {"kept": "yes"}}
READINGS = {
    "raster": ("read_events", _RASTER),
    "sheets": (
        "read_events",
        {"path": "session.xlsx", "sheet": "spikes", "around": (0, 10)} | _ONSETS,
    ),
    "totals": (
        "read_events",
        {"path": "totals.csv", "counts": "total", "cumulative": True, "period_ends": True},
    ),
    "weeks": (
        "read_events",
        {"path": "weeks.csv", "column": "year,week", "counts": "cases", "weeks": "mmwr"}
        | {"missing": "<5"},
    ),
    "each": ("read_events", {"path": "phy", "each": "unit"}),
    "genome": (
        "read_events",
        {
            "path": "replicate-0.bed",
            "genome": "genome.sizes",
            "chromosomes": ["chr1"],
            "crop": True,
        },
    ),
    "samples": ("read_conditions", {"samples": "samples.csv", "genome": "genome.sizes"}),
    "bins": ("read_bed", {"path": "a.bedGraph", "counts": 4, "genome": "genome.sizes"}),
}


def write_inputs():
    earlier.write_inputs()
    np.savetxt("raster.txt", [np.histogram(trial, EDGES)[0] for trial in A_TRIALS], "%d")
    Path("gap.csv").write_text("start,end\n7,8\n")
    onsets = 20.0 * np.arange(len(A_TRIALS))
    spikes = np.sort(np.concatenate(list(map(np.add, A_TRIALS, onsets))))
    with pd.ExcelWriter("session.xlsx") as book:
        pd.DataFrame({"time": spikes}).to_excel(book, sheet_name="spikes", index=False)
        kept = pd.DataFrame({"onset": onsets, "kept": ["no"] + ["yes"] * (len(onsets) - 1)})
        kept.to_excel(book, sheet_name="onsets", index=False)
    counts = binned(A).counts
    pd.DataFrame({"date": DATES[:-1], "total": counts.cumsum()}).to_csv("totals.csv", index=False)
    weeks = {"year": 2021, "week": range(1, 41), "cases": ["<5", *counts[1:]]}
    pd.DataFrame(weeks).to_csv("weeks.csv", index=False)
    days = {"date": DATES[0] + np.arange(400), "cases": NOISY[0].counts}
    pd.DataFrame(days).to_csv("noisy.csv", index=False)
    files = [f"replicate-{number}.bed" for number in range(len(REPLICATES[:4]))]
    pd.DataFrame({"file": files, "group": list("AABB")}).to_csv("samples.csv", index=False)


def is_exact(request):
    """The estimated null was wrong beside several signals, so its values may be corrected.

    The fit within blocks stops at a tolerance, so its seventh digit depends on the processor.
    """
    return not any(word in str(request) for word in ("estimated", "blocks", "paired"))


def describe_summary(summary):
    """The ends of a finding could stray from its windows, so may be corrected."""
    return {"columns": dict.fromkeys(summary), "direction": list(summary["direction"].head(1))}


def call(name):
    function, keywords = CALLS[name]
    result = getattr(ct, function)(**keywords)
    summary = result.summary(procedure=result.procedures[0], alpha=result.alpha)
    found = {"summary": describe_summary(summary), "significant": result.pvalue <= result.alpha}
    if not is_exact(name):
        return found | {"regions": recording.describe_regions(result.regions(), drawn=True)}
    return found | recording.describe_result(result, keywords)


def screen(name):
    units = {"a": A, "b": A[::2]}
    return describe_summary(
        ct.screen(ct.homogeneity_test, units, **EXACT | {"procedures": "wbh"}).summary()
    )


def command(name):
    out = Path(name)
    record = recording.run_command(f"{COMMANDS[name]} --seed 1", out)
    found = recording.describe_folder(out, record)
    if not is_exact(COMMANDS[name]):
        found |= {"regions": None, "process": None}
    return found | {"summary": describe_summary(pd.read_csv(out / "summary.csv"))}


def reading(name):
    function, keywords = READINGS[name]
    return recording.describe_sample(getattr(readers, function)(**keywords))


def track(name):
    genome = readers.read_genome("genome.sizes")
    sample = readers.match_chromosomes({"1": A * 1e6}, genome)
    result = ct.homogeneity_test(sample, window="1Mb", domain=genome, procedures="wbh")
    readers.write_bed(result.regions(), "regions.bed", genome)
    readers.write_bedgraph(result.to_frame(), "wbh.bedGraph", "wbh", genome)
    return recording.describe_table(pd.read_csv(name, sep="\t", header=None), drawn=False)


CASES = {call: CALLS, screen: ["summary"], command: COMMANDS, reading: READINGS}
CASES[track] = ["regions.bed", "wbh.bedGraph"]

if __name__ == "__main__":
    recording.record(sys.modules[__name__])
