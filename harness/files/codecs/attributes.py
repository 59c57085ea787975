"""Graphs whose nodes and edges have attributes, as GraphML and GML do."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from ..building import Column, build
from ..reading import Loaded, ReadOptions, listed

_NAME_ATTRIBUTES = ("name", "label", "shared name")


def from_attributes(
    nodes: Mapping[str, Mapping[str, Any]],
    edges: Sequence[tuple[str, str, Mapping[str, Any]]],
    directed: bool,
    names: str | None,
    options: ReadOptions,
) -> Loaded:
    """The labels are the attribute ``names`` of the nodes, or else their ids."""
    number, labels, notes = {node: v for v, node in enumerate(nodes)}, list(nodes), []
    for u, v, _ in edges:
        if u not in number or v not in number:
            raise ValueError(f"edge {u, v} names a node that is not declared")
    known = list(dict.fromkeys(key for own in nodes.values() for key in own))
    if names is not None and (names != "id" or names in known):
        if names not in known:
            raise ValueError(f"its nodes have no attribute {names!r}, but {listed([*known, 'id'])}")
        labels = named(nodes, names)
        if len(set(labels)) < len(labels):
            twice = Counter(labels).most_common(1)[0][0]
            raise ValueError(f"two nodes have the {names} {twice!r}")
    elif names is None:
        for key in (key for key in known if key.lower() in _NAME_ATTRIBUTES):
            if (own := named(nodes, key)) != labels and len(set(own)) == len(own):
                notes = [f"the labels are the ids of the nodes; --names {key!r} takes their {key}s"]
    keys = dict.fromkeys(key for _, _, own in edges for key in own)
    attributes = {key: Column.of([own.get(key) for _, _, own in edges]) for key in keys}
    pairs = [(number[u], number[v]) for u, v, _ in edges]
    return build(pairs, labels, options, attributes, directed=directed, notes=notes)


def named(nodes: Mapping[str, Mapping[str, Any]], key: str) -> list[str]:
    """A node without the attribute keeps its id."""
    return [str(own.get(key, "")) or node for node, own in nodes.items()]
