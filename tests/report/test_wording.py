"""The printed result, and its form in a notebook."""

import numpy as np
import pandas as pd
import pytest

import contest_lib as ct
from contest_lib.messages import Notes
from contest_lib.report.display import Display, significant
from contest_lib.report.wording import _bound, report

pytestmark = pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")

OPTIONS = {"baseline": (-6, 0), "domain": (0, 9), "rng": 1}


def trials(seed, extra):
    rng = np.random.default_rng(seed)
    return [np.append(rng.uniform(-6, 9, 150), rng.uniform(1, 2, extra)) for _ in range(20)]


def test_it_gives_the_findings_then_the_guarantee_then_the_settings():
    result = ct.baseline_test(trials(1, 20), name="cell", **OPTIONS)
    lines, (row,) = str(result).splitlines(), result.summary().itertuples()
    assert lines[0] == "Baseline test of cell: 1 finding by maxt at alpha = 0.05"
    places = [f"{one:.2f}" for one in (row.start, row.end, row.onset, row.offset)]
    assert lines[2].split()[:6] == ["excess", *places, f"{row.rate:.3g}"]
    assert result.guarantee().count(". ") == 1
    widths = "Windows: 8 widths, from 0.07 to 9; count statistic, two-sided"
    assert 2 < lines.index(result.guarantee()) < lines.index(widths)


def test_weekly_cases_print_a_weekly_rate_and_the_tables_dates():
    edges = pd.date_range("2010-01-04", periods=521, freq="7D")
    counts = ct.Counts(edges, np.where(np.arange(520) // 4 == 113, 40, 5))
    result = ct.baseline_test(counts, baseline=edges[[0, 365]], domain=edges[[365, 520]], rng=1)
    printed, (onset,) = str(result), result.onsets().itertuples()
    assert "at 5 per week" in printed
    assert "Rates are per week" in printed
    assert f"{onset.onset:%Y-%m-%d} (no later than {onset.latest:%Y-%m-%d}, at 95%" in printed


def test_a_notebook_gets_tables_in_which_names_stay_text():
    name = "<script>$x$&"
    result = ct.baseline_test(trials(1, 20), name=name, **OPTIONS)
    screen = ct.screen(ct.baseline_test, {name: trials(1, 20), "b": trials(2, 0)}, **OPTIONS)
    for page in (result._repr_html_(), screen._repr_html_()):
        assert "<td>excess</td>" in page
        assert "&lt;script&gt;$x$&amp;" in page
        assert "<script>" not in page


def test_a_screen_lists_each_units_findings_and_its_baseline_rate():
    units = {"a": trials(2, 0), "b": trials(1, 20)}
    screen = ct.screen(ct.baseline_test, units, **OPTIONS)
    own = screen["b"].summary(alpha=screen.level)
    pd.testing.assert_frame_equal(screen.summary().drop(columns="name"), own)
    frame = screen.to_frame().set_index("name")
    for column in ("fold_change", "peak", "offset"):
        np.testing.assert_array_equal(frame[column], [np.nan, own[column].item()])
    before = [(np.concatenate(one) <= 0).sum() / 120 for one in units.values()]
    np.testing.assert_allclose(frame.baseline_rate, before)


def test_numbers_are_rounded_for_reading_and_a_bound_towards_one():
    assert [significant(one) for one in (0.52649, 42.34, 123456, 0)] == [
        "0.526",
        "42.3",
        "123,000",
        "0",
    ]
    assert [_bound(one) for one in (1.149, 0.671, 1.0047, 1, 12.39)] == [
        ">1.14",
        "<0.68",
        ">1.0047",
        "none",
        ">12.3",
    ]


def test_a_genomes_rates_are_printed_in_the_unit_that_is_named():
    events = {"chr1": np.append(np.arange(0, 10**6, 1000), np.arange(5e5, 5.3e5, 250))}
    options = {"window": "30kb", "domain": {"chr1": (0, 10**6)}, "rate": 0.001, "rng": 1}
    solution = ct.homogeneity_test(events, procedures="maxt", **options)._solution
    single = report(solution, Display(solution.problem, genomic=True), Notes())
    screened = ct.screen(ct.homogeneity_test, {"a": events}, **options)._report(
        Notes(), genomic=True
    )
    for sections in (single, screened):
        assert list(sections[0].table["expected"]) == ["1"]
        assert "Rates are per kb" in sections[0].lines[0]
