"""The peers: general graph libraries, called the way their users would."""

from collections.abc import Callable
from importlib import import_module, metadata
from typing import Any, NamedTuple

import numpy as np

from ...algorithms import MedianGraph, NotApplicableError, Options
from ...algorithms.options import Trace
from .entrant import Entrant, Solver


class Peer(NamedTuple):
    """One library's function for one problem.

    ``convert`` builds the library's own graph, and ``solve`` is the timed call. Both take the
    imported ``module`` first. ``call`` names the function for a reader, and ``distribution`` is the
    name under which pip knows the library, if that is not the module's.
    """

    name: str
    problem: str
    module: str
    call: str
    convert: Callable[[Any, MedianGraph], Any]
    solve: Callable[[Any, Any, Options], Any]
    threaded: bool = False
    distribution: str | None = None

    @property
    def version(self) -> str:
        try:
            return metadata.version(self.distribution or self.module.partition(".")[0])
        except metadata.PackageNotFoundError:
            return ""

    @property
    def entrant(self) -> Entrant:
        return Entrant(
            self.problem, self.name, "peer", version=self.version, threaded=self.threaded
        )

    def load(self) -> Solver:
        try:
            module = import_module(self.module)
        except ImportError:
            raise NotApplicableError(
                f'{self.module} is not installed; in a clone, pip install ".[peers]"'
            ) from None
        return Solver(
            lambda instance: self.convert(module, instance.graph),
            lambda graph, options: self.solve(module, graph, options),
        )


def _rustworkx_graph(rustworkx: Any, graph: MedianGraph) -> Any:
    converted = rustworkx.PyGraph()
    converted.add_nodes_from(range(graph.n))
    converted.add_edges_from_no_data(list(map(tuple, graph.edges.tolist())))
    return converted


def _rustworkx(rustworkx: Any, graph: Any, options: Options) -> Any:
    """Take the row maxima of the distance matrix. The high threshold keeps it on one thread."""
    Trace(options).reserve(8 * len(graph) ** 2, "its distance matrix")
    return rustworkx.distance_matrix(graph, parallel_threshold=len(graph) + 1).max(axis=1)


def _scipy(csgraph: Any, matrix: Any, _options: Options) -> Any:
    """Search from blocks of sources, so that only about 10⁷ distances are held in each block."""
    n = matrix.shape[0]
    blocks = np.array_split(np.arange(n), min(n, 1 + n * n // 10**7))
    rows = (csgraph.shortest_path(matrix, "D", unweighted=True, indices=block) for block in blocks)
    return np.concatenate([distances.max(axis=1) for distances in rows])


def _networkit_graph(networkit: Any, graph: MedianGraph) -> Any:
    converted = networkit.Graph(graph.n)
    if graph.m:
        converted.addEdges(tuple(np.ascontiguousarray(graph.edges.T, np.uint64)))
    return converted


def _networkit(networkit: Any, graph: Any, options: Options) -> Any:
    networkit.setNumberOfThreads(options.threads)
    search = networkit.distance.Diameter(graph, algo=networkit.distance.DiameterAlgo.EXACT)
    return search.run().getDiameter()[0]


def _sage_graph(sage: Any, graph: MedianGraph) -> Any:
    """Build an immutable graph, which Sage keeps in the arrays that its searches read."""
    parts = [range(graph.n), list(map(tuple, graph.edges.tolist()))]
    return sage.Graph(parts, format="vertices_and_edges", immutable=True)


def _sage(_sage: Any, graph: Any, _options: Options) -> Any:
    distances = import_module("sage.graphs.distances_all_pairs")
    return distances.eccentricity(graph, algorithm="DHV", vertex_list=list(range(len(graph))))


PEERS = (
    Peer(
        name="networkx",
        problem="eccentricities",
        module="networkx",
        call="eccentricity",
        convert=lambda _nx, graph: graph.to_networkx(),
        solve=lambda nx, graph, _: nx.eccentricity(graph, backend="networkx"),
    ),
    Peer(
        name="networkx-bounds",
        problem="diameter",
        module="networkx",
        call="diameter(usebounds=True)",
        convert=lambda _nx, graph: graph.to_networkx(),
        solve=lambda nx, graph, _: nx.diameter(graph, usebounds=True, backend="networkx"),
    ),
    Peer(
        name="igraph",
        problem="eccentricities",
        module="igraph",
        call="Graph.eccentricity",
        convert=lambda igraph, graph: igraph.Graph(graph.n, graph.edges.tolist()),
        solve=lambda _igraph, graph, _: graph.eccentricity(),
    ),
    Peer(
        name="rustworkx",
        problem="eccentricities",
        module="rustworkx",
        call="distance_matrix",
        convert=_rustworkx_graph,
        solve=_rustworkx,
    ),
    Peer(
        name="scipy",
        problem="eccentricities",
        module="scipy.sparse.csgraph",
        call="shortest_path",
        convert=lambda _csgraph, graph: graph.to_scipy(),
        solve=_scipy,
    ),
    Peer(
        name="sage",
        problem="eccentricities",
        module="sage.all__sagemath_graphs",
        call="eccentricity(algorithm='DHV')",
        convert=_sage_graph,
        solve=_sage,
        distribution="passagemath-graphs",
    ),
    Peer(
        name="sage",
        problem="hyperbolicity",
        module="sage.all__sagemath_graphs",
        call="hyperbolicity",
        convert=_sage_graph,
        solve=lambda _, graph, __: int(
            import_module("sage.graphs.hyperbolicity").hyperbolicity(graph)[0]
        ),
        distribution="passagemath-graphs",
    ),
    Peer(
        name="networkit",
        problem="diameter",
        module="networkit",
        call="Diameter(algo=EXACT)",
        convert=_networkit_graph,
        solve=_networkit,
        threaded=True,
    ),
)
