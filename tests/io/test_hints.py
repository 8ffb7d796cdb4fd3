"""Each command and option that a reader's message recommends is run, and gives the right answer."""

import gzip
import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

from contest_lib import io
from contest_lib.cli.spelling import hints_in
from contest_lib.messages import collect

pytestmark = pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")

GENOME = {"chr1": 100_000}


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def needs(*tools):
    absent = [tool for tool in tools if not shutil.which(tool)]
    return pytest.mark.skipif(bool(absent), reason=f"needs {' and '.join(absent)}")


def shell(command):
    subprocess.run(["bash", "-o", "pipefail", "-c", command], check=True, capture_output=True)


def messages_of(path, **options):
    """Return the refusal, or else the warnings, that reading a file gives."""
    try:
        with collect() as notes:
            io.read_events(path, **options)
    except ValueError as error:
        return str(error)
    return " ".join(notes.warnings)


def code_for(path):
    """Return the indented lines of a refusal, which are the code that it recommends."""
    return "\n".join(re.findall(r"^  (.*)", messages_of(path), re.MULTILINE))


def sam_line(name, flag, position, mate):
    return f"{name}\t{flag}\tchr1\t{position}\t60\t10M\t=\t{mate}\t0\t{'A' * 10}\t*\n"


@needs("samtools", "bedtools")
@pytest.mark.parametrize(
    "flags", ["-h", "-b", "-C --output-fmt-option no_ref=1"], ids=["SAM", "BAM", "CRAM"]
)
def test_aligned_reads_become_one_event_for_each_fragment(saved, flags):
    lines = ["@HD\tVN:1.6\n@SQ\tSN:chr1\tLN:100000\n"]
    for at in (1001, 2001, 3001):
        lines += [sam_line(f"p{at}", 99, at, at + 200), sam_line(f"p{at}", 147, at + 200, at)]
    # A single read counts. Its secondary and supplementary alignments and its duplicate do not.
    lines += [sam_line("single", flag, 5001 + flag, 0) for flag in (0, 256, 1024, 2048)]
    saved("".join(lines), "written.sam")
    shell(f"samtools view {flags} -o 'my reads' written.sam")
    shell(code_for("my reads"))
    assert io.read_bed("reads.bed")["chr1"].tolist() == [1005, 2005, 3005, 5005]


@needs("bcftools")
def test_bcf_becomes_vcf(saved):
    header = "##fileformat=VCFv4.2\n##contig=<ID=chr1,length=900>\n"
    names = "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n"
    saved(header + names + "chr1\t7\t.\tA\tT\t.\t.\t.\nchr1\t90\t.\tC\tG\t.\t.\t.\n", "in.vcf")
    shell("bcftools view -Ob -o calls.bcf in.vcf")
    shell(code_for("calls.bcf"))
    assert io.read_bed("variants.vcf")["chr1"].tolist() == [6.5, 89.5]


@needs("Rscript")
def test_r_data_become_a_table(saved):
    shell("""Rscript -e 'saveRDS(data.frame(time = c(0.5, NA, 2)), "x.rds")'""")
    saved(f"x <- readRDS('x.rds')\n{code_for('x.rds')}\n", "convert.R")
    shell("Rscript convert.R")
    assert io.read_events("events.csv").tolist() == [0.5, 2]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", ["sorting", "analyzer"])
def test_a_spikeinterface_folder_becomes_a_table(kind):
    core = pytest.importorskip("spikeinterface.core")
    recording, sorting = core.generate_ground_truth_recording([1.0], num_units=2, seed=0)
    if kind == "sorting":
        sorting.save(folder="sorted")
    else:
        core.create_sorting_analyzer(
            sorting, recording, format="binary_folder", folder="sorted", sparse=False
        )
    exec(code_for("sorted"), {})
    found = io.read_events("spikes.csv", each="unit")
    assert len(found) == 2
    for unit in sorting.unit_ids:
        samples = sorting.get_unit_spike_train(unit)
        np.testing.assert_allclose(found[str(unit)], samples / sorting.sampling_frequency)


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (b"\x26\xfc\x8f\x88\x04\0", "a.bw"),
        (b"fixedStep chrom=chr1 start=1 step=50\n9\n8\n", "a.dat"),
        (b"track type=wiggle_0\nvariableStep chrom=chr1\n1 9\n", "a.dat"),
        (b"chr1\t0\t50\t9\n", "a.bedGraph"),
    ],
)
def test_coverage_is_said_to_be_no_count_of_events(saved, content, name):
    assert "is no count of events" in messages_of(saved(content, name))


