"""The fast parser of long text, against the csv module."""

import warnings

import numpy as np
import pytest

from contest_lib.io import read_bed, read_conditions, read_events, source
from contest_lib.io.formats import read_recording
from contest_lib.io.options import ReadOptions
from contest_lib.io.tables import fast

TIMES = np.random.default_rng(0).lognormal(0, 9, 1500).tolist()
ROWS = [f"{['01', '1', 'NA'][at % 3]},{time!r},x" for at, time in enumerate(TIMES)]


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(source, "CHUNK_BYTES", 4096)
    monkeypatch.setattr(fast, "MIN_CHARACTERS", 0)


def by_unit(path):
    return read_conditions(path, "unit", column="time")


def assert_alike(monkeypatch, path, read=by_unit):
    quickly = outcome(path, read)
    monkeypatch.setattr(fast, "MIN_CHARACTERS", np.inf)
    assert quickly == outcome(path, read)


def outcome(path, read=by_unit):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            units = read(path)
        except ValueError as error:
            return str(error)
    return {unit: one.tolist() for unit, one in units.items()}, [str(one.message) for one in caught]


def test_labels_stay_text_and_numbers_keep_their_last_bit(saved):
    units = {"01": TIMES[::3], "1": TIMES[1::3], "NA": TIMES[2::3]}
    assert outcome(saved("\n".join(["unit,time,note", *ROWS]))) == (units, [])


@pytest.mark.parametrize("separator", ",\t")
@pytest.mark.parametrize(
    "row",
    [
        *("", ",,", "# a note", "1,,x", "1,5x,x", "1,nan,x", "1,True,x", "1,2,x,y", "1,2", "1"),
        *(" 1 , 2 ,x", '"1","2","a\nb"', "1,2,x,,", "1,−2,x", "1 2,x", '1,2,5" disk', ",2,x"),
    ],
)
def test_an_odd_row_far_down_is_read_alike(saved, monkeypatch, row, separator):
    lines = ["unit,time,note", *ROWS[:1400], row, *ROWS[1400:]]
    path = saved("\n".join(lines).replace(",", separator))
    assert_alike(monkeypatch, path)


@pytest.mark.parametrize("row", ["1;2,5;x", "1;1.234,5;x", "1;2.5;x", "1;;x", "a long name;2;x"])
def test_decimal_commas_far_down(saved, monkeypatch, row):
    rows = [one.replace(",", ";").replace(".", ",") for one in ROWS]
    assert_alike(monkeypatch, saved("\n".join(["unit;time;note", *rows[:1400], row, *rows[1400:]])))


@pytest.mark.parametrize("step", ["D", "ms"])
@pytest.mark.parametrize(
    "cell",
    [
        *("2020-01-01 10:00", "1500-01-01", "", "today", "2020-02-30", "2020-01-01T10:00Z"),
        *("2020-01-01T00:00:00.123456789", "14 March 2020", "2020-W07", "NaT", "2020-01-01 "),
    ],
)
def test_an_odd_date_far_down(saved, monkeypatch, cell, step):
    rows = [f"1,{time}" for time in np.datetime64("2020", step) + np.arange(1500)]
    text = "\n".join(["unit,time", *rows[:1400], f"1,{cell}", *rows[1400:]])
    assert_alike(monkeypatch, saved(text))


@pytest.mark.parametrize(
    ("labels", "separator"),
    [(("0.25", "1"), ","), (("0,25", "1"), ";"), (("2020-01-01 10:00", "2020-01-02 00:00"), ",")],
)
@pytest.mark.parametrize("odd_row", ["# a note", "{label};;1"])
def test_a_label_is_one_label_in_parsed_blocks_and_in_text(saved, labels, separator, odd_row):
    rows = [f"{labels[at // 750]};{at % 7};{at}" for at in range(1500)]
    lines = ["contrast;rt;time", *rows[:1400], odd_row.format(label=labels[1]), *rows[1400:]]
    path = saved("\n".join(lines).replace(";", separator))
    table = read_recording(source.Source(path), ReadOptions(column="time")).events
    assert table.cells["contrast"].nunique() == 2


@pytest.mark.parametrize("position", ["midpoint", "five-prime", "summit"])
@pytest.mark.parametrize(
    "line",
    [
        *("", "track", "#1\t2\t3", "chr1 5 9", "chr1\t5", "chr1\t5\t9", "total\t5\t9"),
        *(f"{start}\tx\t0\t+\t1\t1\t1\t2" for start in ("chrUn_long\t5\t9", "1\t-5\t9", "\t5\t9")),
        *(f"01\t{ends}\tx\t0\t-\t1\t1\t1\t2\tmore" for ends in ("1e1\t20", "5.5\t9", "nan\t9")),
    ],
)
def test_an_odd_line_of_bed_far_down(saved, monkeypatch, line, position):
    rows = [f"{at % 3}\t{at}\t{at + 9}\tx\t0\t{'+-'[at % 2]}\t1\t1\t1\t4" for at in range(400)]
    path = saved("\n".join(["track name=a", *rows[:350], line, *rows[350:]]), "a.bed")
    assert_alike(monkeypatch, path, lambda path: read_bed(path, position))


@pytest.mark.parametrize(
    "line", ["", "#1\t5", "1\t5", "1\tx\t.\tA\tT", "01\t5\t.\tA\t.\tmore", '"1"\t5\t.\tA\tT']
)
def test_an_odd_line_of_vcf_far_down(saved, monkeypatch, line):
    rows = [f"{at % 3}\t{at}\t.\tA\tT" for at in range(900)]
    text = "\n".join(["##a", "#CHROM\tPOS\tID\tREF\tALT", *rows[:800], line, *rows[800:]])
    assert_alike(monkeypatch, saved(text, "a.vcf"), lambda path: read_conditions(path, "CHROM"))


def test_the_limit_is_on_the_rows_that_are_kept(saved, monkeypatch):
    monkeypatch.setattr(source, "MAX_ROWS", 600)
    path = saved("\n".join(["unit,time,note", *ROWS]))
    assert read_events(path, where={"unit": "01"}).tolist() == TIMES[::3]
    with pytest.raises(ValueError, match=r"limit of 600 rows.*`where`"):
        read_events(path, column="time")
