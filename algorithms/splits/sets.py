"""Sets as the bits of integers, the sides that meet, and the result of a search."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..kernels import Flags, Numbers


class Bounds(NamedTuple):
    """What a search has proved. The two are equal if it finished; None is no bound."""

    lower: int | float
    upper: int | float | None


def members(bits: int) -> Iterator[int]:
    while bits:
        yield (member := lowest(bits))
        bits ^= 1 << member


def lowest(bits: int) -> int:
    return (bits & -bits).bit_length() - 1


def shared_by(sides: Flags) -> Numbers:
    """How many haplotypes each two sides have in common."""
    numbers = sides.astype(np.float32)
    return np.asarray(numbers @ numbers.T)


def as_sets(rows: Flags) -> list[int]:
    packed = np.packbits(rows, axis=1, bitorder="little")
    return [int.from_bytes(row.tobytes(), "little") for row in packed]
