"""Count matrices, annotations and genotypes, and the genome in Python."""

import numpy as np
import pandas as pd
import pytest

import contest_lib as ct
from contest_lib import io

pytestmark = pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")

GENOME = {"chr1": (0, 1000), "chr2": (0, 500)}
BINS = [("1", at) for at in range(0, 1000, 100)] + [("2", at) for at in range(0, 500, 100)]
MATRICES = {
    "plain": ("chr\tstart\tend\ta\tb\n", "{0}\t{1}\t{2}\t{4}\n"),
    "deepTools": ("#'chr'\t'start'\t'end'\t'a'\t'b'\n", "{0}\t{1}\t{2}\t{4}\n"),
    "featureCounts": (
        "# Program:featureCounts\nGeneid\tChr\tStart\tEnd\tStrand\tLength\ta\tb\n",
        "g\t{0}\t{3}\t{2}\t+\t100\t{4}\n",
    ),
    "multicov": ("", "{0}\t{1}\t{2}\t{4}\n"),
}
VCF = "##fileformat=VCFv4.3\n##contig=<ID=1,length=900>\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\t"


@pytest.mark.parametrize(("header", "line"), MATRICES.values(), ids=MATRICES)
def test_a_column_of_counts_for_each_sample(saved, header, line):
    rows = (line.format(c, at, at + 100, at + 1, f"{at // 100}\t7") for c, at in BINS)
    path, names = saved(header + "".join(rows), "a.tab"), ["a", "b"] if header else ["4", "5"]
    with pytest.raises(ValueError, match=rf"`counts=\[{names[0]!r}, {names[1]!r}\]`"):
        io.read_events(path, genome=GENOME)
    first, second = io.read_conditions(path, counts=names, genome=GENOME).values()
    assert first["chr1"].counts.tolist() == list(range(10))
    assert second["chr2"].edges.tolist() == list(range(0, 501, 100))
    sheet = saved(f"column,group\n{names[1]},A\n{names[0]},B\n", "sheet.csv")
    groups = io.read_conditions(path, samples=sheet, genome=GENOME)
    assert groups["A"][0]["chr2"].counts.tolist() == [7] * 5


def test_a_tiled_bed_is_features_only_if_asked(saved):
    path = saved("".join(f"{c}\t{at}\t{at + 100}\t3\n" for c, at in BINS), "a.bed")
    with pytest.raises(ValueError, match="`counts='4'`"):
        io.read_bed(path)
    assert io.read_bed(path, counts=4)["2"].counts.tolist() == [3] * 5
    assert len(io.read_bed(path, counts="none")["1"]) == 10


@pytest.mark.parametrize("repeats", [1, 300])
def test_a_variant_that_no_sample_carries_is_no_event(saved, repeats):
    calls = ["0/1:10\t0/0:9", "0/0:11\t0|0:12", "./.\t0/0", "0/0\t0/10", "./.\t./.", "./1\t."]
    rows = "".join(
        f"1\t{at + 1}\t.\tA\tC\t.\tPASS\t.\tGT:DP\t{one}\n" for at, one in enumerate(calls)
    )
    path = saved(VCF + "INFO\tFORMAT\tS\tT\n" + rows * repeats, "a.vcf")
    with pytest.warns(ct.ContestWarning, match=f"left out {3 * repeats} records"):
        assert io.read_events(path).tolist() == [0.5, 3.5, 5.5] * repeats
    assert io.read_genome(path) == {"1": (0, 900)}
    assert list(io.read_events(path, genome=path)) == ["1"]


GFF3 = """##gff-version 3
##sequence-region chr1 1 900
chr1\tx\tgene\t11\t20\t.\t-\t.\tID=g1;biotype=a%3Bb
chr1\tx\texon\t11\t14\t.\t-\t.\tParent=g1
chr1\tx\tgene\t101\t101\t.\t+\t.\tID=g2;biotype=c
##FASTA
>chr1
ACGT
"""
GTF = """chr1\tx\tgene\t11\t20\t.\t-\t.\tgene_id "g1"; biotype "a;b";
chr1\tx\texon\t11\t14\t.\t-\t.\tgene_id "g1";
chr1\tx\tgene\t101\t101\t.\t+\t.\tgene_id "g2"; biotype "c";
"""


@pytest.mark.parametrize("content", [GFF3, GTF])
def test_annotations_count_from_one(saved, content):
    path = saved(content, "a.txt")
    with pytest.raises(ValueError, match=r"`where={'type': 'gene'}`"):
        io.read_events(path)
    assert io.read_events(path, where="type=gene").tolist() == [15, 100.5]
    assert io.read_events(path, where="type=gene", position="five-prime").tolist() == [20, 100]
    assert io.read_events(path, where="biotype=a;b").tolist() == [15]


def test_a_maf_needs_positions_and_one_assembly_only_in_the_chosen_rows(saved):
    rows = [f"G\t{build}\t1\t5\t5\tSNP\n" for build in ("GRCh37", "b37", "hg19", "37")]
    header = "Hugo_Symbol\tNCBI_Build\tChromosome\tStart_Position\tEnd_Position\tType\n"
    path = saved(header + "".join(rows) + "G\thg38\t1\tNA\tNA\tITD\n", "a.maf")
    for where in ("Type=SNP", "Start_Position!="):
        assert io.read_events(path, where=where).tolist() == [4.5] * 4


def test_names_are_matched_in_mappings_and_tables():
    assert io.match_chromosomes({1: "a", "Y": "b"}, GENOME) == {"chr1": "a", "Y": "b"}
    table = io.match_chromosomes(pd.DataFrame({"piece": ["2", "1"]}), GENOME)
    assert table["piece"].tolist() == ["chr2", "chr1"]


def test_counts_at_scattered_bases_need_no_cell_for_the_others(saved):
    rng, genome = np.random.default_rng(0), {"chr1": (0, 2e7)}
    sites = np.sort(rng.choice(20_000_000, 2000, replace=False))
    groups = {}
    for group, gain in (("A", 3), ("B", 1)):
        counts = rng.poisson(np.where(abs(sites - 5e6) < 2e5, 10 * gain, 10), (2, 2000))
        lines = (zip(sites, own, strict=True) for own in counts)
        texts = ("".join(f"chr1\t{at}\t{at + 1}\t{n}\n" for at, n in own) for own in lines)
        groups[group] = [
            io.read_bed(saved(text, "a.bed"), counts=4, genome=genome) for text in texts
        ]
    regions = ct.replicate_test(groups, window="200kb", domain=genome).regions()
    (region,) = regions.nsmallest(1, "adjusted_pvalue").itertuples()
    assert 4.5e6 < region.start < 5e6 < region.end < 5.5e6
