"""Check the vertex weights that callers give."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .graph.inputs import whole_numbers
from .kernels import Longs


def additive_weights(weights: Any, n: int) -> Longs | None:
    """Weights that are added to distances: non-negative integers that leave room in int64."""
    if weights is None:
        return None
    _refuse_mapping(weights)
    array = whole_numbers(weights, "weights")
    _check_shape_and_sign(array, n)
    heaviest = int(array.max())
    if heaviest + n - 1 > np.iinfo(np.int64).max:
        raise ValueError(f"weight {heaviest} is too large: adding a distance could overflow int64")
    return np.require(array, np.int64, ["C", "W"])


def _refuse_mapping(weights: Any) -> None:
    if isinstance(weights, Mapping):
        raise TypeError("weights must be a sequence by vertex: try [w[x] for x in graph.labels]")


def _check_shape_and_sign(weights: NDArray[Any], n: int) -> None:
    if weights.shape != (n,):
        raise ValueError(f"expected {n} weights, one for each vertex, not shape {weights.shape}")
    if weights.min() < 0:
        v = int(weights.argmin())
        raise ValueError(f"weights must not be negative, but vertex {v} has {weights[v]}")
