import networkx as nx
import pytest

from medianbench.algorithms import theta_classes
from medianbench.harness.backend import DECLINED

from support import small_graphs

pytestmark = pytest.mark.filterwarnings("ignore:Note")


every_function = pytest.mark.parametrize("name", [name for name in DECLINED if hasattr(nx, name)])


def as_served(name, answer):
    return pytest.approx(answer, rel=1e-10) if name == "harmonic_centrality" else answer


@every_function
def test_answers_are_those_of_networkx(name):
    for graph in small_graphs()[::6]:
        plain = nx.relabel_nodes(graph.to_networkx(), lambda v: ("node", -v))
        nx.set_edge_attributes(plain, 7, "weight")
        ours, theirs = (getattr(nx, name)(plain, backend=b) for b in ("medianbench", "networkx"))
        if name == "harmonic_centrality":
            assert ours == pytest.approx(theirs, rel=1e-10)
        else:
            assert repr(ours) == repr(theirs)


def test_harmonic_centrality_of_some_nodes():
    graph, some = nx.grid_2d_graph(3, 4), [(2, 2), (9, 9), (0, 0)]
    ours = nx.harmonic_centrality(graph, some, backend="medianbench")
    assert ours == pytest.approx(nx.harmonic_centrality(graph, some), rel=1e-10)
    with pytest.raises(NotImplementedError):
        nx.harmonic_centrality(graph, sources=some, backend="medianbench")


def test_eccentricity_of_some_nodes():
    graph = nx.grid_2d_graph(3, 4)
    for v in (0, 1), [(2, 2), (9, 9), (0, 0)], []:
        assert nx.eccentricity(graph, v, backend="medianbench") == nx.eccentricity(graph, v)
    with pytest.raises(nx.NetworkXError):
        nx.eccentricity(graph, 99, backend="medianbench")


@pytest.mark.parametrize(
    ("graph", "arguments"),
    [
        (nx.cycle_graph(6), {}),
        (nx.DiGraph([(0, 1), (1, 0)]), {}),
        (nx.Graph([(0, 1, {"km": 5}), (1, 2), (2, 3), (3, 0)]), {"weight": "km"}),
        (nx.Graph([(0, 1, {"km": 0}), (1, 2)]), {"weight": "km"}),
        (nx.MultiGraph([(0, 1, {"km": 5}), (0, 1, {"km": 2})]), {"weight": "km"}),
        (nx.path_graph(3), {"weight": lambda *_: 2}),
        (nx.path_graph(2), {"e": {0: 4, 1: 4}}),
    ],
)
def test_what_we_cannot_take_is_declined(graph, arguments):
    with pytest.raises(NotImplementedError):
        nx.diameter(graph, backend="medianbench", **arguments)
    expected = nx.diameter(graph, **arguments)
    with nx.config.backend_priority(algos=["medianbench"]):
        assert nx.diameter(graph, **arguments) == expected


def test_a_changed_graph_gets_a_new_answer():
    graph = nx.path_graph(3)
    assert nx.diameter(graph, backend="medianbench") == 2
    graph.add_edge(2, 3)
    assert nx.diameter(graph, backend="medianbench") == 3


@every_function
@pytest.mark.parametrize("scale", [1, 0.25])
def test_weights_are_served_as_lengths(name, scale):
    argument = {"distance" if "centrality" in name else "weight": "km"}
    for graph in small_graphs()[2::15]:
        plain = graph.to_networkx()
        for (u, v), c in zip(graph.edges.tolist(), theta_classes(graph).tolist(), strict=True):
            plain[u][v].update({"km": (1 + c % 7) * scale} if c % 3 else {})
        ours, theirs = (
            getattr(nx, name)(plain, backend=b, **argument) for b in ("medianbench", "networkx")
        )
        assert ours == as_served(name, theirs)


@every_function
def test_views_and_weights_are_never_stale(name):
    graph = nx.path_graph(3)
    view, function = nx.subgraph_view(graph), getattr(nx, name)
    argument = {"distance" if "centrality" in name else "weight": "km"}
    for length in range(2, 5):
        graph[0][1]["km"] = length
        assert function(graph, backend="medianbench", **argument) == as_served(
            name, function(graph, **argument)
        )
        graph[0][1]["km"] = 9 * length
        assert function(graph, backend="medianbench", **argument) == as_served(
            name, function(graph, **argument)
        )
        assert function(view, backend="medianbench") == as_served(name, function(nx.Graph(view)))
        graph.add_edge(length, length + 1)
