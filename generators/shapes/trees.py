"""Trees."""

import numpy as np

from ...algorithms.kernels import Ints, ints, kernel
from ..blueprint import Blueprint, joining, require_room


def _below(n: int) -> Ints:
    require_room(n, n)
    return np.arange(1, n, dtype=np.int32)


def path(n: int) -> Blueprint:
    child = _below(n)
    return joining(n, child - 1, child)


def star(n: int) -> Blueprint:
    child = _below(n)
    return joining(n, np.zeros_like(child), child)


def caterpillar(n: int, rng: np.random.Generator) -> Blueprint:
    child, spine = _below(n), max(n // 3, 1)
    return joining(n, np.where(child < spine, child - 1, rng.integers(spine, size=n - 1)), child)


def random_tree(n: int, rng: np.random.Generator) -> Blueprint:
    """Uniform over the labelled trees, by decoding a random Prüfer sequence."""
    if n <= 2:
        return path(n)
    require_room(n, n)
    code, parent = rng.integers(n, size=n - 2, dtype=np.int32), ints(n - 1, n - 1)
    _decode(code, np.bincount(code, minlength=n).astype(np.int32), parent)
    return joining(n, parent, np.arange(n - 1))


@kernel
def _decode(code: Ints, children: Ints, parent: Ints) -> None:
    scanned = leaf = -1
    for next_parent in code:
        if leaf < 0:
            scanned += 1
            while children[scanned]:
                scanned += 1
            leaf = scanned
        parent[leaf] = next_parent
        children[next_parent] -= 1
        leaf = next_parent if children[next_parent] == 0 and next_parent < scanned else -1
