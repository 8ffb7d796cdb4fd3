"""Rows that repeat an event, attributes with several values, and other habits of genomic files."""

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from contest_lib import ContestWarning, io
from contest_lib.cli.main import app
from contest_lib.messages import collect

pytestmark = pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")

GENOME = {"chr1": 10**7, "chrX": 10**7}
PLACES = 1000 + 7919 * np.arange(60)


def read(path, **options):
    """Return the positions on chr1, and what the reader said."""
    with collect() as notes:
        return io.read_events(path, **{"genome": GENOME} | options)["chr1"], notes


@pytest.fixture
def transcripts(saved):
    rows = [f"M{at}\tchr1\t{at}\tT{at}.{n}\n" for at in PLACES for n in range(1 + at % 3)]
    return saved("id\tchromosome\tposition\ttranscript\n" + "".join(rows), "mutations.tsv")


def test_a_row_for_each_transcript_fails_a_check(transcripts):
    found, notes = read(transcripts)
    assert (len(found), notes.failed_checks) == (120, ["60 rows repeat another"])
    assert "They differ in 'transcript'" in notes.warnings[0]


@pytest.mark.parametrize("unique", [True, "id", ["id", "position"]])
def test_unique_counts_each_mutation_once(transcripts, unique):
    found, notes = read(transcripts, unique=unique)
    assert (found.tolist(), notes.failed_checks) == (PLACES.tolist(), [])
    assert "60 used; 60 left out: a repeat" in notes.information[-1]


@pytest.mark.parametrize(
    "words",
    ["FILE --unique", "--unique FILE", "FILE --unique --crop", "FILE --unique id,position"],
)
def test_the_flag_takes_columns_or_none(transcripts, saved, words):
    given = [str(transcripts) if word == "FILE" else word for word in words.split()]
    sizes = saved("chr1\t10000000\n", "a.sizes")
    shown = CliRunner().invoke(app, ["inspect", "--genome", str(sizes), *given]).output
    assert "60 used" in shown
    assert "--unique" in shown.partition("To test it")[2]


def test_a_peak_counts_once_whatever_the_order_of_its_summits(saved):
    rows = [
        f"chr1\t{at}\t{at + 900}\tp\t9\t.\t5\t9\t7\t{summit}\n"
        for at in PLACES
        for summit in (100, 700)[: 1 + at % 2]
    ]
    assert read(saved("".join(rows), "a.narrowPeak"))[1].failed_checks == ["30 rows repeat another"]
    for order in (rows, rows[::-1]):
        found = io.read_bed(saved("".join(order), "a.narrowPeak"), unique=True)["chr1"]
        assert sorted(found) == (PLACES + 100).tolist()


@pytest.mark.parametrize("span", [500, 20_000, 10**7])
def test_reads_that_coincide_by_chance_pass(saved, span):
    starts = np.random.default_rng(0).integers(span, size=5000)
    path = saved("".join(f"chr1\t{at}\t{at + 1}\n" for at in starts), "a.bed")
    assert read(path, counts="none")[1].failed_checks == []


def test_rows_of_other_samples_chromosomes_or_tumours_are_no_repeats(saved):
    path = saved("chrom,pos,line\n" + "chr1,5,a\nchr1,5,b\nchrX,5,a\n" * 2)
    found = io.read_events(path, genome=GENOME, each="line", unique=True)
    assert [sum(map(len, one.values())) for one in found.values()] == [2, 1]
    header = "Chromosome\tStart_Position\tTumor_Sample_Barcode\n"
    hot_spot = saved(header + "".join(f"1\t500\tS{at}\n" for at in range(30)), "a.maf")
    assert read(hot_spot)[1].failed_checks == []
    assert len(read(hot_spot, unique=True)[0]) == 30


def test_unique_says_when_it_chose_among_times_and_refuses_counts(saved):
    path = saved("case,day\na,5\na,2\nb,5\n")
    with pytest.warns(ContestWarning, match="agree in 'case' differ in 'day'"):
        assert io.read_events(path, unique="case").tolist() == [2, 5]
    with pytest.raises(ValueError, match="`unique` is for a row for each event"):
        io.read_events(saved("day,n\n1,4\n2,5\n"), counts="n", unique=True)


