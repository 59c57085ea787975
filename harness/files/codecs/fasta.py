"""FASTA, and the step from any alignment to its median network."""

from collections.abc import Iterable

from ....generators import alignment_network
from ..reading import Loaded, ReadOptions


def read_fasta(text: str, options: ReadOptions) -> Loaded:
    records: list[tuple[str, list[str]]] = []
    for number, raw in enumerate(text.split("\n"), 1):
        line = raw.strip()
        if line.startswith(">"):
            if not line[1:].strip():
                raise ValueError(f"the sequence on line {number} has no name")
            records.append((line[1:].strip(), []))
        elif line and not line.startswith((";", "#")):
            if not records:
                raise ValueError(f"line {number} comes before the first >name line of FASTA")
            records[-1][1].extend(line.split())
    return network_of(((name, "".join(parts)) for name, parts in records), options)


def network_of(records: Iterable[tuple[str, str]], options: ReadOptions) -> Loaded:
    sequences: dict[str, str] = {}
    for name, sequence in records:
        if name in sequences:
            raise ValueError(f"two sequences are named {name!r}")
        sequences[name] = sequence
    _refuse_match_characters(sequences)
    network = alignment_network(sequences, limit=options.limit)
    dropped = ", ".join(f"{count} {why}" for why, count in network.sites_dropped.items())
    note = (
        f"{len(sequences)} sequences; {network.sites_used} sites used, in "
        f"{network.graph.class_count} splits; {sum(network.sites_dropped.values())} dropped"
    )
    return Loaded(network.graph, network.samples, (f"{note} ({dropped})" if dropped else note,))


def _refuse_match_characters(sequences: dict[str, str]) -> None:
    """A dot is a gap to some programs, and "as in the first sequence" to others."""
    first = next(iter(sequences.values()), "")
    for name, sequence in sequences.items():
        if "." not in first and 2 * sequence.count(".") > len(sequence):
            raise ValueError(
                f"sequence {name!r} is mostly dots: write out the matches, or write gaps as '-'"
            )
