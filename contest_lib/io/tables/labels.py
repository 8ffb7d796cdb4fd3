"""Encode, order and compare labels, such as the names of units and conditions."""

import re
from typing import Any
from unicodedata import normalize

import numpy as np
import pandas as pd

from contest_lib.data.arrays import Ints, offsets_of

UNIT_NAMES = re.compile(r"(?i)(?:unit|neuron|cluster|cell|channel|electrode|roi)s?(?:[_ .]?id)?")


def factorize(cells: "pd.Series[Any]") -> tuple[Ints, list[Any]]:
    """Return each row's index among the labels, and the labels. Some labels may have no row."""
    if isinstance(cells.dtype, pd.CategoricalDtype) and not cells.hasnans:
        return np.asarray(cells.cat.codes, np.int64), cells.cat.categories.tolist()
    codes, labels = pd.factorize(cells, use_na_sentinel=False)
    if labels.dtype == np.float32:
        # Widened directly, the label 0.3 would read 0.30000001192092896.
        return np.asarray(codes, np.int64), [float(str(one)) for one in labels.to_numpy()]
    return np.asarray(codes, np.int64), labels.tolist()


def factorize_columns(
    cells: pd.DataFrame, columns: list[str]
) -> tuple[Ints, list[tuple[Any, ...]]]:
    """Return each row's index among the combinations of labels in `columns`, and those."""
    if not columns:
        return np.zeros(len(cells), np.int64), [()]
    codes, values = factorize(cells[columns[0]])
    labels = [(value,) for value in values]
    for column in columns[1:]:
        own, values = factorize(cells[column])
        codes, pairs = pd.factorize(codes * len(values) + own)
        labels = [(*labels[pair // len(values)], values[pair % len(values)]) for pair in pairs]
    return codes, labels


def sort_by_group(codes: Ints, n_groups: int) -> tuple[Ints, Ints]:
    """Return the rows in the order of their groups, and where each group begins in that order."""
    # For integers of up to 16 bits, NumPy's stable sort is a radix sort, which is much faster.
    order = np.argsort(codes.astype(np.min_scalar_type(n_groups)), kind="stable")
    return order, offsets_of(np.bincount(codes, minlength=n_groups))


def rows_by_label(cells: pd.DataFrame, columns: list[str]) -> dict[tuple[str, ...], Ints]:
    """Return the positions of the rows that have each combination of labels, keyed by text."""
    codes, labels = factorize_columns(cells, columns)
    order, offsets = sort_by_group(codes, len(labels))
    parts = zip(labels, np.split(order, offsets[1:]), strict=False)
    return {tuple(map(str, label)): rows for label, rows in parts if len(rows)}


def repeated_labels(labels: Any, codes: Ints) -> "pd.Categorical":
    """Return `labels[codes]` as a categorical of text, ordered as `labels` is."""
    own, distinct = pd.factorize(np.array([str(label) for label in labels], object))
    small = own.astype(np.min_scalar_type(-len(distinct) - 1))
    categories = pd.Index(distinct, dtype=object)
    return pd.Categorical.from_codes(small[codes], categories, ordered=True, validate=False)


def normalised(label: object) -> str:
    """Return a label in a form that ignores case, Unicode forms, spacing and a final . or .0."""
    text = " ".join(normalize("NFKC", str(label)).casefold().split())
    return re.sub(r"(?<=\d)\.0+$|\.+$", "", text)


def as_number(label: object) -> float:
    """Return the number that a label spells, with either decimal mark, or else NaN."""
    try:
        return float(str(label).replace(",", "."))
    except ValueError:
        return np.nan


def natural_order(label: object) -> tuple[float, list[str]]:
    """Return a key that sorts numbers by value, and "unit 2" before "unit 10"."""
    number = as_number(label)
    parts = [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", str(label))]
    return np.inf if np.isnan(number) else number, parts


def label_order(labels: tuple[str, ...]) -> list[tuple[float, list[str]]]:
    """Return a key that sorts combinations of labels by the natural order of each in turn."""
    return [natural_order(label) for label in labels]
