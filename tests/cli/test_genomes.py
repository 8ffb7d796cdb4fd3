import io
import json
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

COMPARE = "compare a.bed b.bed --genome sizes --procedures wbh"


@pytest.fixture(autouse=True)
def files(contest):
    """Two maps that name their chromosomes differently. The first has a cluster on chr10."""
    Path("sizes").write_text("chr2\t100000\nchr10\t80000\nchrX\t50000\nchrM\t900\n")
    rng = np.random.default_rng(0)
    for name, prefix, extra in [("a.bed", "chr", 60), ("b.bed", "", 0)]:
        starts = [("2", start) for start in rng.integers(0, 99000, 200)]
        starts += [("10", start) for start in rng.integers(0, 79000, 160)]
        starts += [("10", start) for start in rng.integers(30000, 33000, extra)]
        Path(name).write_text("".join(f"{prefix}{on}\t{at}\t{at + 101}\n" for on, at in starts))


def bedtools(line):
    if not shutil.which("bedtools"):
        pytest.skip("bedtools is not installed")
    done = subprocess.run(["bedtools", *line.split()], capture_output=True, text=True, check=True)
    assert not done.stderr
    return done.stdout


def test_one_correction_covers_the_genome(contest):
    printed = contest(f"{COMPARE} --window 5kb --out out")
    (region,) = pd.read_csv("out/regions.csv").itertuples()
    assert (region.piece, region.direction) == ("chr10", "excess")
    assert region.start < 30000 < 33000 < region.end
    assert re.search("b.bed: matched '10', '2' with 'chr10', 'chr2'", printed)
    assert re.search("Left out.*'chrM'", printed)
    assert set(pd.read_csv("out/process.csv")["piece"]) == {"chr2", "chr10", "chrX"}


def test_bed_and_bedgraph_pass_through_bedtools(contest):
    contest(f"{COMPARE} --window 5001 --out out")
    (region,) = pd.read_csv("out/regions.csv").itertuples()
    for name in ("out/regions.bed", "out/wbh.bedGraph"):
        assert bedtools(f"sort -g sizes -i {name}") == Path(name).read_text()

    overlaps = bedtools("intersect -a out/regions.bed -b a.bed -f 1e-9 -F 0.5 -c").split("\t")
    assert overlaps[3] == "wbh:excess"
    assert int(overlaps[-1]) == pytest.approx(region.observed, abs=1)
    highest = bedtools("map -g sizes -a out/regions.bed -b out/wbh.bedGraph -c 4 -o max")
    peak = highest.split("\t")[-1]
    assert float(peak) == pytest.approx(-np.log10(region.adjusted_pvalue), abs=1e-3)
    # The steps cover every centre, and none twice.
    steps = pd.read_csv("out/wbh.bedGraph", sep="\t", header=None)
    covered = pd.read_csv(io.StringIO(bedtools("merge -i out/wbh.bedGraph")), sep="\t", header=None)
    assert (steps[2] - steps[1]).sum() == (covered[2] - covered[1]).sum() == 230000 - 3 * 5001


@pytest.mark.slow
def test_a_second_run_leaves_no_track_of_the_first(contest):
    contest(f"{COMPARE} --window 4kb,8kb --out out")
    assert {path.name for path in Path("out").glob("*.bedGraph")} == {
        "wbh.4000.bedGraph",
        "wbh.8000.bedGraph",
    }
    Path("out/mine.bedGraph").touch()
    contest(f"{COMPARE} --window 5kb --alpha 1e-30 --out out")
    assert {path.name for path in Path("out").glob("*.bedGraph")} == {
        "wbh.bedGraph",
        "mine.bedGraph",
    }
    assert Path("out/regions.bed").read_text() == ""


def test_every_file_to_exclude_counts(contest):
    Path("gaps.bed").write_text("chr10\t29000\t34000\n")
    Path("blacklist.bed").write_text("2\t0\t10000\n")
    printed = contest(f"{COMPARE} --window 5kb --exclude gaps.bed --exclude blacklist.bed")
    assert "215 kb in all" in printed
    assert "no finding" in printed


def test_part_of_one_chromosome(contest):
    line = "compare a.bed b.bed --window 5kb --domain 20kb 0.08Mb --procedures wbh"
    assert "there are 2" in contest(line, 2)
    assert "Domain: 20000 to 80000" in contest(f"{line} --chromosomes 10 --crop")


def test_a_bedgraph_background_explains_the_cluster(contest):
    steps = "2 0 100000 1\n10 0 30000 1\n10 30000 33100 11\n10 33100 80000 1\n"
    Path("expected.bedGraph").write_text(steps)
    line = "homogeneity a.bed --genome sizes --chromosomes chr2,chr10 --window 5kb --procedures wbh"
    assert "1 finding" in contest(line)
    assert "no finding" in contest(f"{line} --background expected.bedGraph")


