"""What the study must know of each of the library's tests."""

from dataclasses import dataclass

from contest_lib.statistics.base import Alternative


@dataclass(frozen=True)
class StudiedTest:
    # The numbers of samples that it takes, and the number that a step design draws for it.
    n_samples: range
    usual_samples: int
    # The defaults of an experiment.
    alternative: Alternative
    procedures: tuple[str, ...] = ("minp", "wbh")


TESTS: dict[str, StudiedTest] = {
    "homogeneity": StudiedTest(range(1, 2), 1, "greater"),
    "two-sample": StudiedTest(range(2, 3), 2, "greater"),
    "k-sample": StudiedTest(range(2, 256), 3, "two-sided"),
    "baseline": StudiedTest(range(1, 2), 1, "two-sided", ("maxt",)),
    "replicate": StudiedTest(range(2, 256), 2, "two-sided", ("wbh",)),
}
