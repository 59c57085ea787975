"""The median network (Buneman graph) of a 0/1 matrix or of aligned sequences.

Each column splits the rows in two. A vertex chooses one side of each split so that every two
chosen sides meet. Seen from the first row, a split is the event of crossing to its other side: it
is caused by the splits whose other side contains its own, and conflicts with those that miss it.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

import numpy as np

from ...algorithms import MedianGraph
from ...algorithms.kernels import Flags, Ints, ints, kernel
from ..blueprint import TooLargeError, require_room
from .events import configurations_of
from .set_tree import DEFAULT_LIMIT, Enumerator, SetTree, blueprint_of, child_with, grow_tree

_UNKNOWN = "-?.~*"
_ALPHABETS = {  # name: (states, codes for an ambiguous state)
    "nucleotide": ("ACGT", "RYSWKMBDHVNX"),
    "protein": ("ACDEFGHIKLMNOPQRSTUVWY", "BJXZ"),
    "digit": ("0123456789", "NX"),
}


@dataclass(frozen=True, kw_only=True)
class Network:
    """A median network.

    Attributes
    ----------
    graph
        One Θ-class for each distinct split. A sampled vertex is labelled with its name, or with
        the names of all its samples joined by "="; inferred vertices are mv1, mv2 and so on.
    samples
        The vertex of each named row.
    sites_used, sites_dropped
        How many columns split the rows in two, and how many did not, by reason.
    """

    graph: MedianGraph
    samples: Mapping[str, int]
    sites_used: int
    sites_dropped: Mapping[str, int] = field(default_factory=dict)


def median_network(
    matrix: Any, names: Sequence[str] | None = None, *, limit: int = DEFAULT_LIMIT
) -> Network:
    """The median network of the rows of a 0/1 matrix.

    Parameters
    ----------
    names
        A distinct name for each row; by default its number.
    limit
        The most vertices to build; more raise `TooLargeError`.

    Examples
    --------
    >>> median_network([[1, 1, 0], [1, 0, 1], [0, 1, 1]], "abc").graph.labels
    ('a', 'mv1', 'c', 'b')
    """
    table = np.asarray(matrix)
    if table.ndim != 2 or not len(table) or not np.isin(table, (0, 1)).all():
        raise ValueError("expected a two-dimensional matrix of zeros and ones, with a row or more")
    names = [str(name) for name in (range(len(table)) if names is None else names)]
    if len(names) != len(table):
        raise ValueError(f"there are {len(names)} names for {len(table)} rows")
    name, times = Counter(names).most_common(1)[0]
    if times > 1:
        raise ValueError(f"the name {name!r} is used {times} times")

    differs = table != table[0]
    splits = distinct_splits(differs)
    try:
        tree, vertex = grow_tree(haplotypes_of(splits), limit), ints(len(table), 0)
    except TooLargeError as error:
        cause = f"each of its {len(splits):,} splits can double a network, so try fewer sites"
        raise TooLargeError(f"{error.args[0]} ({cause})", error.at_least) from None
    _locate(tree, splits, vertex)
    samples = dict(zip(names, vertex.tolist(), strict=True))
    n, edges = blueprint_of(tree)
    used = int(differs.any(axis=0).sum())
    return Network(
        graph=MedianGraph.from_edges(edges, labels=_labels(n, samples)),
        samples=samples,
        sites_used=used,
        sites_dropped=+Counter(constant=table.shape[1] - used),
    )


def distinct_splits(differs: Flags) -> Flags:
    """One row for each split, largest side first, so that causes precede their effects."""
    sides = np.unique(differs.T[differs.any(axis=0)], axis=0)
    return np.ascontiguousarray(sides[np.argsort(-sides.sum(axis=1), kind="stable")])


def haplotypes_of(splits: Flags) -> Enumerator:
    require_room(len(splits) + 1, len(splits) ** 2 // 3)
    sides = splits.astype(np.float32)
    shared = sides @ sides.T
    causes = np.argwhere(np.triu(shared == shared.diagonal(), 1))
    return configurations_of(len(splits), causes, np.argwhere(np.triu(shared == 0, 1)))


@kernel
def _locate(tree: SetTree, splits: Flags, vertex: Ints) -> None:
    for split in range(len(splits)):
        for row in range(len(vertex)):
            if splits[split, row]:
                vertex[row] = child_with(tree, vertex[row], split)


def _labels(n: int, samples: Mapping[str, int]) -> list[str]:
    names: dict[int, list[str]] = {}
    for name, v in samples.items():
        names.setdefault(v, []).append(name)
    sampled = {v: "=".join(group) for v, group in names.items()}
    inferred = (label for i in count(1) if (label := f"mv{i}") not in samples)
    return [sampled[v] if v in sampled else next(inferred) for v in range(n)]


def alignment_network(sequences: Mapping[str, str], *, limit: int = DEFAULT_LIMIT) -> Network:
    """The median network of aligned sequences, given by name.

    A site is used if it shows exactly two states and no gap or ambiguity. Sequences may be
    nucleotides, amino acids or digits, in either case.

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
    table, states = _site_table(sequences)
    unclear = ~np.isin(table, list(states.encode())).all(axis=0)
    shown = sum((table == state).any(axis=0).astype(int) for state in states.encode())
    binary = table[:, ~unclear & (shown == 2)]
    dropped = {
        "constant": ~unclear & (shown == 1),
        "with a gap or ambiguity": unclear,
        "with more than two states": ~unclear & (shown > 2),
    }
    return replace(
        median_network(binary != binary[0], list(sequences), limit=limit),
        sites_dropped={why: int(sites.sum()) for why, sites in dropped.items() if sites.any()},
    )


def _site_table(sequences: Mapping[str, str]) -> tuple[Any, str]:
    """The characters as a matrix of bytes, and those among them that are definite states."""
    rows = {name: str(sequence).upper() for name, sequence in sequences.items()}
    if not any(rows.values()):
        raise ValueError("the alignment is empty")
    length = Counter(map(len, rows.values())).most_common(1)[0][0]
    usual = next(name for name, row in rows.items() if len(row) == length)
    alphabet = _alphabet("".join(rows.values()))
    states, ambiguous = _ALPHABETS[alphabet]
    for name, row in rows.items():
        if len(row) != length:
            raise ValueError(
                f"the sequences are not aligned: {name!r} has length {len(row)}, "
                f"but {usual!r} has length {length}"
            )
        if alphabet == "nucleotide":
            rows[name] = row = row.replace("U", "T")
        if strange := set(row) - set(states + ambiguous + _UNKNOWN):
            site = min(map(row.index, strange))
            raise ValueError(
                f"sequence {name!r} has {row[site]!r} at site {site + 1}: not a {alphabet} code"
            )
    table = np.frombuffer("".join(rows.values()).encode(), np.uint8)
    return table.reshape(len(rows), length), states


def _alphabet(text: str) -> str:
    """Decided by the bulk of the text, so that one stray letter is reported and changes nothing."""

    def share(characters: str) -> int:
        return sum(map(text.count, characters))

    known = len(text) - share(_UNKNOWN)
    if 2 * share("0123456789") > known:
        return "digit"
    only_protein = share("EFILPQ")
    return "protein" if only_protein and share("ACGTUN") < 0.8 * known else "nucleotide"
