"""What every compiled loop is built from: the decorators, array types and machine instructions."""

from .arrays import Flags, Ints, Longs, group, heapsort, ints, lengths, longs, offsets, position_of
from .compiling import kernel, step
from .intrinsics import highest_bit, lowest_bit, popcount, prefetch

__all__ = [
    "Flags",
    "Ints",
    "Longs",
    "group",
    "heapsort",
    "highest_bit",
    "ints",
    "kernel",
    "lengths",
    "longs",
    "lowest_bit",
    "offsets",
    "popcount",
    "position_of",
    "prefetch",
    "step",
]
