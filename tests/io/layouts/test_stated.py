"""What a layout must not take for data, and what it refuses."""

import numpy as np
import pandas as pd
import pytest

from contest_lib import ContestWarning
from contest_lib.io import read_conditions, read_events
from contest_lib.io.ledger import Ledger, RowAccount

pytestmark = pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")


def lists(sample):
    if isinstance(sample, dict):
        return {name: lists(one) for name, one in sample.items()}
    return [lists(one) for one in sample] if isinstance(sample, list) else sample.tolist()


def test_a_row_that_is_neither_used_nor_left_out_stops_the_reading():
    account = RowAccount(Ledger("a.csv", held=3), np.ones(3, bool))
    account.use(np.array([0]))
    account.leave_out(np.array([0, 1]), "filtered")
    with pytest.raises(ValueError, match="holds 3 values, but the reader accounts for 2"):
        account.total()
    account.leave_out(np.array([2]), "empty")
    assert account.total().to_dict()["left_out"] == {"filtered": 1, "empty": 1}


ALIGNED = "few    many\n0.5    0.25\n1.5    0.75\n       1.25\n       2.25\n"


@pytest.mark.parametrize("repeats", [1, 3000])
def test_columns_that_spaces_align_are_read_by_position(saved, repeats):
    path = saved(ALIGNED + "       3.25\n" * repeats)
    assert read_events(path, column="few").tolist() == [0.5, 1.5]
    assert len(read_events(path, column="many")) == 4 + repeats


@pytest.mark.parametrize("options", [{"column": "few"}, {"layout": "columns", "each": "unit"}])
def test_a_short_row_that_lines_up_with_no_column_is_refused(saved, options):
    with pytest.raises(ValueError, match=r"line 4.*tabs or commas"):
        read_events(saved("few many\n0.5 0.25\n1.5 0.75\n 1.25\n"), **options)


def test_zeros_that_pad_a_column_are_never_events(saved):
    path = saved("a,b\n0.5,0.1\n0.7,0.2\n0,0.3\n0,0.4\n")
    with pytest.raises(ValueError, match=r"layout='columns', where={'unit': 'a'}"):
        read_events(path, column="a")
    assert read_events(path, layout="columns", where={"unit": "a"}).tolist() == [0.5, 0.7]
    assert read_events(path, column="a", layout="table").tolist() == [0.5, 0.7, 0, 0]


def test_other_padding_must_be_named(saved):
    path = saved("0.1,-1,-1,-1\n0.2,0.3,0.4,0.5\n")
    with pytest.raises(ValueError, match=r"missing=\['-1'\]"):
        read_events(path, layout="rows")
    assert lists(read_events(path, layout="rows", missing=-1)) == [[0.1], [0.2, 0.3, 0.4, 0.5]]


@pytest.mark.parametrize("options", [{"onset_column": "tone"}, {"onset_where": "unit=tone"}])
def test_one_of_the_columns_may_hold_the_onsets(saved, options):
    path = saved("a,tone\n1.25,1\n3.5,3\n3.75,0\n9,0\n")
    found = read_events(path, layout="columns", each="unit", around=(0, 1), **options)
    assert lists(found) == {"a": [[0.25], [0.5, 0.75]]}


def test_rows_keep_their_labels(saved):
    path = saved("unit,side,times\nu,L,0.1,0.2\nu,R\nu,L,0.3\nv,L,0.4\nv,R,0.5\n")
    assert lists(read_conditions(path, "side", layout="rows", each="unit")) == {
        "u": {"L": [[0.1, 0.2], [0.3]], "R": [[]]},
        "v": {"L": [[0.4]], "R": [[0.5]]},
    }


def test_blank_lines_at_the_end_are_trials_only_if_asked(saved):
    path = saved("0.1 0.2\n\n0.3\n\n")
    with pytest.warns(ContestWarning, match="`trials=4`"):
        assert lists(read_events(path, layout="rows")) == [[0.1, 0.2], [], [0.3]]
    assert len(read_events(path, layout="rows", trials=4)) == 4


@pytest.mark.parametrize("separator", [",", " ", "\t", ", "])
def test_all_times_on_one_line(saved, separator):
    times = (np.arange(70_000) / 8).tolist()
    path = saved(separator.join(map(str, times)))
    assert read_events(path).tolist() == times
    with pytest.raises(ValueError, match="70,000 values"):
        read_events(path, column=1)


@pytest.mark.slow
def test_one_long_row_does_not_pad_the_others(saved):
    path = saved(",".join(["0.5"] * 30_000) + "\n" + "0.5,0.7\n" * 30_000)
    with pytest.raises(ValueError, match="layout='rows'"):
        read_events(path, column=1)
    assert len(read_events(path, layout="rows")) == 30_001


