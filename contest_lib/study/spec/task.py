"""Define a task, which is the scenarios that are computed and stored together.

The library's procedures share their resamples, so one task holds them all, at every θ*. A plug-in
or a package has a task for each setting and θ*, so that adding another recomputes nothing.
"""

import reprlib
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict

from contest_lib.arguments.options import Resample
from contest_lib.methods import all_tests
from contest_lib.statistics import StatisticName
from contest_lib.statistics.base import Alternative
from contest_lib.study.competitors import is_built_in
from contest_lib.study.designs import DESIGNS, pilot, steps
from contest_lib.study.designs.dataset import Dataset
from contest_lib.study.designs.signals import SIGNALS, Block, as_written, check_blocks
from contest_lib.study.fingerprint import digest, fingerprint, task_code
from contest_lib.study.plugins import python
from contest_lib.study.plugins.isolation import running
from contest_lib.study.scoring import ALWAYS, OF_THE_CALL, SMALLEST_PVALUES

if TYPE_CHECKING:
    TestName = str
else:
    TestName = Literal[tuple(all_tests())]
Parameters = dict[str, int | float | str | bool]
Eta = float | tuple[float, ...] | str

_SAMPLING_PARAMETERS = ("samples", "trials", "burst")


def is_steps(design: object) -> bool:
    """Return whether the design is a step function, and not a function that draws its data."""
    return not isinstance(design, str) or design in SIGNALS


def design_function(design: object) -> Any:
    """Return the function behind a design: one that draws data, or one that returns blocks."""
    if not isinstance(design, str):
        return as_written
    if design == pilot.NAME:
        return python.load(pilot.FUNCTION)
    return SIGNALS.get(design) or DESIGNS.get(design) or python.load(design)


def _as_dataset(drawn: Any) -> Dataset:
    """Return what a design function returned as a Dataset, or raise ValueError."""
    if isinstance(drawn, Dataset):
        return drawn
    if not isinstance(drawn, tuple | list) or len(drawn) < 2:
        raise ValueError(f"the design must return (samples, signal), not {reprlib.repr(drawn)}")
    return Dataset(*drawn)


