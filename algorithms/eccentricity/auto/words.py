"""Top-down folding without edges, for a piece whose classes fit in a few machine words.

A vertex is a word, with one bit for each class that separates it from the basepoint. A run is the
vertices of a convex set, together with its sites: weighted vertices that stand for all that can be
farthest from any of them. A cut splits the vertices by one bit. Each half then gets every site,
moved to its gate there by ignoring the bits that no longer vary, and keeps the heaviest at a gate.

So a run never has more sites than vertices, and as a rule far fewer. With q classes there are at
most q levels, each of O(n) steps for every word, whatever the dimension. A step is one look-up in a
hash table. A run whose sites nearly fill the cube of its bits is folded along all of that cube.
"""

from ...graph.dag import Lengths
from ...kernels import Longs, Numbers, frequent_checkpoint, kernel, like, lowest_bit, step, unsigned
from .leaves import brute_force, fills_its_cube, fold_cube
from .merging import merge, move_to_gates
from .runs import SAMPLE_BITS, Encoding, Run, Scratch, copy, put_run, run_at

_LOPSIDED = 16
"""A cut is lopsided if its smaller side has less than 1 / _LOPSIDED of the vertices."""


@kernel
def solve_runs(
    encoding: Encoding,
    runs: Longs,
    lengths: Lengths,
    leaf: int,
    only_halve: bool,
    scratch: Scratch,
    eccentricity: Numbers,
) -> tuple[int, int]:
    """Solve runs depth first, the smaller half before the larger.

    A run with at most ``leaf`` sites is solved by brute force. With ``only_halve``, stop after the
    first cut, and leave its two halves on ``scratch.stack``.

    Return the work, and how many runs are left on the stack.
    """
    stack = scratch.stack
    work = 0
    for row in range(len(runs)):
        put_run(stack, 0, run_at(runs, row))
        waiting = 1
        while waiting:
            frequent_checkpoint(row, 0)
            waiting -= 1
            run = run_at(stack, waiting)
            _find_varying(encoding.word, run.lo, run.hi, scratch.varying)
            if run.sites > leaf and fills_its_cube(run, leaf, scratch.varying):
                work += fold_cube(encoding, run, lengths, scratch, eccentricity)
                continue
            middle = _choose_cut(encoding, run, leaf, scratch)
            if middle == run.hi:
                work += brute_force(encoding, run, lengths, scratch, eccentricity)
                continue
            larger, smaller = _cut(encoding, run, middle, lengths, scratch)
            work += (run.hi - run.lo + 2 * run.sites) * len(encoding.word)
            put_run(stack, waiting, larger)
            put_run(stack, waiting + 1, smaller)
            waiting += 2
            if only_halve:
                return work, waiting
    return work, 0


@step
def _choose_cut(encoding: Encoding, run: Run, leaf: int, scratch: Scratch) -> int:
    """Mark the smaller side of a cut, and return where it will begin once it is moved to the end.

    Return ``run.hi`` if brute force is to be used instead. That is so if the run has at most
    ``leaf`` sites, or if the cut is lopsided and the run has at most leaf² / 8 sites.
    """
    if run.sites <= leaf:
        return run.hi
    j, bit = _balanced_bit(encoding.word, run, scratch.varying, scratch.tally)
    smaller = _mark_smaller_side(encoding.word[j, run.lo : run.hi], bit, scratch.side)
    has_few_sites = run.sites <= leaf * leaf // 8
    if has_few_sites and _LOPSIDED * smaller < run.hi - run.lo:
        return run.hi
    return run.hi - smaller


@step
def _cut(
    encoding: Encoding, run: Run, middle: int, lengths: Lengths, scratch: Scratch
) -> tuple[Run, Run]:
    """Move the marked vertices behind the ``middle``, and give each half its own sites."""
    lo, hi = run.lo, run.hi
    _partition(encoding.vertex[lo:hi], scratch.side, scratch.spare)
    for j in range(len(encoding.word)):
        if scratch.varying[j]:
            _partition(encoding.word[j, lo:hi], scratch.side, scratch.spare)

    # After both turns, these count the sites that are kept for the first half, and for both halves.
    of_first = of_both = 0
    for half in range(2):
        half_lo, half_hi = (middle, hi) if half else (lo, middle)
        _find_varying(encoding.word, half_lo, half_hi, scratch.varying_in_half)
        move_to_gates(encoding, run, half_lo, lengths, scratch)
        of_first = of_both
        of_both = merge(encoding.site, run, scratch.varying_in_half, scratch.merging, of_first)
    first = Run(lo, middle, of_first, run.first_class)
    second = Run(middle, hi, of_both - of_first, run.first_class)
    _store_sites(encoding, first, second, scratch)
    return first, second


