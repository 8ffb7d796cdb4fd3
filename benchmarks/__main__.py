"""Print the benchmark table. Name cases on the command line to run only those."""

import importlib
import pkgutil
import sys
import warnings

import benchmarks
from contest_lib import ContestWarning

# Any module here may have `CASES`: names, each with a function that yields `Row`s.
CASES = {
    name: case
    for module in pkgutil.iter_modules(benchmarks.__path__)
    if module.name != "__main__"
    for name, case in vars(importlib.import_module(f"benchmarks.{module.name}"))
    .get("CASES", {})
    .items()
}

if __name__ == "__main__":
    warnings.simplefilter("ignore", ContestWarning)
    print("| Case | contest | Baseline | Found | Target | Met |\n|---|---|---|---|---|---|")
    for name in sys.argv[1:] or CASES:
        for row in CASES[name]():
            baseline = f"{row.baseline}: {row.baseline_seconds:.3g} s" if row.baseline else ""
            cells = row.case, f"{row.seconds:.3g} s", baseline, row.found, row.target
            print("|", " | ".join([*cells, "yes" if row.met else "**no**"]), "|", flush=True)
