"""Dates that could pass for numbers, old dates, comparisons and other code pages."""

from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook

import contest_lib as ct
from contest_lib.analysis.load import load
from contest_lib.io import read_events
from contest_lib.messages import collect

pytestmark = pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")

MONDAYS = ["2020-12-28", "2021-01-04", "2021-02-15"]


def days(times):
    return times.astype("datetime64[D]").astype(str).tolist()


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        ("20201228\n20210104\n20210215\n", {}),
        ("2020-W53\n2021-W01\n2021W07\n", {}),
        ("year,month,day\n2020,12,28\n2021,1,4\n2021,2,15\n", {}),
        ("d,m,y\n28,12,2020\n4,1,2021\n15,2,2021\n", {"column": "y,m,d"}),
        ("Year,Week\n2020,53\n2021,1\n2021,7\n", {}),
        ("202053\n202101\n202107\n", {"date_format": "%G%V"}),
        ("44193\n44200\n44242\n", {"date_format": "excel"}),
        ("1609113600\n1609718400\n1613347200\n", {"date_format": "unix"}),
    ],
)
def test_every_form_gives_the_same_days(saved, content, keys):
    assert days(read_events(saved(content), **keys)) == MONDAYS


def test_numbers_and_dates_are_never_confused(saved, analysis):
    compact = saved("20201228\n20210104\n20210215\n")
    with pytest.raises(ValueError, match=r"holds dates.*`date_format='none'`"):
        load(analysis(compact, domain=(20200101, 20220101)))
    assert read_events(compact, date_format="none")[0] == 20201228
    with pytest.raises(ValueError, match="`date_format`: excel"):
        load(analysis(saved("44193\n"), domain=("2020-01-01", "2022-01-01")))
    with pytest.warns(ct.ContestWarning, match="`date_format='excel'`"):
        read_events(saved("date\n44193\n"))
    with pytest.raises(ValueError, match="line 3: '2021-02-30'"):
        read_events(saved("year,month,day\n2021,2,28\n2021,2,30\n"))


def test_times_of_day_are_hours(saved, analysis):
    with pytest.warns(ct.ContestWarning, match="in hours"):
        inputs = load(analysis(saved("13:45\n0:00:36\n1:30 PM\n"), domain=("0:00", "24:00")))
    assert (inputs.samples["events"].tolist(), inputs.domain) == ([13.75, 0.01, 13.5], (0, 24))


@pytest.mark.parametrize(("window", "length"), [("50y", 18262.5), ("3mo", 91.3125)])
def test_a_span_of_a_thousand_years(saved, analysis, window, length):
    written = ["0869-07-13", *(f"1498-09-{day}" for day in range(10, 30)), "2011-03-11"]
    inputs = load(analysis(saved("\n".join(written)), domain=("0800-01-01", "2020-01-01")))
    times = inputs.samples["events"]
    assert days(times) == written
    result = ct.homogeneity_test(times, window=window, domain=inputs.domain, procedures="wbh")
    assert result.windows[0].to_numpy() / np.timedelta64(1, "D") == length
    (region,) = result.regions().itertuples()
    assert 1440 < region.start.year <= 1498 <= region.end.year < 1550


QUAKES = "time,M,day\n1,2.5,2020-01-01\n2,3,2020-02-01\n3,10,2020-03-01\n4,,2020-04-01\n"


@pytest.mark.parametrize(
    ("where", "times"),
    [
        ("M>=3", [2, 3]),
        ("M > 3", [3]),
        (["M>2.5", "M<10"], [2]),
        ("M!=3", [1, 3]),
        ("day<2020-02-15", [1, 2]),
        ({"M": "<=3"}, [1, 2]),
    ],
)
def test_comparisons(saved, where, times):
    assert read_events(saved(QUAKES), column="time", where=where).tolist() == times


def test_a_comparison_of_the_times_themselves_or_with_no_match(saved):
    assert read_events(saved("time\n1\n2\n"), where="time>1").tolist() == [2]
    with pytest.raises(ValueError, match="no row where 'M' is >11"):
        read_events(saved(QUAKES), column="time", where="M>11")


