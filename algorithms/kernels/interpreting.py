"""Run a kernel as plain Python, with the arithmetic that Numba would give it.

Numba widens each entry that it reads to 64 bits, and cuts down what it stores. NumPy's scalars do
neither, so a kernel gets views whose entries are Python's numbers.
"""

from collections.abc import Callable, Iterator
from math import inf
from typing import Any, ClassVar

import numpy as np

_READS_PER_ENTRY = 50
"""What an input is taken to cost in all, by its largest array, before a call is tried."""

_read, _write = np.ndarray.__getitem__, np.ndarray.__setitem__


class SpentError(Exception):
    """A call needs more reads than are left. Its arrays are as they were before it."""


class Allowance:
    """How many more entries may be read in plain Python."""

    def __init__(self, reads: float) -> None:
        self.reads, self.in_use = reads, False

    def spend_on(self, function: Callable[..., Any], args: tuple[Any, ...]) -> Any:
        arrays: list[Any] = []
        plain = [_as_plain(value, arrays) for value in args]
        if _READS_PER_ENTRY * max((array.size for array in arrays), default=0) > self.reads:
            raise SpentError
        before = [(a, a.copy()) for a in arrays if a.flags.writeable and self.reads < inf]
        self.in_use, _View.left[0] = True, self.reads
        try:
            return function(*plain)
        except SpentError:
            for array, content in before:
                array[...] = content
            raise
        finally:
            self.in_use, self.reads = False, max(_View.left[0], 1)


def call(function: Callable[..., Any], *args: Any) -> Any:
    """With no allowance, for a kernel that only reads and writes single entries."""
    return function(*map(_as_memory, args))


def _as_memory(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value if value.dtype == object else value.data
    return type(value)(*map(_as_memory, value)) if isinstance(value, tuple) else value


class _View(np.ndarray[Any, Any]):
    left: ClassVar[list[float]] = [0]

    def __getitem__(self, index: Any) -> Any:
        left = self.left
        left[0] -= 1
        if left[0] < 0:
            raise SpentError
        if type(index) is int and self.ndim == 1:
            return self.item(index)
        found = _read(self, index)
        return found.item() if isinstance(found, np.generic) else found

    def __setitem__(self, index: Any, value: Any) -> None:
        try:
            _write(self, index, value)
        except OverflowError:
            _write(self, index, np.uint64(value % (1 << 64)).astype(self.dtype))

    def __array_wrap__(self, array: Any, _context: Any = None, _scalar: bool = False, /) -> Any:
        return array if array.ndim else array.item()

    def __iter__(self) -> Iterator[Any]:
        return map(self.__getitem__, range(len(self)))


def _as_plain(value: Any, arrays: list[Any]) -> Any:
    if isinstance(value, np.ndarray):
        arrays.append(value)
        return value.view(_View)
    if isinstance(value, tuple):
        parts = [_as_plain(part, arrays) for part in value]
        return type(value)(*parts) if hasattr(value, "_fields") else tuple(parts)
    return value.item() if isinstance(value, np.generic) else value
