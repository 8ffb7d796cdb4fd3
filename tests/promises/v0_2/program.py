"""A program written against release 0.2.0 (414da74), which uses what that added to 0.1.0.

`released.json` is what that release gave: see ../README.md. Never edit a call here to make a test
pass.
"""

import io
import sys
from datetime import UTC, datetime, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.io import savemat

import contest_lib as ct
from contest_lib import io as readers
from tests.promises import recording
from tests.promises.v0_1 import program as earlier
from tests.promises.v0_1.program import A_TRIALS, B_TRIALS, DAYS, DRAWN, EXACT, A, B, C

NAMES = [*earlier.NAMES, "baseline_test", "replicate_test", "screen", "Counts", "Result.to_frame"]
NAMES += ["Result.onsets", "Screen.to_frame", "Screen.regions", "Screen.guarantee", "Screen.plot"]

# As in the earlier program, each signal lies around 4.5, or around 4.5 Mb.
_rng = np.random.default_rng(2)
C_TRIALS = [C[first::10] for first in range(10)]
REPLICATES = [
    np.append(_rng.uniform(0, 10, depth), _rng.uniform(4, 5, extra)).round(6)
    for depth, extra in [(400, 120), (300, 100), (350, 0), (450, 0), (300, 0), (320, 0)]
]
GROUPS = {"treated": REPLICATES[:2], "control": REPLICATES[2:4]}
EDGES = np.linspace(0, 10, 41)
DATES = np.datetime64("2020-01-01") + np.arange(41)
TWO_PIECES = {"x": (0, 10), "y": (0, 10)}


def binned(sample, edges=EDGES):
    return ct.Counts(edges=edges, counts=np.histogram(sample, EDGES)[0])


MAXT = DRAWN | {"procedures": "maxt"}
BASELINE = {"baseline": (0, 3), "domain": (3, 10)}
GAPS = {"exclude": [(7, 8)]}
BINNED = {"A": binned(A), "B": binned(B), "C": binned(C)}