@pytest.mark.parametrize(
    "content",
    [
        gzip.compress(b"BAM\x01\0\0"),
        b"PLEX\0\0",
        b"ARROW1\0\0",
        b"\x80\x04\x95\0",
        b'{"times": [1, 2]}',
        b"PK\x03\x04 no workbook",
        b"\xfd7zXZ\0\0\x04\xe6\xd6\xb4F",
        b"name,colour\nx,red\n",
    ],
)
def test_a_format_that_is_not_read_is_told_the_plain_table(saved, content):
    path = saved(content, "a.dat")
    assert "a row for each event: a column 'time' (on a genome, 'chrom'" in messages_of(path)


def test_that_plain_table_is_read(saved):
    found = io.read_events(saved("unit,trial,time\n7,1,0.5\n7,2,0.25\n"), each="unit")
    assert [trial.tolist() for trial in found["7"]] == [[0.5], [0.25]]
    found = io.read_events(saved("chrom,position\nchr1,5\n"), genome=GENOME)
    assert found["chr1"].tolist() == [5]


def test_sliding_windows_become_disjoint_bins():
    reads = np.random.default_rng(0).integers(1, 3001, 500)
    start = np.arange(1, 2852, 50)
    counts = [((reads >= first) & (reads < first + 150)).sum() for first in start]
    windows = pd.DataFrame({"seqnames": "chr1", "start": start, "end": start + 149, "n": counts})
    windows.to_csv("windows.csv", index=False)
    message = messages_of("windows.csv", counts="n", genome=GENOME)
    assert "keep one window in 3: those that start at 1, 151, 301 and so on" in message
    windows[::3].to_csv("bins.csv", index=False)
    assert io.read_events("bins.csv", counts="n", genome=GENOME)["chr1"].counts.sum() == 500


def flat(sample):
    if isinstance(sample, dict | list):
        parts = sample.values() if isinstance(sample, dict) else sample
        return [value for part in parts for value in flat(part)]
    values = getattr(sample, "counts", sample)
    return (values.astype("M8[D]").astype(str) if values.dtype.kind == "M" else values).tolist()


def numbered(header, rows):
    return header + "".join(f"\n{at},{row}" for at, row in enumerate(rows, 1))


CASES = [4, 0, 7, 2, 9, 3, 3, 5, 1, 6]
ON_GENOME = {"genome": GENOME}
VCF = "##fileformat=VCFv4.2\n#CHROM\tPOS\tALT\tFILTER\nchr1\t5\tT\tPASS\nchr1\t9\tT\tLowQual\n"
GFF = "##gff-version 3\nchr1\t.\tgene\t1\t10\t.\t+\t.\tID=a\nchr1\t.\texon\t1\t4\t.\t+\t.\tID=b\n"
TILES = "".join(f"chr1\t{10 * at}\t{10 * at + 10}\t{n}\n" for at, n in enumerate(CASES))


@pytest.mark.parametrize(
    ("content", "options", "option", "expected"),
    [
        ("03/04/2020\n05/06/2020", {}, "date_format", ["2020-04-03", "2020-06-05"]),
        ("date\n44193", {}, "date_format", ["2020-12-28"]),
        ("20201228\n20210104\n20210215", {}, "date_format", [20201228, 20210104, 20210215]),
        ('"1,300"\n"2,500"', {}, "decimal", [1.3, 2.5]),
        ("year,week\n2018,1", {}, "weeks", ["2017-12-31"]),
        (numbered("day,cases", CASES), {}, "counts", CASES),
        (numbered("day,cases", CASES), {"column": "cases"}, "counts", CASES),
        (numbered("day,n", [6, "<5", 7]), {"counts": "n"}, "missing", [6, 0, 7]),
        (numbered("day,n", range(3, 33, 3)), {"counts": "n"}, "cumulative", [3] * 9),
        ("town,time\nRome,1\nrome,2\nOslo,3", {"where": "town=Rome"}, "where", [1, 2]),
        ("town,time\nRome,1\nNA,2\nOslo,3", {"where": "town!=Oslo"}, "where", [1]),
        ("town,time\nRome,1\n,2", {"each": "town"}, "where", [1]),
        ("[0.1, 0.2]\n[0.3]", {}, "layout", [0.1, 0.2, 0.3]),
        (VCF, ON_GENOME, "where", [4.5]),
        (GFF, ON_GENOME, "where", [5]),
        (TILES, ON_GENOME, "counts", [*CASES, 0]),
        ("track type=bedGraph\n" + TILES, ON_GENOME, "counts", [*CASES, 0]),
        ("chr1\t0\t10\nchrUn\t0\t10", ON_GENOME, "crop", [5]),
        ("chr1\t0\t10\n" * 9, ON_GENOME, "unique", [5]),
    ],
)
def test_a_recommended_option_gives_the_right_values(saved, content, options, option, expected):
    path = saved(content + "\n")
    hint = next(one for one in hints_in(messages_of(path, **options)) if option in one)
    kept = {name: value for name, value in options.items() if name != "column"}
    assert flat(io.read_events(path, **kept | hint)) == expected
