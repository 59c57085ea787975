"""Vertex names."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

_SHOWN = 20


class ComputedLabels(Sequence[Hashable]):
    """Distinct labels that are made when asked for: millions of them would dwarf their graph."""

    def __init__(
        self,
        n: int,
        label_of: Callable[[int], Hashable],
        all_at_once: Callable[[], Iterator[Hashable]] | None = None,
    ) -> None:
        self._vertices, self._label_of, self._all_at_once = range(n), label_of, all_at_once

    def __iter__(self) -> Iterator[Hashable]:
        return self._all_at_once() if self._all_at_once else map(self._label_of, self._vertices)

    def __len__(self) -> int:
        return len(self._vertices)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self._label_of(v) for v in self._vertices[index]]
        return self._label_of(self._vertices[index])

    def __repr__(self) -> str:
        more = f" and {len(self) - _SHOWN:,} more" if len(self) > _SHOWN else ""
        return f"{tuple(self[:_SHOWN])}{more}"


class DistinctLabels(tuple[Hashable, ...]):
    """Labels whose maker has seen to it that no two are equal."""


def frozen_labels(labels: Iterable[Hashable]) -> Sequence[Hashable]:
    """Distinct labels that their giver can no longer change."""
    if isinstance(labels, ComputedLabels | DistinctLabels | range):
        return labels
    frozen = tuple(labels.tolist() if isinstance(labels, np.ndarray) else labels)
    if len(set(frozen)) < len(frozen):
        raise ValueError("two vertices have the same label")
    return frozen
