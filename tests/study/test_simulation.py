"""Designs, metrics, chunk files and summaries, without Snakemake."""

import gzip
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import contest_lib as ct
from contest_lib.study.designs.dataset import Dataset
from contest_lib.study.findings.roc_gain import kernel_against_count
from contest_lib.study.findings.summary import summarise
from contest_lib.study.run.chunks import chunk_path, plan_chunks, read_chunk, simulate
from contest_lib.study.run.plan import make_plan
from contest_lib.study.run.replicate import run_replicate
from contest_lib.study.scoring import ALWAYS, score
from contest_lib.study.scoring.outcome import Detail, Outcome
from contest_lib.study.scoring.truth import Truth

SCORED = slice(len(ALWAYS))
HERE = Path(__file__).parent
GRID = {"name": "e", "test": "two-sample", "nu": 200, "eta": 0.1, "theta": [0.2, 0.9]}


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def plan(replicates=4, **changes):
    experiment = GRID | {"n_resamples": 199} | changes
    return make_plan({"name": "x", "replicates": replicates, "experiments": [experiment]})


def task(**changes):
    (only,) = plan(**changes).tasks.values()
    return only


def summary(planned):
    for name, chunks in planned.chunks.items():
        for chunk in chunks:
            simulate(planned.out, planned.tasks[name], chunk)
    summarise(planned)
    return pd.read_csv(planned.out / "summary.csv")


def test_metrics_by_hand():
    # The non-null centres are 0.35 to 0.65, and the rejected ones 0.3 to 0.5.
    edges = np.array([0.1, 0.3, 0.5, 0.9])
    truth = Truth.of_centres(edges[:-1], edges[1:], np.full(3, 0.2), [(0.45, 0.55)])
    data, adjusted = Dataset([], [(0.45, 0.55)]), np.array([0.5, 0.1, 1])
    nothing, some = score(Outcome(data, "mine", (0.05, 0.1), truth, adjusted, Detail.PLACES))
    expected = {"fwer": 1, "fdr": 0.25, "sensitivity": 0.5, "specificity": 0.9, "ppv": 0.75}
    expected |= {"npv": 0.75, "detection": 1, "blind": 0, "region-fdr": 0}
    assert dict(zip(ALWAYS, some, strict=True)) == pytest.approx(expected)
    np.testing.assert_allclose(nothing, [0, 0, 0, 1, np.nan, 0.625, 0, 0, 0])


@pytest.mark.parametrize(
    ("changes", "first", "others"),
    [
        ({"test": "homogeneity"}, [0.1, 1.9, 1], []),
        ({"test": "two-sample"}, [0.95, 0.95, 0.5], [0.05, 0.05, 0.5]),
        ({"test": "k-sample"}, [1.9 / 3, 1.9 / 3, 1 / 3], [0.55 / 3, 0.55 / 3, 1 / 3]),
        ({"parameters": {"trials": 5}}, [0.95, 0.95, 0.5], [0.05, 0.05, 0.5]),
    ],
)
def test_the_papers_designs_have_their_intensities(changes, first, others):
    data = task(nu=1e5, **changes).data(0, 0.9)
    # A block's outer quarter, its middle half, and a stretch outside.
    edges = np.array([0.475, 0.4875, 0.5125, 0.525, 0.7])
    for sample, rates in zip(data.samples, [first, others], strict=False):
        events = np.concatenate(sample) if isinstance(sample, list) else sample
        counts = np.histogram(events, edges)[0][[0, 1, 3]]
        expected = 1e5 * np.array(rates) * np.diff(edges)[[0, 1, 3]]
        assert (abs(counts - expected) < 4 * np.sqrt(expected)).all()
    assert sum(end - start for start, end in data.signal) == pytest.approx(0.15)


