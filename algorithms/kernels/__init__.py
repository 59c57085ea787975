"""What every compiled loop is built from: the decorators, array types and machine instructions."""

from .arrays import (
    Flags,
    Ints,
    Longs,
    gather,
    group,
    hashed,
    heapsort,
    ints,
    inverse,
    lengths,
    longs,
    offsets,
    peek,
    position_of,
    span,
    unsigned,
)
from .compiling import kernel, step
from .intrinsics import highest_bit, lowest_bit, popcount, prefetch
