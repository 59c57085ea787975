"""Find the sites of one half of a run that has been cut. `words` defines runs and sites.

Each site moves to its gate in the half, and adds the distance to its weight. Of the sites that
share a gate, only the heaviest is kept. A site is also dropped if the heaviest of all outweighs it
by at least the distance between their gates: no vertex can then find it farther than that one.
"""

from ...graph.dag import Lengths, length_of
from ...kernels import (
    Longs,
    Numbers,
    highest_bit,
    largest,
    lowest_bit,
    mixed,
    popcount,
    step,
    unsigned,
    wrapped,
)
from .runs import BITS, MOST_WORDS, Encoding, Merging, Run, Scratch, copy


@step
def move_to_gates(
    encoding: Encoding, run: Run, anchor: int, lengths: Lengths, scratch: Scratch
) -> None:
    """Find each site's key, offer and margin in the half that holds the vertex at ``anchor``.

    `Merging` defines the three. A site's gate agrees with the site in the bits that vary within the
    half, and with the anchor in all others.
    """
    lo, hi = run.lo, run.lo + run.sites
    key = scratch.merging.key[: run.sites]
    offer = scratch.merging.offer[: run.sites]
    copy(encoding.weight[lo:hi], offer)
    key[:] = 0
    # The first word is hashed last, which `merge` relies on.
    for j in range(len(encoding.word) - 1, -1, -1):
        site = encoding.site[j, lo:hi]
        staying = scratch.varying_in_half[j]
        dropped = scratch.varying[j] & ~staying
        first_class = run.first_class + BITS * j
        _add_distances(site, encoding.word[j, anchor], dropped, first_class, lengths, offer)
        for i in range(len(site)):
            key[i] = mixed(key[i] ^ (site[i] & staying))

    most = largest(offer)
    heaviest = 0
    while offer[unsigned(heaviest)] < most:
        heaviest += 1
    margin = scratch.merging.margin[: run.sites]
    for i in range(len(offer)):
        margin[i] = offer[i] - most
    for j in range(len(encoding.word)):
        site = encoding.site[j, lo:hi]
        staying = scratch.varying_in_half[j]
        _add_distances(site, site[heaviest], staying, run.first_class + BITS * j, lengths, margin)
    margin[heaviest] = 1  # Its margin over itself is zero, but it must be kept.


@step
def _add_distances(
    words: Longs, other: int, bits: int, first_class: int, lengths: Lengths, total: Numbers
) -> None:
    """To each total, add the lengths of those ``bits`` in which its word differs from another."""
    if lengths is None:
        for i in range(len(words)):
            total[i] += popcount((words[i] ^ other) & bits)
        return
    while bits:
        bit = lowest_bit(bits)
        bits &= bits - 1
        length = length_of(lengths, first_class + bit)
        for i in range(len(words)):
            differs = ((words[i] ^ other) >> bit) & 1
            total[i] += length & -differs  # The mask is all ones or zero, which avoids a branch.


@step
def merge(site: Longs, run: Run, varying: Longs, merging: Merging, end: int) -> int:
    """List one site for each gate, with the greatest offer there. Return the new end of the list.

    The sites go to ``kept`` in ascending order, and the offers to ``heaviest``, from ``end`` on.
    Sites whose margin is not positive are left out.

    In each round, the last site to be written into a slot of the table owns that slot. It takes
    over the offers of the sites that share its gate, and their margins become zero. The other sites
    of the slot wait for the next round, which has another hash function.

    No loop here has a branch to mispredict: a list is always written to, and advances if it must.
    """
    key, offer, margin, table, kept, heaviest = merging
    pending = kept[end:]  # This space is free until the last loop.
    count = 0
    for i in range(run.sites):
        pending[unsigned(count)] = i
        count += margin[i] > 0
    salt = 1
    while count:
        mask = (4 << highest_bit(count)) - 1  # The table is at most half full.
        for at in range(count):
            i = unsigned(pending[at])
            table[_slot(key[i], salt, mask)] = i
        waiting = 0
        for at in range(count):
            i = unsigned(pending[at])
            owner = unsigned(table[_slot(key[i], salt, mask)])
            # This test is exact. If two gates agree in their later words, then their keys are
            # equal only if their first words are, since `mixed` is one to one on keys of one sign.
            differing = key[i] ^ key[owner]
            if len(site) > 1:
                differing |= _later_words_differ(site, run.lo + i, run.lo + owner, varying)
            same_gate = differing == 0
            offer[owner] = max(offer[owner], offer[i] & -same_gate)
            margin[i] = owner == i
            pending[unsigned(waiting)] = i
            waiting += 1 - same_gate
        count = waiting
        salt = mixed(salt) | 1
    for i in range(run.sites):
        kept[unsigned(end)] = i
        heaviest[unsigned(end)] = offer[i]
        end += margin[i] > 0
    return end


@step
def _slot(key: int, salt: int, mask: int) -> int:
    return unsigned((wrapped(key * salt) >> 32) & mask)


@step
def _later_words_differ(site: Longs, one: int, other: int, varying: Longs) -> int:
    """Return zero exactly if two sites agree in the varying bits of all words but the first.

    The loop has a fixed length so that the compiler unrolls it.
    """
    differing = 0
    for j in range(1, MOST_WORDS):
        if j < len(site):
            differing |= (site[j, unsigned(one)] ^ site[j, unsigned(other)]) & varying[j]
    return differing
