"""Vertex weights from a file: a label and a number on each line, or one number for each vertex."""

import re
from dataclasses import replace
from fractions import Fraction

from ...algorithms.storage import PathLike
from .reading import Loaded, ReadOptions
from .tables import Row, find_delimiter, rows_of
from .text import decode, read_bytes

_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,3})?")
_NOT_FINITE = re.compile(r"[-+]?(nan|inf|infinity)|na", re.IGNORECASE)


def read_weights(path: PathLike, loaded: Loaded, options: ReadOptions) -> list[int | Fraction]:
    """Exact weights by vertex. Samples on one vertex add up; inferred vertices default to 0."""
    text = decode(read_bytes(path), options.encoding)
    delimiter = find_delimiter(text, replace(options, delimiter=None))
    rows = list(rows_of(text.split("\n"), delimiter, options.comments))
    labels = loaded.graph.labels
    vertex = {str(label): v for v, label in enumerate(labels)} | dict(loaded.samples)
    while rows and _is_heading(rows[0], vertex):
        del rows[0]
    if all(len(row.fields) == 1 for row in rows):
        if len(rows) != len(labels):
            raise ValueError(f"it has {len(rows)} weights for {len(labels)} vertices")
        return [_weight(row) for row in rows]

    weights: dict[int, int | Fraction] = {}
    seen = set()
    for row in rows:
        label = row.fields[0]
        if len(row.fields) != 2:
            raise ValueError(
                f"line {row.line} does not hold one label and one weight; quote labels with blanks"
            )
        if label not in vertex:
            raise ValueError(f"line {row.line}: the graph has no vertex {label!r}")
        if label in seen:
            raise ValueError(f"line {row.line}: {label!r} already has a weight")
        seen.add(label)
        weights[vertex[label]] = weights.get(vertex[label], 0) + _weight(row)
    for v in loaded.samples.values() or range(len(labels)):
        if v not in weights:
            raise ValueError(f"vertex {labels[v]!r} has no weight")
    return [weights.get(v, 0) for v in range(len(labels))]


def _is_heading(row: Row, vertex: dict[str, int]) -> bool:
    last = row.fields[-1]
    numeric = _NUMBER.fullmatch(last) or _NOT_FINITE.fullmatch(last)
    return row.fields[0] not in vertex and not numeric and any(map(str.isalpha, last))


def _weight(row: Row) -> int | Fraction:
    text = row.fields[-1]
    if text.isascii() and text.isdigit():
        return int(text)
    if not _NUMBER.fullmatch(text) or Fraction(text) < 0:
        raise ValueError(
            f"line {row.line}: a weight must be a non-negative number such as 3 or 0.5, "
            f"not {text!r}"
        )
    weight = Fraction(text)
    return weight.numerator if weight.denominator == 1 else weight
