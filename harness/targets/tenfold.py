"""Whether the cost in BFS units holds as the graphs grow."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

from ...generators import FAMILIES
from .tools import Table, Yardstick


def tables(size: int) -> Iterator[Table]:
    sizes = size // 10, size, 10 * size
    yield Table(
        "Ten times the vertices",
        "Recognition and `auto` on one thread, in BFS units by wanted size, and the ratio of each "
        "size to the one before.",
        (
            "family",
            *(f"{n:,}" for n in sizes),
            "first ratio",
            "second ratio",
            "largest n",
            "its seconds",
        ),
        (_growth(family.name, sizes) for family in FAMILIES),
    )


def _growth(family: str, sizes: tuple[int, ...]) -> list[Any]:
    units = []
    for size in sizes:
        case = Yardstick(family, size)
        units.append(case.units(case.solve))
    ratios = [later / earlier for earlier, later in pairwise(units)]
    return [family, *units, *ratios, case.graph.n, units[-1] * case.bfs]
