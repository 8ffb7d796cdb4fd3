"""A user's procedure and metric, written against release 0.3.0."""

from pathlib import Path


def halves(samples, window, domain, level):
    weight = float(Path("weights.txt").read_text())
    return [domain[0], sum(domain) / 2, domain[1]], [level * weight, 1]


def any_rejection(regions):
    return len(regions) > 0