CALLS = {
    "baseline defaults": ("baseline_test", {"events": A_TRIALS, **BASELINE, "rng": 1}),
    "baseline keywords": (
        "baseline_test",
        {"events": A_TRIALS, **DRAWN, "baseline": (0, 3), "domain": (3, 9), "crop": True}
        | {"alternative": "greater", "procedures": ("maxt", "wbh", "wby"), "resample": "trials"}
        | {"workers": 2, "alpha": 0.1, "name": "a"},
    ),
    "baseline events": ("baseline_test", {"events": A, **MAXT, **BASELINE}),
    "baseline wbh": ("baseline_test", {"events": A, **DRAWN, **EXACT, **BASELINE}),
    "baseline after": (
        "baseline_test",
        {"events": A_TRIALS, **MAXT, "baseline": (7, 10), "domain": (0, 6), "resample": "events"},
    ),
    "baseline counts": ("baseline_test", {"events": binned(A), **EXACT, **BASELINE}),
    "replicate defaults": ("replicate_test", {"groups": GROUPS, "window": 1, "domain": (0, 10)}),
    "replicate keywords": (
        "replicate_test",
        {"groups": GROUPS, **EXACT, **GAPS, "domain": (0, 9.5), "crop": True, "circular": False}
        | {"alternative": "greater", "ratio": [4, 3, 3.5, 4.5], "workers": 2, "alpha": 0.1}
        | {"rng": 1},
    ),
    "replicate circle": (
        "replicate_test",
        {"groups": GROUPS | {"third": REPLICATES[4:]}, **EXACT, "circular": True}
        | {"ratio": "observed", "window": [0.5, 1]},
    ),
    "replicate counts": (
        "replicate_test",
        {"groups": {name: list(map(binned, group)) for name, group in GROUPS.items()}, **EXACT},
    ),
    "maxt": ("homogeneity_test", {"events": A, **MAXT}),
    "maxt trials": ("homogeneity_test", {"events": A_TRIALS, **MAXT, "window": "auto"}),
    "maxt two": ("two_sample_test", {"a": A, "b": B, **MAXT}),
    "maxt three": ("k_sample_test", {"samples": [A_TRIALS, B_TRIALS, C_TRIALS], **MAXT}),
    "paired": ("two_sample_test", {"a": A_TRIALS, "b": B_TRIALS, "paired": True, **MAXT}),
    "median": ("two_sample_test", {"a": A, "b": B, "ratio": "median", **EXACT}),
    "gaps": ("homogeneity_test", {"events": A, **EXACT, **GAPS}),
    "gaps in pieces": (
        "homogeneity_test",
        {"events": {"x": A, "y": B}, **EXACT, "domain": TWO_PIECES, "exclude": {"y": [(7, 8)]}},
    ),
    "gaps in a table": (
        "two_sample_test",
        {"a": {"x": A, "y": C}, "b": {"x": B, "y": B}, **EXACT, "domain": TWO_PIECES}
        | {"exclude": pd.DataFrame({"piece": ["y"], "start": [7], "end": [8]})},
    ),
    "gaps three": ("k_sample_test", {"samples": [A, B, C], **MAXT, **GAPS, "ratio": "median"}),
    "circle": ("homogeneity_test", {"events": (A + 5.5) % 10, **EXACT, "circular": True}),
    "circle two": ("two_sample_test", {"a": A, "b": B, **EXACT, "circular": True}),
    "circle three": ("k_sample_test", {"samples": [A, B, C], **MAXT, "circular": True}),
    "auto in pieces": (
        "homogeneity_test",
        {"events": {"x": A, "y": B}, **EXACT, "domain": TWO_PIECES, "window": "auto"},
    ),
    "counts": ("homogeneity_test", {"events": binned(A), **DRAWN}),
    "counts rate": ("homogeneity_test", {"events": binned(A), **EXACT, "rate": 20}),
    "counts exposure": (
        "homogeneity_test",
        {"events": binned(A), **EXACT, "background": ([0, 5, 10], [1.2, 1])},
    ),
    "counts dates": (
        "homogeneity_test",
        {"events": binned(A, DATES), **EXACT, "window": timedelta(4), "domain": DATES[[0, -1]]},
    ),
    "counts two": ("two_sample_test", {"a": binned(A), "b": binned(B), **EXACT}),
    "counts three": ("k_sample_test", {"samples": BINNED, **MAXT}),
    "counts trials": (
        "two_sample_test",
        {"a": list(map(binned, A_TRIALS)), "b": list(map(binned, B_TRIALS)), **MAXT},
    ),
    "rounded dates": (
        "homogeneity_test",
        {"events": DAYS.astype("datetime64[D]"), **EXACT, "window": "2d", "domain": DATES[[0, 10]]},
    ),
}

_UNITS = {"a": A_TRIALS, "b": B_TRIALS, "c": C_TRIALS}
_BY_WBH = EXACT | {"procedures": "wbh"}
SCREENS = {
    "defaults": ("baseline_test", {"samples": _UNITS, **BASELINE, "rng": 1}),
    "keywords": (
        "homogeneity_test",
        {"samples": {1: A, 2: B, "outside": A + 5}, **_BY_WBH, "alpha": 0.1, "workers": 2},
    ),
    "pairs": ("two_sample_test", {"samples": {"a": (A, B), "b": (B, C)}, **_BY_WBH}),
    "three": ("k_sample_test", {"samples": {"a": [A, B, C], "b": [B, C, B]}, **MAXT}),
    "groups": ("replicate_test", {"samples": {"a": GROUPS}, **_BY_WBH}),
}

_LINE = "--window 1 --domain 0 10"
_EXACT = "--procedures wbh"
_BASELINE = "--baseline 0 3 --domain 3 10"
_GENOME = f"--window 1Mb --genome genome.sizes {_EXACT}"
_FILES = " ".join(f"replicate-{number}.bed" for number in range(4))
COMMANDS = {
    "baseline": f"baseline sweeps.csv --where odour=a --column time --trial-column sweep "
    f"--trials 10 {_BASELINE} --window 1 --crop --alternative greater --procedures maxt "
    "--alpha 0.1 --resample trials --n-resamples 999 --names a --kind centres --title Title "
    "--time-unit s --mark 4 5 --mark-label odour",
    "latencies": f"baseline samples.mat --variable a --sampling-rate 1000kHz {_BASELINE} {_EXACT}",
    "units": f"baseline units.nwb --intervals odours --each unit {_BASELINE}",
    "paired": "compare sweeps.csv --where 'cell>=1' --by odour --column time --trial-column sweep "
    f"--paired {_LINE} --procedures maxt",
    "cases": f"homogeneity cases.csv --counts 件数 --encoding shift_jis --window 4d {_EXACT}",
    "clock": f"homogeneity a.txt --counts none --circular {_LINE} {_EXACT}",
    "groups": f"compare {_FILES} --groups A,A,B,B --exclude gaps.bed {_GENOME}",
    "variants": f"homogeneity a.vcf --where FILTER=PASS --window 500kb,1Mb {_EXACT}",
    "tumours": f"homogeneity both.maf --each Tumor_Sample_Barcode {_GENOME}",
    "bins": f"compare a.bedGraph b.bedGraph --counts 4 --ratio median {_GENOME}",
}

