"""Bring answers into one form, a flat array of integers, so that any two can be compared."""

from collections.abc import Iterator, Mapping, Sequence, Set, ValuesView
from typing import Any

import numpy as np

from ...algorithms.graph.inputs import whole_numbers
from .facts import Facts, Values


class WrongShapeError(ValueError):
    """An answer is not of the kind that its problem asks for."""


def _integers(answer: Any, count: int | None, each: str) -> Values:
    if isinstance(answer, Mapping) and count is not None:
        if missing := set(range(count)).symmetric_difference(answer):
            raise WrongShapeError(
                f"expected a dict with the keys 0 to {count - 1}; key {missing.pop()!r} is amiss"
            )
        answer = [answer[i] for i in range(count)]
    if isinstance(answer, Set | ValuesView):
        answer = list(answer)
    if not isinstance(answer, Sequence) and not hasattr(answer, "__array__"):
        raise WrongShapeError(f"expected a number for each {each}, not {type(answer).__name__}")
    try:
        values = whole_numbers(answer, "the values")
    except ValueError as error:
        raise WrongShapeError(str(error)) from None
    if values.ndim != 1 or count not in (None, len(values)):
        wanted = "a flat sequence" if count is None else f"a number for each {each}, {count} in all"
        raise WrongShapeError(f"expected {wanted}, not shape {values.shape}")
    # A copy, since its maker may change it; and no floats, which would round what they meet.
    if values.dtype.kind in "iuf":
        least, most = int(values.min(initial=0)), int(values.max(initial=0))
        if max(-least, most) < 2**62:
            return values.astype(np.int64)
    return np.array([int(value) for value in values.tolist()], object)


def by_vertex(facts: Facts, answer: Any) -> Values:
    return _integers(answer, facts.graph.n, "vertex")


def one_number(_facts: Facts, answer: Any) -> Values:
    return _integers([answer], 1, "graph").astype(object)


def truth(_facts: Facts, answer: Any) -> Values:
    if not isinstance(answer, int | np.bool_ | np.integer):
        raise WrongShapeError(f"expected True or False, not {type(answer).__name__}")
    return np.array([int(bool(answer))])


def vertex_set(facts: Facts, answer: Any) -> Values:
    vertices, n = _integers(answer, None, "member"), facts.graph.n
    if len(vertices) and not 0 <= vertices.min() <= vertices.max() < n:
        raise WrongShapeError(f"expected vertices from 0 to {n - 1}")
    return np.bincount(vertices.astype(np.int64), minlength=n)


def edge_partition(facts: Facts, answer: Any) -> Values:
    """Name each class after its first edge."""
    classes = _integers(answer, facts.graph.m, "edge")
    _, first, position = np.unique(classes, return_index=True, return_inverse=True)
    return np.asarray(first[position])


def oracle_replies(facts: Facts, oracle: Any) -> Values:
    us, vs, _ = facts.pairs
    if not hasattr(oracle, "distances"):
        raise WrongShapeError("expected an object with a method distances(us, vs)")
    replies = oracle.distances(us.copy(), vs.copy())
    return _integers(list(replies) if isinstance(replies, Iterator) else replies, len(us), "pair")
