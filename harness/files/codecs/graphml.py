"""GraphML."""

import re
from typing import IO
from xml.etree import ElementTree

from ....algorithms import MedianGraph
from ..reading import Loaded, ReadOptions, chosen, is_one

_WEIGHT_NAMES = ("weight", "weights", "length", "distance", "cost")


def read_graphml(text: str, options: ReadOptions) -> Loaded:
    """Read with ElementTree: NetworkX needs the namespace, and passes over all but one graph."""
    try:
        root = ElementTree.fromstring(re.sub(r"<\?xml[^>]*\?>", "", text, count=1).strip())
    except ElementTree.ParseError as error:
        raise ValueError(f"it is not well-formed XML ({error})") from error
    graph = chosen(root.findall("{*}graph"), "<graph>", options)
    if graph.find(".//{*}hyperedge") is not None or graph.find(".//{*}graph") is not None:
        raise ValueError("hyperedges and nested graphs are not supported")
    number: dict[str | None, int] = {}
    for node in graph.iterfind("{*}node"):
        if node.get("id") in number or node.get("id") is None:
            raise ValueError(f"a node's id is missing or repeated: {node.get('id')!r}")
        number[node.get("id")] = len(number)
    weights = {
        key.get("id"): key.findtext("{*}default", "1")
        for key in root.iterfind("{*}key")
        if key.get("attr.name", key.get("id", "")).lower() in _WEIGHT_NAMES
        and key.get("for", "all") in ("edge", "all")
    }
    directed = "true" if graph.get("edgedefault") == "directed" else "false"
    edges = []
    for edge in graph.iterfind("{*}edge"):
        ends = edge.get("source"), edge.get("target")
        if edge.get("directed", directed) in ("true", "1") and not options.undirected:
            raise ValueError("the graph is directed: pass --undirected to ignore directions")
        if not all(end in number for end in ends):
            raise ValueError(f"edge {ends} names a node that is not declared")
        _refuse_weights(edge, weights)
        edges.append([number[end] for end in ends])
    return Loaded(MedianGraph.from_edges(edges, labels=list(number)))


def _refuse_weights(edge: ElementTree.Element, defaults: dict[str | None, str]) -> None:
    given = {data.get("key"): data.text or "" for data in edge.iterfind("{*}data")}
    values = {"weight": edge.get("weight", "1"), **defaults}
    for value in (given.get(key, default).strip() for key, default in values.items()):
        if not is_one(value):
            raise ValueError(
                f"edge weights are not supported, but the edge from {edge.get('source')!r} to "
                f"{edge.get('target')!r} has weight {value}"
            )


def write_graphml(graph: MedianGraph, stream: IO[bytes]) -> None:
    import networkx as nx

    nx.write_graphml_xml(graph.to_networkx(), stream)
