"""The figures, as they are drawn from the paper's committed tables and from a small study."""

import itertools
from pathlib import Path

import numpy as np
import pytest
from matplotlib.lines import Line2D
from matplotlib.text import Text

from contest_lib.study.findings.figures import planned_figures
from contest_lib.study.findings.figures.palette import method_look
from contest_lib.study.findings.performance import performance
from contest_lib.study.findings.stored import Results, stored_study
from contest_lib.study.plots.panels import DAGGER_NOTE
from tests.study.running import EXPERIMENT, run_study

ROOT = Path(__file__).parents[2]
PAPER = Results(stored_study(ROOT / "results/paper"), ROOT / "results/paper")
SOURCE = """
import numpy as np

def bins(samples, window, scale=1):
    counts, edges = np.histogram(samples[0], 10, (0, 1))
    return edges, np.exp(-scale * np.maximum(counts - counts.mean(), 0) / 4)

def whole(samples, window):
    return bins(samples, window)[1].min()

def loss(pvalue):
    return -1 - pvalue
"""


def draw(results, name):
    (planned,) = (one for one in planned_figures(results) if one.name == name)
    return planned.draw(results)


def words(figure):
    return " ".join(text.get_text() for text in figure.findobj(Text)).replace("\xa0", " ")


def colours(figure):
    (legend,) = figure.legends
    labels = [text.get_text() for text in legend.get_texts() if text.get_text() != DAGGER_NOTE]
    lines = dict.fromkeys(line.get_color() for line in legend.findobj(Line2D))
    return dict(zip(labels, lines, strict=False))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["homogeneity-fwer", "homogeneity-fdr", "two-sample-fdr"])
def test_rates_share_a_scale_fit_a_page_and_keep_their_notes_for_the_caption(name):
    figure, caption = draw(PAPER, name)
    assert len({(panel.get_yscale(), panel.get_ylim()) for panel in figure.axes}) == 1
    assert figure.get_figwidth() <= 7.2
    assert [panel.get_title("left")[:3] for panel in figure.axes[:3]] == ["(a)", "(b)", "(c)"]
    assert not [one for one in ("minp", "wbh", "szy", "estimate", "test") if one in words(figure)]
    assert "one estimate" in caption
    assert "α = 0.1" in caption


@pytest.mark.slow
def test_points_stand_at_their_values_and_lines_differ_in_their_dashes():
    for panel in draw(PAPER, "homogeneity-fdr").figure.axes:
        lines = [container.lines[0] for container in panel.containers]
        assert [list(line.get_xdata()) for line in lines] == [[0.01, 0.2, 0.4, 0.6, 0.8, 0.99]] * 6
        assert [line.is_dashed() for line in lines] == [False] + [True] * 5


@pytest.mark.slow
def test_the_methods_above_their_level_are_those_that_the_table_says():
    figure, caption = draw(PAPER, "homogeneity-detection")
    marked = {label.removesuffix(" †") for label in colours(figure) if label.endswith("†")}
    table = performance(PAPER).query("experiment == 'homogeneity' and above_level == 'yes'")
    assert marked == set(table.method)
    assert "SZY.500, normal tail" in marked
    assert "Rings mark" in caption
    rings = [line for line in figure.axes[2].lines if line.get_fillstyle() == "none"]
    heights = [one.lines[0].get_ydata().max() for one in figure.axes[2].containers]
    assert max(line.get_ydata().max() for line in rings) == max(heights)


@pytest.mark.slow
def test_two_points_become_a_table_and_cases_have_no_mean():
    out = ROOT / "results/extended"
    extended = Results(stored_study(out), out)
    figure, _ = draw(extended, "known-rate-bump-warnings")
    assert not figure.axes[0].containers
    for row in extended.summary.query(
        "family == 'known-rate-bump' and metric == 'fwer'"
    ).itertuples():
        assert f"{row.estimate:.3f} ± {row.mcse:.3f}" in words(figure)
    out = ROOT / "results/dispersion"
    assert "Mean" not in words(draw(Results(stored_study(out), out), "flat-level").figure)


