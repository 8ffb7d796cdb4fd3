"""Filters and groups, where the events and the onsets share a column."""

import numpy as np
import pytest

from contest_lib import ContestWarning
from contest_lib.analysis.load import load
from contest_lib.io import read_conditions, read_events

pytestmark = pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")

SESSIONS = {"1": [[0.25], [0.5]], "2": [[0.75]]}
LOG = "time,event\n1,tone\n1.25,lick\n3,tone\n3.5,lick\n3.75,lick\n"


def lists(sample):
    if isinstance(sample, dict):
        return {name: lists(one) for name, one in sample.items()}
    return [one.tolist() for one in sample]


@pytest.fixture
def sessions(saved):
    """Each session's clock starts at 0."""
    spikes = saved("session,time\n1,1.25\n1,3.5\n2,1.5\n2,2.75\n")
    onsets = saved("session,onset\n1,1\n1,3\n2,2\n", "onsets.csv")
    return spikes, {"onsets": onsets, "around": (0, 1), "column": "time"}


def test_a_column_in_both_tables_filters_and_groups_both(sessions):
    path, options = sessions
    assert lists(read_events(path, where={"session": 2}, **options)) == SESSIONS["2"]
    assert lists(read_events(path, each="session", **options)) == SESSIONS
    assert lists(read_conditions(path, "session", **options)) == SESSIONS


def test_pooled_sessions_keep_to_their_own_onsets(sessions):
    path, options = sessions
    with pytest.warns(ContestWarning, match="its onset's 'session'"):
        assert lists(read_events(path, **options)) == SESSIONS["1"] + SESSIONS["2"]


def test_a_column_with_another_meaning_among_the_onsets(saved):
    onsets = saved("type,onset\nleft,1\nright,3\n", "onsets.csv")
    path, options = saved("type,time\nmua,1.25\ngood,3.5\n"), {"onsets": onsets, "around": (0, 1)}
    with pytest.raises(ValueError, match="`onset_where"):
        read_events(path, where="type=good", **options)
    found = read_events(path, where="type=good", onset_where="type!=", **options)
    assert lists(found) == [[], [0.5]]


@pytest.mark.parametrize("name", ["events.csv", "copy.csv"])
def test_a_log_of_events_and_onsets(saved, name):
    path, options = saved(LOG), {"onsets": saved(LOG, name), "around": (0, 1)}
    for filters in ({}, {"where": "event=lick"}, {"onset_where": "event=tone"}):
        with pytest.raises(ValueError, match=r"both events and onsets.*`onset_where"):
            read_events(path, **filters, **options)
    found = read_events(path, where="event=lick", onset_where="event=tone", **options)
    assert lists(found) == [[0.25], [0.5, 0.75]]


@pytest.mark.parametrize("other", ["PÊCHE", "pe\u0302che", "ｐêｃｈｅ", "pêche."])
def test_two_spellings_are_one_condition_unless_both_are_named(saved, other):
    path = saved(f"odour,time\n{other},1\npêche,2\npêche,3\nmint,4\n")
    with pytest.warns(ContestWarning, match="for 'pêche'"):
        found = read_conditions(path, "odour")
    assert {name: len(one) for name, one in found.items()} == {"pêche": 3, "mint": 1}
    found = read_conditions(path, "odour", conditions=["pêche", other])
    assert [len(one) for one in found.values()] == [2, 1]


def test_every_combination_of_a_label_of_the_events_and_one_of_the_onsets(saved):
    onsets = saved("onset,side\n1,L\n3,R\n5,L\n", "onsets.csv")
    path = saved("unit,time\na,1.25\nb,3.5\na,5.75\n")
    assert lists(read_events(path, onsets=onsets, around=(0, 1), each=["unit", "side"])) == {
        "a, L": [[0.25], [0.75]],
        "a, R": [[]],
        "b, L": [[], []],
        "b, R": [[0.5]],
    }


def test_a_side_has_only_its_own_trials(saved):
    path = saved("unit,trial,side,time\na,1,L,0.25\nb,2,R,0.5\nb,3,L,0.75\n")
    found = lists(read_events(path, each=["unit", "side"]))
    assert found == {"a, L": [[0.25], []], "b, L": [[], [0.75]], "b, R": [[0.5]]}


def test_the_ledgers_give_a_reason_for_each_row(saved, analysis):
    path = saved("unit,time\na,1.25\na,2.5\na,\nb,3.5\na,5.5\na,7.5\n")
    onsets = saved("onset,side,ok\n1,L,y\n3,R,y\n5,L,y\n,R,y\n7,L,n\n", "onsets.csv")
    options = {"where": ["unit=a", "ok=y"], "by": "side", "paired": True, "domain": (0, 1)}
    events, trials = load(analysis(path, test="compare", onsets=onsets, **options)).ledgers
    unpaired = {"in a trial whose partner is missing": 1, "not chosen by a filter": 1}
    assert (events.held, events.used, trials.held, trials.used) == (6, 1, 5, 2)
    assert events.left_out == unpaired | {"empty cell": 1, "in no trial": 2}
    assert trials.left_out == unpaired | {"empty cell": 1}


def test_a_baseline_among_earlier_pulses_is_named(saved, analysis):
    pulses = np.add.outer([5, 10], [0, 0.05, 0.1]).ravel()
    onsets = saved("\n".join(map(str, pulses)), "onsets.csv")
    options = {"onsets": onsets, "baseline": (-0.5, 0), "domain": (0, 0.05)}
    with pytest.warns(ContestWarning, match="baseline of 4 trials overlaps earlier onsets"):
        load(analysis(saved("5.01\n"), test="baseline", **options))


def test_alleles_and_measurements_are_not_confused(saved):
    assert list(read_conditions(saved("allele,time\nA,1\na,2\nA,3\na,4\n"), "allele")) == ["A", "a"]
    onsets = saved("onset,amp\n1,0.11\n3,0.93\n", "onsets.csv")
    path = saved("time,amp\n1.25,0.7\n3.5,0.2\n")
    found = read_events(path, column="time", where="amp>0.5", onsets=onsets, around=(0, 1))
    assert lists(found) == [[0.25], []]


def test_a_filter_on_the_times_never_makes_times_of_another_column(saved):
    assert read_events(saved("time,amp\n1.5,0.7\n3.5,0.2\n"), where="time>2").tolist() == [3.5]