def test_bursts_keep_the_rate_and_raise_the_variance():
    data = task(test="homogeneity", nu=4e4, parameters={"trials": 2000, "burst": 3}).data(0, 0)
    counts = np.array([len(trial) for trial in data.samples[0]])
    # A burst has 1 + Poisson(2) events: mean 3 and mean square 11.
    assert abs(counts.mean() - 20) < 4 * np.sqrt(20 * 11 / 3 / 2000)
    assert counts.var() / counts.mean() == pytest.approx(11 / 3, rel=4 * np.sqrt(2.2 / 2000))
    assert data.signal == []


@pytest.mark.parametrize("statistic", ["count", "kernel"])
@pytest.mark.parametrize("test", ["homogeneity", "two-sample", "k-sample"])
def test_a_scenario_ignores_the_rest_of_the_grid(test, statistic):
    procedures, shared = ["minp-stepdown", "wbh"], {"test": test, "statistic": statistic}
    together = run_replicate(task(**shared, procedure=procedures, alpha=0.6), 3)
    alone = [
        run_replicate(task(**shared, theta=theta, procedure=procedure, alpha=0.6), 3)
        for theta in GRID["theta"]
        for procedure in procedures
    ]
    np.testing.assert_array_equal(together[:, SCORED], np.concatenate(alone)[:, SCORED])


def test_every_method_sees_the_same_data_and_every_replicate_other_data():
    design = {"design": [[0.2, 0.3, 1]]}
    count, kernel = task(**design), task(**design, statistic="kernel", eta=0.2)
    assert count.data(1, 0.9).samples[0].tolist() == kernel.data(1, 0.9).samples[0].tolist()
    assert count.data(1, 0.9).samples[0][0] != count.data(2, 0.9).samples[0][0]


def test_a_users_procedure_is_scored_like_a_built_in_one():
    Path("twin_procedure.py").write_text(
        "import contest_lib as ct\n"
        "def wbh(samples, window, alternative):\n"
        "    options = dict(domain=(0, 1), alternative=alternative, procedures='wbh')\n"
        "    frame = ct.two_sample_test(*samples, window=window, **options).to_frame()\n"
        "    return [*frame.start, frame.end.max()], frame.wbh\n"
        "def short(samples, window):\n"
        "    return [0.3, 0.4], [0.01]\n"
    )
    mine, built_in = (
        np.concatenate([run_replicate(one, 0) for one in plan(procedure=name).tasks.values()])
        for name in ("twin_procedure.py:wbh", "wbh")
    )
    np.testing.assert_allclose(mine[:, SCORED], built_in[:, SCORED])
    with pytest.raises(ValueError, match="cover the centres"):
        run_replicate(task(procedure="twin_procedure.py:short", theta=1), 0)


def test_a_users_file_imports_the_one_beside_it_and_an_edit_to_either_counts():
    def task_in(folder, pvalue):
        Path(folder).mkdir()
        Path(folder, "beside_it.py").write_text(f"PVALUE = {pvalue}\n")
        Path(folder, "mine.py").write_text(
            "from beside_it import PVALUE\n"
            "def flat(samples, window):\n"
            "    return [0, 1], [PVALUE]\n"
        )
        return task(procedure=f"{folder}/mine.py:flat", theta=1)

    first = task_in("first", 0.01)
    assert run_replicate(first, 0)[0, ALWAYS.index("sensitivity")] == 1
    assert task_in("same", 0.01).code == first.code != task_in("edited", 0.5).code


@pytest.mark.parametrize("alternative", ["greater", "two-sided"])
def test_region_fdr_is_the_false_share_of_the_regions_that_a_user_sees(alternative):
    drawn = task(procedure="wbh", nu=600, eta=0.05, theta=0.9, alpha=0.5, alternative=alternative)
    options = {"window": 0.05, "domain": (0, 1), "procedures": "wbh", "alpha": 0.5}
    expected = []
    for replicate in range(12):
        data = drawn.data(replicate, 0.9)
        found = ct.two_sample_test(*data.samples, alternative=alternative, **options).regions()
        false = [
            not any(start < region.end and region.start < end for start, end in data.signal)
            for region in found.itertuples()
        ]
        expected.append(sum(false) / max(len(false), 1))
    scored = [run_replicate(drawn, one)[0, ALWAYS.index("region-fdr")] for one in range(12)]
    assert scored == pytest.approx(expected)
    assert any(0 < share < 1 for share in expected)