_TRIALS = {"around": (0, 10), "intervals": "odours"}
READINGS = {
    "counts": ("read_events", {"path": "cases.csv", "counts": "件数", "encoding": "shift_jis"}),
    "matlab": ("read_events", {"path": "samples.mat", "variable": "b", "sampling_rate": 1e6}),
    "phy": ("read_events", {"path": "phy", "where": {"group": "good"}}),
    "phy units": ("read_conditions", {"path": "phy", "by": "unit"}),
    "pynapple": ("read_events", {"path": "group.npz", "where": {"unit": 1}}),
    "nwb units": ("read_conditions", {"path": "units.nwb", "by": "unit", **_TRIALS}),
    "comparison": (
        "read_events",
        {"path": "sweeps.csv", "column": "time", "where": ["odour!=b", "sweep>=9"]},
    ),
    "bed": ("read_bed", {"path": "b.bed", "encoding": "cp1251"}),
    "genome": ("read_genome", {"path": "genome.sizes", "encoding": "cp1251"}),
    "bedgraph": ("read_bedgraph", {"path": "shape.bedGraph", "encoding": "cp1251"}),
}


def write_inputs():
    earlier.write_inputs()
    cases = pd.DataFrame({"date": DATES[:-1], "件数": binned(A).counts})
    cases.to_csv("cases.csv", index=False, encoding="shift_jis")
    _write_recordings()
    _write_genomic_files()


def _write_recordings():
    import pynwb

    ticks = [np.rint(np.sort(sample) * 1e6) for sample in (A, B)]
    savemat("samples.mat", {"a": ticks[0], "b": ticks[1]})
    times, units = np.concatenate(ticks), np.repeat([0, 1], [len(A), len(B)])
    times, units = np.sort(times), units[np.argsort(times)]
    Path("phy").mkdir()
    np.save("phy/spike_times.npy", times.astype(np.uint64))
    np.save("phy/spike_clusters.npy", units)
    Path("phy/params.py").write_text("sample_rate = 1000000.\n")
    Path("phy/cluster_group.tsv").write_text("cluster_id\tgroup\n0\tgood\n1\tmua\n")
    support = {"start": [0.0], "end": [10.0]}
    np.savez("group.npz", type=["TsGroup"], t=times / 1e6, index=units, keys=[0, 1], **support)

    onsets = 20.0 * np.arange(10)
    session = pynwb.NWBFile("", "session", datetime(2020, 1, 1, tzinfo=UTC))
    for trials in _UNITS.values():
        session.add_unit(spike_times=np.sort(np.concatenate(list(map(np.add, trials, onsets)))))
    odours = session.create_time_intervals("odours", "")
    for onset in onsets:
        odours.add_row(start_time=onset, stop_time=onset + 10)
    with pynwb.NWBHDF5IO("units.nwb", "w") as file:
        file.write(session)


def _write_genomic_files():
    for number, sample in enumerate(REPLICATES[:4]):
        np.savetxt(f"replicate-{number}.bed", np.c_[sample * 1e6, sample * 1e6 + 1], "chr1\t%d\t%d")
    Path("gaps.bed").write_text("chr1\t7000000\t8000000\n")
    vcf = "##fileformat=VCFv4.2\n##contig=<ID=chr1,length=10000000>\n"
    vcf += "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n"
    maf = "Hugo_Symbol\tChromosome\tStart_Position\tEnd_Position\tTumor_Sample_Barcode\n"
    for name, sample, verdict in [("a", A, "PASS"), ("b", B, "q10")]:
        bins = np.c_[EDGES[:-1] * 1e6, EDGES[1:] * 1e6, binned(sample).counts]
        np.savetxt(f"{name}.bedGraph", bins, "chr1\t%d\t%d\t%d")
        for base in np.sort(sample * 1e6).astype(int):
            vcf += f"chr1\t{base}\t.\tA\tC\t.\t{verdict}\t.\n"
            maf += f"GENE\t1\t{base}\t{base}\t{name}\n"
    Path("a.vcf").write_text(vcf)
    Path("both.maf").write_text(maf)