def test_a_column_of_totals_is_not_pooled_with_its_parts(saved):
    path = saved("year,a,b,Total\n2001,1,2,3\n2002,5,1,6\n2003,0,2,2\n")
    with pytest.warns(ContestWarning, match="left out 'Total'"):
        assert read_events(path, layout="columns").counts.tolist() == [3, 6, 2]


def test_counts_are_never_times(saved):
    rows = "".join(f"2022-01-{day:02},{day * 7 % 5}\n" for day in range(1, 20))
    with pytest.raises(ValueError, match="`counts='cases'`"):
        read_events(saved("date,cases\n" + rows), column="cases")


def test_a_file_for_each_unit(saved, tmp_path):
    paths = [saved(text, f"u{at}.txt") for at, text in [(2, "0.5\n1.5\n"), (10, "2.5\n"), (3, "")]]
    expected = {"u2": [0.5, 1.5], "u3": [], "u10": [2.5]}
    assert lists(read_events(tmp_path, each="unit")) == expected
    assert lists(read_events(paths, each="unit")) == expected
    with pytest.raises(ValueError, match="3 units"):
        read_events(tmp_path)
    saved("0.5\n1x\n", "u4.txt")
    with pytest.raises(ValueError, match=r"u4.txt, line 2"):
        read_events(tmp_path, each="unit")


def test_an_optional_last_cell_does_not_move_the_first(saved):
    assert read_events(saved("time n\n0.5\n10.25 3\n11.5 4\n"), column="time").tolist() == [
        0.5,
        10.25,
        11.5,
    ]


@pytest.mark.parametrize("end", [",\n", "\n"])
def test_a_spreadsheets_margin_and_row_of_units_are_no_data(saved, end):
    path = saved(end.join(["trial,b1,b2,b3", "-,-,-,-", "1,0,2,1", "2,1,0,0", "3,0,0,4", ""]))
    trials = read_events(path, layout="raster", bin_width=1, first_bin=0)
    assert [one.counts.tolist() for one in trials] == [[0, 2, 1], [1, 0, 0], [0, 0, 4]]


@pytest.mark.parametrize(
    ("content", "refusal"),
    [
        ("b1,b10,b2\n0,1,0\n1,0,0\n", "out of order"),
        ("trial,b1,b2\n1,0,1\n2,1,0\nSource: rig 2\n", "line 4: 'Source: rig 2' is not data"),
        ("0,1,0\n1,0\n", "from 2 to 3 bins"),
    ],
)
def test_a_faulty_raster(saved, content, refusal):
    with pytest.raises(ValueError, match=refusal):
        read_events(saved(content), layout="raster", bin_width=1, first_bin=0)


def test_a_workbook_with_a_sheet_of_units_and_one_of_onsets(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "a.xlsx") as book:
        pd.DataFrame({"a": [1.25, 3.5], "b": [3.75, None]}).to_excel(
            book, sheet_name="U", index=False
        )
        pd.DataFrame({"onset": [1, 3]}).to_excel(book, sheet_name="S", index=False)
    options = {"layout": "columns", "sheet": "U", "onsets": path, "onset_sheet": "S"}
    found = read_events(path, each="unit", around=(0, 1), **options)
    assert lists(found) == {"a": [[0.25], [0.5]], "b": [[], [0.75]]}


def test_columns_that_are_named_as_trials(saved):
    path = saved("trial1,trial2\n0.25,0.5\n0.75,\n")
    assert lists(read_events(path, layout="columns")) == [[0.25, 0.75], [0.5]]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (
            "Week,Week ending,a,b,Land\n1,2022-01-09,1,2,3\n2,2022-01-16,5,1,6\n"
            "3,2022-01-23,1,1,2\n\nSource: the ministry\n",
            {"layout": "columns"},
        ),
        (
            "month,sex,n\n"
            + "".join(
                f"{month} 2019,M,1\n{month} 2019,F,{n - 1}\n{month} 2019,Total,{n}\n"
                for month, n in [("Jan", 3), ("Feb", 6), ("Mar", 2)]
            ),
            {"counts": "n"},
        ),
    ],
)
def test_published_tables_with_their_totals(saved, content, options):
    assert read_events(saved(content), **options).counts.tolist() == [3, 6, 2]


def test_years_by_months(saved):
    table = pd.DataFrame(np.arange(24).reshape(2, 12), pd.Index([2019, 2020], name="Year"))
    table.columns = pd.date_range("2019-01", periods=12, freq="MS").strftime("%b")
    found = read_events(saved(table.assign(Total=9).to_csv()), layout="rows")
    assert (found.edges[13], found.counts.tolist()) == (np.datetime64("2020-02"), list(range(24)))