@pytest.mark.slow
def test_a_method_has_one_colour_in_every_figure():
    names = "homogeneity-fdr", "homogeneity-detection", "two-sample-fdr", "two-sample-roc"
    found = [colours(draw(PAPER, name).figure) for name in names]
    for one, other in itertools.combinations(found, 2):
        assert all(one[label] == other[label] for label in one.keys() & other.keys())
    assert found[0]["wBH"] == found[-1]["wBH, count"]
    assert len(set(found[1].values())) == len(PAPER.study.experiments[0].variants)


def test_the_methods_of_an_experiment_differ_in_colour_when_the_study_has_more_than_the_palette():
    study = stored_study(ROOT / "results/extended")
    for experiment in study.experiments:
        methods = itertools.product(experiment.variants, experiment.statistic)
        looks = [method_look(study, experiment, one.id, statistic) for one, statistic in methods]
        assert len({look.colour for look in looks}) == len(looks)


@pytest.mark.slow
def test_the_papers_roc_curves_share_their_panels_and_axes():
    figure = draw(PAPER, "two-sample-roc").figure
    assert len(figure.axes) == 4
    assert {len(panel.containers) for panel in figure.axes} == {2 * 6}
    assert len({(panel.get_xlim(), panel.get_ylim()) for panel in figure.axes}) == 1
    gains = PAPER.paired.query(
        "metric == 'roc_gain' and procedure == 'wbh' and nu == '1000' and eta == '0.05'"
    )
    drawn = draw(PAPER, "two-sample-roc-gain").figure.axes[-1].containers
    assert list(gains.estimate) in [list(one.lines[0].get_ydata()) for one in drawn]


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    folder = tmp_path_factory.mktemp("figures")
    (folder / "mine.py").write_text(SOURCE)
    scan = {"name": "mine.py:bins", "returns": "bins", "parameters": {"scale": [1, 2]}}
    figures = [
        {"name": "scale", "metrics": "detection", "x": "scale", "lines": "method", "columns": "nu"},
        {"name": "cases", "kind": "cases", "metrics": "mine.py:loss", "x": "nu"},
        {"name": "places", "kind": "roc", "metrics": ["specificity", "sensitivity"]},
        {"name": "empty", "metrics": "sensitivity", "only": {"procedure": "mine.py:whole"}},
    ]
    experiment = EXPERIMENT | {"nu": [100, 200], "roc": [0.3, 0.6], "metrics": "mine.py:loss"}
    experiment["procedure"] = ["wbh", scan | {"label": "$My_ scan"}, "mine.py:whole"]
    experiments = [experiment | {"figures": figures}, experiment | {"name": "plain"}]
    return run_study(folder, experiments=experiments, labels={"scale": "Steepness"})


@pytest.mark.slow
def test_any_methods_share_an_roc_plot(own):
    figure, _ = draw(own, "e-roc")
    scans = ["$My_ scan, Steepness = 1", "$My_ scan, Steepness = 2"]
    assert [label.rstrip(" †") for label in colours(figure)] == ["wBH", *scans, "whole"]
    rates = own.summary.query("family == 'e' and procedure == 'mine.py:whole' and nu == '100'")
    false = rates.query("metric == 'fwer' and theta == '0'").estimate
    true = rates.query("metric == 'detection'").estimate
    np.testing.assert_array_equal(
        figure.axes[0].containers[-1].lines[0].get_xydata(), np.c_[false, true]
    )
    assert "Left out, as they lack these metrics: whole." in draw(own, "e-places").caption


def test_a_procedures_parameter_is_an_axis(own):
    figure, _ = draw(own, "e-scale")
    assert [label.rstrip(" †") for label in colours(figure)] == ["wBH", "$My_ scan", "whole"]
    assert figure.axes[0].get_xlabel() == "Steepness"
    rows = own.summary.query("family == 'e' and nu == '100' and alpha == '0.1' and scale != ''")
    drawn = figure.axes[0].containers[1].lines[0].get_ydata()
    assert list(drawn) == list(rows.estimate[rows.metric == "detection"])


def test_a_users_metric_may_be_negative_and_other_axes_get_panels(own):
    cases = draw(own, "e-cases").figure
    assert len(cases.axes) == 2
    assert cases.axes[0].get_xlim()[0] < -1
    assert draw(own, "plain-loss").figure.axes[0].get_ylim()[0] < -1
    assert "Custom" not in words(cases)


def test_a_layout_with_no_data_draws_nothing(own):
    assert draw(own, "e-empty") is None
