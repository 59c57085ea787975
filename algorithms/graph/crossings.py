"""The crossing graph as recognition builds it, class by class, and the counting of its cliques.

Each class has the set of the earlier classes that cross it. A set is sparse: it is stored as the
words of a bit set that are not zero, in ascending order. The set of the class that is being
added, called the next set, is first gathered by `add_class`, and then stored by `count_cliques`.
"""

from typing import NamedTuple

from ..kernels import (
    Ints,
    Longs,
    heapsort,
    highest_bit,
    ints,
    longs,
    lowest_bit,
    prefetch,
    span,
    step,
    unsigned,
    wrapped,
)

_LAST_COLOUR = 62
"""This is the highest bit below the sign. All classes that find no lower colour free share it."""

_FILTERED_UP_TO = 8
"""`_filter` replaces `_intersect` for a set with up to this many times the candidates' words."""


class Crossings(NamedTuple):
    """The sets of all classes so far, and the scratch for the set of the next one.

    Attributes
    ----------
    first, word, bits
        The set of class c is in the entries ``first[c]:first[c + 1]``. Each has the number of a
        word, and its bits. The search for cliques stacks its own sets after the last one.
    own_word
        For each class, the bits of its set within the word that the class itself lies in.
    colour, palette
        For each class: its colour in a greedy colouring, as one bit, and the union of the colours
        in its set. Two sets with no colour in common are disjoint, which spares all intersections
        on a grid. That holds for any colouring, so it does no harm if the colours run out.
    dense, touched
        The next set as a plain bit set, and the numbers of its words that are not zero.
    floor
        For each size of the current clique in `_search_cliques`, where its candidates begin.
    waiting_bits, waiting_size
        The stack of `_search_one_word`: sets of candidates, and the size of the clique that any
        one of them would complete.
    """

    first: Ints
    word: Ints
    bits: Longs
    own_word: Longs
    colour: Longs
    palette: Longs
    dense: Longs
    touched: Ints
    floor: Longs
    waiting_bits: Longs
    waiting_size: Longs


def crossings_for(classes: int, pairs: int, largest_clique: int) -> Crossings:
    """Allocate the arrays for the given numbers of classes, and of pairs of them that cross."""
    words = classes // 64 + 1
    depth = largest_clique + 2
    entries = pairs + words * depth  # Each level of the search stacks one set of candidates.
    first = ints(classes + 1)
    first[0] = 0
    return Crossings(
        first=first,
        word=ints(entries),
        bits=longs(entries),
        own_word=longs(classes),
        colour=longs(classes),
        palette=longs(classes),
        dense=longs(words, 0),
        touched=ints(words),
        floor=longs(depth),
        waiting_bits=longs(depth),
        waiting_size=longs(depth),
    )


@step
def prefetch_class(crossings: Crossings, c: int) -> None:
    prefetch(crossings.colour, c)
    prefetch(crossings.palette, c)


@step
def add_class(crossings: Crossings, c: int, words: int) -> int:
    """Add class c to the next set, which has ``words`` nonzero words. Return their new number."""
    word = unsigned(c) >> 6
    if crossings.dense[word] == 0:
        crossings.touched[unsigned(words)] = word
        words += 1
    crossings.dense[word] |= 1 << (c & 63)
    return words


@step
def store_single(crossings: Crossings, c: int, member: int) -> None:
    """Store the set of a class that just one earlier class crosses, without the dense set."""
    at = unsigned(crossings.first[c])
    bit = 1 << (member & 63)
    crossings.word[at] = member >> 6
    crossings.bits[at] = bit
    crossings.first[c + 1] = at + 1
    crossings.own_word[c] = bit * (member >> 6 == c >> 6)
    _colour(crossings, c, crossings.colour[unsigned(member)])


@step
def count_cliques(crossings: Crossings, c: int, words: int, limit: int) -> tuple[int, int]:
    """Store the next set as that of class c. Return the number and the total size of its cliques.

    The empty clique is not counted, and the count stops soon after it has passed the limit. The
    next set, which had ``words`` nonzero words, is left empty.
    """
    members, may_cross = _store_set(crossings, c, words)
    found = (members, members)  # If no two of the classes cross, each is a clique by itself.
    if may_cross:
        found = _search_cliques(crossings, c, limit)
    for i in range(words):
        crossings.dense[unsigned(crossings.touched[i])] = 0
    return found


@step
def _store_set(crossings: Crossings, c: int, words: int) -> tuple[int, bool]:
    """Store the next set as that of class c.

    Return the number of classes in the set, and whether the colours allow two of them to cross.
    """
    if words > 1:
        heapsort(crossings.touched, words)
    at = unsigned(crossings.first[c])
    members = 0
    palette = 0
    palettes_of_members = 0
    for i in range(words):
        word = unsigned(crossings.touched[i])
        bits = crossings.dense[word]
        crossings.word[at + i] = word
        crossings.bits[at + i] = bits
        while bits:
            member = unsigned(64 * word + lowest_bit(bits))
            palette |= crossings.colour[member]
            palettes_of_members |= crossings.palette[member]
            members += 1
            bits &= wrapped(bits - 1)
    crossings.first[c + 1] = at + words
    crossings.own_word[c] = crossings.dense[c >> 6]
    _colour(crossings, c, palette)
    # If two members cross, the earlier is in the set of the later, so its colour is in both unions.
    return members, palette & palettes_of_members != 0


