"""What NetworkX calls for ``backend="medianbench"``.

Arguments that we cannot honour are declined by `can_run`, and graphs that are not median by a
`NotImplementedError` from the conversion. NetworkX then falls back, unless we were named.
"""

import inspect
from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import Any

import networkx as nx
import numpy as np

from ... import algorithms
from ...algorithms import MedianGraph, NotMedianError
from ...algorithms.kernels import Longs
from . import DECLINED


class Converted:
    """NetworkX keeps this with the graph, so later calls reuse the eccentricities."""

    __networkx_backend__ = "medianbench"

    def __init__(self, graph: MedianGraph, nodes: Any) -> None:
        self.graph, self.nodes = graph, nodes

    @cached_property
    def eccentricities(self) -> Longs:
        return algorithms.eccentricities(self.graph)

    def named(self, vertices: Iterable[int]) -> list[Hashable]:
        return [self.graph.labels[v] for v in vertices]

    def is_directed(self) -> bool:
        return False

    def is_multigraph(self) -> bool:
        return False


def can_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
    try:
        given = inspect.signature(globals()[name]).bind(*args, **kwargs).arguments
    except TypeError as error:
        return str(error)
    if given["G"].is_directed():
        return "the graph is directed"
    declined = [argument for argument in DECLINED[name] if given.get(argument) is not None]
    return f"{declined[0]} is not supported" if declined else True


def convert_from_nx(G: Any, *_args: Any, **_kwargs: Any) -> Converted:
    """Edge attributes are dropped: no call that asks for a weight gets this far."""
    if G.is_directed():
        raise NotImplementedError("the graph is directed")
    position = {node: v for v, node in enumerate(G)}
    ends = np.fromiter((position[end] for edge in G.edges() for end in edge), np.int32)
    try:
        return Converted(MedianGraph.from_edges(ends.reshape(-1, 2), labels=tuple(G)), position)
    except NotMedianError as error:
        raise NotImplementedError(str(error)) from error


def convert_to_nx(result: Any, *, name: str | None = None) -> Any:
    return result.graph.to_networkx() if isinstance(result, Converted) else result


def eccentricity(G: Converted, v: Any = None, sp: Any = None, weight: Any = None) -> Any:
    if v is None:
        return dict(zip(G.graph.labels, G.eccentricities.tolist(), strict=True))
    if _is_node(G, v):
        return int(G.eccentricities[G.nodes[v]])
    nodes = nx.empty_graph(G.nodes).nbunch_iter(v)
    return {node: int(G.eccentricities[G.nodes[node]]) for node in nodes}


def _is_node(G: Converted, v: Any) -> bool:
    try:
        return v in G.nodes
    except TypeError:
        return False


def diameter(G: Converted, e: Any = None, usebounds: bool = False, weight: Any = None) -> int:
    return int(G.eccentricities.max())


def radius(G: Converted, e: Any = None, usebounds: bool = False, weight: Any = None) -> int:
    return int(G.eccentricities.min())


def center(G: Converted, e: Any = None, usebounds: bool = False, weight: Any = None) -> Any:
    return G.named(np.flatnonzero(G.eccentricities == radius(G)))


def periphery(G: Converted, e: Any = None, usebounds: bool = False, weight: Any = None) -> Any:
    return G.named(np.flatnonzero(G.eccentricities == diameter(G)))


def barycenter(G: Converted, weight: Any = None, attr: Any = None, sp: Any = None) -> Any:
    medians = algorithms.median_set(G.graph)
    if G.graph.m == G.graph.n - 1:  # On a tree, NetworkX starts nearest to the first node.
        order = G.graph._rooted.order
        return G.named(order[np.isin(order, medians)])
    return G.named(medians)


def wiener_index(G: Converted, weight: Any = None) -> float:
    return float(algorithms.wiener_index(G.graph))
