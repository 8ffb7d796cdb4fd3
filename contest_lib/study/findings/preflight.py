"""Refuse, before any job starts, whatever the workflow would refuse."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from contest_lib.study.findings.figures import planned_figures
from contest_lib.study.plugins.isolation import map_isolated
from contest_lib.study.run.first_call import first_calls
from contest_lib.study.run.guard import refuse_overwriting
from contest_lib.study.run.plan import make_plan


def check_study(config: Mapping[str, Any], out: Path) -> None:
    """Raise ValueError if the config cannot run into the folder `out`.

    It loads and calls each plug-in in a child process, so one that crashes or exits is named.
    """

    def check(_: None) -> None:
        plan = make_plan(config, out)
        planned_figures(plan)
        refuse_overwriting(plan)
        first_calls(plan.cells, plan.out)

    list(map_isolated(check, [None]))
