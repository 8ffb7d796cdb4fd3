"""A task is the scenarios that are computed and stored together.

The library's procedures share their resamples, so one task holds them all, at every θ*. A plug-in
or a package has a task for each setting and θ*, so that adding another recomputes nothing.
"""

from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict

from contest_lib.arguments.options import Resample
from contest_lib.methods import all_tests
from contest_lib.statistics import StatisticName
from contest_lib.statistics.base import Alternative
from contest_lib.study.designs import DESIGNS, steps
from contest_lib.study.designs.dataset import Dataset
from contest_lib.study.designs.signals import SIGNALS, Block, as_written, check_blocks
from contest_lib.study.fingerprint import digest, task_code
from contest_lib.study.plugins import python
from contest_lib.study.scoring import ALWAYS, OF_THE_CALL

if TYPE_CHECKING:
    TestName = str
else:
    TestName = Literal[tuple(all_tests())]
Parameters = dict[str, int | float | str | bool]
Eta = float | tuple[float, ...] | str

_OF_SAMPLING = ("samples", "trials", "burst")


def is_steps(design: object) -> bool:
    """Whether the design is a step function, as opposed to a function that draws its own data."""
    return not isinstance(design, str) or design in SIGNALS


class Call(BaseModel):
    """How to call a procedure that is not the library's own."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    function: str
    parameters: Parameters = {}
    returns: Literal["centres", "bins", "pvalue"] | None = None
    depends_on: tuple[str, ...] = ()


class Task(BaseModel):
    """Every value that the numbers depend on. Its last two fields are no part of its id."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    seed: int
    test: TestName
    design: str | tuple[Block, ...]
    parameters: Parameters
    nu: float
    eta: Eta
    thetas: tuple[float, ...]
    statistic: StatisticName
    # As a multiple of the window.
    bandwidth: float | None
    alternative: Alternative
    resample: Resample | None
    known_rate: bool
    n_resamples: int | None
    procedures: tuple[str, ...]
    alphas: tuple[float, ...]
    # Further fields of the library's `Options`.
    options: dict[str, Any] = {}
    # Besides those that every task has.
    metrics: tuple[str, ...] = ()
    # One for each of `procedures`, unless those are the library's.
    calls: tuple[Call, ...] = ()
    # A hash of the source that computes it, the user's included.
    code: str = ""
    on_error: Literal["stop", "record"] = "stop"
    # For messages: an experiment that has this task, with the values of its own axes.
    experiment: str = ""

    @cached_property
    def id(self) -> str:
        return digest(self.stored)

    @property
    def stored(self) -> dict[str, Any]:
        """Without its defaults, so that a new field leaves the ids of stored tasks as they are."""
        return self.model_dump(
            mode="json", exclude_defaults=True, exclude={"on_error", "experiment"}
        )

    @property
    def measures(self) -> tuple[str, ...]:
        """The metrics that its files hold."""
        return tuple(dict.fromkeys([*ALWAYS, *self.metrics, *OF_THE_CALL]))

    def changed(self, **fields: Any) -> "Task":
        """A copy with these fields replaced. Unlike `model_copy`, it drops the cached id."""
        kept = {name: getattr(self, name) for name in type(self).model_fields}
        return Task.model_construct(**kept | fields)

    def current_code(self) -> str:
        """What `code` should be, given the files as they are now."""
        named = self.design, *self.metrics, *(call.function for call in self.calls)
        files = (file for call in self.calls for file in call.depends_on)
        return task_code([str(name) for name in named if python.is_plugin(name)], files)

    @property
    def width(self) -> float:
        assert isinstance(self.eta, float), "the config allows nothing else here"
        return self.eta

    def generator(self, replicate: int, purpose: str) -> np.random.Generator:
        """Seeded by the values that define the data, so that every method sees the same."""
        return np.random.default_rng(self.entropy(replicate, purpose))

    def entropy(self, replicate: int, purpose: str) -> list[int]:
        return [int(digest(self._data_key, purpose), 16), replicate]

    def global_seed(self, replicate: int, purpose: str) -> int:
        """For a plug-in that draws from a global generator."""
        return int(self.generator(replicate, purpose).integers(2**32))

    def data(self, replicate: int, theta: float) -> Dataset:
        rng, test = self.generator(replicate, "data"), all_tests()[self.test]
        if not is_steps(self.design):
            offered = self._offered(rng) | {"theta": theta}
            with python.global_seed(self.global_seed(replicate, "global data")):
                drawn = python.call(self._function, offered, **self.parameters)
            dataset = drawn if isinstance(drawn, Dataset) else Dataset(*drawn)
            if (n_samples := len(dataset.samples)) not in test.n_samples:
                raise ValueError(
                    f"the design gives {n_samples} samples, which is no {self.test} test"
                )
            return dataset
        blocks = [(start, end, theta * height) for start, end, height in self.blocks(rng)]
        options: dict[str, Any] = {"samples": test.in_study.get("samples", test.n_samples[0])}
        options |= {key: value for key, value in self.parameters.items() if key in _OF_SAMPLING}
        return steps.draw(rng, blocks, self.nu, **options)

    def blocks(self, rng: np.random.Generator) -> list[Block]:
        """The signal of a built-in design, or of one written in the config."""
        own = {key: value for key, value in self.parameters.items() if key not in _OF_SAMPLING}
        blocks: list[Block] = python.call(self._function, self._offered(rng), **own)
        check_blocks(blocks)
        return blocks

    @property
    def _function(self) -> Any:
        if not isinstance(self.design, str):
            return as_written
        return SIGNALS.get(self.design) or DESIGNS.get(self.design) or python.load(self.design)

    def _offered(self, rng: np.random.Generator) -> dict[str, Any]:
        if python.takes(self._function, "eta") and not isinstance(self.eta, float):
            raise ValueError(f"the design {self.design!r} is built from `eta`, so needs one width")
        return {
            "rng": rng,
            "test": self.test,
            "nu": self.nu,
            "eta": self.eta,
            "design": self.design,
        }

    @cached_property
    def _data_key(self) -> list[Any]:
        # A user's design is known by its function's name, so that its file can move.
        design = self.design.rpartition(":")[2] if isinstance(self.design, str) else self.design
        eta = self.eta if python.takes(self._function, "eta") else None
        parameters = {
            key: float(value) if isinstance(value, int) else value
            for key, value in self.parameters.items()
        }
        return [self.seed, self.test, design, parameters, self.nu, eta]
