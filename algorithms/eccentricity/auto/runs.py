"""The arrays that `words` works on: vertices and sites as machine words, and scratch for a cut."""

from typing import NamedTuple

import numpy as np

from ...kernels import LANES, Ints, Longs, Numbers, ints, longs, step

BITS = 63
"""A word holds this many classes, which leaves its sign bit free."""

MOST_WORDS = 4
"""A vertex is encoded in at most this many words."""

SAMPLE_BITS = 4
"""A cut is chosen from a sample of 2**SAMPLE_BITS - 1 vertices, so a count fits in these bits."""

CACHED_BITS = 16
"""A cube of up to this dimension stays in the processor's cache."""

SPARSENESS = 6
"""A run is folded along its cube only if that has at most LANES / SPARSENESS corners per site."""

_DEEPEST = 32
"""The smaller half of a run is solved first, so at most log₂ n runs wait."""


class Encoding(NamedTuple):
    """``word[j, i]`` is the j-th word of the graph's vertex ``vertex[i]``.

    Likewise ``site[j, i]`` is the j-th word of the i-th site, and ``weight[i]`` is its weight.
    A site's bits count only where they vary within its run. The others are stale: a move to a gate
    changes the weight of a site, but not its words.
    """

    word: Longs
    vertex: Ints
    site: Longs
    weight: Numbers


class Run(NamedTuple):
    """A convex set and its sites, as ranges of an `Encoding`.

    The vertices are at ``lo:hi``, and the sites at ``lo:lo + sites``. Bit b of word j stands for
    the class ``first_class + BITS * j + b``.
    """

    lo: int
    hi: int
    sites: int
    first_class: int


LO, HI, SITES, FIRST_CLASS = range(len(Run._fields))
"""These are the columns of an array that has a run in each row."""


@step
def run_at(runs: Longs, row: int) -> Run:
    return Run(runs[row, LO], runs[row, HI], runs[row, SITES], runs[row, FIRST_CLASS])


@step
def put_run(runs: Longs, row: int, run: Run) -> None:
    runs[row, LO] = run.lo
    runs[row, HI] = run.hi
    runs[row, SITES] = run.sites
    runs[row, FIRST_CLASS] = run.first_class


class Merging(NamedTuple):
    """What `merging` needs to find the sites of half a run.

    Attributes
    ----------
    key, offer
        For each site: a hash of its gate in the half, and its weight once it has moved there.
    margin
        A site's offer, plus the distance from its gate to that of the site with the greatest offer,
        minus that greatest offer. A site is kept only while this is positive. `merge` also
        overwrites it with one or zero, to say whether the site is kept.
    table
        A hash table from gates to sites.
    kept, heaviest
        The sites that are left, as positions among those of the run, and their new weights. Those
        of the first half are followed by those of the second.
    """

    key: Longs
    offer: Numbers
    margin: Numbers
    table: Ints
    kept: Ints
    heaviest: Numbers


class Scratch(NamedTuple):
    """What one thread needs to solve runs.

    Attributes
    ----------
    varying, varying_in_half
        For each word, the bits that vary within the run, and within one of its halves.
    tally, side, spare
        For a cut: the counters of its sample, the side of each vertex, and room to move them.
    previous, change, offers
        For brute force: the last vertex's words, what each bit changes, and what each site offers.
    cube
        For a fold: two arrays over the corners of a cube.
    stack
        The runs that wait.
    """

    varying: Longs
    varying_in_half: Longs
    tally: Longs
    side: Numbers
    spare: Longs
    merging: Merging
    previous: Longs
    change: Numbers
    offers: Numbers
    cube: Numbers
    stack: Longs


def scratch_for(encoding: Encoding, runs: Longs) -> Scratch:
    """Allocate enough for any of the runs, and for all runs that they are cut into."""
    size = int((runs[:, HI] - runs[:, LO]).max())
    sites = int(runs[:, SITES].max())
    words = len(encoding.word)
    dtype = encoding.weight.dtype
    spare = longs(max(size // 2 + 1, sites))
    merging = Merging(
        key=spare,  # The two are never needed at once.
        offer=np.empty(sites, dtype),
        margin=np.empty(sites, dtype),
        table=ints(2 << sites.bit_length()),
        kept=ints(2 * sites + 1),
        heaviest=np.empty(2 * sites + 1, dtype),
    )
    # This is the largest cube that `fills_its_cube` can accept.
    corners = min(max(1 << CACHED_BITS, 2 * size), LANES * sites // SPARSENESS)
    return Scratch(
        varying=longs(words),
        varying_in_half=longs(words),
        tally=longs(SAMPLE_BITS),
        side=np.empty(size, np.uint8),
        spare=spare,
        merging=merging,
        previous=longs(words),
        change=np.empty(2 * BITS * words * LANES, dtype),
        offers=np.empty(LANES, dtype),
        cube=np.empty((2, corners), dtype),
        stack=np.empty((_DEEPEST, len(Run._fields)), np.int64),
    )


@step
def copy(source: Numbers, target: Numbers) -> None:
    """Copy an array to the start of another. Numba's own assignment of slices allocates."""
    for i in range(len(source)):
        target[i] = source[i]
