"""From aligned sequences to the splits of their median network, and back to sequences."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...algorithms import coordinates
from ...algorithms.kernels import Flags, Longs, Numbers
from ...algorithms.options import DEFAULT_LIMIT
from .networks import Network, network_of_columns

UNKNOWN = "-?.~*"


class Alphabet(NamedTuple):
    """The first of the ``ambiguous`` codes stands for any state."""

    name: str
    states: str
    ambiguous: str = "?"


NUCLEOTIDE = Alphabet("nucleotide", "ACGT", "NRYSWKMBDHVX")
PROTEIN = Alphabet("protein", "ACDEFGHIKLMNOPQRSTUVWY", "XBJZ")
DIGIT = Alphabet("digit", "0123456789", "?NX")
ALPHABETS = {
    "dna": NUCLEOTIDE,
    "rna": NUCLEOTIDE,
    **{a.name: a for a in (NUCLEOTIDE, PROTEIN, DIGIT)},
}


class Alignment(NamedTuple):
    """``table`` has a row of ASCII codes for each name, and ``known`` marks the definite states."""

    names: list[str]
    table: Numbers
    known: Flags
    alphabet: Alphabet

    def rows(self, kept: Flags) -> "Alignment":
        names = [name for name, keep in zip(self.names, kept, strict=True) if keep]
        return Alignment(names, self.table[kept], self.known[kept], self.alphabet)


@dataclass(frozen=True)
class Splits:
    """A network, and how it came from its alignment.

    Column j of the splits has the rows with ``state[j]`` at ``site[j]``, and became Θ-class
    ``theta[j]``. ``lost`` marks the variable sites that were dropped for a gap or an ambiguity.
    """

    network: Network
    alignment: Alignment
    site: Longs
    state: Numbers
    theta: Longs
    lost: Flags

    def spell(self, vertices: Longs) -> Iterator[str]:
        """Their sequences. A site that the network leaves open gets the code for any state."""
        table, known, alphabet = self.alignment[1:]
        lowest, highest = np.where(known, table, 255).min(axis=0), (table * known).max(axis=0)
        common = np.where(lowest == highest, lowest, ord(alphabet.ambiguous[0])).astype(np.uint8)
        first_has_it = table[0, self.site] == self.state
        for some in np.array_split(vertices, 1 + len(vertices) * len(common) // 10**7):
            has = coordinates(self.network.graph, some)[:, self.theta] != first_has_it
            rows, (row, column) = np.tile(common, (len(some), 1)), np.nonzero(has)
            rows[row, self.site[column]] = self.state[column]
            yield from (letters.tobytes().decode() for letters in rows)


def alignment_network(
    sequences: Mapping[str, str],
    *,
    limit: int = DEFAULT_LIMIT,
    alphabet: str | None = None,
    all_sites: bool = False,
) -> Network:
    """The median network of aligned sequences, given by name.

    A site is used if it shows exactly two states and no gap or ambiguity. The time is linear in the
    alignment and in the network's edges, and quadratic in its splits.

    Parameters
    ----------
    limit
        The most vertices to build; more raise `TooLargeError`.
    alphabet
        "dna", "protein" or "digit"; by default it is guessed. Letters may be of either case.
    all_sites
        Whether to use sites with three or more states too. Each of their states is a split of half
        a mutation, so sequences lie at their Hamming distance.

    Examples
    --------
    >>> network = alignment_network({"x": "AACN", "y": "AGTA", "z": "AGCA"})
    >>> network.graph.labels, network.sites_used
    (('x', 'z', 'y'), 2)
    """
    if not hasattr(sequences, "items"):
        raise TypeError(
            f"expected a dict from name to sequence, not {type(sequences).__name__}; "
            "medianbench.harness.read_graph reads a file"
        )
    rows = {str(name): str(sequence).upper() for name, sequence in sequences.items()}
    chosen = find_alphabet(alphabet) if alphabet else guess_alphabet(rows)[0]
    return split_sites(aligned(rows, chosen), all_sites, (), limit).network


def find_alphabet(name: str) -> Alphabet:
    if name.lower() not in ALPHABETS:
        raise ValueError(f"unknown alphabet {name!r}; choose from dna, protein, digit")
    return ALPHABETS[name.lower()]


def guess_alphabet(rows: Mapping[str, str]) -> tuple[Alphabet, bool]:
    """By the bulk of the text, so that one stray letter is reported. And whether that is sure."""
    text = "".join(rows.values())

    def count(characters: str) -> int:
        return sum(map(text.count, characters))

    known, bases = len(text) - count(UNKNOWN), count("ACGTUN")
    if 2 * count("0123456789") > known:
        return DIGIT, True
    if count("EFILPQ") and bases < 0.8 * known:
        return PROTEIN, bases < 0.6 * known
    return NUCLEOTIDE, bases >= 0.9 * known


def aligned(rows: Mapping[str, str], alphabet: Alphabet) -> Alignment:
    if not any(rows.values()):
        raise ValueError("the alignment is empty")
    length = Counter(map(len, rows.values())).most_common(1)[0][0]
    usual = next(name for name, row in rows.items() if len(row) == length)
    is_rna = alphabet.name == NUCLEOTIDE.name
    allowed = set(alphabet.states + alphabet.ambiguous + UNKNOWN + "U" * is_rna)
    for name, row in rows.items():
        if len(row) != length:
            raise ValueError(
                f"the sequences are not aligned: {name!r} has length {len(row)}, "
                f"but {usual!r} has length {length}"
            )
        if strange := set(row) - allowed:
            site = min(map(row.index, strange))
            raise ValueError(
                f"sequence {name!r} has {row[site]!r} at site {site + 1}: "
                f"not a {alphabet.name} code"
            )
    text = "".join(rows.values())
    text = text.replace("U", "T") if is_rna else text
    table = np.frombuffer(text.encode("ascii"), np.uint8).reshape(len(rows), length)
    return Alignment(list(rows), table, np.isin(table, list(alphabet.states.encode())), alphabet)


def split_sites(
    alignment: Alignment, all_sites: bool, excluded: Collection[int], limit: int
) -> Splits:
    """``excluded`` sites are numbered from 0."""
    names, table, known, alphabet = alignment
    states = np.frombuffer(alphabet.states.encode(), np.uint8)
    shows = np.array([(table == state).any(axis=0) for state in states])
    shown, wanted = shows.sum(axis=0), ~np.isin(np.arange(table.shape[1]), list(excluded))
    clear, usable = wanted & known.all(axis=0), (shown == 2) | all_sites & (shown > 2)
    site, which = np.nonzero((shows & clear & usable).T)
    network, theta = network_of_columns(table[:, site] == states[which], names, limit)
    dropped = {
        "constant": clear & (shown == 1),
        "with a gap or ambiguity": wanted & ~clear,
        "with more than two states": clear & (shown > 2) & ~usable,
        "excluded by the file": ~wanted,
    }
    halves = network.lengths  # Both states of a plain site give the same split.
    network = replace(
        network,
        sites_used=int((clear & usable).sum()),
        sites_dropped={why: int(sites.sum()) for why, sites in dropped.items() if sites.any()},
        lengths=halves / 2 if (halves % 2).any() else halves // 2,
        merged=tuple(_merged(network, table[:, wanted], known[:, wanted])),
    )
    return Splits(network, alignment, site, states[which], theta, wanted & ~clear & (shown > 1))


def _merged(network: Network, table: Numbers, known: Flags) -> Iterator[tuple[str, ...]]:
    names, sharing = list(network.samples), dict[int, list[int]]()
    for row, vertex in enumerate(network.samples.values()):
        sharing.setdefault(vertex, []).append(row)
    for rows in sharing.values():
        own, sure = table[rows], known[rows]
        if (np.where(sure, own, 255).min(axis=0) < (own * sure).max(axis=0)).any():
            yield tuple(names[row] for row in rows)