@step
def _colour(crossings: Crossings, c: int, palette: int) -> None:
    """Record the colours in the set of class c, and give c the first colour not among them."""
    crossings.palette[c] = palette
    crossings.colour[c] = 1 << min(lowest_bit(~palette), _LAST_COLOUR)


@step
def _search_cliques(crossings: Crossings, c: int, limit: int) -> tuple[int, int]:
    """Count the cliques in the set of class c, depth first, from their last members to the first.

    The candidates that can extend the current clique of ``size`` classes are the entries from
    ``floor[size]`` to ``top``. Each step removes the last candidate and adds it to the clique. The
    candidates of that larger clique are the remaining ones that lie in the set of the new member.
    """
    first, word, bits = crossings.first, crossings.word, crossings.bits
    floor = crossings.floor
    floor[0] = top = first[c + 1]
    for i in span(first, c):
        word[top] = word[i]
        bits[top] = bits[i]
        top += 1
    cliques = members = size = 0
    while size >= 0 and cliques <= limit:
        last = unsigned(top - 1)
        if top - floor[size] <= 1:  # At most one word is left: finish it, and backtrack.
            if top > floor[size]:
                more = _search_one_word(crossings, word[last], bits[last], size, limit - cliques)
                cliques += more[0]
                members += more[1]
            top = floor[size]
            size -= 1
            continue
        bit = highest_bit(bits[last])
        chosen = unsigned(64 * word[last] + bit)
        bits[last] ^= 1 << bit
        top -= bits[last] == 0  # A word that has become empty is dropped.
        cliques += 1
        members += size + 1
        if crossings.palette[chosen] & crossings.palette[c]:
            lo, hi = first[chosen], first[chosen + 1]
            # At the first level, the dense set can stand in for the candidates: the two agree on
            # the classes before the chosen one, and the chosen one's set has no others.
            if size == 0 and hi - lo <= _FILTERED_UP_TO * (top - floor[0]):
                end = _filter(word, bits, lo, hi, crossings.dense, top)
            else:
                end = _intersect(word, bits, lo, hi, floor[size], top)
            if end > top:
                size += 1
                floor[size] = top
                top = end
    return cliques, members


@step
def _search_one_word(
    crossings: Crossings, word: int, candidates: int, size: int, limit: int
) -> tuple[int, int]:
    """Count the cliques that extend one of ``size`` classes, whose candidates lie in one word.

    Return their number and their total size.

    In high dimension nearly all cliques are found here, by a loop with no branch to mispredict.
    """
    waiting_bits, waiting_size = crossings.waiting_bits, crossings.waiting_size
    waiting_bits[0] = candidates
    waiting_size[0] = size + 1
    top = cliques = members = 0
    while top >= 0 and cliques <= limit:
        candidates = waiting_bits[unsigned(top)]
        size = waiting_size[unsigned(top)]
        bit = highest_bit(candidates)
        others = candidates ^ 1 << bit
        further = others & crossings.own_word[unsigned(64 * word + bit)]
        cliques += 1
        members += size
        # Both sets are pushed, and an empty one is overwritten or popped at once.
        waiting_bits[unsigned(top)] = others
        top += others != 0
        waiting_bits[unsigned(top)] = further
        waiting_size[unsigned(top)] = size + 1
        top -= further == 0
    return cliques, members


@step
def _filter(word: Ints, bits: Longs, lo: int, hi: int, dense: Longs, out: int) -> int:
    """Intersect the set ``lo:hi`` with the dense set. Write it at ``out``, and return its end."""
    for i in range(unsigned(lo), hi):
        common = bits[i] & dense[unsigned(word[i])]
        word[unsigned(out)] = word[i]
        bits[unsigned(out)] = common
        out += common != 0  # An empty word is overwritten, which avoids a branch.
    return out


@step
def _intersect(word: Ints, bits: Longs, a: int, a_end: int, b: int, b_end: int) -> int:
    """Write the intersection of the sets ``a:a_end`` and ``b:b_end`` at ``b_end``. Return its end.

    Each word of the shorter set is sought in the longer one by leaps that double in length. So the
    time is that of reading the shorter set, up to logarithms.
    """
    out = b_end
    if a_end - a > b_end - b:
        a, b = b, a
        a_end, b_end = b_end, a_end
    for i in range(unsigned(a), a_end):
        while b < b_end and word[unsigned(b)] < word[i]:
            leap = 1
            while b + 2 * leap < b_end and word[unsigned(b + 2 * leap)] < word[i]:
                leap *= 2
            b += leap
        if b < b_end and word[unsigned(b)] == word[i] and bits[unsigned(b)] & bits[i]:
            word[unsigned(out)] = word[i]
            bits[unsigned(out)] = bits[unsigned(b)] & bits[i]
            out += 1
    return out
