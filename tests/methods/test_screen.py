import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest

import contest_lib as ct
from contest_lib.screening import units as engine
from tests.methods.test_baseline import SPAN, unit

pytestmark = pytest.mark.filterwarnings("ignore::contest_lib.ContestWarning")


@pytest.fixture(scope="module")
def units():
    rng = np.random.default_rng(1)
    return {f"quiet {n}": unit(rng, 30) for n in range(8)} | {
        "late": unit(rng, 30, 10, (0.5, 0.6), 6),
        "$pause_": unit(rng, 30, 20, (0.2, 0.4), 0),
        "silent": [[]] * 30,
        "broken": [[np.nan]],
    }


@pytest.fixture(scope="module")
def found(units):
    return ct.screen(ct.baseline_test, units, rng=1, **SPAN)


def test_every_unit_gets_a_row(found, units):
    frame = found.to_frame().set_index("name")
    assert list(frame.index) == list(found) == list(units)
    chosen = frame[frame["selected"]]
    assert chosen["direction"].to_dict() == {"late": "excess", "$pause_": "deficit"}
    np.testing.assert_allclose(chosen["onset"], [0.5, 0.2], atol=0.01)
    assert frame.loc["silent", "pvalue"] == 1
    assert "NaN" in frame.loc["broken", "error"]
    assert "Not tested: 'broken'" in found.notes[0]


def test_the_selection_is_benjamini_and_hochberg_s(found):
    frame = found.to_frame()
    pvalues = frame["pvalue"].fillna(1)
    naive = [min(q * 12 / (pvalues <= q).sum() for q in pvalues if q >= p) for p in pvalues]
    np.testing.assert_allclose(frame["adjusted_pvalue"][:-1], naive[:-1])
    assert found.level == pytest.approx(0.05 * 2 / 12)
    own = found.regions().query("name == 'late'").drop(columns="name")
    pd.testing.assert_frame_equal(own, found["late"].regions(alpha=found.level))


def test_a_unit_s_result_is_the_one_in_the_table(found):
    for row in found.to_frame()[:-1].itertuples():
        assert found[row.name].pvalue == row.pvalue
    assert (found["silent"].n_resamples, found["late"].n_resamples) == (199, 999)
    with pytest.raises(ValueError, match="NaN"):
        found["broken"]


def test_neither_workers_nor_order_nor_memory_matter(found, units, monkeypatch):
    monkeypatch.setattr(engine, "_MAX_SEGMENTS_KEPT", 0)
    other = ct.screen(ct.baseline_test, dict(reversed(units.items())), rng=1, workers=1, **SPAN)
    pd.testing.assert_frame_equal(other.to_frame()[::-1].reset_index(drop=True), found.to_frame())


def test_one_unit_among_many_gets_the_resamples_that_it_needs(units):
    many = {number: [[]] for number in range(99)} | {"late": units["late"]}
    found = ct.screen(ct.baseline_test, many, window=0.1, rng=1, **SPAN)
    assert found.to_frame().query("selected")["name"].tolist() == ["late"]
    assert found["late"].n_resamples == 3999
    capped = ct.screen(ct.baseline_test, many, window=0.1, n_resamples=999, rng=1, **SPAN)
    assert capped.regions().empty
    assert "no data could give a smaller p-value: 'late'" in capped.notes[-1]


def test_comparisons(units):
    pairs = {name: (units[name], units["quiet 0"]) for name in ("quiet 1", "late")}
    given = {"window": "auto", "domain": (-0.5, 1), "rng": 1}
    for test in (ct.two_sample_test, ct.k_sample_test):
        found = ct.screen(test, pairs, **given)
        assert found.to_frame()["selected"].tolist() == [False, True]
        assert found.to_frame()["onset"][1] == pytest.approx(0.5, abs=0.01)
        assert found.plot().axes
    with pytest.raises(ValueError, match=r"No unit could be tested.*tuple of its samples"):
        ct.screen(ct.two_sample_test, units, **given)


def test_the_figure_is_sorted_by_onset(found, tmp_path):
    figure = found.plot()
    figure.savefig(tmp_path / "units.png")
    assert [one.get_text() for one in figure.axes[0].get_yticklabels()] == ["$pause_", "late"]


def test_nothing_selected(units, tmp_path):
    found = ct.screen(ct.baseline_test, {"silent": units["silent"]}, **SPAN)
    assert list(found.regions())[:2] == ["name", "window"]
    assert found.to_frame()["onset"].isna().all()
    assert "0 selected" in str(found)
    found.plot().savefig(tmp_path / "none.png")


def bump_trials(height):
    rng = np.random.default_rng(height)
    return [np.r_[rng.uniform(0, 1, 8), rng.uniform(0.4, 0.5, height)] for _ in range(20)]


BUMPS = {"flat": bump_trials(0), "bump": bump_trials(3)}
FLAT = {"window": 0.1, "domain": (0, 1)}


def test_a_screen_promises_no_more_than_its_units_do():
    found = ct.screen(ct.homogeneity_test, BUMPS, **FLAT, rng=1)
    assert "at most" not in found.guarantee()
    assert "false finding" not in found.guarantee()
    assert "promises nothing once there is signal" in found.guarantee()


@pytest.mark.parametrize("procedures", ["maxt", "minp", ["minp"], ("wbh",)])
def test_a_partial_is_the_same_as_giving_its_keywords(procedures):
    options = FLAT | {"procedures": procedures, "n_resamples": 299}
    found = ct.screen(partial(ct.homogeneity_test, **options), BUMPS, rng=1)
    assert found["bump"].procedures == tuple(np.atleast_1d(procedures))
    assert found["bump"].n_resamples == 299
    assert found.to_frame().equals(
        ct.screen(ct.homogeneity_test, BUMPS, **options, rng=1).to_frame()
    )


def test_a_users_own_function_can_be_screened():
    def mine(trials, *, rng, alpha, n_resamples, procedures="minp"):
        given = {"rng": rng, "alpha": alpha, "n_resamples": n_resamples, "procedures": procedures}
        return ct.homogeneity_test(trials, **FLAT, **given)

    usual = ct.screen(ct.homogeneity_test, BUMPS, **FLAT, rng=1)
    assert ct.screen(mine, BUMPS, rng=1).regions().equals(usual.regions())


def test_a_keyword_that_the_test_lacks_is_refused():
    with pytest.raises(TypeError, match="'paired'"):
        ct.screen(ct.homogeneity_test, BUMPS, **FLAT, paired=True)


def test_a_screen_survives_pickling():
    found = ct.screen(ct.homogeneity_test, BUMPS, **FLAT, rng=1)
    copy = pickle.loads(pickle.dumps(found))
    assert str(copy) == str(found)
    assert copy["flat"].to_frame().equals(found["flat"].to_frame())


def test_the_figure_of_a_comparison_says_whose_excess_it_shows():
    rng = np.random.default_rng(0)
    unit = tuple([rng.random(rate) for _ in range(12)] for rate in (30, 5))
    options = {"window": 0.5, "domain": (0, 1), "procedures": "maxt", "names": ["drug", "saline"]}
    figure = ct.screen(ct.two_sample_test, {"a": unit}, rng=1, **options).plot()
    assert figure.axes[1].get_title("left") == "findings: drug against saline"
