"""The seven maps of replication origins. They are downloaded, or found through CONTEST_DATA."""

import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import contest_lib as ct
from benchmarks import cases
from benchmarks.measure import Row, peak_megabytes, require, timed
from benchmarks.reading import n_events, quietly
from contest_lib.analysis import datasets
from contest_lib.analysis.load import load
from contest_lib.analysis.outputs import write_outputs
from contest_lib.analysis.run import run
from contest_lib.analysis.spec import Analysis
from contest_lib.data.arrays import Floats
from contest_lib.study.competitors.deseq2 import adjusted_pvalues

WINDOW, ALPHA = 1e6, 0.05
GROUPS = ["HeLa"] * 4 + ["iPS"] * 3
MAPS = [f"{line}-{GROUPS[: place + 1].count(line)}.bed" for place, line in enumerate(GROUPS)]

Map = dict[str, Floats]
Genome = dict[str, tuple[float, float]]


def replicate_test(maps: list[Map], genome: Genome, **options: Any) -> ct.Result:
    groups = {"HeLa": maps[:4], "iPS": maps[4:]}
    return ct.replicate_test(groups, window=WINDOW, domain=genome, **options)


negative_binomial = partial(replicate_test, model="negative-binomial")


def binned_by_pydeseq2(maps: list[Map], genome: Genome) -> list[tuple[str, float]]:
    """Return the chromosome and centre of each rejected bin."""
    edges = {name: np.arange(0, end, WINDOW) for name, (_, end) in genome.items()}
    counts = [
        np.concatenate([np.histogram(one.get(name, []), edges[name])[0] for name in genome])
        for one in maps
    ]
    bins = [(name, float(start) + WINDOW / 2) for name in genome for start in edges[name][:-1]]
    adjusted = adjusted_pvalues(np.array(counts), GROUPS.count("HeLa"))
    return [bins[place] for place in np.flatnonzero(adjusted <= ALPHA)]


def whole_command(analysis: Analysis, folder: Path) -> None:
    write_outputs(run(analysis), folder)


def beside_pydeseq2(maps: list[Map], genome: Genome, memory: float) -> Row:
    seconds, regions = timed(lambda: replicate_test(maps, genome).regions(), repeats=2)
    theirs, bins = timed(partial(binned_by_pydeseq2, maps, genome), repeats=2)
    n_shared = sum(
        ((regions["piece"] == name) & (regions["start"] < at) & (at < regions["end"])).any()
        for name, at in bins
    )
    require(int(n_shared) > len(bins) / 2, "the regions miss most of PyDESeq2's bins")
    found = (
        f"{theirs / seconds:.1f}x faster, {memory:.0f} MB for the whole command; "
        f"the regions hold {n_shared} of its {len(bins)} bins"
    )
    case, met = "Seven maps, replicate test, 1 Mb", seconds < theirs and memory < 1000
    return Row(case, seconds, "PyDESeq2 on bins", theirs, found, "faster, 1 GB", met)


def beside_the_default_model(maps: list[Map], genome: Genome) -> Row:
    """Time the negative binomial model, and require that halves of HeLa give it no region."""
    seconds, result = timed(partial(negative_binomial, maps, genome))
    usual, _ = timed(partial(replicate_test, maps, genome))
    require("chr5" in set(result.regions()["piece"]), "the short arm of chromosome 5 is missed")
    for partner in (1, 2, 3):
        rest = [maps[one] for one in (1, 2, 3) if one != partner]
        halves = ct.replicate_test(
            {"one half": [maps[0], maps[partner]], "the other": rest},
            window=WINDOW,
            domain=genome,
            model="negative-binomial",
            procedures="region-bh",
        )
        require(halves.regions().empty, "two halves of HeLa differ")
    case, found = "Seven maps, negative binomial model", f"{seconds / usual:.1f}x the time"
    return Row(case, seconds, "the default model", usual, found, "3x", seconds <= 3 * usual)


def three_maps(maps: list[Map], genome: Genome) -> ct.Result:
    return ct.k_sample_test(maps[:3], **_by_wbh(genome))


