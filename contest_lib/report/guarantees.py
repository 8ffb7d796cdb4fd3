"""The guarantee of a test, in two sentences: what is controlled, and what "no signal" means."""

from contest_lib.engine.problem import Problem
from contest_lib.multitest import PROCEDURES

_ERROR_RATES = {
    "fwer": "the chance of any false finding",
    "fdr": "the expected share of the rejected length that holds no signal",
    "region-fdr": "the expected share of the findings that are false",
}


def guarantee(problem: Problem, procedure: str, alpha: float) -> str:
    """State the error rate that one procedure of a test controls, and the assumptions it needs."""
    assumptions, chosen = problem.null.assumptions, PROCEDURES[procedure]
    condition, error_rate = assumptions.condition, _ERROR_RATES[chosen.controls]
    if assumptions.weak_control:
        condition += " and there is no signal anywhere"
        error_rate = "the chance of any finding"
    bound = _bound(problem, procedure, alpha)
    return f"If {condition}, {error_rate} is {bound}. {_no_signal(problem)}"


def guarantee_over_units(problem: Problem, alpha: float, noun: str = "unit") -> str:
    """State the error rate that a screen controls. `problem` is that of any one `noun`."""
    assumptions, procedure = problem.null.assumptions, problem.method.procedures[0]
    condition = f"{assumptions.condition}, and the {noun}s are independent or positively dependent"
    bounds_regions = PROCEDURES[procedure].controls == "fwer" and not assumptions.weak_control
    faulty = "show a false finding" if bounds_regions else "hold no signal"
    return (
        f"If {condition}, the expected share of the selected {noun}s that {faulty} is "
        f"{_bound(problem, procedure, alpha)}. {_no_signal(problem)}"
    )


def _bound(problem: Problem, procedure: str, alpha: float) -> str:
    """Write the bound on the error rate, such as "at most 0.05", with any caveat."""
    assumptions, chosen = problem.null.assumptions, PROCEDURES[procedure]
    if assumptions.weak_control:
        return f"about {alpha:g} or less ({assumptions.approximation})"
    if assumptions.approximation:
        return f"at most {alpha:g} (approximately, as {assumptions.approximation})"
    if chosen.controls == "region-fdr":
        return f"at most {alpha:g} (approximately, as false regions are taken to be independent)"
    if chosen.needs_positive_dependence and not assumptions.positively_dependent:
        return f"at most {alpha:g} (seen in simulation, not proved for this test; wby is proved)"
    return f"at most {alpha:g}"


def _no_signal(problem: Problem) -> str:
    return f"No signal means that {problem.null.assumptions.no_signal}."
