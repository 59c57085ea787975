"""Top-down folding without edges, for a piece whose classes fit in a few machine words.

A vertex is a word, with one bit for each class that separates it from the basepoint. A run is the
vertices of a convex set, together with its sites: weighted vertices that stand for all that can be
farthest from any of them. A cut splits the vertices by one bit. Each half then gets every site,
moved to its gate there by dropping the bits that no longer vary, and keeps the heaviest at a gate.

So a run never has more sites than vertices, and as a rule far fewer. With q classes there are at
most q levels, each of O(n) steps for every word, whatever the dimension. A step is one look-up in a
hash table. A run whose sites nearly fill the cube of its bits is folded along all of that cube.
"""

from typing import NamedTuple

import numpy as np

from ...graph.dag import Lengths, far_for, length_of
from ...kernels import (
    LANES,
    Ints,
    Longs,
    Numbers,
    add_lanes,
    highest_bit,
    ints,
    kernel,
    largest,
    largest_lane,
    like,
    longs,
    lowest_bit,
    mixed,
    popcount,
    step,
    unsigned,
    wrapped,
)

BITS, MOST_WORDS = 63, 4
_SAMPLE_BITS, _LOPSIDED, _SPARSENESS = 4, 16, 6
_DEEPEST, _CACHED_BITS = 32, 16


class Spelled(NamedTuple):
    """``word[j, i]`` is the j-th word of vertex ``vertex[i]``; likewise for the sites."""

    word: Longs
    vertex: Ints
    site: Longs
    weight: Numbers


class Run(NamedTuple):
    """Vertices ``lo:hi``, sites ``lo:lo + sites``, and the class that the first bit stands for."""

    lo: int
    hi: int
    sites: int
    first_class: int


class _Merging(NamedTuple):
    """By site: its key, its weight at its gate, and its margin over what the heaviest makes of it.

    ``kept`` and ``heaviest`` list the sites that are left, with their weights.
    """

    key: Longs
    offer: Numbers
    margin: Numbers
    table: Ints
    kept: Ints
    heaviest: Numbers


class Room(NamedTuple):
    """``varying`` has the bits that vary in a run and in its halves."""

    varying: Longs
    tally: Longs
    side: Numbers
    spare: Longs
    merging: _Merging
    change: Numbers
    reach: Numbers
    cube: Numbers
    stack: Longs