@step
def _store_sites(encoding: Encoding, first: Run, second: Run, scratch: Scratch) -> None:
    """Put the sites that were kept for each half at the start of that half.

    The old sites begin where the first half does, and either half's new ones may overwrite them. So
    those of the second half are set aside first. Those of the first can be moved in place, because
    ``kept`` lists them in ascending order.
    """
    kept, heaviest = scratch.merging.kept, scratch.merging.heaviest
    for j in range(len(encoding.site)):
        site = encoding.site[j, first.lo :]
        for i in range(second.sites):
            scratch.spare[i] = site[unsigned(kept[unsigned(first.sites + i)])]
        for i in range(first.sites):
            site[i] = site[unsigned(kept[i])]
        copy(scratch.spare[: second.sites], encoding.site[j, second.lo :])
    copy(heaviest[: first.sites], encoding.weight[first.lo :])
    copy(heaviest[first.sites : first.sites + second.sites], encoding.weight[second.lo :])


@step
def _find_varying(word: Longs, lo: int, hi: int, varying: Longs) -> None:
    """For each word, find the bits in which the vertices ``lo:hi`` do not all agree."""
    for j in range(len(word)):
        own = word[j, lo:hi]
        union = 0
        for i in range(len(own)):
            union |= own[i] ^ own[0]
        varying[j] = union


@step
def _balanced_bit(word: Longs, run: Run, varying: Longs, tally: Longs) -> tuple[int, int]:
    """Find the word, and the bit in it, that split a sample of the vertices most evenly.

    The samples are evenly spaced along the run. For all bits of a word at once, a ripple-carry
    adder counts the samples that have the bit set: bit b of ``tally[digit]`` is that binary digit
    of the count for bit b.
    """
    samples = (1 << SAMPLE_BITS) - 1
    best_minority = -1
    best_word = best_bit = 0
    for j in range(len(word)):
        tally[:] = 0
        for sample in range(samples):
            carry = word[j, run.lo + (2 * sample + 1) * (run.hi - run.lo) // (2 * samples)]
            for digit in range(SAMPLE_BITS):
                before = tally[digit]
                tally[digit] = before ^ carry
                carry &= before
        # A bit's minority is the number of samples on its smaller side. That is its count, with all
        # digits flipped if the top one is set. Going from the high digits to the low ones, keep
        # only the bits whose minority is largest.
        bits = varying[j]
        minority = 0
        for digit in range(SAMPLE_BITS - 2, -1, -1):
            better = bits & (tally[digit] ^ tally[SAMPLE_BITS - 1])
            minority += (better != 0) << digit
            bits = better if better else bits
        if bits and minority > best_minority:
            best_minority = minority
            best_word = j
            best_bit = lowest_bit(bits)
    return best_word, best_bit


@step
def _mark_smaller_side(word: Longs, bit: int, side: Numbers) -> int:
    """Set ``side`` to 1 for the vertices with the rarer value of a bit, and return their number."""
    ones = 0
    for i in range(len(word)):
        ones += (word[i] >> bit) & 1
    ones_are_more = 2 * ones > len(word)
    for i in range(len(word)):
        side[i] = ((word[i] >> bit) & 1) ^ ones_are_more
    return len(word) - ones if ones_are_more else ones


@step
def _partition(values: Numbers, side: Numbers, spare: Longs) -> None:
    """Move the marked values to the end. Both halves keep their order."""
    moved = 0
    for i in range(len(values)):
        # Writing to both places, and advancing in one, avoids a branch.
        values[unsigned(i - moved)] = spare[unsigned(moved)] = values[i]
        moved += like(spare, side[i])
    copy(spare[:moved], values[len(values) - moved :])
