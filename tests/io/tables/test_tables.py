import gzip
import io
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from contest_lib import ContestWarning
from contest_lib.io import read_events, source

TIMES = [12.5, -0.25, 1300.0, 7.125]
CLEAN = "odour,time\npêche,12.5\npêche,-0.25\nlime,1300\nlime,7.125\n"

SAME_AS_CLEAN = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "windows-1252": CLEAN.encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "gzip": gzip.compress(CLEAN.encode()),
    "tabs": CLEAN.replace(",", "\t"),
    "aligned with spaces": CLEAN.replace(",", "   "),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "grouped thousands": CLEAN.replace("1300", '"1,300.0"'),
    "unicode minus": CLEAN.replace("-", "−"),
    "trailing separators": CLEAN.replace("\n", ",,\n") + ",,,\n",
    "quoted line break": CLEAN.replace("lime", '"li\nme"'),
    "bare column": "12.5\n-0.25\n1300\n7.125",
    "comments, blanks and spaces": "# rig 2, 30 kHz\n\n12.5  \n -0.25\n\n# pause\n1.3e3\n7.125\n\n",
    "bare column with a header": "time (s)\n12.5\n-0.25\n1300\n7.125\n",
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("content", SAME_AS_CLEAN.values(), ids=SAME_AS_CLEAN)
def test_every_way_of_saving_gives_the_same_times(saved, content):
    assert read_events(saved(content)).tolist() == TIMES


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("Neuron two\n" + CLEAN, "skipped 'Neuron two'"),
        ("Rate,30000\n" + CLEAN.replace(",", ",x,"), "skipped 'Rate 30000'"),
        (CLEAN.replace("time\n", "time\n-,s\n"), "skipped '- s'"),
        (CLEAN + "#3,0.5\n", "skipped 1 line like '3,0.5' for beginning with #"),
        ("Who,When\n" + CLEAN, "skipped 'Who When'"),
        ("Spikes of neuron 2\n12.5\n-0.25\n1300\n7.125\n", "took 'Spikes of neuron 2'"),
        ("time\n12,5\n-0,25\n1300,0\n7,125\n", "commas for part of the numbers"),
        ("12,5\n-0,25\n1300\n7,125\n", "commas for part of the numbers"),
        (CLEAN + "lime,\nlime, \n", "left out 2 rows with an empty cell in column 'time'.*line 6"),
    ],
)
def test_what_is_skipped_or_assumed_gets_a_warning(saved, content, warning):
    with pytest.warns(ContestWarning, match=warning):
        assert read_events(saved(content)).tolist() == TIMES


def test_labels_survive_a_mix_of_encodings(saved):
    content = CLEAN.encode().replace("ê".encode(), "ê".encode("cp1252"), 1)
    assert read_events(saved(content), where={"odour": "pêche"}).tolist() == TIMES[:2]


@pytest.mark.parametrize(
    "content",
    ["# x time\n1 0.5\n2 1.5\n", '"x" "time"\n"1" 7 0.5\n"2" 8 1.5\n', ",Time\n0,0.5\n1,1.5\n"],
    ids=["numpy", "R", "pandas"],
)
def test_headers_as_other_tools_write_them(saved, content):
    assert read_events(saved(content), column="time").tolist() == [0.5, 1.5]


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), max_size=20))
def test_a_bare_column_is_read_to_the_last_bit(tmp_path_factory, times):
    path = tmp_path_factory.getbasetemp() / "bare.txt"
    path.write_text("".join(f"{time!r}\n" for time in times))
    assert read_events(path).tolist() == times


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CLEAN.encode("utf-16"))))
    assert read_events("-").tolist() == TIMES


@pytest.mark.parametrize(
    ("content", "refusal"),
    [
        ("a;time\nx;1,5\nx;12,5x\n", r"events.csv, line 3: '12,5x' is not a finite number"),
        ("1.5\n12,5x\n2.5\n", "line 2: '12,5x'"),
        ("12,5x\n1.5\n2.5\n", "line 1: '12,5x'"),
        ("a,time\nx,1.5\nx,12,5x\n", "line 3: 'x,12,5x' has 3 cells"),
        ("# note\n\nNaN\n1\n", "line 3: 'NaN'"),
        ("1\n#N/A\n2\n", "line 2: '#N/A'"),
        ("1\ninf\n", "line 2: 'inf'"),
        ("id,at\n1,0.5\n2,0.7\n", "several columns.*'id', 'at'.*`column`"),
        ("1,5\n2,25\n", "several columns.*`decimal="),
        ("a\ttime\nx\t1,300\nx\t2,125\n", "line 2: '1,300' could have a decimal comma"),
        ("a,b\nx,y\n", "no column of times"),
        ('a,time\n"x,1\ny,2\n', "line 2: a quote is never closed"),
        (CLEAN + "Total,1319.375\n", "line 6: 'Total' is no event"),
        (b"\x89HDF\r\n\x1a\n\0\0\0\x01\x02\x03\x04\x05", "not text"),
        (gzip.compress(CLEAN.encode())[:-9], "damaged gzip"),
        (b"PK\x03\x04 cut short", "not a readable .xlsx"),
    ],
)
def test_a_refusal_names_the_cause(saved, content, refusal):
    with pytest.raises(ValueError, match=refusal):
        read_events(saved(content))


