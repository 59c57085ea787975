"""Solve a run that is not cut further: by brute force over its sites, or along its whole cube.

Such runs are the leaves of the recursion in `words`. The cube of a run is the hypercube with one
dimension for each bit that varies within the run. The run's vertices are some of its corners.
"""

from ...graph.dag import Lengths, far_for, length_of
from ...kernels import (
    LANES,
    Ints,
    Longs,
    Numbers,
    add_lanes,
    largest_lane,
    like,
    lowest_bit,
    popcount,
    step,
    unsigned,
)
from .runs import BITS, CACHED_BITS, SPARSENESS, Encoding, Run, Scratch, copy


@step
def brute_force(
    encoding: Encoding, run: Run, lengths: Lengths, scratch: Scratch, eccentricity: Numbers
) -> int:
    """Compare each vertex with all the sites, a vector of them at a time. Return the work.

    A site offers its weight plus its distance. From one vertex to the next, the offers are changed
    for each bit in which the two differ. The eccentricity of a vertex is the largest offer to it.
    A vector holds the offers of `LANES` sites, one in each lane.
    """
    word = encoding.word
    work = 0
    for first in range(run.lo, run.lo + run.sites, LANES):
        count = min(LANES, run.lo + run.sites - first)
        _load_sites(encoding, first, count, run.first_class, lengths, scratch)
        scratch.previous[:] = 0
        for i in range(unsigned(run.lo), run.hi):
            for j in range(len(word)):
                own = word[j, i] & scratch.varying[j]
                flipped = own ^ scratch.previous[j]
                scratch.previous[j] = own
                while flipped:
                    bit = lowest_bit(flipped)
                    flipped &= flipped - 1
                    add_lanes(scratch.offers, scratch.change, _change_at(j, bit, (own >> bit) & 1))
                    work += 1
            best = largest_lane(scratch.offers)
            v = unsigned(encoding.vertex[i])
            eccentricity[v] = best if first == run.lo else max(best, eccentricity[v])
    return work


@step
def _change_at(j: int, bit: int, value: int) -> int:
    """Return the start in ``change`` of the vector to add when a bit of word j takes this value."""
    return LANES * (2 * (BITS * j + bit) + value)


@step
def _load_sites(
    encoding: Encoding, first: int, count: int, first_class: int, lengths: Lengths, scratch: Scratch
) -> None:
    """Find the offers to the word of zeros, and how they change as each bit is cleared or set.

    This loads the ``count`` sites from ``first`` on. A lane without a site always offers zero.
    """
    offers = scratch.offers
    offers[:] = 0
    copy(encoding.weight[first : first + count], offers)
    for j in range(len(encoding.word)):
        site = encoding.site[j, first : first + count]
        bits = scratch.varying[j]
        while bits:
            bit = lowest_bit(bits)
            bits &= bits - 1
            length = length_of(lengths, first_class + BITS * j + bit)
            when_cleared = scratch.change[_change_at(j, bit, 0) :]
            when_set = scratch.change[_change_at(j, bit, 1) :]
            for lane in range(LANES):
                when_cleared[lane] = when_set[lane] = 0
            for lane in range(len(site)):
                # This is the length if the site has the bit set, and otherwise zero. Flipping the
                # bit away from the site's value adds the length, and flipping it back subtracts it.
                from_zero = length & -((site[lane] >> bit) & 1)
                offers[lane] += from_zero
                when_cleared[lane] = 2 * from_zero - length
                when_set[lane] = length - 2 * from_zero


@step
def fills_its_cube(run: Run, leaf: int, varying: Longs) -> bool:
    """Say whether the cube of a run's bits has so few corners that `fold_cube` is the cheaper."""
    dimension = 0
    for j in range(len(varying)):
        dimension += popcount(varying[j])
    corners = 1 << min(dimension, 62)  # A longer shift would overflow.
    fit_in_scratch = corners <= max(1 << CACHED_BITS, 2 * (run.hi - run.lo))
    return fit_in_scratch and corners <= min(leaf, LANES) * run.sites // SPARSENESS


@step
def fold_cube(
    encoding: Encoding, run: Run, lengths: Lengths, scratch: Scratch, eccentricity: Numbers
) -> int:
    """Find the eccentricities of all corners of a run's cube, and read off those of its vertices.

    Distances in the cube equal those in the graph. A corner starts with the weight of its site, or
    with a very negative one if it has none. The cube is a product of edges, so one pass along each
    dimension gives every corner its eccentricity. Return the work.
    """
    varying = scratch.varying
    corner = scratch.merging.table  # No merge is under way, so its table serves as scratch.
    dimension = _find_corners(encoding.site, run.lo, run.sites, varying, corner)
    old = scratch.cube[0, : 1 << dimension]
    new = scratch.cube[1, : 1 << dimension]
    old[:] = -far_for(old)
    for i in range(run.sites):
        old[unsigned(corner[i])] = encoding.weight[unsigned(run.lo + i)]
    for j in range(len(varying)):
        bits = varying[j]
        while bits:
            length = length_of(lengths, run.first_class + BITS * j + lowest_bit(bits))
            _fold_highest_bit(old, like(old, length), new)
            old, new = new, old
            bits &= bits - 1
    for first in range(run.lo, run.hi, len(corner)):
        count = min(len(corner), run.hi - first)
        _find_corners(encoding.word, first, count, varying, corner)
        for i in range(count):
            eccentricity[unsigned(encoding.vertex[unsigned(first + i)])] = old[unsigned(corner[i])]
    return dimension * (run.hi - run.lo + run.sites)


@step
def _fold_highest_bit(old: Numbers, length: int, new: Numbers) -> None:
    """Fold the weights across the highest bit of the index, and move that bit to the lowest place.

    So the next pass finds the next bit on top, and after all passes each bit is back in its place.
    """
    near, far = old[: len(old) // 2], old[len(old) // 2 :]
    for i in range(len(near)):
        new[2 * i] = max(near[i], like(old, far[i] + length))
        new[2 * i + 1] = max(far[i], like(old, near[i] + length))


@step
def _find_corners(word: Longs, first: int, count: int, varying: Longs, corner: Ints) -> int:
    """Find the corner of the cube for each of ``count`` vertices or sites. Return the dimension.

    The number of a corner is made of the varying bits, with the earliest class as its highest bit.
    """
    corner[:count] = 0
    dimension = 0
    for j in range(len(word)):
        own = word[j, first : first + count]
        bits = varying[j]
        while bits:
            bit = lowest_bit(bits)
            bits &= bits - 1
            dimension += 1
            for i in range(count):
                corner[i] = (corner[i] << 1) | ((own[i] >> bit) & 1)
    return dimension