@pytest.mark.parametrize(
    ("encoding", "label"), [("shift_jis", "東京"), ("gbk", "北京"), ("cp1251", "Москва")]
)
def test_other_code_pages_are_never_garbled_in_silence(saved, encoding, label):
    path = saved(f"town,time\n{label},1\nRome,2\n".encode(encoding))
    assert read_events(path, where={"town": label}, encoding=encoding).tolist() == [1]
    with pytest.warns(ct.ContestWarning, match="`encoding`"):
        read_events(path)
    with pytest.raises(ValueError, match="`encoding`"):
        read_events(path, where={"town": label})


@pytest.mark.parametrize("word", ["now", "today"])
def test_a_word_is_never_the_present_moment(saved, word):
    with pytest.raises(ValueError, match=f"line 4: '{word}' is not a date"):
        read_events(saved(f"date\n2020-01-01\n2020-01-02\n{word}\n"))


@pytest.mark.parametrize(
    ("content", "first"),
    [
        ("rownames,date\n1,1851.25\n2,1851.5\n3,1852.75\n", 1851.25),
        ("mag,time,stations\n4.5,0.5,12\n4.0,1.737,9\n5.5,2.9,30\n", 0.5),
        ("#ID|Origin|Mag\ne0|2020-01-02T11:08:21|1.4\ne1|2020-01-03T20:37:07|1.0\n", "2020-01-02"),
    ],
)
def test_the_evident_column_of_times_is_taken_and_named(saved, content, first):
    with pytest.warns(ct.ContestWarning, match="took the column '(date|time|Origin)'"):
        times = read_events(saved(content))
    assert (days(times) if times.dtype.kind == "M" else times)[0] == first


@pytest.mark.parametrize(
    "content",
    [
        "date,deaths\n2020-01-01,2\n2020-01-09,1\n2020-02-20,4\n",
        'date,deaths\n2020-01-01,"2,100"\n2020-01-09,"1,250"\n2020-02-20,"4,007"\n',
        "time,n\n0.5,2\n1.737,1\n2.9,4\n",
        "date,spike_time\n2020-01-01,0.5\n2020-01-02,1.7\n",
        "date,s\n" + "2020-01-01,0.5\n2020-01-02,1.7\n" * 5,
        "time,unit\n0.5,1\n1.737,2\n2.9,1\n",
    ],
)
def test_a_table_that_may_hold_counts_or_other_times_still_asks(saved, content):
    with pytest.raises(ValueError, match="several columns"):
        read_events(saved(content))


def test_na_among_dates_is_left_out_and_counted(saved):
    with pytest.warns(ct.ContestWarning, match="left out 1 row .* line 3"):
        assert days(read_events(saved("case,onset\na,2022-05-10\nb,NA\n"))) == ["2022-05-10"]


def test_second_60_is_the_next_minute(saved):
    path = saved("year,month,day,hour,minute,second\n2020,3,28,23,59,60.0\n2020,1,2,1,8,7.25\n")
    expected = np.array(["2020-03-29", "2020-01-02T01:08:07.25"], "datetime64[us]")
    assert (read_events(path) == expected).all()


def test_elapsed_times_beyond_a_day_are_hours(tmp_path):
    book = Workbook()
    for cell in ("time", timedelta(minutes=30), timedelta(days=2, minutes=15, seconds=4.5)):
        book.active.append([cell])
    book.save(tmp_path / "a.xlsx")
    with pytest.warns(ct.ContestWarning, match="in hours"):
        assert read_events(tmp_path / "a.xlsx").tolist() == pytest.approx([0.5, 48.25125])


@pytest.mark.parametrize("container", ["csv", "parquet"])
@pytest.mark.parametrize("zone", [None, "Asia/Tokyo"])
def test_on_a_circle_of_24_hours_a_date_is_its_local_hour(tmp_path, analysis, container, zone):
    path = tmp_path / f"a.{container}"
    times = pd.DatetimeIndex(["2020-01-02 11:30", "2020-07-09 00:15"], tz=zone)
    getattr(pd.DataFrame({"time": times}), f"to_{container}")(path, index=False)
    assert load(analysis(path, circular=True, domain=(0, 24))).samples["a"].tolist() == [11.5, 0.25]
    with pytest.raises(ValueError, match=r"hour of the day, give `circular=True, domain=\(0, 24"):
        load(analysis(path, domain=(0, 24)))