def room_for(spelled: Spelled, size: int, sites: int) -> Room:
    """For runs with up to so many vertices and sites."""
    words, width, both = len(spelled.word), spelled.weight.dtype, 2 * sites + 1
    spare, (offer, margin) = longs(max(size // 2 + 1, sites)), np.empty((2, sites), width)
    table = ints(2 << sites.bit_length())
    return Room(
        varying=np.empty((3, words), np.int64),
        tally=longs(_SAMPLE_BITS),
        side=np.empty(size, np.uint8),
        spare=spare,
        merging=_Merging(spare, offer, margin, table, ints(both), np.empty(both, width)),
        change=np.empty(2 * BITS * words * LANES, width),
        reach=np.empty(LANES, width),
        cube=np.empty((2, min(max(1 << _CACHED_BITS, 2 * size), LANES * sites)), width),
        stack=np.empty((_DEEPEST, 3), np.int64),
    )


@kernel
def solve_runs(
    spelled: Spelled, runs: Longs, lengths: Lengths, leaf: int, room: Room, eccentricity: Numbers
) -> int:
    """Depth first, the smaller half before the larger. Return the work."""
    stack, work = room.stack, 0
    for i in range(len(runs)):
        stack[0, 0], stack[0, 1], stack[0, 2], top = runs[i, 0], runs[i, 1], runs[i, 2], 0
        while top >= 0:
            run = Run(stack[top, 0], stack[top, 1], stack[top, 2], runs[i, 3])
            middle, first, second, steps = cut_run(spelled, run, lengths, leaf, room)
            if middle < run.hi:
                stack[top, 1], stack[top, 2], top = middle, first, top + 1
                stack[top, 0], stack[top, 1], stack[top, 2] = middle, run.hi, second
            elif run.sites > leaf and _fills_its_cube(run, leaf, room):
                steps, top = _fold_cube(spelled, run, lengths, room, eccentricity), top - 1
            else:
                steps, top = _brute_force(spelled, run, lengths, room, eccentricity), top - 1
            work += steps
    return work


@kernel
def cut_run(
    spelled: Spelled, run: Run, lengths: Lengths, leaf: int, room: Room
) -> tuple[int, int, int, int]:
    """Return where the smaller half begins, the sites of both halves, and the work.

    A run is left whole, with that half empty, if it has at most ``leaf`` sites; or few more, and
    the cut would be lopsided; or if it fills its cube.
    """
    (lo, hi, sites, _), (word, vertex, site, weight) = run, spelled
    _find_varying(word, lo, hi, room.varying[0])
    if sites <= leaf or _fills_its_cube(run, leaf, room):
        return hi, sites, 0, 0
    j, bit = _balanced_bit(word, lo, hi, room.varying[0], room.tally)
    middle = hi - _mark_smaller_side(word[j, lo:hi], bit, room.side)
    if sites <= leaf * leaf // 8 and _LOPSIDED * (hi - middle) < hi - lo:
        return hi, sites, 0, 0

    _partition(vertex[lo:hi], room.side, room.spare)
    for j in range(len(word)):
        if room.varying[0, j]:
            _partition(word[j, lo:hi], room.side, room.spare)
    ends = (0, 0)
    for half in range(2):
        first, last = (middle, hi) if half else (lo, middle)
        _find_varying(word, first, last, room.varying[1])
        _move_to_gates(spelled, run, first, lengths, room)
        ends = ends[1], _merge(site, run, room.varying[1], room.merging, ends[1])

    kept, (first, total) = room.merging.kept, ends
    for j in range(len(word)):
        for i in range(total - first):
            room.spare[i] = site[j, unsigned(lo + kept[first + i])]
        for i in range(first):
            site[j, unsigned(lo + i)] = site[j, unsigned(lo + kept[i])]
        _copy(room.spare[: total - first], site[j, middle:])
    _copy(room.merging.heaviest[:first], weight[lo:])
    _copy(room.merging.heaviest[first:total], weight[middle:])
    return middle, first, total - first, (hi - lo + 2 * sites) * len(word)


@step
def _fills_its_cube(run: Run, leaf: int, room: Room) -> bool:
    bits = 0
    for varying in room.varying[0]:
        bits += popcount(varying)
    most = max(1 << _CACHED_BITS, 2 * (run.hi - run.lo))
    return 1 << min(bits, 62) <= min(most, min(leaf, LANES) * run.sites // _SPARSENESS)


@step
def _copy(source: Numbers, target: Numbers) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@step
def _find_varying(word: Longs, lo: int, hi: int, varying: Longs) -> None:
    for j in range(len(word)):
        own, union = word[j, lo:hi], 0
        for i in range(len(own)):
            union |= own[i] ^ own[0]
        varying[j] = union


@step
def _balanced_bit(word: Longs, lo: int, hi: int, varying: Longs, tally: Longs) -> tuple[int, int]:
    """The word and the bit that split a sample most evenly. ``tally`` counts all bits at once."""
    best, samples = (-1, 0, 0), (1 << _SAMPLE_BITS) - 1
    for j in range(len(word)):
        tally[:] = 0
        for sample in range(samples):
            carry = word[j, lo + (2 * sample + 1) * (hi - lo) // (2 * samples)]
            for digit in range(_SAMPLE_BITS):
                tally[digit], carry = tally[digit] ^ carry, tally[digit] & carry
        bits, minority = varying[j], 0
        for digit in range(_SAMPLE_BITS - 2, -1, -1):
            better = bits & (tally[digit] ^ tally[_SAMPLE_BITS - 1])
            minority += (better != 0) << digit
            bits = better if better else bits
        if bits and minority > best[0]:
            best = minority, j, lowest_bit(bits)
    return best[1], best[2]


@step
def _mark_smaller_side(word: Longs, bit: int, side: Numbers) -> int:
    ones = 0
    for i in range(len(word)):
        ones += word[i] >> bit & 1
    flip = int(2 * ones > len(word))
    for i in range(len(word)):
        side[i] = word[i] >> bit & 1 ^ flip
    return len(word) - ones if flip else ones


@step
def _partition(values: Numbers, side: Numbers, spare: Longs) -> None:
    """Move the marked values to the end. Both halves keep their order."""
    moved = 0
    for i in range(len(values)):
        values[unsigned(i - moved)] = spare[unsigned(moved)] = values[i]
        moved += like(spare, side[i])
    _copy(spare[:moved], values[len(values) - moved :])


@step
def _move_to_gates(spelled: Spelled, run: Run, anchor: int, lengths: Lengths, room: Room) -> None:
    """Into the half that holds the vertex at ``anchor``, and whose bits are ``varying[1]``."""
    sites, (whole, half) = slice(run.lo, run.lo + run.sites), (room.varying[0], room.varying[1])
    key, offer = room.merging.key[: run.sites], room.merging.offer[: run.sites]
    _copy(spelled.weight[sites], offer)
    key[:] = 0
    for j in range(len(spelled.word) - 1, -1, -1):
        site, own, staying = spelled.site[j, sites], spelled.word[j, anchor], half[j]
        _add_distances(site, own, whole[j] & ~staying, run.first_class + BITS * j, lengths, offer)
        for i in range(len(site)):
            key[i] = mixed(key[i] ^ site[i] & staying)

    margin, most, heaviest = room.merging.margin[: run.sites], largest(offer), 0
    while offer[heaviest] < most:
        heaviest += 1
    for i in range(len(offer)):
        margin[i] = offer[i] - most
    for j in range(len(spelled.word)):
        site = spelled.site[j, sites]
        _add_distances(site, site[heaviest], half[j], run.first_class + BITS * j, lengths, margin)
    margin[heaviest] = 1


@step
def _add_distances(
    words: Longs, other: int, bits: int, first_class: int, lengths: Lengths, total: Numbers
) -> None:
    if lengths is None:
        for i in range(len(words)):
            total[i] += popcount((words[i] ^ other) & bits)
        return
    while bits:
        bit, bits = lowest_bit(bits), bits & bits - 1
        length = length_of(lengths, first_class + bit)
        for i in range(len(words)):
            total[i] += length & -((words[i] ^ other) >> bit & 1)


@step
def _merge(site: Longs, run: Run, varying: Longs, merging: _Merging, end: int) -> int:
    """List the heaviest site of each gate, from ``end`` on, and return the new end.

    In each round, the last site to be written into a slot of the table takes in those that share
    its gate. The others wait for the next round. No step has a branch to mispredict.
    """
    key, offer, margin, table, kept, heaviest = merging
    pending, count, salt = kept[end:], 0, 1
    for i in range(run.sites):
        pending[unsigned(count)], count = i, count + (margin[i] > 0)
    while count:
        mask, waiting = (4 << highest_bit(count)) - 1, 0
        for at in range(count):
            i = unsigned(pending[at])
            table[unsigned(wrapped(key[i] * salt) >> 32 & mask)] = i
        for at in range(count):
            i = unsigned(pending[at])
            other = unsigned(table[unsigned(wrapped(key[i] * salt) >> 32 & mask)])
            differing = key[i] ^ key[other]  # With the later words, the key fixes the first.
            if len(site) > 1:
                differing |= _later_words_differ(site, run.lo + i, run.lo + other, varying)
            same = differing == 0
            offer[other] = max(offer[other], offer[i] & -same)
            margin[i] = other == i
            pending[unsigned(waiting)], waiting = i, waiting + 1 - same
        count, salt = waiting, mixed(salt) | 1
    for i in range(run.sites):
        kept[unsigned(end)], heaviest[unsigned(end)], end = i, offer[i], end + (margin[i] > 0)
    return end


@step
def _later_words_differ(site: Longs, one: int, other: int, varying: Longs) -> int:
    """The loop has a fixed length, so that it is unrolled."""
    differing = 0
    for j in range(1, MOST_WORDS):
        if j < len(site):
            differing |= (site[j, unsigned(one)] ^ site[j, unsigned(other)]) & varying[j]
    return differing


@step
def _brute_force(
    spelled: Spelled, run: Run, lengths: Lengths, room: Room, eccentricity: Numbers
) -> int:
    """Keep the reach of all the sites, and change it bit by bit from each vertex to the next."""
    word, varying, previous = spelled.word, room.varying[0], room.varying[1]
    change, reach, work = room.change, room.reach, 0
    for first in range(run.lo, run.lo + run.sites, LANES):
        count = min(LANES, run.lo + run.sites - first)
        _load_sites(spelled, first, count, run.first_class, lengths, room)
        previous[:] = 0
        for i in range(unsigned(run.lo), run.hi):
            for j in range(len(word)):
                own = word[j, i] & varying[j]
                flipped, previous[j] = own ^ previous[j], own
                while flipped:
                    bit, flipped = lowest_bit(flipped), flipped & flipped - 1
                    add_lanes(reach, change, LANES * (2 * (BITS * j + bit) + (own >> bit & 1)))
                    work += 1
            best = largest_lane(reach)
            v = unsigned(spelled.vertex[i])
            eccentricity[v] = best if first == run.lo else max(best, eccentricity[v])
    return work


@step
def _load_sites(
    spelled: Spelled, first: int, count: int, first_class: int, lengths: Lengths, room: Room
) -> None:
    """Their reach from the word of zeros, and its change as each bit is cleared or set.

    A spare lane stays at zero.
    """
    reach = room.reach
    reach[:] = 0
    _copy(spelled.weight[first : first + count], reach)
    for j in range(len(spelled.word)):
        site, bits = spelled.site[j, first : first + count], room.varying[0, j]
        while bits:
            bit, bits = lowest_bit(bits), bits & bits - 1
            length, row = length_of(lengths, first_class + BITS * j + bit), 2 * (BITS * j + bit)
            cleared, raised = room.change[LANES * row :], room.change[LANES * (row + 1) :]
            for lane in range(LANES):
                cleared[lane] = raised[lane] = 0
            for lane in range(len(site)):
                beyond = length & -(site[lane] >> bit & 1)
                reach[lane] += beyond
                cleared[lane], raised[lane] = 2 * beyond - length, length - 2 * beyond


@step
def _fold_cube(
    spelled: Spelled, run: Run, lengths: Lengths, room: Room, eccentricity: Numbers
) -> int:
    """Distances in the graph are those in the cube, where each cut is a pass over one array.

    A pass folds along the highest bit of the index, and moves that bit to the lowest place.
    """
    varying, corner = room.varying[0], room.merging.table
    bits = _find_corners(spelled.site, run.lo, run.sites, varying, corner)
    old, new = room.cube[0, : 1 << bits], room.cube[1, : 1 << bits]
    old[:] = -far_for(old)
    for i in range(run.sites):
        old[unsigned(corner[i])] = spelled.weight[run.lo + i]
    for j in range(len(varying)):
        left = varying[j]
        while left:
            length = like(old, length_of(lengths, run.first_class + BITS * j + lowest_bit(left)))
            near, far = old[: len(old) // 2], old[len(old) // 2 :]
            for i in range(len(near)):
                new[2 * i] = max(near[i], like(old, far[i] + length))
                new[2 * i + 1] = max(far[i], like(old, near[i] + length))
            old, new, left = new, old, left & left - 1
    for first in range(run.lo, run.hi, len(corner)):
        count = min(len(corner), run.hi - first)
        _find_corners(spelled.word, first, count, varying, corner)
        for i in range(count):
            eccentricity[unsigned(spelled.vertex[first + i])] = old[unsigned(corner[i])]
    return bits * (run.hi - run.lo + run.sites)


@step
def _find_corners(word: Longs, first: int, count: int, varying: Longs, corner: Ints) -> int:
    """Pack the varying bits of some words, the earliest highest. Return how many there are."""
    corner, bits = corner[:count], 0
    corner[:] = 0
    for j in range(len(word)):
        own, left = word[j, first : first + count], varying[j]
        while left:
            bit, left, bits = lowest_bit(left), left & left - 1, bits + 1
            for i in range(count):
                corner[i] = corner[i] << 1 | own[i] >> bit & 1
    return bits