def call(name):
    function, keywords = CALLS[name]
    result = getattr(ct, function)(**keywords)
    found, drawn = recording.describe_result(result, keywords), result.n_resamples
    onsets = result.onsets(procedure=result.procedures[0], alpha=result.alpha)
    found["onsets"] = recording.describe_table(onsets, drawn)
    found["significant"] = bool(result.pvalue <= result.alpha)
    if drawn:
        # The standard error of one window's p-value bounds that of their mean.
        for column, mean in result.to_frame().filter(["pvalue", "maxt"]).mean().items():
            found["process"]["means"][column] = recording.about(mean, drawn)
    else:
        found["pvalue"] = result.pvalue
    if function == "replicate_test":
        # It resamples nothing, so the release's "trials" was wrong.
        found["resample"] = None
    return found


def screen(name):
    function, keywords = SCREENS[name]
    screened = ct.screen(test=getattr(ct, function), **keywords)
    assert isinstance(screened, ct.Screen)
    assert isinstance(screened.notes, tuple)
    assert screened.guarantee() in str(screened)
    if name == "defaults":
        screened.plot().savefig(io.BytesIO())
    drawn, first = "rng" in keywords, screened[next(iter(screened))]
    assert isinstance(first, ct.Result)
    units = _describe_units(screened.to_frame(), drawn)
    if name == "keywords":
        # The release fitted this onset apart from the unit's first finding, whose own differs.
        units["columns"]["onset"] = None
    return {
        "names": list(screened),
        "length": len(screened),
        "alpha": screened.alpha,
        "level": screened.level,
        "seed": screened.seed if drawn else None,
        "procedures": first.procedures,
        "units": units,
        "regions": recording.describe_regions(screened.regions(), drawn),
    }


def command(name):
    out = Path(name)
    record = recording.run_command(f"{COMMANDS[name]} --seed 1", out)
    if "--each" in COMMANDS[name]:
        drawn = _EXACT not in COMMANDS[name]
        found = {
            "files": dict.fromkeys(sorted(path.name for path in out.iterdir())),
            "units": _describe_units(pd.read_csv(out / "units.csv"), drawn),
            "regions": recording.describe_regions(pd.read_csv(out / "regions.csv"), drawn),
        }
    else:
        drawn, found = record["n_resamples"], recording.describe_folder(out, record)
    if (out / "latencies.csv").exists():
        found["latencies"] = recording.describe_table(pd.read_csv(out / "latencies.csv"), drawn)
    for path in sorted(out.glob("*.bed*")):
        track = pd.read_csv(path, sep="\t", header=None)
        found[path.name] = recording.describe_table(track, drawn)
    return found | {"record": describe_record(record, drawn)}


def reading(name):
    function, keywords = READINGS[name]
    return recording.describe_sample(getattr(readers, function)(**keywords))


def describe_record(record, drawn):
    """A run.json, with None for its prose, versions and Monte Carlo values."""
    free = ["format_version", "notes", "limit"]
    free += ["pvalue", "attainable", "n_resamples"] if drawn else []
    free += ["resample"] if record["test"] == "replicate" else []
    keys_only = ("versions", "sha256", "guarantees", "outputs")
    return (
        record
        | {key: None for key in free if key in record}
        | {key: dict.fromkeys(record[key]) for key in keys_only if key in record}
    )


def _describe_units(units, drawn):
    """A screen's table, with which units were selected or failed, and without its prose."""
    found = recording.describe_table(units, drawn)
    found["columns"] |= {"notes": None, "error": None}
    found["columns"] |= units[["name", "selected"]].to_dict("list")
    return found | {"failed": [bool(error) for error in units["error"].astype("string").fillna("")]}


CASES = {call: CALLS, screen: SCREENS, command: COMMANDS, reading: READINGS}

if __name__ == "__main__":
    recording.record(sys.modules[__name__])
