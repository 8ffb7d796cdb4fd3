"""The quick way through long text, against the careful one."""

import warnings

import numpy as np
import pytest

from contest_lib.io import read_conditions, read_events, source
from contest_lib.io.formats import text

TIMES = np.random.default_rng(0).lognormal(0, 9, 1500).tolist()
ROWS = [f"{['01', '1', 'NA'][at % 3]},{time!r},x" for at, time in enumerate(TIMES)]


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(source, "CHUNK_BYTES", 4096)
    monkeypatch.setattr(text, "QUICK_FROM", 0)


def outcome(path):
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always")
        try:
            units = read_conditions(path, "unit", column="time")
        except ValueError as error:
            return str(error)
    return {unit: one.tolist() for unit, one in units.items()}, [
        str(one.message) for one in notices
    ]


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
    quick = outcome(path)
    monkeypatch.setattr(text, "QUICK_FROM", np.inf)
    assert quick == outcome(path)


def test_the_limit_is_on_the_rows_that_are_kept(saved, monkeypatch):
    monkeypatch.setattr(source, "MAX_ROWS", 600)
    path = saved("\n".join(["unit,time,note", *ROWS]))
    assert read_events(path, where={"unit": "01"}).tolist() == TIMES[::3]
    with pytest.raises(ValueError, match=r"limit of 600 rows.*--where"):
        read_events(path, column="time")
