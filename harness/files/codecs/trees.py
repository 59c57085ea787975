"""Files of trees: plain Newick, or NEXUS as BEAST, MrBayes and FigTree write it.

A posterior sample has thousands of trees and millions of comments. So the text is cut up by a few
regular expressions, and only the chosen tree is parsed.
"""

import re

from ..reading import Loaded, ReadOptions, chosen
from .newick import graph_of_tree, trees_of, unquoted

_QUOTED = r"""(?<![^\s(),:;=\]])(?:'(?:[^']|'')*+'|"[^"]*+")"""
_INNERMOST_COMMENT = re.compile(rf"({_QUOTED})|\[[^\[\]]*+\]")
_COMMAND = re.compile(rf"""\s*(\w*)((?:{_QUOTED}|[^;'"]++|['"])*+)(?:;|\Z)""")
_WORD = re.compile(rf"{_QUOTED}|[^\s,]+")
_NAME_OF_TREE = re.compile(rf"(?:{_QUOTED}|[^=(])*+=")


def read_newick(text: str, options: ReadOptions) -> Loaded:
    if re.match(r"(?i)\s*#nexus", text):
        return read_nexus_tree(text, options)
    return graph_of_tree(chosen(trees_of(text), "tree", options), options)


def has_block(text: str, names: str) -> bool:
    return bool(re.search(rf"(?i)\bbegin\s+({names})\s*[;\[]", text))


def read_nexus_tree(text: str, options: ReadOptions) -> Loaded:
    """Leaves get their names from TRANSLATE, or by their number from TAXLABELS."""
    trees, block, names = list[tuple[str, dict[str, str]]](), "", dict[str, str]()
    numbered = dict[str, str]()
    for found in _COMMAND.finditer(re.sub(r"(?i)^\s*#nexus", "", _without_comments(text))):
        verb, rest = found[1].lower(), found[2]
        if verb == "begin":
            block, names = rest.strip().lower(), numbered
        elif verb == "taxlabels":
            taxa = list(map(unquoted, _WORD.findall(rest)))
            numbered = {str(i): name for i, name in enumerate(taxa, 1)} | {x: x for x in taxa}
        elif verb == "translate":
            names = numbered | _translation(rest)
        elif verb in ("tree", "utree", "network") and block in ("trees", "networks"):
            trees.append((rest, names))
    command, names = chosen(trees, "tree", options)
    if not (name := _NAME_OF_TREE.match(command)):
        raise ValueError("a TREE command lacks the = between its name and its tree")
    nodes = chosen(trees_of(command[name.end() :]), "tree after TREE", ReadOptions())
    for node in nodes:
        if not node.inner:
            node.name = names.get(node.name, node.name)
    return graph_of_tree(nodes, options)


def _without_comments(text: str) -> str:
    """Comments may nest, so they go from the inside out."""
    while len(shorter := _INNERMOST_COMMENT.sub(r"\1", text)) < len(text):
        text = shorter
    return text


def _translation(text: str) -> dict[str, str]:
    names = dict[str, str]()
    for entry in filter(str.strip, re.findall(rf"(?:{_QUOTED}|[^,])+", text)):
        key, *name = map(unquoted, _WORD.findall(entry))
        if not name or key in names:
            raise ValueError(f"TRANSLATE must give one name for {key!r}")
        names[key] = " ".join(name)
    return names
