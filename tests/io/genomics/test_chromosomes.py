"""Positions on chromosomes in other formats than BED: tables, VCF, MAF and bedGraph."""

import gzip

import pandas as pd
import pytest

from contest_lib import ContestWarning
from contest_lib.analysis.load import load, load_each
from contest_lib.arguments.windows import dyadic_widths
from contest_lib.io import read_events, write_bed

pytestmark = pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")

VCF = """##fileformat=VCFv4.2
##contig=<ID=chr2,assembly="b,length=1",length=500>
##contig=<ID=chr1,length=900>
#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO
chr1\t1\t.\tA\tC,G\t50\tPASS\tNOTE="a b"
chr1\t40\t.\tA\t<NON_REF>\t.\t.\tEND=90
chr1\t900\t.\tA\tT\t9\tq10\t.
chr2\t7\t.\tAT\tA\t50\tPASS\t.
"""
MAF = """#version 2.4
Hugo_Symbol\tNCBI_Build\tChromosome\tStart_Position\tEnd_Position\tTumor_Sample_Barcode
TP53\tGRCh37\t1\t10\t10\tT1
KRAS\t37\t2\t20\t23\tT2
"""


@pytest.fixture
def sizes(saved):
    return saved("chr2\t500\nchr1\t900\n", "sizes")


def points(inputs):
    (sample,) = inputs.samples.values()
    return {name: one.tolist() for name, one in sample.items()}


@pytest.mark.parametrize(
    "content",
    [
        "chrom,pos\nchr1,5\nchr2,7\n",
        "id;Chromosome;Position;QUAL\na;1;5;30\nb;2;7;41\n",
        "gene\tseqnames\tstart\tend\na\tchr1\t4\t6\nb\tchr2\t7\t7\n",
    ],
)
def test_a_column_of_chromosomes_gives_pieces(saved, analysis, sizes, content):
    assert points(load(analysis(saved(content), genome=sizes))) == {"chr1": [5], "chr2": [7]}
    with pytest.raises(ValueError, match=r"cannot share one axis.*`genome`"):
        load(analysis(saved(content), domain=(0, 900)))


def test_one_chromosome_of_a_table(saved):
    assert read_events(saved("chrom,pos\n1,5\n2,7\n"), where={"chrom": 2}).tolist() == [7]


@pytest.mark.parametrize("name", ["a.vcf", "a.vcf.gz"])
def test_a_vcf_is_its_own_genome(saved, analysis, name):
    # bgzip writes a file as several gzip members.
    blocks = b"".join(gzip.compress(part.encode()) for part in (VCF[:150], VCF[150:], ""))
    path = saved(blocks if name.endswith("gz") else VCF, name)
    with pytest.warns(ContestWarning, match="kept 1 record that failed a filter"):
        inputs = load(analysis(path))
    assert inputs.domain == {"chr1": (0, 900), "chr2": (0, 500)}
    assert points(inputs) == {"chr1": [0.5, 899.5], "chr2": [6.5]}
    for where in ("FILTER=PASS", "QUAL>=30"):
        assert points(load(analysis(path, where=where))) == {"chr1": [0.5], "chr2": [6.5]}


def test_a_vcf_with_no_sizes_or_with_other_ones(saved, analysis):
    with pytest.raises(ValueError, match=r"does not give its chromosomes' sizes.*`genome`"):
        load(analysis(saved(VCF.replace(",length=900", ""), "a.vcf")))
    files = saved(VCF, "a.vcf"), saved(VCF.replace("length=900", "length=950"), "b.vcf")
    with pytest.raises(ValueError, match="different assemblies"):
        load(analysis(*files, test="compare"))


def test_maf(saved, analysis, sizes):
    path = saved(MAF, "a.maf")
    assert points(load(analysis(path, genome=sizes))) == {"chr1": [9.5], "chr2": [21]}
    tumours = load_each(analysis(path, genome=sizes, each="Tumor_Sample_Barcode"))
    assert points(tumours["T2"]) == {"chr2": [21]}
    with pytest.raises(ValueError, match="mixes the assemblies"):
        load(analysis(saved(MAF.replace("\t37", "\tGRCh38"), "a.maf"), genome=sizes))


def test_each_chromosome_is_its_own_domain(saved, analysis):
    assert load_each(analysis(saved(VCF, "a.vcf"), each="chrom"))["chr2"].domain == {
        "chr2": (0, 500)
    }


def test_a_position_past_the_end_suggests_another_assembly(saved, analysis, sizes):
    with pytest.raises(ValueError, match=r"1 position past the end of 'chr2'.*another assembly"):
        load(analysis(saved("chr1\t600\t601\nchr2\t600\t601\n", "a.bed"), genome=sizes))


def cells(inputs):
    (sample,) = inputs.samples.values()
    return {name: (list(one.edges), one.counts.tolist()) for name, one in sample.items()}


@pytest.mark.parametrize(
    ("name", "header", "counts"),
    [("a.bedGraph", "", 4), ("a.bed", "", 4), ("a.tsv", "chrom\tstart\tend\treads\n", "reads")],
)
def test_bins_on_a_genome(saved, analysis, sizes, name, header, counts):
    path = saved(header + "1\t100\t200\t3\n1\t800\t1000\t5\n", name)
    assert cells(load(analysis(path, genome=sizes, counts=counts))) == {
        "chr1": ([0, 100, 200, 800, 900], [0, 3, 0, 5]),
        "chr2": ([0, 500], [0]),
    }


@pytest.mark.parametrize(
    ("name", "header"),
    [
        ("a.bedGraph", ""),
        ("a.txt", "track type=bedGraph\n"),
        ("a.tsv", "chrom\tstart\tend\tcount\n"),
    ],
)
def test_bins_are_never_events(saved, analysis, sizes, name, header):
    with pytest.raises(ValueError, match="`counts"):
        load(analysis(saved(header + "1\t0\t100\t3\n1\t100\t200\t5\n", name), genome=sizes))


def test_bins_that_a_bedgraph_joined_each_have_its_count(saved, analysis, sizes):
    lines = [f"chr2\t{10 * at}\t{10 * at + 10}\t{at % 2}\n" for at in range(47)]
    path = saved("".join(lines) + "chr2\t470\t500\t7\n", "a.bedGraph")
    with pytest.warns(ContestWarning, match="several bins"):
        edges, counts = cells(load(analysis(path, genome=sizes, counts=4)))["chr2"]
    assert (edges, counts[-4:]) == (list(range(0, 501, 10)), [0, 7, 7, 7])


def test_tracks_follow_the_genomes_file(saved, analysis, sizes, tmp_path):
    order = load(analysis(saved("", "a.bed"), genome=sizes)).genome_order
    regions = pd.DataFrame({"piece": ["chr1", "chr2", "chr2"], "start": [0, 9, 1], "end": 20})
    regions = regions.assign(procedure="wbh", direction="excess", adjusted_pvalue=0.01)
    write_bed(regions, tmp_path / "out.bed", order)
    lines = (tmp_path / "out.bed").read_text().splitlines()
    assert [line[:6] for line in lines] == ["chr2\t1", "chr2\t9", "chr1\t0"]


def test_the_automatic_windows_on_a_genome_reach_down_to_a_few_events():
    n_events, length = 70_000, 3.1e9
    widths = dyadic_widths(n_events, length, longest_piece=2.5e8)
    assert 3 <= n_events * widths[0] / length < 6
    assert widths[-1] == 1.25e8
