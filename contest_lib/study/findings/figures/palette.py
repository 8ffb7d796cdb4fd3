"""Give each method one colour and marker in every figure of a study."""

import itertools

from contest_lib.study.plots.looks import N_COLOURS, Look, of_method
from contest_lib.study.spec.config import Experiment, Study
from contest_lib.study.spec.variants import show

# A method is a procedure's id, with its statistic if the procedure is the library's.
_Method = tuple[str, str]
# These have the same look in every study.
_FIXED = {("minp", "count"): 0, ("wbh", "count"): 1, ("maxt", "count"): 2}


def method_look(study: Study, experiment: Experiment, procedure: str, statistic: str) -> Look:
    """Return the look of a method, given its procedure's id and its statistic as in the tables."""
    kind, _, bandwidth = statistic.partition(":")
    is_ours = experiment.named(procedure)[0].call is None
    variation = [*map(show, experiment.bandwidth), ""].index(bandwidth) if bandwidth else 0
    return of_method(_indices(study)[procedure, kind if is_ours else ""], variation)


def _indices(study: Study) -> dict[_Method, int]:
    """Return each method's index into the colours and markers.

    The library's methods come first, and the others follow in the config's order. Where the colours
    run out, a method repeats one that none of its experiments has.
    """
    together = [_methods(experiment) for experiment in study.experiments]
    methods = sorted(dict.fromkeys(itertools.chain(*together)), key=lambda one: not one[1])
    indices = {method: _FIXED[method] for method in methods if method in _FIXED}
    for method in (one for one in methods if one not in _FIXED):
        neighbours = {other for group in together if method in group for other in group}
        beside = {indices[other] % N_COLOURS for other in neighbours & indices.keys()}
        free = sorted(set(range(len(methods) + N_COLOURS)) - {*indices.values()})
        indices[method] = next((one for one in free if one % N_COLOURS not in beside), free[0])
    return indices


def _methods(experiment: Experiment) -> list[_Method]:
    """Return the methods that an experiment runs."""
    return [
        (variant.id, statistic)
        for variant in experiment.variants
        for statistic in ([""] if variant.call else experiment.statistic)
    ]
