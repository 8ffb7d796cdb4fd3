"""The newer readers, on files as spreadsheets and people save them."""

import pytest

from contest_lib import ContestWarning
from contest_lib.analysis.load import load
from contest_lib.io import read_bed, read_events, read_genome


def positions(inputs):
    (sample,) = inputs.samples.values()
    return {name: points.tolist() for name, points in sample.items()}


@pytest.mark.parametrize("text", ["time\n~0.5\n1\n2\n", "time,note\nabout 0.5,a\n1,b\n2,c\n"])
def test_a_rough_first_value_is_not_the_header(saved, text):
    with pytest.raises(ValueError, match=r"line 2: .*0\.5' is not a finite number"):
        read_events(saved(text))


def test_points_that_may_group_thousands(saved):
    path = saved("time;note\n950;a\n12.209;b\n")
    with pytest.warns(ContestWarning, match="'12.209' for a decimal mark"):
        assert read_events(path).tolist() == [950, 12.209]
    assert read_events(path, decimal=",").tolist() == [950, 12209]
    with pytest.raises(ValueError, match=r"'1\.000' may have grouped thousands"):
        read_bed(saved("chr1\t0\t1.000\n", "a.bed"))


def test_a_label_in_another_case_is_not_left_out_in_silence(saved):
    path = saved("group,time\ngood,1\nGood,2\ngood.,3\nmua,4\n")
    with pytest.warns(ContestWarning, match=r"'Good' and 'good\.'|'Good', 'good\.'"):
        assert read_events(path, where="group=good").tolist() == [1]


def test_an_empty_file_is_called_empty(saved):
    with pytest.raises(ValueError, match="is empty"):
        read_events(saved(""), where="unit=1")


def test_a_chromosome_may_have_words_in_its_name(saved):
    assert read_bed(saved("linkage group A\t10\t20\n", "a.bed")) == {"linkage group A": [15]}
    assert read_genome(saved("linkage group A\t90\n")) == {"linkage group A": (0, 90)}


@pytest.mark.parametrize("separator", "\t,;")
def test_a_maf_from_a_spreadsheet(saved, analysis, separator):
    text = 'Hugo_Symbol|Chromosome|Start_Position|End_Position\n"A,B;C"|1|11|12\n|||\n'
    path = saved(text.replace("|", separator), "a.maf")
    assert positions(load(analysis(path, genome=saved("1\t99\n")))) == {"1": [11]}


def test_a_vcfs_telomeres_are_the_chromosomes_ends(saved, analysis):
    text = "##contig=<ID=1,length=99>\n#CHROM\tPOS\n1\t0\n1\t99\n1\t100\n"
    assert positions(load(analysis(saved(text, "a.vcf")))) == {"1": [0, 98.5, 99]}


def test_a_backgrounds_period_may_come_last(saved, analysis):
    background = saved("population,year\n70,2000\n95,2001\n", "background.csv")
    inputs = load(analysis(saved("2000.5\n"), background=background, domain=(2000, 2002)))
    steps = inputs.background[["start", "end", "value"]]
    assert steps.to_numpy().tolist() == [[2000, 2001, 70], [2001, 2002, 95]]
