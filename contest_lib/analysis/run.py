"""Run one analysis."""

from collections.abc import Mapping
from typing import Any

from contest_lib.analysis.finished import AnalysisResult, PairsRun, Run, ScreenRun
from contest_lib.analysis.load import Inputs, load, load_each, without_zone
from contest_lib.analysis.pairs import load_pairs
from contest_lib.analysis.spec import Analysis
from contest_lib.arguments.options import Options
from contest_lib.engine.record import Test
from contest_lib.engine.solve import Solver, solve
from contest_lib.io.sample_sheet import read_sample_sheet
from contest_lib.messages import Notes, collect, listed
from contest_lib.methods.public import run_test
from contest_lib.screening.screen import Screen, run_screen
from contest_lib.screening.units import WithOptions


def run(analysis: Analysis, workers: int = 1, solver: Solver = solve) -> AnalysisResult:
    """Read the files and test them. Bad input raises ValueError."""
    runner = run_pairs if analysis.between else run_each if analysis.each else run_one
    return runner(analysis, workers, solver)


def run_one(analysis: Analysis, workers: int, solver: Solver = solve) -> Run:
    with collect() as notes:
        inputs = load(analysis)
    return _test(analysis, inputs, notes, workers, solver)


def _test(analysis: Analysis, inputs: Inputs, notes: Notes, workers: int, solver: Solver) -> Run:
    """Run one test on inputs that were read with these notes."""
    test, arguments, named = _call(analysis, inputs)
    options = keywords(test, analysis, inputs, workers)
    with collect():
        result = run_test(test, *arguments, **named, solver=solver, rng=analysis.seed, **options)
    replicates = tuple(analysis.by_group(inputs.samples)) if analysis.groups else ()
    return Run(analysis, notes, inputs.genome_order, inputs.ledgers, result, replicates)


def run_each(analysis: Analysis, workers: int, solver: Solver = solve) -> ScreenRun:
    with collect() as notes:
        loaded = load_each(analysis)
    found, inputs = _screen(analysis, loaded, "unit", workers, solver)
    return ScreenRun(analysis, notes, inputs.genome_order, inputs.ledgers, found)


def run_pairs(analysis: Analysis, workers: int, solver: Solver = solve) -> Run | PairsRun:
    """Test the only pair of units, or screen the pairs if there are several."""
    with collect() as notes:
        loaded = load_pairs(analysis)
    if len(loaded) == 1:
        (only,) = loaded.values()
        if isinstance(only, ValueError):
            raise only
        return _test(analysis, only, notes, workers, solver)
    if analysis.changed("names", "kind", "mark") or len(analysis.procedures or ()) > 1:
        raise ValueError(
            f"A screen of {len(loaded):,} pairs takes only one of the `procedures`, and no "
            "`names`, `kind` or `mark`. Leave those out, or name one pair in `pairs`."
        )
    by_name = {pair.name: inputs for pair, inputs in loaded.items()}
    found, inputs = _screen(analysis, by_name, "pair", workers, solver)
    return PairsRun(analysis, notes, inputs.genome_order, inputs.ledgers, found, list(loaded))


def _screen(
    analysis: Analysis,
    loaded: Mapping[str, Inputs | ValueError],
    noun: str,
    workers: int,
    solver: Solver,
) -> tuple[Screen, Inputs]:
    """Screen the units or pairs, as `noun` calls them. Also return the inputs of one of them."""
    readable = {name: one for name, one in loaded.items() if isinstance(one, Inputs)}
    if not readable:
        name, fault = next(iter(loaded.items()))
        raise ValueError(f"No {noun} could be read. For {name!r}: {fault}")
    fullest = max(readable.values(), key=lambda inputs: len(inputs.samples))
    test = _call(analysis, fullest)[0]
    shared = keywords(test, analysis, fullest, workers)
    units: dict[str, Any] = dict(loaded)
    for name, inputs in readable.items():
        if not test.takes_pairs and list(inputs.samples) != list(fullest.samples):
            units[name] = ValueError(f"It has no sample but {listed(list(inputs.samples))}.")
            continue
        _, arguments, own = _call(analysis, inputs)
        own |= {key: value for key, value in vars(inputs).items() if key in test.options}
        own |= inputs.design
        units[name] = WithOptions(arguments if len(arguments) > 1 else arguments[0], own)
    with collect():
        alpha, workers = shared.pop("alpha"), shared.pop("workers")
        found = run_screen(
            test.function, units, shared, alpha, analysis.seed, workers, solver, noun
        )
    return found, fullest


def keywords(test: Test, analysis: Analysis, inputs: Inputs, workers: int) -> dict[str, Any]:
    """Return the analysis's options as keywords of the test. Those left unset are omitted."""
    if unused := analysis.changed(*Options.model_fields.keys() - set(test.options)):
        raise ValueError(f"`{unused[0]}` does not apply to {len(inputs.samples)} samples.")
    given = {name: getattr(analysis, name) for name in test.options}
    # What was read from files replaces their names.
    given |= {name: value for name, value in vars(inputs).items() if name in given}
    given["reference"] = analysis.reference and without_zone(analysis.reference)
    given["window"] = analysis.window if len(analysis.window) > 1 else analysis.window[0]
    if analysis.groups and isinstance(analysis.ratio, list):
        given["ratio"] = analysis.by_group(analysis.ratio)
    given["blocks"] = analysis.grouped(analysis.blocks) if analysis.blocks else None
    given |= inputs.design
    given["covariates"] = _covariates(analysis)
    return {name: one for name, one in given.items() if one is not None} | {"workers": workers}


def _covariates(analysis: Analysis) -> dict[str, Any] | None:
    """Return the sample sheet's values of each covariate by group, or None if there are none."""
    if not (analysis.covariates and analysis.samples):
        return None
    # The sheet's warnings were given when the analysis was validated.
    with collect():
        sheet = read_sample_sheet(analysis.samples, dict(analysis))
    return {name: analysis.grouped(values) for name, values in sheet.covariates.items()}


def _call(analysis: Analysis, inputs: Inputs) -> tuple[Test, tuple[Any, ...], dict[str, Any]]:
    """Return the test to run, its positional samples, and the keyword that names them."""
    names, samples = list(inputs.samples), tuple(inputs.samples.values())
    test = analysis.test_for(len(samples))
    if test is None:
        raise ValueError(
            f"A comparison needs two samples or more, and there is only {listed(names)}. "
            "Give another file, or split this one with --by COLUMN."
        )
    if analysis.groups:
        return test, (analysis.grouped(samples),), {}
    named = {"name": names[0]} if len(samples) == 1 else {"names": names}
    return test, samples if len(samples) == len(test.sample_parameters) else (list(samples),), named
