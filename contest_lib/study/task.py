"""A task is the scenarios that share their data and their resamples: every θ* and procedure."""

import hashlib
import json
from functools import cached_property
from typing import Any

import numpy as np
from pydantic import BaseModel, ConfigDict

from contest_lib.nulls.base import Resample, Test
from contest_lib.statistics import StatisticName
from contest_lib.statistics.base import Alternative
from contest_lib.study import plugins, sampling
from contest_lib.study.signals import SIGNALS, Block, as_written, check_blocks

Parameters = dict[str, int | float | str | bool]
Eta = float | tuple[float, ...] | str

_SAMPLES = {"homogeneity": 1, "two-sample": 2, "k-sample": 3}
_OF_SAMPLING = ("samples", "trials", "burst")


def digest(*values: Any) -> str:
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()[:16]


class Task(BaseModel):
    """Every value that the numbers depend on, and no other."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    seed: int
    test: Test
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
    # A hash of the source that computes it, the user's included.
    code: str

    @cached_property
    def id(self) -> str:
        return digest(self.model_dump(mode="json"))

    def generator(self, replicate: int, purpose: str) -> np.random.Generator:
        """Seeded by the values that define the data, so that every method sees the same."""
        return np.random.default_rng([int(digest(self._data_key, purpose), 16), replicate])

    def data(self, replicate: int, theta: float) -> sampling.Data:
        rng = self.generator(replicate, "data")
        if plugins.is_plugin(self.design):
            offered = self._offered(rng) | {"theta": theta}
            drawn: sampling.Data = plugins.call(self._function, offered, **self.parameters)
            return drawn
        blocks = [(start, end, theta * height) for start, end, height in self.blocks(rng)]
        options: dict[str, Any] = {"samples": _SAMPLES[self.test]}
        options |= {key: value for key, value in self.parameters.items() if key in _OF_SAMPLING}
        return sampling.draw(rng, blocks, self.nu, **options)

    def blocks(self, rng: np.random.Generator) -> list[Block]:
        """The signal of a built-in design, or of one written in the config."""
        own = {key: value for key, value in self.parameters.items() if key not in _OF_SAMPLING}
        blocks: list[Block] = plugins.call(self._function, self._offered(rng), **own)
        check_blocks(blocks)
        return blocks

    @property
    def _function(self) -> Any:
        if not isinstance(self.design, str):
            return as_written
        return plugins.load(self.design) if plugins.is_plugin(self.design) else SIGNALS[self.design]

    def _offered(self, rng: np.random.Generator) -> dict[str, Any]:
        if plugins.takes(self._function, "eta") and not isinstance(self.eta, float):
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
        eta = self.eta if plugins.takes(self._function, "eta") else None
        parameters = {
            key: float(value) if isinstance(value, int) else value
            for key, value in self.parameters.items()
        }
        return [self.seed, self.test, design, parameters, self.nu, eta]
