"""Define the built-in signals, which are step functions on (0, 1) that θ* multiplies.

A signal's arguments are parameters of the config, except those that the study fills in: `rng`,
`test`, `nu`, `eta` and `design`.
"""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

# A block is (start, end, height). Outside its blocks, a signal is 0.
Block = tuple[float, float, float]


def paper(test: str, eta: float) -> list[Block]:
    """Return the paper's three blocks of width η/2, at 1/4, 1/2 and 3/4.

    For homogeneity, each is 1 in its middle half and -1 at its ends. Otherwise it is 1.
    """
    cuts, heights = ([-2, -1, 1, 2], [-1, 1, -1]) if test == "homogeneity" else ([-2, 2], [1])
    return [
        (centre + start * eta / 8, centre + end * eta / 8, height)
        for centre in (0.25, 0.5, 0.75)
        for (start, end), height in zip(pairwise(cuts), heights, strict=True)
    ]


def bump(rng: np.random.Generator, nu: float, width: float, strength: float = 5) -> list[Block]:
    """Return one block of height `strength`/√(ν* `width`), so every width is as hard to find.

    It lies at random in the middle half of the domain, which favours no grid of bins.
    """
    _check_width(width)
    start = rng.uniform(0.25, 0.75) - width / 2
    return [(start, start + width, strength / math.sqrt(nu * width))]


def stripes(width: float, count: int = 2) -> list[Block]:
    """Return `count` central blocks of heights 1, -1, 1, …, which together are `width` wide."""
    _check_width(width)
    if count < 1 or count != int(count):
        raise ValueError(f"`count` must be a whole number from 1 up, not {count}")
    edges = np.linspace(0.5 - width / 2, 0.5 + width / 2, int(count) + 1).tolist()
    return [(start, end, (-1) ** index) for index, (start, end) in enumerate(pairwise(edges))]


def as_written(design: Sequence[Block]) -> list[Block]:
    """Return the blocks that a config lists as its `design`."""
    return list(design)


SIGNALS: dict[str, Callable[..., list[Block]]] = {"paper": paper, "bump": bump, "stripes": stripes}


def check_blocks(blocks: Sequence[Block], domain: tuple[float, float] = (0, 1)) -> None:
    """Raise ValueError unless the blocks lie in the domain and do not overlap."""
    for start, end, _ in blocks:
        if not domain[0] <= start < end <= domain[1]:
            raise ValueError(
                f"the block from {start:g} to {end:g} must run forwards within the `domain`, "
                f"{domain[0]:g} to {domain[1]:g}"
            )
    for earlier, later in pairwise(sorted(blocks)):
        if later[0] < earlier[1]:
            raise ValueError(
                f"the blocks from {earlier[0]:g} to {earlier[1]:g} and from {later[0]:g} to "
                f"{later[1]:g} overlap; move or shorten one"
            )


def as_steps(blocks: Sequence[Block]) -> tuple[list[float], list[float]]:
    """Return a signal as its edges from 0 to 1, and the heights between them."""
    ordered = sorted(blocks)
    edges = [0.0, *(edge for start, end, _ in ordered for edge in (start, end)), 1.0]
    return edges, [0.0, *(value for _, _, height in ordered for value in (height, 0.0))]


def _check_width(width: float) -> None:
    if not 0 < width <= 0.5:
        raise ValueError(f"`width` must be above 0 and at most 0.5, not {width:g}")