class Call(BaseModel):
    """How to call a procedure that is not the library's own."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    function: str
    parameters: Parameters = {}
    returns: Literal["centres", "bins", "pvalue"] | None = None
    depends_on: tuple[str, ...] = ()


class Task(BaseModel):
    """Every value that a task's numbers depend on. Its id omits `on_error` and `experiment`."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    seed: int
    test: TestName
    design: str | tuple[Block, ...]
    parameters: Parameters
    # It is None if the design does not take it.
    nu: float | None
    eta: Eta
    thetas: tuple[float, ...]
    statistic: StatisticName
    # The bandwidth is a multiple of the window's width.
    bandwidth: float | None
    alternative: Alternative
    resample: Resample | None
    known_rate: bool
    n_resamples: int | None
    procedures: tuple[str, ...]
    alphas: tuple[float, ...]
    domain: tuple[float, float] | None = None
    # The contents of these files and folders are hashed into `code`.
    depends_on: tuple[str, ...] = ()
    # For the design `pilot`, these are the keys of the experiment's `data`.
    pilot_data: dict[str, Any] = {}
    # These are the further fields of the library's `Options` that its procedures take.
    options: dict[str, Any] = {}
    # These metrics are in addition to those that every task has.
    metrics: tuple[str, ...] = ()
    # There is a call for each of `procedures`, unless those are the library's.
    calls: tuple[Call, ...] = ()
    # This is a hash of the source that computes it and of its input files, the user's included.
    code: str = ""
    on_error: Literal["stop", "record"] = "stop"
    # Messages name this experiment, which has the task, with the values of its own axes.
    experiment: str = ""

    @cached_property
    def id(self) -> str:
        """Return a hash of the task's values, which names the folder of its replicates."""
        return digest(self.stored)

    @property
    def stored(self) -> dict[str, Any]:
        """Return the task's values without the defaults, so that a new field changes no
        stored id.
        """
        return self.model_dump(
            mode="json", exclude_defaults=True, exclude={"on_error", "experiment"}
        )

    @property
    def measures(self) -> tuple[str, ...]:
        """Return the metrics that its files hold."""
        return tuple(dict.fromkeys([*ALWAYS, *self.metrics, *OF_THE_CALL, *SMALLEST_PVALUES]))

    def changed(self, **fields: Any) -> "Task":
        """Return a copy with these fields replaced. Unlike `model_copy`, it drops the cached id."""
        kept = {name: getattr(self, name) for name in type(self).model_fields}
        return Task.model_construct(**kept | fields)

    def current_code(self) -> str:
        """Return the value that `code` should have, given the files as they are now."""
        named = self.design, *self.metrics, *self.functions
        code = task_code([str(name) for name in named if python.is_plugin(name)], self.input_files)
        return digest(code, fingerprint("pilot")) if self.pilot_data else code

    @property
    def input_files(self) -> list[str]:
        """Return the files and folders in the `depends_on` of the experiment and of the
        procedures.
        """
        return [*self.depends_on, *(file for call in self.calls for file in call.depends_on)]

    @property
    def functions(self) -> list[str]:
        """Return the names of the competitors' and plug-ins' functions that it calls as
        procedures.
        """
        return [call.function for call in self.calls]

    @property
    def has_user_code(self) -> bool:
        """Return whether its design, or one of its metrics or procedures, is a plug-in."""
        named = self.design, *self.metrics, *self.functions
        return any(python.is_plugin(name) and not is_built_in(str(name)) for name in named)

    @property
    def width(self) -> float:
        """Return the window's width, in a task that has a single one."""
        assert isinstance(self.eta, float), "the config allows nothing else here"
        return self.eta

    def generator(self, replicate: int, purpose: str) -> np.random.Generator:
        """Return a generator for one replicate and purpose.

        Its seed comes only from the values that define the data, so every method sees the same.
        """
        return np.random.default_rng(self.entropy(replicate, purpose))

    def entropy(self, replicate: int, purpose: str) -> list[int]:
        """Return the seed of `generator`, as a list of integers."""
        return [int(digest(self._data_key, purpose), 16), replicate]

    def global_seed(self, replicate: int, purpose: str) -> int:
        """Return the seed for a plug-in that draws from a global generator."""
        return int(self.generator(replicate, purpose).integers(2**32))

    def data(self, replicate: int, theta: float) -> Dataset:
        """Draw the data set of one replicate, with a signal of amplitude `theta`."""
        rng = self.generator(replicate, "data")
        if is_steps(self.design):
            return self._draw_steps(rng, theta)
        offered = self._offered(rng) | {"theta": theta}
        if self.pilot_data:
            resample = self.generator(replicate // pilot.REPLICATES_PER_RESAMPLE, "pilot")
            offered |= {"pilot_data": self.pilot_data, "pilot_rng": resample}
        seed = self.global_seed(replicate, "global data")
        with python.global_seed(seed), running(str(self.design), replicate, theta):
            drawn = python.call(self._function, offered, **self.parameters)
        dataset = _as_dataset(drawn)
        if (n_samples := len(dataset.samples)) not in all_tests()[self.test].n_samples:
            raise ValueError(f"the design gives {n_samples} samples, which is no {self.test} test")
        if self.domain is None:
            return dataset
        if not np.array_equal(own := dataset.options.get("domain", self.domain), self.domain):
            raise ValueError(f"the design gives its own domain, {own}; remove `domain`")
        return replace(dataset, options={**dataset.options, "domain": self.domain})

    def blocks(self, rng: np.random.Generator) -> list[Block]:
        """Return the signal of a step design, with the domain mapped onto (0, 1)."""
        own = {
            key: value for key, value in self.parameters.items() if key not in _SAMPLING_PARAMETERS
        }
        blocks: list[Block] = python.call(self._function, self._offered(rng), **own)
        low, high = self.domain or (0, 1)
        check_blocks(blocks, (low, high))
        return [
            ((start - low) / (high - low), (end - low) / (high - low), height)
            for start, end, height in blocks
        ]

    def _draw_steps(self, rng: np.random.Generator, theta: float) -> Dataset:
        assert self.nu is not None, "a config without `nu` is refused for a step design"
        blocks = [(start, end, theta * height) for start, end, height in self.blocks(rng)]
        test = all_tests()[self.test]
        options: dict[str, Any] = {"samples": test.in_study.get("samples", test.n_samples[0])}
        options |= {
            key: value for key, value in self.parameters.items() if key in _SAMPLING_PARAMETERS
        }
        dataset = steps.draw(rng, blocks, self.nu, **options)
        return steps.stretched(dataset, self.domain) if self.domain else dataset

    @property
    def _function(self) -> Any:
        return design_function(self.design)

    def _offered(self, rng: np.random.Generator) -> dict[str, Any]:
        """Return the keywords of which a design's function gets those that it names."""
        if python.takes(self._function, "eta") and not isinstance(self.eta, float):
            raise ValueError(f"the design {self.design!r} is built from `eta`, so needs one width")
        offered = {"rng": rng, "test": self.test, "eta": self.eta, "design": self.design}
        optional = {"nu": self.nu, "domain": self.domain}
        return offered | {key: value for key, value in optional.items() if value is not None}

    @cached_property
    def _data_key(self) -> list[Any]:
        """Return the values that define the task's data, apart from θ* and the replicate."""
        # A user's design is known by its function's name, so that its file can move.
        design = self.design.rpartition(":")[2] if isinstance(self.design, str) else self.design
        eta = self.eta if python.takes(self._function, "eta") else None
        parameters = {
            key: float(value) if isinstance(value, int) else value
            for key, value in self.parameters.items()
        }
        return [self.seed, self.test, design, parameters, self.nu, eta]