def test_dates_alone_have_no_hour_of_the_day(saved, analysis):
    with pytest.raises(ValueError, match="no time of day"):
        load(analysis(saved("2020-01-02\n2020-01-05\n"), circular=True, domain=(0, 24)))


def test_local_days_take_the_domain_exclusions_and_background_with_them(saved, analysis):
    midnights = pd.date_range("2021-03-26", periods=6, tz="Europe/Berlin")
    path = saved("date,cases,value\n" + "".join(f"{day},4,1\n" for day in midnights[:5]))
    closed = saved(f"start,end\n{midnights[2]},{midnights[3]}\n", "closed.csv")
    domain = midnights[0].isoformat(), midnights[5].isoformat()
    inputs = load(analysis(path, counts="cases", domain=domain, exclude=closed, background=path))
    local = midnights.tz_localize(None)
    assert (inputs.domain, inputs.exclude) == ((local[0], local[5]), [(local[2], local[3])])
    assert inputs.background["start"].tolist() == local[:5].tolist()


@pytest.mark.parametrize(
    ("content", "keys", "edges"),
    [
        ("Current MMWR Year,MMWR WEEK,n\n2021,52,4\n2022,1,5\n", {}, ["2021-12-26", "2022-01-09"]),
        ("mmwr_week,n\n2021W52,4\n2022W01,5\n", {}, ["2021-12-26", "2022-01-09"]),
        ("year,quarter,n\n2019,4,4\n2020,1,5\n", {}, ["2019-10-01", "2020-04-01"]),
        ("year,quarter,n\n2019,Q4,4\n2020,Q1,5\n", {}, ["2019-10-01", "2020-04-01"]),
        ("y,q,n\n2019,4,4\n2020,1,5\n", {"column": "y,q"}, ["2019-10-01", "2020-04-01"]),
    ],
)
def test_mmwr_weeks_and_quarters(saved, content, keys, edges):
    found = read_events(saved(content), counts="n", **keys)
    assert (days(found.edges[[0, -1]]), found.counts.tolist()) == (edges, [4, 5])


def test_an_unused_column_that_parts_the_rows_of_a_period_fails_a_check(saved):
    with collect() as notes:
        read_events(saved("season,week,n\n2021,1,4\n2021,2,5\n2022,1,6\n2022,2,7\n"), counts="n")
    assert notes.failed_checks == ["rows that differ in 'season' were added up"]


@pytest.mark.parametrize(
    ("content", "refusal"),
    [
        ("a,b\n0.42,0.37\n0.93,0.5\n", "maps are not supported"),
        ("a,b\n2019,4\n2020,1\n", "could be a month or a quarter"),
    ],
)
def test_two_columns_that_make_no_date(saved, content, refusal):
    with pytest.raises(ValueError, match=refusal):
        read_events(saved(content), column="a,b")


def test_single_precision_is_compared_and_labelled_as_it_was_typed(tmp_path):
    table = np.array([(1, 0.1), (2, 0.3), (3, 3.1)], [("time", "f8"), ("size", "f4")])
    np.save(path := tmp_path / "a.npy", table)
    assert read_events(path, where="size>0.3").tolist() == [3]
    assert read_events(path, where="size>=3.1").tolist() == [3]
    assert list(read_events(path, each="size")) == ["0.1", "0.3", "3.1"]


@pytest.mark.slow
def test_single_precision_in_the_trials_of_an_nwb_file(tmp_path):
    pynwb = pytest.importorskip("pynwb")
    session = pynwb.NWBFile("a", "a", pd.Timestamp("2020-01-01", tz="UTC").to_pydatetime())
    session.add_unit(spike_times=[0.5, 2.5, 4.25])
    for start in (0.0, 2.0, 4.0):
        session.add_trial(start_time=start, stop_time=start + 1)
    session.add_trial_column("contrast", "a", data=np.array([0.1, 0.3, 0.5], np.float32))
    with pynwb.NWBHDF5IO(tmp_path / "a.nwb", "w") as file:
        file.write(session)
    (trial,) = read_events(tmp_path / "a.nwb", where="contrast>0.3", around=(0, 1))
    assert trial.tolist() == [0.25]