def beside_two_maps(maps: list[Map], genome: Genome) -> Row:
    seconds, result = timed(partial(three_maps, maps, genome))
    two, _ = timed(partial(ct.two_sample_test, *maps[:2], **_by_wbh(genome)))
    found = f"{seconds / two:.1f}x the time, {result.n_resamples} resamples"
    case, met = "Counts of three maps, wBH", seconds <= 3 * two and not result.n_resamples
    return Row(case, seconds, "the first two", two, found, "3x, no resampling", met)


def ten_times(maps: list[Map], genome: Genome) -> list[Map]:
    """Turn each event into ten, spread over a window, so that the landscape stays."""
    rng = np.random.default_rng(0)

    def spread(points: Floats, end: float) -> Floats:
        moved = np.repeat(points, 10) + rng.uniform(-WINDOW / 2, WINDOW / 2, 10 * len(points))
        return np.sort(end - abs(end - abs(moved))).round()

    return [{name: spread(one[name], genome[name][1]) for name in one} for one in maps]


def summarise(test: Callable[..., ct.Result], maps: list[Map], genome: Genome) -> None:
    test(maps, genome).summary()


def tenfold(case: str, test: Callable[..., ct.Result], maps: list[Map], genome: Genome) -> Row:
    """Time a test and its summary on the maps, and on ten times their events."""
    more = ten_times(maps, genome)
    usual, _ = timed(partial(summarise, test, maps, genome))
    seconds, _ = timed(partial(summarise, test, more, genome), repeats=2)
    memory = peak_megabytes(partial(summarise, test, more, genome))
    case, growth = f"{case}, ten times the events ({n_events(more):,})", seconds / usual
    found, met = f"{growth:.1f}x the time, {memory:.0f} MB", growth <= 12 and memory < 2000
    return Row(case, seconds, "the maps", usual, found, "12x, 2 GB", met)


def kernel_of_two_maps(maps: list[Map], genome: Genome) -> Row:
    """Compare the kernel's cost for each event and resample with that of the case `kernel`."""
    options: dict[str, Any] = {"statistic": "kernel", "n_resamples": 9999, "rng": 1}
    test = partial(ct.two_sample_test, maps[0], maps[1], **_by_wbh(genome), **options)
    usual, _ = timed(partial(cases.compare, alternative="two-sided", procedures="wbh"))
    seconds, result = timed(test, repeats=2)
    counted = ct.two_sample_test(maps[0], maps[1], **_by_wbh(genome)).to_frame()["pvalue"]
    agreement = result.to_frame()["pvalue"].corr(counted, method="spearman")
    require(agreement > 0.8, f"the kernel's p-values correlate {agreement:.2f} with the count's")
    ratio = seconds / n_events(maps[:2]) / 9999 / (usual / cases.N_EVENTS / cases.N_RESAMPLES)
    memory = peak_megabytes(test)
    found = f"{ratio:.2f}x the cost for each of {n_events(maps[:2]):,} events, {memory:.0f} MB"
    met = ratio <= 1.5 and memory < 1000
    return Row("The kernel on two maps, wBH", seconds, "1,000 events", usual, found, "1.5x", met)


def genomes() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        sizes, *files = (Path(folder, name) for name in ("hg19.sizes", *MAPS))
        try:
            for path in (sizes, *files):
                datasets.build(path)
        except ValueError as error:
            print(f"The genomes were not measured: {error}", file=sys.stderr)
            return
        keys = {"name": "origins", "test": "compare", "window": WINDOW, "groups": GROUPS}
        analysis = Analysis.model_validate(keys | {"files": files, "genome": sizes})
        memory = peak_megabytes(partial(whole_command, analysis, Path(folder, "out")))
        inputs = quietly(load, analysis)
    maps, genome = list(inputs.samples.values()), inputs.domain
    yield beside_pydeseq2(maps, genome, memory)
    yield beside_the_default_model(maps, genome)
    yield beside_two_maps(maps, genome)
    yield kernel_of_two_maps(maps, genome)
    yield tenfold("Seven maps", replicate_test, maps, genome)
    yield tenfold("Seven maps, negative binomial", negative_binomial, maps, genome)
    yield tenfold("Three maps", three_maps, maps[:3], genome)


def _by_wbh(genome: Genome) -> dict[str, Any]:
    return {"window": WINDOW, "domain": genome, "ratio": "observed", "procedures": "wbh"}


CASES = {"genomes": genomes}
