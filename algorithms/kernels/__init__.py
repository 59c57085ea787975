"""What every compiled loop is built from: the decorators, array types and machine instructions."""

from .arrays import (
    CACHED_VERTICES,
    Flags,
    Ints,
    Longs,
    Numbers,
    gather,
    group,
    hashed,
    heapsort,
    ints,
    inverse,
    largest,
    longs,
    mixed,
    offsets,
    peek,
    position_of,
    run_sizes,
    scatter,
    span,
)
from .compiling import exactly, kernel, share_arrays, step
from .intrinsics import (
    LANES,
    MATCHED,
    add_lanes,
    highest_bit,
    largest_lane,
    like,
    lowest_bit,
    matches,
    popcount,
    prefetch,
    unsigned,
    wrapped,
)
from .progress import checkpoint, frequent_checkpoint
