"""The paper's figures, as they are drawn from the committed tables."""

from pathlib import Path

import pytest
import yaml
from matplotlib.text import Text

from contest_lib.study.findings.figures import planned_figures
from contest_lib.study.findings.figures.planned import Tables
from contest_lib.study.run.plan import Plan
from contest_lib.study.spec.loading import validate

ROOT = Path(__file__).parents[2]
OUT = ROOT / "results/paper"
TABLES = Tables(OUT, ROOT / "workflow/resources/authors_reported.csv")


@pytest.fixture(scope="module")
def planned():
    plan = Plan(validate(yaml.safe_load((OUT / "config.yaml").read_text())), OUT)
    return {one.name: one for one in planned_figures(plan)}


@pytest.mark.parametrize("name", ["homogeneity-fwer", "homogeneity-fdr", "two-sample-fdr"])
def test_rates_share_a_scale_fit_a_page_and_use_no_ids(planned, name):
    figure = planned[name].draw(TABLES)
    assert len(figure.axes) >= 4
    assert len({(panel.get_yscale(), panel.get_ylim()) for panel in figure.axes}) == 1
    assert figure.get_figwidth() <= 7.2
    words = " ".join(text.get_text() for text in figure.findobj(Text))
    assert [one for one in ("minp", "wbh", "szy", "chan-zhang", "-gaussian") if one in words] == []
    assert "one estimate" in words
    assert "one estimate" in planned[name].caption


def test_the_roc_figure_shows_each_statistic_and_their_difference(planned):
    *_, count, kernel, gap = planned["two-sample-roc"].draw(TABLES).axes
    assert [panel.get_title() for panel in (count, kernel, gap)] == [
        f"{name}\nν* = 1000, η = 0.05".replace(" = ", "\xa0=\xa0")
        for name in ("Count", "Gaussian kernel", "Kernel − count")
    ]
    assert (count.get_xlim(), count.get_ylim()) == (kernel.get_xlim(), kernel.get_ylim())
    gains = TABLES.differences.query(
        "metric == 'roc_gain' and procedure == 'wbh' and nu == '1000' and eta == '0.05'"
    )
    assert list(gap.containers[0].lines[0].get_ydata()) == list(gains.estimate)
