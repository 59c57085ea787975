"""FASTA."""

from ..reading import Loaded, ReadOptions
from ..samples import network_of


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
    return network_of([(name, "".join(parts)) for name, parts in records], options)
