"""Give readable text for the names in the tables. A config's `labels` take precedence."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import dataclass

from contest_lib.study.scoring import METRICS, find_metric
from contest_lib.study.spec.config import Experiment, Study
from contest_lib.study.spec.variants import Variant, show

SYMBOLS = {"theta": "θ*", "nu": "ν*", "eta": "η", "alpha": "α", "bandwidth": "h/η"}
_AXES = {
    "theta": "Amplitude θ*",
    "nu": "Expected events ν*",
    "eta": "Window width η",
    "alpha": "Level α",
    "bandwidth": "Bandwidth h/η",
    "resample": "Resampling",
}
# These parameters of the built-in designs have names that do not explain themselves.
_PARAMETERS = {
    "bump": {"width": "Width of the bump"},
    "stripes": {"count": "Blocks", "width": "Width of the signal"},
    "unequal-bursts": {"first": "Bursty trials", "burst": "Mean burst size"},
    "shared-gain": {"spread": "CV of the gain"},
    "estimated-background": {"depth": "Relative depth of the control"},
    "replicate-groups": {"size": "Replicates per group"},
    "cases": {"recorded": "Recorded as"},
}
_ANY_DESIGN = {"burst": "Mean burst size"}
_VALUES = {
    "statistic": {"kernel": "Gaussian kernel", "kernel-printed": "kernel as printed"},
    "response": {
        "none": "Poisson firing",
        "none-bursty": "Bursts",
        "none-gain": "Trial-to-trial gain",
        "none-sparse": "Sparse firing",
        "none-regular": "Regular firing",
        "long-silence": "Long silence",
        "sparse-silence": "Long silence, sparse firing",
        "long-excess": "Long excess",
        "long-dip": "Long dip",
        "20ms-x4": "20 ms, rate × 4",
        "20ms-x5": "20 ms, rate × 5",
        "100ms-x2": "100 ms, rate × 2",
        "100ms-x2.2": "100 ms, rate × 2.2",
        "500ms-x1.5": "500 ms, rate × 1.5",
        "whole-x1.4": "1 s, rate × 1.4",
        "pause-x0.3": "150 ms pause, rate × 0.3",
        "bursty-x2.5": "Bursts, 100 ms, rate × 2.5",
        "bursty-x3.5": "Bursts, 100 ms, rate × 3.5",
        "gain-x2.2": "Trial gain, 100 ms, rate × 2.2",
        "sparse-x6": "Sparse, 100 ms, rate × 6",
        "decaying": "Decaying peak",
        "ramp": "Slow ramp",
        "biphasic": "Peak, then dip",
        "oscillating": "Oscillation",
        "unreliable": "In a quarter of the trials",
        "jittered": "Jittered peak",
        "regular-x1.3": "Regular, 100 ms, rate × 1.3",
        "shared-peak": "The same peak in both",
        "taller-peak": "A taller peak",
        "later-peak": "A peak 20 ms later",
        "after-peak": "300 ms after a shared peak",
        "lower-plateau": "A lower plateau",
        "after-plateau": "50 ms after a shared plateau",
        "strong-bursty": "Strong peak, bursts",
        "strong-gain": "Strong peak, trial gain",
        "strong-sparse": "Strong peak, sparse firing",
    },
}
_ANSWERS = {"True": "yes", "False": "no"}
_IDENTIFIER = re.compile(r"[a-z][a-z0-9_-]*")


@dataclass(frozen=True)
class Labels:
    """The labels of one experiment."""

    study: Study
    experiment: Experiment

    @property
    def title(self) -> str:
        """Return the experiment's title, such as "Baseline test: other shapes"."""
        name, test = self.experiment.name, f"{self.experiment.test} test"
        test = test if test.startswith("k-") else capitalised(test)
        if name in self.study.labels:
            return self.study.labels[name]
        return test if name == self.experiment.test else f"{test}: {_words(name)}"

    def axis(self, name: str) -> str:
        """Return an axis's full label, as it stands beside a figure's axis."""
        built_in = _AXES | _ANY_DESIGN | _PARAMETERS.get(str(self.experiment.design), {})
        return self._given(name) or built_in.get(name) or capitalised(_words(name))

    def short_axis(self, name: str) -> str:
        """Return an axis's label for use within a phrase, as in "θ* = 0.5"."""
        text = self._given(name) or SYMBOLS.get(name)
        return text or re.sub(r"^[A-Z](?![A-Z])", lambda first: first[0].lower(), self.axis(name))

    def values(self, axis: str, values: Iterable[str]) -> dict[str, str]:
        """Return the label of each of these values of an axis. Numbers stay as they are."""
        built_in = _ANSWERS | _VALUES.get(axis, {})
        labels = {one: self._given(one) or built_in.get(one) for one in values}
        return _distinct({one: label or _words(one) for one, label in labels.items()})

    def metric(self, name: str) -> str:
        """Return a metric's label."""
        known = name in METRICS or ":" in name
        return self._given(name) or (find_metric(name).label if known else _words(name))

    def statistic(self, name: str) -> str:
        """Return a statistic's label. `name` may have a bandwidth, as in `kernel:0.25`."""
        if name == "custom":
            return ""
        kind, _, bandwidth = name.partition(":")
        return self.values("statistic", [kind])[kind] + f", h/η = {bandwidth}" * bool(bandwidth)

    def procedures(self, without: Collection[str] = ()) -> dict[str, str]:
        """Return each procedure's label by its id, leaving out the parameters in `without`."""
        variants = self.experiment.variants
        in_full = _distinct({one.id: self._variant(one, ()) for one in variants})
        return {
            one.id: one.id if in_full[one.id] == one.id else self._variant(one, without)
            for one in variants
        }

    def _given(self, name: str) -> str | None:
        """Return the config's label for a name, unless it is meant for an experiment."""
        is_experiment = any(one.name == name for one in self.study.experiments)
        return None if is_experiment else self.study.labels.get(name)

    def _variant(self, variant: Variant, without: Collection[str]) -> str:
        """Return a variant's label, such as "My scan, penalty = 0.5"."""
        shown = {key: show(variant.setting[key]) for key in variant.shown if key not in without}
        values = (
            f"{self.short_axis(key)} = {self.values(key, [value])[value]}"
            for key, value in shown.items()
        )
        return ", ".join([variant.title, *values])

    def method(self, procedure: str, statistic: str, without: Collection[str] = ()) -> str:
        """Return a procedure's label, with its statistic if the experiment compares several."""
        experiment, label = self.experiment, self.procedures(without)[procedure]
        several = len(experiment.statistic) > 1 or ":" in statistic
        is_ours = experiment.named(procedure)[0].call is None
        return f"{label}, {self.statistic(statistic)}" if several and is_ours else label


def capitalised(text: str) -> str:
    """Return the text with a capital first letter, unless it starts with a symbol such as θ."""
    return text[:1].upper() + text[1:] if text[:1].isascii() else text


def _words(name: str) -> str:
    """Return an identifier with spaces for its hyphens and underscores, and other text as it is."""
    return re.sub("[-_]+", " ", name) if _IDENTIFIER.fullmatch(name) else name


def _distinct(labels: dict[str, str]) -> dict[str, str]:
    """Return the labels by name, but let names that would share a label keep their own spelling."""
    uses = Counter(labels.values())
    return {name: label if uses[label] == 1 else name for name, label in labels.items()}
