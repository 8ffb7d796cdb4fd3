"""Keep the earlier names of the study's modules, which older copies of the workflow import."""

import importlib
import sys
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

_MOVED = {
    **{name: f"spec.{name}" for name in ("config", "loading", "scenarios", "task")},
    **{name: f"run.{name}" for name in ("chunks", "guard", "logs", "plan")},
    **{name: f"findings.{name}" for name in ("claims", "figures", "provenance", "report")},
    **{name: f"findings.{name}" for name in ("summary", "verdicts")},
    "metrics": "scoring",
    "paired": "findings.roc_gain",
    "replicates": "run.replicate",
    "sampling": "designs.steps",
    "signals": "designs.signals",
}


class _EarlierNames(MetaPathFinder, Loader):
    """Resolves an earlier module name to the module that has taken its place."""

    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        package, _dot, module = name.rpartition(".")
        return ModuleSpec(name, self) if package == __package__ and module in _MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        moved = _MOVED[module.__name__.rpartition(".")[2]]
        sys.modules[module.__name__] = importlib.import_module(f"{__package__}.{moved}")


def install() -> None:
    """Make the earlier module names importable."""
    sys.meta_path.append(_EarlierNames())
