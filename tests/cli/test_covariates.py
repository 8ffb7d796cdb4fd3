"""The negative binomial model and the covariates of a sample sheet, on the command line."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import contest_lib as ct

# The groups alternate, so the sheet's order is not that of the test.
GROUPS, AGES, SEXES = list("ABABABAB"), [31.5, 44, 45, 57, 52, 66, 60, 71], list("FMMFFFMM")
LINE = "compare matrix.tsv --samples sheet.csv --genome sizes --window 2kb"


def write_sheet(separator=",", decimal=".", **changed):
    columns = {"column": list("stuvwxyz"), "group": GROUPS, "Age": AGES, "sex": SEXES} | changed
    pd.DataFrame(columns).to_csv("sheet.csv", sep=separator, decimal=decimal, index=False)


@pytest.fixture
def counts(contest):
    mean = np.full((100, 8), 60.0)
    mean[40:44] *= np.exp((np.array(AGES) - 50) / 15) * np.tile([3, 1], 4)
    counts = np.random.default_rng(0).poisson(mean)
    bins = pd.DataFrame({"chr": "chr1", "start": np.arange(100) * 1000})
    bins = bins.assign(end=bins["start"] + 1000, **dict(zip("stuvwxyz", counts.T, strict=True)))
    bins.to_csv("matrix.tsv", sep="\t", index=False)
    Path("sizes").write_text("chr1\t100000\n")
    write_sheet()
    return counts


@pytest.mark.slow
@pytest.mark.parametrize("style", [(",", "."), (";", ",")])
def test_the_sheets_columns_give_the_result_of_the_function(contest, counts, style):
    write_sheet(*style)
    printed = contest(f"{LINE} --covariates age,sex --out out")
    assert "'Age' (a slope) and 'sex' (2 levels)" in " ".join(printed.split())
    assert "--model" not in printed

    def grouped(values):
        return {"A": values[::2], "B": values[1::2]}

    expected = ct.replicate_test(
        grouped([ct.Counts(np.arange(101) * 1000, own) for own in counts.T]),
        window=2000,
        domain=(0, 100_000),
        covariates={"age": grouped(AGES), "sex": grouped(SEXES)},
    ).summary()
    columns = ["onset", "offset", "fold_change", "adjusted_pvalue"]
    np.testing.assert_allclose(pd.read_csv("out/summary.csv")[columns], expected[columns], 1e-5)
    assert expected["fold_change"].item() == pytest.approx(3, rel=0.2)
    assert json.loads(Path("out/run.json").read_text())["analysis"]["covariates"] == ["age", "sex"]


def test_the_default_model_and_inspect_recommend_the_other(contest, counts):
    assert "--model negative-binomial" in contest(LINE)
    printed = contest("inspect matrix.tsv --samples sheet.csv --genome sizes --covariates age")
    assert "the sample sheet's 'sex'" in printed
    command = printed.partition("To test it:\n  contest ")[2].splitlines()[0]
    assert "--model negative-binomial" in command
    assert "'Age' (a slope)" in " ".join(contest(command).split())


@pytest.mark.filterwarnings("error::contest_lib.ContestWarning")
def test_a_batch_that_is_a_covariate_is_not_called_ignored(contest, counts):
    write_sheet(batch=["1a", "1a", "2a", "2a"] * 2)
    with pytest.warns(ct.ContestWarning, match="ignored the column 'batch'"):
        contest(LINE)
    printed = " ".join(contest(f"{LINE} --covariates batch").split())
    assert "'batch' (2 levels)" in printed


@pytest.mark.parametrize(
    ("changed", "flags", "message"),
    [
        ({}, "--covariates height", "has no column 'height'"),
        ({"Age": ["NA", *AGES[1:]]}, "--covariates age", "line 2: 'NA' is no value of 'Age'"),
        ({"Age": [*AGES[:7], ""]}, "--covariates age", "line 9: '' is no value of 'Age'"),
        ({"Age": [*AGES[:7], ">70"]}, "--covariates age", "line 9: '>70' is no number"),
        ({"age": AGES[::-1]}, "--covariates age", "two columns named 'age'"),
        ({"site": list("xy") * 4}, "--covariates age,site", "'site' is confounded with the groups"),
        ({}, "--covariates age --model quasi-poisson", "takes no --covariates"),
    ],
)
def test_a_faulty_covariate_is_refused(contest, counts, changed, flags, message):
    write_sheet(**changed)
    assert message in contest(f"{LINE} {flags}", status=2)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--groups A,B,A,B --covariates age", "so give --samples"),
        ("--model negative-binomial", "--model is for replicates"),
    ],
)
def test_the_flags_need_their_sheet_and_their_groups(contest, counts, flags, message):
    line = f"compare matrix.tsv --counts s,t,u,v --genome sizes --window 2kb {flags}"
    assert message in contest(line, status=2)