def test_the_summary_is_the_mean_and_its_standard_error():
    planned = plan(replicates=9, procedure="wbh", theta=0.9, alpha=0.5)
    values = np.array([run_replicate(*planned.tasks.values(), number)[0] for number in range(9)])
    row = summary(planned).set_index("metric").loc["sensitivity"]
    column = values[:, ALWAYS.index("sensitivity")]
    assert column.std() > 0
    assert (row.estimate, row.mcse) == pytest.approx((column.mean(), column.std(ddof=1) / 3))


@pytest.mark.slow
def test_cells_agree_with_the_independent_program():
    theirs = pd.read_csv(HERE / "independent_rates.csv", comment="#")
    procedures = list(theirs.procedure.unique())
    cell = {"nu": 500, "eta": 0.05, "theta": 0.99, "replicates": 600, "n_resamples": 499}
    ours = [summary(plan(**cell, test="homogeneity", procedure=procedures))]
    ours.append(summary(plan(**cell, procedure="wbh")))
    assert_agreement(pd.concat(ours), n_cells=12)


def test_the_committed_results_agree_with_the_independent_program():
    assert_agreement(pd.read_csv(HERE.parents[1] / "results/paper/summary.csv"), n_cells=96)


def assert_agreement(ours, n_cells):
    theirs = pd.read_csv(HERE / "independent_rates.csv", comment="#")
    both = ours.merge(theirs, on=list(theirs)[:8], suffixes=("", "_theirs"))
    assert len(both) == n_cells
    # Theirs are rounded to four places.
    bound = 4 * np.hypot(both.mcse, both.mcse_theirs + 5e-5) + 5e-5
    assert both[abs(both.estimate - both.estimate_theirs) > bound].empty


def test_planning_reuses_the_chunks_that_exist():
    one, out = task(), Path("out")
    for chunk in (range(3), range(7, 12)):
        chunk_path(out, one, chunk).parent.mkdir(parents=True, exist_ok=True)
        chunk_path(out, one, chunk).touch()
    assert plan_chunks(out, one, 9, 3) == [range(3), range(3, 6), range(6, 7), range(7, 12)]


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[:-9],
        lambda data: data[:60] + b"x" + data[61:],
        lambda data: gzip.compress(gzip.decompress(data).rstrip().rpartition(b"\n")[0] + b"\n"),
        lambda data: gzip.compress(gzip.decompress(data).replace(b"[0, 1]", b"[2, 3]")),
    ],
)
def test_a_damaged_chunk_is_named(damage):
    one, out = task(), Path("out")
    simulate(out, one, range(2))
    path = chunk_path(out, one, range(2))
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(ValueError, match=f"{path} is damaged"):
        read_chunk(out, one, range(2))


@pytest.mark.parametrize("gain", [0, 0.1])
def test_a_gain_at_equal_alpha_is_no_gain_on_the_same_roc_curve(gain):
    rng = np.random.default_rng(0)

    def curves(false, shift):
        values = np.zeros((100, len(false), len(ALWAYS)))
        values[..., ALWAYS.index("specificity")] = 1 - false
        values[..., ALWAYS.index("sensitivity")] = 2 * false + shift + rng.normal(0, 0.02, (100, 1))
        return values

    false = np.array([0.01, 0.05, 0.1, 0.2])
    estimate, error, _ = kernel_against_count(curves(1.5 * false, gain), curves(false, 0), rng)
    assert error == pytest.approx(0.02 * np.sqrt(2 / 100), rel=0.3)
    assert abs(estimate - gain) < 4 * error
