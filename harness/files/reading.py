"""What every reader is given, and what it returns."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TypeVar

from ...algorithms import MedianGraph
from ...algorithms.graph.labels import ComputedLabels
from ...algorithms.kernels import Longs
from ...generators.domains.set_tree import DEFAULT_LIMIT

Item = TypeVar("Item")


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Settles what a file leaves open. Each field is the command-line flag of the same name.

    Attributes
    ----------
    format, encoding, delimiter
        Detected unless given.
    header
        Whether the first row of an edge list is a heading; detected unless given.
    comments
        Whether lines of an edge list that start with #, % or // are comments.
    columns
        The two columns of an edge list that hold the ends, from 1. All others are then ignored.
    undirected
        Whether to ignore the directions in a file that declares them.
    index
        Which graph or matrix to take, from 1, where a file holds several.
    limit
        The most vertices to build from an alignment or a formula.
    """

    format: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    header: bool | None = None
    comments: bool = True
    columns: tuple[int, int] | None = None
    undirected: bool = False
    index: int | None = None
    limit: int = DEFAULT_LIMIT


@dataclass(frozen=True)
class Loaded:
    """A graph from a file, the vertex of each sampled sequence, and notes on how it was read."""

    graph: MedianGraph
    samples: Mapping[str, int] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


def chosen(items: list[Item], what: str, options: ReadOptions) -> Item:
    """The only item of a file, or the one that the caller picked."""
    if not items:
        raise ValueError(f"it holds no {what}")
    if options.index is None and len(items) == 1:
        return items[0]
    if options.index is None or not 1 <= options.index <= len(items):
        raise ValueError(f"it holds more than one {what}: pick --index 1 to {len(items)}")
    return items[options.index - 1]


def is_one(text: str) -> bool:
    """Whether a weight, as written, leaves its edge plain."""
    try:
        return float(text.replace(",", ".")) == 1 and not text.endswith(",000")
    except ValueError:
        return False


def decimal_labels(values: Longs | range) -> Sequence[Hashable]:
    return ComputedLabels(len(values), partial(_decimal, values))


def _decimal(values: Longs | range, v: int) -> str:
    return str(values[v])