def test_a_chromosome_that_the_genome_lacks(contest):
    with Path("a.bed").open("a") as bed:
        bed.write("chr99\t1\t2\n")
    assert "1 feature on 'chr99'" in contest(f"{COMPARE} --window 5kb", 2)
    assert "dropped 1 feature on 'chr99'" in contest(f"{COMPARE} --window 5kb --crop")


def test_names_that_never_match_give_no_empty_result(contest):
    Path("b.bed").write_text("NC_000002.11\t1\t2\n")
    assert "Use the same names" in contest(f"{COMPARE} --window 5kb --crop", 2)


def test_an_empty_file_is_an_empty_sample(contest):
    Path("b.bed").write_text("")
    printed = contest(f"{COMPARE} --window 5kb")
    assert "b (0 events)" in printed
    assert "b has no feature on 'chr10', 'chr2'" in printed


def test_flags_for_tables_are_refused_not_ignored(contest):
    assert "--where is for tables" in contest(f"{COMPARE} --window 5kb --where a=b", 2)


@pytest.fixture
def replicates():
    """Treated and control alternate, at depths 1, 2, 3 and 4. Treatment triples 5 kb of chr10."""
    rng = np.random.default_rng(0)
    for depth, name in enumerate(["t1", "c1", "t2", "c2"], 1):
        starts = [("chr2", start) for start in rng.integers(0, 99900, 1000 * depth)]
        starts += [("chr10", start) for start in rng.integers(0, 79900, 800 * depth)]
        extra = rng.integers(30000, 35000, 100 * depth * (name[0] == "t"))
        starts += [("chr10", start) for start in extra]
        Path(f"{name}.bed").write_text("".join(f"{on}\t{at}\t{at + 1}\n" for on, at in starts))
    files = "t1.bed c1.bed t2.bed c2.bed"
    return f"compare {files} --genome sizes --chromosomes chr2,chr10 --window 2kb"


@pytest.mark.slow
@pytest.mark.parametrize("depths", ["", "--ratio 1:2:3:4"])
def test_each_file_keeps_its_group_and_depth(contest, replicates, depths):
    printed = contest(f"{replicates} --groups T,C,T,C {depths} --out out")
    assert "T: t1, t2; C: c1, c2" in printed
    (region,) = pd.read_csv("out/regions.csv").itertuples()
    assert region.start < 30000 < 35000 < region.end
    # The region is wider than the signal, which dilutes the fold change.
    diluted = 1 + 2 * 5000 / (region.end - region.start)
    assert region.fold_change == pytest.approx(diluted, rel=0.15)
    assert Path("out/regions.bed").read_text().split("\t")[::3] == ["chr10", "wbh:excess"]
    assert json.loads(Path("out/run.json").read_text())["replicates"] == ["t1", "t2", "c1", "c2"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--groups T,C,T", "3 names for 4 files"),
        ("--groups T,T,T,T", "two groups"),
        ("--groups T,C,t,C", "differ only in case"),
        ("--groups A,B,C,D", "Every group has one replicate"),
        ("--groups T,C,T,C --statistic kernel", "--statistic does not go with --groups"),
        ("--groups T,C,T,C --ratio 2", "a depth for each sample"),
    ],
)
def test_groups_that_do_not_fit(contest, replicates, flags, message):
    assert message in contest(f"{replicates} {flags}", status=2)


def test_single_maps_say_what_they_cannot_tell(contest):
    assert "not that their conditions do" in contest(f"{COMPARE} --window 5kb --out out")
    assert "replicate_test" in json.loads(Path("out/run.json").read_text())["limit"]


def test_a_command_offers_only_its_own_procedures(contest):
    assert "minp" in contest("compare --help")
    assert "minp" not in contest("baseline --help")


@pytest.mark.slow
def test_groups_record_no_resampling_and_no_crop_that_dropped_nothing(contest, replicates):
    printed = contest(f"{replicates} --groups T,C,T,C --crop --figure-format pdf,svg --out out")
    record = json.loads(Path("out/run.json").read_text())
    assert (record["resample"], record["n_resamples"]) == (None, 0)
    assert not [
        line for line in printed.splitlines() if "Warning" in line and "crop" in line.lower()
    ]
    assert Path("out/figure.pdf").read_bytes().startswith(b"%PDF")
    assert "<svg" in Path("out/figure.svg").read_text()
    (found,) = pd.read_csv("out/summary.csv").itertuples()
    *_, name, _, _, fold, bound, _ = Path("out/summary.bed").read_text().split()
    assert name == "wbh:excess"
    assert [float(fold), float(bound)] == pytest.approx([found.fold_change, found.fold_bound], 1e-3)