@pytest.mark.parametrize(
    ("name", "several", "one"),
    [
        ("a.gtf", 'id "x"; tag "basic"; tag "canonical";', 'id "y"; tag "basic";'),
        ("a.gff3", "ID=x;tag=basic,canonical", "ID=y;tag=basic"),
    ],
)
def test_any_value_of_an_attribute_matches(saved, name, several, one):
    rows = [
        f"chr1\t.\tgene\t{at}\t{at + 9}\t.\t+\t.\t{tags}\n"
        for at, tags in [(1, several), (21, one)]
    ]
    path = saved("".join(rows), name)
    for where, expected in [
        ("tag=canonical", [5]),
        ("tag=basic", [5, 25]),
        ("tag!=canonical", [25]),
    ]:
        assert read(path, where=where)[0].tolist() == expected
    with pytest.raises(ValueError, match="several values of 'tag'"):
        io.read_events(path, genome=GENOME, each="tag")


def test_a_feature_across_the_origin_of_a_circular_sequence_is_wrapped(saved):
    text = (
        "##gff-version 3\n##sequence-region chr1 1 6000\n"
        "chr1\t.\tregion\t1\t6000\t.\t+\t.\tID=chr1;Is_circular=true\n"
        "chr1\t.\tCDS\t5901\t6500\t.\t+\t0\tID=a\nchr1\t.\tCDS\t5001\t6100\t.\t+\t0\tID=b\n"
    )
    options = {"where": "type=CDS", "genome": {"chr1": 6000}}
    assert read(saved(text, "a.gff3"), **options)[0].tolist() == [200, 5550]
    assert read(saved(text, "a.gff3"), position="end", **options)[0].tolist() == [500, 100]
    with pytest.raises(ValueError, match="past the end"):
        read(saved(text.replace("true", "false"), "a.gff3"), **options)


def merged_bedgraph(counts, chunk):
    """Write bins of 100 bases as deepTools does: equal neighbours are joined within a chunk."""
    at = np.arange(len(counts))
    first = np.flatnonzero((np.diff(counts, prepend=-1) != 0) | (at % chunk == 0))
    ends = np.append(first[1:], len(counts))
    return "".join(
        f"chr1\t{100 * a}\t{100 * b}\t{counts[a]}\n" for a, b in zip(first, ends, strict=True)
    )


def test_a_bedgraph_that_was_merged_in_chunks_keeps_its_total(saved):
    counts = np.random.default_rng(0).poisson(2, 2000)
    counts[[499, 500, 1499, 1500]] = 3
    found, _ = read(saved(merged_bedgraph(counts, 500), "a.bedGraph"), counts=4)
    assert found.counts.sum() == counts.sum()


def test_a_bedgraph_of_uneven_bins_is_not_split_and_says_so(saved):
    rng = np.random.default_rng(0)
    edges, counts = 100 * np.cumsum(rng.integers(1, 4, 201)), rng.poisson(2, 200)
    text = "".join(
        f"chr1\t{a}\t{b}\t{n}\n" for a, b, n in zip(edges, edges[1:], counts, strict=False)
    )
    found, notes = read(saved(text, "a.bedGraph"), counts=4)
    assert found.counts.sum() == counts.sum()
    assert "for the total of its line" in notes.warnings[0]


def test_chromosome_23_may_be_x(saved):
    path = saved("Chromosome\tStart_Position\n1\t10\n23\t20\n", "a.maf")
    with pytest.raises(ValueError, match=r"23 may be X.*rename 'chrX' to '23'") as refusal:
        read(path)
    assert "crop" not in str(refusal.value)
    assert io.read_events(path, genome={"chr1": 99, "23": 99})["23"].tolist() == [19.5]
    assert read(path, crop=True)[1].failed_checks == ["features that may be on X or Y were dropped"]


def test_the_stretches_between_peaks_are_counted_once_for_all_samples(tmp_path):
    peaks = pd.DataFrame({"chr": "chr1", "start": PLACES, "end": PLACES + 400, "a": 5, "b": 7})
    peaks.to_csv(tmp_path / "peaks.csv", index=False)
    with pytest.warns(ContestWarning, match="as peaks do. The 59 stretches between them"):
        io.read_conditions(tmp_path / "peaks.csv", counts=["a", "b"], genome={"chr1": 10**6})


def test_positions_whose_points_may_group_thousands_fail_a_check(saved):
    path = saved("chrom\tposition\nchr1\t203.795\nchr1\t415.726\n")
    assert read(path)[1].failed_checks == ["the positions may not be in bases"]
    assert read(path, decimal=",")[0].tolist() == [203795, 415726]
