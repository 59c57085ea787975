"""A NEXUS file (Maddison, Swofford and Maddison 1997): its character matrix, or else its trees.

commonnexus is not used. It refuses much that real files have: a hyphen in a name, a gap that is not
declared, U in DNA, and SplitsTree's ``taxlabels _detect_``.
"""

from ...reading import Loaded, ReadOptions, chosen
from ...samples import Declared, network_of
from ..trees import has_block, read_nexus_tree
from .commands import blocks_of
from .declarations import excluded_sites, populations_of, spelled_out
from .matrix import sequences_of


def read_nexus(text: str, options: ReadOptions) -> Loaded:
    has_trees = has_block(text, "trees|networks")
    blocks = [] if has_trees and not has_block(text, "data|characters") else blocks_of(text)
    matrices = [b for b in blocks if b.name in ("data", "characters") and b.find("matrix")]
    if has_trees and not matrices:
        return read_nexus_tree(text, options)
    block = chosen(matrices, "matrix in a DATA or CHARACTERS block", options)
    at = next(i for i, other in enumerate(blocks) if other is block)
    labels = [command for b in blocks[: at + 1] for command in b.find("taxlabels")]
    taxa = [name for name in (labels[-1].words if labels else []) if name.lower() != "_detect_"]
    # What follows a matrix speaks of it, up to the next one.
    later = [i for i, other in enumerate(blocks) if i > at and any(other is b for b in matrices)]
    own, notes = blocks[at * (len(matrices) > 1) : min(later, default=len(blocks))], list[str]()
    if len(matrices) > 1 and any(other.find("exset") for other in blocks):
        notes.append("each EXSET was taken to belong to the matrix before it, whatever its LINK")
    if has_trees:
        notes.append("its alignment was read; --format newick reads its trees instead")
    records, alphabet = spelled_out(sequences_of(block, taxa), block.settings, notes)
    excluded = excluded_sites(own, len(records[0][1]), notes)
    populations = populations_of(blocks, [name for name, _ in records], notes)
    return network_of(records, options, Declared(alphabet, excluded, populations, notes))