@pytest.mark.parametrize(("mark", "times"), [(",", [1.3, 2.125]), (".", [1300, 2125])])
def test_the_decimal_mark_settles_a_doubt(saved, mark, times):
    assert read_events(saved("a\ttime\nx\t1,300\nx\t2,125\n"), decimal=mark).tolist() == times


def test_a_missing_file_or_column_is_named(saved, tmp_path):
    with pytest.raises(ValueError, match=r"Cannot read .*absent.csv: No such file"):
        read_events(tmp_path / "absent.csv")
    with pytest.raises(ValueError, match=r"no column 'when'. Its columns are 'odour', 'time'"):
        read_events(saved(CLEAN), column="when")


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_file_past_the_limit_is_refused(saved, monkeypatch, pack):
    monkeypatch.setattr(source, "MAX_BYTES", 1000)
    with pytest.raises(ValueError, match="limit of 1,000 bytes"):
        read_events(saved(pack(b"1\n" * 501)))


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path / "book.xlsx")
    return path / "book.xlsx"


def test_a_workbook_with_a_margin_and_a_sheet_of_notes(tmp_path):
    rows = [[], [None, "time"], *([None, time] for time in TIMES)]
    with pytest.warns(ContestWarning, match="read 'spikes'"):
        times = read_events(workbook(tmp_path, notes=[["Read me"]], spikes=rows))
    assert times.tolist() == TIMES


def test_one_of_several_sheets_must_be_chosen(tmp_path):
    path = workbook(tmp_path, first=[[1]], second=[[2]])
    assert read_events(path, sheet="second").tolist() == [2]
    with pytest.raises(ValueError, match="several sheets: 'first', 'second'"):
        read_events(path)


def test_a_formula_with_no_value_is_refused_not_skipped(tmp_path):
    with pytest.raises(ValueError, match=r"line 2: '=A1\+1'"):
        read_events(workbook(tmp_path, spikes=[[1], ["=A1+1"], [3]]))


@pytest.mark.parametrize("shape", [(4,), (4, 1), (1, 4)])
@pytest.mark.parametrize("dtype", ["<f8", ">f8", "<f4"])
def test_npy(tmp_path, shape, dtype):
    np.save(tmp_path / "times.npy", np.array(TIMES, dtype).reshape(shape))
    assert read_events(tmp_path / "times.npy").tolist() == TIMES


def test_npy_with_objects_is_never_unpickled(tmp_path):
    np.save(tmp_path / "times.npy", np.array([[1.0], [2.0, 3.0]], object))
    with pytest.raises(ValueError, match="Python objects"):
        read_events(tmp_path / "times.npy")


MOMENTS = pd.to_datetime(["2020-04-03 14:30:00", "2020-04-25 00:00:00"]).tolist()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "content",
    [
        "2020-04-03T14:30:00.000\n2020-04-25T00:00:00\n",
        "when\n2020-04-03 14:30\n2020-04-25\n",
        "03/04/2020 14:30\n25/04/2020 00:00\n",
        "4/3/2020 2:30 PM\n4/25/2020 12:00 AM\n",
        "3 April 2020 14:30\n25 Apr 2020\n",
    ],
)
def test_dates(saved, content):
    assert pd.to_datetime(read_events(saved(content))).tolist() == MOMENTS


def test_zones_become_utc(saved):
    with pytest.warns(ContestWarning, match="UTC"):
        times = read_events(saved("2020-04-03T16:30:00+02:00\n2020-04-25T00:00:00Z\n"))
    assert pd.to_datetime(times).tolist() == MOMENTS


def test_dates_in_a_workbook(tmp_path):
    path = workbook(tmp_path, quakes=[[moment.to_pydatetime()] for moment in MOMENTS])
    assert pd.to_datetime(read_events(path)).tolist() == MOMENTS


@pytest.mark.parametrize(
    ("content", "refusal"),
    [
        ("03/04/2020\n05/06/2020\n", "line 1: '03/04/2020' could have the day or the month first"),
        ("25/04/2020\n04/25/2020\n", "day or the month first"),
        ("25/04/20\n26/04/20\n", "line 1: '25/04/20' is not a date in a known form"),
        ("2020-04-03\n2020-13-01\n", "line 2: '2020-13-01'"),
        ("2020-04-03T10:00Z\n2020-04-03T11:00\n", "line 2: .* has no time zone"),
    ],
)
def test_doubtful_dates_are_refused(saved, content, refusal):
    with pytest.raises(ValueError, match=refusal):
        read_events(saved(content))


def test_a_date_format_settles_the_doubt(saved):
    assert read_events(saved("03/04/2020\n"), date_format="%d/%m/%Y") == np.datetime64("2020-04-03")
